"""The combinations of internal format, format and type that OpenGL ES 3.0 accepts (tables 3.2 and 3.3)."""

from collections.abc import Iterable
from itertools import product

from wgl.enums import *
from wgl.formats.client import CLIENT_FORMATS, CLIENT_TYPES
from wgl.formats.encoding import Kind
from wgl.formats.internal import BASE_CHANNELS, BPTC_FORMATS, RGTC_FORMATS, S3TC_FORMATS, SIZED_FORMATS, InternalFormat

# The types accepted by depth formats, and by packed colour formats. The first type holds the format exactly.
_IRREGULAR_TYPES = {
    GL_RGB565: (GL_UNSIGNED_SHORT_5_6_5, GL_UNSIGNED_BYTE),
    GL_RGBA4: (GL_UNSIGNED_SHORT_4_4_4_4, GL_UNSIGNED_BYTE),
    GL_RGB5_A1: (GL_UNSIGNED_SHORT_5_5_5_1, GL_UNSIGNED_BYTE, GL_UNSIGNED_INT_2_10_10_10_REV),
    GL_RGB10_A2: (GL_UNSIGNED_INT_2_10_10_10_REV,),
    GL_RGB10_A2UI: (GL_UNSIGNED_INT_2_10_10_10_REV,),
    GL_R11F_G11F_B10F: (GL_UNSIGNED_INT_10F_11F_11F_REV, GL_HALF_FLOAT, GL_FLOAT),
    GL_RGB9_E5: (GL_UNSIGNED_INT_5_9_9_9_REV, GL_HALF_FLOAT, GL_FLOAT),
    GL_DEPTH_COMPONENT16: (GL_UNSIGNED_SHORT, GL_UNSIGNED_INT),
    GL_DEPTH_COMPONENT24: (GL_UNSIGNED_INT,),
    GL_DEPTH_COMPONENT32F: (GL_FLOAT,),
    GL_DEPTH24_STENCIL8: (GL_UNSIGNED_INT_24_8,),
    GL_DEPTH32F_STENCIL8: (GL_FLOAT_32_UNSIGNED_INT_24_8_REV,),
}

# The sized format that an unsized format and a type select (table 3.12).
EFFECTIVE_FORMATS = {
    (GL_RGBA, GL_UNSIGNED_BYTE): GL_RGBA8,
    (GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4): GL_RGBA4,
    (GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1): GL_RGB5_A1,
    (GL_RGB, GL_UNSIGNED_BYTE): GL_RGB8,
    (GL_RGB, GL_UNSIGNED_SHORT_5_6_5): GL_RGB565,
    (GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE): GL_LUMINANCE8_ALPHA8,
    (GL_LUMINANCE, GL_UNSIGNED_BYTE): GL_LUMINANCE8,
    (GL_ALPHA, GL_UNSIGNED_BYTE): GL_ALPHA8,
}
# ES 2.0 has no sized formats, so its extensions select these by an unsized format and a type.
_FLOAT_BASES = {
    GL_RED: (GL_R16F, GL_R32F),
    GL_RG: (GL_RG16F, GL_RG32F),
    GL_RGB: (GL_RGB16F, GL_RGB32F),
    GL_RGBA: (GL_RGBA16F, GL_RGBA32F),
    GL_ALPHA: (GL_ALPHA16F_ARB, GL_ALPHA32F_ARB),
    GL_LUMINANCE: (GL_LUMINANCE16F_ARB, GL_LUMINANCE32F_ARB),
    GL_LUMINANCE_ALPHA: (GL_LUMINANCE_ALPHA16F_ARB, GL_LUMINANCE_ALPHA32F_ARB),
}
EXTENDED_FORMATS = {
    **EFFECTIVE_FORMATS,
    **{(base, GL_HALF_FLOAT): half for base, (half, _) in _FLOAT_BASES.items()},
    **{(base, GL_FLOAT): single for base, (_, single) in _FLOAT_BASES.items()},
    (GL_RED, GL_UNSIGNED_BYTE): GL_R8,
    (GL_RG, GL_UNSIGNED_BYTE): GL_RG8,
    (GL_BGRA, GL_UNSIGNED_BYTE): GL_RGBA8,
    (GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT): GL_DEPTH_COMPONENT16,
    (GL_DEPTH_COMPONENT, GL_UNSIGNED_INT): GL_DEPTH_COMPONENT24,
    (GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8): GL_DEPTH24_STENCIL8,
}

Combinations = dict[int, tuple[tuple[int, int], ...]]  # for each internal format, its pairs of format and type


def _types(format: InternalFormat, normalised_bits: int = 8) -> tuple[int, ...]:
    if format.enum in _IRREGULAR_TYPES:
        return _IRREGULAR_TYPES[format.enum]
    kind, bits = format.encoding.kind, max(format.encoding.bits)
    if format.base not in (GL_RED, GL_RG, GL_RGB, GL_RGBA) or (kind.is_normalised and bits != normalised_bits):
        return ()
    if kind is Kind.FLOAT:
        return (GL_HALF_FLOAT, GL_FLOAT) if bits == 16 else (GL_FLOAT,)
    dtype = f"{'u' if kind in (Kind.UNORM, Kind.UINT) else 'i'}{bits // 8}"
    return (next(type for type, spec in CLIENT_TYPES.items() if spec.dtype == dtype),)


def _format(format: InternalFormat) -> int:
    if not format.is_integer:
        return format.base
    return next(enum for enum, spec in CLIENT_FORMATS.items() if spec == (BASE_CHANNELS[format.base], True))


def _combinations(unsized: Iterable[tuple[int, int]]) -> Combinations:
    table = {
        enum: tuple((_format(format), type) for type in types)
        for enum, format in SIZED_FORMATS.items()
        if (types := _types(format))
    }
    for compressed in S3TC_FORMATS:
        table[compressed.enum] = tuple(product((GL_RGBA, GL_RGB), (GL_UNSIGNED_BYTE, GL_FLOAT)))
    for compressed in RGTC_FORMATS:
        table[compressed.enum] = tuple(product([compressed.base], _types(compressed)))
    for compressed in BPTC_FORMATS:
        table[compressed.enum] = ((compressed.base, GL_FLOAT if compressed.base == GL_RGB else GL_UNSIGNED_BYTE),)
    for format, type in unsized:
        table[format] = (*table.get(format, ()), (format, type))
    return table


COMBINATIONS = _combinations(EFFECTIVE_FORMATS)
EXTENDED_COMBINATIONS = _combinations(EXTENDED_FORMATS)
# EXT_texture_norm16
NORM16_COMBINATIONS: Combinations = {
    enum: ((format.base, types[0]),)
    for enum, format in SIZED_FORMATS.items()
    if enum not in COMBINATIONS and (types := _types(format, normalised_bits=16))
}
RENDERABLE_NORM16_FORMATS = frozenset({GL_R16, GL_RG16, GL_RGBA16})


def _is_renderable(format: InternalFormat) -> bool:
    """Return whether ES can render to the format (table 3.13, plus EXT_color_buffer_float and half_float)."""
    if format.base == GL_RGB or format.srgb:
        return format.enum in (GL_RGB8, GL_RGB565, GL_RGB16F, GL_R11F_G11F_B10F, GL_SRGB8_ALPHA8)
    return format.encoding.kind is not Kind.SNORM


RENDERABLE_FORMATS = frozenset(
    {enum for enum in COMBINATIONS if enum in SIZED_FORMATS and _is_renderable(SIZED_FORMATS[enum])}
    | {GL_STENCIL_INDEX8}
)


def preferred_read_format(format: InternalFormat) -> tuple[int, int]:
    """Return the client format and type that best match a colour buffer's format."""
    if pairs := COMBINATIONS.get(format.enum) or NORM16_COMBINATIONS.get(format.enum):
        return pairs[0]
    if format.is_integer:
        return GL_RGBA_INTEGER, GL_INT if format.encoding.kind is Kind.SINT else GL_UNSIGNED_INT
    return GL_RGBA, GL_FLOAT
