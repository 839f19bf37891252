"""The model's plain state, from the tables of chapter 23: initial values, by the attribute group that saves them.

A variable of a texture unit is keyed by its name and its unit.
"""

from wgl import enums
from wgl.enums import *

SIZE = 6  # of the window
UNITS = range(3)
COORDINATES = (GL_S, GL_T, GL_R, GL_Q)
GENERATORS = (GL_TEXTURE_GEN_S, GL_TEXTURE_GEN_T, GL_TEXTURE_GEN_R, GL_TEXTURE_GEN_Q)
TEXTURING = (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D, GL_TEXTURE_1D)  # by priority
TABLES = (GL_COLOR_TABLE, GL_POST_CONVOLUTION_COLOR_TABLE, GL_POST_COLOR_MATRIX_COLOR_TABLE)
FILTERS = (GL_CONVOLUTION_1D, GL_CONVOLUTION_2D, GL_SEPARABLE_2D)
STAGES = ("", "POST_CONVOLUTION_", "POST_COLOR_MATRIX_")
STORE_MODES = ("ALIGNMENT", "ROW_LENGTH", "IMAGE_HEIGHT", "SKIP_PIXELS", "SKIP_ROWS", "SKIP_IMAGES", "SWAP_BYTES")
ZEROS, ONES, ORIGIN = (0, 0, 0, 0), (1, 1, 1, 1), (0, 0, 0, 1)


def factors(stage, kind):
    """Such as GL_POST_CONVOLUTION_RED_SCALE and its three fellows."""
    return [getattr(enums, f"GL_{stage}{channel}_{kind}") for channel in ("RED", "GREEN", "BLUE", "ALPHA")]


def _each_unit(values):
    return {(pname, unit): value for pname, value in values.items() for unit in UNITS}


SWITCHES = {
    GL_COLOR_BUFFER_BIT: {GL_ALPHA_TEST: 0, GL_BLEND: 0, GL_DITHER: 1},
    GL_DEPTH_BUFFER_BIT: {GL_DEPTH_TEST: 0},
    GL_STENCIL_BUFFER_BIT: {GL_STENCIL_TEST: 0},
    GL_SCISSOR_BIT: {GL_SCISSOR_TEST: 0},
    GL_POLYGON_BIT: {GL_CULL_FACE: 0},
    GL_MULTISAMPLE_BIT: {GL_MULTISAMPLE: 1},
    GL_PIXEL_MODE_BIT: dict.fromkeys((*TABLES, *FILTERS, GL_HISTOGRAM, GL_MINMAX), 0),
    GL_TEXTURE_BIT: _each_unit(dict.fromkeys(TEXTURING + GENERATORS, 0)),
}
_PLANES = dict(zip(COORDINATES, ((1, 0, 0, 0), (0, 1, 0, 0), ZEROS, ZEROS), strict=True))
_VARIABLES = {
    GL_COLOR_BUFFER_BIT: {
        GL_COLOR_CLEAR_VALUE: (0.0,) * 4,
        GL_BLEND_COLOR: ZEROS,
        GL_ALPHA_TEST_FUNC: GL_ALWAYS,
        GL_ALPHA_TEST_REF: 0,
        **dict.fromkeys((GL_BLEND_SRC_RGB, GL_BLEND_SRC_ALPHA), GL_ONE),
        **dict.fromkeys((GL_BLEND_DST_RGB, GL_BLEND_DST_ALPHA), GL_ZERO),
        **dict.fromkeys((GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA), GL_FUNC_ADD),
        **dict.fromkeys((GL_CLAMP_READ_COLOR, GL_CLAMP_FRAGMENT_COLOR), GL_FIXED_ONLY),
        **{(GL_COLOR_WRITEMASK, index): ONES for index in range(2)},
    },
    GL_CURRENT_BIT: {
        GL_CURRENT_COLOR: ONES,
        GL_CURRENT_NORMAL: (0, 0, 1),
        GL_CURRENT_RASTER_POSITION: ORIGIN,
        GL_CURRENT_RASTER_POSITION_VALID: 1,
        GL_CURRENT_RASTER_COLOR: ONES,
        **_each_unit({GL_CURRENT_TEXTURE_COORDS: ORIGIN, GL_CURRENT_RASTER_TEXTURE_COORDS: ORIGIN}),
    },
    GL_DEPTH_BUFFER_BIT: {GL_DEPTH_CLEAR_VALUE: 1, GL_DEPTH_FUNC: GL_LESS, GL_DEPTH_WRITEMASK: 1},
    GL_STENCIL_BUFFER_BIT: {
        GL_STENCIL_FUNC: GL_ALWAYS,
        **dict.fromkeys((GL_STENCIL_CLEAR_VALUE, GL_STENCIL_REF), 0),
        **dict.fromkeys((GL_STENCIL_VALUE_MASK, GL_STENCIL_WRITEMASK), 2**32 - 1),
        **dict.fromkeys((GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS), GL_KEEP),
    },
    GL_HINT_BIT: {GL_GENERATE_MIPMAP_HINT: GL_DONT_CARE},
    GL_LIGHTING_BIT: {GL_SHADE_MODEL: GL_SMOOTH, GL_CLAMP_VERTEX_COLOR: GL_TRUE},
    GL_LINE_BIT: {GL_LINE_WIDTH: 1},
    GL_POINT_BIT: {GL_POINT_SIZE: 1},
    GL_POLYGON_BIT: {GL_CULL_FACE_MODE: GL_BACK, GL_FRONT_FACE: GL_CCW, GL_POLYGON_MODE: (GL_FILL, GL_FILL)},
    GL_PIXEL_MODE_BIT: {
        **{pname: 1 for stage in STAGES for pname in factors(stage, "SCALE")},
        **{pname: 0 for stage in STAGES for pname in factors(stage, "BIAS")},
        **dict.fromkeys((GL_DEPTH_SCALE, GL_ZOOM_X, GL_ZOOM_Y), 1),
        **dict.fromkeys((GL_DEPTH_BIAS, GL_INDEX_SHIFT, GL_INDEX_OFFSET, GL_MAP_COLOR, GL_MAP_STENCIL), 0),
        **{(GL_COLOR_TABLE_SCALE, table): ONES for table in TABLES},
        **{(GL_COLOR_TABLE_BIAS, table): ZEROS for table in TABLES},
        **{(GL_CONVOLUTION_FILTER_SCALE, filter): ONES for filter in FILTERS},
        **{(GL_CONVOLUTION_FILTER_BIAS, filter): ZEROS for filter in FILTERS},
        **{(GL_CONVOLUTION_BORDER_COLOR, filter): ZEROS for filter in FILTERS},
        **{(GL_CONVOLUTION_BORDER_MODE, filter): GL_REDUCE for filter in FILTERS},
    },
    GL_SCISSOR_BIT: {GL_SCISSOR_BOX: (0, 0, SIZE, SIZE)},
    GL_TEXTURE_BIT: {
        GL_ACTIVE_TEXTURE: GL_TEXTURE0,
        **_each_unit({GL_TEXTURE_ENV_MODE: GL_MODULATE, GL_TEXTURE_ENV_COLOR: ZEROS}),
        **_each_unit({(GL_TEXTURE_GEN_MODE, coordinate): GL_EYE_LINEAR for coordinate in COORDINATES}),
        **_each_unit({(kind, name): _PLANES[name] for kind in (GL_OBJECT_PLANE, GL_EYE_PLANE) for name in _PLANES}),
    },
    GL_TRANSFORM_BIT: {GL_MATRIX_MODE: GL_MODELVIEW},
    GL_VIEWPORT_BIT: {GL_VIEWPORT: (0, 0, SIZE, SIZE), GL_DEPTH_RANGE: (0, 1)},
}
GROUPS = {bit: _VARIABLES.get(bit, {}) | SWITCHES.get(bit, {}) for bit in _VARIABLES | SWITCHES}
GROUPS[GL_ENABLE_BIT] = {cap: value for group in SWITCHES.values() for cap, value in group.items()}
CLIENT_GROUPS = {
    GL_CLIENT_PIXEL_STORE_BIT: {
        getattr(enums, f"GL_{way}_{mode}"): 4 * (mode == "ALIGNMENT")
        for way in ("PACK", "UNPACK")
        for mode in STORE_MODES
    },
    GL_CLIENT_VERTEX_ARRAY_BIT: {
        GL_CLIENT_ACTIVE_TEXTURE: GL_TEXTURE0,
        GL_PRIMITIVE_RESTART: 0,
        GL_PRIMITIVE_RESTART_INDEX: 0,
    },
}
INITIAL = {key: value for group in (*GROUPS.values(), *CLIENT_GROUPS.values()) for key, value in group.items()}
