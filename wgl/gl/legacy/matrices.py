"""The matrix stacks."""

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.dirty import MATRICES, NOTHING, PROGRAM
from wgl.state.legacy import matrices
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.units import IDENTITY
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice

_DTYPES = {"f4": np.dtype("f4"), "f8": np.dtype("f8")}


def _stack(driver: Driver) -> list[np.ndarray]:
    state = driver.state
    mode = state.values[GL_MATRIX_MODE]
    if mode == GL_COLOR:
        driver.routes.clear()  # it acts on pixels
    if mode != GL_TEXTURE:
        return state.matrices[mode]
    coordinate_set(state)
    driver.changed |= PROGRAM  # fixed function leaves an identity texture matrix out
    return state.unit.matrices


@entry(changes=NOTHING, fast_path=True, keeps_routes=True)
def glMatrixMode(driver: Driver, mode: int) -> None:
    """Choose the stack that later matrix calls act on."""
    choice("mode", mode, (GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, GL_COLOR))
    driver.state.values[GL_MATRIX_MODE] = mode


@entry(changes=NOTHING, fast_path=True, keeps_routes=True)
def glPushMatrix(driver: Driver) -> None:
    """Save the current matrix."""
    stack = _stack(driver)
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(
            GL_STACK_OVERFLOW, f"the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack is full ({MAX_STACK_DEPTH})"
        )
    stack.append(stack[-1])


@entry(changes=MATRICES, fast_path=True)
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
    stack[-1] = matrices.product(stack[-1], matrix)


def _given(values: Array, dtype: str) -> np.ndarray:
    """Sixteen numbers, column by column."""
    if type(values) is np.ndarray and values.dtype is _DTYPES[dtype] and values.size == 16:
        return matrices.from_columns(values)
    return matrices.from_rows(hostmemory.read_values(values, dtype, 16, "m")).T


def _has_volume(left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    pairs = {"left and right": (left, right), "bottom and top": (bottom, top), "zNear and zFar": (near, far)}
    for names, (first, second) in pairs.items():
        if first == second:
            raise invalid_value(f"{names} are both {first}; they must differ")


@entry(changes=MATRICES, fast_path=True)
def glLoadIdentity(driver: Driver) -> None:
    """Make the current matrix the identity."""
    _stack(driver)[-1] = IDENTITY


@entry("glLoadMatrix{f,d}", changes=MATRICES, fast_path=True)
def glLoadMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given column by column."""
    _stack(driver)[-1] = _given(m, dtype)


@entry("glLoadTransposeMatrix{f,d}", changes=MATRICES, fast_path=True)
def glLoadTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given row by row."""
    _stack(driver)[-1] = _given(m, dtype).T


@entry("glMultMatrix{f,d}", changes=MATRICES, fast_path=True)
def glMultMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given column by column."""
    _multiply(driver, _given(m, dtype))


@entry("glMultTransposeMatrix{f,d}", changes=MATRICES, fast_path=True)
def glMultTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given row by row."""
    _multiply(driver, _given(m, dtype).T)


@entry("glTranslate{f,d}", changes=MATRICES, fast_path=True)
def glTranslate(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a translation."""
    _multiply(driver, matrices.translation(x, y, z))


@entry("glScale{f,d}", changes=MATRICES, fast_path=True)
def glScale(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a scaling."""
    _multiply(driver, matrices.scaling(x, y, z))


@entry("glRotate{f,d}", changes=MATRICES, fast_path=True)
def glRotate(driver: Driver, angle: float, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a rotation about an axis, in degrees."""
    _multiply(driver, matrices.rotation(angle, x, y, z))


@entry(changes=MATRICES, fast_path=True)
def glOrtho(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a parallel projection."""
    _has_volume(left, right, bottom, top, near, far)
    _multiply(driver, matrices.orthographic(left, right, bottom, top, near, far))


@entry(changes=MATRICES, fast_path=True)
def glFrustum(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a perspective projection."""
    if near <= 0 or far <= 0:
        raise invalid_value(f"zNear {near} and zFar {far} must both be more than 0")
    _has_volume(left, right, bottom, top, near, far)
    _multiply(driver, matrices.frustum(left, right, bottom, top, near, far))
