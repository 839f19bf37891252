"""Pixel rectangles, drawn at the raster position: glDrawPixels and glCopyPixels."""

import math
from functools import partial
from typing import Literal

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import FLOAT32, Aspect, Kind
from wgl.formats.geometry import Box, Size, rectangle
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.copy import copy_image
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.fragment import sums_colors
from wgl.ops.framebuffers.clears import writable_area, write_mask
from wgl.ops.legacy.raster_attributes import raster_attributes
from wgl.ops.pixels.transfers import floats_of
from wgl.ops.vertices.attributes import Key
from wgl.state.context import State
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Surface
from wgl.state.units import PIXELS_COORDINATES
from wgl.state.variables import BLEND_CAPABILITIES
from wgl.validate.drawing import enabled_units
from wgl.validate.parameters import saturated

_QUAD = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_QUADS_AT_ONCE = 1 << 15
_OF_FRAGMENTS = {
    *BLEND_CAPABILITIES,
    GL_ALPHA_TEST,
    GL_COLOR_LOGIC_OP,
    GL_DEPTH_TEST,
    GL_FOG,
    GL_FRAGMENT_PROGRAM_ARB,
    GL_FRAMEBUFFER_SRGB,
    GL_RASTERIZER_DISCARD,
    GL_STENCIL_TEST,
}
_TEXEL_NUDGE = 2.0**-8  # so that a pixel centre on a texel's edge is not interpolated into the texel before


def _placed(
    state: State, framebuffer: Framebuffer, size: Size, skipped: tuple[int, int]
) -> tuple[tuple[float, float], Box]:
    """The window position of a rectangle's first corner, and the pixels whose centres it covers."""
    zoom, position = state.select((GL_ZOOM_X, GL_ZOOM_Y)), state.values[GL_CURRENT_RASTER_POSITION]
    origin = position[0] + skipped[0] * zoom[0], position[1] + skipped[1] * zoom[1]
    edges = [sorted((origin[axis], origin[axis] + size[axis] * zoom[axis])) for axis in (0, 1)]
    if not np.isfinite(edges).all():
        return origin, rectangle(0, 0, 0, 0)
    (left, right), (bottom, top) = ([math.ceil(edge - 0.5) for edge in pair] for pair in edges)
    return origin, rectangle(left, bottom, right - left, top - bottom).intersection(writable_area(state, framebuffer))


def _draw_quads(
    driver: Driver, kind: Literal["color", "depth", "quads"], image: Image | None, values: dict[Key, np.ndarray]
) -> None:
    from wgl.ops.draw.draw import draw_vertices  # loads the draw path on first use
    from wgl.ops.draw_state import DrawInputs

    draw_vertices(driver, GL_QUADS, values, inputs=DrawInputs(kind, image))


def _draw_each_pixel(
    driver: Driver, framebuffer: Framebuffer, image: Image, aspect: Aspect, origin: tuple[float, float]
) -> None:
    """Draw a quad for each pixel, with its colour or depth. A user's fragment shader cannot sample the image."""
    driver.debug.slow_path("with a fragment shader in use, pixels go through the host and are drawn as a quad each")
    state, (width, height, _) = driver.state, image.size
    zoom, band = state.select((GL_ZOOM_X, GL_ZOOM_Y)), max(_QUADS_AT_ONCE // width, 1)
    for bottom in range(0, height, band):
        texels = floats_of(driver, image.crop(rectangle(0, bottom, width, min(band, height - bottom))))
        rows, columns = np.indices(texels.shape[:2]).reshape(2, -1, 1, 1)
        corners = np.ceil((np.dstack([columns, rows + bottom]) + _QUAD).reshape(-1, 2) * zoom + origin - 0.5)
        texels = np.repeat(texels.reshape(-1, 4), 4, axis=0)
        attributes = {key: np.broadcast_to(value, texels.shape) for key, value in raster_attributes(state).items()}
        depths = texels[:, :1]
        if aspect is Aspect.COLOR:
            depths = np.full_like(depths, state.values[GL_CURRENT_RASTER_POSITION][2])
            attributes[GL_COLOR_ARRAY, 0] = texels.clip(0, 1) if state.clamps(GL_CLAMP_FRAGMENT_COLOR) else texels
        attributes[GL_VERTEX_ARRAY, 0] = np.hstack([(corners / framebuffer.size).clip(0, 1) * 2 - 1, depths.clip(0, 1)])
        _draw_quads(driver, "quads", None, attributes)


def _plain_target(state: State, framebuffer: Framebuffer) -> Surface | None:
    """Return the colour buffer if a pixel rectangle can simply be copied into it, as no fragment operation applies."""
    if not state.enabled.isdisjoint(_OF_FRAGMENTS) or state.select((GL_ZOOM_X, GL_ZOOM_Y)) != (1, 1):
        return None
    if state.program or state.program_pipeline:
        return None
    if state.active_queries or state.discards_draws or enabled_units(state) or sums_colors(state):
        return None
    drawn = framebuffer.draw_attachments(Aspect.COLOR)
    if len(drawn) != 1 or not all(state.values[GL_COLOR_WRITEMASK][drawn[0][0]]):
        return None
    surface = drawn[0][1].surface()
    return surface if surface.format.encoding.kind is Kind.UNORM and not surface.level.samples else None


def draw_fragments(
    driver: Driver, framebuffer: Framebuffer, image: Image, aspect: Aspect, skipped: tuple[int, int] = (0, 0)
) -> None:
    """Draw colour or depth pixels as fragments, which are textured, tested and blended like any others."""
    state = driver.state
    origin, covered = _placed(state, framebuffer, image.size, skipped)
    if covered.is_empty:
        return
    if aspect is Aspect.COLOR and not driver.watcher and (target := _plain_target(state, framebuffer)):
        part = covered.moved(-math.ceil(origin[0] - 0.5), -math.ceil(origin[1] - 0.5), 0)
        return copy_image(driver.gpu, image.crop(part), target.crop(covered).image(aspect))
    if state.is_programmed("fragment"):
        return _draw_each_pixel(driver, framebuffer, image, aspect, origin)
    source = driver.gpu.scratch_image("fragments", FLOAT32, image.size)
    copy_image(driver.gpu, image, source)
    corners = _QUAD * covered.size[:2] + covered.origin[:2]
    depths = np.full((4, 1), saturated(state.values[GL_CURRENT_RASTER_POSITION][2]))
    texels = (corners - origin) / state.select((GL_ZOOM_X, GL_ZOOM_Y)) + _TEXEL_NUDGE
    attributes = {key: np.tile(value, (4, 1)) for key, value in raster_attributes(state).items()}
    attributes[GL_VERTEX_ARRAY, 0] = np.hstack([corners / framebuffer.size * 2 - 1, depths])
    attributes[GL_TEXTURE_COORD_ARRAY, PIXELS_COORDINATES] = texels
    _draw_quads(driver, "depth" if aspect is Aspect.DEPTH else "color", source, attributes)


def write_directly(
    driver: Driver, framebuffer: Framebuffer, image: Image, aspect: Aspect, skipped: tuple[int, int] = (0, 0)
) -> None:
    """Write stencil or depth-stencil pixels. Only the scissor test and the write mask apply to them."""
    state = driver.state
    origin, covered = _placed(state, framebuffer, image.size, skipped)
    if covered.is_empty:
        return
    zoom_x, zoom_y = state.select((GL_ZOOM_X, GL_ZOOM_Y))
    start = ((covered.x + 0.5 - origin[0]) / zoom_x, (covered.y + 0.5 - origin[1]) / zoom_y, 0)
    write = partial(paint.resample, driver.gpu, image, start=start, step=(1 / zoom_x, 1 / zoom_y, 0))
    for _, attachment in framebuffer.draw_attachments(aspect):
        surface = attachment.surface()
        surface = surface.crop(covered._replace(depth=surface.box.depth))
        paint.masked(driver.gpu, surface.image(aspect), write_mask(state, aspect), write)
        if driver.watcher:
            driver.watcher.wrote(surface, aspect)
