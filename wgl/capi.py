"""C-callable pointers to the entry points, with the signatures of Khronos' gl.xml."""

import _thread
import ctypes
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl import C_TYPES
from wgl.gl.debug import C_FUNCTION
from wgl.gl.entry import ENTRIES, guarded, parameters_of
from wgl.ops.debug import logger
from wgl.ops.driver import Driver, current
from wgl.registry import ALIASES, COMMANDS

# What C is given must stay valid for good.
_functions: dict[str, Any] = {}
_strings: dict[bytes, Any] = {}
_lock = threading.Lock()


def prototype(name: str) -> Any:
    """The ctypes function type of a GL command. Every pointer is a void pointer."""
    result = COMMANDS[name][0]
    parameters = [C_TYPES.get(c_type, ctypes.c_void_p) for c_type, _ in parameters_of(name)]
    return C_FUNCTION(None if result == "void" else C_TYPES.get(result, ctypes.c_void_p), *parameters)


class _Loan(threading.local):
    array: np.ndarray | None = None


_loan = _Loan()


def lend(data: Any) -> None:
    """Say which array the next call's pointer is into, so that its size and layout can be checked."""
    _loan.array = (
        np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data if isinstance(data, np.ndarray) else None
    )


def _pointer(address: int | None) -> ctypes.c_void_p:
    array, _loan.array = _loan.array, None
    return (
        array.ctypes.data_as(ctypes.c_void_p)
        if array is not None and array.ctypes.data == address
        else ctypes.c_void_p(address)
    )


def _to_c(result: Any) -> int:
    if isinstance(result, bytes):
        return ctypes.addressof(_strings.setdefault(result, ctypes.create_string_buffer(result)))
    return int(result or 0)


def _c_function(name: str, run: Callable[[Driver, tuple[Any, ...]], Any]) -> Any:
    pointers = [c_type not in C_TYPES for c_type, _ in parameters_of(name)]
    returns = COMMANDS[name][0] != "void"

    def call(*given: Any) -> int | None:
        driver, result = current.driver, None
        try:
            if driver is None or driver.is_closed:
                logger.error("%s: no context is current on this thread", name)
            else:
                arguments = tuple(
                    _pointer(value) if pointer else value for value, pointer in zip(given, pointers, strict=True)
                )
                result = guarded(driver, name, False, run, driver, arguments)
        except KeyboardInterrupt:
            threading.Timer(0.01, _interrupt_again).start()
        except BaseException:  # none may cross into C
            logger.exception("%s failed", name)
            if driver:
                driver.error = driver.error or GL_INVALID_OPERATION
        return _to_c(result) if returns else None

    return prototype(name)(call)


def _interrupt_again() -> None:
    """Ctrl-C cannot travel through the C caller, so it is delivered again once that has had time to return."""
    _thread.interrupt_main()


def _address(name: str, run: Callable[[Driver, tuple[Any, ...]], Any]) -> int:
    with _lock:
        if name not in _functions:
            _functions[name] = _c_function(name, run)
    return ctypes.cast(_functions[name], ctypes.c_void_p).value or 0


def get_proc_address(name: str | bytes) -> int:
    """The address of a C-callable entry point, or 0 where wgl has none.

    Calls through it act on the calling thread's current context, and report errors through glGetError.
    """
    if not isinstance(name, str | bytes):
        raise TypeError(f"name must be text, not {type(name).__name__}")
    name = name.decode(errors="replace") if isinstance(name, bytes) else name
    name = ALIASES.get(name, name)
    return _address(name, ENTRIES[name].run) if name in ENTRIES else 0


def _refuse(_driver: Driver, _arguments: tuple[Any, ...]) -> None:
    raise invalid_operation("wgl does not implement this call")


def address_or_refusal(name: str) -> int:
    """For loaders that call what they look up without testing it: a GL command that wgl lacks flags an error."""
    return get_proc_address(name) or (_address(name, _refuse) if name in COMMANDS else 0)
