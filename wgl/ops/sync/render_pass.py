"""The updaters that bind derived state in the open render pass.

They do nothing for a draw that cannot simply join that pass. Such a draw binds its own state; see wgl.ops.draw.draw.
"""

from wgl.gpu.render import renderer
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.dirty import (
    BIND_DYNAMIC_STATE,
    BIND_VERTICES,
    NEW_PIPELINE,
    NEW_TEXTURES,
    RENDER_PASS,
    SCISSOR,
    UNIFORM_BUFFERS,
    UNIFORMS,
)

_BIND_GROUPS = NEW_TEXTURES | UNIFORMS | UNIFORM_BUFFERS
_EVERY_BINDING = NEW_PIPELINE | _BIND_GROUPS | BIND_DYNAMIC_STATE | SCISSOR | BIND_VERTICES


def begin_render_pass(driver: Driver, draw: DrawState, bits: int) -> int:
    state, draw.render_pass = driver.state, None
    if draw.pipeline is None:  # no pass stays open, whose end would tell the next draw to refresh its textures
        draw.volatile |= RENDER_PASS
        return 0
    if state.dirty & ~RENDER_PASS:  # an updater has changed an object, so the table will run again
        state.dirty |= RENDER_PASS
        return 0
    draw.render_pass = renderer.render_pass_for(driver.gpu, draw.targets, draw.primitive.depth_stencil_usage)
    state.dirty &= ~RENDER_PASS
    return _EVERY_BINDING


def bind_pipeline(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass and draw.pipeline and draw.render_pass.set_pipeline(draw.pipeline):
        return _BIND_GROUPS
    return 0


def bind_dynamic_state(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_dynamic_state(draw.dynamic_state)
    return 0


def bind_resources(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_resources(draw.resource_set)
    return 0


def bind_uniforms(driver: Driver, draw: DrawState, bits: int) -> int:
    if render_pass := draw.render_pass:
        render_pass.set_uniforms(draw.uniforms + draw.user_uniforms)
    return 0


def bind_vertex_buffers(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_vertex_buffers(draw.vertex_input.commands, draw.vertex_input.device_buffers)
    return 0
