"""Where a shader's attributes come from: an array, or the current value."""

from collections.abc import Sequence
from functools import cache

from wgl.enums import *
from wgl.errors import enum_name
from wgl.state.objects.buffers import GENERIC, GENERIC_UPPER, ArrayPointer
from wgl.state.objects.vertex_arrays import BUILT_IN_ARRAYS, VertexArray

Key = tuple[int, int]  # identifies an array, as in VertexArray

POSITION, FIRST_GENERIC = (GL_VERTEX_ARRAY, 0), (GENERIC, 0)
EDGE_FLAG = (GL_EDGE_FLAG_ARRAY, 0)


def key_of(source: int | str, is_upper: bool = False) -> Key:
    """Return the key of an Attribute's source. Generic attribute 0 is the same as the position."""
    if is_upper:
        return GENERIC_UPPER, int(source)
    return BUILT_IN_ARRAYS[source] if isinstance(source, str) else (GENERIC, source) if source else POSITION


@cache
def describe(key: Key) -> str:
    return f"the array of attribute {key[1]}" if key[0] in (GENERIC, GENERIC_UPPER) else enum_name(key[0])


def array_key(arrays: VertexArray, key: Key) -> Key:
    return FIRST_GENERIC if key == POSITION and FIRST_GENERIC in arrays.enabled else key


def pointers_for(arrays: VertexArray, keys: Sequence[Key]) -> list[ArrayPointer | None]:
    """Return the pointer of each array, or None for an array that is not enabled."""
    enabled = arrays.enabled
    if FIRST_GENERIC in enabled:
        keys = [FIRST_GENERIC if key == POSITION else key for key in keys]
    return [_as_read(arrays.pointer(key)) if key in enabled else _upper_half(arrays, key) for key in keys]


def _as_read(pointer: ArrayPointer) -> ArrayPointer:
    """WebGPU has no attributes of doubles, so the first two are read as their words."""
    return pointer._replace(size=min(2 * pointer.size, 4), type=GL_UNSIGNED_INT) if pointer.is_long else pointer


def _upper_half(arrays: VertexArray, key: Key) -> ArrayPointer | None:
    """Return the array of the third and fourth doubles, if the key asks for those and an enabled array has them."""
    if key[0] != GENERIC_UPPER or (GENERIC, key[1]) not in arrays.enabled:
        return None
    whole = arrays.pointer((GENERIC, key[1]))
    if not whole.is_long or whole.size <= 2:
        return None
    # A null client pointer stays null, so that the draw is refused.
    data = whole.data[16:] if not isinstance(whole.data, int) else whole.data + 16 * bool(whole.buffer or whole.data)
    return _as_read(whole._replace(size=whole.size - 2, data=data))
