"""The state that a render pass sets between draws, and that no pipeline depends on."""

from wgl.enums import *
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.render.commands import SET_BLEND_CONSTANT, SET_SCISSOR_RECT, SET_STENCIL_REFERENCE, SET_VIEWPORT
from wgl.gpu.render.render_pass import DynamicState
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import BIND_DYNAMIC_STATE, SCISSOR
from wgl.validate.parameters import saturated


def viewport_of(state: State, draw: DrawState) -> tuple[tuple[int, int, int, int], tuple[float, float]]:
    """Return the viewport and the depth range. Pixel rectangles are in window coordinates already."""
    if draw.inputs.pixels:
        return (0, 0, *draw.framebuffer.area.size[:2]), (0.0, 1.0)
    if draw.primitive.has_viewports:  # the shaders apply them
        depth_range = (0.0, 1.0) if draw.primitive.emulation.has_depth_ranges else state.values[GL_DEPTH_RANGE]
        return (0, 0, *draw.framebuffer.area.size[:2]), depth_range
    return state.values[GL_VIEWPORT], state.values[GL_DEPTH_RANGE]


def dynamic_state(state: State, draw: DrawState, reference: int) -> DynamicState:
    """`reference` names the state variable with the stencil reference."""
    values, framebuffer = state.values, draw.framebuffer
    (x, y, width, height), (near, far) = viewport_of(state, draw)
    if min(x + width, framebuffer.area.width) <= max(x, 0) or min(y + height, framebuffer.area.height) <= max(y, 0):
        x, y, width, height = 0, 0, 1, 1  # the scissor leaves no pixel, and wgpu may refuse the viewport
    color = values[GL_BLEND_COLOR]
    if color != (0.0, 0.0, 0.0, 0.0):
        if framebuffer.is_unsigned_normalised:
            color = tuple(map(saturated, color))
        if draw.targets.spreads_constant_alpha:
            color = color[3:] * 4
    return (
        (SET_VIEWPORT, None, x, y, width, height, min(near, far), max(near, far)),
        (SET_BLEND_CONSTANT, None, *color),
        (SET_STENCIL_REFERENCE, None, min(max(values[reference], 0), 0xFF)),
    )


def update_dynamic_state(driver: Driver, draw: DrawState, bits: int) -> int:
    state, area = driver.state, draw.framebuffer.area
    x, y, width, height = viewport_of(state, draw)[0]
    draw.visible_viewport = max(x, 0), max(y, 0), min(x + width, area.width), min(y + height, area.height)
    draw.dynamic_state = dynamic_state(state, draw, draw.primitive.stencil_reference)
    return BIND_DYNAMIC_STATE | SCISSOR


def _scissor(left: int, bottom: int, right: int, top: int) -> tuple[int, None, int, int, int, int]:
    if left < right and bottom < top:
        return SET_SCISSOR_RECT, None, left, bottom, right - left, top - bottom
    return SET_SCISSOR_RECT, None, 0, 0, 0, 0


def update_scissor(driver: Driver, draw: DrawState, bits: int) -> int:
    """wgpu's scissor must lie inside the attachments. It also clips wide points and lines to the viewport."""
    state = driver.state
    left, bottom, right, top = draw.visible_viewport
    if GL_SCISSOR_TEST in state.enabled and not draw.primitive.has_viewports:
        x, y, width, height = state.values[GL_SCISSOR_BOX]
        if x >= left and y >= bottom and x + width <= right and y + height <= top:
            scissor = SET_SCISSOR_RECT, None, x, y, width, height
        else:
            scissor = _scissor(max(x, left), max(y, bottom), min(x + width, right), min(y + height, top))
    else:
        scissor = _scissor(left, bottom, right, top)
    draw.scissor = scissor
    if draw.render_pass:
        draw.render_pass.set_scissor(scissor)
    return 0


def scissor_of(draw: DrawState) -> Box:
    """Return the pixels that a draw may cover."""
    return rectangle(*draw.scissor[2:])
