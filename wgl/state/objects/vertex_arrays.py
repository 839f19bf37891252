"""Vertex array objects (OpenGL 4.5, section 10.3)."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.glsl.limits import MAX_TEXTURE_COORDS
from wgl.state.objects.base import GLObject
from wgl.state.objects.buffers import GENERIC, ArrayPointer, BufferObject

MAX_BINDINGS = 16
MAX_RELATIVE_OFFSET = 2047
MAX_STRIDE = 2048

ARRAY_DTYPES = {
    GL_BYTE: "i1",
    GL_UNSIGNED_BYTE: "u1",
    GL_SHORT: "i2",
    GL_UNSIGNED_SHORT: "u2",
    GL_INT: "i4",
    GL_UNSIGNED_INT: "u4",
    GL_HALF_FLOAT: "f2",
    GL_FLOAT: "f4",
    GL_DOUBLE: "f8",
    GL_FIXED: "i4",
    GL_INT_2_10_10_10_REV: "u4",
    GL_UNSIGNED_INT_2_10_10_10_REV: "u4",
    GL_UNSIGNED_INT_10F_11F_11F_REV: "u4",
}
TEN_BIT_TYPES = (GL_INT_2_10_10_10_REV, GL_UNSIGNED_INT_2_10_10_10_REV)
PACKED_TYPES = (*TEN_BIT_TYPES, GL_UNSIGNED_INT_10F_11F_11F_REV)

BUILT_IN_ARRAYS = {
    "gl_Vertex": (GL_VERTEX_ARRAY, 0),
    "gl_Normal": (GL_NORMAL_ARRAY, 0),
    "gl_Color": (GL_COLOR_ARRAY, 0),
    "gl_SecondaryColor": (GL_SECONDARY_COLOR_ARRAY, 0),
    "gl_FogCoord": (GL_FOG_COORD_ARRAY, 0),
    "gl_EdgeFlag": (GL_EDGE_FLAG_ARRAY, 0),
    **{f"gl_MultiTexCoord{unit}": (GL_TEXTURE_COORD_ARRAY, unit) for unit in range(MAX_TEXTURE_COORDS)},
}
_INITIAL_POINTERS = {
    GL_NORMAL_ARRAY: ArrayPointer(3, GL_FLOAT, step=12),
    GL_SECONDARY_COLOR_ARRAY: ArrayPointer(3, GL_FLOAT, step=12),
    GL_FOG_COORD_ARRAY: ArrayPointer(1, GL_FLOAT, step=4),
    GL_INDEX_ARRAY: ArrayPointer(1, GL_FLOAT, step=4),
    GL_EDGE_FLAG_ARRAY: ArrayPointer(1, GL_UNSIGNED_BYTE, step=1),
}
_FOUR_FLOATS = ArrayPointer(4, GL_FLOAT)


def element_bytes(size: int, type: int) -> int:
    return 4 if type in PACKED_TYPES else size * int(ARRAY_DTYPES[type][1])


class Format(NamedTuple):
    """How an attribute is stored."""

    size: int = 4  # 4 for GL_BGRA
    type: int = GL_FLOAT
    is_normalised: bool = False
    is_integer: bool = False  # as in ArrayPointer
    is_bgra: bool = False


class Attribute(NamedTuple):
    """The state of a generic attribute, apart from its buffer binding."""

    binding: int
    format: Format = Format()
    relative_offset: int = 0
    stride: int = 0  # as glVertexAttribPointer last gave it; only for queries
    pointer: int | None = 0  # likewise. None stands for a Python array, which the binding holds


class Binding(NamedTuple):
    """A vertex buffer binding point, from which generic attributes read their elements."""

    buffer: BufferObject | None = None
    data: np.ndarray | int = 0  # as in ArrayPointer
    step: int = 16
    divisor: int = 0


class VertexArray(GLObject):
    """Arrays are keyed by their GL name, or GENERIC, and by their unit or index.

    Draws read `enabled` and `pointers`. The pointers of generic attributes follow from `attributes` and `bindings`.
    """

    derived_capacity = 64

    def __init__(self, name: int) -> None:
        super().__init__()
        self.name = name
        self.pointers: dict[tuple[int, int], ArrayPointer] = {}
        self.enabled: set[tuple[int, int]] = set()
        self.element_buffer: BufferObject | None = None  # each draw reads this afresh, so a change needs no `touch`
        self.attributes: dict[int, Attribute] = {}
        self.bindings: dict[int, Binding] = {}
        self.is_immediate = False  # it stands for the vertices between glBegin and glEnd, and has no arrays
        self.has_own_restarts = False  # its indices restart at 0xFFFFFFFF, whatever the context's state

    @classmethod
    def internal(cls, pointers: dict[tuple[int, int], ArrayPointer], is_immediate: bool = False) -> "VertexArray":
        """Return a vertex array for one of wgl's own draws, with all its arrays enabled."""
        arrays = cls(0)
        arrays.pointers, arrays.enabled = pointers, set(pointers)
        arrays.is_immediate, arrays.has_own_restarts = is_immediate, True
        return arrays

    def pointer(self, key: tuple[int, int]) -> ArrayPointer:
        return self.pointers.get(key) or _INITIAL_POINTERS.get(key[0], _FOUR_FLOATS)

    def attribute(self, index: int) -> Attribute:
        return self.attributes.get(index) or Attribute(index)

    def binding(self, index: int) -> Binding:
        return self.bindings.get(index) or Binding()

    def set_attribute(self, index: int, attribute: Attribute) -> None:
        self.attributes[index] = attribute
        buffer, data, step, divisor = self.binding(attribute.binding)
        size, type, is_normalised, is_integer, is_bgra = attribute.format
        start = data + attribute.relative_offset if isinstance(data, int) else data[attribute.relative_offset :]
        self.pointers[GENERIC, index] = ArrayPointer(
            size, type, attribute.stride, buffer, start, step, is_normalised, is_integer, is_bgra, divisor
        )

    def set_binding(self, index: int, binding: Binding) -> None:
        self.bindings[index] = binding
        if index not in self.attributes:
            self.attributes[index] = Attribute(index)
        for user, attribute in self.attributes.items():
            if attribute.binding == index:
                self.set_attribute(user, attribute)

    def unbind(self, buffer: BufferObject) -> bool:
        """Forget a deleted buffer, and the offsets into it. Return whether any array read it."""
        was_read = any(pointer.buffer is buffer for pointer in self.pointers.values())
        if self.element_buffer is buffer:
            self.element_buffer = None
        for index, binding in self.bindings.items():
            if binding.buffer is buffer:
                self.set_binding(index, binding._replace(buffer=None, data=0))
        for key, pointer in self.pointers.items():
            if pointer.buffer is buffer:
                self.pointers[key] = pointer._replace(buffer=None, data=0)
        return was_read

    def take(self, other: "VertexArray") -> None:
        """Copy all of another vertex array's state except its name."""
        self.pointers, self.enabled = dict(other.pointers), set(other.enabled)
        self.attributes, self.bindings = dict(other.attributes), dict(other.bindings)
        self.element_buffer = other.element_buffer
