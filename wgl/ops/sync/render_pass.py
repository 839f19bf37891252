"""The updaters that bind derived state in the open render pass.

They do nothing for a draw that cannot simply join that pass. Such a draw binds its own state; see wgl.ops.draw.draw.
"""

from wgl.gpu.core.ring import FULL_BYTES
from wgl.gpu.render import renderer
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.sync.uniform_buffers import block_sources
from wgl.state.dirty import (
    BIND_DYNAMIC_STATE,
    BIND_PIPELINE,
    BIND_VERTICES,
    NEW_PLAN,
    NEW_TARGETS,
    RENDER_PASS,
    UNIFORM_BUFFERS,
    UNIFORMS,
)

_OF_PIPELINE = BIND_PIPELINE | UNIFORMS | UNIFORM_BUFFERS
_EVERY_BINDING = _OF_PIPELINE | BIND_DYNAMIC_STATE | BIND_VERTICES


def begin_render_pass(driver: Driver, draw: DrawState, bits: int) -> int:
    state, previous, pipeline = driver.state, draw.render_pass, draw.pipeline
    if pipeline is None or state.dirty & ~RENDER_PASS:  # an updater has changed an object, so all will run again
        draw.render_pass = None
        if pipeline:
            state.dirty |= RENDER_PASS
        else:  # no pass stays open, whose end would tell the next draw that a texture may have been written
            draw.volatile |= RENDER_PASS
        return 0
    usage = draw.primitive.depth_stencil_usage
    if previous and not (bits & (RENDER_PASS | NEW_TARGETS) or state.dirty or usage & ~previous.depth_stencil_usage):
        render_pass = previous
    else:
        render_pass = draw.render_pass = renderer.render_pass_for(driver.gpu, draw.targets, usage)
        state.dirty &= ~RENDER_PASS
    render_pass.set_pipeline(pipeline)
    if render_pass is not previous or bits & RENDER_PASS:
        return _EVERY_BINDING
    return _OF_PIPELINE if bits & NEW_PLAN else 0


def bind_dynamic_state(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_dynamic_state(draw.dynamic_state)
    return 0


def bind_textures(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_textures(draw.texture_set)
    return 0


def bind_uniform_buffers(driver: Driver, draw: DrawState, bits: int) -> int:
    if (render_pass := draw.render_pass) and draw.program.blocks:
        render_pass.set_uniform_blocks(block_sources(driver, draw))
        if len(render_pass.ring.data) > FULL_BYTES:
            driver.gpu.submit_early()
    return 0


def bind_uniforms(driver: Driver, draw: DrawState, bits: int) -> int:
    if render_pass := draw.render_pass:
        render_pass.set_uniforms(draw.uniforms + draw.user_uniforms)
        if len(render_pass.ring.data) > FULL_BYTES:
            driver.gpu.submit_early()
    return 0


def bind_vertex_buffers(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.render_pass.set_vertex_buffers(draw.vertex_input.commands, draw.vertex_input.device_buffers)
    return 0
