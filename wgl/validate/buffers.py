"""Buffer objects (OpenGL 4.5, chapter 6)."""

from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.host import hostmemory
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject, Mapping
from wgl.validate.rules import listed, not_negative, only_bits

USAGES = (
    GL_STREAM_DRAW,
    GL_STREAM_READ,
    GL_STREAM_COPY,
    GL_STATIC_DRAW,
    GL_STATIC_READ,
    GL_STATIC_COPY,
    GL_DYNAMIC_DRAW,
    GL_DYNAMIC_READ,
    GL_DYNAMIC_COPY,
)
INVALIDATING = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT
_MAPPING_FLAGS = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT


def bound(state: State, target: int) -> BufferObject:
    buffer = state.buffer_bindings.get(target)
    if buffer is None or state.also_checked:
        listed(state, "buffer_targets", "target", target)
        if (buffer := state.bound_buffer(target)) is None:
            raise invalid_operation(f"no buffer is bound to {enum_name(target)}")
    return buffer


def unmapped(buffer: BufferObject) -> None:
    """Raise GLError if the buffer is mapped, unless the mapping is persistent."""
    if buffer.mapping and not buffer.mapping.is_persistent:
        raise invalid_operation(f"{buffer} is mapped; call glUnmapBuffer first")


def mapped(buffer: BufferObject) -> Mapping:
    if not buffer.mapping:
        raise invalid_operation(f"{buffer} is not mapped")
    return buffer.mapping


def byte_range(offset: int, size: int, available: int, what: object) -> None:
    if offset < 0 or size < 0 or offset + size > available:
        not_negative(offset=offset, size=size)
        raise invalid_value(f"offset {offset} + size {size} = {offset + size} is outside {what} ({available} bytes)")


def accessible(buffer: BufferObject, offset: int, size: int) -> None:
    byte_range(offset, size, buffer.size, buffer)
    unmapped(buffer)


def writable_range(buffer: BufferObject, offset: int, size: int) -> None:
    """Raise GLError if the range is outside the buffer, or overlaps a mapping that is not persistent."""
    byte_range(offset, size, buffer.size, buffer)
    if (mapping := buffer.mapping) and offset < mapping.offset + mapping.length and mapping.offset < offset + size:
        unmapped(buffer)


def bindable_range(offset: int, size: int, offset_alignment: int, size_alignment: int = 1) -> None:
    if offset < 0 or size < 1 or offset % offset_alignment or size % size_alignment:
        not_negative(offset=offset)
        if size < 1:
            raise invalid_value(f"size {size} is less than 1")
        for parameter, value, alignment in (("offset", offset, offset_alignment), ("size", size, size_alignment)):
            if value % alignment:
                raise invalid_value(f"{parameter} {value} is not a multiple of {alignment}, which this target needs")


def mutable(buffer: BufferObject) -> None:
    if buffer.is_immutable:
        raise invalid_operation(f"{buffer} has immutable storage; use glBufferSubData, or make a new buffer")


def sub_data(buffer: BufferObject, offset: int, size: int) -> None:
    """Validate glBufferSubData, given a size that is not negative."""
    if not 0 <= offset <= buffer.size - size or buffer.mapping:
        writable_range(buffer, offset, size)
    if not buffer.storage_flags & GL_DYNAMIC_STORAGE_BIT:
        raise invalid_operation(f"{buffer} has immutable storage without GL_DYNAMIC_STORAGE_BIT")


def storage(buffer: BufferObject, size: int, flags: int) -> None:
    if size < 1:
        raise invalid_value(f"size {size} is less than 1")
    only_bits("flags", flags, _MAPPING_FLAGS | GL_DYNAMIC_STORAGE_BIT | GL_CLIENT_STORAGE_BIT)
    if flags & GL_MAP_PERSISTENT_BIT and not flags & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT):
        raise invalid_value(f"flags {flags:#x} has GL_MAP_PERSISTENT_BIT, and allows neither reading nor writing")
    if flags & GL_MAP_COHERENT_BIT and not flags & GL_MAP_PERSISTENT_BIT:
        raise invalid_value(f"flags {flags:#x} has GL_MAP_COHERENT_BIT without GL_MAP_PERSISTENT_BIT")
    mutable(buffer)


_valid_access: set[tuple[int, int]] = set()  # the pairs of access and storage flags that have passed


def mappable(buffer: BufferObject, offset: int, length: int, access: int) -> None:
    flags = access, buffer.storage_flags
    if flags not in _valid_access or buffer.mapping or not 0 <= offset < offset + length <= buffer.size:
        _mappable(buffer, offset, length, access)
        _valid_access.add(flags)


def _mappable(buffer: BufferObject, offset: int, length: int, access: int) -> None:
    write_only = INVALIDATING | GL_MAP_UNSYNCHRONIZED_BIT
    only_bits("access", access, _MAPPING_FLAGS | GL_MAP_FLUSH_EXPLICIT_BIT | write_only)
    byte_range(offset, length, buffer.size, buffer)
    if buffer.mapping:
        raise invalid_operation(f"{buffer} is mapped; call glUnmapBuffer first")
    if length == 0:
        raise invalid_operation(f"length is 0; at least one byte of {buffer} ({buffer.size} bytes) must be mapped")
    if lacking := access & _MAPPING_FLAGS & ~buffer.storage_flags:
        raise invalid_operation(
            f"access {access:#x} has the bits {lacking:#x}, which glBufferStorage did not give {buffer}"
        )
    if not access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT):
        raise invalid_operation(f"access {access:#x} has neither GL_MAP_READ_BIT nor GL_MAP_WRITE_BIT")
    if access & GL_MAP_READ_BIT and access & write_only:
        raise invalid_operation(f"access {access:#x} reads, so it cannot invalidate or be unsynchronized")
    if access & GL_MAP_FLUSH_EXPLICIT_BIT and not access & GL_MAP_WRITE_BIT:
        raise invalid_operation(f"access {access:#x} has GL_MAP_FLUSH_EXPLICIT_BIT without GL_MAP_WRITE_BIT")


def pixel_buffer_offset(buffer: BufferObject, data: Any) -> int:
    offset = hostmemory.offset_of(data)
    if offset is None:
        raise invalid_operation(
            f"pixel {buffer} is bound, so the data must be an offset into it, not a {type(data).__name__}"
        )
    unmapped(buffer)
    return offset


def pixel_buffer_range(buffer: BufferObject, data: Any, nbytes: int) -> int:
    offset = pixel_buffer_offset(buffer, data)
    if not 0 <= offset <= buffer.size - nbytes:
        raise invalid_operation(f"{nbytes} bytes at offset {offset} are outside {buffer} ({buffer.size} bytes)")
    return offset
