"""Exporting Python functions to C as EGL, GLX and WGL calls, and reading and writing their pointer arguments."""

import ctypes
import threading
from collections.abc import Callable, Container, Iterator
from contextlib import nullcontext
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias, TypeVar

from wgl import capi
from wgl.errors import AdapterError
from wgl.ops.debug import logger
from wgl.shim.signatures import signature_of

IntegerType: TypeAlias = "type[ctypes._SimpleCData[int]]"
Implementation = TypeVar("Implementation", bound=Callable[..., Any])

lock = threading.RLock()  # guards the displays, contexts and surfaces of every window system
_handles = count(0x10000, 16)


class Refusal(Exception):
    """A call that its window system answers with an error."""

    def __init__(self, code: int, reason: str) -> None:
        super().__init__(reason)
        self.code = code


Report = Callable[[Refusal | None], None]  # called with each call's error, or with None


class Function:
    def __init__(
        self, implementation: Callable[..., Any], report: Report, out_of_memory: int, after_exit: int, waits: bool
    ):
        self.result, self.parameters = signature_of(implementation)
        self.after_exit = after_exit  # the result that C callers get once Python has shut down
        self._implementation = implementation
        self._report = report
        self._out_of_memory = out_of_memory
        self._lock = nullcontext() if waits else lock

    def _call(self, *arguments: int) -> int:
        name, result, refusal = self._implementation.__name__, 0, None
        try:
            with self._lock:
                result = self._implementation(*arguments)
        except Refusal as error:
            refusal = error
            logger.warning("%s: %s", name, error)  # only a warning, since programs probe drivers this way
        except KeyboardInterrupt:
            capi.interrupt_later()
        except BaseException as error:  # no exception may cross into C
            refusal = Refusal(self._out_of_memory, str(error))
            logger.error("%s: %s", name, error, exc_info=not isinstance(error, AdapterError))
        self._report(refusal)
        return result

    @cached_property
    def callback(self) -> "ctypes._CFunctionType":
        return ctypes.CFUNCTYPE(self.result, *self.parameters)(self._call)


FUNCTIONS: dict[str, Function] = {}


def exporter(report: Report, out_of_memory: int) -> Callable[..., Callable[[Implementation], Implementation]]:
    """The decorator for one window system's functions."""

    def export(*aliases: str, after_exit: int = 0, waits: bool = False) -> Callable[[Implementation], Implementation]:
        """Export a function. `waits` says that it may wait for the GPU or the screen, so it runs without the lock."""

        def register(implementation: Implementation) -> Implementation:
            function = Function(implementation, report, out_of_memory, after_exit, waits)
            FUNCTIONS.update(dict.fromkeys((implementation.__name__, *aliases), function))
            return implementation

        return register

    return export


def new_handle() -> int:
    """Handles are never reused, so that a stale one is an error."""
    return next(_handles)


def store(address: int, value: int, c_type: IntegerType = ctypes.c_int32) -> None:
    """Write to an output that may be NULL."""
    if address:
        c_type.from_address(address).value = value


def words(address: int, c_type: IntegerType = ctypes.c_int32) -> Iterator[int]:
    """Yield a C array's elements without end. The caller stops at the terminator."""
    while address:
        yield c_type.from_address(address).value
        address += ctypes.sizeof(c_type)


def attribute_list(
    address: int, end: int, c_type: IntegerType = ctypes.c_int32, known: Container[int] | None = None
) -> dict[int, int]:
    """Read a list of names and values. Stop after a name that is not `known`, as the list may lack its terminator."""
    items = words(address, c_type)
    attributes = {}
    while (name := next(items, end)) != end:
        attributes[name] = next(items)
        if known is not None and name not in known:
            break
    return attributes
