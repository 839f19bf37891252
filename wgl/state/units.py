"""Texture units."""

from functools import cache
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.glsl.limits import MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS
from wgl.state.objects.samplers import Sampler
from wgl.state.objects.textures import Texture

MAX_UNITS = MAX_COMBINED_TEXTURE_IMAGE_UNITS  # the units that textures can be bound to
FIXED_FUNCTION_UNITS = 4  # the units that fixed function samples
COORDINATE_SETS = MAX_TEXTURE_COORDS  # the units that have texture coordinates, their generation and a matrix
# The unit for a pixel rectangle's image, and the coordinate set for positions in it. Fixed function samples neither.
PIXELS_UNIT = MAX_UNITS - 1
PIXELS_COORDINATES = COORDINATE_SETS - 1
COORDINATES = (GL_S, GL_T, GL_R, GL_Q)
GENERATION_CAPABILITIES = (GL_TEXTURE_GEN_S, GL_TEXTURE_GEN_T, GL_TEXTURE_GEN_R, GL_TEXTURE_GEN_Q)
# When several are enabled, the first wins.
TEXTURING_CAPABILITIES = (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D, GL_TEXTURE_1D)

IDENTITY = np.identity(4)
IDENTITY.flags.writeable = False

DEFAULT_ENVIRONMENT: dict[int, Any] = {
    GL_TEXTURE_ENV_MODE: GL_MODULATE,
    GL_TEXTURE_ENV_COLOR: (0.0, 0.0, 0.0, 0.0),
    GL_TEXTURE_LOD_BIAS: 0.0,
    GL_COORD_REPLACE: False,
    GL_COMBINE_RGB: GL_MODULATE,
    GL_COMBINE_ALPHA: GL_MODULATE,
    GL_RGB_SCALE: 1.0,
    GL_ALPHA_SCALE: 1.0,
    **dict.fromkeys((GL_SRC0_RGB, GL_SRC0_ALPHA), GL_TEXTURE),
    **dict.fromkeys((GL_SRC1_RGB, GL_SRC1_ALPHA), GL_PREVIOUS),
    **dict.fromkeys((GL_SRC2_RGB, GL_SRC2_ALPHA), GL_CONSTANT),
    **dict.fromkeys((GL_OPERAND0_RGB, GL_OPERAND1_RGB), GL_SRC_COLOR),
    **dict.fromkeys((GL_OPERAND2_RGB, GL_OPERAND0_ALPHA, GL_OPERAND1_ALPHA, GL_OPERAND2_ALPHA), GL_SRC_ALPHA),
}

_PLANES = ((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0))
DEFAULT_GENERATION: dict[tuple[int, int], Any] = {
    (coordinate, pname): value
    for coordinate, plane in zip(COORDINATES, _PLANES, strict=True)
    for pname, value in {GL_TEXTURE_GEN_MODE: GL_EYE_LINEAR, GL_OBJECT_PLANE: plane, GL_EYE_PLANE: plane}.items()
}


@cache
def _enabled_target(enabled: frozenset[int]) -> int:
    return next((target for target in TEXTURING_CAPABILITIES if target in enabled), GL_NONE)


class Unit:
    def __init__(self, default_textures: dict[int, Texture]) -> None:
        self.textures = dict(default_textures)  # by target
        self.sampler: Sampler | None = None
        self.enabled: frozenset[int] = frozenset()
        self.enabled_target = GL_NONE  # the target that fixed function samples
        self.environment = dict(DEFAULT_ENVIRONMENT)
        self.generation = dict(DEFAULT_GENERATION)
        self.matrices = [IDENTITY]

    def set_enabled(self, enabled: frozenset[int]) -> None:
        self.enabled, self.enabled_target = enabled, _enabled_target(enabled)

    def sampling(self, texture: Texture) -> dict[int, Any]:
        """The filters, wrap modes and other SAMPLING_PARAMETERS that apply to one of the unit's textures."""
        return (self.sampler or texture).parameters
