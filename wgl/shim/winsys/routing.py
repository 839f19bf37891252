"""Resolving each name that the loadable library exports to the address of its implementation."""

import ctypes
from collections.abc import Callable
from functools import cache

from wgl import capi
from wgl.errors import invalid_operation
from wgl.gl.entry import flag
from wgl.ops.debug import logger
from wgl.ops.driver import current as current_driver
from wgl.shim.winsys import current
from wgl.shim.winsys.exports import FUNCTIONS


def _after_flush() -> None:
    if context := current.context():
        context.flushed()


def _after_finish() -> None:
    if context := current.context():
        context.finished()


def _after_viewport(x: int, y: int, width: int, height: int) -> None:
    """Follow a resize now, as the program is about to draw a frame of the new size. The swap would be too late."""
    context = current.context()
    if context and context.draw and (width, height) != context.draw.drawable.size:
        context.draw.notice_viewport((width, height))
        context.follow_size()


_FOLLOW_UPS: dict[str, Callable[..., None]] = {
    "glFlush": _after_flush,
    "glFinish": _after_finish,
    "glViewport": _after_viewport,
}


def _missing(name: str) -> "ctypes._CFunctionType":
    """A stub that flags an error. C callers clean up their own arguments, so it can stand for any signature."""

    def call() -> int:
        error = invalid_operation("wgl does not implement this call")
        error.call = name
        if driver := current_driver.driver:
            flag(driver, error)
        else:
            logger.error("%s", error)
        return 0

    return ctypes.CFUNCTYPE(ctypes.c_size_t)(call)


@cache
def _callback(name: str) -> "ctypes._CFunctionType":
    if name in FUNCTIONS:
        return FUNCTIONS[name].callback
    return _missing(name)


@cache
def address_of(name: str) -> int:
    if name in _FOLLOW_UPS:
        return capi.wrap(name, _FOLLOW_UPS[name])
    if address := capi.get_proc_address(name):
        return address
    return ctypes.cast(_callback(name), ctypes.c_void_p).value or 0
