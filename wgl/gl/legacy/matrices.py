"""The matrix stacks."""

import math

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.changes import MATRICES, NOTHING, PROGRAM
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.units import IDENTITY
from wgl.validate.parameters import fixed_function_unit
from wgl.validate.rules import choice


def _stack(driver: Driver) -> list[np.ndarray]:
    mode = driver.state.values[GL_MATRIX_MODE]
    if mode == GL_TEXTURE:
        fixed_function_unit(driver.state)
        driver.changed |= PROGRAM  # fixed function leaves an identity texture matrix out
    return driver.state.matrix_stack(mode)


@entry(changes=NOTHING, hot=True)
def glMatrixMode(driver: Driver, mode: int) -> None:
    """Choose the stack that later matrix calls act on."""
    choice("mode", mode, (GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, GL_COLOR))
    driver.state.values[GL_MATRIX_MODE] = mode


@entry(changes=NOTHING, hot=True)
def glPushMatrix(driver: Driver) -> None:
    """Save the current matrix."""
    stack = _stack(driver)
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(
            GL_STACK_OVERFLOW, f"the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack is full ({MAX_STACK_DEPTH})"
        )
    stack.append(stack[-1])


@entry(changes=MATRICES, hot=True)
def glPopMatrix(driver: Driver) -> None:
    """Restore the matrix that was saved last."""
    stack = _stack(driver)
    if len(stack) == 1:
        raise GLError(
            GL_STACK_UNDERFLOW, f"nothing has been pushed on the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack"
        )
    stack.pop()


def _multiply(driver: Driver, matrix: np.ndarray) -> None:
    stack = _stack(driver)
    stack[-1] = stack[-1] @ matrix


def _given(values: Array, dtype: str) -> np.ndarray:
    """Sixteen numbers, row by row."""
    return np.array(hostmemory.read_values(values, dtype, 16, "m")).reshape(4, 4)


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


@entry(changes=MATRICES, hot=True)
def glLoadIdentity(driver: Driver) -> None:
    """Make the current matrix the identity."""
    _stack(driver)[-1] = IDENTITY


@entry("glLoadMatrix{f,d}", changes=MATRICES)
def glLoadMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given column by column."""
    _stack(driver)[-1] = _given(m, dtype).T


@entry("glLoadTransposeMatrix{f,d}", changes=MATRICES)
def glLoadTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given row by row."""
    _stack(driver)[-1] = _given(m, dtype)


@entry("glMultMatrix{f,d}", changes=MATRICES)
def glMultMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given column by column."""
    _multiply(driver, _given(m, dtype).T)


@entry("glMultTransposeMatrix{f,d}", changes=MATRICES)
def glMultTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given row by row."""
    _multiply(driver, _given(m, dtype))


@entry("glTranslate{f,d}", changes=MATRICES)
def glTranslate(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a translation."""
    _multiply(driver, _translation(x, y, z))


@entry("glScale{f,d}", changes=MATRICES)
def glScale(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a scaling."""
    _multiply(driver, _scaling(x, y, z))


@entry("glRotate{f,d}", changes=MATRICES)
def glRotate(driver: Driver, angle: float, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a rotation about an axis, in degrees."""
    _multiply(driver, _rotation(angle, x, y, z))


@entry(changes=MATRICES)
def glOrtho(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a parallel projection."""
    _multiply(driver, _orthographic(left, right, bottom, top, near, far))


@entry(changes=MATRICES)
def glFrustum(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a perspective projection."""
    _multiply(driver, _perspective(left, right, bottom, top, near, far))
