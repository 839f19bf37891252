"""Array arguments and results in PyOpenGL's conventions, and GL's conversions between the types of a query."""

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

_MAX_COUNT = 1 << 20  # of names in one call


class IndexableInt(int):
    """For where PyOpenGL gives an array that programs take the first number of, and C's habit is the number."""

    def __getitem__(self, index: int) -> int:
        return [int(self)][index]


def indexable(result: Result) -> Result:
    return IndexableInt(result) if type(result) is int else result


def as_size(value: object, parameter: str, c_type: str = "GLsizei") -> int:
    size = as_integer(value, parameter, c_type)
    not_negative(**{parameter: size})
    return size


def count_of_names(n: int) -> int:
    not_negative(n=n)
    if n > _MAX_COUNT:
        raise MemoryError(f"n {n} is more than the {_MAX_COUNT} names that one call takes")
    return n


def counted(n: Array, values: Array, parameter: str) -> list[int]:
    """The list in `(n, values)`, or in the short forms `(values)` and `(value)`."""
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
        return int(value if dtype.kind == "u" else value - 2**32)  # a mask
    limits = np.iinfo(dtype)
    return min(max(int(value), limits.min), limits.max)


def answer(value: Any, dtype: str, out: Array, normalised: bool = False) -> Result:
    """Write a query's value, or values, to `out`; with no `out`, return a number or an array.

    A `normalised` float, such as a colour, spreads over the whole range of an integer (OpenGL 4.5, section 2.2.2).
    """
    values = value if isinstance(value, Sequence) else (value,)
    result = hostmemory.output_values(out, dtype, len(values), "params")
    result[:] = values if dtype[0] == "f" else [_as_integer(each, np.dtype(dtype), normalised) for each in values]
    if out is not None:
        return out
    return result if isinstance(value, Sequence) else result[0].item()


def color_of(values: Sequence[float], dtype: str) -> tuple[float, ...]:
    """Integers that set a colour are normalised."""
    if dtype[0] == "f":
        return tuple(values)
    return tuple(max(value / int(np.iinfo(dtype).max), -1.0) for value in values)


def queried_color(state: State, color: Sequence[float]) -> Sequence[float]:
    """Where fragment colours are clamped, so are the colours that queries give (ARB_color_buffer_float)."""
    clamps = GL_CLAMP_FRAGMENT_COLOR in state.profile.clamp_targets and state.clamps(GL_CLAMP_FRAGMENT_COLOR)
    return [saturated(value) for value in color] if clamps else color


def as_output_type(result: Result, given: Array, output_type: object) -> Result:
    """PyOpenGL's `outputType=bytes` asks for a new array of unsigned bytes as a string of them."""
    is_bytes = given is None and isinstance(result, np.ndarray) and result.dtype == np.uint8
    return result.tobytes() if is_bytes and output_type is bytes else result
