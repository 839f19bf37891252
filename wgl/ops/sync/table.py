"""The table of a draw's updaters, and `sync_state`, which runs those whose dirty bits are set."""

from wgl.ops.draw_state import PROGRAM_DRAW, DrawInputs, DrawState
from wgl.ops.driver import Driver
from wgl.ops.pixels.validated import drop_validated_transfers
from wgl.ops.sync.dynamic_state import update_dynamic_state, update_scissor
from wgl.ops.sync.framebuffer import update_framebuffer, update_targets
from wgl.ops.sync.pipeline import update_plan
from wgl.ops.sync.program import update_enabled_textures, update_program
from wgl.ops.sync.raster import update_raster
from wgl.ops.sync.render_pass import (
    begin_render_pass,
    bind_dynamic_state,
    bind_pipeline,
    bind_resources,
    bind_uniforms,
    bind_vertex_buffers,
)
from wgl.ops.sync.storage import bind_storage
from wgl.ops.sync.uniform_buffers import bind_uniform_buffers
from wgl.ops.sync.uniforms import update_driver_uniforms, update_uniforms
from wgl.ops.sync.updaters import RESOURCE_UPDATERS, Updater, checks_of, updater_loop
from wgl.ops.sync.verify import verify_state
from wgl.ops.sync.vertex_input import update_mapped_arrays, update_vertex_input
from wgl.state.dirty import *
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate import drawing as validate


def update_transfers(driver: Driver, draw: DrawState, bits: int) -> int:
    return drop_validated_transfers(driver)


def follow_dispatch(driver: Driver, draw: DrawState, bits: int) -> int:
    return DISPATCH_BITS


UPDATERS = (
    Updater(follow_dispatch, AFTER_DISPATCH),
    Updater(update_transfers, TRANSFERS),
    Updater(update_mapped_arrays, MAPPED_ARRAYS),
    Updater(update_framebuffer, FRAMEBUFFER, "framebuffer"),
    Updater(update_enabled_textures, TEXTURES),
    Updater(
        update_program,
        PROGRAM | FIXED_FUNCTION | NEW_FRAMEBUFFER,
        "program sampler_slots block_slots storage_slots user_uniforms",
    ),
    *RESOURCE_UPDATERS,
    Updater(update_targets, BLEND | NEW_FRAMEBUFFER, "targets"),
    Updater(update_raster, RASTER | NEW_FRAMEBUFFER, "primitive prepass"),
    Updater(update_vertex_input, VERTEX_ARRAY | NEW_PRIMITIVE | RENDER_PASS, "vertex_input"),
    Updater(update_plan, NEW_PIPELINE_KEY, "plan"),
    Updater(update_dynamic_state, DYNAMIC_STATE | NEW_FRAMEBUFFER, "dynamic_state"),
    Updater(update_driver_uniforms, DRIVER_UNIFORMS | NEW_FRAMEBUFFER, "driver_uniforms"),
    Updater(
        update_uniforms,
        MATRICES | BUILT_IN_UNIFORMS | CURRENT_ATTRIBUTES | NEW_FRAMEBUFFER | NEW_UNIFORM_PARTS,
        "uniforms",
    ),
    Updater(begin_render_pass, RENDER_PASS),
    Updater(bind_pipeline, NEW_PIPELINE),
    Updater(bind_dynamic_state, BIND_DYNAMIC_STATE),
    Updater(update_scissor, SCISSOR, "scissor"),
    Updater(bind_resources, NEW_TEXTURES),
    Updater(bind_storage, NEW_STORAGE),
    Updater(bind_uniform_buffers, UNIFORM_BUFFERS),
    Updater(bind_uniforms, UNIFORMS),
    Updater(bind_vertex_buffers, BIND_VERTICES),
)
_CHECKS = checks_of(UPDATERS)

# What a change of DrawInputs may affect.
_OF_INPUTS = PROGRAM | FIXED_FUNCTION | TEXTURES | RASTER | DYNAMIC_STATE | DRIVER_UNIFORMS | BUILT_IN_UNIFORMS

run_updaters = updater_loop(UPDATERS)


def sync_state(driver: Driver, mode: int, arrays: VertexArray, inputs: DrawInputs = PROGRAM_DRAW) -> DrawState:
    """Bring the DrawState up to date for a draw. Raise GLError on invalid state, leaving the dirty bits set."""
    state, draw = driver.state, driver.draw_state
    if draw is None:
        draw = driver.draw_state = DrawState()
        state.dirty = ALL
    if mode != draw.mode or state.also_checked:
        validate.mode(state, mode)
        draw.mode = mode
        state.dirty |= ALL if state.also_checked else RASTER  # `wgl check` reports at every call that has a fault
    if arrays is not draw.arrays:
        draw.arrays = arrays
        state.dirty |= VERTEX_ARRAY
    if inputs is not draw.inputs:
        draw.inputs = inputs
        state.dirty |= _OF_INPUTS
    if state.epoch != state.share_group.epoch:
        state.notice_epoch()
    if (render_pass := draw.render_pass) and not render_pass.command_limit and render_pass is driver.gpu.open_pass:
        driver.gpu.submit_early()  # calls that drew nothing have filled the ring with their uniforms
    if state.dirty:
        run_updaters(driver, draw)

    if driver.recent_calls is not None:
        verify_state(driver, draw, _CHECKS)
    else:
        is_plain = arrays is state.vertex_array and inputs is PROGRAM_DRAW and not state.also_checked
        draw.repeatable_mode = mode if is_plain else -1
    return draw
