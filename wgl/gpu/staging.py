"""Host memory to and from the device, in pieces.

Two staging buffers take turns, so the host fills or drains one while the device works on the other, and the extra
memory is the same for any size.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wgl.geometry import round_up
from wgl.gpu.buffer import Buffer
from wgl.gpu.interrupts import DeferredInterrupts
from wgl.gpu.recorder import Recorder

_INLINE_BYTES = 256 << 10  # uploads up to this size ride along with the recorded commands


def send(
    recorder: Recorder,
    index: int,
    nbytes: int,
    fill: Callable[[np.ndarray], None],
    consume: Callable[[Buffer | np.ndarray], None],
) -> None:
    """Have `fill` write one piece, and `consume` record what reads it."""
    if nbytes <= _INLINE_BYTES:
        memory = np.zeros(round_up(nbytes, 4), np.uint8)
        fill(memory)
        consume(memory)
        return
    with DeferredInterrupts():
        staging = recorder.staging(index % 2, nbytes, reading=False)
        if not staging.requested or index == 0:
            staging.request()
            recorder.wait()
        fill(staging.view())
        staging.release()
        recorder.wait()  # for the piece before, whose buffer the next one takes
        consume(staging)
        recorder.flush()
        staging.request()


def receive(
    recorder: Recorder,
    jobs: Sequence[tuple[int, Callable[[Buffer], None], Callable[[np.ndarray], None]]],
) -> None:
    """For each piece: its size, what records the writing of a staging buffer, and what drains that on the host."""

    def start(index: int) -> None:
        nbytes, produce, _ = jobs[index]
        staging = recorder.staging(index % 2, nbytes, reading=True)
        staging.release()
        produce(staging)
        recorder.flush()
        staging.request()

    with DeferredInterrupts():
        start(0)
        for index, (nbytes, _, drain) in enumerate(jobs):
            recorder.wait()
            if index + 1 < len(jobs):
                start(index + 1)
            drain(recorder.staging(index % 2, nbytes, reading=True).view())
