"""The uniforms of the fixed stages, and the current values of attributes that have no array."""

import struct
from array import array

from wgl.enums import *
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.descriptors import DynamicState
from wgl.ops.sync.framebuffer import FramebufferState
from wgl.state.context import State
from wgl.state.limits import MAX_WIDTH
from wgl.validate.parameters import saturated

_STIPPLE_AND_MASK = struct.Struct("IfI4x")


def _sample_mask(state: State) -> int:
    values, mask = state.values, 0xF
    if GL_SAMPLE_COVERAGE in state.enabled:
        covered = (1 << int(values[GL_SAMPLE_COVERAGE_VALUE] * 4 + 0.5)) - 1
        mask &= ~covered if values[GL_SAMPLE_COVERAGE_INVERT] else covered
    return mask & values[GL_SAMPLE_MASK_VALUE] if GL_SAMPLE_MASK in state.enabled else mask


def _alpha_reference(state: State) -> float:
    reference: float = state.values[GL_ALPHA_TEST_REF]
    return reference if 0 <= reference <= 1 or not state.clamps(GL_CLAMP_FRAGMENT_COLOR) else saturated(reference)


def settings(state: State, buffers: FramebufferState, window: DynamicState, is_pixels: bool) -> bytes:
    """A DriverUniforms of shaders/draw/stages.wgsl. A pixel rectangle is placed already, with its depth from 0 to 1."""
    values = state.values
    near, far = (0.0, 1.0) if is_pixels else values[GL_DEPTH_RANGE]
    z, w = (1.0, 0.0) if is_pixels or values[GL_CLIP_DEPTH_MODE] == GL_ZERO_TO_ONE else (0.5, 0.5)
    depth_step = 2.0 ** -min(buffers.depth.encoding.bits[0], 23) if buffers.depth else 0.0
    floats = (
        *window.viewport.size[:2],
        values[GL_POINT_SIZE],
        min(values[GL_LINE_WIDTH], MAX_WIDTH),
        *((z, w) if near <= far else (-z, 1 - w)),  # wgpu's range cannot be reversed
        -1.0 if is_pixels or values[GL_CLIP_ORIGIN] == GL_LOWER_LEFT else 1.0,
        _alpha_reference(state),
        *values[GL_BLEND_COLOR],
        values[GL_POINT_SIZE_MIN],
        min(values[GL_POINT_SIZE_MAX], MAX_WIDTH),
        values[GL_POINT_FADE_THRESHOLD_SIZE],
        buffers.area.height,
        values[GL_POLYGON_OFFSET_FACTOR],
        values[GL_POLYGON_OFFSET_UNITS] * depth_step / (z * (far - near) or 1),
        *window.depth_range,
    )
    stipple = values[GL_LINE_STIPPLE_PATTERN], values[GL_LINE_STIPPLE_REPEAT]
    return array("f", floats).tobytes() + _STIPPLE_AND_MASK.pack(*stipple, _sample_mask(state))


def polygon_stipple(state: State) -> bytes:
    return array("I", state.polygon_stipple).tobytes()


def clip_planes(state: State, shader_key: ShaderKey) -> bytes:
    """In eye space. A shader without gl_ClipVertex has its position held against them as it is (GLSL 1.30, 7.1)."""
    return array("f", [each for plane in state.clip_planes[: 4 * shader_key.clip_matrices] for each in plane]).tobytes()
