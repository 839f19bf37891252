"""Copies into textures."""

import struct
from collections.abc import Callable
from functools import partial
from typing import Any

from wgl.enums import *
from wgl.errors import invalid_enum
from wgl.formats.geometry import Box, rectangle
from wgl.gl.entry import ENTRIES, KEEP_ROUTES, define, entry
from wgl.gl.texture_images import padded
from wgl.gpu.pixels.copy import MAX_BATCH_BYTES, PACKED_TEXELS, ROW
from wgl.ops import copies, mipmaps, storage
from wgl.ops.driver import Driver, current
from wgl.state.transfer import stored_size
from wgl.validate import addressing, definitions, formats
from wgl.validate import copies as validate
from wgl.validate.addressing import Address
from wgl.validate.rules import not_negative


def _copy_sub_image(
    name: str, find: Callable[..., Address], dimensions: int, driver: Driver, key: int, level: int, *rest: int
) -> None:
    address = find(driver.state, key)
    x, y, width, height = (*rest[dimensions:], 1)[:4]
    request = validate.sub_image(
        driver.state, address, level, padded(rest[:dimensions], 0), rectangle(x, y, width, height), dimensions
    )
    copies.copy(driver, request)
    mipmaps.follow_change(driver, address.texture, level, address.face)
    if route := copies.route_for(driver, address, request):
        driver.bindings = driver.state.unit.textures
        driver.routes[name, key, level, driver.bindings.get(key)] = route
    else:
        driver.routes.clear()  # it may have remade mipmaps that a route reads


def _joining(name: str) -> Callable[..., Any]:
    """A 2D or 3D copy for Python. One that has a route is checked against it, and joins its batch."""
    validated, pack, unpack = ENTRIES[name].function, ROW.pack, ROW.unpack
    is_flat = name.endswith("2D")

    def function(*arguments: Any, **keywords: Any) -> None:
        try:
            if is_flat:
                key, level, xoffset, yoffset, x, y, width, height = arguments
                zoffset = 0
            else:
                key, level, xoffset, yoffset, zoffset, x, y, width, height = arguments
            driver: Any = current.driver
            batch, level_width, level_height, level_depth = driver.routes[
                name, key | 0, level | 0, driver.bindings.get(key)
            ]
            # Packing refuses floats and negative offsets; unpacking gives Python integers, which cannot wrap.
            row = pack(xoffset, yoffset, zoffset, x, y, width, height)
            xoffset, yoffset, zoffset, _, _, width, height = unpack(row)
        except (AttributeError, KeyError, TypeError, ValueError, struct.error):
            pass
        else:
            fits = xoffset + width <= level_width and yoffset + height <= level_height and zoffset < level_depth
            if (
                fits
                and batch.is_open
                and width * height < PACKED_TEXELS
                and len(batch.rows) < MAX_BATCH_BYTES
                and not keywords
            ):
                batch.rows += row
                return
        validated(*arguments, **keywords)

    for attribute in ("__name__", "__qualname__", "__module__", "__doc__"):
        setattr(function, attribute, getattr(validated, attribute))
    return function


def _copy_image(
    dimensions: int, driver: Driver, target: int, number: int, internalformat: int, x: int, y: int, *rest: int
) -> None:
    state = driver.state
    size, border = padded(rest[:-1], 1), rest[-1]
    address = addressing.bound(state, target, addressing.SUBIMAGE_TARGETS[dimensions])
    if internalformat in (1, 2, 3, 4):
        raise invalid_enum(f"internalformat {internalformat} is a count of components, which only glTexImage takes")
    requested = formats.internal_format(state, internalformat)
    sources = validate.sources_for(state, requested)
    format = formats.copied_format(state, next(iter(sources.values())).format, internalformat)
    stored = stored_size(state, format, dimensions, size)
    definition = definitions.image(state, address.texture, number, internalformat, format, stored, border)
    level = storage.allocate_level(driver, address.texture, definition.level)
    copies.copy(driver, validate.Copy(sources, Box(x, y, 0, *size), level.surface, dimensions))
    address.texture.levels[number, address.face or 0] = level
    mipmaps.follow_change(driver, address.texture, number, address.face)


for _n in (1, 2, 3):
    for _name, _find in (
        (f"glCopyTexSubImage{_n}D", partial(addressing.bound, accepted=addressing.SUBIMAGE_TARGETS[_n])),
        (f"glCopyTextureSubImage{_n}D", partial(addressing.named, accepted=addressing.NAMED_SUBIMAGE_TARGETS[_n])),
    ):
        define(_name, partial(_copy_sub_image, _name, _find, _n))
        KEEP_ROUTES.add(_name)
        if _n > 1:
            ENTRIES[_name].function = _joining(_name)
define("glCopyTexImage1D", partial(_copy_image, 1))
define("glCopyTexImage2D", partial(_copy_image, 2))


@entry
def glCopyImageSubData(driver: Driver, *arguments: int) -> None:
    width, height, depth = size = arguments[12:]
    not_negative(srcWidth=width, srcHeight=height, srcDepth=depth)
    sources, targets = (
        validate.image_slices(driver.state, side, name, target, level, Box(x, y, z, *size))
        for side, (name, target, level, x, y, z) in (("src", arguments[:6]), ("dst", arguments[6:12]))
    )
    validate.reinterpretable(sources[0], targets[0])
    if min(size):
        copies.copy_slices(driver, sources, targets)


def copy_rects(driver: Driver, texture: int, level: int, rects: Any) -> None:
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
