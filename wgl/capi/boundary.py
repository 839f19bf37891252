"""What happens to arguments, results and exceptions where a GL call crosses between C and Python."""

import ctypes
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wgl.enums import GL_INVALID_OPERATION
from wgl.errors import ContextError, GLError
from wgl.gl.entry import flag
from wgl.host.interrupts import interrupt_on_return
from wgl.ops.debug import logger
from wgl.ops.driver import current
from wgl.registry import COMMANDS

_strings: dict[bytes, ctypes.Array[ctypes.c_char]] = {}  # a string that C is given must stay valid for good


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


def _with_string_result(function: Callable[..., object], *arguments: object) -> object:
    result = function(*arguments)
    if isinstance(result, bytes):
        return ctypes.addressof(_strings.setdefault(result, ctypes.create_string_buffer(result)))
    return result


def for_c(name: str, function: Callable[..., object]) -> Callable[..., object]:
    """Adapt the few public functions whose arguments or results C does not have in the same form."""
    result, parameters, _ = COMMANDS[name]
    if parameters.endswith("* pixels"):
        return partial(_with_loan, function)
    return partial(_with_string_result, function) if result in ("GLubyte*", "GLchar*") else function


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
