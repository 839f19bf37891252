"""Draws that run in a compute pass first: for a geometry shader, vertex stores, transform feedback, or a count."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from wgl.enums import *
from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.prepass import feedback
from wgl.gpu.prepass.feedback import Sink, Tally, Totals
from wgl.gpu.prepass.geometry_output import GeometryOutput
from wgl.gpu.prepass.kernel import Assembly, Kernel, get_kernel
from wgl.gpu.prepass.shading import Drawing, record_prepass
from wgl.gpu.render.renderer import Bindings
from wgl.gpu.render.target_state import TargetState
from wgl.ops import buffers
from wgl.ops.draw.submit import bindings_of, pipeline_states
from wgl.ops.draw.watching import watch_draw
from wgl.ops.draw_state import DrawState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.sync.conflicts import readable_range
from wgl.ops.sync.framebuffer import target_state
from wgl.ops.sync.pipeline import create_plan
from wgl.ops.sync.storage import note_storage_use
from wgl.ops.sync.uniforms import uniforms_for
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state.context import State
from wgl.state.objects.queries import PRIMITIVE_TARGETS
from wgl.state.objects.ranges import BufferRange
from wgl.validate import geometry as validate
from wgl.validate.buffers import unmapped


class _Input(NamedTuple):
    """What a prepass reads."""

    kernel: Kernel
    bindings: Bindings
    draw_range: DrawRange


def _input(
    driver: Driver,
    draw: DrawState,
    primitive: PrimitiveState,
    vertex_input: VertexInput,
    assembly: Assembly,
    draw_range: DrawRange,
) -> _Input:
    program, key = draw.program, (primitive.serial, vertex_input.serial, draw.texture_set.serial)
    if (plan := program.prepass_plans[key]) is None:
        shader_key = draw.shader_key(program.shaders, primitive.emulation, vertex_input.layout)
        plan = program.prepass_plans.put(key, DrawPlan(shader_key, [], vertex_input.keys, program))
    kernel = get_kernel(driver.gpu.device, plan.key, assembly, program.geometry_output, program.label)
    bindings = bindings_of(driver, draw, uniforms_for(driver.state, draw, plan))
    return _Input(kernel, bindings, readable_range(driver, draw, draw_range))


def _feedback_ranges(state: State, kernel: Kernel) -> tuple[list[BufferRange], int]:
    """Return the bound ranges, and how many primitives they hold. One whose buffer has been deleted holds none."""
    bound = state.transform_feedback.targets if kernel.capture_strides else []
    sizes = (
        each.nbytes // (stride * kernel.assembly.vertices_per_primitive) if each else 0
        for each, stride in zip(bound, kernel.capture_strides, strict=True)
    )
    ranges = [each for each in bound if each]
    for each in ranges:
        unmapped(each.buffer)
    return ranges, min(sizes, default=0)


@contextmanager
def _written(driver: Driver, ranges: Sequence[BufferRange]) -> Iterator[tuple[BufferSlice, ...]]:
    with ExitStack() as stack:
        uses = (buffers.on_device(driver, each.buffer, each.offset, each.nbytes, writes=True) for each in ranges)
        yield tuple(BufferSlice(stack.enter_context(use), each.offset) for use, each in zip(uses, ranges, strict=True))


def _tally(driver: Driver, target: int) -> Buffer | None:
    """Return the counter of a target's active query, if there is one."""
    if not (query := driver.state.active_queries.get(target)):
        return None
    if not (tally := next((each for each in query.pending if isinstance(each, Tally)), None)):
        query.pending.append(tally := Tally(driver.gpu))
    return tally.buffer


def _layer_targets(driver: Driver, draw: DrawState) -> list[TargetState]:
    framebuffer, bound = draw.framebuffer, driver.state.draw_framebuffer
    if "gl_Layer" not in draw.program.last_writes or not framebuffer.is_layered:
        return [draw.targets]
    if not framebuffer.layers:
        count = min(len(each.each_layer()) for each in bound.attachments.values())
        framebuffer.layers = [FramebufferState(bound, layer) for layer in range(count)]
    return [target_state(driver, layer, draw.storage.written_serial != 0) for layer in framebuffer.layers]


def _drawing(driver: Driver, draw: DrawState, output: GeometryOutput) -> Drawing:
    """Return how a geometry shader's primitives are rasterised."""
    layers, plans = [], draw.program.prepass_plans
    for targets in _layer_targets(driver, draw) if draw.primitive.faces else ():
        key = (output, targets.formats_serial, draw.primitive.serial, draw.texture_set.serial)
        if (plan := plans[key]) is None:
            plan = plans.put(key, create_plan(driver, draw, output.shaders, draw.primitive, output.inputs, (), targets))
        layers.append(pipeline_states(driver, draw, plan, targets))
    if not (layers and layers[0] and plan):
        return Drawing()
    return Drawing(layers, uniforms_for(driver.state, draw, plan) + draw.user_uniforms)


def _run_geometry_shader(driver: Driver, source: _Input, drawing: Drawing, total: int) -> None:
    if not source.kernel.assembly.counts:
        return record_prepass(driver.gpu, *source, total, drawing, Sink())
    ranges, capacity = _feedback_ranges(driver.state, source.kernel)
    recording, cursor = driver.state.transform_feedback.recording, None
    with _written(driver, ranges if capacity else []) as targets:
        feedback.check_targets(driver.gpu.device, targets)
        if recording and capacity:
            cursor = recording.cursor = recording.cursor or driver.gpu.allocate_buffer(4)
        totals = Totals(cursor, *(_tally(driver, target) for target in PRIMITIVE_TARGETS))
        sink = Sink(targets, capacity, totals, driver.state.transform_feedback.gaps)
        record_prepass(driver.gpu, *source, total, drawing, sink)


def _capture(driver: Driver, source: _Input, total: int) -> int:
    """Without a geometry shader the host knows every count. Shade the primitives that fit, and return how many do."""
    state, kernel = driver.state, source.kernel
    recording = state.transform_feedback.recording
    assert recording
    ranges, capacity = _feedback_ranges(state, kernel)
    room = max(capacity - recording.written, 0)
    validate.room(state, total, room)
    if written := min(total, room):
        sizes = (stride * kernel.assembly.vertices_per_primitive for stride in kernel.capture_strides)
        parts = [
            BufferRange(each.buffer, each.offset + recording.written * size, written * size)
            for each, size in zip(ranges, sizes, strict=True)
        ]
        with _written(driver, parts) as targets:
            if any(gaps := state.transform_feedback.gaps):
                feedback.check_targets(driver.gpu.device, targets)
            record_prepass(driver.gpu, *source, written, Drawing(), Sink(targets, gaps=gaps))
        recording.written += written
    return written


def run(
    driver: Driver,
    draw: DrawState,
    primitive: PrimitiveState,
    vertex_input: VertexInput,
    draw_range: DrawRange,
    instances: int,
) -> None:
    """Record a draw's prepass, and the rasterisation of any vertices that it emits."""
    state, output, given = driver.state, draw.program.geometry_output, primitive.index_key
    geometry, total = draw.program.shaders.translation.geometry, draw_range.primitives * instances
    is_capturing, capture_buffer = state.transform_feedback.is_running, draw.inputs.capture_buffer
    drawing = _drawing(driver, draw, output) if output else Drawing()
    drawn = draw.primitive.index_key
    assembly = Assembly(
        input_vertices=given.whole,
        vertices_per_primitive=draw.primitive.emulation.vertices_per_primitive if geometry else given.whole,
        max_vertices=geometry.max_vertices if geometry else given.whole,
        first_provokes=given.first_provokes,
        row_words=0 if not drawing.layers else 4 if drawn.is_pulled else 3,
        row_starts_with_provoking=bool(drawing.layers and drawn.wants_provoking_first),
        captures=is_capturing or capture_buffer is not None,
        counts=output is not None and (is_capturing or GL_PRIMITIVES_GENERATED in state.active_queries),
    )
    if driver.watcher and not draw.plan:
        watch_draw(driver, draw, len(drawing.layers))
    written = 0
    has_stores = any(stage.has_stores for stage in draw.program.shaders.translation.stages[:-1])
    if has_stores or (assembly.max_primitives and (assembly.row_words or assembly.captures or assembly.counts)):
        source = _input(driver, draw, primitive, vertex_input, assembly, draw_range)
        if capture_buffer:
            with _written(driver, [BufferRange(capture_buffer)]) as targets:
                record_prepass(driver.gpu, *source, total, Drawing(), Sink(targets))
        elif output:
            _run_geometry_shader(driver, source, drawing, total)
        else:
            written = _capture(driver, source, total)
        note_storage_use(driver, draw)
    if not (output or capture_buffer):
        for target, count in zip(PRIMITIVE_TARGETS, (total, written), strict=True):
            if query := state.active_queries.get(target):
                query.value += count
