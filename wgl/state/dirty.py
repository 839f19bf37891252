"""Dirty bits: which groups of state have changed since the last draw.

A setter sets its bits in `State.dirty` only if the value changed. wgl/ops/sync/table.py lists the updaters that read
each bit. They are plain integers, because the operators of enum.Flag cost a microsecond, and those that are set for
nearly every draw come first, because Python allocates no integer below 257.
"""

from collections.abc import Iterable
from typing import NamedTuple

from wgl.enums import *
from wgl.state import variables
from wgl.state.legacy.lighting import LIGHTS

UNIFORMS = 1 << 0  # the values in the default uniform block of the program in use
VERTEX_ARRAY = 1 << 1  # the vertex array's pointers, and the buffers that they read
TEXTURES = 1 << 2  # which textures and samplers the units hold, and their images and parameters
UNIFORM_BUFFERS = 1 << 3
MATRICES = 1 << 4
CURRENT_ATTRIBUTES = 1 << 5
PROGRAM = 1 << 6  # the program in use, the units of its samplers and the bindings of its blocks
BLEND = 1 << 7  # blending, colour masks, and all else that decides how the attachments are written
SCISSOR = 1 << 8
RASTER = 1 << 9  # how primitives are assembled, rasterised and tested
DYNAMIC_STATE = 1 << 10  # the viewport, the blend colour and the stencil reference
FIXED_FUNCTION = 1 << 11  # the state from which fixed function's shaders are generated
BUILT_IN_UNIFORMS = 1 << 12  # lights, materials, fog and the other built-in uniforms that are not matrices
DRIVER_UNIFORMS = 1 << 13  # the values that wgl's own shader code reads, such as the line width
FRAMEBUFFER = 1 << 14
TRANSFERS = 1 << 15  # anything that the validation of a copy, an upload or a readback depends on
RENDER_PASS = 1 << 16  # the render or compute pass has ended, or the draw needs another
BIND_VERTICES = 1 << 17  # other vertex buffers have been bound in the render pass
MAPPED_ARRAYS = 1 << 18  # a buffer in State.mapped_arrays is still mapped
STORAGE = 1 << 19  # the storage buffers, atomic counter buffers and image units
AFTER_DISPATCH = 1 << 20  # the last command was a dispatch, which has cleared the bits in DISPATCH_BITS

# Updaters set these when their results change.
NEW_FRAMEBUFFER = 1 << 21
STALE_TEXTURES = 1 << 22  # a sampled texture has pending writes, or a shadow that may be out of date
NEW_PRIMITIVE = 1 << 23
NEW_TEXTURES = 1 << 24
NEW_PIPELINE_KEY = 1 << 25
NEW_PIPELINE = 1 << 26
NEW_UNIFORM_PARTS = 1 << 27  # the set of default uniforms has changed, or a part that is packed separately
BIND_DYNAMIC_STATE = 1 << 28
NEW_STORAGE = 1 << 29

ALL = (1 << 30) - 1
# What may have changed when the share group has a new epoch.
SHARED_OBJECTS = (
    UNIFORMS
    | VERTEX_ARRAY
    | TEXTURES
    | UNIFORM_BUFFERS
    | PROGRAM
    | FRAMEBUFFER
    | TRANSFERS
    | STORAGE
    | NEW_UNIFORM_PARTS
)
# The bits that both draws and dispatches read.
DISPATCH_BITS = (
    UNIFORMS
    | TEXTURES
    | UNIFORM_BUFFERS
    | MATRICES
    | PROGRAM
    | BUILT_IN_UNIFORMS
    | RENDER_PASS
    | STORAGE
    | STALE_TEXTURES
    | NEW_TEXTURES
    | NEW_PIPELINE_KEY
    | NEW_UNIFORM_PARTS
    | NEW_STORAGE
)


def _by_name(readers: dict[int, tuple[int, ...]], names: tuple[int, ...]) -> dict[int, int]:
    return {name: sum(bit for bit, read in readers.items() if name in read) for name in names}


_POINT_SIZES = (GL_POINT_SIZE, GL_POINT_SIZE_MIN, GL_POINT_SIZE_MAX, GL_POINT_FADE_THRESHOLD_SIZE)
_COLOR_MATERIAL = (GL_COLOR_MATERIAL_FACE, GL_COLOR_MATERIAL_PARAMETER)

# The variables and capabilities that each updater reads. Its cache keys are made from the same lists.
FIXED_FUNCTION_VARIABLES = (
    *_COLOR_MATERIAL,
    GL_CLAMP_FRAGMENT_COLOR,
    GL_FOG_COORD_SRC,
    GL_FOG_MODE,
    GL_LIGHT_MODEL_COLOR_CONTROL,
    GL_LIGHT_MODEL_LOCAL_VIEWER,
    GL_LIGHT_MODEL_TWO_SIDE,
    GL_POINT_DISTANCE_ATTENUATION,
)
RASTER_VARIABLES = (
    variables.DEPTH_RANGES,
    GL_ALPHA_TEST_FUNC,
    GL_CLAMP_FRAGMENT_COLOR,
    GL_CLAMP_VERTEX_COLOR,
    GL_CLIP_DEPTH_MODE,
    GL_CLIP_ORIGIN,
    GL_CULL_FACE_MODE,
    GL_DEPTH_FUNC,
    GL_DEPTH_WRITEMASK,
    GL_FRONT_FACE,
    GL_MIN_SAMPLE_SHADING_VALUE,
    GL_PATCH_VERTICES,
    GL_POINT_SPRITE_COORD_ORIGIN,
    GL_POLYGON_MODE,
    GL_POLYGON_OFFSET_CLAMP,
    GL_POLYGON_OFFSET_FACTOR,
    GL_POLYGON_OFFSET_UNITS,
    GL_PRIMITIVE_RESTART_INDEX,
    GL_PROVOKING_VERTEX,
    GL_SHADE_MODEL,
)
_VARIABLES_READ = {
    BLEND: (
        GL_COLOR_WRITEMASK,
        GL_LOGIC_OP_MODE,
        *(key for pname in variables.BLENDING for key in variables.for_each_buffer(pname)),
    ),
    RASTER: (*RASTER_VARIABLES, *variables.FRONT_STENCIL, *variables.BACK_STENCIL),
    DYNAMIC_STATE: (GL_VIEWPORT, GL_DEPTH_RANGE, GL_BLEND_COLOR, GL_STENCIL_REF, GL_STENCIL_BACK_REF),
    SCISSOR: (GL_SCISSOR_BOX,),
    FIXED_FUNCTION: FIXED_FUNCTION_VARIABLES,
    BUILT_IN_UNIFORMS: (
        *_COLOR_MATERIAL,
        *_POINT_SIZES,
        GL_CLAMP_FRAGMENT_COLOR,
        GL_DEPTH_RANGE,
        GL_FOG_COLOR,
        GL_FOG_DENSITY,
        GL_FOG_END,
        GL_FOG_START,
        GL_LIGHT_MODEL_AMBIENT,
        GL_POINT_DISTANCE_ATTENUATION,
    ),
    DRIVER_UNIFORMS: (
        *_POINT_SIZES,
        GL_ALPHA_TEST_REF,
        GL_BLEND_COLOR,
        GL_CLAMP_FRAGMENT_COLOR,
        GL_CLIP_DEPTH_MODE,
        GL_CLIP_ORIGIN,
        GL_DEPTH_RANGE,
        GL_LINE_STIPPLE_PATTERN,
        GL_LINE_STIPPLE_REPEAT,
        GL_LINE_WIDTH,
        GL_POLYGON_OFFSET_CLAMP,
        GL_POLYGON_OFFSET_FACTOR,
        GL_POLYGON_OFFSET_UNITS,
        GL_SAMPLE_COVERAGE_INVERT,
        GL_SAMPLE_COVERAGE_VALUE,
        GL_SAMPLE_MASK_VALUE,
        GL_VIEWPORT,
    ),
    TRANSFERS: (*variables.PIXEL_TRANSFER, GL_CLAMP_READ_COLOR, GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES),
}
_CAPABILITIES_READ = {
    BLEND: (
        *variables.BLEND_CAPABILITIES,
        GL_BLEND_ADVANCED_COHERENT_KHR,
        GL_COLOR_LOGIC_OP,
        GL_DEPTH_TEST,
        GL_FRAMEBUFFER_SRGB,
        GL_MULTISAMPLE,
        GL_STENCIL_TEST,
    ),
    RASTER: (
        *variables.CLIP_CAPABILITIES,
        GL_ALPHA_TEST,
        GL_CULL_FACE,
        GL_DEPTH_CLAMP,
        GL_DEPTH_TEST,
        GL_LINE_SMOOTH,
        GL_LINE_STIPPLE,
        GL_POINT_SMOOTH,
        GL_POINT_SPRITE,
        GL_POLYGON_OFFSET_FILL,
        GL_POLYGON_OFFSET_LINE,
        GL_POLYGON_OFFSET_POINT,
        GL_POLYGON_SMOOTH,
        GL_POLYGON_STIPPLE,
        GL_PRIMITIVE_RESTART,
        GL_PRIMITIVE_RESTART_FIXED_INDEX,
        GL_PROGRAM_POINT_SIZE,
        GL_RASTERIZER_DISCARD,
        GL_SAMPLE_ALPHA_TO_COVERAGE,
        GL_SAMPLE_ALPHA_TO_ONE,
        GL_SAMPLE_COVERAGE,
        GL_SAMPLE_MASK,
        GL_SAMPLE_SHADING,
        GL_STENCIL_TEST,
        GL_VERTEX_PROGRAM_TWO_SIDE,
    ),
    SCISSOR: (GL_SCISSOR_TEST,),
    FIXED_FUNCTION: (
        *LIGHTS,
        *variables.CLIP_CAPABILITIES,
        GL_COLOR_MATERIAL,
        GL_COLOR_SUM,
        GL_FOG,
        GL_FRAGMENT_PROGRAM_ARB,
        GL_LIGHTING,
        GL_NORMALIZE,
        GL_RESCALE_NORMAL,
        GL_VERTEX_PROGRAM_ARB,
    ),
    BUILT_IN_UNIFORMS: (GL_COLOR_MATERIAL,),
    DRIVER_UNIFORMS: (GL_SAMPLE_COVERAGE, GL_SAMPLE_MASK),
    TEXTURES: (GL_TEXTURE_CUBE_MAP_SEAMLESS,),
    TRANSFERS: tuple(variables.IMAGING_CAPABILITIES),
}
_CAPABILITIES = (*variables.CAPABILITIES, *variables.DEBUG_CAPABILITIES)

VARIABLE_BITS = _by_name(_VARIABLES_READ, tuple(variables.INITIAL_VALUES))  # the dirty bits of each state variable


class Capability(NamedTuple):
    """What enabling or disabling something changes."""

    members: frozenset[int]  # the entries of State.enabled
    mask: int  # the same, as bits of State.capability_mask
    dirty_bits: int


CAPABILITIES = {
    name: Capability(frozenset([name]), 1 << index, bits)
    for index, (name, bits) in enumerate(_by_name(_CAPABILITIES_READ, _CAPABILITIES).items())
}


def mask_of(names: Iterable[int]) -> int:
    return sum(CAPABILITIES[name].mask for name in names)


# glEnable and glDisable set these at every index.
AT_EVERY_INDEX = {
    names[0]: Capability(frozenset(names), mask_of(names), bits)
    for names, bits in ((variables.BLEND_CAPABILITIES, BLEND), (variables.SCISSOR_CAPABILITIES, SCISSOR))
}


def capabilities_read_by(bit: int) -> int:
    """Return the part of State.capability_mask that sets a dirty bit."""
    return mask_of(_CAPABILITIES_READ[bit])
