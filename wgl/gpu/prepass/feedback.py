"""Moves a batch's records into the feedback buffers and query counters, without reading any count back to the host."""

import struct
from itertools import chain, repeat
from typing import NamedTuple

from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.kernels import Shape, get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import grid, linear
from wgl.gpu.prepass.kernel import Kernel

_FIRST_COUNT = 4  # as in shaders/geometry/records.wgsl
_SCAN_GROUP = Shape(width=64, height=1, rows=1)


class Tally:
    """A count of primitives that only the GPU knows."""

    def __init__(self, recorder: Recorder) -> None:
        self.buffer = recorder.allocate_buffer(4)

    def result(self, recorder: Recorder) -> int:
        """Return the count. This waits for the draws."""
        return int(linear.read_bytes(recorder, self.buffer, 0, 4).view("u4")[0])


class Totals(NamedTuple):
    """The counters to which a geometry stage's primitives are added, in the order of the records."""

    cursor: Buffer | None = None
    generated: Buffer | None = None
    written: Buffer | None = None


class Sink(NamedTuple):
    """Where a draw's primitives go, besides the rasteriser."""

    # The feedback buffers, if they have room. Without a cursor, writing continues at their offsets.
    targets: tuple[BufferSlice, ...] = ()
    capacity: int = 0  # in primitives, for the cursor
    totals: Totals = Totals()
    gaps: tuple[int, ...] = ()  # for each target, a bit for each word of a vertex that keeps its contents


def check_targets(device: Device, targets: tuple[BufferSlice, ...]) -> None:
    """Raise OutOfMemory if a feedback buffer is too large for a kernel to bind."""
    largest = device.limits["max-storage-buffer-binding-size"]
    for buffer, _ in targets:
        if buffer.size > largest:
            raise OutOfMemory(
                f"a feedback buffer has {buffer.size} bytes, and on {device.name} "
                f"a geometry shader's vertices, and vertices with gaps, go to one of at most {largest}"
            )


def record_starts(kernel: Kernel, count: int) -> list[int]:
    """The word where the vertices for each feedback buffer start in a batch's records, and then their end."""
    assembly = kernel.assembly
    starts = [_FIRST_COUNT + (count + 1) * assembly.counts]
    for stride in kernel.capture_strides:
        starts.append(starts[-1] + count * assembly.max_primitives * assembly.vertices_per_primitive * stride // 4)
    return starts


def _scan(recorder: Recorder, records: Buffer, count: int, sink: Sink) -> None:
    def step(encoder: Encoder) -> None:
        kernel = get_kernel(encoder.device, "geometry/scan", _SCAN_GROUP, {}, writes_buffer=True)
        encoder.dispatch(kernel, struct.pack("2I", count, sink.capacity), (1, 1, 1), output=records)

    totals = [(4 * word, buffer) for word, buffer in enumerate(sink.totals) if buffer]
    for offset, buffer in totals:
        linear.copy_buffer(recorder, buffer, 0, records, offset, 4)
    recorder.record(step)
    for offset, buffer in totals:
        linear.copy_buffer(recorder, records, offset, buffer, 0, 4)


def deliver(recorder: Recorder, kernel: Kernel, records: Buffer, batch: range, sink: Sink) -> None:
    """Move one batch's records into the sink. `batch` has the numbers of its input primitives."""
    assembly, count = kernel.assembly, len(batch)
    if assembly.counts:
        _scan(recorder, records, count, sink)
    starts = record_starts(kernel, count)
    rows = zip(starts, kernel.capture_strides, sink.targets, chain(sink.gaps, repeat(0)), strict=False)
    for start, stride, (buffer, offset), gaps in rows:
        nbytes = stride * assembly.vertices_per_primitive
        if not assembly.counts:
            offset += batch.start * nbytes
        if assembly.counts or gaps:
            arguments = struct.pack("4IQ8x", start, offset // 4, nbytes // 4, stride // 4, gaps)
            size = (assembly.max_primitives * nbytes // 4, count, 1)
            grid.run(
                recorder, "geometry/gather", arguments, input=records, output=buffer, size=size, COUNTED=assembly.counts
            )
        else:
            linear.copy_buffer(recorder, records, 4 * start, buffer, offset, count * nbytes)
