"""Validates the values of glLight, glMaterial, glLightModel and glFog."""

import math

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_value
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice

COLORS = frozenset(
    {GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE, GL_LIGHT_MODEL_AMBIENT, GL_FOG_COLOR}
)
_SIZES = dict.fromkeys(COLORS, 4) | {GL_POSITION: 4, GL_SPOT_DIRECTION: 3, GL_COLOR_INDEXES: 3}
_GREATEST = {
    GL_SHININESS: 128,
    GL_SPOT_EXPONENT: 128,
    **dict.fromkeys(
        (GL_CONSTANT_ATTENUATION, GL_LINEAR_ATTENUATION, GL_QUADRATIC_ATTENUATION, GL_FOG_DENSITY), math.inf
    ),
}
_CHOICES = {
    GL_LIGHT_MODEL_COLOR_CONTROL: (GL_SINGLE_COLOR, GL_SEPARATE_SPECULAR_COLOR),
    GL_FOG_MODE: (GL_LINEAR, GL_EXP, GL_EXP2),
    GL_FOG_COORD_SRC: (GL_FRAGMENT_DEPTH, GL_FOG_COORD),
}


def size_of(pname: int, is_vector_call: bool) -> int:
    size = _SIZES.get(pname, 1)
    if size > 1 and not is_vector_call:
        raise invalid_enum(f"pname {enum_name(pname)} takes {size} values; use the form of this call that ends in v")
    return size


def scalar(pname: int, given: float) -> float:
    """Validate a scalar parameter, and return the value to store."""
    if pname in _CHOICES:
        choice(enum_name(pname), to_integer(given), _CHOICES[pname])
        return to_integer(given)
    if pname in (GL_LIGHT_MODEL_LOCAL_VIEWER, GL_LIGHT_MODEL_TWO_SIDE):
        return given != 0
    if pname == GL_SPOT_CUTOFF and not (0 <= given <= 90 or given == 180):
        raise invalid_value(f"GL_SPOT_CUTOFF {given} must be from 0 to 90, or 180")
    if pname in _GREATEST and (given < 0 or given > _GREATEST[pname]):
        raise invalid_value(f"{enum_name(pname)} {given} is outside 0 to {_GREATEST[pname]}")
    return float(given)
