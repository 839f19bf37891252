"""Python's side of stubs.c, which imports this at a process's first GL, GLX or EGL call."""

import atexit
import ctypes
import sys
from functools import cache

from wgl import capi
from wgl.shim import guest, library, winsys
from wgl.shim.winsys import current


@cache
def _resolve(name: bytes) -> int:
    return winsys.address_of(name.decode())


def _before_exit() -> None:
    """Contexts stay open, as a program's own exit handlers may yet use them."""
    guest.finish()
    current.come_to_rest()


def _keep_interrupts() -> None:
    """Ctrl-C may strike as a callback is entered, before it can be caught. ctypes would print it, and drop it."""
    usual = sys.unraisablehook

    def hook(event: "sys.UnraisableHookArgs") -> None:
        if event.exc_type is KeyboardInterrupt and getattr(event.object, "__module__", "").startswith("wgl."):
            capi.interrupt_later()
        else:
            usual(event)

    sys.unraisablehook = hook


_CALLBACKS = {
    "wgl_before_exit": ctypes.CFUNCTYPE(None)(_before_exit),
    "wgl_resolve": ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p)(_resolve),
}


def _install(stubs: ctypes.CDLL) -> None:
    guest.join()
    _keep_interrupts()
    atexit.register(_before_exit)
    for name, callback in _CALLBACKS.items():
        ctypes.c_void_p.in_dll(stubs, name).value = ctypes.cast(callback, ctypes.c_void_p).value


_install(ctypes.CDLL(library.STUBS))
