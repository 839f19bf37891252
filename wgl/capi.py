"""C-callable pointers to the entry points, with the signatures of Khronos' gl.xml."""

import ctypes
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wgl.enums import GL_INVALID_OPERATION
from wgl.errors import ContextError, GLError, invalid_operation
from wgl.gl import generated
from wgl.gl.entry import ENTRIES, RESULTS_OF_FAILURE, current_driver, flag, guarded, parameters_of
from wgl.gl.types import C_FUNCTION, C_TYPES
from wgl.host.interrupts import interrupt_on_return
from wgl.host.pointers import FromC
from wgl.ops.debug import logger
from wgl.ops.driver import current
from wgl.registry import ALIASES, COMMANDS
from wgl.state import absent

# What C is given must stay valid for good.
_functions: dict[str, Any] = {}
_strings: dict[bytes, ctypes.Array[ctypes.c_char]] = {}
_lock = threading.Lock()


def _function_type(name: str, pointer: type) -> Any:
    result = COMMANDS[name][0]
    parameters = [C_TYPES.get(c_type, pointer) for c_type, _ in parameters_of(name)]
    return C_FUNCTION(None if result == "void" else C_TYPES.get(result, ctypes.c_void_p), *parameters)


def prototype(name: str) -> Any:
    """The ctypes function type of a GL command. Every pointer is a void pointer."""
    return _function_type(name, ctypes.c_void_p)


class _Loan(threading.local):
    array: np.ndarray | None = None


_loan = _Loan()


def lend(data: object) -> None:
    """Say which array the next upload's pointer is into, so that its size and layout can be checked."""
    _loan.array = (
        np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data if isinstance(data, np.ndarray) else None
    )


def _with_loan(function: Callable[..., object], *arguments: Any) -> object:
    array, _loan.array = _loan.array, None
    *others, pixels = arguments
    if array is not None and array.ctypes.data == pixels.value:
        is_as_in_memory = array.flags.c_contiguous and array.dtype.isnative
        pixels = array if is_as_in_memory else array.ctypes.data_as(ctypes.c_void_p)
    return function(*others, pixels)


def _to_c(result: Any) -> int:
    if isinstance(result, bytes):
        return ctypes.addressof(_strings.setdefault(result, ctypes.create_string_buffer(result)))
    return int(result or 0)


def interrupt_later() -> None:
    """Ctrl-C cannot travel through the C caller, so it is delivered again once that has returned."""
    interrupt_on_return()


def contain(name: str, failure: BaseException) -> None:
    """No exception may cross into C."""
    driver = current.driver
    if isinstance(failure, KeyboardInterrupt):
        interrupt_later()
    elif isinstance(failure, ContextError):
        logger.error("%s: no context is current on this thread", name)
    elif driver and isinstance(failure, GLError):
        flag(driver, failure)
    else:
        logger.error("%s failed", name, exc_info=failure)
        if driver:
            reported = failure.__context__  # to a debug callback, if that is what failed
            driver.error = driver.error or (reported.err if isinstance(reported, GLError) else GL_INVALID_OPERATION)


def _c_function(name: str, function: Callable[..., object]) -> Any:
    def without_result(*arguments: object) -> None:
        try:
            function(*arguments)
        except BaseException as failure:
            contain(name, failure)

    def with_result(*arguments: object) -> int:
        try:
            return _to_c(function(*arguments))
        except BaseException as failure:
            contain(name, failure)
            return RESULTS_OF_FAILURE.get(name, 0)

    if COMMANDS[name][1].endswith("* pixels"):
        function = partial(_with_loan, function)
    return _function_type(name, FromC)(without_result if COMMANDS[name][0] == "void" else with_result)


def _address(name: str, function: Callable[..., object]) -> int:
    with _lock:
        if name not in _functions:
            _functions[name] = _c_function(name, function)
    return ctypes.cast(_functions[name], ctypes.c_void_p).value or 0


def get_proc_address(name: str | bytes) -> int:
    """The address of a C-callable entry point, or 0 where wgl has none.

    Calls through it act on the calling thread's current context, and report errors through glGetError.
    """
    if not isinstance(name, str | bytes):
        raise TypeError(f"name must be text, not {type(name).__name__}")
    name = name.decode(errors="replace") if isinstance(name, bytes) else name
    name = ALIASES.get(name, name)
    return _address(name, getattr(generated, name)) if name in ENTRIES else 0


def _refuse(name: str, *_arguments: object) -> None:
    def refuse() -> None:
        raise invalid_operation(absent.reason(name))

    guarded(current_driver(name), name, False, refuse)


def address_or_refusal(name: str) -> int:
    """For loaders that call what they look up without testing it: a GL command that wgl lacks flags an error."""
    return get_proc_address(name) or (_address(name, partial(_refuse, name)) if name in COMMANDS else 0)
