"""The default uniforms of a draw, in the order of ShaderKey.uniform_arrays.

They are wgl's own, then the current attributes, GLSL's built-in uniforms, and last the program's.
"""

import struct
from array import array

from wgl.enums import *
from wgl.gpu.binding.bind_groups import CALL
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.fixed_function import parameters
from wgl.ops.fixed_function.uniforms import BUILT_INS, Source
from wgl.ops.sync.depth_stencil import offset_clamp
from wgl.ops.sync.dynamic_state import viewport_of
from wgl.ops.sync.viewports import viewport_uniforms
from wgl.state.context import State
from wgl.state.dirty import (
    BUILT_IN_UNIFORMS,
    CURRENT_ATTRIBUTES,
    MATRICES,
    NEW_FRAMEBUFFER,
    NEW_UNIFORM_PARTS,
    UNIFORMS,
)
from wgl.state.legacy import assembly
from wgl.state.limits import MAX_WIDTH
from wgl.validate.parameters import saturated

_STIPPLE_AND_MASK = struct.Struct("IfIf")
_LEAST_DEPTH_SCALE = 2.0**-60
_ASSEMBLY_TARGETS = {parameters.UNIFORMS[stage]: enum for stage, enum in assembly.TARGETS.items()}  # by uniform
_NO_CALL = bytes(CALL.size)


def _sample_mask(state: State) -> int:
    values, mask = state.values, 0xF
    if GL_SAMPLE_COVERAGE in state.enabled:
        covered = (1 << int(values[GL_SAMPLE_COVERAGE_VALUE] * 4 + 0.5)) - 1
        mask &= ~covered if values[GL_SAMPLE_COVERAGE_INVERT] else covered
    return mask & values[GL_SAMPLE_MASK_VALUE] if GL_SAMPLE_MASK in state.enabled else mask


def _alpha_reference(state: State) -> float:
    reference: float = state.values[GL_ALPHA_TEST_REF]
    return reference if 0 <= reference <= 1 or not state.clamps(GL_CLAMP_FRAGMENT_COLOR) else saturated(reference)


def update_driver_uniforms(driver: Driver, draw: DrawState, bits: int) -> int:
    """Pack a DriverUniforms of shaders/draw/uniforms.wgsl."""
    state, framebuffer, is_pixels = driver.state, draw.framebuffer, draw.inputs.pixels
    values = state.values
    viewport, (near, far) = viewport_of(state, draw)
    z, w = (1.0, 0.0) if is_pixels or values[GL_CLIP_DEPTH_MODE] == GL_ZERO_TO_ONE else (0.5, 0.5)
    depth_step = 2.0 ** -min(framebuffer.depth.encoding.bits[0], 23) if framebuffer.depth else 0.0
    floats = (
        *viewport[2:],
        values[GL_POINT_SIZE],
        min(values[GL_LINE_WIDTH], MAX_WIDTH),
        *((z, w) if near <= far else (-z, 1 - w)),  # wgpu's depth range cannot be reversed
        -1.0 if is_pixels or values[GL_CLIP_ORIGIN] == GL_LOWER_LEFT else 1.0,
        _alpha_reference(state),
        *values[GL_BLEND_COLOR],
        values[GL_POINT_SIZE_MIN],
        min(values[GL_POINT_SIZE_MAX], MAX_WIDTH),
        values[GL_POINT_FADE_THRESHOLD_SIZE],
        framebuffer.area.height,
        values[GL_POLYGON_OFFSET_FACTOR],
        values[GL_POLYGON_OFFSET_UNITS] * depth_step / (z * (far - near) or 1),
        *((near, far) if near <= far else (far, near)),
    )
    stipple = values[GL_LINE_STIPPLE_PATTERN], values[GL_LINE_STIPPLE_REPEAT]
    clamp = offset_clamp(state) / max(abs(z * (far - near)), _LEAST_DEPTH_SCALE)
    packed = _NO_CALL + array("f", floats).tobytes() + _STIPPLE_AND_MASK.pack(*stipple, _sample_mask(state), clamp)
    if packed == draw.driver_uniforms:
        return 0
    draw.driver_uniforms = packed
    return NEW_UNIFORM_PARTS


def _pack_parameters(state: State, draw: DrawState, enum: int) -> bytes:
    """Gather an assembly program's parameters. They are not cached, since games change some for nearly every draw."""
    target = state.assembly_targets[enum]
    layout = parameters.layout_of(target.bound.program)
    plain: dict[str, bytes | bytearray] = {
        "env": target.env_parameters,
        "local": target.bound.local_parameters,
        "constants": layout.constants,
    }
    parts = []
    for source, elements, start, stop in layout.runs:
        key = source, elements
        packed = plain.get(source) or draw.packed_matrices.get(key) or draw.packed_built_ins.get(key)
        parts.append((packed or _pack_built_in(state, draw, key))[start:stop])
    return b"".join(parts)


def _pack_built_in(state: State, draw: DrawState, key: tuple[str, int]) -> bytes:
    name, elements = key
    if (uniform := BUILT_INS.get(name)) is None:
        return _pack_parameters(state, draw, _ASSEMBLY_TARGETS[name])[: 16 * elements]
    if uniform.source is not Source.MATERIAL:
        cache = draw.packed_matrices if uniform.source is Source.MATRICES else draw.packed_built_ins
        cache[key] = uniform.pack(state, elements)
        return cache[key]
    # Fixed function takes a colour that follows the current one from the vertex itself, so glColor repacks nothing.
    follows_color = draw.program.is_programmed and GL_COLOR_MATERIAL in state.enabled
    if (packed := draw.packed_materials.get((key, follows_color))) is None:
        material = (draw.inputs.materials or state.materials)[uniform.face]
        if follows_color:
            material = state.with_tracked_colors(material, uniform.face)
        draw.packed_materials[key, follows_color] = packed = uniform.pack(state, elements, material)
    return packed


def uniforms_for(state: State, draw: DrawState, plan: DrawPlan) -> bytes:
    """Return all of a plan's default uniforms that come before the program's own."""
    parts = [draw.driver_uniforms]
    if plan.has_stipple:
        parts.append(array("I", state.polygon_stipple).tobytes())
    if plan.clip_planes:  # a shader without gl_ClipVertex has its position held against them (GLSL 1.30, section 7.1)
        parts.append(array("f", [each for plane in state.clip_planes[: plan.clip_planes] for each in plane]).tobytes())
    if plan.has_viewports:
        parts.append(viewport_uniforms(state, draw.framebuffer.area))
    parts += draw.resource_set.uniforms, draw.storage.uniforms
    parts += plan.current_values(state.current)
    for key in draw.program.built_ins:
        parts.append(
            draw.packed_matrices.get(key) or draw.packed_built_ins.get(key) or _pack_built_in(state, draw, key)
        )
    parts.append(draw.program.shaders.translation.tables)
    return b"".join(parts)


def update_uniforms(driver: Driver, draw: DrawState, bits: int) -> int:
    state = driver.state
    if bits & MATRICES:
        draw.packed_matrices.clear()
    if bits & (BUILT_IN_UNIFORMS | NEW_FRAMEBUFFER):  # which decides whether colours are clamped
        draw.packed_built_ins.clear()
        draw.packed_materials.clear()
    elif bits & CURRENT_ATTRIBUTES and GL_COLOR_MATERIAL in state.enabled:
        for key in [key for key in draw.packed_materials if key[1]]:
            del draw.packed_materials[key]
    uniforms = uniforms_for(state, draw, draw.plan) if draw.plan else b""
    if uniforms == draw.uniforms:
        return 0
    draw.uniforms = uniforms
    return UNIFORMS
