"""Validates the values of glTexParameter, glTexEnv and glTexGen."""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation, invalid_value
from wgl.state.context import State
from wgl.state.limits import MAX_ANISOTROPY
from wgl.state.objects.samplers import SAMPLING_PARAMETERS, WRAP_PARAMETERS
from wgl.state.objects.textures import SWIZZLE_PARAMETERS, Texture
from wgl.state.units import COORDINATE_SETS, DEFAULT_ENVIRONMENT, FIXED_FUNCTION_UNITS
from wgl.validate.rules import choice, listed, not_negative

COMPARISONS = range(GL_NEVER, GL_ALWAYS + 1)
SWIZZLES = (GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE)
_FILTERS = (GL_NEAREST, GL_LINEAR)

_TEXTURE_CHOICES: dict[int, Collection[int]] = {
    GL_TEXTURE_MIN_FILTER: (*_FILTERS, *range(GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR + 1)),
    GL_TEXTURE_MAG_FILTER: _FILTERS,
    GL_TEXTURE_SRGB_DECODE_EXT: (GL_DECODE_EXT, GL_SKIP_DECODE_EXT),
    GL_TEXTURE_COMPARE_MODE: (GL_NONE, GL_COMPARE_REF_TO_TEXTURE),
    GL_TEXTURE_COMPARE_FUNC: COMPARISONS,
    GL_DEPTH_STENCIL_TEXTURE_MODE: (GL_DEPTH_COMPONENT, GL_STENCIL_INDEX),
    GL_DEPTH_TEXTURE_MODE: (GL_LUMINANCE, GL_INTENSITY, GL_ALPHA, GL_RED),
    **dict.fromkeys(SWIZZLE_PARAMETERS, SWIZZLES),
}

_FUNCTIONS = (GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT)
_SOURCES = (
    GL_TEXTURE,
    GL_CONSTANT,
    GL_PRIMARY_COLOR,
    GL_PREVIOUS,
    *range(GL_TEXTURE0, GL_TEXTURE0 + FIXED_FUNCTION_UNITS),
)
_ALPHA_OPERANDS = (GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)
_ENVIRONMENT_NAMES = {
    GL_TEXTURE_ENV: DEFAULT_ENVIRONMENT.keys() - {GL_TEXTURE_LOD_BIAS, GL_COORD_REPLACE},
    GL_TEXTURE_FILTER_CONTROL: {GL_TEXTURE_LOD_BIAS},
    GL_POINT_SPRITE: {GL_COORD_REPLACE},
}
_ENVIRONMENT_CHOICES: dict[int, Collection[int]] = {
    GL_TEXTURE_ENV_MODE: (GL_REPLACE, GL_MODULATE, GL_DECAL, GL_BLEND, GL_ADD, GL_COMBINE),
    GL_COMBINE_RGB: (*_FUNCTIONS, GL_DOT3_RGB, GL_DOT3_RGBA),
    GL_COMBINE_ALPHA: _FUNCTIONS,
    **dict.fromkeys((GL_SRC0_RGB, GL_SRC1_RGB, GL_SRC2_RGB, GL_SRC0_ALPHA, GL_SRC1_ALPHA, GL_SRC2_ALPHA), _SOURCES),
    **dict.fromkeys(
        (GL_OPERAND0_RGB, GL_OPERAND1_RGB, GL_OPERAND2_RGB), (GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, *_ALPHA_OPERANDS)
    ),
    **dict.fromkeys((GL_OPERAND0_ALPHA, GL_OPERAND1_ALPHA, GL_OPERAND2_ALPHA), _ALPHA_OPERANDS),
}

_LINEAR_GENERATION = (GL_OBJECT_LINEAR, GL_EYE_LINEAR)
GENERATION_MODES = {
    GL_S: (*_LINEAR_GENERATION, GL_NORMAL_MAP, GL_REFLECTION_MAP, GL_SPHERE_MAP),
    GL_T: (*_LINEAR_GENERATION, GL_NORMAL_MAP, GL_REFLECTION_MAP, GL_SPHERE_MAP),
    GL_R: (*_LINEAR_GENERATION, GL_NORMAL_MAP, GL_REFLECTION_MAP),
    GL_Q: _LINEAR_GENERATION,
}


def to_integer(value: float) -> int:
    """Round a float that sets integer state, as GL does (section 2.2.1). NaN becomes 0."""
    if isinstance(value, int):
        return value
    return 0 if math.isnan(value) else math.floor(min(max(value, -(2**31)), 2**31 - 1) + 0.5)


def saturated(value: float) -> float:
    return min(value, 1.0) if value > 0 else 0.0


def sampling_parameter(state: State, pname: int, given: float, is_rectangle: bool = False) -> float:
    """Validate a scalar parameter that textures and samplers share, and return the value to store."""
    value, parameter = to_integer(given), enum_name(pname)
    if pname == GL_TEXTURE_MAX_ANISOTROPY:
        if not given >= 1:
            raise invalid_value(f"{parameter} {given} is less than 1")
        return min(float(given), MAX_ANISOTROPY)
    if pname in WRAP_PARAMETERS:
        among = (GL_CLAMP, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER) if is_rectangle else None
        listed(state, "wrap_modes", parameter, value, among)
    elif pname in _TEXTURE_CHOICES:
        is_limited = is_rectangle and pname == GL_TEXTURE_MIN_FILTER
        choice(parameter, value, _FILTERS if is_limited else _TEXTURE_CHOICES[pname])
    else:
        return float(given)
    return value


def has_parameter(state: State, texture: Texture, pname: int, code: int = GL_INVALID_ENUM) -> None:
    """Raise GLError unless `pname` can be set on the texture. Multisample textures have no sampler state."""
    listed(state, "texture_parameters", "pname", pname)
    if pname in SAMPLING_PARAMETERS and texture.target.is_multisample:
        raise GLError(code, f"{texture} is a {texture.target}, which has no {enum_name(pname)}")


def texture_parameter(state: State, texture: Texture, pname: int, given: float) -> float:
    """Validate a scalar texture parameter, and return the value to store."""
    if pname in SAMPLING_PARAMETERS:
        return sampling_parameter(state, pname, given, texture.target.enum == GL_TEXTURE_RECTANGLE)
    if pname == GL_TEXTURE_PRIORITY:
        return saturated(float(given))
    if pname == GL_GENERATE_MIPMAP:
        return int(given != 0)
    value, parameter = to_integer(given), enum_name(pname)
    if pname in _TEXTURE_CHOICES:
        choice(parameter, value, _TEXTURE_CHOICES[pname])
        return value
    not_negative(**{parameter: value})
    if pname == GL_TEXTURE_BASE_LEVEL and value and not texture.target.has_mipmaps:
        raise invalid_operation(f"{parameter} {value} is not 0, the only level of a {texture.target}")
    if texture.immutable_levels:  # clamp the level when it is set, as Mesa does and piglit expects
        least = texture.base_level if pname == GL_TEXTURE_MAX_LEVEL else 0
        return min(max(value, least), texture.immutable_levels - 1)
    return value


def coordinate_set(state: State) -> None:
    """Raise GLError unless the active unit has a texture coordinate set."""
    if state.unit_index >= COORDINATE_SETS:
        raise invalid_operation(
            f"the active texture unit is {state.unit_index}, and GL_MAX_TEXTURE_COORDS is {COORDINATE_SETS}"
        )


def environment_name(state: State, target: int, pname: int) -> None:
    if pname not in _ENVIRONMENT_NAMES.get(target, ()):
        choice("target", target, _ENVIRONMENT_NAMES)
        choice("pname", pname, _ENVIRONMENT_NAMES[target])
    if target == GL_POINT_SPRITE:
        coordinate_set(state)


@lru_cache(maxsize=256)
def environment_value(pname: int, given: float) -> Any:
    if pname in _ENVIRONMENT_CHOICES:
        choice(enum_name(pname), to_integer(given), _ENVIRONMENT_CHOICES[pname])
        return to_integer(given)
    if pname == GL_COORD_REPLACE:
        if given not in (GL_TRUE, GL_FALSE):
            raise invalid_value(f"GL_COORD_REPLACE {given} must be GL_TRUE or GL_FALSE")
        return bool(given)
    if pname != GL_TEXTURE_LOD_BIAS and given not in (1, 2, 4):
        raise invalid_value(f"{enum_name(pname)} {given} must be 1, 2 or 4")
    return float(given)
