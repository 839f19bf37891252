"""Where a prepass's primitives go besides the rasteriser: into feedback buffers, and into the counts of queries."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from wgl.enums import *
from wgl.glsl.limits import MAX_VERTEX_STREAMS
from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.prepass.feedback import Sink, Stream, Tally, Target, add_to_counter, read_count
from wgl.gpu.prepass.kernel import Assembly
from wgl.gpu.prepass.records import Total
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.queries import Query, slot_of
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.transform_feedback import Progress
from wgl.validate import geometry as validate
from wgl.validate.buffers import unmapped

# The query targets that count a draw whether or not it is captured.
_COUNTING = frozenset(
    {
        *(slot_of(GL_PRIMITIVES_GENERATED, stream) for stream in range(MAX_VERTEX_STREAMS)),
        GL_GEOMETRY_SHADER_INVOCATIONS,
        GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED,
        GL_CLIPPING_INPUT_PRIMITIVES,
        GL_CLIPPING_OUTPUT_PRIMITIVES,
    }
)


class _Bound(NamedTuple):
    """A feedback buffer of one vertex stream."""

    position: int  # among the buffers that the program writes
    range: BufferRange | None  # None if it has been deleted
    primitive_bytes: int
    gaps: int


def is_counted(state: State) -> bool:
    """Whether anything needs the number of primitives that a prepass emits."""
    return state.transform_feedback.is_running or not _COUNTING.isdisjoint(state.active_queries)


def primitives_written(driver: Driver, progress: Progress) -> int:
    if progress.cursor:
        driver.debug.slow_path("the count of the captured vertices is read back, which waits for earlier work")
        progress.written += read_count(driver.gpu, BufferSlice(progress.cursor, 0))
        progress.cursor = None
    return progress.written


def _bound_buffers(state: State, assembly: Assembly, stream: int) -> list[_Bound]:
    feedback = state.transform_feedback
    layouts = feedback.recording.layouts if feedback.recording and assembly.captures else ()
    bound = [
        _Bound(index, feedback.buffers.get(each.binding), each.stride * assembly.vertices_per_primitive, each.gaps)
        for index, each in enumerate(layouts)
        if each.stream == stream
    ]
    for each in bound:
        if each.range:
            unmapped(each.range.buffer)
    return bound


def _room(bound: list[_Bound], written: int) -> int:
    """Return how many more primitives the buffers hold."""
    return max(min(each.range.nbytes // each.primitive_bytes if each.range else 0 for each in bound) - written, 0)


def _targets(driver: Driver, stack: ExitStack, bound: list[_Bound], first: int, count: int) -> tuple[Target, ...]:
    """Return the room for `count` primitives from `first` on, which is being written until the stack closes."""
    targets = []
    for index, whole, size, gaps in bound if count else ():
        assert whole
        offset, nbytes = whole.offset + first * size, count * size
        buffer = stack.enter_context(buffers.on_device(driver, whole.buffer, offset, nbytes, writes=True))
        targets.append(Target(index, buffer, offset, nbytes, gaps))
    return tuple(targets)


def _queries(stream: int, is_captured: bool) -> dict[int, Total]:
    """Return the slots of the queries that count a vertex stream's primitives, with what each counts."""
    slots = {slot_of(GL_PRIMITIVES_GENERATED, stream): Total.GENERATED}
    if is_captured:
        slots[slot_of(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, stream)] = Total.WRITTEN
        slots[slot_of(GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW, stream)] = Total.DROPPED
        slots[GL_TRANSFORM_FEEDBACK_OVERFLOW] = Total.DROPPED
    return slots


def _counter(driver: Driver, query: Query) -> Buffer:
    if not (tally := next((each for each in query.pending if isinstance(each, Tally)), None)):
        query.pending.append(tally := Tally(driver.gpu))
    return tally.buffer


def add_count(driver: Driver, target: int, count: BufferSlice) -> None:
    """Add a count that only the GPU knows to a query, if it is active."""
    if query := driver.state.active_queries.get(target):
        add_to_counter(driver.gpu, count.buffer, count.offset // 4, _counter(driver, query))


def _counted_stream(driver: Driver, stack: ExitStack, bound: list[_Bound], stream: int, has_geometry: bool) -> Stream:
    active, recording = driver.state.active_queries, driver.state.transform_feedback.recording
    totals = _queries(stream, is_captured=bool(bound))
    if has_geometry:
        totals[GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED] = Total.GENERATED
    if has_geometry and stream == 0:
        totals |= dict.fromkeys((GL_CLIPPING_INPUT_PRIMITIVES, GL_CLIPPING_OUTPUT_PRIMITIVES), Total.GENERATED)
    counters = tuple((total, _counter(driver, active[slot])) for slot, total in totals.items() if slot in active)
    if not (recording and bound and (room := _room(bound, (progress := recording.streams[stream]).written))):
        return Stream(counters=counters)
    progress.cursor = progress.cursor or driver.gpu.allocate_buffer(4)
    return Stream(_targets(driver, stack, bound, progress.written, room), room, progress.cursor, counters)


@contextmanager
def counted_sink(driver: Driver, assembly: Assembly, has_geometry: bool) -> Iterator[Sink]:
    """Yield the sink of a prepass whose primitives the GPU counts."""
    bound = [_bound_buffers(driver.state, assembly, stream) for stream in range(assembly.streams)]
    query = driver.state.active_queries.get(GL_GEOMETRY_SHADER_INVOCATIONS) if has_geometry else None
    with ExitStack() as stack:
        streams = (_counted_stream(driver, stack, each, stream, has_geometry) for stream, each in enumerate(bound))
        yield Sink(tuple(streams), _counter(driver, query) if query else None)


@contextmanager
def known_sink(driver: Driver, assembly: Assembly, total: int) -> Iterator[tuple[Sink, int]]:
    """Yield the sink of a draw whose counts the host knows, and how many of its primitives are to be captured."""
    state, written = driver.state, 0
    recording, bound = state.transform_feedback.recording, _bound_buffers(state, assembly, 0)
    if recording and bound:
        progress = recording.streams[0]
        room = _room(bound, primitives_written(driver, progress))
        validate.room(state, total, room)
        written = min(total, room)
        with ExitStack() as stack:
            yield Sink((Stream(_targets(driver, stack, bound, progress.written, written)),)), written
        progress.written += written
    else:
        yield Sink(), 0
    counts = {Total.GENERATED: total, Total.WRITTEN: written, Total.DROPPED: total - written}
    for slot, counted in _queries(0, is_captured=bool(bound)).items():
        if query := state.active_queries.get(slot):
            query.value += counts[counted]
