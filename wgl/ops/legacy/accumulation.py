"""The accumulation buffer. Only the default framebuffer has one, and it is allocated on first use."""

from functools import partial

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import FLOAT32, Aspect
from wgl.formats.geometry import Box, whole
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import paint, stages
from wgl.gpu.pixels.copy import copy_image
from wgl.ops.driver import Driver
from wgl.ops.framebuffers.clears import writable_area, write_mask
from wgl.ops.pixels.sources import resolved
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Surface


def _buffer(driver: Driver, framebuffer: Framebuffer, area: Box) -> Image:
    size = (*framebuffer.size, 1)
    if framebuffer.accumulation is None or framebuffer.accumulation.size != size:
        framebuffer.accumulation = Image(driver.gpu.allocate(FLOAT32, size), 0, whole(size), FLOAT32)
    return framebuffer.accumulation.crop(area)


def clear(driver: Driver, framebuffer: Framebuffer) -> None:
    area = writable_area(driver.state, framebuffer)
    if not framebuffer.name and not area.is_empty:
        value = np.array(driver.state.values[GL_ACCUM_CLEAR_VALUE], np.float32)
        paint.fill(driver.gpu, _buffer(driver, framebuffer, area), value)


def update(
    driver: Driver,
    framebuffer: Framebuffer,
    kept: float = 1.0,
    added: float = 0.0,
    bias: float = 0.0,
    source: Surface | None = None,
) -> None:
    """Replace each value with `kept` times itself, plus `added` times the source's colour, plus the bias."""
    area = writable_area(driver.state, framebuffer)
    if area.is_empty:
        return
    buffer = _buffer(driver, framebuffer, area)
    pair = driver.gpu.scratch_image("accumulation", FLOAT32, (area.width, area.height, 2))
    copy_image(driver.gpu, buffer, pair.slice(0))
    if source:
        if driver.watcher:
            driver.watcher.reads_window(source, Aspect.COLOR, area)
        copy_image(driver.gpu, resolved(driver, source, Aspect.COLOR, area), pair.slice(1))
    paint.accumulate(driver.gpu, pair, buffer, kept, added, bias)


def return_colors(driver: Driver, framebuffer: Framebuffer, scale: float) -> None:
    area = writable_area(driver.state, framebuffer)
    if area.is_empty:
        return
    colors = stages.affine(driver.gpu, _buffer(driver, framebuffer, area), [scale] * 4, [0.0] * 4)
    to_every_sample = partial(paint.resample, driver.gpu, colors, start=(0.5, 0.5, 0.5), step=(1, 1, 0))
    for index, attachment in framebuffer.draw_attachments(Aspect.COLOR):
        surface = attachment.surface()
        surface = surface.crop(area._replace(depth=surface.box.depth))
        mask = write_mask(driver.state, Aspect.COLOR, index)
        paint.masked(driver.gpu, surface.image(Aspect.COLOR), mask, to_every_sample)
        if driver.watcher:
            driver.watcher.wrote(surface, Aspect.COLOR)
