"""Defining, filling, clearing and reading the levels of textures."""

from numbers import Integral
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, invalid_operation
from wgl.formats.geometry import Box, Size
from wgl.gl.entry import entry, usable
from wgl.gl.results import as_output_type, as_size
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.framebuffers import clears
from wgl.ops.pixels import transfers, validated
from wgl.ops.textures import mipmaps, storage
from wgl.state.context import State
from wgl.state.objects.targets import IMAGE_TARGETS
from wgl.state.transfer import stored_size
from wgl.validate import addressing, compression, definitions, formats, memory
from wgl.validate.addressing import Address
from wgl.validate.rules import not_negative


@entry("glTexImage{1,2,3}D", in_lists="pixels", takes_proxies=True)
def glTexImage(
    driver: Driver,
    target: int,
    number: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    border: int,
    format: int,
    type: int,
    data: Array,
    *,
    dimensions: int,
) -> None:
    """Define a level of the bound texture, and fill it if there are pixels."""
    state, size = driver.state, (width, height, depth)
    address = addressing.bound(state, target, addressing.DEFINING_TARGETS[dimensions])
    texture = address.texture
    definitions.color_for_volume(texture.target, format)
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
    if source and transfers.writes_every_texel(driver, source, held):
        level = storage.level_to_overwrite(driver, address, number, definition.level)
    else:
        level = storage.allocate_level(driver, texture, definition.level)
    if source:
        transfers.upload(driver, source, [level.surface], dimensions)
    storage.define_level(driver, address, number, level)
    mipmaps.follow_change(driver, texture, number, address.face)


@np.errstate(all="ignore")
def _sub_image(
    driver: Driver, address: Address, number: int, box: Box, format: int, type: int, data: Array, dimensions: int
) -> None:
    usable(driver)
    state, key = driver.state, (address, number, format, type)
    known: validated.Transfer | None = validated.find(driver, key)
    if known and known.holds(box):
        known.upload(driver, box, memory.source(state, data, known.client, box.size, dimensions))
        return
    client = formats.client_format(state, format, type)
    not_negative(width=box.width, height=box.height, depth=box.depth)
    level = addressing.defined_level(state, address, number)
    addressing.cube_complete(address, number)
    stored = stored_size(state, level.format, dimensions, box.size)
    surfaces = addressing.region(state, address, number, Box(*box.origin, *stored))
    formats.uploadable(state, client, level.internalformat, level.format)
    compression.whole_blocks(surfaces[0])
    source = memory.source(state, data, client, box.size, dimensions)
    transfers.upload(driver, source, surfaces, dimensions)
    mipmaps.follow_change(driver, address.texture, number, address.face)
    validated.keep(driver, key, validated.upload_for(driver, address, level, source), address.texture)


@entry("glTexSubImage{1,2,3}D", fast_path=True, in_lists="pixels")
def glTexSubImage(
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
    type: int,
    data: Array,
    *,
    dimensions: int,
) -> None:
    """Replace part of a level of the bound texture."""
    address = addressing.bound(driver.state, target, addressing.SUBIMAGE_TARGETS[dimensions])
    box = Box(xoffset, yoffset, zoffset, width, height, depth)
    _sub_image(driver, address, level, box, format, type, data, dimensions)


@entry("glTextureSubImage{1,2,3}D", fast_path=True)
def glTextureSubImage(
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
    type: int,
    data: Array,
    *,
    dimensions: int,
) -> None:
    """Replace part of a level of a named texture."""
    address = addressing.named(driver.state, texture, addressing.NAMED_SUBIMAGE_TARGETS[dimensions])
    box = Box(xoffset, yoffset, zoffset, width, height, depth)
    _sub_image(driver, address, level, box, format, type, data, dimensions)


def _storage(driver: Driver, address: Address, levels: int, internalformat: int, size: Size) -> None:
    definition = definitions.storage(driver.state, address.texture, levels, internalformat, size)
    storage.define_storage(driver, address.texture, levels, definition)


@entry("glTexStorage{1,2,3}D")
def glTexStorage(
    driver: Driver,
    target: int,
    levels: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    *,
    dimensions: int,
) -> None:
    """Allocate immutable storage for all levels of the bound texture."""
    address = addressing.bound(driver.state, target, addressing.STORAGE_TARGETS[dimensions])
    _storage(driver, address, levels, internalformat, (width, height, depth))


@entry("glTextureStorage{1,2,3}D")
def glTextureStorage(
    driver: Driver,
    texture: int,
    levels: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    *,
    dimensions: int,
) -> None:
    """Allocate immutable storage for all levels of a named texture."""
    address = addressing.named(driver.state, texture, addressing.STORAGE_TARGETS[dimensions])
    _storage(driver, address, levels, internalformat, (width, height, depth))


def _bound_image(state: State, target: int) -> Address:
    return addressing.bound(state, target, IMAGE_TARGETS)


def _read(
    driver: Driver, address: Address, number: int, box: Box | None, format: int, type: int, capacity: Array, data: Array
) -> Any:
    state = driver.state
    if data is None and not isinstance(capacity, Integral | None):
        capacity, data = None, capacity  # bufSize was left out
    client = formats.client_format(state, format, type, packing=True)
    if box is None and address.face is not None and (number, address.face) not in address.texture.levels:
        addressing.level_number(state, address.texture, number)  # an undefined level reads as an empty image
        return memory.destination(state, data, client, (0, 0, 1), 2).given
    if box is None:
        level = addressing.defined_level(state, address, number)
        addressing.cube_complete(address, number)
        box = addressing.whole_box(address, level)
    elif any((number, face) in address.texture.levels for face in range(address.texture.target.faces)):
        if number == address.texture.base_level:  # cube completeness concerns only the base level
            addressing.cube_complete(address, number)
    else:
        addressing.level_number(state, address.texture, number)
        addressing.check_box(box, (0, 0, 1), (0, 0, 0), f"{address.describe(number)}, which has not been defined")
    surfaces = addressing.region(state, address, number, box)
    formats.same_component_kind(client, surfaces[0].format, set(client.layouts))
    dimensions = 3 if address.face is None else address.texture.target.dimensions
    room = None if capacity is None else as_size(capacity, "bufSize")
    destination = memory.destination(
        state, data, client, box.size if dimensions == 3 else (*box.size[:2], 1), dimensions, room
    )
    transfers.read_texture(driver, surfaces, destination)
    return destination.given


@entry
def glGetTexImage(
    driver: Driver, target: int, level: int, format: int, type: int, data: Array = None, outputType: object = None
) -> Result:
    """Read a level of the bound texture: into `pixels`, or else as a new array."""
    pixels = _read(driver, _bound_image(driver.state, target), level, None, format, type, None, data)
    return as_output_type(pixels, data, outputType)


@entry("glGetnTexImage", find=_bound_image, loose=["bufSize"])
@entry("glGetTextureImage", find=addressing.named, loose=["bufSize"])
def glGetTextureImage(
    driver: Driver, address: Address, level: int, format: int, type: int, capacity: Array = None, data: Array = None
) -> Result:
    """Read a level of a texture, in at most bufSize bytes. bufSize may be left out."""
    return _read(driver, address, level, None, format, type, capacity, data)


@entry(loose=["bufSize"])
def glGetTextureSubImage(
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
    capacity: Array = None,
    data: Array = None,
) -> Result:
    """Read part of a level of a named texture. bufSize may be left out."""
    address = addressing.named(driver.state, texture)
    return _read(driver, address, level, Box(x, y, z, width, height, depth), format, type, capacity, data)


def _clear(driver: Driver, name: int, number: int, box: Box | None, format: int, type: int, data: Array) -> None:
    state = driver.state
    address = addressing.named(state, name, addressing.PARAMETER_TARGETS)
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
        except GLError as error:  # section 8.21 gives this call a different error code for bad bounds
            raise invalid_operation(error.description) from None
    if format == GL_COLOR_INDEX:
        raise invalid_operation(f"format GL_COLOR_INDEX cannot clear {surfaces[0].format}")
    for surface in surfaces:
        if surface.format.compression:
            raise invalid_operation(f"{address.describe(number)} is {surface.format}, which is compressed")
        formats.same_component_kind(client, surface.format, client.layouts.keys() | surface.format.planes.keys())
    clears.clear_texture(
        driver, surfaces, memory.single_pixel(data, client) if hostmemory.offset_of(data) != 0 else None
    )


@entry
def glClearTexImage(driver: Driver, texture: int, level: int, format: int, type: int, data: Array) -> None:
    """Fill a level of a texture with one value, or with zeros."""
    _clear(driver, texture, level, None, format, type, data)


@entry
def glClearTexSubImage(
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
    data: Array,
) -> None:
    """Fill part of a level of a texture with one value, or with zeros."""
    _clear(driver, texture, level, Box(x, y, z, width, height, depth), format, type, data)


def _generate_mipmap(driver: Driver, address: Address) -> None:
    if definitions.mipmap_base(driver.state, address):
        mipmaps.generate(driver, address.texture, range(address.texture.target.faces))


@entry
def glGenerateMipmap(driver: Driver, target: int) -> None:
    """Make the bound texture's smaller levels from its base level."""
    _generate_mipmap(driver, addressing.bound(driver.state, target, definitions.MIPMAP_TARGETS))


@entry
def glGenerateTextureMipmap(driver: Driver, texture: int) -> None:
    """Make a named texture's smaller levels from its base level."""
    _generate_mipmap(driver, addressing.named(driver.state, texture, definitions.MIPMAP_TARGETS))
