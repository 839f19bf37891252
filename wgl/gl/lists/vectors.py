"""Copying a call's arrays of numbers into a list. A pointer has no length, so each call's is worked out here."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.gl.arguments import DTYPES, as_integer, converter
from wgl.gl.entry import Entry
from wgl.gl.families import facts_of, parameters_of
from wgl.host import hostmemory
from wgl.state.legacy.classic import MAX_EVALUATOR_ORDER
from wgl.state.legacy.evaluators import INITIAL_MAPS

Arguments = Mapping[str, Any]  # by their names in C

_LENGTHS = {
    **dict.fromkeys((GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE, GL_POSITION), 4),
    **dict.fromkeys((GL_LIGHT_MODEL_AMBIENT, GL_FOG_COLOR, GL_TEXTURE_ENV_COLOR, GL_OBJECT_PLANE, GL_EYE_PLANE), 4),
    **dict.fromkeys((GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA, GL_COLOR_TABLE_SCALE, GL_COLOR_TABLE_BIAS), 4),
    **dict.fromkeys((GL_CONVOLUTION_BORDER_COLOR, GL_CONVOLUTION_FILTER_SCALE, GL_CONVOLUTION_FILTER_BIAS), 4),
    **dict.fromkeys((GL_SPOT_DIRECTION, GL_COLOR_INDEXES, GL_POINT_DISTANCE_ATTENUATION), 3),
}


def _uniform_length(call: str, given: Arguments) -> int:
    facts: Arguments = facts_of(call)
    return given["count"] * facts["size"] * (facts["rows"] if "Matrix" in call else 1)


def _map_length(call: str, given: Arguments) -> int:
    axes = [("stride", "order")] if call.startswith("glMap1") else [("ustride", "uorder"), ("vstride", "vorder")]
    steps = [(as_integer(given[stride], stride), as_integer(given[order], order) - 1) for stride, order in axes]
    known = INITIAL_MAPS.get(given["target"])
    if known is None or not all(stride > 0 and 0 <= last < MAX_EVALUATOR_ORDER for stride, last in steps):
        return 0  # the call will be refused
    return known.points.shape[-1] + sum(stride * last for stride, last in steps)


_RULES: dict[str, Callable[[str, Arguments], int]] = {
    r"gl(Program)?Uniform": _uniform_length,
    r"gl(Load|Mult)\w*Matrix": lambda call, given: 16,
    r"glClipPlane": lambda call, given: 4,
    r"gl(Viewport|Scissor)Indexed": lambda call, given: 4,
    r"gl(Viewport|Scissor)Array": lambda call, given: 4 * (given["count"] == 1),
    r"glDepthRangeArray": lambda call, given: 2 * (given["count"] == 1),
    r"glRect": lambda call, given: 2,
    r"gl\w+P\duiv": lambda call, given: 1,
    r"glClearBuffer": lambda call, given: 4 if given["buffer"] == GL_COLOR else 1,
    r"glDrawBuffers|glPrioritizeTextures": lambda call, given: as_integer(given["n"], "n"),
    r"glMap[12]": _map_length,
    r"gl(Light|Material|Fog|TexEnv|TexGen|\w+Parameter)": lambda call, given: _LENGTHS.get(given["pname"], 1),
}


@cache
def length_rule(call: str) -> Callable[[str, Arguments], int] | None:
    return next((rule for pattern, rule in _RULES.items() if re.match(pattern, call)), None)


def _loose(value: Any, c_type: str, parameter: str, dtype: str) -> object:
    """A number, or the array that one of PyOpenGL's short forms has in its place."""
    if np.isscalar(value) and not isinstance(value, bytes) and (convert := converter(c_type, parameter)):
        return convert(value)
    values = hostmemory.read_values(value, dtype, hostmemory.count_values(value, dtype, parameter), parameter)
    shape = hostmemory.as_array(value, parameter).shape
    return np.array(values, dtype).reshape(shape if np.prod(shape) == len(values) else -1)


def captured(entry: Entry, arguments: list[Any]) -> list[object]:
    call, given = entry.name, dict(zip(entry.names, arguments, strict=False))
    for position, (c_type, name) in enumerate(parameters_of(call)):
        value = arguments[position]
        if c_type == "GLsync":
            arguments[position] = hostmemory.address_of(value)
        elif name in entry.options.loose and c_type in DTYPES:
            arguments[position] = _loose(value, c_type, name, str(facts_of(call)["dtype"]))
        elif c_type not in DTYPES and (value is not None or position < entry.required):
            rule = length_rule(call)
            assert rule, f"{call} takes a pointer, and lists need to know its length"
            arguments[position] = hostmemory.read_values(value, DTYPES[c_type[:-1]], max(rule(call, given), 0), name)
    return arguments
