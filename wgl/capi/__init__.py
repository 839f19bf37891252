"""C-callable pointers to the entry points, with the signatures of Khronos' gl.xml.

They come from the C helper where that can be built, and otherwise from ctypes.
"""

import threading
from collections.abc import Callable
from functools import partial

from wgl.capi import callbacks, vectorcall
from wgl.capi.boundary import contain, for_c, interrupt_later, lend
from wgl.capi.callbacks import prototype
from wgl.errors import invalid_operation
from wgl.gl import generated
from wgl.gl.entry import ENTRIES, current_driver, guarded
from wgl.registry import ALIASES, COMMANDS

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


def _refuse(name: str, *_arguments: object) -> None:
    def refuse() -> None:
        raise invalid_operation("wgl does not implement this call")

    guarded(current_driver(name), name, False, refuse)


def address_or_refusal(name: str) -> int:
    """For loaders that call what they look up without testing it: a GL command that wgl lacks flags an error."""
    if name in ENTRIES or name not in COMMANDS:
        return get_proc_address(name)
    return _addresses.get(name) or _export(name, partial(_refuse, name))
