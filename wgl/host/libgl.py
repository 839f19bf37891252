"""Finding wgl's libGL in this process, where `wgl run` has put it in the place of the system's."""

import ctypes
import os
import sys
import warnings
from functools import cache

STUBS = "libwgl-stubs.so"


def claim(stubs: ctypes.CDLL) -> bool:
    """Ask the library to send GL calls to this Python. Return False if it has already started a private one."""
    return bool(stubs.wgl_claim(ctypes.pythonapi.Py_IsInitialized))


def claim_if_loaded() -> ctypes.CDLL | None:
    """Return the library, if this process has it and its calls reach this Python."""
    if sys.platform != "linux":
        return None
    try:
        stubs = ctypes.CDLL(STUBS, os.RTLD_NOLOAD)
    except OSError:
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
    return stubs if stubs and not ctypes.c_int.in_dll(stubs, "wgl_is_beside_system").value else None
