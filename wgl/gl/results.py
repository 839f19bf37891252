"""PyOpenGL's conventions for array arguments and results, and GL's type conversions for queries."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wgl.enums import GL_CLAMP_FRAGMENT_COLOR
from wgl.errors import invalid_value
from wgl.gl.arguments import as_integer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.state.context import State
from wgl.validate.parameters import saturated, to_integer
from wgl.validate.rules import not_negative

_MAX_COUNT = 1 << 20  # the most object names that one call accepts


class IndexableInt(int):
    """An int that also allows `[0]`, for results that PyOpenGL returns as a one-element array."""

    def __getitem__(self, index: int) -> int:
        return [int(self)][index]


def indexable(result: Result) -> Result:
    return IndexableInt(result) if type(result) is int else result


def as_size(value: object, parameter: str, c_type: str = "GLsizei") -> int:
    if type(value) is int and 0 <= value < 1 << 31:
        return value
    size = as_integer(value, parameter, c_type)
    not_negative(**{parameter: size})
    return size


def count_of_names(n: int) -> int:
    not_negative(n=n)
    if n > _MAX_COUNT:
        raise MemoryError(f"n {n} is more than the {_MAX_COUNT} names that one call takes")
    return n


def counted(n: Array, values: Array, parameter: str) -> list[int]:
    """Return the names from the arguments `(n, values)`, or from the short forms `(values)` and `(value)`."""
    if values is not None:
        return hostmemory.read_values(values, "u4", count_of_names(as_size(n, "n")), parameter)
    if isinstance(n, int | np.integer):
        if n < 0:
            raise invalid_value(f"n {n} is negative; it must be at least 0")
        n = [n]
    return hostmemory.read_values(n, "u4", hostmemory.count_values(n, "u4", parameter), parameter)


def _as_integer(value: float, dtype: np.dtype, normalised: bool) -> int:
    if dtype.itemsize == 1:
        return int(value != 0)
    if isinstance(value, float):
        value = to_integer(value * (2**31 - 1) if normalised and not math.isnan(value) else value)
    if dtype.itemsize == 4 and 2**31 <= value < 2**32:
        return int(value if dtype.kind == "u" else value - 2**32)  # a bit mask keeps its bits
    limits = np.iinfo(dtype)
    return min(max(int(value), limits.min), limits.max)


def answer(value: Any, dtype: str, out: Array, normalised: bool = False) -> Result:
    """Write a query's value, or values, to `out`; with no `out`, return a number or an array.

    A `normalised` float, such as a colour, is scaled to the whole range of an integer (OpenGL 4.5, section 2.2.2).
    """
    values = value if isinstance(value, Sequence) else (value,)
    result = hostmemory.output_values(out, dtype, len(values), "params")
    result[:] = values if dtype[0] == "f" else [_as_integer(each, np.dtype(dtype), normalised) for each in values]
    if out is not None:
        return out
    return result if isinstance(value, Sequence) else result[0].item()


def color_of(values: Sequence[float], dtype: str) -> tuple[float, ...]:
    """Return a colour as floats. Integer components are normalised."""
    if dtype[0] == "f":
        return tuple(values)
    return tuple(max(value / int(np.iinfo(dtype).max), -1.0) for value in values)


def queried_color(state: State, color: Sequence[float]) -> Sequence[float]:
    """Return a colour as a query reports it: clamped if fragment colour clamping is on (ARB_color_buffer_float)."""
    clamps = GL_CLAMP_FRAGMENT_COLOR in state.profile.clamp_targets and state.clamps(GL_CLAMP_FRAGMENT_COLOR)
    return [saturated(value) for value in color] if clamps else color


def as_output_type(result: Result, given: Array, output_type: object) -> Result:
    """Return a newly allocated uint8 result as bytes, if PyOpenGL's `outputType=bytes` asks for that."""
    is_bytes = given is None and isinstance(result, np.ndarray) and result.dtype == np.uint8
    return result.tobytes() if is_bytes and output_type is bytes else result
