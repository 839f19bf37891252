"""Defining, filling and reading levels with data that is compressed already."""

from numbers import Integral

from wgl.enums import *
from wgl.formats.geometry import Box
from wgl.gl.entry import entry
from wgl.gl.results import as_size
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.pixels import transfers
from wgl.ops.textures import mipmaps, storage
from wgl.state.context import State
from wgl.state.objects.targets import IMAGE_TARGETS
from wgl.validate import addressing, compression, definitions, memory
from wgl.validate.addressing import Address


def _size_and_data(size: Array, data: Array) -> tuple[int, Array]:
    """As in PyOpenGL, imageSize may be left out, and is then the size of the data."""
    if data is None and not isinstance(size, Integral) and hostmemory.address_of(size) is None:
        return hostmemory.as_array(size, "data").nbytes, size
    return as_size(size, "imageSize"), data


@entry("glCompressedTexImage{1,2,3}D", loose=["imageSize"], in_lists="pixels", takes_proxies=True)
def glCompressedTexImage(
    driver: Driver,
    target: int,
    number: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    border: int,
    image_size: Array,
    data: Array = None,
    *,
    dimensions: int,
) -> None:
    """Define a level of the bound texture from compressed blocks. imageSize may be left out."""
    state, size = driver.state, (width, height, depth)
    nbytes, data = _size_and_data(image_size, data)
    address = addressing.bound(state, target, addressing.DEFINING_TARGETS[dimensions])
    texture = address.texture
    format = compression.compressed_format(state, "internalformat", internalformat)
    definition = definitions.image(state, texture, number, internalformat, format, size, border)
    compression.image_size(format, size, nbytes)
    if texture.is_proxy:
        storage.define_proxy(driver, address, number, definition)
        return
    blocks = compression.source(state, data, format, size, dimensions) if memory.has_pixels(state, data) else None
    level = storage.allocate_level(driver, texture, definition.level)
    if blocks:
        transfers.upload_blocks(driver, blocks, [level.surface])
    storage.define_level(driver, address, number, level)
    mipmaps.follow_change(driver, texture, number, address.face)


def _sub_image(
    driver: Driver, address: Address, number: int, box: Box, enum: int, image_size: Array, data: Array, dimensions: int
) -> None:
    state = driver.state
    nbytes, data = _size_and_data(image_size, data)
    format = compression.compressed_format(state, "format", enum)
    compression.definable(address.texture.target, format, 0)
    compression.same_format(addressing.defined_level(state, address, number), format)
    addressing.cube_complete(address, number)
    surfaces = addressing.region(state, address, number, box)
    compression.image_size(format, box.size, nbytes)
    compression.whole_blocks(surfaces[0])
    transfers.upload_blocks(driver, compression.source(state, data, format, box.size, dimensions), surfaces)
    mipmaps.follow_change(driver, address.texture, number, address.face)


@entry("glCompressedTexSubImage{1,2,3}D", loose=["imageSize"], in_lists="pixels")
def glCompressedTexSubImage(
    driver: Driver,
    target: int,
    level: int,
    xoffset: int,
    yoffset: int,
    zoffset: int,
    width: int,
    height: int,
    depth: int,
    format: int,
    image_size: Array,
    data: Array = None,
    *,
    dimensions: int,
) -> None:
    """Replace blocks of a level of the bound texture. imageSize may be left out."""
    address = addressing.bound(driver.state, target, addressing.SUBIMAGE_TARGETS[dimensions])
    box = Box(xoffset, yoffset, zoffset, width, height, depth)
    _sub_image(driver, address, level, box, format, image_size, data, dimensions)


@entry("glCompressedTextureSubImage{1,2,3}D", loose=["imageSize"])
def glCompressedTextureSubImage(
    driver: Driver,
    texture: int,
    level: int,
    xoffset: int,
    yoffset: int,
    zoffset: int,
    width: int,
    height: int,
    depth: int,
    format: int,
    image_size: Array,
    data: Array = None,
    *,
    dimensions: int,
) -> None:
    """Replace blocks of a level of a named texture. imageSize may be left out."""
    address = addressing.named(driver.state, texture, addressing.NAMED_SUBIMAGE_TARGETS[dimensions])
    box = Box(xoffset, yoffset, zoffset, width, height, depth)
    _sub_image(driver, address, level, box, format, image_size, data, dimensions)


def _bound_image(state: State, target: int) -> Address:
    return addressing.bound(state, target, IMAGE_TARGETS)


def _read(driver: Driver, address: Address, number: int, box: Box | None, capacity: Array, data: Array) -> Result:
    state = driver.state
    if data is None and not isinstance(capacity, Integral | None):
        capacity, data = None, capacity  # bufSize was left out
    level = addressing.defined_level(state, address, number)
    compression.is_compressed(level, address.describe(number))
    addressing.cube_complete(address, number)
    box = box or addressing.whole_box(address, level)
    surfaces = addressing.region(state, address, number, box)
    compression.whole_blocks(surfaces[0], GL_INVALID_VALUE)
    dimensions = 3 if address.face is None else address.texture.target.dimensions
    room = None if capacity is None else as_size(capacity, "bufSize")
    blocks = compression.destination(state, data, level.format, box.size, dimensions, room)
    transfers.read_texture(driver, [surface.blocks for surface in surfaces], blocks)
    return blocks.given


@entry(find=_bound_image)
def glGetCompressedTexImage(driver: Driver, address: Address, level: int, data: Array = None) -> Result:
    """Read the blocks of a level of the bound texture: into `img`, or else as a new array of bytes."""
    return _read(driver, address, level, None, None, data)


@entry("glGetnCompressedTexImage", find=_bound_image, loose=["bufSize"])
@entry("glGetCompressedTextureImage", find=addressing.named, loose=["bufSize"])
def glGetCompressedTextureImage(
    driver: Driver, address: Address, level: int, capacity: Array = None, data: Array = None
) -> Result:
    """Read the blocks of a level of a texture, in at most bufSize bytes. bufSize may be left out."""
    return _read(driver, address, level, None, capacity, data)


@entry(find=addressing.named, loose=["bufSize"])
def glGetCompressedTextureSubImage(
    driver: Driver,
    address: Address,
    level: int,
    x: int,
    y: int,
    z: int,
    width: int,
    height: int,
    depth: int,
    capacity: Array = None,
    data: Array = None,
) -> Result:
    """Read some blocks of a level of a named texture. bufSize may be left out."""
    return _read(driver, address, level, Box(x, y, z, width, height, depth), capacity, data)
