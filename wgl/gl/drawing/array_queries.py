"""Queries of vertex arrays and current attributes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_enum, invalid_operation
from wgl.gl.entry import entry
from wgl.gl.results import answer, indexable
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state import current
from wgl.state.context import State
from wgl.state.objects.buffers import GENERIC, ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import MAX_BINDINGS, MAX_RELATIVE_OFFSET, MAX_STRIDE, VertexArray
from wgl.state.profiles import Profile
from wgl.validate import arrays as validate
from wgl.validate.rules import check, choice, queryable

_POINTER = np.dtype(np.uintp).str[1:]
# For each built-in array, the names of its size, type, stride and buffer.
_ARRAY_NAMES = {
    GL_VERTEX_ARRAY: (
        GL_VERTEX_ARRAY_SIZE,
        GL_VERTEX_ARRAY_TYPE,
        GL_VERTEX_ARRAY_STRIDE,
        GL_VERTEX_ARRAY_BUFFER_BINDING,
    ),
    GL_NORMAL_ARRAY: (None, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE, GL_NORMAL_ARRAY_BUFFER_BINDING),
    GL_COLOR_ARRAY: (GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, GL_COLOR_ARRAY_STRIDE, GL_COLOR_ARRAY_BUFFER_BINDING),
    GL_SECONDARY_COLOR_ARRAY: (
        GL_SECONDARY_COLOR_ARRAY_SIZE,
        GL_SECONDARY_COLOR_ARRAY_TYPE,
        GL_SECONDARY_COLOR_ARRAY_STRIDE,
        GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
    ),
    GL_INDEX_ARRAY: (None, GL_INDEX_ARRAY_TYPE, GL_INDEX_ARRAY_STRIDE, GL_INDEX_ARRAY_BUFFER_BINDING),
    GL_FOG_COORD_ARRAY: (None, GL_FOG_COORD_ARRAY_TYPE, GL_FOG_COORD_ARRAY_STRIDE, GL_FOG_COORD_ARRAY_BUFFER_BINDING),
    GL_TEXTURE_COORD_ARRAY: (
        GL_TEXTURE_COORD_ARRAY_SIZE,
        GL_TEXTURE_COORD_ARRAY_TYPE,
        GL_TEXTURE_COORD_ARRAY_STRIDE,
        GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING,
    ),
    GL_EDGE_FLAG_ARRAY: (None, None, GL_EDGE_FLAG_ARRAY_STRIDE, GL_EDGE_FLAG_ARRAY_BUFFER_BINDING),
}
BINDING_PARAMETERS = (
    GL_VERTEX_BINDING_BUFFER,
    GL_VERTEX_BINDING_OFFSET,
    GL_VERTEX_BINDING_STRIDE,
    GL_VERTEX_BINDING_DIVISOR,
)


def _name_of(buffer: BufferObject | None) -> int:
    return buffer.name if buffer else 0


def _address(data: np.ndarray | int) -> int:
    return data if isinstance(data, int) else data.ctypes.data


def _size(pointer: ArrayPointer) -> int:
    return GL_BGRA if pointer.is_bgra else pointer.size


def _of_array(array: int, position: int, state: State) -> int:
    pointer = state.vertex_array.pointer(validate.array_key(state, array))
    return (_size(pointer), pointer.type, pointer.stride, _name_of(pointer.buffer))[position]


def _refuse_current(state: State) -> int:
    raise invalid_enum("pname GL_CURRENT_VERTEX_ATTRIB is for glGetVertexAttrib")


# The glGet values that are computed from the vertex array state.
DERIVED: dict[int, Callable[[State], object]] = {
    GL_MAX_VERTEX_ATTRIB_BINDINGS: lambda state: MAX_BINDINGS,
    GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: lambda state: MAX_RELATIVE_OFFSET,
    GL_MAX_VERTEX_ATTRIB_STRIDE: lambda state: MAX_STRIDE,
    GL_CURRENT_VERTEX_ATTRIB: _refuse_current,
    **{
        pname: partial(_of_array, array, position)
        for array, pnames in _ARRAY_NAMES.items()
        for position, pname in enumerate(pnames)
        if pname
    },
}


def binding_parameter(arrays: VertexArray, pname: int, index: int) -> int:
    """Return one of BINDING_PARAMETERS, for glGetIntegeri_v."""
    validate.binding_index(index, "index")
    binding = arrays.binding(index)
    return {
        GL_VERTEX_BINDING_BUFFER: _name_of(binding.buffer),
        GL_VERTEX_BINDING_OFFSET: _address(binding.data),
        GL_VERTEX_BINDING_STRIDE: binding.step,
        GL_VERTEX_BINDING_DIVISOR: binding.divisor,
    }[pname]


def _attribute_parameter(arrays: VertexArray, pname: int, index: int) -> int:
    validate.attribute_index(index)
    pointer, attribute = arrays.pointer((GENERIC, index)), arrays.attribute(index)
    values = {
        GL_VERTEX_ATTRIB_ARRAY_ENABLED: (GENERIC, index) in arrays.enabled,
        GL_VERTEX_ATTRIB_ARRAY_SIZE: _size(pointer),
        GL_VERTEX_ATTRIB_ARRAY_TYPE: pointer.type,
        GL_VERTEX_ATTRIB_ARRAY_STRIDE: pointer.stride,
        GL_VERTEX_ATTRIB_ARRAY_NORMALIZED: pointer.is_normalised,
        GL_VERTEX_ATTRIB_ARRAY_INTEGER: pointer.is_integer and not pointer.is_long,
        GL_VERTEX_ATTRIB_ARRAY_LONG: pointer.is_long,
        GL_VERTEX_ATTRIB_ARRAY_DIVISOR: pointer.divisor,
        GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING: _name_of(pointer.buffer),
        GL_VERTEX_ATTRIB_BINDING: attribute.binding,
        GL_VERTEX_ATTRIB_RELATIVE_OFFSET: attribute.relative_offset,
    }
    choice("pname", pname, values)
    return values[pname]


def _first_has_a_value(profile: Profile) -> None:
    if profile.name == "compatibility":
        raise invalid_operation(f"index 0 is the position in {profile.title}, which has no current value")


@entry("glGetVertexAttrib{f,d,i,Ii,Iui,Ld}v")
def glGetVertexAttrib(driver: Driver, index: int, pname: int, params: Array = None, *, dtype: str, call: str) -> Result:
    """A generic attribute's current value, or a parameter of its array."""
    state = driver.state
    if pname in (GL_VERTEX_ATTRIB_BINDING, GL_VERTEX_ATTRIB_RELATIVE_OFFSET, GL_VERTEX_ATTRIB_ARRAY_LONG):
        queryable(state, pname)
    if pname != GL_CURRENT_VERTEX_ATTRIB:
        return indexable(answer(_attribute_parameter(state.vertex_array, pname, index), dtype, params))
    validate.attribute_index(index)
    if index == 0:
        check(state, _first_has_a_value)
    if call == "glGetVertexAttribLdv":
        halves = state.current[index] + state.current[current.UPPER + index]
        return answer(np.frombuffer(halves, dtype).tolist(), dtype, params)
    if call.startswith("glGetVertexAttribI"):
        return answer(np.frombuffer(state.current[index], dtype).tolist(), dtype, params)
    return answer(current.unpack(state.current[index]), dtype, params)


@entry
def glGetVertexAttribPointerv(driver: Driver, index: int, pname: int, pointer: Array = None) -> Result:
    """The address of a generic attribute's array, or its offset in its buffer."""
    validate.attribute_index(index)
    choice("pname", pname, (GL_VERTEX_ATTRIB_ARRAY_POINTER,))
    arrays = driver.state.vertex_array
    given = arrays.attribute(index).pointer
    return answer(_address(arrays.binding(index).data) if given is None else given, _POINTER, pointer)


@entry(find=validate.named)
def glGetVertexArrayiv(driver: Driver, vaobj: VertexArray, pname: int, param: Array = None) -> Result:
    """The name of a vertex array's element buffer."""
    choice("pname", pname, (GL_ELEMENT_ARRAY_BUFFER_BINDING,))
    return answer(_name_of(vaobj.element_buffer), "i4", param)


@entry(find=validate.named)
def glGetVertexArrayIndexediv(
    driver: Driver, vaobj: VertexArray, index: int, pname: int, param: Array = None
) -> Result:
    """A parameter of an attribute or a binding of a named vertex array."""
    parameter = binding_parameter if pname in BINDING_PARAMETERS else _attribute_parameter
    return answer(parameter(vaobj, pname, index), "i4", param)


@entry(find=validate.named)
def glGetVertexArrayIndexed64iv(
    driver: Driver, vaobj: VertexArray, index: int, pname: int, param: Array = None
) -> Result:
    """The offset of a binding of a named vertex array."""
    choice("pname", pname, (GL_VERTEX_BINDING_OFFSET,))
    return answer(binding_parameter(vaobj, pname, index), "i8", param)
