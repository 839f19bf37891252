"""Python's side of wgl's libGL, which imports this at a process's first GL, GLX, EGL or WGL call."""

import atexit
import ctypes
import sys
from functools import cache

from wgl.shim import guest, winsys
from wgl.shim.winsys import current


@cache
def _resolve(name: bytes) -> int:
    return winsys.address_of(name.decode())


def _before_exit() -> None:
    """Report, and let the GPU go idle. Contexts stay open, as the program's exit handlers may still use them."""
    guest.finish()
    current.come_to_rest()


_CALLBACKS = {
    "wgl_before_exit": ctypes.CFUNCTYPE(None)(_before_exit),
    "wgl_resolve": ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p)(_resolve),
}


def _install(stubs: ctypes.CDLL) -> None:
    guest.join()
    atexit.register(_before_exit)
    for name, callback in _CALLBACKS.items():
        ctypes.c_void_p.in_dll(stubs, name).value = ctypes.cast(callback, ctypes.c_void_p).value


if sys.platform == "win32":
    from wgl.shim.winsys import win32  # noqa: F401 - its functions register themselves

    _install(ctypes.CDLL("opengl32"))
else:
    _install(ctypes.CDLL(vars(sys)["_wgl_library"]))  # interpreter.c sets it
