"""Defining, filling, clearing and reading the levels of textures. One worker serves each call's 1D, 2D and 3D forms."""

from functools import partial
from numbers import Integral
from typing import Any

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_enum, invalid_operation
from wgl.formats.geometry import Box, Size
from wgl.gl.entry import define, define_both, entry
from wgl.gl.results import as_size
from wgl.host import hostmemory
from wgl.ops import clears, mipmaps, pixels, storage
from wgl.ops.driver import Driver
from wgl.state.targets import IMAGE_TARGETS
from wgl.state.transfer import stored_size
from wgl.validate import addressing, definitions, formats, memory
from wgl.validate.addressing import Address
from wgl.validate.rules import not_negative


def padded(values: tuple[int, ...], filler: int) -> Size:
    """A 1D or 2D call's offsets or extents, as three."""
    x, y, z = (*values, filler, filler)[:3]
    return x, y, z


def _tex_image(dimensions: int, driver: Driver, target: int, number: int, internalformat: int, *rest: Any) -> None:
    state = driver.state
    size, (border, format, type, data) = padded(rest[:dimensions], 1), rest[dimensions:]
    address = addressing.bound(state, target, addressing.DEFINING_TARGETS[dimensions])
    texture = address.texture
    requested = formats.internal_format(state, internalformat, code=GL_INVALID_VALUE)
    client = formats.client_format(state, format, type)
    formats.uploadable(state, client, internalformat, requested)
    stored = stored_size(state, requested, dimensions, size)
    held = formats.effective_format(state, internalformat, client)
    definition = definitions.image(state, texture, number, internalformat, held, stored, border)
    if texture.is_proxy:
        storage.define_proxy(driver, address, number, definition)
        return
    source = memory.source(state, data, client, size, dimensions) if memory.has_pixels(state, data) else None
    level = storage.allocate_level(driver, texture, definition.level)
    if source:
        pixels.upload(driver, source, [level.surface], dimensions)
    texture.levels[number, address.face or 0] = level
    mipmaps.follow_change(driver, texture, number, address.face)


def _tex_sub_image(dimensions: int, driver: Driver, address: Address, number: int, *rest: Any) -> None:
    state = driver.state
    offset, size = padded(rest[:dimensions], 0), padded(rest[dimensions : 2 * dimensions], 1)
    format, type, data = rest[2 * dimensions :]
    client = formats.client_format(state, format, type)
    level = addressing.defined_level(state, address, number)
    addressing.cube_complete(address, number)
    stored = stored_size(state, level.format, dimensions, size)
    surfaces = addressing.region(state, address, number, Box(*offset, *stored))
    formats.uploadable(state, client, level.internalformat, level.format)
    pixels.upload(driver, memory.source(state, data, client, size, dimensions), surfaces, dimensions)
    mipmaps.follow_change(driver, address.texture, number, address.face)


def _tex_storage(driver: Driver, address: Address, levels: int, internalformat: int, *size: int) -> None:
    definition = definitions.storage(driver.state, address.texture, levels, internalformat, padded(size, 1))
    storage.define_storage(driver, address.texture, levels, definition)


def _compressed(index: int, driver: Driver, *arguments: Any) -> None:
    raise invalid_enum(f"format {enum_name(arguments[index])} is not accepted: wgl has no compressed formats")


def _get_compressed(driver: Driver, *arguments: Any) -> None:
    raise invalid_operation("the texture is not compressed: wgl has no compressed formats")


for _name in ("glGetCompressedTexImage", "glGetCompressedTextureImage", "glGetCompressedTextureSubImage"):
    define(_name, _get_compressed)
for _n in (1, 2, 3):
    define(f"glTexImage{_n}D", partial(_tex_image, _n))
    define_both(
        (f"glTexSubImage{_n}D", partial(addressing.bound, accepted=addressing.SUBIMAGE_TARGETS[_n])),
        (f"glTextureSubImage{_n}D", partial(addressing.named, accepted=addressing.NAMED_SUBIMAGE_TARGETS[_n])),
        partial(_tex_sub_image, _n),
    )
    define_both(
        (f"glTexStorage{_n}D", partial(addressing.bound, accepted=addressing.STORAGE_TARGETS[_n])),
        (f"glTextureStorage{_n}D", partial(addressing.named, accepted=addressing.STORAGE_TARGETS[_n])),
        _tex_storage,
    )
    define(f"glCompressedTexImage{_n}D", partial(_compressed, 2))
    define(f"glCompressedTexSubImage{_n}D", partial(_compressed, -3))
    define(f"glCompressedTextureSubImage{_n}D", partial(_compressed, -3))


def _read(
    driver: Driver, address: Address, number: int, box: Box | None, format: int, type: int, capacity: Any, data: Any
) -> Any:
    state = driver.state
    if data is None and not isinstance(capacity, Integral | None):
        capacity, data = None, capacity  # bufSize was left out
    client = formats.client_format(state, format, type, packing=True)
    if box is None and address.face is not None and (number, address.face) not in address.texture.levels:
        addressing.level_number(state, address.texture, number)  # an undefined level is an image of no texels
        return memory.destination(state, data, client, (0, 0, 1), 2).given
    if box is None:
        level = addressing.defined_level(state, address, number)
        addressing.cube_complete(address, number)
        box = addressing.whole_box(address, level)
    surfaces = addressing.region(state, address, number, box)
    formats.same_nature(client, surfaces[0].format, set(client.layouts))
    dimensions = 3 if address.face is None else address.texture.target.dimensions
    room = None if capacity is None else as_size(capacity, "bufSize")
    destination = memory.destination(
        state, data, client, box.size if dimensions == 3 else (*box.size[:2], 1), dimensions, room
    )
    pixels.read_texture(driver, surfaces, destination)
    return destination.given


@entry
def glGetTexImage(driver: Driver, target: int, level: int, format: int, type: int, data: Any = None) -> Any:
    return _read(driver, addressing.bound(driver.state, target, IMAGE_TARGETS), level, None, format, type, None, data)


def _get_image(
    driver: Driver, address: Address, level: int, format: int, type: int, capacity: Any = None, data: Any = None
) -> Any:
    return _read(driver, address, level, None, format, type, capacity, data)


def _get_sub_image(
    driver: Driver,
    texture: int,
    level: int,
    x: int,
    y: int,
    z: int,
    width: int,
    height: int,
    depth: int,
    format: int,
    type: int,
    capacity: Any = None,
    data: Any = None,
) -> Any:
    address = addressing.named(driver.state, texture)
    return _read(driver, address, level, Box(x, y, z, width, height, depth), format, type, capacity, data)


define_both(
    ("glGetnTexImage", partial(addressing.bound, accepted=IMAGE_TARGETS)),
    ("glGetTextureImage", addressing.named),
    _get_image,
    loose=["bufSize"],
)
define("glGetTextureSubImage", _get_sub_image, loose=["bufSize"])


def _clear(driver: Driver, name: int, number: int, box: Box | None, format: int, type: int, data: Any) -> None:
    state = driver.state
    address = addressing.named(state, name)
    client = formats.client_format(state, format, type, swaps=False)
    if box is None:
        surfaces = [
            addressing.defined_level(state, Address(address.texture, face), number).surface
            for face in range(address.texture.target.faces)
        ]
    else:
        addressing.level_number(state, address.texture, number)
        not_negative(width=box.width, height=box.height, depth=box.depth)
        try:
            surfaces = addressing.region(state, address, number, box)
        except GLError as error:  # section 8.21 gives this call's bounds another code
            raise invalid_operation(error.description) from None
    if format == GL_COLOR_INDEX:
        raise invalid_operation(f"format GL_COLOR_INDEX cannot clear {surfaces[0].format}")
    for surface in surfaces:
        formats.same_nature(client, surface.format, client.layouts.keys() | surface.format.planes.keys())
    clears.clear_texture(
        driver, surfaces, memory.single_pixel(data, client) if hostmemory.offset_of(data) != 0 else None
    )


@entry
def glClearTexImage(driver: Driver, texture: int, level: int, format: int, type: int, data: Any) -> None:
    _clear(driver, texture, level, None, format, type, data)


@entry
def glClearTexSubImage(driver: Driver, texture: int, level: int, *rest: Any) -> None:
    _clear(driver, texture, level, Box(*rest[:6]), *rest[6:])


def _generate_mipmap(driver: Driver, address: Address) -> None:
    if definitions.mipmap_base(driver.state, address):
        mipmaps.generate(driver, address.texture, range(address.texture.target.faces))


define_both(
    ("glGenerateMipmap", partial(addressing.bound, accepted=definitions.MIPMAP_TARGETS)),
    ("glGenerateTextureMipmap", partial(addressing.named, accepted=definitions.MIPMAP_TARGETS)),
    _generate_mipmap,
)
