"""The client formats and types, which describe how pixels are laid out in a program's memory."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name
from wgl.formats.encoding import Aspect, Encoding, Kind, Layout, channels


class ClientFormat(NamedTuple):
    components: str  # in memory order: R, G, B, A, Luminance, Depth, Stencil, colour Index
    integer: bool = False


class ClientType(NamedTuple):
    dtype: str
    kind: Kind
    fields: tuple[int, ...] = ()  # bits of each component of a packed type, first component first
    reversed: bool = False  # the first component is in the lowest bits


CLIENT_FORMATS = {
    GL_RED: ClientFormat("R"),
    GL_GREEN: ClientFormat("G"),
    GL_BLUE: ClientFormat("B"),
    GL_ALPHA: ClientFormat("A"),
    GL_RG: ClientFormat("RG"),
    GL_RGB: ClientFormat("RGB"),
    GL_BGR: ClientFormat("BGR"),
    GL_RGBA: ClientFormat("RGBA"),
    GL_BGRA: ClientFormat("BGRA"),
    GL_ABGR_EXT: ClientFormat("ABGR"),
    GL_LUMINANCE: ClientFormat("L"),
    GL_LUMINANCE_ALPHA: ClientFormat("LA"),
    GL_RED_INTEGER: ClientFormat("R", integer=True),
    GL_GREEN_INTEGER: ClientFormat("G", integer=True),
    GL_BLUE_INTEGER: ClientFormat("B", integer=True),
    GL_ALPHA_INTEGER: ClientFormat("A", integer=True),
    GL_RG_INTEGER: ClientFormat("RG", integer=True),
    GL_RGB_INTEGER: ClientFormat("RGB", integer=True),
    GL_BGR_INTEGER: ClientFormat("BGR", integer=True),
    GL_RGBA_INTEGER: ClientFormat("RGBA", integer=True),
    GL_BGRA_INTEGER: ClientFormat("BGRA", integer=True),
    GL_LUMINANCE_INTEGER_EXT: ClientFormat("L", integer=True),
    GL_LUMINANCE_ALPHA_INTEGER_EXT: ClientFormat("LA", integer=True),
    GL_COLOR_INDEX: ClientFormat("I"),
    GL_DEPTH_COMPONENT: ClientFormat("D"),
    GL_STENCIL_INDEX: ClientFormat("S"),
    GL_DEPTH_STENCIL: ClientFormat("DS"),
}

CLIENT_TYPES = {
    GL_UNSIGNED_BYTE: ClientType("u1", Kind.UNORM),
    GL_BYTE: ClientType("i1", Kind.SNORM),
    GL_UNSIGNED_SHORT: ClientType("u2", Kind.UNORM),
    GL_SHORT: ClientType("i2", Kind.SNORM),
    GL_UNSIGNED_INT: ClientType("u4", Kind.UNORM),
    GL_INT: ClientType("i4", Kind.SNORM),
    GL_HALF_FLOAT: ClientType("f2", Kind.FLOAT),
    GL_FLOAT: ClientType("f4", Kind.FLOAT),
    GL_UNSIGNED_BYTE_3_3_2: ClientType("u1", Kind.UNORM, (3, 3, 2)),
    GL_UNSIGNED_BYTE_2_3_3_REV: ClientType("u1", Kind.UNORM, (3, 3, 2), reversed=True),
    GL_UNSIGNED_SHORT_5_6_5: ClientType("u2", Kind.UNORM, (5, 6, 5)),
    GL_UNSIGNED_SHORT_5_6_5_REV: ClientType("u2", Kind.UNORM, (5, 6, 5), reversed=True),
    GL_UNSIGNED_SHORT_4_4_4_4: ClientType("u2", Kind.UNORM, (4, 4, 4, 4)),
    GL_UNSIGNED_SHORT_4_4_4_4_REV: ClientType("u2", Kind.UNORM, (4, 4, 4, 4), reversed=True),
    GL_UNSIGNED_SHORT_5_5_5_1: ClientType("u2", Kind.UNORM, (5, 5, 5, 1)),
    GL_UNSIGNED_SHORT_1_5_5_5_REV: ClientType("u2", Kind.UNORM, (5, 5, 5, 1), reversed=True),
    GL_UNSIGNED_INT_8_8_8_8: ClientType("u4", Kind.UNORM, (8, 8, 8, 8)),
    GL_UNSIGNED_INT_8_8_8_8_REV: ClientType("u4", Kind.UNORM, (8, 8, 8, 8), reversed=True),
    GL_UNSIGNED_INT_10_10_10_2: ClientType("u4", Kind.UNORM, (10, 10, 10, 2)),
    GL_UNSIGNED_INT_2_10_10_10_REV: ClientType("u4", Kind.UNORM, (10, 10, 10, 2), reversed=True),
    GL_UNSIGNED_INT_10F_11F_11F_REV: ClientType("u4", Kind.UFLOAT, (11, 11, 10), reversed=True),
    GL_UNSIGNED_INT_5_9_9_9_REV: ClientType("u4", Kind.SHARED_EXPONENT, (9, 9, 9), reversed=True),
    GL_UNSIGNED_INT_24_8: ClientType("u4", Kind.UNORM, (24, 8)),
    GL_FLOAT_32_UNSIGNED_INT_24_8_REV: ClientType("u4", Kind.FLOAT, (32, 8), reversed=True),
}

_ASPECTS = {"D": Aspect.DEPTH, "S": Aspect.STENCIL}
_CHANNELS = {"R": (0,), "G": (1,), "B": (2,), "A": (3,), "L": (0, 1, 2)}
_AS_INTEGER = {Kind.UNORM: Kind.UINT, Kind.SNORM: Kind.SINT}


@dataclass(frozen=True, eq=False)
class PixelFormat:
    """A valid combination of a client format and a type."""

    format: int
    type: int
    dtype: np.dtype
    elements: int  # the number of `dtype` elements in a pixel
    layouts: dict[Aspect, Layout]
    is_integer: bool
    is_packed: bool
    is_luminance: bool

    def __str__(self) -> str:
        return f"{enum_name(self.format)}, {enum_name(self.type)}"

    @property
    def pixel_bytes(self) -> int:
        return self.elements * self.dtype.itemsize


def formats_for(type: int) -> frozenset[int]:
    """Return the formats that may be used with a type (OpenGL 4.5, table 8.5)."""
    spec = CLIENT_TYPES[type]
    if spec.fields:
        plain, integer = {
            2: ({GL_DEPTH_STENCIL}, set()),
            3: ({GL_RGB}, {GL_RGB_INTEGER}),
            4: ({GL_RGBA, GL_BGRA}, {GL_RGBA_INTEGER, GL_BGRA_INTEGER}),
        }[len(spec.fields)]
        if len(set(spec.fields)) == 1 and GL_RGBA in plain:
            plain.add(GL_ABGR_EXT)
        return frozenset(plain | integer if spec.kind is Kind.UNORM else plain)
    formats = {enum for enum, format in CLIENT_FORMATS.items() if not (format.integer and spec.kind is Kind.FLOAT)}
    return frozenset(formats - {GL_DEPTH_STENCIL})


FORMATS_FOR_TYPE = {type: formats_for(type) for type in CLIENT_TYPES}


@cache
def pixel_format(format: int, type: int, swap_bytes: bool = False, packing: bool = False) -> PixelFormat:
    """Return the memory layout of a client format and type.

    Luminance is copied to red, green and blue when unpacking, and is taken from red alone when `packing`.
    """
    components, integer = CLIENT_FORMATS[format]
    spec = CLIENT_TYPES[GL_UNSIGNED_BYTE if type == GL_BITMAP else type]  # bitmaps are expanded to a byte per bit
    dtype = np.dtype(spec.dtype)
    element_bits = dtype.itemsize * 8
    fields = spec.fields or (element_bits,) * len(components)
    elements = -(-sum(fields) // element_bits)
    starts = [sum(fields[:index]) for index in range(len(fields))]
    if spec.fields and not spec.reversed:
        starts = [element_bits - start - field for start, field in zip(starts, fields, strict=True)]

    layouts = {}
    for aspect in dict.fromkeys(_ASPECTS.get(component, Aspect.COLOR) for component in components):
        bits, offsets = [0] * 4, [0] * 4
        for component, field, start in zip(components, fields, starts, strict=True):
            if _ASPECTS.get(component, Aspect.COLOR) is aspect:
                for channel in _CHANNELS.get(component, (0,))[: 1 if packing else None]:
                    bits[channel], offsets[channel] = field, start
        kind = spec.kind
        if aspect is Aspect.STENCIL and spec.fields:
            kind = Kind.UINT
        elif integer or components in ("S", "I"):
            kind = _AS_INTEGER.get(kind, kind)
        encoding = Encoding(kind, channels(*bits))
        swap = dtype.itemsize if swap_bytes else 1
        layouts[aspect] = Layout(encoding, channels(*offsets), elements * dtype.itemsize, swap)
    return PixelFormat(
        format=format,
        type=type,
        dtype=dtype,
        elements=elements,
        layouts=layouts,
        is_integer=integer,
        is_packed=bool(spec.fields),
        is_luminance="L" in components,
    )


def normalised(values: np.ndarray) -> np.ndarray:
    """Map the range of an integer type to [0, 1] or [-1, 1]. Floats stay as they are."""
    return values if values.dtype.kind == "f" else np.maximum(values / np.iinfo(values.dtype).max, -1)
