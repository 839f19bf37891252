"""The records of a batch: its counts and its captured vertices. Keep in step with shaders/geometry/records.wgsl."""

from enum import IntEnum

from wgl.gpu.prepass.kernel import Kernel

INVOCATIONS = 0
_FIRST_STREAM = 1
_FIRST_COUNT = 4


class Total(IntEnum):
    """The words at the start of a vertex stream's records."""

    CURSOR = 0
    GENERATED = 1
    WRITTEN = 2
    DROPPED = 3


def stream_start(stream: int, invocations: int) -> int:
    return _FIRST_STREAM + stream * (_FIRST_COUNT + invocations + 1)


def capture_starts(kernel: Kernel, invocations: int) -> list[int]:
    """Return the word where the vertices for each feedback buffer start, and then their end."""
    assembly = kernel.assembly
    starts = [stream_start(assembly.streams * assembly.counts, invocations)]
    for stride in kernel.capture_strides:
        starts.append(starts[-1] + invocations * assembly.max_captured_vertices * stride // 4)
    return starts
