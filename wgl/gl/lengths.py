"""How many values a call's pointer points to. A display list needs that to copy them; see `length` of `@entry`."""

from collections.abc import Callable, Mapping
from typing import Any

from wgl.enums import *
from wgl.gl.arguments import as_integer

Call = Mapping[str, Any]  # the arguments by their names in C, with wgl.gl.families.facts_of
Length = int | Callable[[Call], int]

_LENGTHS = {
    **dict.fromkeys((GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE, GL_POSITION), 4),
    **dict.fromkeys((GL_LIGHT_MODEL_AMBIENT, GL_FOG_COLOR, GL_TEXTURE_ENV_COLOR, GL_OBJECT_PLANE, GL_EYE_PLANE), 4),
    **dict.fromkeys((GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA, GL_COLOR_TABLE_SCALE, GL_COLOR_TABLE_BIAS), 4),
    **dict.fromkeys((GL_CONVOLUTION_BORDER_COLOR, GL_CONVOLUTION_FILTER_SCALE, GL_CONVOLUTION_FILTER_BIAS), 4),
    **dict.fromkeys((GL_SPOT_DIRECTION, GL_COLOR_INDEXES, GL_POINT_DISTANCE_ATTENUATION), 3),
    GL_PATCH_DEFAULT_OUTER_LEVEL: 4,
    GL_PATCH_DEFAULT_INNER_LEVEL: 2,
}


def by_pname(call: Call) -> int:
    return _LENGTHS.get(call["pname"], 1)


def by_count(call: Call) -> int:
    return as_integer(call["n"], "n")


def of_vectors(call: Call) -> int:
    return 4 * as_integer(call["count"], "count")
