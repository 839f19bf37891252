"""Finding wgl's libGL or opengl32.dll in this process, where `wgl run` has put it in the place of the system's."""

import ctypes
import os
import sys
import warnings
from functools import cache

STUBS = "libwgl-stubs.so"


def claim(stubs: ctypes.CDLL) -> bool:
    """Ask the library to send GL calls to this Python. Return False if it has already started a private one."""
    return bool(stubs.wgl_claim(ctypes.pythonapi.Py_IsInitialized))


def _find() -> ctypes.CDLL | None:
    if sys.platform == "win32":
        is_loaded = ctypes.WINFUNCTYPE(ctypes.c_void_p, ctypes.c_wchar_p)(("GetModuleHandleW", ctypes.windll.kernel32))
        library = ctypes.CDLL("opengl32") if is_loaded("opengl32") else None
        return library if hasattr(library, "wgl_claim") else None
    try:
        return ctypes.CDLL(STUBS, os.RTLD_NOLOAD) if sys.platform == "linux" else None
    except OSError:
        return None


def claim_if_loaded() -> ctypes.CDLL | None:
    """Return the library, if this process has it and its calls reach this Python."""
    if not (stubs := _find()):
        return None
    if not claim(stubs):
        warnings.warn(
            "this program called GL before it imported wgl, so its libGL runs on a private Python and cannot reach the "
            "contexts that are made here; import wgl before the first GL call to share them",
            RuntimeWarning,
            stacklevel=1,
        )
        return None
    return stubs


@cache
def loaded() -> ctypes.CDLL | None:
    """Return the library, if it serves this Python in the place of the system's GL."""
    stubs = claim_if_loaded()
    is_beside_system = stubs and sys.platform == "linux" and ctypes.c_int.in_dll(stubs, "wgl_is_beside_system").value
    return None if is_beside_system else stubs
