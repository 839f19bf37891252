"""The contents of buffer objects."""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.formats.internal import SIZED_FORMATS
from wgl.gl.entry import entry
from wgl.gl.results import answer, as_size
from wgl.host import hostmemory
from wgl.host.kinds import Array, Int, Result
from wgl.host.pointers import FromC, memory_at
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.pixels.buffer_clears import clear_buffer
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.validate import buffers as validate
from wgl.validate import formats, memory
from wgl.validate.rules import choice, existing, listed

_ACCESS = {
    GL_READ_ONLY: GL_MAP_READ_BIT,
    GL_WRITE_ONLY: GL_MAP_WRITE_BIT,
    GL_READ_WRITE: GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
}


def _named(state: State, name: int) -> BufferObject:
    return existing(state.buffers, name)


def _bytes_of(data: Array, size: int | None) -> memoryview:
    """The first `size` bytes of the data; all of them if `size` is None."""
    if size is not None and (address := hostmemory.address_of(data)) is not None:
        return memory_at(address, size, "data")
    if isinstance(data, list | tuple):
        raise TypeError("data is a list, which has no layout in bytes; pass an array with a dtype")
    array = hostmemory.flat_bytes(hostmemory.as_array(data, "data"))
    if size is not None and len(array) < size:
        raise invalid_operation(f"data has {len(array)} bytes, and size is {size}")
    return array[:size].data


@entry("glBufferData", find=validate.bound, loose=["size", "usage"], fast_path=True)
@entry("glNamedBufferData", find=_named, loose=["size", "usage"], fast_path=True)
def glBufferData(driver: Driver, buffer: BufferObject, size: Array, data: Array, usage: Int | None = None) -> None:
    """Give a buffer new storage. The size may be left out."""
    contents: memoryview | None
    if usage is None:  # (data, usage)
        size, data, usage = None, size, data
    if size is None:
        contents = _bytes_of(data, None)
        size = len(contents)
    else:
        size = as_size(size, "size", "GLsizeiptr")
        contents = None if hostmemory.offset_of(data) == 0 else _bytes_of(data, size)
    choice("usage", usage := as_size(usage, "usage", "GLenum"), validate.USAGES)
    validate.mutable(buffer)
    buffers.define(driver, buffer, size, contents, usage)


@entry("glBufferStorage", find=validate.bound)
@entry("glNamedBufferStorage", find=_named)
def glBufferStorage(driver: Driver, buffer: BufferObject, size: int, data: Array, flags: int) -> None:
    """Give a buffer immutable storage, with flags that say how it may be used."""
    validate.storage(buffer, size, flags)
    contents = None if hostmemory.offset_of(data) == 0 else _bytes_of(data, size)
    buffers.define(driver, buffer, size, contents, GL_DYNAMIC_DRAW)
    buffer.storage_flags, buffer.is_immutable = flags, True


@entry("glBufferSubData", find=validate.bound, loose=["size"], fast_path=True)
@entry("glNamedBufferSubData", find=_named, loose=["size"], fast_path=True)
def glBufferSubData(driver: Driver, buffer: BufferObject, offset: int, size: Array, data: Array = None) -> None:
    """Replace part of a buffer's contents. The size may be left out."""
    if type(size) is not int or size < 0:
        if data is None and hostmemory.offset_of(size) is None:  # (offset, data)
            size, data = None, size
        if size is None:
            data = _bytes_of(data, None)
            size = len(data)
        size = as_size(size, "size", "GLsizeiptr")
    validate.sub_data(buffer, offset, size)
    contents = memory_at(data.value or 0, size, "data") if type(data) is FromC else _bytes_of(data, size)
    if size and buffer.store:
        buffer.store.write(driver.gpu, offset, contents)
        driver.state.touch(buffer)


@entry("glClearBufferSubData", find=validate.bound)
@entry("glClearNamedBufferSubData", find=_named)
def glClearBufferSubData(
    driver: Driver,
    buffer: BufferObject,
    internalformat: int,
    offset: int,
    size: int,
    format: int,
    type: int,
    data: Array,
) -> None:
    """Fill part of a buffer with one value, converted to an internal format, or with zeros."""
    state = driver.state
    listed(state, "buffer_formats", "internalformat", internalformat)
    held = SIZED_FORMATS[internalformat]
    validate.writable_range(buffer, offset, size)
    client = formats.clear_value_format(state, format, type, held)
    texel_bytes = sum(held.encoding.bits) // 8
    if offset % texel_bytes or size % texel_bytes:
        raise invalid_value(f"offset {offset} and size {size} must be multiples of {texel_bytes}, the size of {held}")
    pixel = memory.single_pixel(data, client) if hostmemory.offset_of(data) != 0 else None
    clear_buffer(driver, buffer, offset, size, held, pixel)


@entry("glClearBufferData", find=validate.bound)
@entry("glClearNamedBufferData", find=_named)
def glClearBufferData(
    driver: Driver, buffer: BufferObject, internalformat: int, format: int, type: int, data: Array
) -> None:
    """Fill a buffer with one value, converted to an internal format, or with zeros."""
    glClearBufferSubData(driver, buffer, internalformat, 0, buffer.size, format, type, data)


@entry("glGetBufferSubData", find=validate.bound)
@entry("glGetNamedBufferSubData", find=_named)
def glGetBufferSubData(driver: Driver, buffer: BufferObject, offset: int, size: int, data: Array = None) -> Result:
    """Read part of a buffer: into `data`, or else as a new array of bytes."""
    validate.accessible(buffer, offset, size)
    if data is None:
        return buffers.read(driver, buffer, offset, size)
    room = hostmemory.output_bytes(data, size, "data")
    room[:] = buffers.read(driver, buffer, offset, size)
    return data


@entry("glMapBufferRange", find=validate.bound, fast_path=True)
@entry("glMapNamedBufferRange", find=_named, fast_path=True)
def glMapBufferRange(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> int:
    """Map part of a buffer, and return its address."""
    validate.mappable(buffer, offset, length, access)
    return buffers.map_range(driver, buffer, offset, length, access)


@entry("glMapBuffer", find=validate.bound, fast_path=True)
@entry("glMapNamedBuffer", find=_named, fast_path=True)
def glMapBuffer(driver: Driver, buffer: BufferObject, access: int) -> int:
    """Map a whole buffer, and return its address."""
    choice("access", access, _ACCESS)
    return glMapBufferRange(driver, buffer, 0, buffer.size, _ACCESS[access])


@entry("glUnmapBuffer", find=validate.bound, fast_path=True)
@entry("glUnmapNamedBuffer", find=_named, fast_path=True)
def glUnmapBuffer(driver: Driver, buffer: BufferObject) -> bool:
    """End a buffer's mapping."""
    buffers.unmap(driver, buffer, validate.mapped(buffer))
    return True


@entry("glFlushMappedBufferRange", find=validate.bound, fast_path=True)
@entry("glFlushMappedNamedBufferRange", find=_named, fast_path=True)
def glFlushMappedBufferRange(driver: Driver, buffer: BufferObject, offset: int, length: int) -> None:
    """Make the program's writes to part of a mapping visible to GL."""
    mapping = validate.mapped(buffer)
    if not mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT:
        raise invalid_operation(f"{buffer} was mapped without GL_MAP_FLUSH_EXPLICIT_BIT")
    validate.byte_range(offset, length, mapping.length, "the mapped range")
    buffers.flush_mapped_range(driver, buffer, mapping, offset, length)


def _parameter(buffer: BufferObject, pname: int) -> int:
    mapping = buffer.mapping
    access = mapping.access if mapping else 0
    values = {
        GL_BUFFER_SIZE: buffer.size,
        GL_BUFFER_USAGE: buffer.usage,
        GL_BUFFER_MAPPED: mapping is not None,
        GL_BUFFER_ACCESS: next(
            (name for name, bits in _ACCESS.items() if bits == access & _ACCESS[GL_READ_WRITE]), GL_READ_WRITE
        ),
        GL_BUFFER_ACCESS_FLAGS: access,
        GL_BUFFER_MAP_OFFSET: mapping.offset if mapping else 0,
        GL_BUFFER_MAP_LENGTH: mapping.length if mapping else 0,
        GL_BUFFER_IMMUTABLE_STORAGE: buffer.is_immutable,
        GL_BUFFER_STORAGE_FLAGS: buffer.storage_flags if buffer.is_defined else 0,
    }
    choice("pname", pname, values)
    return values[pname]


@entry("glGetBufferPointerv", find=validate.bound)
@entry("glGetNamedBufferPointerv", find=_named)
def glGetBufferPointerv(driver: Driver, buffer: BufferObject, pname: int, params: Array = None) -> Result:
    """The address at which a buffer is mapped."""
    choice("pname", pname, (GL_BUFFER_MAP_POINTER,))
    return answer(int(buffer.mapping or 0), np.dtype(np.uintp).str[1:], params)


@entry("glGetBufferParameter{i,i64}v", find=validate.bound)
@entry("glGetNamedBufferParameter{i,i64}v", find=_named)
def glGetBufferParameter(
    driver: Driver, buffer: BufferObject, pname: int, params: Array = None, *, dtype: str
) -> Result:
    """A buffer's size or usage, or how it is mapped."""
    return answer(_parameter(buffer, pname), dtype, params)


def _copy(driver: Driver, source: BufferObject, target: BufferObject, start: int, offset: int, size: int) -> None:
    validate.accessible(source, start, size)
    validate.accessible(target, offset, size)
    if source is target and abs(start - offset) < size:
        raise invalid_value(f"the {size} bytes at {start} and at {offset} of {source} overlap")
    buffers.copy(driver, source, start, target, offset, size)


@entry
def glCopyBufferSubData(driver: Driver, read: int, write: int, start: int, offset: int, size: int) -> None:
    """Copy bytes between the buffers bound to two targets."""
    _copy(driver, validate.bound(driver.state, read), validate.bound(driver.state, write), start, offset, size)


@entry
def glCopyNamedBufferSubData(driver: Driver, read: int, write: int, start: int, offset: int, size: int) -> None:
    """Copy bytes between two named buffers."""
    _copy(driver, _named(driver.state, read), _named(driver.state, write), start, offset, size)
