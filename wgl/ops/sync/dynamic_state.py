"""The state that a render pass sets between draws, and that no pipeline depends on."""

from wgl.enums import *
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.render.commands import SET_BLEND_CONSTANT, SET_SCISSOR_RECT, SET_STENCIL_REFERENCE, SET_VIEWPORT
from wgl.gpu.render.render_pass import DynamicState
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import BIND_DYNAMIC_STATE
from wgl.validate.parameters import saturated


def viewport_of(state: State, draw: DrawState) -> tuple[tuple[int, int, int, int], tuple[float, float]]:
    """Return the viewport and the depth range. Pixel rectangles are in window coordinates already."""
    if draw.inputs.pixels:
        return (0, 0, *draw.framebuffer.area.size[:2]), (0.0, 1.0)
    return state.values[GL_VIEWPORT], state.values[GL_DEPTH_RANGE]


def dynamic_state(state: State, draw: DrawState, reference: int) -> DynamicState:
    """`reference` names the state variable with the stencil reference."""
    values, framebuffer = state.values, draw.framebuffer
    (x, y, width, height), (near, far) = viewport_of(state, draw)

    # wgpu's scissor must lie inside the attachments. It also clips wide points and lines to the viewport.
    left, bottom, right, top = max(x, 0), max(y, 0), x + width, y + height
    if right > framebuffer.area.width:
        right = framebuffer.area.width
    if top > framebuffer.area.height:
        top = framebuffer.area.height
    if GL_SCISSOR_TEST in state.enabled:
        box_x, box_y, box_width, box_height = values[GL_SCISSOR_BOX]
        left = box_x if box_x > left else left
        bottom = box_y if box_y > bottom else bottom
        right = box_x + box_width if box_x + box_width < right else right
        top = box_y + box_height if box_y + box_height < top else top
    if right <= left or top <= bottom:  # nothing is drawn, and wgpu may refuse the viewport
        x = y = left = bottom = right = top = 0
        width = height = 1

    color = values[GL_BLEND_COLOR]
    if color != (0.0, 0.0, 0.0, 0.0):
        if framebuffer.is_unsigned_normalised:
            color = tuple(map(saturated, color))
        if draw.targets.spreads_constant_alpha:
            color = color[3:] * 4
    stencil = values[reference]
    return (
        (SET_VIEWPORT, None, x, y, width, height, *((near, far) if near <= far else (far, near))),
        (SET_SCISSOR_RECT, None, left, bottom, right - left, top - bottom),
        (SET_BLEND_CONSTANT, None, *color),
        (SET_STENCIL_REFERENCE, None, stencil if 0 <= stencil <= 0xFF else 0xFF * (stencil > 0)),
    )


def scissor_of(draw: DrawState) -> Box:
    """Return the pixels that a draw may cover."""
    return rectangle(*draw.dynamic_state[1][2:])  # type: ignore[arg-type]


def update_dynamic_state(driver: Driver, draw: DrawState, bits: int) -> int:
    commands = dynamic_state(driver.state, draw, draw.primitive.stencil_reference)
    if commands == draw.dynamic_state:
        return 0
    draw.dynamic_state = commands
    return BIND_DYNAMIC_STATE
