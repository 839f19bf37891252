"""Culling, and the depth and stencil tests, as the state of one pipeline for each face that is drawn apart."""

from collections.abc import Hashable
from operator import itemgetter

from wgl.enums import *
from wgl.gpu.binding.storage_key import ALWAYS, EarlyTests, StencilComparison
from wgl.gpu.binding.textures import COMPARISONS
from wgl.gpu.core.image import Image
from wgl.gpu.descriptors import DepthTest, RasterState, StencilFace, StencilTest
from wgl.ops.draw_state import Face
from wgl.ops.framebuffer_state import FramebufferState
from wgl.state import variables
from wgl.state.context import State
from wgl.state.variables import BACK_STENCIL, FRONT_STENCIL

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
_MAX_BIAS = 2.0**30
_stencil_variables = itemgetter(*{*FRONT_STENCIL, *BACK_STENCIL} - {GL_STENCIL_REF, GL_STENCIL_BACK_REF})


def _has_one_reference(state: State) -> bool:
    front, back = state.values[GL_STENCIL_REF], state.values[GL_STENCIL_BACK_REF]
    return bool(front == back or min(max(front, 0), 0xFF) == min(max(back, 0), 0xFF))


def stencil_key(state: State) -> Hashable:
    """Return the stencil state that `faces_of` depends on. The references themselves are dynamic state."""
    return _stencil_variables(state.values), _has_one_reference(state)


def _bias(value: float) -> float:
    return min(max(value, -_MAX_BIAS), _MAX_BIAS) if value == value else 0.0  # NaN becomes 0


def offset_clamp(state: State) -> float:
    """Return GL_POLYGON_OFFSET_CLAMP, or 0 if it limits nothing."""
    clamp: float = state.values[GL_POLYGON_OFFSET_CLAMP]
    return clamp if abs(clamp) < _MAX_BIAS else 0.0


def _depth_test(state: State, is_offset: bool) -> DepthTest:
    values = state.values
    test = DepthTest(COMPARISONS[values[GL_DEPTH_FUNC] - GL_NEVER], bool(values[GL_DEPTH_WRITEMASK]))
    if not is_offset:
        return test
    factor, units = _bias(values[GL_POLYGON_OFFSET_FACTOR]), _bias(values[GL_POLYGON_OFFSET_UNITS])
    return test._replace(bias=round(units), slope_bias=factor, bias_clamp=offset_clamp(state))


def _stencil_test(state: State, face: variables.StencilFace) -> StencilTest:
    """Return the test with both faces like this one."""
    function, _, value_mask, write_mask, *operations = state.select(face)
    described = StencilFace(COMPARISONS[function - GL_NEVER], *(_STENCIL_OPERATIONS[each] for each in operations))
    return StencilTest(described, described, value_mask & 0xFF, write_mask & 0xFF)


def faces_of(
    state: State, framebuffer: FramebufferState, culled: tuple[bool, bool] | None, is_offset: bool
) -> tuple[Face, ...]:
    """`culled` says whether front and back faces are culled. It is None for primitives that always face the front."""
    culls_front, culls_back = culled or (False, False)
    if culls_front and culls_back:
        return ()
    # wgl draws GL's picture upside down, unless glClipControl has done that already.
    is_flipped = state.values[GL_CLIP_ORIGIN] == GL_LOWER_LEFT
    raster = RasterState(
        front_face="cw" if (state.values[GL_FRONT_FACE] == GL_CCW) == is_flipped else "ccw",
        cull_mode="front" if culls_front else "back" if culls_back else "none",
        depth=_depth_test(state, is_offset) if framebuffer.depth and GL_DEPTH_TEST in state.enabled else None,
        stencil=None,
    )
    if not (framebuffer.stencil and GL_STENCIL_TEST in state.enabled):
        return (Face(raster, GL_STENCIL_REF),)
    front, back = _stencil_test(state, FRONT_STENCIL), _stencil_test(state, BACK_STENCIL)
    if culls_front:
        return (Face(raster._replace(stencil=back), GL_STENCIL_BACK_REF),)
    if culls_back or culled is None:
        return (Face(raster._replace(stencil=front), GL_STENCIL_REF),)
    if (front.read_mask, front.write_mask) == (back.read_mask, back.write_mask) and _has_one_reference(state):
        return (Face(raster._replace(stencil=front._replace(back=back.back)), GL_STENCIL_REF),)
    return (  # WebGPU has one reference and one pair of masks
        Face(raster._replace(cull_mode="back", stencil=front), GL_STENCIL_REF),
        Face(raster._replace(cull_mode="front", stencil=back), GL_STENCIL_BACK_REF),
    )


def _stencil_comparison(state: State, face: variables.StencilFace) -> StencilComparison:
    function, reference, mask, *_ = state.select(face)
    return StencilComparison(function - GL_NEVER, min(max(reference, 0), 0xFF), mask & 0xFF)


def early_tests(state: State, framebuffer: FramebufferState) -> tuple[EarlyTests | None, list[Image | None]]:
    """Return the tests for a shader to make itself, and the depth and stencil images that they compare with."""
    depth = framebuffer.depth if GL_DEPTH_TEST in state.enabled else None
    stencil = framebuffer.stencil if GL_STENCIL_TEST in state.enabled else None
    if framebuffer.is_layered or not (depth or stencil):
        return None, [None, None]
    faces = (
        _stencil_comparison(state, each) if stencil else StencilComparison() for each in (FRONT_STENCIL, BACK_STENCIL)
    )
    return EarlyTests(state.values[GL_DEPTH_FUNC] - GL_NEVER if depth else ALWAYS, *faces), [depth, stencil]
