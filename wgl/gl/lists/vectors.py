"""Copying a call's arrays of numbers into a list."""

from typing import Any

import numpy as np

from wgl.enums import *
from wgl.gl.arguments import DTYPES, converter
from wgl.gl.entry import Entry
from wgl.gl.families import facts_of, parameters_of
from wgl.host import hostmemory


def _loose(value: Any, c_type: str, parameter: str, dtype: str) -> object:
    """Convert a loose argument: a number, or the array that a short form of PyOpenGL passes in its place."""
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
            length = entry.options.length
            assert length is not None, f"{call} takes a pointer, and lists need to know its length"
            count = length if isinstance(length, int) else max(length(facts_of(call) | given), 0)
            arguments[position] = hostmemory.read_values(value, DTYPES[c_type[:-1]], count, name)
    return arguments
