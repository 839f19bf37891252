"""The plain state variables and capabilities: initial values, and the glPushAttrib group of each.

Values are immutable, so saving a group is copying references.
"""

from typing import Any, NamedTuple

from wgl.enums import *
from wgl.glsl.limits import MAX_CLIP_DISTANCES, MAX_VIEWPORTS
from wgl.state.legacy import classic
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.units import COORDINATE_SETS

SCALES = (GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE)
BIASES = (GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS)
POST_CONVOLUTION_SCALES = tuple(range(GL_POST_CONVOLUTION_RED_SCALE, GL_POST_CONVOLUTION_ALPHA_SCALE + 1))
POST_CONVOLUTION_BIASES = tuple(range(GL_POST_CONVOLUTION_RED_BIAS, GL_POST_CONVOLUTION_ALPHA_BIAS + 1))
POST_MATRIX_SCALES = tuple(range(GL_POST_COLOR_MATRIX_RED_SCALE, GL_POST_COLOR_MATRIX_ALPHA_SCALE + 1))
POST_MATRIX_BIASES = tuple(range(GL_POST_COLOR_MATRIX_RED_BIAS, GL_POST_COLOR_MATRIX_ALPHA_BIAS + 1))

COLOR_TRANSFER: dict[int, Any] = {
    **dict.fromkeys(SCALES + POST_CONVOLUTION_SCALES + POST_MATRIX_SCALES, 1.0),
    **dict.fromkeys(BIASES + POST_CONVOLUTION_BIASES + POST_MATRIX_BIASES, 0.0),
    GL_MAP_COLOR: False,
}
DEPTH_TRANSFER: dict[int, Any] = {GL_DEPTH_SCALE: 1.0, GL_DEPTH_BIAS: 0.0}
INDEX_TRANSFER: dict[int, Any] = {GL_INDEX_SHIFT: 0, GL_INDEX_OFFSET: 0, GL_MAP_STENCIL: False}
PIXEL_TRANSFER = COLOR_TRANSFER | DEPTH_TRANSFER | INDEX_TRANSFER

# Alignment, row length, image height, the three skips, swap bytes, and bit order, which affects only bitmaps.
UNPACK_MODES = (
    GL_UNPACK_ALIGNMENT,
    GL_UNPACK_ROW_LENGTH,
    GL_UNPACK_IMAGE_HEIGHT,
    GL_UNPACK_SKIP_PIXELS,
    GL_UNPACK_SKIP_ROWS,
    GL_UNPACK_SKIP_IMAGES,
    GL_UNPACK_SWAP_BYTES,
    GL_UNPACK_LSB_FIRST,
)
PACK_MODES = (
    GL_PACK_ALIGNMENT,
    GL_PACK_ROW_LENGTH,
    GL_PACK_IMAGE_HEIGHT,
    GL_PACK_SKIP_PIXELS,
    GL_PACK_SKIP_ROWS,
    GL_PACK_SKIP_IMAGES,
    GL_PACK_SWAP_BYTES,
    GL_PACK_LSB_FIRST,
)
PIXEL_STORE: dict[int, Any] = dict(zip(UNPACK_MODES + PACK_MODES, (4, 0, 0, 0, 0, 0, False, False) * 2, strict=True))
# The width, height, depth and bytes of a compressed block.
UNPACK_BLOCK_MODES = tuple(range(GL_UNPACK_COMPRESSED_BLOCK_WIDTH, GL_UNPACK_COMPRESSED_BLOCK_SIZE + 1))
PACK_BLOCK_MODES = tuple(range(GL_PACK_COMPRESSED_BLOCK_WIDTH, GL_PACK_COMPRESSED_BLOCK_SIZE + 1))
PIXEL_STORE |= dict.fromkeys(UNPACK_BLOCK_MODES + PACK_BLOCK_MODES, 0)

HINTS = (
    GL_GENERATE_MIPMAP_HINT,
    GL_FRAGMENT_SHADER_DERIVATIVE_HINT,
    GL_TEXTURE_COMPRESSION_HINT,
    GL_LINE_SMOOTH_HINT,
    GL_POLYGON_SMOOTH_HINT,
    GL_PERSPECTIVE_CORRECTION_HINT,
    GL_POINT_SMOOTH_HINT,
    GL_FOG_HINT,
)


def indexed(pname: int, index: int) -> int:
    """Return the key of a per-draw-buffer variable or capability. For buffer 0 it is the enum itself."""
    return pname | index << 16


def for_each_buffer(pname: int) -> tuple[int, ...]:
    return tuple(indexed(pname, index) for index in range(MAX_COLOR_ATTACHMENTS))


BLENDING = {
    GL_BLEND_SRC_RGB: GL_ONE,
    GL_BLEND_DST_RGB: GL_ZERO,
    GL_BLEND_EQUATION_RGB: GL_FUNC_ADD,
    GL_BLEND_SRC_ALPHA: GL_ONE,
    GL_BLEND_DST_ALPHA: GL_ZERO,
    GL_BLEND_EQUATION_ALPHA: GL_FUNC_ADD,
}
# Each advanced equation, with its name in GLSL's layout qualifiers.
ADVANCED_EQUATIONS = {
    GL_MULTIPLY: "multiply",
    GL_SCREEN: "screen",
    GL_OVERLAY: "overlay",
    GL_DARKEN: "darken",
    GL_LIGHTEN: "lighten",
    GL_COLORDODGE: "colordodge",
    GL_COLORBURN: "colorburn",
    GL_HARDLIGHT: "hardlight",
    GL_SOFTLIGHT: "softlight",
    GL_DIFFERENCE: "difference",
    GL_EXCLUSION: "exclusion",
    GL_HSL_HUE: "hsl_hue",
    GL_HSL_SATURATION: "hsl_saturation",
    GL_HSL_COLOR: "hsl_color",
    GL_HSL_LUMINOSITY: "hsl_luminosity",
}
BLEND_CAPABILITIES = for_each_buffer(GL_BLEND)
SCISSOR_CAPABILITIES = tuple(indexed(GL_SCISSOR_TEST, index) for index in range(MAX_VIEWPORTS))
# The keys of the variables that hold a value for each viewport; see wgl.state.viewports.
VIEWPORT_ARRAYS = {pname: indexed(pname, 1) for pname in (GL_VIEWPORT, GL_SCISSOR_BOX, GL_DEPTH_RANGE)}
VIEWPORTS, SCISSOR_BOXES, DEPTH_RANGES = VIEWPORT_ARRAYS.values()
CLIP_CAPABILITIES = tuple(range(GL_CLIP_DISTANCE0, GL_CLIP_DISTANCE0 + MAX_CLIP_DISTANCES))


class StencilFace(NamedTuple):
    """The names of one face's stencil variables."""

    function: int
    reference: int
    value_mask: int
    write_mask: int
    fail: int
    depth_fail: int
    depth_pass: int


FRONT_STENCIL = StencilFace(
    GL_STENCIL_FUNC,
    GL_STENCIL_REF,
    GL_STENCIL_VALUE_MASK,
    GL_STENCIL_WRITEMASK,
    GL_STENCIL_FAIL,
    GL_STENCIL_PASS_DEPTH_FAIL,
    GL_STENCIL_PASS_DEPTH_PASS,
)
BACK_STENCIL = StencilFace(
    GL_STENCIL_BACK_FUNC,
    GL_STENCIL_BACK_REF,
    GL_STENCIL_BACK_VALUE_MASK,
    GL_STENCIL_BACK_WRITEMASK,
    GL_STENCIL_BACK_FAIL,
    GL_STENCIL_BACK_PASS_DEPTH_FAIL,
    GL_STENCIL_BACK_PASS_DEPTH_PASS,
)

_INITIAL_STENCIL = (GL_ALWAYS, 0, 0xFFFFFFFF, 0xFFFFFFFF, GL_KEEP, GL_KEEP, GL_KEEP)
_ORIGIN = (0.0, 0.0, 0.0, 1.0)
_WHITE = (1.0, 1.0, 1.0, 1.0)
_CLEAR = (0.0, 0.0, 0.0, 0.0)

_COMMON_VARIABLES: dict[int, dict[int, Any]] = {
    GL_COLOR_BUFFER_BIT: {
        GL_COLOR_CLEAR_VALUE: _CLEAR,
        GL_COLOR_WRITEMASK: ((True,) * 4,) * MAX_COLOR_ATTACHMENTS,
        GL_ALPHA_TEST_FUNC: GL_ALWAYS,
        GL_ALPHA_TEST_REF: 0.0,
        **{key: value for pname, value in BLENDING.items() for key in for_each_buffer(pname)},
        GL_LOGIC_OP_MODE: GL_COPY,
        GL_BLEND_COLOR: _CLEAR,
        GL_CLAMP_READ_COLOR: GL_FIXED_ONLY,
        GL_CLAMP_FRAGMENT_COLOR: GL_FIXED_ONLY,
    },
    GL_CURRENT_BIT: {
        GL_CURRENT_RASTER_POSITION: _ORIGIN,
        GL_CURRENT_RASTER_POSITION_VALID: True,
        GL_CURRENT_RASTER_COLOR: _WHITE,
        GL_CURRENT_RASTER_TEXTURE_COORDS: (_ORIGIN,) * COORDINATE_SETS,
    },
    GL_DEPTH_BUFFER_BIT: {GL_DEPTH_CLEAR_VALUE: 1.0, GL_DEPTH_FUNC: GL_LESS, GL_DEPTH_WRITEMASK: True},
    GL_STENCIL_BUFFER_BIT: {
        GL_STENCIL_CLEAR_VALUE: 0,
        **dict(zip(FRONT_STENCIL, _INITIAL_STENCIL, strict=True)),
        **dict(zip(BACK_STENCIL, _INITIAL_STENCIL, strict=True)),
    },
    GL_HINT_BIT: dict.fromkeys(HINTS, GL_DONT_CARE),
    GL_LIGHTING_BIT: {
        GL_SHADE_MODEL: GL_SMOOTH,
        GL_CLAMP_VERTEX_COLOR: GL_TRUE,
        GL_PROVOKING_VERTEX: GL_LAST_VERTEX_CONVENTION,
    },
    GL_LINE_BIT: {GL_LINE_WIDTH: 1.0},
    GL_POINT_BIT: {
        GL_POINT_SIZE: 1.0,
        GL_POINT_FADE_THRESHOLD_SIZE: 1.0,
        GL_POINT_SPRITE_COORD_ORIGIN: GL_UPPER_LEFT,
    },
    GL_POLYGON_BIT: {
        GL_CULL_FACE_MODE: GL_BACK,
        GL_FRONT_FACE: GL_CCW,
        GL_POLYGON_MODE: (GL_FILL, GL_FILL),  # front, back
        GL_POLYGON_OFFSET_FACTOR: 0.0,
        GL_POLYGON_OFFSET_UNITS: 0.0,
        GL_POLYGON_OFFSET_CLAMP: 0.0,
    },
    GL_MULTISAMPLE_BIT: {
        GL_SAMPLE_COVERAGE_VALUE: 1.0,
        GL_SAMPLE_COVERAGE_INVERT: False,
        GL_SAMPLE_MASK_VALUE: 0xFFFFFFFF,
        GL_MIN_SAMPLE_SHADING_VALUE: 0.0,
    },
    GL_PIXEL_MODE_BIT: PIXEL_TRANSFER | {GL_ZOOM_X: 1.0, GL_ZOOM_Y: 1.0},
    GL_SCISSOR_BIT: {GL_SCISSOR_BOX: (0, 0, 0, 0), SCISSOR_BOXES: None},
    GL_TEXTURE_BIT: {GL_ACTIVE_TEXTURE: GL_TEXTURE0},
    GL_TRANSFORM_BIT: {
        GL_MATRIX_MODE: GL_MODELVIEW,
        GL_CLIP_ORIGIN: GL_LOWER_LEFT,
        GL_CLIP_DEPTH_MODE: GL_NEGATIVE_ONE_TO_ONE,
    },
    GL_VIEWPORT_BIT: {GL_VIEWPORT: (0, 0, 0, 0), GL_DEPTH_RANGE: (0.0, 1.0), VIEWPORTS: None, DEPTH_RANGES: None},
}
VARIABLES = {
    bit: _COMMON_VARIABLES.get(bit, {}) | classic.VARIABLES.get(bit, {})
    for bit in (*_COMMON_VARIABLES, *classic.VARIABLES)
}
CLIENT_VARIABLES: dict[int, dict[int, Any]] = {
    GL_CLIENT_PIXEL_STORE_BIT: PIXEL_STORE,
    GL_CLIENT_VERTEX_ARRAY_BIT: {
        GL_CLIENT_ACTIVE_TEXTURE: GL_TEXTURE0,
        GL_PRIMITIVE_RESTART_INDEX: 0,
        GL_ARRAY_ELEMENT_LOCK_FIRST_EXT: 0,
        GL_ARRAY_ELEMENT_LOCK_COUNT_EXT: 0,
    },
}
# No attribute group saves these.
_UNSAVED_VARIABLES = {
    GL_PATCH_VERTICES: 3,
    GL_PATCH_DEFAULT_OUTER_LEVEL: (1.0,) * 4,
    GL_PATCH_DEFAULT_INNER_LEVEL: (1.0,) * 2,
    GL_PRIMITIVE_BOUNDING_BOX: (-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0),
    GL_MAX_SHADER_COMPILER_THREADS_KHR: -1,  # 0xFFFFFFFF, which glGetIntegerv must not clamp
}
INITIAL_VALUES = {
    pname: value
    for group in (*VARIABLES.values(), *CLIENT_VARIABLES.values(), _UNSAVED_VARIABLES)
    for pname, value in group.items()
}

IMAGING_CAPABILITIES = frozenset(
    {
        GL_COLOR_TABLE,
        GL_POST_CONVOLUTION_COLOR_TABLE,
        GL_POST_COLOR_MATRIX_COLOR_TABLE,
        GL_CONVOLUTION_1D,
        GL_CONVOLUTION_2D,
        GL_SEPARABLE_2D,
        GL_HISTOGRAM,
        GL_MINMAX,
    }
)

# Each capability, and the group that saves it besides GL_ENABLE_BIT.
CAPABILITIES = {
    **classic.CAPABILITIES,
    **dict.fromkeys((GL_ALPHA_TEST, GL_DITHER, GL_FRAMEBUFFER_SRGB, GL_COLOR_LOGIC_OP), GL_COLOR_BUFFER_BIT),
    **dict.fromkeys((*BLEND_CAPABILITIES, GL_BLEND_ADVANCED_COHERENT_KHR), GL_COLOR_BUFFER_BIT),
    **dict.fromkeys(IMAGING_CAPABILITIES, GL_PIXEL_MODE_BIT),
    **dict.fromkeys((GL_CULL_FACE, GL_POLYGON_SMOOTH), GL_POLYGON_BIT),
    **dict.fromkeys((GL_POLYGON_OFFSET_FILL, GL_POLYGON_OFFSET_LINE, GL_POLYGON_OFFSET_POINT), GL_POLYGON_BIT),
    **dict.fromkeys((GL_MULTISAMPLE, GL_SAMPLE_COVERAGE, GL_SAMPLE_MASK, GL_SAMPLE_SHADING), GL_MULTISAMPLE_BIT),
    **dict.fromkeys((GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SAMPLE_ALPHA_TO_ONE), GL_MULTISAMPLE_BIT),
    **dict.fromkeys((GL_DEPTH_CLAMP, *CLIP_CAPABILITIES), GL_TRANSFORM_BIT),
    GL_LINE_SMOOTH: GL_LINE_BIT,
    GL_PROGRAM_POINT_SIZE: GL_ENABLE_BIT,
    GL_RASTERIZER_DISCARD: 0,
    GL_DEPTH_TEST: GL_DEPTH_BUFFER_BIT,
    GL_NORMALIZE: GL_TRANSFORM_BIT,
    **dict.fromkeys(SCISSOR_CAPABILITIES, GL_SCISSOR_BIT),
    GL_STENCIL_TEST: GL_STENCIL_BUFFER_BIT,
    GL_TEXTURE_CUBE_MAP_SEAMLESS: GL_TEXTURE_BIT,
    GL_PRIMITIVE_RESTART: 0,
    GL_PRIMITIVE_RESTART_FIXED_INDEX: 0,
}
DEBUG_CAPABILITIES = frozenset({GL_DEBUG_OUTPUT, GL_DEBUG_OUTPUT_SYNCHRONOUS})
INITIALLY_ENABLED = frozenset({GL_DITHER, GL_MULTISAMPLE, GL_BLEND_ADVANCED_COHERENT_KHR})
