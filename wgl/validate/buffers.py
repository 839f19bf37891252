"""Buffer objects (OpenGL 4.5, chapter 6)."""

from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.host import hostmemory
from wgl.state.buffers import BUFFER_BINDINGS, BufferObject, Mapping
from wgl.state.context import State
from wgl.validate.rules import choice, not_negative, only_bits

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


def bound(state: State, target: int) -> BufferObject:
    choice("target", target, BUFFER_BINDINGS)
    if buffer := state.bound_buffer(target):
        return buffer
    raise invalid_operation(f"no buffer is bound to {enum_name(target)}")


def unmapped(buffer: BufferObject) -> None:
    if buffer.mapping:
        raise invalid_operation(f"{buffer} is mapped; call glUnmapBuffer first")


def mapped(buffer: BufferObject) -> Mapping:
    if not buffer.mapping:
        raise invalid_operation(f"{buffer} is not mapped")
    return buffer.mapping


def byte_range(offset: int, size: int, available: int, what: object) -> None:
    not_negative(offset=offset, size=size)
    if offset + size > available:
        raise invalid_value(f"offset {offset} + size {size} = {offset + size} is outside {what} ({available} bytes)")


def accessible(buffer: BufferObject, offset: int, size: int) -> None:
    byte_range(offset, size, buffer.size, buffer)
    unmapped(buffer)


def mappable(buffer: BufferObject, offset: int, length: int, access: int) -> None:
    persistent = GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    write_only = INVALIDATING | GL_MAP_UNSYNCHRONIZED_BIT
    only_bits(
        "access", access, GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT | write_only | persistent
    )
    accessible(buffer, offset, length)
    if length == 0:
        raise invalid_operation(f"length is 0; at least one byte of {buffer} ({buffer.size} bytes) must be mapped")
    if access & persistent:
        raise invalid_operation("access asks for a persistent mapping, which wgl does not have")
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
