"""Host memory to and from the device.

Two buffers take turns each way, so the host fills or drains one while the device works on the other, and the extra
memory is the same for a transfer of any size.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.interrupts import DeferredInterrupts
from wgl.gpu.core.recorder import Recorder

# A piece of a readback: its size, what records the writing of a buffer, and what takes its bytes on the host.
Piece = tuple[int, Callable[[Buffer], None], Callable[[np.ndarray], None]]


def receive(recorder: Recorder, pieces: Sequence[Piece]) -> None:
    def start(index: int) -> None:
        nbytes, produce, _ = pieces[index]
        staging = recorder.readback_buffer(index % 2, nbytes)
        with DeferredInterrupts():  # once, in place of twice
            staging.release()
            produce(staging)
            recorder.flush(after_earlier_work=index > 0, readback=staging, wait=len(pieces) == 1)

    start(0)
    for index, (nbytes, _, drain) in enumerate(pieces):
        if index + 1 < len(pieces):
            start(index + 1)
        elif index:
            recorder.wait()
        drain(recorder.readback_buffer(index % 2, nbytes).view())
