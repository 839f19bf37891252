"""Transformation matrices: 4 x 4 arrays that multiply column vectors, and are never changed in place.

A frame may make thousands, so they are built with plain arithmetic, which at this size is faster than NumPy's.
"""

import contextvars
import math
from collections.abc import Sequence
from functools import lru_cache
from struct import Struct

import numpy as np

from wgl.state.units import IDENTITY

_pack = Struct("16d").pack
_SHAPE = (4, 4)
_DOUBLE = np.dtype(np.float64)

_FLOAT = np.dtype(np.float32)

# Overflow and NaN are ordinary values to GL. This context silences NumPy's warnings, because entering np.errstate would
# cost more than a matrix product.
_QUIET = contextvars.Context()
_QUIET.run(np.seterr, all="ignore")


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return _QUIET.copy().run(left.dot, right)


def _product_in_floats(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left.astype(_FLOAT, "C").dot(right.astype(_FLOAT, "C"))


def product_as_queried(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Multiply the matrices as glGetFloatv rounds them.

    A program may query its matrices and load them for a second pass, whose depths must equal the first pass's.
    """
    return _QUIET.copy().run(_product_in_floats, left, right)


def columns(matrix: np.ndarray) -> bytes:
    """Return the bytes of the matrix as a GLSL mat4: floats, column by column."""
    return (matrix if matrix.dtype is _FLOAT else _QUIET.copy().run(matrix.astype, _FLOAT)).tobytes("F")


def from_columns(values: np.ndarray | memoryview, dtype: np.dtype) -> np.ndarray:
    """Return a matrix copied from sixteen floats or doubles in column-major order."""
    return np.ndarray(_SHAPE, dtype, values.tobytes(), 0, None, "F")


def from_rows(elements: Sequence[float]) -> np.ndarray:
    return np.ndarray(_SHAPE, _DOUBLE, _pack(*elements))


def translation(x: float, y: float, z: float) -> np.ndarray:
    return np.ndarray(_SHAPE, _DOUBLE, _pack(1.0, 0.0, 0.0, x, 0.0, 1.0, 0.0, y, 0.0, 0.0, 1.0, z, 0.0, 0.0, 0.0, 1.0))


def scaling(x: float, y: float, z: float) -> np.ndarray:
    return np.ndarray(_SHAPE, _DOUBLE, _pack(x, 0.0, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, 0.0, z, 0.0, 0.0, 0.0, 0.0, 1.0))


@lru_cache(maxsize=256)  # programs turn many objects by the same few angles
def rotation(degrees: float, x: float, y: float, z: float) -> np.ndarray:
    length = math.hypot(x, y, z)
    if not length or not math.isfinite(degrees):
        return IDENTITY
    x, y, z = x / length, y / length, z / length
    radians = math.radians(degrees)
    cosine, sine = math.cos(radians), math.sin(radians)
    versine = 1.0 - cosine
    xy, yz, zx = x * y * versine, y * z * versine, z * x * versine
    elements = _pack(
        x * x * versine + cosine, xy - z * sine, zx + y * sine, 0.0,
        xy + z * sine, y * y * versine + cosine, yz - x * sine, 0.0,
        zx - y * sine, yz + x * sine, z * z * versine + cosine, 0.0,
        0.0, 0.0, 0.0, 1.0,
    )  # fmt: skip
    return np.ndarray(_SHAPE, _DOUBLE, elements)


def orthographic(left: float, right: float, bottom: float, top: float, near: float, far: float) -> np.ndarray:
    width, height, depth = right - left, top - bottom, far - near
    return np.array(
        [
            [2 / width, 0, 0, -(right + left) / width],
            [0, 2 / height, 0, -(top + bottom) / height],
            [0, 0, -2 / depth, -(far + near) / depth],
            [0, 0, 0, 1],
        ]
    )


def frustum(left: float, right: float, bottom: float, top: float, near: float, far: float) -> np.ndarray:
    width, height, depth = right - left, top - bottom, far - near
    return np.array(
        [
            [2 * near / width, 0, (right + left) / width, 0],
            [0, 2 * near / height, (top + bottom) / height, 0],
            [0, 0, -(far + near) / depth, -2 * far * near / depth],
            [0, 0, -1, 0],
        ]
    )


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Return the inverse. GL leaves it undefined for a singular matrix; here, as in Mesa, it is the identity."""
    if matrix is IDENTITY or not np.isfinite(matrix).all():
        return IDENTITY
    try:
        return np.linalg.inv(matrix.astype(_DOUBLE))
    except np.linalg.LinAlgError:
        return IDENTITY


def moved_plane(matrix: np.ndarray, plane: Sequence[float]) -> tuple[float, ...]:
    """Return the equation of a plane after its points are transformed by a matrix."""
    return tuple((np.array(plane) @ inverse(matrix)).tolist())


def normal_matrix(modelview: np.ndarray) -> np.ndarray:
    """The inverse transpose of the upper left 3 x 3, which is its cofactors over its determinant, as a 4 x 4."""
    (a, b, c, _), (d, e, f, _), (g, h, i, _), _ = modelview.tolist()
    first, second, third = e * i - f * h, f * g - d * i, d * h - e * g
    determinant = a * first + b * second + c * third
    if not determinant:
        return scaling(1.0, 1.0, 1.0)
    scale = 1.0 / determinant
    elements = _pack(
        first * scale, second * scale, third * scale, 0.0,
        (c * h - b * i) * scale, (a * i - c * g) * scale, (b * g - a * h) * scale, 0.0,
        (b * f - c * e) * scale, (c * d - a * f) * scale, (a * e - b * d) * scale, 0.0,
        0.0, 0.0, 0.0, 1.0,
    )  # fmt: skip
    return np.ndarray(_SHAPE, _DOUBLE, elements)


def normal_scale(modelview: np.ndarray) -> float:
    """The factor of GL_RESCALE_NORMAL (OpenGL 4.5 compatibility, section 12.1.2)."""
    length = math.hypot(*normal_matrix(modelview)[:3, 2].tolist())
    return 1.0 / length if length else 1.0
