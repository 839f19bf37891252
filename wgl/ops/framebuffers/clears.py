"""Clearing framebuffers and textures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect, Channels, channels
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.attachments.clears import clear_whole
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.transfer import Plane
from wgl.ops.driver import Driver
from wgl.ops.pixels.transfers import unpack
from wgl.state.context import State
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Surface
from wgl.validate.memory import Pixels


class WholeImages(list[tuple[Image, bool]]):
    """The route of a clear that no mask or scissor limits: its images, and whether each encodes sRGB."""


def writable_area(state: State, framebuffer: Framebuffer) -> Box:
    """Empty while conditional rendering discards."""
    area = rectangle(0, 0, 0, 0) if state.discards_draws else rectangle(0, 0, *framebuffer.size)
    return area.intersection(rectangle(*state.values[GL_SCISSOR_BOX])) if GL_SCISSOR_TEST in state.enabled else area


def write_mask(state: State, aspect: Aspect, draw_buffer: int = 0) -> Channels:
    if aspect is Aspect.COLOR:
        return channels(*(paint.ALL_BITS * on for on in state.values[GL_COLOR_WRITEMASK][draw_buffer]))
    if aspect is Aspect.DEPTH:
        return channels(paint.ALL_BITS * state.values[GL_DEPTH_WRITEMASK])
    bits = state.values[GL_STENCIL_WRITEMASK] & 0xFF
    return channels(paint.ALL_BITS if bits == 0xFF else bits)


def depth_value(depth: float) -> np.ndarray:
    """What `clear` takes for a depth: the nearest float, and the remainder that only a UNORM32 image keeps."""
    value = np.array([depth, 0, 0, 0], np.float32)
    if 0 < depth < 1:
        value[1] = round(depth * paint.ALL_BITS) - paint.unorm32_code(value)
    return value


def clear(
    driver: Driver, framebuffer: Framebuffer, aspect: Aspect, value: np.ndarray, draw_buffer: int | None = None
) -> None:
    """Clear one draw buffer, or all, to four 32-bit numbers."""
    state, key = driver.state, (framebuffer, aspect, draw_buffer)
    if isinstance(route := driver.routes.get(key), WholeImages):
        for image, encode_srgb in route:
            clear_whole(driver.gpu, image, value, encode_srgb)
        return
    whole, is_routable = WholeImages(), not (driver.watcher or state.share_group.is_shared)
    area = writable_area(state, framebuffer)
    if area.is_empty or GL_RASTERIZER_DISCARD in state.enabled:
        return
    for index, attachment in framebuffer.draw_attachments(aspect):
        if draw_buffer not in (None, index):
            continue
        mask = write_mask(state, aspect, index)
        for layer in attachment.layers():
            surface = layer.crop(area._replace(depth=layer.box.depth))
            encode_srgb = surface.format.srgb and state.converts_srgb
            image = surface.image(aspect)
            is_masked = any(
                size and bits != paint.ALL_BITS for bits, size in zip(mask, image.encoding.bits, strict=True)
            )
            if is_masked or area.size[:2] != framebuffer.size:
                paint.masked(
                    driver.gpu, image, mask, partial(paint.fill, driver.gpu, value=value, encode_srgb=encode_srgb)
                )
                is_routable = False
            else:
                clear_whole(driver.gpu, image, value, encode_srgb)
                whole.append((image, encode_srgb))
            if driver.watcher and any(mask):
                driver.watcher.wrote(surface, aspect)
    if is_routable:
        driver.routes[key] = whole


def clear_texture(driver: Driver, surfaces: Sequence[Surface], pixel: Pixels | None) -> None:
    """Set every texel to one client pixel, or to zero."""
    for surface in surfaces:
        for aspect in surface.format.planes if not surface.box.is_empty else ():
            image = surface.image(aspect)
            if pixel:
                texel = driver.gpu.scratch_image("texel", image.encoding, (1, 1, 1))
                unpack(driver, pixel, [Plane(texel, pixel.format.layouts[aspect], aspect is Aspect.DEPTH)])
                paint.resample(driver.gpu, texel, image, (0, 0, 0), (0, 0, 0))
            else:
                paint.fill(driver.gpu, image, np.zeros(4, np.float32))
            if driver.watcher:
                driver.watcher.wrote(surface, aspect)
