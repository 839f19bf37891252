"""Buffer objects and vertex arrays."""

from collections.abc import Hashable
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
    GL_UNIFORM_BUFFER: GL_UNIFORM_BUFFER_BINDING,
    GL_TRANSFORM_FEEDBACK_BUFFER: GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
    GL_TEXTURE_BUFFER: GL_TEXTURE_BUFFER_BINDING,
    GL_DRAW_INDIRECT_BUFFER: GL_DRAW_INDIRECT_BUFFER_BINDING,
}
MUTABLE_STORAGE = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT  # the flags that glBufferData gives


class Mapping(NamedTuple):
    """A host copy of a range, written back when it is unmapped."""

    memory: np.ndarray
    offset: int
    access: int

    @property
    def is_persistent(self) -> bool:
        return bool(self.access & GL_MAP_PERSISTENT_BIT)


class Version:
    """Lives until its buffer goes, or changes in a way that a draw must notice: in contents, store or mapping."""


@dataclass(eq=False)
class BufferObject:
    name: int
    size: int = 0
    usage: int = GL_STATIC_DRAW
    store: Buffer | None = None
    storage_flags: int = MUTABLE_STORAGE
    is_immutable: bool = False
    mapping: Mapping | None = None
    host_copy: np.ndarray | None = None  # for indices and conversions; dropped when the GPU writes the buffer
    version: Version = field(default_factory=Version)
    derived: dict[Hashable, object] = field(default_factory=dict)  # what draws have made of this version
    converted_index_bytes: int = 0  # among those

    def note_change(self, host_copy: np.ndarray | None = None) -> None:
        """`host_copy` is the new contents, if they are known."""
        self.host_copy = host_copy
        self.version = Version()
        self.derived = {}
        self.converted_index_bytes = 0

    def __str__(self) -> str:
        return f"buffer {self.name}"


GENERIC = GL_VERTEX_ATTRIB_ARRAY_ENABLED  # stands for the generic attributes in a key of VertexArray


class ArrayPointer(NamedTuple):
    """All that a draw needs to know of one attribute's array."""

    size: int  # 4 for GL_BGRA
    type: int
    stride: int = 0  # as queries give it
    buffer: BufferObject | None = None
    data: np.ndarray | int = 0  # the client's array; else an offset into the buffer, or a C program's address
    step: int = 16  # bytes from one element to the next; at 0, all vertices have the first
    is_normalised: bool = False
    is_integer: bool = False  # given by glVertexAttribIPointer
    is_bgra: bool = False
    divisor: int = 0
