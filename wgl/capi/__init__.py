"""C-callable pointers to the entry points, with the signatures of Khronos' gl.xml.

They come from the C helper where there is one, and otherwise from ctypes.
"""

import threading
from collections.abc import Callable

from wgl.capi import callbacks, vectorcall
from wgl.capi.boundary import contain, for_c, interrupt_later, lend
from wgl.capi.callbacks import prototype
from wgl.gl import generated
from wgl.gl.entry import ENTRIES
from wgl.registry import ALIASES

__all__ = ["address_or_refusal", "contain", "get_proc_address", "interrupt_later", "lend", "prototype", "wrap"]

_addresses: dict[str, int] = {}
_lock = threading.Lock()


def _export(name: str, function: Callable[..., object]) -> int:
    function = for_c(name, function)
    with _lock:
        address = _addresses[name] = vectorcall.export(name, function) or callbacks.export(name, function)
    return address


def get_proc_address(name: str | bytes) -> int:
    """The address of a C-callable entry point, or 0 where wgl has none.

    Calls through it act on the calling thread's current context, and report errors through glGetError.
    """
    if not isinstance(name, str | bytes):
        raise TypeError(f"name must be text, not {type(name).__name__}")
    name = name.decode(errors="replace") if isinstance(name, bytes) else name
    name = ALIASES.get(name, name)
    return (_addresses.get(name) or _export(name, getattr(generated, name))) if name in ENTRIES else 0


def wrap(name: str, follow_up: Callable[..., None]) -> int:
    """For window systems: return an entry point that makes a GL call, and then gives its arguments to `follow_up`."""
    function = getattr(generated, name)

    def call(*arguments: int) -> None:
        try:
            function(*arguments)
        finally:
            follow_up(*arguments)

    return _export(name, call)


address_or_refusal = get_proc_address  # its name from when wgl lacked some of the registry's commands
