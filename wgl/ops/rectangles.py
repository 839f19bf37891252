"""Pixel rectangles, drawn at the raster position: glDrawPixels and glCopyPixels."""

import math
from functools import partial

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import FLOAT32, Aspect
from wgl.formats.geometry import Box, Size, rectangle
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.copy import copy_image
from wgl.ops import drawing, vertices
from wgl.ops.clears import writable_area, write_mask
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.validate.drawing import Canvas

_QUAD = [(-1, -1, 0, 1), (1, -1, 0, 1), (1, 1, 0, 1), (-1, 1, 0, 1)]
_QUAD_TRIANGLES = np.array([(0, 1, 2), (0, 2, 3)])


def _placed(state: State, canvas: Canvas, size: Size, skipped: tuple[int, int]) -> tuple[tuple[float, float], Box]:
    """The window position of a rectangle's first corner, and the pixels whose centres it covers."""
    zoom, position = state.select((GL_ZOOM_X, GL_ZOOM_Y)), state.values[GL_CURRENT_RASTER_POSITION]
    origin = position[0] + skipped[0] * zoom[0], position[1] + skipped[1] * zoom[1]
    edges = [sorted((origin[axis], origin[axis] + size[axis] * zoom[axis])) for axis in (0, 1)]
    if not np.isfinite(edges).all():
        return origin, rectangle(0, 0, 0, 0)
    (left, right), (bottom, top) = ([math.ceil(edge - 0.5) for edge in pair] for pair in edges)
    return origin, rectangle(left, bottom, right - left, top - bottom).intersection(
        writable_area(state, canvas.framebuffer)
    )


def draw_fragments(
    driver: Driver, canvas: Canvas, image: Image, aspect: Aspect, skipped: tuple[int, int] = (0, 0)
) -> None:
    """Colour or depth pixels become fragments, which are textured, tested and blended like any others."""
    origin, covered = _placed(driver.state, canvas, image.size, skipped)
    if covered.is_empty:
        return
    source = driver.gpu.scratch_image("fragments", FLOAT32, image.size)
    copy_image(driver.gpu, image, source)
    values = driver.state.values
    rest = (values[GL_CURRENT_RASTER_COLOR], (0, 0, 0, 0), *values[GL_CURRENT_RASTER_TEXTURE_COORDS])
    attributes = vertices.from_rows([(corner, *rest) for corner in _QUAD])
    drawing.draw(driver, canvas, attributes, _QUAD_TRIANGLES, drawing.PixelRectangle(source, aspect, origin, covered))


def write_directly(
    driver: Driver, canvas: Canvas, image: Image, aspect: Aspect, skipped: tuple[int, int] = (0, 0)
) -> None:
    """Stencil and depth-stencil pixels meet only the scissor test and the write mask."""
    state = driver.state
    origin, covered = _placed(state, canvas, image.size, skipped)
    if covered.is_empty:
        return
    zoom_x, zoom_y = state.select((GL_ZOOM_X, GL_ZOOM_Y))
    start = ((covered.x + 0.5 - origin[0]) / zoom_x, (covered.y + 0.5 - origin[1]) / zoom_y, 0)
    write = partial(paint.resample, driver.gpu, image, start=start, step=(1 / zoom_x, 1 / zoom_y, 0))
    for _, attachment in canvas.framebuffer.draw_attachments(aspect):
        surface = attachment.surface()
        surface = surface.crop(covered._replace(depth=surface.box.depth))
        paint.masked(driver.gpu, surface.image(aspect), write_mask(state, aspect), write)
        if driver.watcher:
            driver.watcher.wrote(surface, aspect)
