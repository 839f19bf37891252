"""Clearing framebuffers and textures."""

from collections.abc import Sequence
from functools import cache, lru_cache, partial

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect, Channels, Encoding, channels
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.attachments.clears import clear_whole
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.transfer import Plane
from wgl.ops.driver import Driver
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.pixels.transfers import unpack
from wgl.state.context import State
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Surface
from wgl.validate.memory import Pixels


def writable_area(state: State, framebuffer: Framebuffer) -> Box:
    """Return the framebuffer's area inside the scissor box. It is empty while conditional rendering discards."""
    area = rectangle(0, 0, 0, 0) if state.discards_draws else rectangle(0, 0, *framebuffer.size)
    return area.intersection(rectangle(*state.values[GL_SCISSOR_BOX])) if GL_SCISSOR_TEST in state.enabled else area


@cache
def _color_mask(enabled: tuple[bool, ...]) -> Channels:
    return channels(*(paint.ALL_BITS * on for on in enabled))


def write_mask(state: State, aspect: Aspect, draw_buffer: int = 0) -> Channels:
    if aspect is Aspect.COLOR:
        return _color_mask(state.values[GL_COLOR_WRITEMASK][draw_buffer])
    if aspect is Aspect.DEPTH:
        return channels(paint.ALL_BITS * state.values[GL_DEPTH_WRITEMASK])
    bits = state.values[GL_STENCIL_WRITEMASK] & 0xFF
    return channels(paint.ALL_BITS if bits == 0xFF else bits)


def depth_value(depth: float) -> np.ndarray:
    """Return a depth as `clear` takes it: the nearest float, and a remainder that only a UNORM32 image keeps."""
    value = np.array([depth, 0, 0, 0], np.float32)
    if 0 < depth < 1:
        value[1] = round(depth * paint.ALL_BITS) - paint.unorm32_code(value)
    return value


@lru_cache(256)
def _is_masked(mask: Channels, encoding: Encoding) -> bool:
    return any(size and bits != paint.ALL_BITS for bits, size in zip(mask, encoding.bits, strict=True))


def clear(
    driver: Driver, framebuffer: FramebufferState, aspect: Aspect, value: np.ndarray, draw_buffer: int | None = None
) -> None:
    """Clear one draw buffer, or all, to four 32-bit numbers."""
    state, area = driver.state, framebuffer.area
    if GL_SCISSOR_TEST in state.enabled:
        area = area.intersection(rectangle(*state.values[GL_SCISSOR_BOX]))
    if area.is_empty or state.discards_draws or GL_RASTERIZER_DISCARD in state.enabled:
        return
    is_whole = area.size[:2] == framebuffer.area.size[:2]
    for index, surface, image in framebuffer.cleared[aspect]:
        if draw_buffer not in (None, index):
            continue
        mask, encode_srgb = write_mask(state, aspect, index), surface.format.srgb and state.converts_srgb
        if is_whole and not _is_masked(mask, image.encoding):
            clear_whole(driver.gpu, image, value, encode_srgb)
        else:
            surface = surface.crop(area._replace(depth=surface.box.depth))
            fill = partial(paint.fill, driver.gpu, value=value, encode_srgb=encode_srgb)
            paint.masked(driver.gpu, surface.image(aspect), mask, fill)
        if driver.watcher and any(mask):
            driver.watcher.wrote(surface, aspect)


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
