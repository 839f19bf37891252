"""GLU's camera helpers. The system's GLU would call the system's GL, where they would do nothing."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wgl import capi
from wgl.gl.types import C_FUNCTION


def _gl(name: str) -> Any:
    return capi.prototype(name)(capi.get_proc_address(name))


def _ortho_2d(left: float, right: float, bottom: float, top: float) -> None:
    _gl("glOrtho")(left, right, bottom, top, -1, 1)


def _perspective(degrees: float, aspect: float, near: float, far: float) -> None:
    top = near * math.tan(math.radians(degrees) / 2)
    _gl("glFrustum")(-top * aspect, top * aspect, -top, top, near, far)


def _look_at(*arguments: float) -> None:
    eye, centre, up = np.reshape(arguments, (3, 3))
    back = eye - centre
    right = np.cross(up, back)
    matrix = np.identity(4)
    matrix[:3, :3] = [axis / (np.linalg.norm(axis) or 1) for axis in (right, np.cross(back, right), back)]
    matrix[:3, 3] = matrix[:3, :3] @ -eye
    _gl("glMultTransposeMatrixd")(matrix.ctypes.data)


def _c_function(function: Callable[..., None], doubles: int) -> Any:
    return C_FUNCTION(None, *[ctypes.c_double] * doubles)(function)


_FUNCTIONS = {
    "gluOrtho2D": _c_function(_ortho_2d, 4),
    "gluPerspective": _c_function(_perspective, 4),
    "gluLookAt": _c_function(_look_at, 9),
}


def get_proc_address(name: str) -> int:
    return ctypes.cast(_FUNCTIONS.get(name, 0), ctypes.c_void_p).value or 0
