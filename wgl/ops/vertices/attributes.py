"""Where a shader's attributes come from: an array, or the current value."""

from collections.abc import Sequence
from functools import cache

from wgl.enums import *
from wgl.errors import enum_name
from wgl.state.objects.buffers import GENERIC, ArrayPointer
from wgl.state.objects.vertex_arrays import BUILT_IN_ARRAYS, VertexArray

Key = tuple[int, int]  # identifies an array, as in VertexArray

POSITION, FIRST_GENERIC = (GL_VERTEX_ARRAY, 0), (GENERIC, 0)
EDGE_FLAG = (GL_EDGE_FLAG_ARRAY, 0)


def key_of(source: int | str) -> Key:
    """Return the key of an Attribute's source. Generic attribute 0 is the same as the position."""
    return BUILT_IN_ARRAYS[source] if isinstance(source, str) else (GENERIC, source) if source else POSITION


@cache
def describe(key: Key) -> str:
    return f"the array of attribute {key[1]}" if key[0] == GENERIC else enum_name(key[0])


def array_key(arrays: VertexArray, key: Key) -> Key:
    return FIRST_GENERIC if key == POSITION and FIRST_GENERIC in arrays.enabled else key


def pointers_for(arrays: VertexArray, keys: Sequence[Key]) -> list[ArrayPointer | None]:
    """Return the pointer of each array, or None for an array that is not enabled."""
    enabled = arrays.enabled
    if FIRST_GENERIC in enabled:
        keys = [FIRST_GENERIC if key == POSITION else key for key in keys]
    return [arrays.pointer(key) if key in enabled else None for key in keys]
