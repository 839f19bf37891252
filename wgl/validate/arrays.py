"""Vertex arrays (OpenGL 4.5, section 10.3)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.glsl.limits import MAX_VERTEX_ATTRIBS
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.vertex_arrays import (
    ARRAY_DTYPES,
    MAX_BINDINGS,
    MAX_STRIDE,
    PACKED_TYPES,
    TEN_BIT_TYPES,
    Format,
    VertexArray,
    element_bytes,
)
from wgl.state.profiles import Profile
from wgl.validate.rules import check, choice, existing, not_negative, within


class Accepted(NamedTuple):
    sizes: tuple[int, ...]
    types: tuple[int, ...]


_INTEGERS = (GL_BYTE, GL_UNSIGNED_BYTE, GL_SHORT, GL_UNSIGNED_SHORT, GL_INT, GL_UNSIGNED_INT)
_FLOATS = (GL_HALF_FLOAT, GL_FLOAT, GL_DOUBLE)
_COORDINATES = (GL_SHORT, GL_INT, *_FLOATS, *TEN_BIT_TYPES)
_COLORS = Accepted((3, 4, GL_BGRA), (*_INTEGERS, *_FLOATS, *TEN_BIT_TYPES))
# The sizes and types that each fixed-function array accepts (table 10.3).
ARRAYS = {
    GL_VERTEX_ARRAY: Accepted((2, 3, 4), _COORDINATES),
    GL_NORMAL_ARRAY: Accepted((3,), (GL_BYTE, *_COORDINATES)),
    GL_COLOR_ARRAY: _COLORS,
    GL_SECONDARY_COLOR_ARRAY: _COLORS,
    GL_INDEX_ARRAY: Accepted((1,), (GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE)),
    GL_FOG_COORD_ARRAY: Accepted((1,), _FLOATS),
    GL_TEXTURE_COORD_ARRAY: Accepted((1, 2, 3, 4), _COORDINATES),
    GL_EDGE_FLAG_ARRAY: Accepted((1,), (GL_UNSIGNED_BYTE,)),
}
_NORMALISED_ARRAYS = (GL_NORMAL_ARRAY, GL_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY)
_GENERIC = Accepted((1, 2, 3, 4, GL_BGRA), tuple(ARRAY_DTYPES))
_GENERIC_INTEGERS = Accepted((1, 2, 3, 4), _INTEGERS)
_GENERIC_DOUBLES = Accepted((1, 2, 3, 4), (GL_DOUBLE,))


def array_key(state: State, array: int) -> tuple[int, int]:
    return array, state.values[GL_CLIENT_ACTIVE_TEXTURE] - GL_TEXTURE0 if array == GL_TEXTURE_COORD_ARRAY else 0


def attribute_index(index: int, parameter: str = "index") -> None:
    within(parameter, index, MAX_VERTEX_ATTRIBS - 1, "GL_MAX_VERTEX_ATTRIBS")


def binding_index(index: int, parameter: str = "bindingindex") -> None:
    within(parameter, index, MAX_BINDINGS - 1, "GL_MAX_VERTEX_ATTRIB_BINDINGS")


def _has_default_vertex_array(profile: Profile) -> None:
    if profile.name == "core":
        raise invalid_operation(f"{profile.title} has no default vertex array; bind one with glBindVertexArray")


def bound(state: State) -> VertexArray:
    if not state.vertex_array.name:
        check(state, _has_default_vertex_array)
    return state.vertex_array


def _has_default_bindings(profile: Profile) -> None:
    if profile.name != "compatibility":
        raise invalid_operation(f"in {profile.title} this call needs a vertex array; bind one with glBindVertexArray")


def bound_object(state: State) -> VertexArray:
    """Return the bound vertex array, for the calls that ES refuses on its default one (ES 3.1, sections 10.3, 10.5)."""
    if not state.vertex_array.name:
        check(state, _has_default_bindings)
    return state.vertex_array


def named(state: State, name: int) -> VertexArray:
    if name:
        return existing(state.vertex_arrays, name)
    check(state, _has_default_vertex_array)
    return state.default_vertex_array


@cache
def _format(accepted: Accepted, size: int, type: int, is_normalised: bool, is_integer: bool = False) -> Format:
    choice("type", type, accepted.types)
    if size not in accepted.sizes:
        sizes = ", ".join(enum_name(each) if each > 4 else str(each) for each in accepted.sizes)
        raise invalid_value(f"size {size} must be one of ({sizes})")
    if size == GL_BGRA:
        choice("with size GL_BGRA, type", type, (GL_UNSIGNED_BYTE, *TEN_BIT_TYPES), GL_INVALID_OPERATION)
        if not is_normalised:
            raise invalid_operation("size is GL_BGRA, so normalized must be GL_TRUE")
        return Format(4, type, is_normalised, is_bgra=True)
    packed_size = 4 if type in TEN_BIT_TYPES else 3
    if type in PACKED_TYPES and size != packed_size and len(accepted.sizes) > 1:  # glNormalPointer has no size
        raise invalid_operation(f"size is {size}, but {enum_name(type)} holds {packed_size} components")
    return Format(size, type, is_normalised, is_integer)


@cache
def legacy_format(array: int, size: int, type: int) -> tuple[Format, int]:
    """Return the format, and the bytes of an element."""
    format = _format(ARRAYS[array], size, type, array in _NORMALISED_ARRAYS)
    return format, element_bytes(format.size, type)


def _in_profile(profile: Profile, size: int, type: int) -> None:
    if profile.is_es and type in (GL_DOUBLE, GL_UNSIGNED_INT_10F_11F_11F_REV):
        raise invalid_enum(f"type {enum_name(type)} is not in {profile.title}")
    if profile.is_es and size == GL_BGRA:
        raise invalid_value(f"size GL_BGRA is not in {profile.title}")


def generic_format(state: State, size: int, type: int, is_normalised: bool, is_integer: bool) -> Format:
    if state.profile.is_es or state.also_checked:
        check(state, _in_profile, size, type)
    return _format(_GENERIC_INTEGERS if is_integer else _GENERIC, size, type, is_normalised, is_integer)


def long_format(size: int, type: int) -> Format:
    return _format(_GENERIC_DOUBLES, size, type, is_normalised=False, is_integer=True)


def _stride_within_limit(profile: Profile, stride: int) -> None:
    if profile.version >= ((3, 1) if profile.is_es else (4, 4)):
        within("stride", stride, MAX_STRIDE, "GL_MAX_VERTEX_ATTRIB_STRIDE")


def stride(state: State, stride: int) -> None:
    if not 0 <= stride <= MAX_STRIDE:
        not_negative(stride=stride)
        check(state, _stride_within_limit, stride)


def array_bytes(data: Array, type: int, parameter: str) -> np.ndarray:
    """Return a client array's bytes. Unless they needed converting, they are a view that sees the caller's changes."""
    dtype = np.dtype(ARRAY_DTYPES[type])
    if type == GL_INT_2_10_10_10_REV and getattr(data, "dtype", None) == np.int32:
        dtype = np.dtype(np.int32)
    return hostmemory.flat_bytes(hostmemory.as_elements(data, dtype, parameter, enum_name(type)), dtype)


def source(state: State, type: int, pointer: Array) -> tuple[BufferObject | None, np.ndarray | int]:
    """Return the buffer (None for client memory), and the offset, address or bytes, for an ArrayPointer."""
    buffer = state.buffer_bindings.get(GL_ARRAY_BUFFER)
    offset = pointer if pointer.__class__ is int else hostmemory.offset_of(pointer)
    if state.vertex_array.name and not buffer and offset != 0:  # section 10.3.9
        raise invalid_operation(
            f"vertex array {state.vertex_array.name} is bound, and only the default one takes client memory; "
            "bind a buffer to GL_ARRAY_BUFFER"
        )
    if offset is None:
        if buffer:
            raise invalid_operation(f"{buffer} is bound to GL_ARRAY_BUFFER, so pointer must be an offset into it")
        return None, array_bytes(pointer, type, "pointer")
    if not 0 <= offset < 1 << 63:
        raise invalid_value(f"pointer {offset} is neither an offset nor an address")
    return buffer, offset
