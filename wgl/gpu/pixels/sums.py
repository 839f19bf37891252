"""Adding up the parts of a query's result on the device, for a query buffer."""

import struct
from collections.abc import Sequence

from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.kernels import Shape, get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import linear

_RESULT_BYTES = 8


def clamped_sum(recorder: Recorder, known: int, counts: Sequence[Buffer], greatest: int) -> Buffer:
    """Return a scratch buffer that starts with 64 bits: `known` plus the first word of each count, up to `greatest`."""
    words = recorder.scratch_buffer("query result", _RESULT_BYTES + 4 * len(counts))
    for index, count in enumerate(counts):
        linear.copy_buffer(recorder, count, 0, words, _RESULT_BYTES + 4 * index, 4)
    job = struct.pack("2QI12x", min(known, greatest), greatest, len(counts))

    def step(encoder: Encoder) -> None:
        kernel = get_kernel(encoder.device, "draw/query_result", Shape(1, 1, 1), {}, writes_buffer=True)
        encoder.dispatch(kernel, job, (1, 1, 1), output=words)

    recorder.record(step)
    return words
