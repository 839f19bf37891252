"""Pixel store and transfer modes, and reading, drawing and copying the pixels of a framebuffer."""

from collections.abc import Iterable

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.formats.client import CLIENT_FORMATS, normalised
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, rectangle, whole
from wgl.gl.entry import entry
from wgl.gl.results import as_output_type
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.legacy import rectangles, render_modes
from wgl.ops.pixels import imaging, transfers, validated
from wgl.state.legacy.imaging import INDEX_MAPS, INDEX_TO_COLOR_MAPS, MAX_TABLE_SIZE
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.transfer import convolved_size, has_pixel_transfer
from wgl.state.variables import PIXEL_STORE, PIXEL_TRANSFER
from wgl.validate import drawing, formats, memory
from wgl.validate.assembly import running_program
from wgl.validate.buffers import pixel_buffer_range
from wgl.validate.completeness import complete, read_surface
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice, listed, not_negative, within

_COPIED = {
    GL_COLOR: [Aspect.COLOR],
    GL_DEPTH: [Aspect.DEPTH],
    GL_STENCIL: [Aspect.STENCIL],
    GL_DEPTH_STENCIL: [Aspect.DEPTH, Aspect.STENCIL],
}


def _like(initial: float, value: float) -> float:
    return to_integer(value) if type(initial) is int else type(initial)(value)


@entry("glPixelStore{f,i}", fast_path=True)
def glPixelStore(driver: Driver, pname: int, param: float) -> None:
    """Set a pixel store mode, which describes the layout of pixels in the program's memory."""
    listed(driver.state, "pixel_store_modes", "pname", pname)
    value = _like(PIXEL_STORE[pname], param)
    if value < 0:
        not_negative(**{enum_name(pname): int(value)})
    if pname in (GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT) and value not in (1, 2, 4, 8):
        raise invalid_value(f"{enum_name(pname)} {value} must be 1, 2, 4 or 8")
    driver.state.set(pname, value)


@entry("glPixelTransfer{f,i}", in_lists="compiled")
def glPixelTransfer(driver: Driver, pname: int, param: float) -> None:
    """Set a scale, bias or capability of the pixel transfer."""
    choice("pname", pname, PIXEL_TRANSFER)
    driver.state.set(pname, _like(PIXEL_TRANSFER[pname], param))


@entry("glPixelMap{f,ui,us}v", in_lists="pixels")
def glPixelMap(driver: Driver, name: int, size: int, data: Array, *, dtype: str) -> None:
    """Define a lookup table of the pixel transfer."""
    maps = driver.state.imaging.maps
    choice("map", name, maps)
    if not 1 <= size <= MAX_TABLE_SIZE:
        raise invalid_value(f"mapsize {size} is outside 1 to {MAX_TABLE_SIZE} (GL_MAX_PIXEL_MAP_TABLE)")
    if name in INDEX_MAPS + INDEX_TO_COLOR_MAPS and size & (size - 1):
        raise invalid_value(f"mapsize {size} must be a power of two for {enum_name(name)}")
    if buffer := driver.state.bound_buffer(GL_PIXEL_UNPACK_BUFFER):
        nbytes = size * np.dtype(dtype).itemsize
        values = buffers.read(driver, buffer, pixel_buffer_range(buffer, data, nbytes), nbytes).view(dtype)
    else:
        values = np.array(hostmemory.read_values(data, dtype, size, "values"), dtype)
    if name in INDEX_MAPS:
        maps[name] = np.array([to_integer(value) & 0xFFFFFFFF for value in values.tolist()], np.uint32)
    else:
        maps[name] = np.nan_to_num(normalised(values)).clip(0, 1).astype(np.float32)


@entry("glGetPixelMap{f,ui,us}v")
def glGetPixelMap(driver: Driver, name: int, data: Array = None, *, dtype: str) -> Result:
    """A lookup table of the pixel transfer."""
    return glGetnPixelMap(driver, name, None, data, dtype=dtype)


@entry("glGetnPixelMap{f,ui,us}v")
def glGetnPixelMap(driver: Driver, name: int, capacity: int | None, data: Array = None, *, dtype: str) -> Result:
    """Like glGetPixelMap, but write at most bufSize bytes."""
    maps = driver.state.imaging.maps
    choice("map", name, maps)
    values = maps[name]
    if name not in INDEX_MAPS and dtype != "f4":
        values = np.rint(values.astype(float) * np.iinfo(dtype).max)
    values = values.astype(dtype)
    if buffer := driver.state.bound_buffer(GL_PIXEL_PACK_BUFFER):
        buffers.write(driver, buffer, pixel_buffer_range(buffer, data, values.nbytes), values.view(np.uint8))
        return None
    if capacity is not None and capacity < values.nbytes:
        raise invalid_operation(f"bufSize allows {capacity} bytes, and {enum_name(name)} needs {values.nbytes}")
    result = hostmemory.output_values(data, dtype, len(values), "values")
    result[:] = values
    return result


@entry
def glReadnPixels(
    driver: Driver,
    x: int,
    y: int,
    width: int,
    height: int,
    format: int,
    type: int,
    capacity: int | None,
    data: Array = None,
) -> Result:
    """Read a rectangle of the read buffer, in at most bufSize bytes."""
    state, key = driver.state, (driver.state.read_framebuffer, format, type)
    size, area = (width, height, 1), rectangle(x, y, width, height)
    known: validated.Transfer | None = validated.find(driver, key)
    if known and known.probes and known.holds(area):
        destination = memory.destination(state, data, known.client, size, 2, capacity)
        known.probes.read(driver, area, destination)
        return destination.given
    not_negative(width=width, height=height)
    client = formats.client_format(state, format, type, packing=True)
    framebuffer = complete(state, state.read_framebuffer)
    sources = {aspect: read_surface(framebuffer, aspect) for aspect in client.layouts}
    for aspect, surface in sources.items():
        formats.readable(state, client, surface.format, aspect)
    if Aspect.COLOR in sources and not client.is_integer:
        size = convolved_size(state, 2, size)
    destination = memory.destination(state, data, client, size, 2, capacity)
    transfers.read_framebuffer(driver, sources, area, destination)
    validated.keep(driver, key, validated.readback_for(driver, sources, client), framebuffer)
    return destination.given


@entry
def glReadPixels(
    driver: Driver,
    x: int,
    y: int,
    width: int,
    height: int,
    format: int,
    type: int,
    data: Array = None,
    outputType: object = None,
) -> Result:
    """Read a rectangle of the read buffer: into `pixels`, or else as a new array, bottom row first."""
    return as_output_type(glReadnPixels(driver, x, y, width, height, format, type, None, data), data, outputType)


def _framebuffer_for(driver: Driver, aspects: Iterable[Aspect]) -> Framebuffer:
    state = driver.state
    framebuffer = drawing.framebuffer(state, state.has_shader("fragment"))
    if not (state.has_shader("fragment") or running_program(state, "fragment")):
        drawing.fixed_function_textures(state, drawing.enabled_units(state))
    for aspect in aspects:
        if aspect is not Aspect.COLOR and not framebuffer.draw_attachments(aspect):
            raise invalid_operation(f"{framebuffer} has no {aspect.value} buffer to write")
    return framebuffer


@entry(in_lists="pixels")
def glDrawPixels(driver: Driver, width: int, height: int, format: int, type: int, data: Array) -> None:
    """Draw a rectangle of pixels at the raster position."""
    state = driver.state
    not_negative(width=width, height=height)
    if format in CLIENT_FORMATS and CLIENT_FORMATS[format].integer:
        raise invalid_operation(f"format {enum_name(format)} is an integer format, which cannot be drawn")
    client = formats.client_format(state, format, type)
    for parameter, value in (("width", width), ("height", height)):
        within(parameter, value, state.limits[GL_MAX_TEXTURE_SIZE], "GL_MAX_TEXTURE_SIZE", GL_OUT_OF_MEMORY)
    framebuffer = _framebuffer_for(driver, client.layouts)
    source = memory.source(state, data, client, (width, height, 1), 2)
    if state.render_mode != GL_RENDER:
        return render_modes.report_pixels(state, GL_DRAW_PIXEL_TOKEN)
    if not (width and height and state.values[GL_CURRENT_RASTER_POSITION_VALID]):
        return
    if driver.watcher:
        driver.watcher.uploads(source, None, transformed=True)
    write = rectangles.write_directly if Aspect.STENCIL in client.layouts else rectangles.draw_fragments
    for aspect in client.layouts:
        if image := transfers.processed(driver, source, aspect, 2):
            write(driver, framebuffer, image, aspect)


@entry(in_lists="compiled")
def glCopyPixels(driver: Driver, x: int, y: int, width: int, height: int, type: int) -> None:
    """Copy a rectangle of the read buffer to the raster position."""
    state = driver.state
    not_negative(width=width, height=height)
    choice("type", type, _COPIED)
    framebuffer = _framebuffer_for(driver, _COPIED[type])
    sources = {aspect: read_surface(complete(state, state.read_framebuffer), aspect) for aspect in _COPIED[type]}
    if any(surface.format.is_integer for surface in sources.values()):
        raise invalid_operation("the read buffer has an integer format, which cannot be drawn")
    if state.render_mode != GL_RENDER:
        return render_modes.report_pixels(state, GL_COPY_PIXEL_TOKEN)
    write = rectangles.write_directly if Aspect.STENCIL in sources else rectangles.draw_fragments
    for aspect, surface in sources.items() if state.values[GL_CURRENT_RASTER_POSITION_VALID] else ():
        if driver.watcher:
            driver.watcher.reads_window(surface, aspect, rectangle(x, y, width, height))
        inside: Box = rectangle(x, y, width, height).intersection(whole(surface.box.size))
        if inside.is_empty:
            continue
        source = surface.crop(inside).image(aspect)
        if image := imaging.apply(driver, source, aspect, 2) if has_pixel_transfer(state, aspect, False) else source:
            write(driver, framebuffer, image, aspect, (inside.x - x, inside.y - y))


@entry(in_lists="compiled")
def glPixelZoom(driver: Driver, xfactor: float, yfactor: float) -> None:
    """Set the zoom factors of glDrawPixels and glCopyPixels."""
    driver.state.update({GL_ZOOM_X: xfactor, GL_ZOOM_Y: yfactor})
