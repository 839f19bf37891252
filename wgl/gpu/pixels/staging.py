"""Reading device memory back to the host, in pieces.

Two staging buffers take turns, so the host drains one while the device fills the other, and the extra memory is the
same for a transfer of any size. `Recorder.upload` does the same in the other direction.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wgl.gpu.core.buffer import Buffer, Staging
from wgl.gpu.core.interrupts import DeferredInterrupts
from wgl.gpu.core.recorder import Recorder

# A piece of a readback: its size in bytes, a function that records the commands that fill a buffer with it, and one
# that consumes the mapped bytes.
Piece = tuple[int, Callable[[Buffer], None], Callable[[np.ndarray], None]]


def _start(recorder: Recorder, index: int, piece: Piece, wait: bool = False) -> Staging:
    nbytes, produce, _ = piece
    staging = recorder.readback_buffer(index % 2, nbytes)
    with DeferredInterrupts():  # so that `release` and `flush` need not each change the signal handler
        staging.release()
        produce(staging)
        recorder.flush(readback=staging, wait=wait)
    return staging


def receive(recorder: Recorder, pieces: Sequence[Piece]) -> None:
    """Read the pieces back in order. Each is submitted before the host drains the one before it."""
    staging = _start(recorder, 0, pieces[0], wait=len(pieces) == 1)
    for index in range(1, len(pieces)):
        previous, staging = staging, _start(recorder, index, pieces[index])
        pieces[index - 1][2](previous.view())
    pieces[-1][2](staging.view())
