"""The rules of compressed formats (OpenGL 4.5, section 8.7)."""

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation, invalid_value, one_of
from wgl.formats.client import pixel_format
from wgl.formats.encoding import Compression
from wgl.formats.geometry import Size, Strides, tight_strides
from wgl.formats.internal import COMPRESSED_FORMATS, InternalFormat
from wgl.host.kinds import Array
from wgl.state.context import State
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.targets import Target
from wgl.state.variables import PACK_BLOCK_MODES, PACK_MODES, UNPACK_BLOCK_MODES, UNPACK_MODES
from wgl.validate import memory
from wgl.validate.memory import Pixels
from wgl.validate.rules import listed

TARGETS = (GL_TEXTURE_2D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY)
_BLOCK_FORMATS = {8: GL_RG_INTEGER, 16: GL_RGBA_INTEGER}  # by block size; used with GL_UNSIGNED_INT


def compressed_format(state: State, parameter: str, value: int) -> InternalFormat:
    listed(state, "compressed_formats", parameter, value)
    return COMPRESSED_FORMATS[value]


def targets_of(coding: Compression) -> tuple[int, ...]:
    return (*TARGETS, GL_TEXTURE_3D) if coding.scheme.has_volumes else TARGETS


def definable(target: Target, format: InternalFormat, border: int) -> None:
    if not format.compression:
        return
    if target.enum not in (accepted := targets_of(format.compression)):
        code = GL_INVALID_OPERATION if target.enum == GL_TEXTURE_3D else GL_INVALID_ENUM
        raise GLError(code, f"a {target} cannot hold {format}; that format takes {one_of(accepted)}")
    if border:
        raise invalid_operation(f"border {border} must be 0 for the compressed format {format}")


def encodable(format: InternalFormat) -> None:
    """Raise GLError if the format is compressed and GL cannot compress texels into it."""
    if format.compression and not format.compression.scheme.has_encoder:
        raise invalid_operation(f"{format} takes only data that is compressed already; use glCompressedTexSubImage")


def whole_blocks(surface: Surface, code: int = GL_INVALID_OPERATION) -> None:
    """Raise GLError unless a box in a compressed level is aligned to blocks, or ends at the level's edge."""
    level, box = surface
    if not level.format.compression:
        return
    for offset, extent, first, length, size, side in (
        ("xoffset", "width", box.x, box.width, level.size[0], level.format.compression.block_size[0]),
        ("yoffset", "height", box.y, box.height, level.size[1], level.format.compression.block_size[1]),
    ):
        blocks = f"a multiple of {side}, the {extent} of a block of {level.format}"
        if first % side:
            raise GLError(code, f"{offset} {first} is not {blocks}")
        if length % side and first + length != size:
            raise GLError(code, f"{extent} {length} is not {blocks}, and stops short of the edge at {size}")


def writable(surface: Surface) -> None:
    """Raise GLError unless uncompressed texels may be written to the surface."""
    encodable(surface.format)
    whole_blocks(surface)


def is_compressed(level: Level, where: str) -> None:
    if not level.format.compression:
        raise invalid_operation(f"{where} is {level.format}, which is not compressed")


def same_format(level: Level, format: InternalFormat) -> None:
    if level.format is not format:
        raise invalid_operation(f"format {format} is not the level's own, {level.format}")
    if format.enum == GL_ETC1_RGB8_OES:
        raise invalid_operation(f"a level of {format} can only be defined whole")


def image_size(format: InternalFormat, size: Size, given: int) -> None:
    if given != (needed := format.compressed_bytes(size)):
        raise invalid_value(f"imageSize {given} is not {needed}, the size of {'x'.join(map(str, size))} of {format}")


def _strides(state: State, packing: bool, coding: Compression, size: Size, dimensions: int) -> Strides:
    """Return the strides of compressed blocks. Pixel store modes apply only along axes whose block size is set."""
    modes, block_modes = (PACK_MODES, PACK_BLOCK_MODES) if packing else (UNPACK_MODES, UNPACK_BLOCK_MODES)
    _, row_length, image_height, skip_pixels, skip_rows, skip_images = state.select(modes[:6])
    *sides, stated_bytes = state.select(block_modes)
    width, height, depth = (side if stated_bytes else 0 for side in sides)
    for pname, skip, side in ((modes[3], skip_pixels, width), (modes[4], skip_rows, height)):
        if side and skip % side:
            raise invalid_operation(f"{enum_name(pname)} {skip} is not a multiple of {side}, the side of a block")
    columns, rows, _ = coding.in_blocks(((width and row_length) or size[0], (height and image_height) or size[1], 1))
    if dimensions < 3:
        rows, depth = coding.in_blocks(size)[1], 0
    block_width, block_height = coding.block_size
    skips = (width and skip_pixels // block_width, height and skip_rows // block_height, depth and skip_images)
    return tight_strides((columns, rows, 1), coding.block_bytes).moved(*skips)


def _blocks(state: State, data: Array, format: InternalFormat, size: Size, dimensions: int, packing: bool) -> Pixels:
    """Describe compressed data as client pixels, each block being one pixel of two or four integers."""
    assert format.compression
    client = pixel_format(_BLOCK_FORMATS[format.compression.block_bytes], GL_UNSIGNED_INT)
    strides = _strides(state, packing, format.compression, size, dimensions)
    return memory.raw(state, data, client, format.compression.in_blocks(size), strides, packing)


def source(state: State, data: Array, format: InternalFormat, size: Size, dimensions: int) -> Pixels:
    return _blocks(state, data, format, size, dimensions, packing=False)


def destination(
    state: State, data: Array, format: InternalFormat, size: Size, dimensions: int, capacity: int | None
) -> Pixels:
    pixels = _blocks(state, data, format, size, dimensions, packing=True)
    needed = pixels.strides.offset + pixels.strides.span(pixels.size)
    if capacity is not None and pixels.buffer is None and capacity < needed:
        raise invalid_operation(f"bufSize {capacity} is less than the {needed} bytes of the blocks")
    return pixels
