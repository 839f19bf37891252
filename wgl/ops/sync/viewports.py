"""The uniforms of a draw whose primitives choose their viewports. See shaders/draw/viewports.wgsl."""

from array import array

from wgl.enums import *
from wgl.formats.geometry import Box, rectangle
from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.state.context import State
from wgl.state.variables import SCISSOR_CAPABILITIES
from wgl.state.viewports import in_whole_pixels, value_at


def _packed(state: State, area: Box, index: int) -> list[float]:
    x, y, width, height = in_whole_pixels(value_at(GL_VIEWPORT, state, index))
    visible = rectangle(x, y, width, height)
    if SCISSOR_CAPABILITIES[index] in state.enabled:
        visible = visible.intersection(rectangle(*map(int, value_at(GL_SCISSOR_BOX, state, index))))
    upwards = 1 if state.values[GL_CLIP_ORIGIN] == GL_LOWER_LEFT else -1
    across, up = max(area.width, 1), max(area.height, 1)
    return [
        *(width / across, height / up),
        *((2 * x + width) / across - 1, ((2 * y + height) / up - 1) * upwards),
        *(visible.x, visible.y, visible.x + visible.width, visible.y + visible.height),
        *(*value_at(GL_DEPTH_RANGE, state, index), 0, 0),
    ]


def viewport_uniforms(state: State, area: Box) -> bytes:
    """`area` is the framebuffer's."""
    return array("f", [number for index in range(MAX_VIEWPORTS) for number in _packed(state, area, index)]).tobytes()
