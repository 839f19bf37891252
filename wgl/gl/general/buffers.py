"""The contents of buffer objects."""

from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.gl.entry import define_both, entry
from wgl.gl.results import answer, as_size
from wgl.host import hostmemory
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.buffers import BufferObject
from wgl.state.context import State
from wgl.validate import buffers as validate
from wgl.validate.rules import choice, existing

_ACCESS = {
    GL_READ_ONLY: GL_MAP_READ_BIT,
    GL_WRITE_ONLY: GL_MAP_WRITE_BIT,
    GL_READ_WRITE: GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
}


def _named(state: State, name: int) -> BufferObject:
    return existing(state.buffers, name)


def _both(name: str, action: Any, loose: tuple[str, ...] = ()) -> None:
    define_both((name, validate.bound), (name.replace("Buffer", "NamedBuffer"), _named), action, loose)


def _bytes_of(data: Any, size: Any) -> np.ndarray:
    """The first `size` bytes of the data; all of them if `size` is None."""
    if size is not None and (address := hostmemory.address_of(data)) is not None:
        return hostmemory.bytes_at(address, size, "data")
    if isinstance(data, list | tuple):
        raise TypeError("data is a list, which has no layout in bytes; pass an array with a dtype")
    array = hostmemory.flat_bytes(hostmemory.as_array(data, "data"))
    if size is not None and len(array) < size:
        raise invalid_operation(f"data has {len(array)} bytes, and size is {size}")
    return array[:size]


def _data(driver: Driver, buffer: BufferObject, size: Any, data: Any, usage: Any = None) -> None:
    contents: np.ndarray | None
    if usage is None:  # (data, usage)
        size, data, usage = None, size, data
    if size is None:
        contents = _bytes_of(data, None)
        size = len(contents)
    else:
        size = as_size(size, "size", "GLsizeiptr")
        contents = None if hostmemory.offset_of(data) == 0 else _bytes_of(data, size)
    choice("usage", usage := as_size(usage, "usage", "GLenum"), validate.USAGES)
    buffers.define(driver, buffer, size, contents, usage)


def _sub_data(driver: Driver, buffer: BufferObject, offset: int, size: Any, data: Any = None) -> None:
    if data is None and hostmemory.offset_of(size) is None:  # (offset, data)
        data = _bytes_of(size, None)
        size = len(data)
    size = as_size(size, "size", "GLsizeiptr")
    validate.accessible(buffer, offset, size)
    buffers.write(driver, buffer, offset, _bytes_of(data, size))


def _get_sub_data(driver: Driver, buffer: BufferObject, offset: int, size: int, data: Any = None) -> Any:
    validate.accessible(buffer, offset, size)
    if data is None:
        return buffers.read(driver, buffer, offset, size)
    room = _bytes_of(data, size)
    if (
        size
        and hostmemory.address_of(data) is None
        and not (room.flags.writeable and np.may_share_memory(room, hostmemory.as_array(data, "data")))
    ):
        raise TypeError("data must be a writable, contiguous array")
    room[:] = buffers.read(driver, buffer, offset, size)
    return data


def _map_range(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> int:
    validate.mappable(buffer, offset, length, access)
    return buffers.map_range(driver, buffer, offset, length, access)


def _map(driver: Driver, buffer: BufferObject, access: int) -> int:
    choice("access", access, _ACCESS)
    return _map_range(driver, buffer, 0, buffer.size, _ACCESS[access])


def _unmap(driver: Driver, buffer: BufferObject) -> bool:
    buffers.unmap(driver, buffer, validate.mapped(buffer))
    return True


def _flush_range(driver: Driver, buffer: BufferObject, offset: int, length: int) -> None:
    mapping = validate.mapped(buffer)
    if not mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT:
        raise invalid_operation(f"{buffer} was mapped without GL_MAP_FLUSH_EXPLICIT_BIT")
    validate.byte_range(offset, length, len(mapping.memory), "the mapped range")
    buffers.write(driver, buffer, mapping.offset + offset, mapping.memory[offset : offset + length])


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
        GL_BUFFER_MAP_LENGTH: len(mapping.memory) if mapping else 0,
        GL_BUFFER_IMMUTABLE_STORAGE: False,
        GL_BUFFER_STORAGE_FLAGS: _ACCESS[GL_READ_WRITE] | GL_DYNAMIC_STORAGE_BIT,
    }
    choice("pname", pname, values)
    return values[pname]


def _get_pointer(driver: Driver, buffer: BufferObject, pname: int, params: Any = None) -> Any:
    choice("pname", pname, (GL_BUFFER_MAP_POINTER,))
    return answer(buffer.mapping.memory.ctypes.data if buffer.mapping else 0, np.dtype(np.uintp).str[1:], params)


_both("glBufferData", _data, loose=("size", "usage"))
_both("glBufferSubData", _sub_data, loose=("size",))
_both("glGetBufferSubData", _get_sub_data)
_both("glMapBufferRange", _map_range)
_both("glMapBuffer", _map)
_both("glUnmapBuffer", _unmap)
_both("glFlushMappedBufferRange", _flush_range)
_both(
    "glGetBufferParameteriv", lambda driver, buffer, pname, params=None: answer(_parameter(buffer, pname), "i4", params)
)
_both(
    "glGetBufferParameteri64v",
    lambda driver, buffer, pname, params=None: answer(_parameter(buffer, pname), "i8", params),
)
_both("glGetBufferPointerv", _get_pointer)


def _copy(driver: Driver, source: BufferObject, target: BufferObject, start: int, offset: int, size: int) -> None:
    validate.accessible(source, start, size)
    validate.accessible(target, offset, size)
    if source is target and abs(start - offset) < size:
        raise invalid_value(f"the {size} bytes at {start} and at {offset} of {source} overlap")
    buffers.copy(driver, source, start, target, offset, size)


@entry
def glCopyBufferSubData(driver: Driver, read: int, write: int, *rest: int) -> None:
    _copy(driver, validate.bound(driver.state, read), validate.bound(driver.state, write), *rest)


@entry
def glCopyNamedBufferSubData(driver: Driver, read: int, write: int, *rest: int) -> None:
    _copy(driver, _named(driver.state, read), _named(driver.state, write), *rest)
