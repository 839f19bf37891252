"""Moves a batch's records into the feedback buffers and query counters, without reading any count back to the host."""

import struct
from typing import NamedTuple

from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.encoder import Groups
from wgl.gpu.core.kernels import get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import MAX_ALIGNMENT
from wgl.gpu.pixels import linear
from wgl.gpu.prepass.kernel import GROUP, Kernel
from wgl.gpu.prepass.records import INVOCATIONS, Total, capture_starts, stream_start


class Tally:
    """A count that only the GPU knows."""

    def __init__(self, recorder: Recorder) -> None:
        self.buffer = recorder.allocate_buffer(4)

    def result(self, recorder: Recorder) -> int:
        """Return the count. This waits for the draws."""
        return read_count(recorder, BufferSlice(self.buffer, 0))


def read_count(recorder: Recorder, count: BufferSlice) -> int:
    return int(linear.read_bytes(recorder, *count, 4).view("u4")[0])


class Target(NamedTuple):
    """The range of a feedback buffer that has room."""

    position: int  # among the kernel's `capture_strides`
    buffer: Buffer
    offset: int
    nbytes: int
    gaps: int = 0  # a bit for each word of a vertex that keeps its contents


class Stream(NamedTuple):
    """Where the primitives of one vertex stream go."""

    targets: tuple[Target, ...] = ()
    capacity: int = 0  # of the targets, in primitives
    cursor: Buffer | None = None  # how many they hold, if the kernel counts
    counters: tuple[tuple[Total, Buffer], ...] = ()  # each with the total that is added to it


class Sink(NamedTuple):
    """Where a draw's primitives go, besides the rasteriser."""

    streams: tuple[Stream, ...] = ()
    invocations: Buffer | None = None  # a counter


class Records(NamedTuple):
    """What a batch has left."""

    buffer: Buffer
    first_primitive: int
    invocations: int  # that have room
    groups: Groups  # of those that ran


def _scan(recorder: Recorder, records: Buffer, start: int, stream: Stream) -> None:
    if stream.cursor:
        linear.copy_buffer(recorder, stream.cursor, 0, records, 4 * (start + Total.CURSOR), 4)
    kernel = get_kernel(recorder.device, "geometry/scan", GROUP, {}, writes_buffer=True)
    job = struct.pack("2I", start, stream.capacity)
    recorder.record(lambda encoder: encoder.dispatch(kernel, job, (1, 1, 1), output=records))


def add_to_counter(recorder: Recorder, records: Buffer, word: int, counter: Buffer) -> None:
    kernel = get_kernel(recorder.device, "geometry/tally", GROUP, {}, reads_buffer=True, writes_buffer=True)
    job = struct.pack("I", word)
    recorder.record(lambda encoder: encoder.dispatch(kernel, job, (1, 1, 1), input=records, output=counter))


def _windows(recorder: Recorder, target: Target) -> list[range]:
    """Return the ranges of bytes, each small enough to bind, that cover a target. Usually that is the whole buffer."""
    largest = recorder.device.limits["max-storage-buffer-binding-size"] // MAX_ALIGNMENT * MAX_ALIGNMENT
    if target.buffer.size <= largest:
        return [range(target.buffer.size)]
    first, end = target.offset // MAX_ALIGNMENT * MAX_ALIGNMENT, (target.offset + target.nbytes) // 4 * 4
    return [range(start, min(start + largest, end)) for start in range(first, end, largest)]


def _gather(recorder: Recorder, records: Records, job: bytes, buffer: Buffer, window: range, is_counted: bool) -> None:
    constants = {"COUNTED": is_counted}
    kernel = get_kernel(recorder.device, "geometry/gather", GROUP, constants, reads_buffer=True, writes_buffer=True)
    recorder.record(
        lambda encoder: encoder.dispatch(
            kernel, job, records.groups, input=records.buffer, output=buffer, output_range=window
        )
    )


def _write(recorder: Recorder, kernel: Kernel, records: Records, stream_word: int, target: Target) -> None:
    assembly, stride = kernel.assembly, kernel.capture_strides[target.position]
    start = capture_starts(kernel, records.invocations)[target.position]
    primitive_bytes, offset, fitting = stride * assembly.vertices_per_primitive, target.offset, 0
    if not assembly.counts:  # each invocation has one primitive, so the host knows their places
        offset += records.first_primitive * primitive_bytes
        fitting = min(target.nbytes // primitive_bytes - records.first_primitive, records.invocations)
        if fitting <= 0:
            return
        if not target.gaps:
            linear.copy_buffer(recorder, records.buffer, 4 * start, target.buffer, offset, fitting * primitive_bytes)
            return
    sizes = (assembly.max_captured_vertices * stride // 4, primitive_bytes // 4, stride // 4)
    for window in _windows(recorder, target):
        job = struct.pack("2Ii3IQI4x", stream_word, start, (offset - window.start) // 4, *sizes, target.gaps, fitting)
        _gather(recorder, records, job, target.buffer, window, assembly.counts)


def deliver(recorder: Recorder, kernel: Kernel, records: Records, sink: Sink) -> None:
    """Move one batch's records into the sink."""
    if sink.invocations:
        add_to_counter(recorder, records.buffer, INVOCATIONS, sink.invocations)
    for index, stream in enumerate(sink.streams):
        start = stream_start(index, records.invocations)
        if kernel.assembly.counts and (stream.targets or stream.counters):
            _scan(recorder, records.buffer, start, stream)
        for target in stream.targets:
            _write(recorder, kernel, records, start, target)
        if stream.cursor:
            add_to_counter(recorder, records.buffer, start + Total.WRITTEN, stream.cursor)
        for total, counter in stream.counters:
            add_to_counter(recorder, records.buffer, start + total, counter)
