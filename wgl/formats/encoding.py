"""How numbers are held in bits: all that the shaders know of a format."""

from enum import Enum, IntEnum
from typing import NamedTuple

Channels = tuple[int, int, int, int]
BLOCK_SIDE = 4  # of every compressed format, in texels


class Kind(IntEnum):
    """Mirrored in shaders/common/convert.wgsl."""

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
    """Depth and stencil are stored apart, each in the red channel of an image of its own."""

    COLOR = "colour"
    DEPTH = "depth"
    STENCIL = "stencil"


class Scheme(IntEnum):
    """How a compressed block is coded. Mirrored in shaders/compression/schemes.wgsl."""

    DXT1 = 0
    DXT3 = 1
    DXT5 = 2
    RGTC = 3
    ETC2 = 4
    ETC2_PUNCHTHROUGH = 5
    ETC2_EAC = 6
    EAC = 7

    @property
    def has_encoder(self) -> bool:
        """GL has drivers compress S3TC and RGTC themselves, and not ETC2 or EAC."""
        return self <= Scheme.RGTC


class Compression(NamedTuple):
    scheme: Scheme
    block_bytes: int


class Encoding(NamedTuple):
    kind: Kind
    bits: Channels  # red, green, blue, alpha; 0 where a channel is absent


class Layout(NamedTuple):
    """An encoding placed in memory."""

    encoding: Encoding
    offsets: Channels  # the first bit of each channel in the little-endian pixel
    pixel_bytes: int
    swap_bytes: int = 1  # bytes are reversed in groups of this size


def channels(*values: int) -> Channels:
    red, green, blue, alpha = (*values, 0, 0, 0, 0)[:4]
    return red, green, blue, alpha


def natural_layout(encoding: Encoding) -> Layout:
    """Channels side by side, red in the lowest bits."""
    bits = encoding.bits
    offsets = channels(*(sum(bits[:index]) if bits[index] else 0 for index in range(4)))
    return Layout(encoding, offsets, -(-sum(bits) // 8))


FLOAT32 = Encoding(Kind.FLOAT, (32, 32, 32, 32))
INT32 = Encoding(Kind.SINT, (32, 32, 32, 32))
UINT32 = Encoding(Kind.UINT, (32, 32, 32, 32))
# The one encoding of images that a float cannot hold. A texel has the nearest float in red, which is all that draws
# see, and in green its remainder: how many steps the code lies above that float's own.
UNORM32 = Encoding(Kind.UNORM, (32, 0, 0, 0))
INDEX32 = Encoding(Kind.INDEX, (32, 0, 0, 0))
STENCIL8 = Encoding(Kind.INDEX, (8, 0, 0, 0))
