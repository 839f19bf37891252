"""The array of viewports, each with a scissor box and a depth range (OpenGL 4.5, section 13.6.1).

Most programs set all of them at once. So GL_VIEWPORT, GL_SCISSOR_BOX and GL_DEPTH_RANGE hold the value at index 0, as
the rasteriser takes it, and each has a variable for the whole array, which is None while that value stands for all.
"""

import math
from collections.abc import Sequence

from wgl.enums import *
from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.state.context import State
from wgl.state.limits import VIEWPORT_BOUND
from wgl.state.variables import VIEWPORT_ARRAYS

Value = tuple[float, ...]


def within_bounds(coordinate: float) -> float:
    return 0 if math.isnan(coordinate) else min(max(coordinate, -VIEWPORT_BOUND), VIEWPORT_BOUND - 1)


def in_whole_pixels(viewport: Value) -> tuple[int, ...]:
    """GL_VIEWPORT_SUBPIXEL_BITS is 0."""
    return tuple(math.floor(each + 0.5) for each in viewport)


def array_of(state: State, pname: int) -> tuple[Value, ...]:
    return state.values[VIEWPORT_ARRAYS[pname]] or (state.values[pname],) * MAX_VIEWPORTS


def value_at(pname: int, state: State, index: int = 0) -> Value:
    x, y, *rest = value = array_of(state, pname)[index]
    return (within_bounds(x), within_bounds(y), *rest) if pname == GL_VIEWPORT else value


def set_values(state: State, pname: int, first: int, values: Sequence[Value]) -> None:
    old = array_of(state, pname)
    new = (*old[:first], *values, *old[first + len(values) :])
    plain = in_whole_pixels(new[0]) if pname == GL_VIEWPORT else new[0]
    state.set(pname, plain)
    state.set(VIEWPORT_ARRAYS[pname], None if set(new) == {plain} else new)
