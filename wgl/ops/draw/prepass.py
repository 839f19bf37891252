"""Draws that run in a compute pass first: for a geometry shader, vertex stores, transform feedback, or a count."""

from typing import NamedTuple

import numpy as np

from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.pixels.linear import read_bytes
from wgl.gpu.prepass.feedback import Sink, Stream, Tally, Target
from wgl.gpu.prepass.geometry_output import GeometryOutput
from wgl.gpu.prepass.kernel import Assembly, Kernel, get_kernel
from wgl.gpu.prepass.shading import Drawing, record_prepass
from wgl.gpu.render.renderer import Bindings
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw import capture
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
    program, key = draw.program, (primitive.serial, vertex_input.serial, draw.resource_set.serial)
    if (plan := program.prepass_plans[key]) is None:
        shader_key = draw.shader_key(program.shaders, primitive.emulation, vertex_input.layout)
        plan = program.prepass_plans.put(key, DrawPlan(shader_key, [], vertex_input.keys, program))
    kernel = get_kernel(driver.gpu.device, plan.key, assembly, program.geometry_output, program.label)
    bindings = bindings_of(driver, draw, uniforms_for(driver.state, draw, plan))
    return _Input(kernel, bindings, readable_range(driver, draw, draw_range))


def _layer_targets(driver: Driver, draw: DrawState) -> list[TargetState]:
    framebuffer, bound = draw.framebuffer, driver.state.draw_framebuffer
    if "gl_Layer" not in draw.program.last_writes or not framebuffer.is_layered:
        return [draw.targets]
    if not framebuffer.layers:
        count = min(len(each.each_layer()) for each in bound.attachments.values())
        framebuffer.layers = [FramebufferState(bound, layer) for layer in range(count)]
    return [target_state(driver, draw, layer) for layer in framebuffer.layers]


def _drawing(driver: Driver, draw: DrawState, output: GeometryOutput) -> Drawing:
    """Return how the primitives that a prepass emits are rasterised."""
    layers, plans = [], draw.program.prepass_plans
    for targets in _layer_targets(driver, draw) if draw.primitive.faces else ():
        key = (output, targets.formats_serial, draw.primitive.serial, draw.resource_set.serial)
        if (plan := plans[key]) is None:
            plan = plans.put(key, create_plan(driver, draw, output.shaders, draw.primitive, output.inputs, (), targets))
        layers.append(pipeline_states(driver, draw, plan, targets))
    if not (layers and layers[0] and plan):
        return Drawing()
    return Drawing(layers, uniforms_for(driver.state, draw, plan) + draw.user_uniforms)


def _assembly(
    driver: Driver, draw: DrawState, primitive: PrimitiveState, drawing: Drawing, is_indirect: bool
) -> Assembly:
    geometry = draw.program.shaders.translation.geometry_layout
    given, drawn = primitive.index_key, draw.primitive.index_key
    is_read_back = draw.inputs.captured is not None
    is_counted_on_gpu = geometry is not None or is_indirect
    return Assembly(
        input_vertices=given.whole,
        vertices_per_primitive=draw.primitive.emulation.vertices_per_primitive if geometry else given.whole,
        max_vertices=geometry.max_vertices if geometry else given.whole,
        first_provokes=given.first_provokes,
        row_words=0 if not drawing.layers else 4 if drawn.is_pulled else 3,
        row_starts_with_provoking=bool(drawing.layers and drawn.wants_provoking_first),
        captures=is_read_back or driver.state.transform_feedback.is_running,
        counts=is_counted_on_gpu and (is_read_back or capture.is_counted(driver.state)),
        invocations=geometry.invocations if geometry else 1,
        streams=geometry.streams if geometry else 1,
        is_indirect=is_indirect,
        has_flags=given.has_flags,
    )


def _read_back(driver: Driver, source: _Input, total: int) -> np.ndarray:
    """Return the words that each vertex of stream 0 captures, for a program that writes one feedback buffer."""
    recorder, assembly, (stride,) = driver.gpu, source.kernel.assembly, source.kernel.capture_strides
    most, size = total * assembly.invocations * assembly.max_primitives, stride * assembly.vertices_per_primitive
    buffer, cursor = recorder.allocate_buffer(most * size), Tally(recorder) if assembly.counts else None
    stream = Stream((Target(0, buffer, 0, most * size),), most, cursor.buffer if cursor else None)
    record_prepass(recorder, *source, total, Drawing(), Sink((stream,)))
    count = cursor.result(recorder) if cursor else total
    return read_bytes(recorder, buffer, 0, count * size).view(np.uint32).reshape(-1, stride // 4)


def run(
    driver: Driver,
    draw: DrawState,
    primitive: PrimitiveState,
    vertex_input: VertexInput,
    draw_range: DrawRange,
    instances: int,
    count: BufferSlice | None = None,
) -> None:
    """Record a draw's prepass, and the rasterisation of any vertices that it emits.

    If only the GPU knows how many primitives there are, `count` has that number, and the range's is an upper bound.
    """
    output, translation, captured = draw.program.geometry_output, draw.program.shaders.translation, draw.inputs.captured
    drawing = _drawing(driver, draw, output) if output else Drawing()
    total = draw_range.primitives * instances
    assembly = _assembly(driver, draw, primitive, drawing, is_indirect=count is not None)
    if driver.watcher and not draw.plan:
        watch_draw(driver, draw, len(drawing.layers))
    has_stores = any(stage.has_stores for stage in translation.stages[:-1])
    is_needed = has_stores or assembly.counts or (assembly.max_primitives and (assembly.row_words or assembly.captures))
    source = _input(driver, draw, primitive, vertex_input, assembly, draw_range) if is_needed else None
    if captured is not None:
        captured += [_read_back(driver, source, total)] if source and total else []
    elif not (translation.geometry or count):
        with capture.known_sink(driver, assembly, total) as (sink, written):
            if source and (shaded := total if output else written):
                record_prepass(driver.gpu, *source, shaded, drawing, sink)
    elif source and assembly.counts:
        with capture.counted_sink(driver, assembly, translation.geometry is not None) as sink:
            record_prepass(driver.gpu, *source, total, drawing, sink, count)
    elif source:
        record_prepass(driver.gpu, *source, total, drawing, Sink(), count)
    if source:
        note_storage_use(driver, draw)
