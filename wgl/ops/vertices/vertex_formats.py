"""The formats of vertex arrays: which of them WebGPU reads, and the conversion of the others to 32 bits."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.formats.client import normalised
from wgl.glsl.translation import Scalar
from wgl.gpu.codegen.vertex import PULLED_FORMATS
from wgl.gpu.pixels.vertices import ElementFormat, Number
from wgl.state.objects import vertex_arrays
from wgl.state.objects.buffers import ArrayPointer

_DTYPES = {type: np.dtype(code) for type, code in vertex_arrays.ARRAY_DTYPES.items()}
_NUMBERS = {"u": Number.UNSIGNED, "i": Number.SIGNED, "f": Number.FLOAT}
_PACKED = {
    GL_INT_2_10_10_10_REV: ((10, 10, 10, 2), Number.SIGNED),
    GL_UNSIGNED_INT_2_10_10_10_REV: ((10, 10, 10, 2), Number.UNSIGNED),
    GL_UNSIGNED_INT_10F_11F_11F_REV: ((11, 11, 10), Number.FLOAT),
}


class Format(NamedTuple):
    """The parts of a VertexAttribute that the array decides."""

    name: str
    scalar: Scalar
    converts: bool = False
    is_bgra: bool = False


def element_bytes(pointer: ArrayPointer) -> int:
    return vertex_arrays.element_bytes(pointer.size, pointer.type)


def _name(kind: str, bits: int, size: int) -> str:
    return f"{kind}{bits}x{size}".removesuffix("x1")


def native_format(pointer: ArrayPointer, is_pulled: bool) -> Format | None:
    if pointer.type in (*vertex_arrays.PACKED_TYPES, GL_FIXED, GL_DOUBLE) or element_bytes(pointer) % 4:
        return None
    dtype = _DTYPES[pointer.type]
    bits, sign = dtype.itemsize * 8, "s" if dtype.kind == "i" else "u"
    if dtype.kind == "f":
        format = Format(_name("float", bits, pointer.size), "f32")
    elif not pointer.is_normalised:
        format = Format(
            _name(f"{sign}int", bits, pointer.size), "i32" if sign == "s" else "u32", not pointer.is_integer
        )
    elif bits < 32:
        format = Format(_name(f"{sign}norm", bits, pointer.size), "f32", is_bgra=pointer.is_bgra)
    else:
        return None
    return format if not is_pulled or format.name in PULLED_FORMATS else None


def converted_format(pointer: ArrayPointer) -> Format:
    if not pointer.is_integer:
        return Format(_name("float", 32, pointer.size), "f32")
    is_signed = _DTYPES[pointer.type].kind == "i"
    return Format(_name("sint" if is_signed else "uint", 32, pointer.size), "i32" if is_signed else "u32")


def element_format(pointer: ArrayPointer, converts: bool) -> ElementFormat:
    """Describe an array to the kernel that does what `converted` does, or without `converts` copies its words."""
    if not converts:
        return ElementFormat((32,) * (element_bytes(pointer) // 4), Number.UNSIGNED, is_integer=True)
    dtype = _DTYPES[pointer.type]
    bits, number = _PACKED.get(pointer.type) or ((8 * dtype.itemsize,) * 4, _NUMBERS[dtype.kind])
    number = Number.FIXED if pointer.type == GL_FIXED else number
    return ElementFormat(bits[: pointer.size], number, pointer.is_integer, pointer.is_normalised, pointer.is_bgra)


def _unpacked(words: np.ndarray, pointer: ArrayPointer) -> np.ndarray:
    if pointer.type == GL_UNSIGNED_INT_10F_11F_11F_REV:  # each field is a half float's top bits, without the sign
        fields = words >> np.array([0, 11, 22], np.uint32) & np.array([0x7FF, 0x7FF, 0x3FF], np.uint32)
        return (fields << np.array([4, 4, 5], np.uint32)).astype(np.uint16).view(np.float16)
    is_signed, bits = pointer.type == GL_INT_2_10_10_10_REV, np.array([10, 10, 10, 2])
    fields = (words << np.array([22, 12, 2, 0], np.uint32)).view(np.int32 if is_signed else np.uint32) >> (32 - bits)
    values = np.maximum(fields / ((1 << (bits - is_signed)) - 1), -1) if pointer.is_normalised else fields
    return values[:, : pointer.size]


@np.errstate(all="ignore")
def converted(elements: np.ndarray, pointer: ArrayPointer) -> np.ndarray:
    """Convert rows of bytes to rows of 32-bit numbers in `converted_format`."""
    if pointer.type in vertex_arrays.PACKED_TYPES:
        values = _unpacked(np.ascontiguousarray(elements).view(np.uint32), pointer)
    else:
        values = np.ascontiguousarray(elements).view(_DTYPES[pointer.type])
        if pointer.is_integer:
            return values.astype(f"{values.dtype.kind}4")
        if pointer.type == GL_FIXED:
            values = values / 65536
        elif pointer.is_normalised:
            values = normalised(values)
    return np.ascontiguousarray(values[:, (2, 1, 0, 3)] if pointer.is_bgra else values, np.float32)
