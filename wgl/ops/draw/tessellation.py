"""Draws of patches. Each batch is tessellated in compute passes, and then drawn as a list of primitives."""

from wgl.enums import *
from wgl.gpu.core.cache import serial_of
from wgl.gpu.descriptors import DrawRange, VertexInputState
from wgl.gpu.prepass.feedback import read_count
from wgl.gpu.tessellation import recording
from wgl.gpu.tessellation.recording import Batch, Patches
from wgl.gpu.tessellation.tessellator import TessellatedProgram
from wgl.ops import statistics
from wgl.ops.draw import capture, prepass
from wgl.ops.draw.submit import bindings_of, submit_plan
from wgl.ops.draw_state import DrawState, PatchState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.sync.conflicts import readable_range
from wgl.ops.sync.pipeline import create_plan
from wgl.ops.sync.storage import note_storage_use
from wgl.ops.sync.uniforms import uniforms_for
from wgl.ops.vertices.layouts import VertexLayout
from wgl.ops.vertices.vertex_input import VertexInput

_PULLED_ROW_WORDS = 4
_NO_ATTRIBUTES = VertexInputState((), ())
_EVALUATION_INPUT = VertexInput(
    (), [], VertexLayout(_NO_ATTRIBUTES, serial_of(_NO_ATTRIBUTES), (), None), is_pulled=True
)


def _patch_plan(draw: DrawState, patch_state: PatchState, vertex_input: VertexInput) -> DrawPlan:
    program, key = draw.program, (PatchState, vertex_input.serial, draw.resource_set.serial)
    if (plan := program.prepass_plans[key]) is None:
        shader_key = draw.shader_key(program.all_shaders, patch_state.emulation, vertex_input.layout)
        plan = program.prepass_plans.put(key, DrawPlan(shader_key, [], vertex_input.keys, program))
    return plan


def _raster_plan(driver: Driver, draw: DrawState) -> DrawPlan | None:
    """Return the pipelines in which the evaluation shader is the vertex stage, unless a prepass draws its vertices."""
    program, primitive, targets = draw.program, draw.primitive, draw.targets
    if program.geometry_output or not primitive.faces:
        return None
    key = (program.shaders, targets.formats_serial, primitive.serial, draw.resource_set.serial)
    return program.prepass_plans[key] or program.prepass_plans.put(
        key, create_plan(driver, draw, program.shaders, primitive, _NO_ATTRIBUTES, (), targets)
    )


def _needs_count(draw: DrawState) -> bool:
    """Whether the host goes through the primitives, to read them back or to draw each in a pass of its own."""
    return draw.inputs.captured is not None or bool(draw.primitive.faces and draw.targets.draws_primitives_apart)


def _draw_batch(
    driver: Driver,
    draw: DrawState,
    program: TessellatedProgram,
    patch_state: PatchState,
    plan: DrawPlan | None,
    batch: Batch,
) -> None:
    recorder = driver.gpu
    recording.count_primitives(recorder, program, batch, plan.key.rasterized_vertices if plan else 0)
    capture.add_count(driver, GL_TESS_EVALUATION_SHADER_INVOCATIONS, batch.index_count)
    if not (draw.program.traits.geometry or GL_RASTERIZER_DISCARD in driver.state.enabled):
        capture.add_count(driver, GL_CLIPPING_INPUT_PRIMITIVES, batch.primitive_count)
        capture.add_count(driver, GL_CLIPPING_OUTPUT_PRIMITIVES, batch.primitive_count)
    count = None if _needs_count(draw) else batch.primitive_count
    if not count:
        driver.debug.slow_path("the draw waits for the number of tessellated primitives, to handle each by itself")
        batch = batch._replace(max_primitives=read_count(recorder, batch.primitive_count))
    if listed := patch_state.prepass:
        recording.connect_primitives(recorder, program, batch, program.vertices_per_primitive)
        prepass.run(driver, draw, listed, _EVALUATION_INPUT, batch.draw_range(is_indirect=False), 1, count)
    if plan:
        if plan.key.emulation.is_pulled or not listed:
            recording.connect_primitives(recorder, program, batch, _row_words(program, plan))
        draw_range = batch.draw_range(is_indirect=count is not None)
        submit_plan(driver, draw, plan, uniforms_for(driver.state, draw, plan), draw_range, 1)


def _row_words(program: TessellatedProgram, plan: DrawPlan | None) -> int:
    return _PULLED_ROW_WORDS if plan and plan.key.emulation.is_pulled else program.vertices_per_primitive


def run(
    driver: Driver,
    draw: DrawState,
    patch_state: PatchState,
    vertex_input: VertexInput,
    draw_range: DrawRange,
    instances: int,
) -> None:
    state, recorder, program = driver.state, driver.gpu, draw.program.tessellated
    assert program
    if (state.discards_draws or not draw.inputs.rasterizes) and not patch_state.prepass:
        return
    levels = (*state.values[GL_PATCH_DEFAULT_OUTER_LEVEL], *state.values[GL_PATCH_DEFAULT_INNER_LEVEL])
    patches = Patches(readable_range(driver, draw, draw_range), instances, patch_state.index_key.whole, levels)
    patch_plan, raster_plan = _patch_plan(draw, patch_state, vertex_input), _raster_plan(driver, draw)
    uniforms = uniforms_for(state, draw, patch_plan)
    row_words, has_prepass = _row_words(program, raster_plan), patch_state.prepass is not None
    batches = recording.batches(recorder, program, patches, row_words, has_prepass)
    if len(batches) > 1:  # otherwise each batch would upload the host's data again
        patches = patches._replace(draw_range=patches.draw_range.in_own_buffers(recorder.device))
    draw.patch_memory = [(batches[0].memory, 0)]
    try:
        for batch in batches:
            bindings = bindings_of(driver, draw, uniforms)
            recording.shade_patches(recorder, program, patch_plan.key, bindings, patches, batch, draw.program.label)
            note_storage_use(driver, draw)
            _draw_batch(driver, draw, program, patch_state, raster_plan, batch)
    finally:
        draw.patch_memory = []
    if program.layout.output_vertices:
        statistics.add(state, GL_TESS_CONTROL_SHADER_PATCHES, draw_range.primitives * instances)
