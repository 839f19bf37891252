"""The values of glGet that only the compatibility profile has, and that are not plain variables."""

from collections.abc import Callable

from wgl.enums import *
from wgl.gl.results import queried_color
from wgl.state.context import State

_ACCUMULATION_BITS = 16  # the least precision of the floats that hold it

NORMALISED = {
    GL_ACCUM_CLEAR_VALUE,
    GL_CURRENT_SECONDARY_COLOR,
    GL_CURRENT_RASTER_SECONDARY_COLOR,
    GL_FOG_COLOR,
    GL_LIGHT_MODEL_AMBIENT,
}
DERIVED: dict[int, Callable[[State], object]] = {
    **dict.fromkeys(
        (GL_ACCUM_RED_BITS, GL_ACCUM_GREEN_BITS, GL_ACCUM_BLUE_BITS, GL_ACCUM_ALPHA_BITS),
        lambda state: 0 if state.draw_framebuffer.name else _ACCUMULATION_BITS,
    ),
    GL_FOG_COLOR: lambda state: queried_color(state, state.values[GL_FOG_COLOR]),
    GL_LIST_INDEX: lambda state: state.open_list.name if state.open_list else 0,
    GL_LIST_MODE: lambda state: state.open_list.mode if state.open_list else 0,
    GL_RENDER_MODE: lambda state: state.render_mode,
    GL_NAME_STACK_DEPTH: lambda state: len(state.selection.names),
    GL_SELECTION_BUFFER_SIZE: lambda state: state.selection.size,
    GL_FEEDBACK_BUFFER_SIZE: lambda state: state.feedback.size,
    GL_FEEDBACK_BUFFER_TYPE: lambda state: state.feedback.type,
}
