"""Copies from the read framebuffer, blits, and copies between images."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.geometry import Box
from wgl.formats.internal import InternalFormat, are_copy_compatible
from wgl.host import hostmemory
from wgl.state.context import State
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Surface
from wgl.state.objects.names import Names
from wgl.state.objects.targets import MULTISAMPLE_TARGETS, TARGETS
from wgl.state.profiles import Profile
from wgl.state.transfer import stored_size
from wgl.validate import addressing, compression, formats
from wgl.validate.addressing import Address
from wgl.validate.completeness import complete, read_surface
from wgl.validate.rules import check, choice, existing, not_negative, only_bits

BUFFER_BITS = {
    GL_COLOR_BUFFER_BIT: Aspect.COLOR,
    GL_DEPTH_BUFFER_BIT: Aspect.DEPTH,
    GL_STENCIL_BUFFER_BIT: Aspect.STENCIL,
}
T = TypeVar("T")
Sources = dict[Aspect, Surface]
Corners = tuple[int, int, int, int]


class Copy(NamedTuple):
    sources: Sources
    rectangle: Box  # in the read framebuffer; it may extend outside
    target: Surface
    dimensions: int  # 1 or 2, which selects the convolution filter


def sources_for(state: State, format: InternalFormat) -> Sources:
    framebuffer = complete(state, state.read_framebuffer)
    return {aspect: read_surface(framebuffer, aspect) for aspect in format.planes}


def sub_image(
    state: State, address: Address, level: int, offset: tuple[int, int, int], rectangle: Box, dimensions: int
) -> Copy:
    framebuffer = complete(state, state.read_framebuffer)
    not_negative(width=rectangle.width, height=rectangle.height)
    dimensions = min(dimensions, 2)
    if address.face is None and 0 <= offset[2] < 6:  # only that face needs to be defined
        address, offset = Address(address.texture, offset[2]), (*offset[:2], 0)
    size = stored_size(state, addressing.defined_level(state, address, level).format, dimensions, rectangle.size)
    target = addressing.region(state, address, level, Box(*offset, *size), slice_only=True)[0]
    sources = {aspect: read_surface(framebuffer, aspect) for aspect in target.format.planes}
    formats.copyable(state, next(iter(sources.values())).format, target.format)
    compression.writable(target)
    return Copy(sources, rectangle, target, dimensions)


def rectangle_table(rects: Any) -> np.ndarray:
    table = hostmemory.as_array(rects, "rects")
    if not table.size and table.shape in ((0,), (0, 7)):
        return np.zeros((0, 7), np.int64)
    if table.dtype.kind not in "iu":
        raise TypeError(f"rects must hold integers, not {table.dtype}")
    if table.ndim != 2 or table.shape[1] != 7:
        raise invalid_value(
            f"rects has shape {table.shape}; it must be (n, 7): xoffset, yoffset, zoffset, x, y, width, height"
        )
    limits = np.iinfo(np.int32)
    if int(table.min()) < limits.min or int(table.max()) > limits.max:
        index = np.flatnonzero(((table < limits.min) | (table > limits.max)).any(axis=1))[0]
        raise invalid_value(f"row {index}: {table[index].tolist()} does not fit 32-bit integers")
    return table.astype(np.int64, order="F")


def table_row(state: State, address: Address, level: int, table: np.ndarray, index: int) -> Copy:
    xoffset, yoffset, zoffset, x, y, width, height = table[index].tolist()
    try:
        return sub_image(
            state,
            address,
            level,
            (xoffset, yoffset, zoffset),
            Box(x, y, 0, width, height, 1),
            address.texture.target.dimensions,
        )
    except GLError as error:
        raise GLError(error.err, f"row {index}: {error.description}") from None


def table_within(state: State, address: Address, level: int, table: np.ndarray) -> Copy:
    """Check that all the table's rectangles fit in one level, and return the first row's copy."""
    first = table_row(state, address, level, table, 0)
    size, border = first.target.level.size, first.target.level.border
    bad = np.zeros(len(table), bool)
    for axis, length in enumerate([table[:, 5], table[:, 6], np.ones(1, np.int64)]):
        bad |= (length < 0) | (table[:, axis] < -border[axis]) | (table[:, axis] + length > size[axis] - border[axis])
    if bad.any():
        table_row(state, address, level, table, int(bad.argmax()))
    return first


class Blit(NamedTuple):
    aspect: Aspect
    source: Surface
    target: Surface


def _gles_blit(profile: Profile, blit: Blit, source: Corners, target: Corners) -> None:
    if not profile.strict_formats:
        return
    if blit.target.level.samples or blit.source == blit.target:
        raise invalid_operation(f"{profile.title} cannot blit into a multisampled buffer, or from a buffer into itself")
    if blit.source.level.samples and (source != target or blit.source.format is not blit.target.format):
        raise invalid_operation(f"{profile.title} resolves only between equal rectangles and equal formats")


def _blit_formats(blit: Blit, filter: int) -> None:
    source, target = blit.source.format, blit.target.format
    if blit.aspect is Aspect.COLOR:
        classes = {format.encoding.kind if format.is_integer else Kind.FLOAT for format in (source, target)}
        if len(classes) > 1:
            raise invalid_operation(
                f"{source} cannot be blitted into {target}: both must be signed, unsigned or no integers"
            )
        if source.is_integer and filter == GL_LINEAR:
            raise invalid_operation(f"{source} is an integer format, so filter must be GL_NEAREST")
    elif any(source.planes[aspect] != target.planes[aspect] for aspect in source.planes.keys() & target.planes.keys()):
        raise invalid_operation(f"{source} cannot be blitted into {target}: depth and stencil formats must match")


def blits(
    state: State, read: Framebuffer, draw: Framebuffer, source: Corners, target: Corners, mask: int, filter: int
) -> list[Blit]:
    """Validate a blit and return its copies (OpenGL 4.5, section 18.3.1).

    Buffers that either side lacks are skipped.
    """
    only_bits("mask", mask, sum(BUFFER_BITS))
    choice("filter", filter, (GL_NEAREST, GL_LINEAR))
    if filter == GL_LINEAR and mask & ~GL_COLOR_BUFFER_BIT:
        raise invalid_operation("depth and stencil cannot be filtered; filter must be GL_NEAREST")
    complete(state, read)
    complete(state, draw)
    sizes = [(abs(x1 - x0), abs(y1 - y0)) for x0, y0, x1, y1 in (source, target)]
    if (read.samples or draw.samples) and sizes[0] != sizes[1]:
        raise invalid_operation(f"a multisampled blit cannot scale, and the rectangles are {sizes[0]} and {sizes[1]}")
    found = [
        Blit(aspect, attachment.surface(), written.surface())
        for bit, aspect in BUFFER_BITS.items()
        if mask & bit and (attachment := read.read_attachment(aspect))
        for _, written in draw.draw_attachments(aspect)
    ]
    for blit in found:
        _blit_formats(blit, filter)
        check(state, _gles_blit, blit, source, target)
    return found


def _image_owner(names: Names[T], name: int) -> T:
    """A name that was generated but never bound counts as an incomplete object, as in Mesa."""
    return existing(names, name, GL_INVALID_OPERATION if name in names else GL_INVALID_VALUE)


def image_slices(state: State, side: str, name: int, target: int, level: int, box: Box) -> list[Surface]:
    """Return the slices of one side of glCopyImageSubData (section 18.3.2). `side` is "src" or "dst"."""
    choice(f"{side}Target", target, (*TARGETS, *MULTISAMPLE_TARGETS, GL_RENDERBUFFER))
    offsets = (f"{side}X", f"{side}Y", f"{side}Z")
    if target == GL_RENDERBUFFER:
        renderbuffer = _image_owner(state.renderbuffers, name)
        if not (image := renderbuffer.level):
            raise invalid_operation(f"{renderbuffer} has no storage")
        if level:
            raise invalid_value(f"{side}Level {level} is not 0, the only level of a renderbuffer")
        addressing.check_box(box, (*image.size[:2], 1), image.border, str(renderbuffer), offsets)
        return [Surface(image, box._replace(depth=image.size[2] * box.depth))]
    texture = _image_owner(state.textures, name)
    if texture.target.enum != target:
        raise invalid_enum(f"{side}Target {enum_name(target)} does not match {texture}, which is a {texture.target}")
    if not texture.complete_levels(mipmapped=texture.is_mipmapped) and not texture.immutable_levels:
        raise invalid_operation(
            f"{texture} is incomplete; define all its levels, or set a filter that needs no mipmaps"
        )
    if all(number != level for number, _ in texture.levels):
        raise invalid_value(f"{side}Level {level} is not a level of {texture}")
    address = addressing.whole_texture(texture)
    if target == GL_TEXTURE_1D_ARRAY:  # this call addresses a 1D array's layers by z, not y
        addressing.check_box(box._replace(x=0, width=0, z=0, depth=0), (0, 1, 0), (0, 0, 0), str(texture), offsets)
        rows = Box(box.x, box.z, 0, box.width, box.depth, box.height)
        found, rows = addressing.region(state, address, level, rows, (offsets[0], offsets[2], offsets[1]))[0]
        return [
            Surface(found, rows._replace(y=rows.y + row, height=min(rows.height, 1))) for row in range(rows.height or 1)
        ]
    return [
        Surface(found, part._replace(z=part.z + z, depth=min(part.depth, found.slices_per_layer)))
        for found, part in addressing.region(state, address, level, box, offsets)
        for z in range(0, part.depth or 1, found.slices_per_layer)
    ]


def destination_box(state: State, source: Surface, name: int, target: int, level: int, box: Box) -> Box:
    """Return the destination box of glCopyImageSubData.

    The call gives the size in source texels, and an uncompressed texel corresponds to a whole compressed block.
    """
    texture = state.textures.objects.get(name) if target != GL_RENDERBUFFER else None
    found = texture.levels.get((level, 0)) if texture else None
    width, height, _ = source.format.compression.in_blocks(box.size) if source.format.compression else box.size
    if not (found and found.format.compression):
        return box._replace(width=width, height=height)
    # The last block may extend past the edge of the level.
    width, height = (
        size - first if 0 < first + blocks * side - size < side else blocks * side
        for first, blocks, side, size in zip(
            box.origin, (width, height), found.format.compression.block_size, found.size, strict=False
        )
    )
    return box._replace(width=width, height=height)


def reinterpretable(source: Surface, target: Surface) -> None:
    compression.whole_blocks(source, GL_INVALID_VALUE)
    compression.whole_blocks(target, GL_INVALID_VALUE)
    if not are_copy_compatible(source.format, target.format):
        raise invalid_operation(f"{source.format} and {target.format} are not in one class of texel size")
    if source.level.samples != target.level.samples:
        raise invalid_operation(
            f"the source has {source.level.samples} samples, and the destination {target.level.samples}"
        )
