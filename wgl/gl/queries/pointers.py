"""glGetPointerv."""

import ctypes

import numpy as np

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.validate.arrays import array_key
from wgl.validate.rules import choice, queryable

_ARRAYS = {
    GL_VERTEX_ARRAY_POINTER: GL_VERTEX_ARRAY,
    GL_NORMAL_ARRAY_POINTER: GL_NORMAL_ARRAY,
    GL_COLOR_ARRAY_POINTER: GL_COLOR_ARRAY,
    GL_SECONDARY_COLOR_ARRAY_POINTER: GL_SECONDARY_COLOR_ARRAY,
    GL_INDEX_ARRAY_POINTER: GL_INDEX_ARRAY,
    GL_TEXTURE_COORD_ARRAY_POINTER: GL_TEXTURE_COORD_ARRAY,
    GL_FOG_COORD_ARRAY_POINTER: GL_FOG_COORD_ARRAY,
    GL_EDGE_FLAG_ARRAY_POINTER: GL_EDGE_FLAG_ARRAY,
}


def _address(given: object) -> int:
    """Return the address of a pointer argument, or 0 for a Python object that has no C address."""
    if isinstance(given, np.ndarray):
        return given.ctypes.data
    if isinstance(given, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return ctypes.cast(given, ctypes.c_void_p).value or 0
    if isinstance(given, ctypes.c_void_p):
        return given.value or 0
    return given if isinstance(given, int) else 0


@entry
def glGetPointerv(driver: Driver, pname: int, params: Array = None) -> Result:
    """An address that the program has given to GL."""
    state = driver.state
    given = {
        GL_DEBUG_CALLBACK_FUNCTION: driver.debug.given_callback,
        GL_DEBUG_CALLBACK_USER_PARAM: driver.debug.user_parameter,
        GL_SELECTION_BUFFER_POINTER: state.selection.buffer,
        GL_FEEDBACK_BUFFER_POINTER: state.feedback.buffer,
    }
    for name, array in _ARRAYS.items():
        given[name] = state.vertex_array.pointer(array_key(state, array)).data
    choice("pname", pname, given)
    queryable(state, pname)
    return answer(_address(given[pname]), np.dtype(np.uintp).str[1:], params)
