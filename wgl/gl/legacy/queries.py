"""The values of glGet that only the compatibility profile has, and that are not plain variables."""

from collections.abc import Callable

from wgl.enums import *
from wgl.gl.results import queried_color
from wgl.state import current
from wgl.state.context import State
from wgl.state.legacy.assembly import PROGRAM_MATRICES
from wgl.state.legacy.lighting import Vector
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.validate.parameters import coordinate_set

_ACCUMULATION_BITS = 16  # the minimum precision of the floats in the accumulation buffer


def _current(state: State, slot: int) -> Vector:
    return current.unpack(state.current[slot])


def _coordinate_set(state: State) -> int:
    coordinate_set(state)
    return state.unit_index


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
    GL_CURRENT_COLOR: lambda state: _current(state, current.COLOR),
    GL_CURRENT_SECONDARY_COLOR: lambda state: _current(state, current.SECONDARY_COLOR),
    GL_CURRENT_NORMAL: lambda state: _current(state, current.NORMAL)[:3],
    GL_CURRENT_FOG_COORD: lambda state: _current(state, current.FOG_COORD)[0],
    GL_EDGE_FLAG: lambda state: bool(_current(state, current.EDGE_FLAG)[0]),
    GL_CURRENT_TEXTURE_COORDS: lambda state: _current(state, current.TEXTURE_COORDS + _coordinate_set(state)),
    GL_CURRENT_RASTER_TEXTURE_COORDS: lambda state: state.values[GL_CURRENT_RASTER_TEXTURE_COORDS][
        _coordinate_set(state)
    ],
    GL_FOG_COLOR: lambda state: queried_color(state, state.values[GL_FOG_COLOR]),
    GL_PROGRAM_ERROR_POSITION_ARB: lambda state: state.assembly_error[0],
    GL_MAX_PROGRAM_MATRICES_ARB: lambda state: len(PROGRAM_MATRICES),
    GL_MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB: lambda state: MAX_STACK_DEPTH,
    GL_LIST_INDEX: lambda state: state.open_list.name if state.open_list else 0,
    GL_LIST_MODE: lambda state: state.open_list.mode if state.open_list else 0,
    GL_RENDER_MODE: lambda state: state.render_mode,
    GL_NAME_STACK_DEPTH: lambda state: len(state.selection.names),
    GL_SELECTION_BUFFER_SIZE: lambda state: state.selection.size,
    GL_FEEDBACK_BUFFER_SIZE: lambda state: state.feedback.size,
    GL_FEEDBACK_BUFFER_TYPE: lambda state: state.feedback.type,
}
