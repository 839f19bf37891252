"""Copies into textures."""

from collections.abc import Hashable

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_enum
from wgl.formats.geometry import Box, Size, rectangle
from wgl.gl.entry import entry, usable
from wgl.gpu.pixels.copy import CopyBatch
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.ops.pixels import validated
from wgl.ops.textures import copies, mipmaps, storage
from wgl.state.transfer import stored_size
from wgl.validate import addressing, definitions, formats
from wgl.validate import copies as validate
from wgl.validate.addressing import Address
from wgl.validate.rules import not_negative


@np.errstate(all="ignore")
def _copy_sub_image(
    driver: Driver, key: Hashable, address: Address, level: int, offset: Size, source: Box, dimensions: int
) -> None:
    request = validate.sub_image(driver.state, address, level, offset, source, dimensions)
    copies.copy(driver, request)
    mipmaps.follow_change(driver, address.texture, level, address.face)
    validated.keep(
        driver, key, copies.batch_for(driver, address, request), address.texture, driver.state.read_framebuffer
    )


def joins_batch(
    driver: Driver,
    dimensions: int,
    target: int,
    level: int,
    xoffset: int,
    yoffset: int,
    zoffset: int,
    x: int,
    y: int,
    width: int,
    height: int,
) -> bool:
    """Record a copy that differs from a validated one only in its rectangle. Return False if it is not such a copy."""
    state = driver.state
    textures = state.unit.textures
    key = (dimensions, target, level, textures.get(target) or textures[GL_TEXTURE_CUBE_MAP], state.read_framebuffer)
    batch: CopyBatch | None = validated.find(driver, key)
    return batch is not None and batch.add(driver.gpu, xoffset, yoffset, zoffset, x, y, width, height)


@entry("glCopyTexSubImage{1,2,3}D", fast_path=True, try_first=joins_batch, in_lists="compiled")
def glCopyTexSubImage(
    driver: Driver,
    target: int,
    level: int,
    xoffset: int,
    yoffset: int,
    zoffset: int,
    x: int,
    y: int,
    width: int,
    height: int,
    *,
    dimensions: int,
) -> None:
    """Copy a rectangle of the read buffer into part of the bound texture."""
    if joins_batch(driver, dimensions, target, level, xoffset, yoffset, zoffset, x, y, width, height):
        return
    usable(driver)
    address = addressing.bound(driver.state, target, addressing.SUBIMAGE_TARGETS[dimensions])
    key = (dimensions, target, level, address.texture, driver.state.read_framebuffer)
    offset, source = (xoffset, yoffset, zoffset), rectangle(x, y, width, height)
    _copy_sub_image(driver, key, address, level, offset, source, dimensions)


@entry("glCopyTextureSubImage{1,2,3}D", fast_path=True)
def glCopyTextureSubImage(
    driver: Driver,
    texture: int,
    level: int,
    xoffset: int,
    yoffset: int,
    zoffset: int,
    x: int,
    y: int,
    width: int,
    height: int,
    *,
    dimensions: int,
) -> None:
    """Copy a rectangle of the read buffer into part of a named texture."""
    key = (dimensions, texture, level, driver.state.read_framebuffer)
    batch = validated.find(driver, key)
    if batch and batch.add(driver.gpu, xoffset, yoffset, zoffset, x, y, width, height):
        return
    usable(driver)
    address = addressing.named(driver.state, texture, addressing.NAMED_SUBIMAGE_TARGETS[dimensions])
    offset, source = (xoffset, yoffset, zoffset), rectangle(x, y, width, height)
    _copy_sub_image(driver, key, address, level, offset, source, dimensions)


@entry("glCopyTexImage{1,2}D", in_lists="compiled")
def glCopyTexImage(
    driver: Driver,
    target: int,
    level: int,
    internalformat: int,
    x: int,
    y: int,
    width: int,
    height: int,
    border: int,
    *,
    dimensions: int,
) -> None:
    """Define a level of the bound texture from a rectangle of the read buffer."""
    state, size = driver.state, (width, height, 1)
    address = addressing.bound(state, target, addressing.SUBIMAGE_TARGETS[dimensions])
    if internalformat in (1, 2, 3, 4):
        raise invalid_enum(f"internalformat {internalformat} is a count of components, which only glTexImage takes")
    requested = formats.internal_format(state, internalformat)
    sources = validate.sources_for(state, requested)
    format = formats.copied_format(state, next(iter(sources.values())).format, internalformat)
    stored = stored_size(state, format, dimensions, size)
    definition = definitions.image(state, address.texture, level, internalformat, format, stored, border)
    image = storage.allocate_level(driver, address.texture, definition.level)
    copies.copy(driver, validate.Copy(sources, Box(x, y, 0, *size), image.surface, dimensions))
    storage.define_level(driver, address, level, image)
    mipmaps.follow_change(driver, address.texture, level, address.face)


@entry
def glCopyImageSubData(
    driver: Driver,
    src_name: int,
    src_target: int,
    src_level: int,
    src_x: int,
    src_y: int,
    src_z: int,
    dst_name: int,
    dst_target: int,
    dst_level: int,
    dst_x: int,
    dst_y: int,
    dst_z: int,
    width: int,
    height: int,
    depth: int,
) -> None:
    """Copy the bits of a box of texels from one texture or renderbuffer to another."""
    not_negative(srcWidth=width, srcHeight=height, srcDepth=depth)
    state, size = driver.state, (width, height, depth)
    sources = validate.image_slices(state, "src", src_name, src_target, src_level, Box(src_x, src_y, src_z, *size))
    box = validate.destination_box(state, sources[0], dst_name, dst_target, dst_level, Box(dst_x, dst_y, dst_z, *size))
    targets = validate.image_slices(state, "dst", dst_name, dst_target, dst_level, box)
    validate.reinterpretable(sources[0], targets[0])
    if min(size):
        copies.copy_slices(driver, sources, targets)


def copy_rects(driver: Driver, texture: int, level: int, rects: Array) -> None:
    """Context.copy_rects. Every row is checked before any is copied."""
    state = driver.state
    address = addressing.named(state, texture)
    table = validate.rectangle_table(rects)
    if not len(table):
        validate.sub_image(state, address, level, (0, 0, 0), rectangle(0, 0, 0, 0), 2)
        return
    if copies.is_uniform(driver, address, validate.table_row(state, address, level, table, 0)):
        copies.copy_table(driver, validate.table_within(state, address, level, table), table)
        return
    driver.debug.slow_path("copy_rects is checking and recording its rows one by one")
    copies.copy(driver, *(validate.table_row(state, address, level, table, index) for index in range(len(table))))
    mipmaps.follow_change(driver, address.texture, level, address.face)
