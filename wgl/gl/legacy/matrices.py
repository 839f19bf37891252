"""The matrix stacks."""

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.host.pointers import FromC, memory_at
from wgl.ops.driver import Driver
from wgl.state.dirty import FIXED_FUNCTION, MATRICES, TRANSFERS
from wgl.state.legacy import matrices
from wgl.state.legacy.assembly import PROGRAM_MATRICES
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.units import IDENTITY
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice

_MODES = (GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, GL_COLOR, *PROGRAM_MATRICES)
_DTYPES: dict[str, np.dtype] = {"f4": np.dtype("f4"), "f8": np.dtype("f8")}


def _stack(driver: Driver) -> list[np.ndarray]:
    state = driver.state
    if (mode := state.values[GL_MATRIX_MODE]) != GL_TEXTURE:
        return state.matrices[mode]
    coordinate_set(state)
    return state.unit.matrices


def _load(driver: Driver, stack: list[np.ndarray], matrix: np.ndarray) -> None:
    state, previous = driver.state, stack[-1]
    if matrix is previous:
        return
    stack[-1] = matrix
    mode = state.values[GL_MATRIX_MODE]
    state.dirty |= TRANSFERS if mode == GL_COLOR else MATRICES
    if mode == GL_TEXTURE and (matrix is IDENTITY or previous is IDENTITY):
        state.dirty |= FIXED_FUNCTION  # which leaves an identity texture matrix out


@entry(fast_path=True, in_lists="compiled")
def glMatrixMode(driver: Driver, mode: int) -> None:
    """Choose the stack that later matrix calls act on."""
    choice("mode", mode, _MODES)
    driver.state.set(GL_MATRIX_MODE, mode)


@entry(fast_path=True, in_lists="compiled")
def glPushMatrix(driver: Driver) -> None:
    """Save the current matrix."""
    stack = _stack(driver)
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(
            GL_STACK_OVERFLOW, f"the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack is full ({MAX_STACK_DEPTH})"
        )
    stack.append(stack[-1])


@entry(fast_path=True, in_lists="compiled")
def glPopMatrix(driver: Driver) -> None:
    """Restore the matrix that was saved last."""
    stack = _stack(driver)
    if len(stack) == 1:
        raise GLError(
            GL_STACK_UNDERFLOW, f"nothing has been pushed on the {enum_name(driver.state.values[GL_MATRIX_MODE])} stack"
        )
    _load(driver, stack, stack[-2])
    stack.pop()


def _multiply(driver: Driver, matrix: np.ndarray) -> None:
    state = driver.state
    if state.values[GL_MATRIX_MODE] == GL_MODELVIEW:  # nearly always, so this skips `_stack` and `_load`
        stack = state.matrices[GL_MODELVIEW]
        stack[-1] = matrices.product(stack[-1], matrix)
        state.dirty |= MATRICES
    else:
        stack = _stack(driver)
        _load(driver, stack, matrices.product(stack[-1], matrix))


def _given(values: Array, dtype: str) -> np.ndarray:
    """Sixteen numbers, column by column."""
    if type(values) is np.ndarray and values.dtype is _DTYPES[dtype] and values.size == 16:
        return matrices.from_columns(values, values.dtype)
    if type(values) is FromC:
        return matrices.from_columns(memory_at(values.value or 0, 16 * _DTYPES[dtype].itemsize, "m"), _DTYPES[dtype])
    return matrices.from_rows(hostmemory.read_values(values, dtype, 16, "m")).T


def _has_volume(left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    pairs = {"left and right": (left, right), "bottom and top": (bottom, top), "zNear and zFar": (near, far)}
    for names, (first, second) in pairs.items():
        if first == second:
            raise invalid_value(f"{names} are both {first}; they must differ")


@entry(fast_path=True, in_lists="compiled")
def glLoadIdentity(driver: Driver) -> None:
    """Make the current matrix the identity."""
    _load(driver, _stack(driver), IDENTITY)


@entry("glLoadMatrix{f,d}", fast_path=True, in_lists="compiled", length=16)
def glLoadMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given column by column."""
    _load(driver, _stack(driver), _given(m, dtype))


@entry("glLoadTransposeMatrix{f,d}", fast_path=True, in_lists="compiled", length=16)
def glLoadTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Replace the current matrix with one given row by row."""
    _load(driver, _stack(driver), _given(m, dtype).T)


@entry("glMultMatrix{f,d}", fast_path=True, in_lists="compiled", length=16)
def glMultMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given column by column."""
    _multiply(driver, _given(m, dtype))


@entry("glMultTransposeMatrix{f,d}", fast_path=True, in_lists="compiled", length=16)
def glMultTransposeMatrix(driver: Driver, m: Array, *, dtype: str) -> None:
    """Multiply the current matrix by one given row by row."""
    _multiply(driver, _given(m, dtype).T)


@entry("glTranslate{f,d}", fast_path=True, in_lists="compiled")
def glTranslate(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a translation."""
    _multiply(driver, matrices.translation(x, y, z))


@entry("glScale{f,d}", fast_path=True, in_lists="compiled")
def glScale(driver: Driver, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a scaling."""
    _multiply(driver, matrices.scaling(x, y, z))


@entry("glRotate{f,d}", fast_path=True, in_lists="compiled")
def glRotate(driver: Driver, angle: float, x: float, y: float, z: float) -> None:
    """Multiply the current matrix by a rotation about an axis, in degrees."""
    _multiply(driver, matrices.rotation(angle, x, y, z))


@entry(fast_path=True, in_lists="compiled")
def glOrtho(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a parallel projection."""
    _has_volume(left, right, bottom, top, near, far)
    _multiply(driver, matrices.orthographic(left, right, bottom, top, near, far))


@entry(fast_path=True, in_lists="compiled")
def glFrustum(driver: Driver, left: float, right: float, bottom: float, top: float, near: float, far: float) -> None:
    """Multiply the current matrix by a perspective projection."""
    if near <= 0 or far <= 0:
        raise invalid_value(f"zNear {near} and zFar {far} must both be more than 0")
    _has_volume(left, right, bottom, top, near, far)
    _multiply(driver, matrices.frustum(left, right, bottom, top, near, far))
