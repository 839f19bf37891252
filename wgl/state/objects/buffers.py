"""Buffer objects, and the pointers into them that vertex arrays hold."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.data_store import DataStore
from wgl.state.objects.base import GLObject

BUFFER_BINDINGS = {
    GL_PIXEL_PACK_BUFFER: GL_PIXEL_PACK_BUFFER_BINDING,
    GL_PIXEL_UNPACK_BUFFER: GL_PIXEL_UNPACK_BUFFER_BINDING,
    GL_ARRAY_BUFFER: GL_ARRAY_BUFFER_BINDING,
    GL_ELEMENT_ARRAY_BUFFER: GL_ELEMENT_ARRAY_BUFFER_BINDING,
    GL_COPY_READ_BUFFER: GL_COPY_READ_BUFFER_BINDING,
    GL_COPY_WRITE_BUFFER: GL_COPY_WRITE_BUFFER_BINDING,
    GL_UNIFORM_BUFFER: GL_UNIFORM_BUFFER_BINDING,
    GL_TRANSFORM_FEEDBACK_BUFFER: GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
    GL_TEXTURE_BUFFER: GL_TEXTURE_BUFFER_BINDING,
    GL_DRAW_INDIRECT_BUFFER: GL_DRAW_INDIRECT_BUFFER_BINDING,
    GL_DISPATCH_INDIRECT_BUFFER: GL_DISPATCH_INDIRECT_BUFFER_BINDING,
    GL_SHADER_STORAGE_BUFFER: GL_SHADER_STORAGE_BUFFER_BINDING,
    GL_ATOMIC_COUNTER_BUFFER: GL_ATOMIC_COUNTER_BUFFER_BINDING,
    GL_PARAMETER_BUFFER: GL_PARAMETER_BUFFER_BINDING,
    GL_QUERY_BUFFER: GL_QUERY_BUFFER_BINDING,
}
MUTABLE_STORAGE = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT  # the flags that glBufferData gives


class Mapping(int):
    """A mapped range. glMapBuffer returns it as an address, as in PyOpenGL."""

    memory: np.ndarray  # holds the range, from index `start` on
    start: int
    offset: int  # in the buffer
    length: int
    access: int

    @property
    def is_persistent(self) -> bool:
        return bool(self.access & GL_MAP_PERSISTENT_BIT)

    @property
    def array(self) -> np.ndarray:
        """The same memory as bytes. Unlike the address, it keeps that memory alive."""
        return self.memory[self.start : self.start + self.length]


class BufferObject(GLObject):
    derived_capacity = 1 << 16  # an element buffer keeps the indices of each of its draws

    def __init__(self, name: int) -> None:
        super().__init__()
        self.name = name
        self.size = 0
        self.usage = GL_STATIC_DRAW
        self.store: DataStore | None = None  # None while the size is 0
        self.storage_flags = MUTABLE_STORAGE
        self.is_immutable = False
        self.is_defined = False  # by glBufferData or glBufferStorage; until then it reports no storage flags
        self.mapping: Mapping | None = None

    def __str__(self) -> str:
        return f"buffer {self.name}"


GENERIC = GL_VERTEX_ATTRIB_ARRAY_ENABLED  # stands for the generic attributes in a key of VertexArray
# Stands for the third and fourth doubles of a generic attribute, which draws read as an attribute of their own.
GENERIC_UPPER = GL_VERTEX_ATTRIB_ARRAY_LONG


class ArrayPointer(NamedTuple):
    """All that a draw needs to know of one attribute's array."""

    size: int  # 4 for GL_BGRA
    type: int
    stride: int = 0  # as the program gave it, for queries
    buffer: BufferObject | None = None
    data: np.ndarray | int = 0  # the client's array; else an offset into the buffer, or a C program's address
    step: int = 16  # bytes from one element to the next; if 0, every vertex reads the first
    is_normalised: bool = False
    is_integer: bool = False  # not converted to floats: given by glVertexAttribIPointer or glVertexAttribLPointer
    is_bgra: bool = False
    divisor: int = 0

    @property
    def is_long(self) -> bool:
        """Whether the shader gets the elements as doubles."""
        return self.is_integer and self.type == GL_DOUBLE
