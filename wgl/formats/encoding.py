"""Encodings: how numbers are stored in bits. They are all that the shaders know about a format."""

from enum import Enum, IntEnum
from typing import NamedTuple

Channels = tuple[int, int, int, int]


class Kind(IntEnum):
    """The numeric type of a channel. Keep in step with shaders/common/convert.wgsl."""

    UNORM = 0
    SNORM = 1
    FLOAT = 2
    UFLOAT = 3
    SHARED_EXPONENT = 4
    UINT = 5
    SINT = 6
    INDEX = 7  # a stencil value: wraps where UINT saturates

    @property
    def is_integer(self) -> bool:
        return self >= Kind.UINT

    @property
    def is_normalised(self) -> bool:
        return self <= Kind.SNORM


class Aspect(Enum):
    """A part of a format. Depth and stencil are stored separately, each in the red channel of its own image."""

    COLOR = "colour"
    DEPTH = "depth"
    STENCIL = "stencil"


class Scheme(IntEnum):
    """A block compression scheme. Keep in step with shaders/compression/schemes.wgsl."""

    DXT1 = 0
    DXT3 = 1
    DXT5 = 2
    RGTC = 3
    ETC2 = 4
    ETC2_PUNCHTHROUGH = 5
    ETC2_EAC = 6
    EAC = 7
    BC6H = 8  # BPTC's floats
    BC7 = 9  # BPTC's normalised formats
    ASTC = 10

    @property
    def has_encoder(self) -> bool:
        """Whether GL compresses texels into this scheme on upload. It does for S3TC, RGTC and BPTC."""
        return self <= Scheme.RGTC or self in (Scheme.BC6H, Scheme.BC7)

    @property
    def has_volumes(self) -> bool:
        """Whether a 3D texture may use this scheme. Each of its slices is then compressed by itself."""
        return self >= Scheme.BC6H


class Compression(NamedTuple):
    scheme: Scheme
    block_bytes: int
    block_size: tuple[int, int] = (4, 4)  # the width and the height, in texels

    def in_blocks(self, size: tuple[int, int, int]) -> tuple[int, int, int]:
        """Return the size, in blocks, of an image of `size` texels."""
        return -(-size[0] // self.block_size[0]), -(-size[1] // self.block_size[1]), size[2]


class Encoding(NamedTuple):
    kind: Kind
    bits: Channels  # red, green, blue, alpha; 0 where a channel is absent


class Layout(NamedTuple):
    """An encoding, together with the position of each channel in memory."""

    encoding: Encoding
    offsets: Channels  # the first bit of each channel in the little-endian pixel
    pixel_bytes: int
    swap_bytes: int = 1  # bytes are reversed in groups of this size


def channels(*values: int) -> Channels:
    red, green, blue, alpha = (*values, 0, 0, 0, 0)[:4]
    return red, green, blue, alpha


def natural_layout(encoding: Encoding) -> Layout:
    """Return the layout with the channels tightly packed in order, red in the lowest bits."""
    bits = encoding.bits
    offsets = channels(*(sum(bits[:index]) if bits[index] else 0 for index in range(4)))
    return Layout(encoding, offsets, -(-sum(bits) // 8))


FLOAT32 = Encoding(Kind.FLOAT, (32, 32, 32, 32))
INT32 = Encoding(Kind.SINT, (32, 32, 32, 32))
UINT32 = Encoding(Kind.UINT, (32, 32, 32, 32))
# UNORM32 is the only normalised image encoding that a float cannot hold exactly. Red stores the nearest float, which is
# all that draws see. Green stores the remainder: the exact code minus the code of that float.
UNORM32 = Encoding(Kind.UNORM, (32, 0, 0, 0))
INDEX32 = Encoding(Kind.INDEX, (32, 0, 0, 0))
STENCIL8 = Encoding(Kind.INDEX, (8, 0, 0, 0))
