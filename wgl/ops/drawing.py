"""Draws: GL's state as a request to wgl.gpu.draw.passes. `fragment_state` is all that a GLSL program would share."""

import struct
from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.core.image import Image
from wgl.gpu.draw.passes import ColorTarget, Targets, record_draw
from wgl.gpu.draw.raster import Blend, Draw, Factor, Program, Raster, Stencil, StencilFace
from wgl.ops import texturing
from wgl.ops.clears import writable_area
from wgl.ops.driver import Driver
from wgl.ops.vertices import ARRAY_KEYS, COLOR, COORDINATES, NORMAL, POSITION, Attribute
from wgl.state.context import State
from wgl.state.framebuffers import Framebuffer
from wgl.state.levels import Surface
from wgl.state.limits import MAX_WIDTH
from wgl.state.units import FIXED_FUNCTION_UNITS, IDENTITY
from wgl.validate.drawing import Canvas

TRIANGLES, POINTS, LINES, COLOR_PIXELS, DEPTH_PIXELS = range(5)  # PRIMITIVE of shaders/draw/fixed_function.wgsl
_PIXELS_BINDING = 1
_MAX_PRIMITIVES = 1 << 14  # of one piece of a draw

BLEND_FACTORS = {
    GL_ZERO: Factor.ZERO,
    GL_ONE: Factor.ZERO + 1,
    GL_SRC_ALPHA_SATURATE: Factor.SATURATED,
    **{
        first + complement: factor + complement
        for first, factor in {
            GL_SRC_COLOR: Factor.SOURCE,
            GL_SRC_ALPHA: Factor.SOURCE_ALPHA,
            GL_DST_COLOR: Factor.DESTINATION,
            GL_DST_ALPHA: Factor.DESTINATION_ALPHA,
            GL_CONSTANT_COLOR: Factor.CONSTANT,
            GL_CONSTANT_ALPHA: Factor.CONSTANT_ALPHA,
        }.items()
        for complement in (0, 1)  # each GL_ONE_MINUS_* follows its factor
    },
}
STENCIL_OPERATIONS = {
    GL_KEEP: "keep",
    GL_ZERO: "zero",
    GL_REPLACE: "replace",
    GL_INVERT: "invert",
    GL_INCR: "increment-clamp",
    GL_DECR: "decrement-clamp",
    GL_INCR_WRAP: "increment-wrap",
    GL_DECR_WRAP: "decrement-wrap",
}
_COMPARISONS = dict(
    enumerate(("never", "less", "equal", "less-equal", "greater", "not-equal", "greater-equal", "always"), GL_NEVER)
)
_BINDINGS = tuple(enumerate(texturing.VIEWS * FIXED_FUNCTION_UNITS, texturing.FIRST_BINDING))
# The two triangles of a point or a line. A line's first column says which end.
_CORNERS = np.array([(x, y, 0, 0) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1))], np.float32)


class PixelRectangle(NamedTuple):
    """The source of glDrawPixels or glCopyPixels, and the window pixels that it covers."""

    image: Image
    aspect: Aspect
    origin: tuple[float, float]
    covered: Box


def _tested(state: State, framebuffer: Framebuffer, aspect: Aspect) -> Surface | None:
    switch = GL_DEPTH_TEST if aspect is Aspect.DEPTH else GL_STENCIL_TEST
    attachment = framebuffer.read_attachment(aspect)
    return attachment.surface() if attachment and switch in state.enabled else None


def fragment_state(state: State, framebuffer: Framebuffer, culls: bool) -> tuple[Targets, Raster]:
    values = state.values
    area = Box(0, 0, 0, *framebuffer.size, max(1, framebuffer.samples))
    surfaces = [
        (index, attachment.surface().crop(area)) for index, attachment in framebuffer.draw_attachments(Aspect.COLOR)
    ]
    colors = tuple(
        ColorTarget(
            surface.image(Aspect.COLOR), values[GL_COLOR_WRITEMASK][index], surface.format.srgb and state.converts_srgb
        )
        for index, surface in surfaces
    )
    depth, stencil = (
        surface.crop(area).image(aspect) if (surface := _tested(state, framebuffer, aspect)) else None
        for aspect in (Aspect.DEPTH, Aspect.STENCIL)
    )
    operations = (
        STENCIL_OPERATIONS[each]
        for each in state.select((GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS))
    )
    face = StencilFace(_COMPARISONS[values[GL_STENCIL_FUNC]], *operations)
    blend = (
        Blend(
            values[GL_BLEND_EQUATION_RGB],
            BLEND_FACTORS[values[GL_BLEND_SRC_RGB]],
            BLEND_FACTORS[values[GL_BLEND_DST_RGB]],
        ),
        Blend(
            values[GL_BLEND_EQUATION_ALPHA],
            BLEND_FACTORS[values[GL_BLEND_SRC_ALPHA]],
            BLEND_FACTORS[values[GL_BLEND_DST_ALPHA]],
        ),
    )
    raster = Raster(
        "cw" if values[GL_FRONT_FACE] == GL_CCW else "ccw",  # GL's rows run the other way
        ("front" if values[GL_CULL_FACE_MODE] == GL_FRONT else "back") if culls else "none",
        _COMPARISONS[values[GL_DEPTH_FUNC]] if depth else "always",
        bool(depth) and values[GL_DEPTH_WRITEMASK],
        Stencil(face, values[GL_STENCIL_VALUE_MASK] & 0xFF, values[GL_STENCIL_WRITEMASK] & 0xFF) if stencil else None,
        blend if GL_BLEND in state.enabled and colors else None,
    )
    writes_stencil = set(face[1:]) != {"keep"}
    return Targets(
        area.size,
        colors,
        depth,
        stencil,
        raster.depth_write,
        writes_stencil,
        area.depth > 1 and GL_MULTISAMPLE in state.enabled,
    ), raster


def normal_matrix(modelview: np.ndarray) -> np.ndarray:
    matrix = np.identity(4)
    if np.isfinite(modelview).all() and np.linalg.det(modelview[:3, :3]):
        matrix[:3, :3] = np.linalg.inv(modelview[:3, :3]).T
    return matrix


def _watch(driver: Driver, canvas: Canvas, area: Box) -> None:
    watcher, framebuffer = driver.watcher, canvas.framebuffer
    assert watcher
    written = [
        (aspect, attachment.surface())
        for aspect in Aspect
        for _, attachment in framebuffer.draw_attachments(aspect)
        if aspect is Aspect.COLOR or _tested(driver.state, framebuffer, aspect)
    ]
    for texture, numbers in canvas.sampled.values():
        for (number, _), level in texture.levels.items():
            if number in numbers:
                for _, surface in written:
                    watcher.draws_while_sampling(surface, level)
        base = texture.levels[numbers[0], 0]
        watcher.samples(base.surface, next(iter(base.planes)))
    # Which pixels a draw covers is not known here. Counting all that it could cover raises no false alarm.
    for aspect, surface in written:
        watcher.wrote(surface.crop(area._replace(depth=surface.box.depth)), aspect)


def _vertices(attributes: list[Attribute], used: list[int], rows: np.ndarray, primitive: int, flat: bool) -> np.ndarray:
    """Each primitive's vertices in full. Points and lines get their corner, and their other end, as attributes."""
    spread = primitive in (POINTS, LINES)
    ends = (_CORNERS[:, 0] > 0) * (rows.shape[1] - 1)
    numbers = rows[:, ends] if spread else rows
    vertices = np.empty((*numbers.shape, len(used) + 2 * spread, 4), np.float32)
    for slot, index in enumerate(used):
        vertices[:, :, slot] = attributes[index](rows[:, -1:] if flat and index == COLOR else numbers)
    if spread:
        vertices[:, :, -2] = _CORNERS
        vertices[:, :, -1] = attributes[POSITION](rows[:, rows.shape[1] - 1 - ends])
    return vertices.reshape(-1, *vertices.shape[2:])


def draw(
    driver: Driver, canvas: Canvas, attributes: list[Attribute], rows: np.ndarray, pixels: PixelRectangle | None = None
) -> None:
    """Draw primitives, a row of vertex numbers each, with the fixed-function pipeline."""
    state, values = driver.state, driver.state.values
    corners = rows.shape[1]
    culls = corners == 3 and GL_CULL_FACE in state.enabled and not pixels
    viewport = pixels.covered if pixels else rectangle(*values[GL_VIEWPORT])
    area = writable_area(state, canvas.framebuffer).intersection(viewport)
    if not len(rows) or area.is_empty or (culls and values[GL_CULL_FACE_MODE] == GL_FRONT_AND_BACK):
        return
    if driver.watcher:
        _watch(driver, canvas, area)

    width = max(1, int(min(values[GL_POINT_SIZE if corners == 1 else GL_LINE_WIDTH], MAX_WIDTH) + 0.5))
    primitive = POINTS if corners == 1 else LINES if corners == 2 else TRIANGLES
    if pixels:
        primitive = COLOR_PIXELS if pixels.aspect is Aspect.COLOR else DEPTH_PIXELS
    targets, raster = fragment_state(state, canvas.framebuffer, culls)
    units = [
        texturing.bind(driver, index, canvas.sampled[index], bool(pixels))
        if index in canvas.sampled
        else texturing.BoundUnit()
        for index in range(FIXED_FUNCTION_UNITS)
    ]
    generates = any(any(unit.constants.generation) for unit in units)
    used = [POSITION, COLOR, *[NORMAL] * generates, *(COORDINATES + index for index in canvas.sampled)]
    slots = [used.index(index) if index in used else 0 for index in range(len(ARRAY_KEYS))]
    slots += [len(used), len(used) + 1] if primitive in (POINTS, LINES) else [0, 0]

    constants: dict[str, Any] = {f"UNIT_{index}": unit.constants for index, unit in enumerate(units)} | {
        "PRIMITIVE": primitive,
        "NORMALIZE": GL_NORMALIZE in state.enabled,
        "CLAMP_VERTEX_COLOR": state.clamps(GL_CLAMP_VERTEX_COLOR),
        "CLAMP_FRAGMENT_COLOR": state.clamps(GL_CLAMP_FRAGMENT_COLOR),
        "ALPHA_TEST": values[GL_ALPHA_TEST_FUNC] if GL_ALPHA_TEST in state.enabled else 0,
    }
    program = Program(
        "draw/fixed_function", tuple(constants.items()), tuple(slots), ((_PIXELS_BINDING, "2d"), *_BINDINGS)
    )
    textures = {
        texturing.FIRST_BINDING + 3 * index + unit.constants.sampling.view: unit.image
        for index, unit in enumerate(units)
        if unit.image
    }
    if pixels:
        textures[_PIXELS_BINDING] = pixels.image
    uniforms = _uniforms(state, viewport, width, generates, pixels) + b"".join(unit.values for unit in units)
    reference = min(max(values[GL_STENCIL_REF], 0), 0xFF)
    for first in range(0, len(rows), _MAX_PRIMITIVES):
        piece = rows[first : first + _MAX_PRIMITIVES]
        vertices = _vertices(attributes, used, piece, primitive, values[GL_SHADE_MODEL] == GL_FLAT)
        request = Draw(
            program,
            raster,
            vertices,
            len(vertices) // len(piece),
            uniforms,
            textures,
            viewport,
            area,
            values[GL_BLEND_COLOR],
            reference,
        )
        record_draw(driver.gpu, targets, request)


def _uniforms(state: State, viewport: Box, width: int, generates: bool, pixels: PixelRectangle | None) -> bytes:
    values = state.values
    modelview, projection = (IDENTITY if pixels else state.matrices[mode][-1] for mode in (GL_MODELVIEW, GL_PROJECTION))
    vectors = [
        *modelview.T,
        *projection.T,
        *(normal_matrix(modelview) if generates else IDENTITY).T,
        (2 / viewport.width, 2 / viewport.height, width, values[GL_ALPHA_TEST_REF]),
        (values[GL_CURRENT_RASTER_POSITION][2],) * 4 if pixels else values[GL_DEPTH_RANGE] * 2,
        (*(pixels.origin if pixels else (0, 0)), values[GL_ZOOM_X], values[GL_ZOOM_Y]),
    ]
    last = (pixels.image.size[0] - 1, pixels.image.size[1] - 1) if pixels else (0, 0)
    return np.array(vectors, np.float32).tobytes() + struct.pack("4i", 0, 0, *last)
