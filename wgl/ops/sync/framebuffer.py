"""The draw framebuffer, and what happens to fragments on their way into it: the tests, blending and the masks."""

from typing import NamedTuple

from wgl.enums import *
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.geometry import Box, rectangle
from wgl.gpu.binding.textures import COMPARISONS
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.descriptors import (
    LOGIC_COPY,
    Blend,
    ColorTarget,
    DepthTest,
    DynamicState,
    Equation,
    Factor,
    Operation,
    RenderTargets,
    StencilFace,
    StencilTest,
)
from wgl.ops.driver import Driver
from wgl.state import variables
from wgl.state.context import State
from wgl.state.objects.framebuffers import Attachment, Framebuffer
from wgl.state.objects.levels import Surface

_FACTORS = {
    GL_ZERO: Factor.ZERO,
    GL_ONE: Factor.ZERO + 1,
    GL_SRC_COLOR: Factor.SOURCE,
    GL_ONE_MINUS_SRC_COLOR: Factor.SOURCE + 1,
    GL_SRC_ALPHA: Factor.SOURCE_ALPHA,
    GL_ONE_MINUS_SRC_ALPHA: Factor.SOURCE_ALPHA + 1,
    GL_DST_COLOR: Factor.DESTINATION,
    GL_ONE_MINUS_DST_COLOR: Factor.DESTINATION + 1,
    GL_DST_ALPHA: Factor.DESTINATION_ALPHA,
    GL_ONE_MINUS_DST_ALPHA: Factor.DESTINATION_ALPHA + 1,
    GL_CONSTANT_COLOR: Factor.CONSTANT,
    GL_ONE_MINUS_CONSTANT_COLOR: Factor.CONSTANT + 1,
    GL_CONSTANT_ALPHA: Factor.CONSTANT_ALPHA,
    GL_ONE_MINUS_CONSTANT_ALPHA: Factor.CONSTANT_ALPHA + 1,
    GL_SRC1_COLOR: Factor.SECOND,
    GL_ONE_MINUS_SRC1_COLOR: Factor.SECOND + 1,
    GL_SRC1_ALPHA: Factor.SECOND_ALPHA,
    GL_ONE_MINUS_SRC1_ALPHA: Factor.SECOND_ALPHA + 1,
    GL_SRC_ALPHA_SATURATE: Factor.SATURATED,
}
_OPERATIONS = {
    GL_FUNC_ADD: Operation.ADD,
    GL_FUNC_SUBTRACT: Operation.SUBTRACT,
    GL_FUNC_REVERSE_SUBTRACT: Operation.REVERSE_SUBTRACT,
    GL_MIN: Operation.MIN,
    GL_MAX: Operation.MAX,
}
_STENCIL_OPERATIONS = {
    GL_KEEP: "keep",
    GL_ZERO: "zero",
    GL_REPLACE: "replace",
    GL_INVERT: "invert",
    GL_INCR: "increment-clamp",
    GL_DECR: "decrement-clamp",
    GL_INCR_WRAP: "increment-wrap",
    GL_DECR_WRAP: "decrement-wrap",
}
_REPLACING = Equation(Operation.ADD, Factor.ZERO + 1, Factor.ZERO)


class FramebufferState(NamedTuple):
    """What a complete framebuffer gives a draw."""

    area: Box  # its depth counts the samples
    colors: tuple[tuple[int, Surface, Image], ...]  # each with the index of its draw buffer
    depth: Image | None
    stencil: Image | None
    resources: frozenset[Resource]


def buffers_of(framebuffer: Framebuffer, layer: int = 0) -> FramebufferState:
    """`layer` picks from layered attachments."""
    area = Box(0, 0, 0, *framebuffer.size, max(1, framebuffer.samples))

    def surface_of(attachment: Attachment) -> Surface:
        return (attachment.each_layer()[layer] if layer else attachment.surface()).crop(area)

    def image_of(aspect: Aspect) -> Image | None:
        attachment = framebuffer.read_attachment(aspect)
        return surface_of(attachment).image(aspect) if attachment else None

    surfaces = [(index, surface_of(attachment)) for index, attachment in framebuffer.draw_attachments(Aspect.COLOR)]
    colors = tuple((index, surface, surface.image(Aspect.COLOR)) for index, surface in surfaces)
    depth, stencil = image_of(Aspect.DEPTH), image_of(Aspect.STENCIL)
    images = (*(image for _, _, image in colors), depth, stencil)
    return FramebufferState(area, colors, depth, stencil, frozenset(image.resource for image in images if image))


def _blend(state: State, index: int) -> Blend | None:
    if not (given := state.blending(index)):
        return None
    blend = Blend(
        Equation(_OPERATIONS[given.equation_rgb], _FACTORS[given.source_rgb], _FACTORS[given.destination_rgb]),
        Equation(_OPERATIONS[given.equation_alpha], _FACTORS[given.source_alpha], _FACTORS[given.destination_alpha]),
    )
    return None if blend == (_REPLACING, _REPLACING) else blend


def _color_target(state: State, index: int, surface: Surface, image: Image) -> ColorTarget:
    red, green, blue, alpha = state.values[GL_COLOR_WRITEMASK][index]
    mask, kind = red | green << 1 | blue << 2 | alpha << 3, image.encoding.kind
    encode_srgb = surface.format.srgb and state.converts_srgb
    if GL_COLOR_LOGIC_OP in state.enabled:  # which turns blending off, even where it has no effect itself
        applies = (kind.is_normalised or kind.is_integer) and not encode_srgb
        logic = state.values[GL_LOGIC_OP_MODE] - GL_CLEAR if applies else LOGIC_COPY
        return ColorTarget(image, index, mask, encode_srgb, None, logic)
    return ColorTarget(image, index, mask, encode_srgb, None if kind.is_integer else _blend(state, index))


def targets_of(driver: Driver, buffers: FramebufferState) -> RenderTargets:
    state, size = driver.state, buffers.area.size
    colors = [_color_target(state, *each) for each in buffers.colors]
    if driver.occlusion:
        colors.append(driver.occlusion.target(driver.gpu, size))
    return RenderTargets(
        size, tuple(colors), buffers.depth, buffers.stencil, size[2] > 1 and GL_MULTISAMPLE in state.enabled
    )


def depth_test(state: State, buffers: FramebufferState, is_offset: bool) -> DepthTest | None:
    values = state.values
    if not (buffers.depth and GL_DEPTH_TEST in state.enabled):
        return None
    test = DepthTest(COMPARISONS[values[GL_DEPTH_FUNC] - GL_NEVER], bool(values[GL_DEPTH_WRITEMASK]))
    if not is_offset:
        return test
    factor, units = (
        _limited(values[pname], -(2**30), 2**30) for pname in (GL_POLYGON_OFFSET_FACTOR, GL_POLYGON_OFFSET_UNITS)
    )
    return test._replace(bias=round(units), slope_bias=factor)


def _limited(value: float, low: float, high: float) -> float:
    """NaN becomes 0."""
    return min(max(value, low), high) if value == value else 0.0


def stencil_test(state: State, face: variables.StencilFace) -> tuple[StencilTest, int]:
    """With both faces like this one; and the reference."""
    function, reference, value_mask, write_mask, *operations = state.select(face)
    described = StencilFace(COMPARISONS[function - GL_NEVER], *(_STENCIL_OPERATIONS[each] for each in operations))
    return StencilTest(described, described, value_mask & 0xFF, write_mask & 0xFF), min(max(reference, 0), 0xFF)


def window_of(state: State, buffers: FramebufferState, viewport: Box, depth_range: tuple[float, float]) -> DynamicState:
    values = state.values
    scissor = buffers.area._replace(depth=1).intersection(viewport)
    if GL_SCISSOR_TEST in state.enabled:
        scissor = scissor.intersection(rectangle(*values[GL_SCISSOR_BOX]))
    color = values[GL_BLEND_COLOR]
    if any(color) and all(image.encoding.kind is Kind.UNORM for _, _, image in buffers.colors):
        color = tuple(_limited(each, 0.0, 1.0) for each in color)
    return DynamicState(viewport, (min(depth_range), max(depth_range)), scissor, color, 0)
