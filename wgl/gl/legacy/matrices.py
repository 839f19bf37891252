"""The matrix stacks."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_value
from wgl.gl.entry import define, entry
from wgl.gl.results import DTYPES
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.units import IDENTITY
from wgl.validate.parameters import fixed_function_unit


def _stack(driver: Driver) -> list[np.ndarray]:
    mode = driver.state.values[GL_MATRIX_MODE]
    if mode == GL_TEXTURE:
        fixed_function_unit(driver.state)
    return driver.state.matrix_stack(mode)


@entry
def glPushMatrix(driver: Driver) -> None:
    stack = _stack(driver)
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(
            GL_STACK_OVERFLOW, f"the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack is full ({MAX_STACK_DEPTH})"
        )
    stack.append(stack[-1])


@entry
def glPopMatrix(driver: Driver) -> None:
    stack = _stack(driver)
    if len(stack) == 1:
        raise GLError(
            GL_STACK_UNDERFLOW, f"nothing has been pushed on the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack"
        )
    stack.pop()


def _load(build: Callable[..., np.ndarray], driver: Driver, *arguments: Any) -> None:
    _stack(driver)[-1] = build(*arguments)


def _multiply(build: Callable[..., np.ndarray], driver: Driver, *arguments: Any) -> None:
    stack = _stack(driver)
    stack[-1] = stack[-1] @ build(*arguments)


def _given(dtype: str, order: Any, values: Any) -> np.ndarray:
    return np.array(hostmemory.read_values(values, dtype, 16, "m")).reshape((4, 4), order=order)


def _translation(x: float, y: float, z: float) -> np.ndarray:
    matrix = np.identity(4)
    matrix[:3, 3] = x, y, z
    return matrix


def _scaling(x: float, y: float, z: float) -> np.ndarray:
    return np.diag([x, y, z, 1.0])


def _rotation(degrees: float, *direction: float) -> np.ndarray:
    matrix = np.identity(4)
    if length := math.hypot(*direction):
        x, y, z = axis = np.array(direction) / length
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        matrix[:3, :3] = cosine * np.identity(3) + (1 - cosine) * np.outer(axis, axis) + sine * cross
    return matrix


def _extents(bounds: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The length of the viewing volume along each axis, and the sum of its two ends."""
    low, high = np.array(bounds[::2]), np.array(bounds[1::2])
    for names, first, second in zip(("left and right", "bottom and top", "zNear and zFar"), low, high, strict=True):
        if first == second:
            raise invalid_value(f"{names} are both {first}; they must differ")
    return high - low, high + low


def _orthographic(*bounds: float) -> np.ndarray:
    length, total = _extents(bounds)
    return _translation(*(-total / length)) @ _scaling(*(np.array([2, 2, -2]) / length))


def _perspective(*bounds: float) -> np.ndarray:
    near, far = bounds[4:]
    if near <= 0 or far <= 0:
        raise invalid_value(f"zNear {near} and zFar {far} must both be more than 0")
    (width, height, depth), (x, y, z) = _extents(bounds)
    return np.array(
        [
            [2 * near / width, 0, x / width, 0],
            [0, 2 * near / height, y / height, 0],
            [0, 0, -z / depth, -2 * far * near / depth],
            [0, 0, -1, 0],
        ]
    )


define("glLoadIdentity", partial(_load, lambda: IDENTITY))
define("glOrtho", partial(_multiply, _orthographic))
define("glFrustum", partial(_multiply, _perspective))
for _suffix in ("f", "d"):
    for _name, _build in {"Translate": _translation, "Scale": _scaling, "Rotate": _rotation}.items():
        define(f"gl{_name}{_suffix}", partial(_multiply, _build))  # type: ignore[arg-type]
    for _name, _order in {"Matrix": "F", "TransposeMatrix": "C"}.items():
        define(f"glLoad{_name}{_suffix}", partial(_load, partial(_given, DTYPES[_suffix], _order)))
        define(f"glMult{_name}{_suffix}", partial(_multiply, partial(_given, DTYPES[_suffix], _order)))
