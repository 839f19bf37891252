"""Projection and view matrices, and projecting points with them (GLU 1.3, chapter 4)."""

import math

import numpy as np

from wgl.shim.glu.common import array_at, c
from wgl.shim.signatures import Double, Int, Pointer


def gluOrtho2D(left: Double, right: Double, bottom: Double, top: Double) -> None:
    c.glOrtho(left, right, bottom, top, -1, 1)


def _multiply(matrix: np.ndarray) -> None:
    c.glMultTransposeMatrixd(matrix.ctypes.data)


def gluPerspective(degrees: Double, aspect: Double, near: Double, far: Double) -> None:
    """Build the matrix directly, because glFrustum refuses a near plane of 0, which GLU accepts."""
    tangent = math.tan(math.radians(degrees) / 2)
    if tangent and aspect and near != far:
        matrix = np.diag([1 / (tangent * aspect), 1 / tangent, (far + near) / (near - far), 0])
        matrix[2, 3], matrix[3, 2] = 2 * far * near / (near - far), -1
        _multiply(matrix)


def gluLookAt(
    eye_x: Double,
    eye_y: Double,
    eye_z: Double,
    centre_x: Double,
    centre_y: Double,
    centre_z: Double,
    up_x: Double,
    up_y: Double,
    up_z: Double,
) -> None:
    eye = np.array([eye_x, eye_y, eye_z])
    back = eye - (centre_x, centre_y, centre_z)
    right = np.cross((up_x, up_y, up_z), back)
    matrix = np.identity(4)
    matrix[:3, :3] = [axis / (np.linalg.norm(axis) or 1) for axis in (right, np.cross(back, right), back)]
    matrix[:3, 3] = matrix[:3, :3] @ -eye
    _multiply(matrix)


def gluPickMatrix(x: Double, y: Double, width: Double, height: Double, viewport: Pointer) -> None:
    if width > 0 and height > 0:
        left, bottom, whole_width, whole_height = array_at(viewport, np.int32, 4).tolist()
        c.glTranslated((whole_width - 2 * (x - left)) / width, (whole_height - 2 * (y - bottom)) / height, 0)
        c.glScaled(whole_width / width, whole_height / height, 1)


def _object_to_window(model: int, projection: int, viewport: int) -> np.ndarray:
    left, bottom, width, height = array_at(viewport, np.int32, 4).tolist()
    to_window = np.diag([width / 2, height / 2, 0.5, 1])
    to_window[:3, 3] = left + width / 2, bottom + height / 2, 0.5
    model_matrix, projection_matrix = (array_at(each, np.float64, 16).reshape(4, 4).T for each in (model, projection))
    return to_window @ projection_matrix @ model_matrix


def _give(point: np.ndarray, outputs: tuple[int, int, int]) -> bool:
    if point[3] == 0:
        return False
    for address, value in zip(outputs, point[:3] / point[3], strict=True):
        array_at(address, np.float64, 1)[0] = value
    return True


def gluProject(
    x: Double,
    y: Double,
    z: Double,
    model: Pointer,
    projection: Pointer,
    viewport: Pointer,
    window_x: Pointer,
    window_y: Pointer,
    window_z: Pointer,
) -> Int:
    return _give(_object_to_window(model, projection, viewport) @ (x, y, z, 1), (window_x, window_y, window_z))


def gluUnProject(
    x: Double,
    y: Double,
    z: Double,
    model: Pointer,
    projection: Pointer,
    viewport: Pointer,
    object_x: Pointer,
    object_y: Pointer,
    object_z: Pointer,
) -> Int:
    try:
        point = np.linalg.solve(_object_to_window(model, projection, viewport), (x, y, z, 1))
    except np.linalg.LinAlgError:
        return False
    return _give(point, (object_x, object_y, object_z))
