"""Draws whose primitives are needed whole: by a geometry shader, by transform feedback, or to be counted."""

from typing import NamedTuple

from wgl.enums import *
from wgl.glsl.tree import OUTPUT_VERTICES
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.descriptors import DrawRange, EmulationKey
from wgl.gpu.prepass import feedback
from wgl.gpu.prepass.feedback import Sink, Tally, Totals
from wgl.gpu.prepass.kernel import Assembly, Kernel, get_kernel
from wgl.gpu.prepass.shading import Drawing, PrepassRecorder
from wgl.gpu.render.pipeline_state import Bindings
from wgl.ops.driver import Driver
from wgl.ops.sync.program import ProgramExecutable, label_of
from wgl.ops.sync.raster import PrimitiveState
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.objects.queries import PRIMITIVE_TARGETS
from wgl.state.objects.ranges import BufferRange
from wgl.validate import geometry as validate
from wgl.validate.buffers import unmapped

_INPUT_VERTICES = {"points": 1, "lines": 2, "triangles": 3, "lines_adjacency": 4, "triangles_adjacency": 6}


class Call(NamedTuple):
    """The part of a draw that comes before its primitives are whole."""

    bindings: Bindings
    uniforms: bytes
    draw_range: DrawRange
    instances: int


def _is_observed(state: State) -> bool:
    return state.transform_feedback.is_running or GL_PRIMITIVES_GENERATED in state.active_queries


def way_for(state: State, stages: ProgramExecutable, corners: int) -> PrimitiveState | None:
    """None if nothing needs the primitives whole."""
    geometry = stages.shaders.translation.geometry
    if state.discards_draws or not (geometry or _is_observed(state)):
        return None
    clamps = GL_CLAMP_VERTEX_COLOR in state.profile.clamp_targets and state.clamps(GL_CLAMP_VERTEX_COLOR)
    whole = _INPUT_VERTICES[geometry.input_primitive] if geometry else corners
    first_provokes = state.values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION
    style = IndexTranslationKey(is_pulled=True, first_provokes=first_provokes, whole=whole)
    return PrimitiveState(
        EmulationKey(vertices_per_primitive=corners, is_pulled=True, clamps_vertex_color=clamps), style, rasters=()
    )


def output_vertices(stages: ProgramExecutable) -> int:
    geometry = stages.shaders.translation.geometry
    assert geometry
    return OUTPUT_VERTICES[geometry.output_primitive]


def kernel_for(
    driver: Driver,
    stages: ProgramExecutable,
    shader_key: ShaderKey,
    given: IndexTranslationKey,
    drawn: IndexTranslationKey | None,
) -> Kernel | None:
    """`drawn` is how the rasteriser wants a geometry stage's primitives, if it does. None if nothing need run."""
    state, geometry = driver.state, stages.shaders.translation.geometry
    assembly = Assembly(
        input_vertices=given.whole,
        vertices_per_primitive=output_vertices(stages) if geometry else given.whole,
        max_vertices=geometry.max_vertices if geometry else given.whole,
        first_provokes=given.first_provokes,
        row_words=0 if drawn is None else 4 if drawn.is_pulled else 3,
        row_starts_with_provoking=bool(drawn and drawn.wants_provoking_first),
        captures=state.transform_feedback.is_running,
        counts=geometry is not None and _is_observed(state),
    )
    has_effect = assembly.max_primitives and (assembly.row_words or assembly.captures or assembly.counts)
    return get_kernel(driver.gpu.device, shader_key, assembly, stages.emitted, label_of(state)) if has_effect else None


def _feedback_ranges(state: State, kernel: Kernel) -> tuple[list[BufferRange], int]:
    """And how many primitives they hold. One whose buffer has been deleted holds none."""
    bound = [state.transform_feedback.buffers.get(index) for index in range(len(kernel.capture_strides))]
    sizes = (
        each.nbytes // (stride * kernel.assembly.vertices_per_primitive) if each else 0
        for each, stride in zip(bound, kernel.capture_strides, strict=True)
    )
    ranges = [each for each in bound if each]
    for each in ranges:
        unmapped(each.buffer)
    return ranges, min(sizes, default=0)


def _span(bound: BufferRange, offset: int = 0) -> BufferSlice:
    assert bound.buffer.store
    return BufferSlice(bound.buffer.store, bound.offset + offset)


def _note_written(driver: Driver, ranges: list[BufferRange]) -> None:
    for each in ranges:
        each.buffer.note_change()
        driver.changed |= dirty.BUFFERS


def _tally(driver: Driver, target: int) -> Buffer | None:
    """That of the active query, if there is one."""
    if not (query := driver.state.active_queries.get(target)):
        return None
    if not (tally := next((each for each in query.pending if isinstance(each, Tally)), None)):
        query.pending.append(tally := Tally(driver.gpu))
    return tally.buffer


def run_geometry_stage(driver: Driver, shading: PrepassRecorder, kernel: Kernel, call: Call, drawing: Drawing) -> None:
    sink = Sink()
    if kernel.assembly.counts:
        ranges, capacity = _feedback_ranges(driver.state, kernel)
        ranges = ranges if capacity else []
        targets = tuple(map(_span, ranges))
        feedback.check_targets(driver.gpu.device, targets)
        recording, cursor = driver.state.transform_feedback.recording, None
        if recording and capacity:
            cursor = recording.cursor = recording.cursor or driver.gpu.allocate_buffer(4)
        sink = Sink(targets, capacity, Totals(cursor, *(_tally(driver, target) for target in PRIMITIVE_TARGETS)))
        _note_written(driver, ranges)
    shading.draw(
        kernel,
        call.bindings,
        call.uniforms,
        call.draw_range,
        call.draw_range.primitives * call.instances,
        drawing,
        sink,
    )


def capture_and_count(driver: Driver, shading: PrepassRecorder, kernel: Kernel | None, call: Call) -> None:
    """Without a geometry stage the host knows every count, and only the primitives that fit are shaded."""
    state, generated, written = driver.state, call.draw_range.primitives * call.instances, 0
    if kernel and (recording := state.transform_feedback.recording):
        ranges, capacity = _feedback_ranges(state, kernel)
        room = max(capacity - recording.written, 0)
        validate.room(state, generated, room)
        if written := min(generated, room):
            skipped = recording.written * kernel.assembly.vertices_per_primitive
            pairs = zip(ranges, kernel.capture_strides, strict=True)
            sink = Sink(tuple(_span(each, skipped * stride) for each, stride in pairs))
            _note_written(driver, ranges)
            shading.draw(kernel, call.bindings, call.uniforms, call.draw_range, written, Drawing(), sink)
            recording.written += written
    for target, count in zip(PRIMITIVE_TARGETS, (generated, written), strict=True):
        if query := state.active_queries.get(target):
            query.value += count
