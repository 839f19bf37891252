"""Where a shader's attributes come from: an array, or the current value."""

from collections.abc import Callable, Sequence

from wgl.enums import *
from wgl.errors import enum_name
from wgl.state.arrays import VertexArray
from wgl.state.buffers import GENERIC, ArrayPointer
from wgl.state.context import State
from wgl.state.units import COORDINATE_SETS

Key = tuple[int, int]  # of VertexArray
Reader = Callable[[], Sequence[float]]

POSITION, FIRST_GENERIC = (GL_VERTEX_ARRAY, 0), (GENERIC, 0)
EDGE_FLAG = (GL_EDGE_FLAG_ARRAY, 0)
_BUILT_IN = {
    "gl_Vertex": POSITION,
    "gl_Normal": (GL_NORMAL_ARRAY, 0),
    "gl_Color": (GL_COLOR_ARRAY, 0),
    "gl_SecondaryColor": (GL_SECONDARY_COLOR_ARRAY, 0),
    "gl_FogCoord": (GL_FOG_COORD_ARRAY, 0),
    "gl_EdgeFlag": EDGE_FLAG,
    **{f"gl_MultiTexCoord{unit}": (GL_TEXTURE_COORD_ARRAY, unit) for unit in range(COORDINATE_SETS)},
}


def key_of(source: int | str) -> Key:
    """Of an Attribute's source. Generic attribute 0 and the position are one."""
    return _BUILT_IN[source] if isinstance(source, str) else (GENERIC, source) if source else POSITION


def describe(key: Key) -> str:
    return f"the array of attribute {key[1]}" if key[0] == GENERIC else enum_name(key[0])


def array_key(arrays: VertexArray, key: Key) -> Key:
    return FIRST_GENERIC if key == POSITION and FIRST_GENERIC in arrays.enabled else key


def pointers_for(arrays: VertexArray, keys: Sequence[Key]) -> list[ArrayPointer | None]:
    """None where the array is not enabled."""
    enabled = arrays.enabled
    if FIRST_GENERIC in enabled:
        keys = [FIRST_GENERIC if key == POSITION else key for key in keys]
    return [arrays.pointer(key) if key in enabled else None for key in keys]


def reader(state: State, key: Key) -> Reader:
    """Gives the attribute's current value, as four numbers."""
    values, (array, index) = state.values, key
    if array == GL_COLOR_ARRAY:
        return lambda: values[GL_CURRENT_COLOR]
    if array == GL_SECONDARY_COLOR_ARRAY:
        return lambda: values[GL_CURRENT_SECONDARY_COLOR]
    if array == GL_NORMAL_ARRAY:
        return lambda: (*values[GL_CURRENT_NORMAL], 1.0)
    if array == GL_TEXTURE_COORD_ARRAY:
        return lambda: values[GL_CURRENT_TEXTURE_COORDS][index]
    if array == GL_FOG_COORD_ARRAY:
        return lambda: (values[GL_CURRENT_FOG_COORD], 0.0, 0.0, 1.0)
    if array == GL_EDGE_FLAG_ARRAY:
        return lambda: (float(values[GL_EDGE_FLAG]), 0.0, 0.0, 1.0)
    return lambda: values[GL_CURRENT_VERTEX_ATTRIB][index]
