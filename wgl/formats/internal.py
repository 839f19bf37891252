"""The internal formats of textures and renderbuffers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name
from wgl.formats.encoding import STENCIL8, Aspect, Compression, Encoding, Kind, Scheme, channels
from wgl.formats.geometry import Size

# The RGBA channels that each base format stores. Luminance and intensity are stored in red.
BASE_CHANNELS = {
    GL_RED: "R",
    GL_RG: "RG",
    GL_RGB: "RGB",
    GL_RGBA: "RGBA",
    GL_ALPHA: "A",
    GL_LUMINANCE: "R",
    GL_LUMINANCE_ALPHA: "RA",
    GL_INTENSITY: "R",
}
ZERO, ONE = 4, 5
# The swizzle that expands the stored channels to RGBA, for sampling, colour tables and convolution filters.
BASE_SWIZZLES = {
    GL_RED: (0, ZERO, ZERO, ONE),
    GL_RG: (0, 1, ZERO, ONE),
    GL_RGB: (0, 1, 2, ONE),
    GL_RGBA: (0, 1, 2, 3),
    GL_ALPHA: (ZERO, ZERO, ZERO, 3),
    GL_LUMINANCE: (0, 0, 0, ONE),
    GL_LUMINANCE_ALPHA: (0, 0, 0, 3),
    GL_INTENSITY: (0, 0, 0, 0),
}
LEGACY_BASES = frozenset({GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY})

_COMPONENT_TYPES = {
    Kind.UNORM: GL_UNSIGNED_NORMALIZED,
    Kind.SNORM: GL_SIGNED_NORMALIZED,
    Kind.UINT: GL_UNSIGNED_INT,
    Kind.SINT: GL_INT,
    Kind.INDEX: GL_UNSIGNED_INT,
}


@dataclass(frozen=True, eq=False)
class InternalFormat:
    enum: int
    base: int
    planes: dict[Aspect, Encoding]
    srgb: bool = False
    compression: Compression | None = None  # if set, `planes` describes the decoded texels

    def __str__(self) -> str:
        return enum_name(self.enum)

    @cached_property
    def encoding(self) -> Encoding:
        """The encoding of the first plane: colour if there is any, else depth, else stencil."""
        return next(iter(self.planes.values()))

    @cached_property
    def is_color(self) -> bool:
        return Aspect.COLOR in self.planes

    @cached_property
    def is_integer(self) -> bool:
        return self.is_color and self.encoding.kind.is_integer

    @cached_property
    def is_float_color(self) -> bool:
        """Whether this is a float or normalised colour format. Only those are clamped and convolved."""
        return self.is_color and not self.is_integer

    @cached_property
    def is_filterable(self) -> bool:
        return not self.is_integer and Aspect.STENCIL not in self.planes

    @property
    def is_mipmappable(self) -> bool:
        return self.is_filterable and (not self.compression or self.compression.scheme.has_encoder)

    @property
    def fits_buffers(self) -> bool:
        """Whether a buffer texture may have the format (table 8.16)."""
        kind, bits = self.encoding
        sizes = set(bits) - {0}
        is_plain = self.is_color and not self.srgb and kind is not Kind.SNORM and sizes in ({8}, {16}, {32})
        return is_plain and (self.base != GL_RGB or sizes == {32})

    def compressed_bytes(self, size: Size) -> int:
        return math.prod(self.compression.in_blocks(size)) * self.compression.block_bytes if self.compression else 0

    @property
    def component_type(self) -> int:
        return _COMPONENT_TYPES.get(self.encoding.kind, GL_FLOAT)

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The bits of each component, keyed by the name that GL's size queries use."""
        if not self.is_color:
            return {aspect.name: encoding.bits[0] for aspect, encoding in self.planes.items()}
        first = {GL_LUMINANCE: "LUMINANCE", GL_LUMINANCE_ALPHA: "LUMINANCE", GL_INTENSITY: "INTENSITY"}
        names = (first.get(self.base, "RED"), "GREEN", "BLUE", "ALPHA")
        shared = {"SHARED": 5} if self.encoding.kind is Kind.SHARED_EXPONENT else {}
        return {name: bits for name, bits in zip(names, self.encoding.bits, strict=True) if bits} | shared


def _color(enum: int, base: int, kind: Kind, *sizes: int, srgb: bool = False) -> InternalFormat:
    kept = BASE_CHANNELS[base]
    bits = dict(zip(kept, sizes * len(kept) if len(sizes) == 1 else sizes, strict=True))
    encoding = Encoding(kind, channels(*(bits.get(channel, 0) for channel in "RGBA")))
    return InternalFormat(enum, base, {Aspect.COLOR: encoding}, srgb)


def _depth(enum: int, kind: Kind, bits: int, stencil: bool = False) -> InternalFormat:
    planes = {Aspect.DEPTH: Encoding(kind, channels(bits))} | ({Aspect.STENCIL: STENCIL8} if stencil else {})
    return InternalFormat(enum, GL_DEPTH_STENCIL if stencil else GL_DEPTH_COMPONENT, planes)


def _legacy_name(base: int, size: int) -> str:
    return f"GL_LUMINANCE{size}_ALPHA{size}" if base == GL_LUMINANCE_ALPHA else f"{enum_name(base)}{size}"


def _regular() -> Iterator[InternalFormat]:
    """Yield the formats whose names consist of a base format, one size for all channels, and a type suffix."""
    suffixes = {
        "": (Kind.UNORM, (8, 16)),
        "_SNORM": (Kind.SNORM, (8, 16)),
        "F": (Kind.FLOAT, (16, 32)),
        "UI": (Kind.UINT, (8, 16, 32)),
        "I": (Kind.SINT, (8, 16, 32)),
    }
    for prefix, base in {"R": GL_RED, "RG": GL_RG, "RGB": GL_RGB, "RGBA": GL_RGBA}.items():
        for suffix, (kind, sizes) in suffixes.items():
            for size in sizes:
                yield _color(getattr(enums, f"GL_{prefix}{size}{suffix}"), base, kind, size)
    for base in sorted(LEGACY_BASES):
        name = enum_name(base)
        for size in (4, 8, 12, 16):
            yield _color(getattr(enums, _legacy_name(base, size)), base, Kind.UNORM, size)
        for size in (8, 16):
            yield _color(getattr(enums, f"{_legacy_name(base, size)}_SNORM"), base, Kind.SNORM, size)
        for suffix, extension in (("F", "ARB"), ("UI", "EXT"), ("I", "EXT")):
            kind, sizes = suffixes[suffix]
            for size in sizes:
                yield _color(getattr(enums, f"{name}{size}{suffix}_{extension}"), base, kind, size)


SIZED_FORMATS = {
    format.enum: format
    for format in (
        *_regular(),
        _color(GL_R3_G3_B2, GL_RGB, Kind.UNORM, 3, 3, 2),
        _color(GL_RGB4, GL_RGB, Kind.UNORM, 4),
        _color(GL_RGB5, GL_RGB, Kind.UNORM, 5),
        _color(GL_RGB565, GL_RGB, Kind.UNORM, 5, 6, 5),
        _color(GL_RGB10, GL_RGB, Kind.UNORM, 10),
        _color(GL_RGB12, GL_RGB, Kind.UNORM, 12),
        _color(GL_RGBA2, GL_RGBA, Kind.UNORM, 2),
        _color(GL_RGBA4, GL_RGBA, Kind.UNORM, 4),
        _color(GL_RGB5_A1, GL_RGBA, Kind.UNORM, 5, 5, 5, 1),
        _color(GL_RGB10_A2, GL_RGBA, Kind.UNORM, 10, 10, 10, 2),
        _color(GL_RGB10_A2UI, GL_RGBA, Kind.UINT, 10, 10, 10, 2),
        _color(GL_RGBA12, GL_RGBA, Kind.UNORM, 12),
        _color(GL_R11F_G11F_B10F, GL_RGB, Kind.UFLOAT, 11, 11, 10),
        _color(GL_RGB9_E5, GL_RGB, Kind.SHARED_EXPONENT, 9),
        _color(GL_SR8_EXT, GL_RED, Kind.UNORM, 8, srgb=True),
        _color(GL_SRG8_EXT, GL_RG, Kind.UNORM, 8, srgb=True),
        _color(GL_SRGB8, GL_RGB, Kind.UNORM, 8, srgb=True),
        _color(GL_SRGB8_ALPHA8, GL_RGBA, Kind.UNORM, 8, srgb=True),
        _color(GL_SLUMINANCE8, GL_LUMINANCE, Kind.UNORM, 8, srgb=True),
        _color(GL_SLUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA, Kind.UNORM, 8, srgb=True),
        _color(GL_LUMINANCE6_ALPHA2, GL_LUMINANCE_ALPHA, Kind.UNORM, 6, 2),
        _color(GL_LUMINANCE12_ALPHA4, GL_LUMINANCE_ALPHA, Kind.UNORM, 12, 4),
        _depth(GL_DEPTH_COMPONENT16, Kind.UNORM, 16),
        _depth(GL_DEPTH_COMPONENT24, Kind.UNORM, 24),
        _depth(GL_DEPTH_COMPONENT32, Kind.UNORM, 32),
        _depth(GL_DEPTH_COMPONENT32F, Kind.FLOAT, 32),
        _depth(GL_DEPTH24_STENCIL8, Kind.UNORM, 24, stencil=True),
        _depth(GL_DEPTH32F_STENCIL8, Kind.FLOAT, 32, stencil=True),
        InternalFormat(GL_STENCIL_INDEX8, GL_STENCIL_INDEX, {Aspect.STENCIL: STENCIL8}),
    )
}


def _compressed(enum: int, decoded: int, scheme: Scheme, block_bytes: int) -> InternalFormat:
    return replace(SIZED_FORMATS[decoded], enum=enum, compression=Compression(scheme, block_bytes))


S3TC_FORMATS = (
    _compressed(GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_RGB8, Scheme.DXT1, 8),
    _compressed(GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, GL_RGBA8, Scheme.DXT1, 8),
    _compressed(GL_COMPRESSED_RGBA_S3TC_DXT3_EXT, GL_RGBA8, Scheme.DXT3, 16),
    _compressed(GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_RGBA8, Scheme.DXT5, 16),
    _compressed(GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_SRGB8, Scheme.DXT1, 8),
    _compressed(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, GL_SRGB8_ALPHA8, Scheme.DXT1, 8),
    _compressed(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, GL_SRGB8_ALPHA8, Scheme.DXT3, 16),
    _compressed(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, GL_SRGB8_ALPHA8, Scheme.DXT5, 16),
)
RGTC_FORMATS = (
    _compressed(GL_COMPRESSED_RED_RGTC1, GL_R8, Scheme.RGTC, 8),
    _compressed(GL_COMPRESSED_SIGNED_RED_RGTC1, GL_R8_SNORM, Scheme.RGTC, 8),
    _compressed(GL_COMPRESSED_RG_RGTC2, GL_RG8, Scheme.RGTC, 16),
    _compressed(GL_COMPRESSED_SIGNED_RG_RGTC2, GL_RG8_SNORM, Scheme.RGTC, 16),
)
ETC2_FORMATS = (
    _compressed(GL_COMPRESSED_RGB8_ETC2, GL_RGB8, Scheme.ETC2, 8),
    _compressed(GL_COMPRESSED_SRGB8_ETC2, GL_SRGB8, Scheme.ETC2, 8),
    _compressed(GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_RGBA8, Scheme.ETC2_PUNCHTHROUGH, 8),
    _compressed(GL_COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_SRGB8_ALPHA8, Scheme.ETC2_PUNCHTHROUGH, 8),
    _compressed(GL_COMPRESSED_RGBA8_ETC2_EAC, GL_RGBA8, Scheme.ETC2_EAC, 16),
    _compressed(GL_COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, GL_SRGB8_ALPHA8, Scheme.ETC2_EAC, 16),
    _compressed(GL_COMPRESSED_R11_EAC, GL_R16, Scheme.EAC, 8),
    _compressed(GL_COMPRESSED_SIGNED_R11_EAC, GL_R16_SNORM, Scheme.EAC, 8),
    _compressed(GL_COMPRESSED_RG11_EAC, GL_RG16, Scheme.EAC, 16),
    _compressed(GL_COMPRESSED_SIGNED_RG11_EAC, GL_RG16_SNORM, Scheme.EAC, 16),
)
BPTC_FORMATS = (
    _compressed(GL_COMPRESSED_RGBA_BPTC_UNORM, GL_RGBA8, Scheme.BC7, 16),
    _compressed(GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM, GL_SRGB8_ALPHA8, Scheme.BC7, 16),
    _compressed(GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, GL_RGB16F, Scheme.BC6H, 16),
    # Its texels are half floats without the sign bit.
    replace(
        _color(GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, GL_RGB, Kind.UFLOAT, 15), compression=Compression(Scheme.BC6H, 16)
    ),
)
_ASTC_HEIGHTS = {4: (4,), 5: (4, 5), 6: (5, 6), 8: (5, 6, 8), 10: (5, 6, 8, 10), 12: (10, 12)}  # by a block's width
ASTC_FORMATS = tuple(
    replace(
        SIZED_FORMATS[decoded],
        enum=getattr(enums, f"GL_COMPRESSED_{name}_ASTC_{width}x{height}"),
        compression=Compression(Scheme.ASTC, 16, (width, height)),
    )
    for name, decoded in (("RGBA", GL_RGBA8), ("SRGB8_ALPHA8", GL_SRGB8_ALPHA8))
    for width, heights in _ASTC_HEIGHTS.items()
    for height in heights
)
_ETC1 = _compressed(GL_ETC1_RGB8_OES, GL_RGB8, Scheme.ETC2, 8)  # ETC2 is a superset of ETC1
COMPRESSED_FORMATS = {
    format.enum: format for format in (*S3TC_FORMATS, *RGTC_FORMATS, *BPTC_FORMATS, *ETC2_FORMATS, *ASTC_FORMATS, _ETC1)
}
# The formats that store one compressed block per texel, keyed by the block's size in bytes.
BLOCK_FORMATS = {8: SIZED_FORMATS[GL_RG32UI], 16: SIZED_FORMATS[GL_RGBA32UI]}

# The sized format that wgl chooses for each unsized one.
UNSIZED_FORMATS = {
    1: GL_LUMINANCE8,
    2: GL_LUMINANCE8_ALPHA8,
    3: GL_RGB8,
    4: GL_RGBA8,
    GL_RED: GL_R8,
    GL_RG: GL_RG8,
    GL_RGB: GL_RGB8,
    GL_RGBA: GL_RGBA8,
    GL_RED_SNORM: GL_R8_SNORM,
    GL_RG_SNORM: GL_RG8_SNORM,
    GL_RGB_SNORM: GL_RGB8_SNORM,
    GL_RGBA_SNORM: GL_RGBA8_SNORM,
    GL_ALPHA: GL_ALPHA8,
    GL_LUMINANCE: GL_LUMINANCE8,
    GL_LUMINANCE_ALPHA: GL_LUMINANCE8_ALPHA8,
    GL_INTENSITY: GL_INTENSITY8,
    GL_ALPHA_SNORM: GL_ALPHA8_SNORM,
    GL_LUMINANCE_SNORM: GL_LUMINANCE8_SNORM,
    GL_LUMINANCE_ALPHA_SNORM: GL_LUMINANCE8_ALPHA8_SNORM,
    GL_INTENSITY_SNORM: GL_INTENSITY8_SNORM,
    GL_SRGB: GL_SRGB8,
    GL_SRGB_ALPHA: GL_SRGB8_ALPHA8,
    GL_SLUMINANCE: GL_SLUMINANCE8,
    GL_SLUMINANCE_ALPHA: GL_SLUMINANCE8_ALPHA8,
    GL_DEPTH_COMPONENT: GL_DEPTH_COMPONENT24,
    GL_DEPTH_STENCIL: GL_DEPTH24_STENCIL8,
    GL_STENCIL_INDEX: GL_STENCIL_INDEX8,
}
_OTHER_STENCIL_SIZES = dict.fromkeys((GL_STENCIL_INDEX1, GL_STENCIL_INDEX4, GL_STENCIL_INDEX16), GL_STENCIL_INDEX8)

# A generic compressed format falls back to its base format (OpenGL 4.5, section 8.5).
GENERIC_COMPRESSED_FORMATS = {
    getattr(enums, generic): unsized
    for unsized in UNSIZED_FORMATS
    if hasattr(enums, generic := enum_name(unsized).replace("GL_", "GL_COMPRESSED_")) and unsized > 4
}

INTERNAL_FORMATS = SIZED_FORMATS | {
    request: SIZED_FORMATS[sized] for request, sized in (UNSIZED_FORMATS | _OTHER_STENCIL_SIZES).items()
}
INTERNAL_FORMATS |= {generic: INTERNAL_FORMATS[unsized] for generic, unsized in GENERIC_COMPRESSED_FORMATS.items()}
INTERNAL_FORMATS |= COMPRESSED_FORMATS | {GL_BGRA: SIZED_FORMATS[GL_RGBA8]}
ES_ONLY_FORMATS = frozenset({GL_BGRA, GL_ETC1_RGB8_OES})


def is_sized(internalformat: int) -> bool:
    return not (
        internalformat in UNSIZED_FORMATS or internalformat in GENERIC_COMPRESSED_FORMATS or internalformat == GL_BGRA
    )


def view_class(format: InternalFormat) -> int | None:
    """Return the bits per texel of the format's view class (table 8.22), or None if it is in no class."""
    if not format.is_color or format.base in LEGACY_BASES or format.compression:
        return None
    if format.enum in (GL_R11F_G11F_B10F, GL_RGB9_E5, GL_RGB10_A2, GL_RGB10_A2UI):
        return 32
    bits = format.encoding.bits
    return sum(bits) if bits[0] in (8, 16, 32) else None


def are_view_compatible(first: InternalFormat, second: InternalFormat) -> bool:
    """Return whether a texture of one format can be viewed in the other (section 8.18)."""
    if first.compression or second.compression:
        return (first.compression, first.base) == (second.compression, second.base)
    return first is second or (view_class(first) or -1) == view_class(second)


def are_copy_compatible(first: InternalFormat, second: InternalFormat) -> bool:
    """Return whether glCopyImageSubData may copy between two formats (section 18.3.2)."""
    coding = first.compression or second.compression
    if coding and not (first.compression and second.compression):
        return 8 * coding.block_bytes in (view_class(first), view_class(second))
    return are_view_compatible(first, second)
