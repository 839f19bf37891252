"""Uploads and readbacks."""

from collections.abc import Sequence

import numpy as np

from wgl.enums import *
from wgl.formats.client import PixelFormat, pixel_format
from wgl.formats.encoding import FLOAT32, INDEX32, UINT32, Aspect, Kind
from wgl.formats.geometry import Box, whole
from wgl.formats.internal import InternalFormat
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import transfer as gpu_transfer
from wgl.gpu.pixels.copy import copy_image
from wgl.gpu.pixels.linear import BufferPixels
from wgl.gpu.pixels.transfer import Plane
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.pixels import compression, imaging, packed_bits
from wgl.ops.pixels.sources import resolved
from wgl.state.objects.levels import Surface
from wgl.state.transfer import has_pixel_transfer
from wgl.validate.memory import Pixels, in_bytes


def _buffer_range(pixels: Pixels) -> tuple[int, int]:
    """Return the offset and the size of pixels in a buffer."""
    return pixels.strides.offset, pixels.strides.span(pixels.size)


def _shadowed_bytes(driver: Driver, pixels: Pixels, planes: Sequence[Plane]) -> np.ndarray | None:
    """Return the host shadow of pixels in a buffer, if converting them on the host may avoid compiling a kernel."""
    store = pixels.buffer and pixels.buffer.store
    if not store or store.stale or not driver.gpu.device.workarounds.convert_on_host:
        return None
    return None if gpu_transfer.is_plain_copy(pixels.strides, planes) else store.shadow[pixels.strides.offset :]


def is_as_named(array: np.ndarray, client: PixelFormat) -> bool:
    """Whether an array's rows already hold tightly packed pixels of the client format and type."""
    return array.dtype == client.dtype and array.strides[2] in (client.pixel_bytes, 0)


def unpack(driver: Driver, pixels: Pixels, planes: Sequence[Plane]) -> None:
    if pixels.bits:
        pixels = packed_bits.as_bytes(pixels, packed_bits.read(driver, pixels))
    elif (shadowed := _shadowed_bytes(driver, pixels, planes)) is not None:
        pixels = in_bytes(shadowed, pixels)
    if pixels.host is not None:
        if not is_as_named(pixels.host, pixels.format):
            driver.debug.slow_path(
                "the pixel array is converted or gathered on the host; pass a contiguous array of the type's dtype"
            )
        gpu_transfer.upload_from_host(driver.gpu, gpu_transfer.array_reader(pixels.host, pixels.format.dtype), planes)
    elif pixels.buffer and pixels.buffer.store:
        with buffers.on_device(driver, pixels.buffer, *_buffer_range(pixels)) as buffer:
            gpu_transfer.upload_from_buffer(driver.gpu, BufferPixels(buffer, pixels.strides), planes)


def pack(driver: Driver, planes: Sequence[Plane], pixels: Pixels) -> None:
    if pixels.bits:
        values = np.zeros(pixels.size[::-1], np.uint8)
        pack(driver, planes, packed_bits.as_bytes(pixels, values))
        packed_bits.write(driver, values, pixels)
    elif pixels.host is not None:
        gpu_transfer.read_to_host(driver.gpu, planes, gpu_transfer.array_writer(pixels.host, pixels.format.dtype))
    elif pixels.buffer and pixels.buffer.store:
        with buffers.on_device(driver, pixels.buffer, *_buffer_range(pixels), writes=True) as buffer:
            gpu_transfer.read_to_buffer(driver.gpu, planes, BufferPixels(buffer, pixels.strides))


def is_transformed(driver: Driver, pixels: Pixels, aspect: Aspect) -> bool:
    return pixels.format.format == GL_COLOR_INDEX or has_pixel_transfer(driver.state, aspect, pixels.format.is_integer)


def writes_every_texel(driver: Driver, pixels: Pixels, format: InternalFormat) -> bool:
    """Whether an upload overwrites every texel. It may not, because the imaging subset can discard pixels."""
    return all(
        aspect in pixels.format.layouts and not is_transformed(driver, pixels, aspect) for aspect in format.planes
    )


def unpacked(driver: Driver, pixels: Pixels, aspect: Aspect) -> Image:
    """Client pixels as a temporary image of floats, or of indices."""
    is_index = aspect is Aspect.STENCIL or pixels.format.format == GL_COLOR_INDEX
    image = driver.gpu.scratch_image("unpacked", INDEX32 if is_index else FLOAT32, pixels.size)
    unpack(driver, pixels, [Plane(image, pixels.format.layouts[aspect])])
    return image


def processed(driver: Driver, pixels: Pixels, aspect: Aspect, dimensions: int) -> Image | None:
    image = unpacked(driver, pixels, aspect)
    return imaging.apply(driver, image, aspect, dimensions) if is_transformed(driver, pixels, aspect) else image


def _slices_of(pixels: Pixels, z: int, depth: int) -> Pixels:
    return pixels if depth == pixels.size[2] else pixels.crop(Box(0, 0, z, *pixels.size[:2], depth))


def upload_planes(surface: Surface, client: PixelFormat) -> list[Plane]:
    aspects = (aspect for aspect in surface.format.planes if aspect in client.layouts)
    return [Plane(surface.image(aspect), client.layouts[aspect], aspect is Aspect.DEPTH) for aspect in aspects]


def upload(driver: Driver, pixels: Pixels, surfaces: Sequence[Surface], dimensions: int) -> None:
    """Upload pixels into surfaces, which take consecutive slices of them."""
    if surfaces[0].box.is_empty:
        return
    aspects = [aspect for aspect in surfaces[0].format.planes if aspect in pixels.format.layouts]
    transformed = any(is_transformed(driver, pixels, aspect) for aspect in aspects)
    if driver.watcher:
        driver.watcher.uploads(pixels, surfaces[0], transformed)
    for index, surface in enumerate(surfaces):
        part = _slices_of(pixels, index, surface.box.depth)
        if transformed:
            for aspect in aspects:
                for z in range(surface.box.depth):
                    if image := processed(driver, _slices_of(part, z, 1), aspect, dimensions):
                        copy_image(driver.gpu, image, surface.image(aspect).slice(z), clamp=aspect is Aspect.DEPTH)
        else:
            unpack(driver, part, upload_planes(surface, pixels.format))
        if driver.watcher:
            for aspect in aspects:
                driver.watcher.wrote(surface, aspect)
        compression.encode(driver, surface)


def upload_blocks(driver: Driver, blocks: Pixels, surfaces: Sequence[Surface]) -> None:
    """Like `upload`, for compressed data. No pixel transfer applies to it."""
    if blocks.buffer and blocks.strides.offset % 4:
        driver.debug.slow_path("compressed data at an offset that is no multiple of 4 goes through the host")
        data = buffers.read(driver, blocks.buffer, *_buffer_range(blocks))
        blocks = in_bytes(data, blocks)
    for index, surface in enumerate(surfaces):
        if not surface.box.is_empty:
            plane = Plane(surface.blocks.image(Aspect.COLOR), blocks.format.layouts[Aspect.COLOR])
            unpack(driver, _slices_of(blocks, index, surface.box.depth), [plane])
            compression.decode(driver, surface)


def read_texture(driver: Driver, surfaces: Sequence[Surface], pixels: Pixels) -> None:
    if surfaces[0].box.is_empty:
        return
    layouts = pixels.format.layouts
    if driver.watcher:
        for surface in surfaces:
            for aspect in layouts:
                driver.watcher.reads(surface, aspect)
    for index, surface in enumerate(surfaces):
        planes = [Plane(surface.image(aspect), layout) for aspect, layout in layouts.items()]
        pack(driver, planes, _slices_of(pixels, index, surface.box.depth))


def clamps_reads(driver: Driver, surface: Surface) -> bool:
    """Whether glReadPixels clamps this surface's colours (OpenGL 4.5, section 18.2.8)."""
    mode = driver.state.values[GL_CLAMP_READ_COLOR]
    return surface.format.is_float_color and (
        mode == GL_TRUE or (mode == GL_FIXED_ONLY and surface.format.encoding.kind.is_normalised)
    )


def read_framebuffer(driver: Driver, sources: dict[Aspect, Surface], rectangle: Box, pixels: Pixels) -> None:
    """Read a rectangle into client pixels. Those that lie outside the read buffer are left unchanged."""
    inside = rectangle
    for aspect, surface in sources.items():
        inside = inside.intersection(whole(surface.box.size))
        if driver.watcher:
            driver.watcher.reads_window(surface, aspect, rectangle)
    layouts = pixels.format.layouts
    if driver.watcher and driver.watcher.poisons and inside.size != rectangle.size and min(pixels.size):
        poison = driver.gpu.scratch_image("unpacked", FLOAT32, pixels.size)
        driver.watcher.poison(poison)
        pack(driver, [Plane(poison, layout) for layout in layouts.values()], pixels)
    if inside.is_empty:
        return
    planes = []
    for aspect, surface in sources.items():
        image: Image | None = resolved(driver, surface, aspect, inside)
        clamp = clamps_reads(driver, surface)
        if image and has_pixel_transfer(driver.state, aspect, surface.format.is_integer):
            image = imaging.apply(driver, image, aspect, 2)
            clamp = clamp or aspect is Aspect.DEPTH
        if image is None:
            return
        planes.append(Plane(image, layouts[aspect], clamp, pixels.format.is_luminance))
    pack(driver, planes, pixels.crop(Box(inside.x - rectangle.x, inside.y - rectangle.y, 0, *planes[0].image.size)))


def floats_of(driver: Driver, image: Image) -> np.ndarray:
    """A small image as RGBA floats, shaped height, width, 4."""
    format = pixel_format(GL_RGBA, GL_FLOAT)
    array = np.zeros((*image.size[::-1], 4), np.float32)
    gpu_transfer.read_to_host(
        driver.gpu, [Plane(image, format.layouts[Aspect.COLOR])], gpu_transfer.array_writer(array, format.dtype)
    )
    return array[0]


def pack_array(driver: Driver, array: np.ndarray, pixels: Pixels) -> None:
    """Write RGBA floats or counts, shaped height, width, 4, as client pixels. Counts stay whole numbers."""
    if not array.size:
        return
    counts = array.dtype == np.uint32
    format = pixel_format(GL_RGBA_INTEGER, GL_UNSIGNED_INT) if counts else pixel_format(GL_RGBA, GL_FLOAT)
    image = driver.gpu.scratch_image("unpacked", UINT32 if counts else FLOAT32, pixels.size)
    reader = gpu_transfer.array_reader(array[np.newaxis], format.dtype)
    gpu_transfer.upload_from_host(driver.gpu, reader, [Plane(image, format.layouts[Aspect.COLOR])])
    layout = pixels.format.layouts[Aspect.COLOR]
    if counts and layout.encoding.kind.is_normalised:
        kind = Kind.UINT if layout.encoding.kind is Kind.UNORM else Kind.SINT
        layout = layout._replace(encoding=layout.encoding._replace(kind=kind))
    pack(driver, [Plane(image, layout)], pixels)
