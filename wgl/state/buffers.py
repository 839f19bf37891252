"""Buffer objects and vertex arrays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.core.buffer import Buffer

BUFFER_BINDINGS = {
    GL_PIXEL_PACK_BUFFER: GL_PIXEL_PACK_BUFFER_BINDING,
    GL_PIXEL_UNPACK_BUFFER: GL_PIXEL_UNPACK_BUFFER_BINDING,
    GL_ARRAY_BUFFER: GL_ARRAY_BUFFER_BINDING,
    GL_ELEMENT_ARRAY_BUFFER: GL_ELEMENT_ARRAY_BUFFER_BINDING,
    GL_COPY_READ_BUFFER: GL_COPY_READ_BUFFER_BINDING,
    GL_COPY_WRITE_BUFFER: GL_COPY_WRITE_BUFFER_BINDING,
}


class Mapping(NamedTuple):
    """A host copy of a range, written back when it is unmapped."""

    memory: np.ndarray
    offset: int
    access: int


@dataclass(eq=False)
class BufferObject:
    name: int
    size: int = 0
    usage: int = GL_STATIC_DRAW
    store: Buffer | None = None
    mapping: Mapping | None = None
    host_copy: np.ndarray | None = None  # kept for vertex fetch, until the buffer is next written

    def __str__(self) -> str:
        return f"buffer {self.name}"


class ArrayPointer(NamedTuple):
    size: int
    type: int
    stride: int = 0
    buffer: BufferObject | None = None
    data: np.ndarray | int = 0  # the client's array; else an offset into the buffer, or a C program's address


@dataclass(eq=False)
class VertexArray:
    """Arrays are keyed by their GL name and, for texture coordinates, their unit."""

    name: int
    pointers: dict[tuple[int, int], ArrayPointer] = field(default_factory=dict)
    enabled: set[tuple[int, int]] = field(default_factory=set)
    element_buffer: BufferObject | None = None
