"""Implementation limits. Sizes come from the adapter."""

from typing import Any

from wgl.enums import *
from wgl.state.framebuffers import MAX_COLOR_ATTACHMENTS, SAMPLES
from wgl.state.imaging import MAX_TABLE_SIZE
from wgl.state.units import FIXED_FUNCTION_UNITS, MAX_UNITS

MAX_STACK_DEPTH = 32  # of every matrix and attribute stack
MAX_WIDTH = 255.0  # of points and lines
MAX_LOD_BIAS = 16.0


def limits_for(adapter: dict[str, int]) -> dict[int, Any]:
    # Rounded down to a power of two, which the level checks assume; the copy shader holds sizes in 16 bits.
    flat, volume = (1 << min(adapter[f"max-texture-dimension-{kind}"].bit_length() - 1, 15) for kind in ("2d", "3d"))
    return {
        **dict.fromkeys(
            (
                GL_MAX_TEXTURE_SIZE,
                GL_MAX_RECTANGLE_TEXTURE_SIZE,
                GL_MAX_CUBE_MAP_TEXTURE_SIZE,
                GL_MAX_RENDERBUFFER_SIZE,
            ),
            flat,
        ),
        GL_MAX_3D_TEXTURE_SIZE: volume,
        GL_MAX_ARRAY_TEXTURE_LAYERS: adapter["max-texture-array-layers"],
        GL_MAX_VIEWPORT_DIMS: (flat, flat),
        GL_MAX_COLOR_ATTACHMENTS: MAX_COLOR_ATTACHMENTS,
        GL_MAX_DRAW_BUFFERS: MAX_COLOR_ATTACHMENTS,
        GL_MAX_SAMPLES: SAMPLES,
        GL_MAX_INTEGER_SAMPLES: SAMPLES,
        GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS: MAX_UNITS,
        GL_MAX_TEXTURE_IMAGE_UNITS: 16,
        GL_MAX_TEXTURE_UNITS: FIXED_FUNCTION_UNITS,
        GL_MAX_TEXTURE_COORDS: FIXED_FUNCTION_UNITS,
        GL_MAX_TEXTURE_LOD_BIAS: MAX_LOD_BIAS,
        GL_MAX_PIXEL_MAP_TABLE: MAX_TABLE_SIZE,
        **dict.fromkeys(
            (
                GL_MAX_MODELVIEW_STACK_DEPTH,
                GL_MAX_PROJECTION_STACK_DEPTH,
                GL_MAX_TEXTURE_STACK_DEPTH,
                GL_MAX_COLOR_MATRIX_STACK_DEPTH,
                GL_MAX_ATTRIB_STACK_DEPTH,
                GL_MAX_CLIENT_ATTRIB_STACK_DEPTH,
            ),
            MAX_STACK_DEPTH,
        ),
        **dict.fromkeys(
            (GL_POINT_SIZE_RANGE, GL_LINE_WIDTH_RANGE, GL_ALIASED_POINT_SIZE_RANGE, GL_ALIASED_LINE_WIDTH_RANGE),
            (1.0, MAX_WIDTH),
        ),
        GL_MAX_SERVER_WAIT_TIMEOUT: 0,
        GL_SUBPIXEL_BITS: 4,
        GL_RGBA_MODE: True,
        GL_POLYGON_MODE: (GL_FILL, GL_FILL),
        GL_COMPRESSED_TEXTURE_FORMATS: (),
        # What wgl has none of.
        **dict.fromkeys(
            (
                GL_NUM_COMPRESSED_TEXTURE_FORMATS,
                GL_CURRENT_PROGRAM,
                GL_STEREO,
                GL_AUX_BUFFERS,
                GL_INDEX_MODE,
                GL_ACCUM_RED_BITS,
                GL_ACCUM_GREEN_BITS,
                GL_ACCUM_BLUE_BITS,
                GL_ACCUM_ALPHA_BITS,
                GL_MAX_LIGHTS,
                GL_MAX_CLIP_DISTANCES,
                GL_MAX_VERTEX_ATTRIBS,
                GL_MAX_COLOR_TEXTURE_SAMPLES,
                GL_MAX_DEPTH_TEXTURE_SAMPLES,
                GL_MAX_LABEL_LENGTH,
            ),
            0,
        ),
    }
