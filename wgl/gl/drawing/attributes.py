"""The arrays of generic attributes: as pointers, and as formats and bindings apart."""

from wgl.enums import *
from wgl.errors import GLError, invalid_operation
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.host.text import is_null
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.buffers import GENERIC, BufferObject
from wgl.state.objects.vertex_arrays import (
    MAX_BINDINGS,
    MAX_RELATIVE_OFFSET,
    Attribute,
    Binding,
    Format,
    VertexArray,
    element_bytes,
)
from wgl.state.profiles import Profile
from wgl.validate import arrays as validate
from wgl.validate.rules import check, existing, not_negative, within


def _pointer(state: State, index: int, format: Format, stride: int, pointer: Array) -> None:
    validate.attribute_index(index)
    validate.stride(state, stride)
    arrays = validate.bound(state)
    buffer, data = validate.source(state, format.type, pointer)
    step = stride or element_bytes(format.size, format.type)
    old = arrays.binding(index)
    attribute = (index, format, 0, stride, data if type(data) is int else None)
    binding = (buffer, data, step, old.divisor)
    if not (type(old.data) is type(data) is int and old == binding and arrays.attributes.get(index) == attribute):
        arrays.attributes[index] = Attribute._make(attribute)
        arrays.set_binding(index, Binding._make(binding))
        state.touch(arrays)


@entry(fast_path=True)
def glVertexAttribPointer(
    driver: Driver, index: int, size: int, type: int, normalized: bool, stride: int, pointer: Array
) -> None:
    """Say where a generic attribute's values are. The shader gets them as floats."""
    format = validate.generic_format(driver.state, size, type, normalized, is_integer=False)
    _pointer(driver.state, index, format, stride, pointer)


@entry(fast_path=True)
def glVertexAttribIPointer(driver: Driver, index: int, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where a generic attribute's values are. The shader gets them as integers."""
    format = validate.generic_format(driver.state, size, type, is_normalised=False, is_integer=True)
    _pointer(driver.state, index, format, stride, pointer)


@entry(fast_path=True)
def glVertexAttribLPointer(driver: Driver, index: int, size: int, type: int, stride: int, pointer: Array) -> None:
    """Say where a generic attribute's values are. The shader gets them as doubles."""
    _pointer(driver.state, index, validate.long_format(size, type), stride, pointer)


@entry(find=validate.named, fast_path=True)
def glEnableVertexArrayAttrib(driver: Driver, vaobj: VertexArray, index: int) -> None:
    """Take a generic attribute of a named vertex array from its array."""
    validate.attribute_index(index)
    driver.state.set_array_enabled(vaobj, (GENERIC, index), True)


@entry(find=validate.named, fast_path=True)
def glDisableVertexArrayAttrib(driver: Driver, vaobj: VertexArray, index: int) -> None:
    """Take a generic attribute of a named vertex array from its current value."""
    validate.attribute_index(index)
    driver.state.set_array_enabled(vaobj, (GENERIC, index), False)


@entry(fast_path=True)
def glEnableVertexAttribArray(driver: Driver, index: int) -> None:
    """Take a generic attribute from its array."""
    glEnableVertexArrayAttrib(driver, driver.state.vertex_array, index)


@entry(fast_path=True)
def glDisableVertexAttribArray(driver: Driver, index: int) -> None:
    """Take a generic attribute from its current value."""
    glDisableVertexArrayAttrib(driver, driver.state.vertex_array, index)


@entry(fast_path=True, in_lists="compiled")
def glVertexAttribDivisor(driver: Driver, index: int, divisor: int) -> None:
    """Step through an attribute's array once every `divisor` instances; with 0, once a vertex."""
    validate.attribute_index(index)
    arrays = driver.state.vertex_array
    arrays.attributes[index] = arrays.attribute(index)._replace(binding=index)
    arrays.set_binding(index, arrays.binding(index)._replace(divisor=divisor))
    driver.state.touch(arrays)


@entry(find=validate.named)
def glVertexArrayElementBuffer(driver: Driver, vaobj: VertexArray, buffer: int) -> None:
    """Set the buffer of indices of a named vertex array."""
    vaobj.element_buffer = existing(driver.state.buffers, buffer) if buffer else None


def _set_format(state: State, arrays: VertexArray, index: int, format: Format, relative_offset: int) -> None:
    validate.attribute_index(index, "attribindex")
    within("relativeoffset", relative_offset, MAX_RELATIVE_OFFSET, "GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET")
    arrays.set_attribute(index, arrays.attribute(index)._replace(format=format, relative_offset=relative_offset))
    state.touch(arrays)


@entry(find=validate.named)
def glVertexArrayAttribFormat(
    driver: Driver, vaobj: VertexArray, attribindex: int, size: int, type: int, normalized: bool, relativeoffset: int
) -> None:
    """Say how an attribute of a named vertex array is stored. The shader gets it as floats."""
    format = validate.generic_format(driver.state, size, type, normalized, is_integer=False)
    _set_format(driver.state, vaobj, attribindex, format, relativeoffset)


@entry(find=validate.named)
def glVertexArrayAttribIFormat(
    driver: Driver, vaobj: VertexArray, attribindex: int, size: int, type: int, relativeoffset: int
) -> None:
    """Say how an attribute of a named vertex array is stored. The shader gets it as integers."""
    format = validate.generic_format(driver.state, size, type, is_normalised=False, is_integer=True)
    _set_format(driver.state, vaobj, attribindex, format, relativeoffset)


@entry(find=validate.named)
def glVertexArrayAttribLFormat(
    driver: Driver, vaobj: VertexArray, attribindex: int, size: int, type: int, relativeoffset: int
) -> None:
    """Say how an attribute of a named vertex array is stored. The shader gets it as doubles."""
    _set_format(driver.state, vaobj, attribindex, validate.long_format(size, type), relativeoffset)


@entry
def glVertexAttribFormat(
    driver: Driver, attribindex: int, size: int, type: int, normalized: bool, relativeoffset: int
) -> None:
    """Say how an attribute is stored. The shader gets it as floats."""
    glVertexArrayAttribFormat(
        driver, validate.bound_object(driver.state), attribindex, size, type, normalized, relativeoffset
    )


@entry
def glVertexAttribIFormat(driver: Driver, attribindex: int, size: int, type: int, relativeoffset: int) -> None:
    """Say how an attribute is stored. The shader gets it as integers."""
    glVertexArrayAttribIFormat(driver, validate.bound_object(driver.state), attribindex, size, type, relativeoffset)


@entry
def glVertexAttribLFormat(driver: Driver, attribindex: int, size: int, type: int, relativeoffset: int) -> None:
    """Say how an attribute is stored. The shader gets it as doubles."""
    glVertexArrayAttribLFormat(driver, validate.bound_object(driver.state), attribindex, size, type, relativeoffset)


@entry(find=validate.named)
def glVertexArrayAttribBinding(driver: Driver, vaobj: VertexArray, attribindex: int, bindingindex: int) -> None:
    """Choose the binding that an attribute of a named vertex array reads."""
    validate.attribute_index(attribindex, "attribindex")
    validate.binding_index(bindingindex)
    vaobj.set_attribute(attribindex, vaobj.attribute(attribindex)._replace(binding=bindingindex))
    driver.state.touch(vaobj)


@entry
def glVertexAttribBinding(driver: Driver, attribindex: int, bindingindex: int) -> None:
    """Choose the binding that an attribute reads."""
    glVertexArrayAttribBinding(driver, validate.bound_object(driver.state), attribindex, bindingindex)


@entry(find=validate.named)
def glVertexArrayBindingDivisor(driver: Driver, vaobj: VertexArray, bindingindex: int, divisor: int) -> None:
    """Step through a binding of a named vertex array once every `divisor` instances; with 0, once a vertex."""
    validate.binding_index(bindingindex)
    vaobj.set_binding(bindingindex, vaobj.binding(bindingindex)._replace(divisor=divisor))
    driver.state.touch(vaobj)


@entry
def glVertexBindingDivisor(driver: Driver, bindingindex: int, divisor: int) -> None:
    """Step through a binding once every `divisor` instances; with 0, once a vertex."""
    glVertexArrayBindingDivisor(driver, validate.bound_object(driver.state), bindingindex, divisor)


def _generated(profile: Profile, state: State, buffer: int) -> None:
    """ES lets glBindBuffer take any name, but not this call."""
    if buffer not in state.buffers and profile.name != "compatibility":
        raise invalid_operation(f"buffer {buffer} was never generated, which {profile.title} requires")


@entry(find=validate.named, fast_path=True)
def glVertexArrayVertexBuffer(
    driver: Driver, vaobj: VertexArray, bindingindex: int, buffer: int, offset: int, stride: int
) -> None:
    """Give a binding of a named vertex array its buffer."""
    state = driver.state
    validate.binding_index(bindingindex)
    not_negative(offset=offset)
    validate.stride(state, stride)
    if buffer and buffer not in state.buffers.objects:
        check(state, _generated, state, buffer)
        state.buffers.objects[buffer] = BufferObject(buffer)
    found = state.buffers.objects.get(buffer)
    vaobj.set_binding(bindingindex, Binding(found, offset if found else 0, stride, vaobj.binding(bindingindex).divisor))
    state.touch(vaobj)


@entry(fast_path=True)
def glBindVertexBuffer(driver: Driver, bindingindex: int, buffer: int, offset: int, stride: int) -> None:
    """Give a binding its buffer."""
    glVertexArrayVertexBuffer(driver, validate.bound_object(driver.state), bindingindex, buffer, offset, stride)


@entry(find=validate.named)
def glVertexArrayVertexBuffers(
    driver: Driver, vaobj: VertexArray, first: int, count: int, buffers: Array, offsets: Array, strides: Array
) -> None:
    """Give consecutive bindings of a named vertex array their buffers. As GL demands, a bad one stops no other."""
    not_negative(count=count)
    if first + count > MAX_BINDINGS:
        raise invalid_operation(
            f"first {first} + count {count} is more than GL_MAX_VERTEX_ATTRIB_BINDINGS ({MAX_BINDINGS})"
        )
    if is_null(buffers):
        rows = [(0, 0, Binding().step)] * count
    else:
        names = hostmemory.read_values(buffers, "u4", count, "buffers")
        starts = hostmemory.read_values(offsets, "i8", count, "offsets")
        rows = list(zip(names, starts, hostmemory.read_values(strides, "i4", count, "strides"), strict=True))
    errors = []
    for index, (buffer, offset, stride) in enumerate(rows, first):
        try:
            if buffer:
                existing(driver.state.buffers, buffer)
            glVertexArrayVertexBuffer(driver, vaobj, index, buffer, offset, stride)
        except GLError as error:
            errors.append(error)
    if errors:
        raise errors[0]


@entry
def glBindVertexBuffers(driver: Driver, first: int, count: int, buffers: Array, offsets: Array, strides: Array) -> None:
    """Give consecutive bindings their buffers. As GL demands, a bad one stops no other."""
    glVertexArrayVertexBuffers(driver, validate.bound_object(driver.state), first, count, buffers, offsets, strides)
