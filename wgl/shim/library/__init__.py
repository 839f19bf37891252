"""A shared library that answers to the names of libGL, libGLX, libOpenGL, libEGL and libGLESv2, on Linux."""

import ctypes
import os
import sys
from functools import cache

STUBS = "libwgl-stubs.so"
SONAMES = ("libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so.1", "libGLESv2.so.2")
SYSTEM_EGL_MARK = "wgl-opened-system-egl"


@cache
def loaded() -> ctypes.CDLL | None:
    """The library, if this process has it in the place of the system's GL."""
    if sys.platform != "linux":
        return None
    try:
        stubs = ctypes.CDLL(STUBS, os.RTLD_NOLOAD)
    except OSError:
        return None
    return None if ctypes.c_int.in_dll(stubs, "wgl_is_beside_system").value else stubs
