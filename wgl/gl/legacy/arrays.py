"""The arrays of the built-in attributes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import MAX_STRIDE, element_bytes
from wgl.state.units import COORDINATE_SETS
from wgl.validate import arrays as validate
from wgl.validate.rules import choice, not_negative, within

_CACHED_POINTERS = 8192


def _array_pointer(
    array: int, size: int, type: int, stride: int, buffer: BufferObject | None, data: np.ndarray | int
) -> ArrayPointer:
    (size, _, is_normalised, _, is_bgra), nbytes = validate.legacy_format(array, size, type)
    return ArrayPointer._make((size, type, stride, buffer, data, stride or nbytes, is_normalised, False, is_bgra, 0))


_client_pointer = lru_cache(_CACHED_POINTERS)(_array_pointer)


def _pointer(driver: Driver, array: int, size: int, type: int, stride: int, pointer: Array) -> None:
    state = driver.state
    arrays, buffer = state.vertex_array, state.buffer_bindings.get(GL_ARRAY_BUFFER)
    is_address = pointer.__class__ is int and 0 < pointer < 1 << 63 and not (buffer or arrays.name)
    if is_address and 0 <= stride <= MAX_STRIDE:
        # C programs repeat their addresses.
        given = _client_pointer(array, size, type, stride, None, pointer)  # type: ignore[arg-type]
    else:
        validate.legacy_format(array, size, type)
        validate.stride(state, stride)
        given = _array_pointer(array, size, type, stride, *validate.source(state, type, pointer))
    key = validate.array_key(state, array)
    old = arrays.pointers.get(key)
    # A client array from Python always counts as new.
    if old is not given and not (old and old.data.__class__ is given.data.__class__ is int and old == given):
        arrays.pointers[key] = given
        state.touch(arrays)


@entry(fast_path=True)
def glVertexPointer(driver: Driver, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' positions are."""
    _pointer(driver, GL_VERTEX_ARRAY, size, type, stride, pointer)


@entry(fast_path=True)
def glColorPointer(driver: Driver, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' colours are."""
    _pointer(driver, GL_COLOR_ARRAY, size, type, stride, pointer)


@entry(fast_path=True)
def glTexCoordPointer(driver: Driver, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' texture coordinates are."""
    _pointer(driver, GL_TEXTURE_COORD_ARRAY, size, type, stride, pointer)


@entry(fast_path=True)
def glNormalPointer(driver: Driver, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' normals are."""
    _pointer(driver, GL_NORMAL_ARRAY, 3, type, stride, pointer)


@entry(fast_path=True)
def glSecondaryColorPointer(driver: Driver, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' secondary colours are."""
    _pointer(driver, GL_SECONDARY_COLOR_ARRAY, size, type, stride, pointer)


@entry
def glFogCoordPointer(driver: Driver, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' fog coordinates are."""
    _pointer(driver, GL_FOG_COORD_ARRAY, 1, type, stride, pointer)


@entry
def glIndexPointer(driver: Driver, type: int, stride: int, pointer: Array) -> None:
    """Say where the vertices' colour indices are. Only glArrayElement reads them, as wgl has no colour-index mode."""
    _pointer(driver, GL_INDEX_ARRAY, 1, type, stride, pointer)


@entry
def glEdgeFlagPointer(driver: Driver, stride: int, pointer: Array) -> None:
    """Say where the vertices' edge flags are."""
    _pointer(driver, GL_EDGE_FLAG_ARRAY, 1, GL_UNSIGNED_BYTE, stride, pointer)


@entry("glVertexPointerEXT", given={"array": GL_VERTEX_ARRAY})
@entry("glColorPointerEXT", given={"array": GL_COLOR_ARRAY})
@entry("glTexCoordPointerEXT", given={"array": GL_TEXTURE_COORD_ARRAY})
def glPointerEXT(driver: Driver, size: int, type: int, stride: int, count: int, pointer: Array, *, array: int) -> None:
    """Say where an array is. The count is a hint of how many elements will not change."""
    not_negative(count=count)
    _pointer(driver, array, size, type, stride, pointer)


@entry("glNormalPointerEXT", given={"array": GL_NORMAL_ARRAY})
@entry("glIndexPointerEXT", given={"array": GL_INDEX_ARRAY})
def glNormalPointerEXT(driver: Driver, type: int, stride: int, count: int, pointer: Array, *, array: int) -> None:
    """Say where an array is. The count is a hint of how many elements will not change."""
    glPointerEXT(driver, 3 if array == GL_NORMAL_ARRAY else 1, type, stride, count, pointer, array=array)


@entry
def glEdgeFlagPointerEXT(driver: Driver, stride: int, count: int, pointer: Array) -> None:
    """Say where the edge flags are. The count is a hint of how many will not change."""
    glPointerEXT(driver, 1, GL_UNSIGNED_BYTE, stride, count, pointer, array=GL_EDGE_FLAG_ARRAY)


@entry(fast_path=True)
def glEnableClientState(driver: Driver, array: int) -> None:
    """Take an attribute from its array."""
    choice("array", array, validate.ARRAYS)
    driver.state.set_array_enabled(driver.state.vertex_array, validate.array_key(driver.state, array), True)


@entry(fast_path=True)
def glDisableClientState(driver: Driver, array: int) -> None:
    """Take an attribute from its current value."""
    choice("array", array, validate.ARRAYS)
    driver.state.set_array_enabled(driver.state.vertex_array, validate.array_key(driver.state, array), False)


@entry(fast_path=True)
def glClientActiveTexture(driver: Driver, texture: int) -> None:
    """Choose the unit whose coordinate array later calls act on."""
    within("texture unit", texture - GL_TEXTURE0, COORDINATE_SETS - 1, "GL_MAX_TEXTURE_COORDS", GL_INVALID_ENUM)
    driver.state.set(GL_CLIENT_ACTIVE_TEXTURE, texture)


@entry(fast_path=True)
def glLockArraysEXT(driver: Driver, first: int, count: int) -> None:
    """Promise that a range of the arrays will not change. That is only a hint, and draws read the arrays as usual."""
    values = driver.state.values
    if first < 0 or count < 1:
        not_negative(first=first)
        raise invalid_value(f"count {count} is less than 1")
    if values[GL_ARRAY_ELEMENT_LOCK_COUNT_EXT]:
        raise invalid_operation("the arrays are locked already; call glUnlockArraysEXT first")
    values[GL_ARRAY_ELEMENT_LOCK_FIRST_EXT], values[GL_ARRAY_ELEMENT_LOCK_COUNT_EXT] = first, count


@entry(fast_path=True)
def glUnlockArraysEXT(driver: Driver) -> None:
    """End the promise of glLockArraysEXT."""
    values = driver.state.values
    if not values[GL_ARRAY_ELEMENT_LOCK_COUNT_EXT]:
        raise invalid_operation("the arrays are not locked")
    values[GL_ARRAY_ELEMENT_LOCK_FIRST_EXT] = values[GL_ARRAY_ELEMENT_LOCK_COUNT_EXT] = 0


class _Interleaving(NamedTuple):
    """How many components of each array a vertex has. They lie in this order."""

    coordinates: int = 0
    color: int = 0
    normal: int = 0
    position: int = 3
    color_type: int = GL_FLOAT


_INTERLEAVINGS = {
    GL_V2F: _Interleaving(position=2),
    GL_V3F: _Interleaving(),
    GL_C4UB_V2F: _Interleaving(color=4, color_type=GL_UNSIGNED_BYTE, position=2),
    GL_C4UB_V3F: _Interleaving(color=4, color_type=GL_UNSIGNED_BYTE),
    GL_C3F_V3F: _Interleaving(color=3),
    GL_N3F_V3F: _Interleaving(normal=3),
    GL_C4F_N3F_V3F: _Interleaving(color=4, normal=3),
    GL_T2F_V3F: _Interleaving(coordinates=2),
    GL_T4F_V4F: _Interleaving(coordinates=4, position=4),
    GL_T2F_C4UB_V3F: _Interleaving(coordinates=2, color=4, color_type=GL_UNSIGNED_BYTE),
    GL_T2F_C3F_V3F: _Interleaving(coordinates=2, color=3),
    GL_T2F_N3F_V3F: _Interleaving(coordinates=2, normal=3),
    GL_T2F_C4F_N3F_V3F: _Interleaving(coordinates=2, color=4, normal=3),
    GL_T4F_C4F_N3F_V4F: _Interleaving(coordinates=4, color=4, normal=3, position=4),
}


@entry
def glInterleavedArrays(driver: Driver, format: int, stride: int, pointer: Array) -> None:
    """Set and enable the arrays that one of the classic vertex layouts has, and disable the others."""
    state = driver.state
    validate.stride(state, stride)
    choice("format", format, _INTERLEAVINGS)
    buffer, data = validate.source(state, GL_FLOAT, pointer)
    layout = _INTERLEAVINGS[format]
    parts = (
        (GL_TEXTURE_COORD_ARRAY, layout.coordinates, GL_FLOAT),
        (GL_COLOR_ARRAY, layout.color, layout.color_type),
        (GL_NORMAL_ARRAY, layout.normal, GL_FLOAT),
        (GL_VERTEX_ARRAY, layout.position, GL_FLOAT),
    )
    stride = stride or sum(element_bytes(size, type) for _, size, type in parts)
    arrays, offset = state.vertex_array, 0
    arrays.enabled -= {validate.array_key(state, array) for array in validate.ARRAYS}
    for array, size, type in parts:
        if size:
            key, start = validate.array_key(state, array), data + offset if isinstance(data, int) else data[offset:]
            is_normalised = validate.legacy_format(array, size, type)[0].is_normalised
            arrays.pointers[key] = ArrayPointer(size, type, stride, buffer, start, stride, is_normalised)
            arrays.enabled.add(key)
            offset += element_bytes(size, type)
    state.touch(arrays)
