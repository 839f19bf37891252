"""GLU's errors and strings, and the GL functions that it calls."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from wgl import capi
from wgl.enums import *
from wgl.ops.debug import logger
from wgl.shim.signatures import Pointer, UInt, string

GLU_VERSION, GLU_EXTENSIONS = 100800, 100801
GLU_INVALID_ENUM, GLU_INVALID_VALUE = 100900, 100901

_ERRORS = {
    GL_NO_ERROR: "no error",
    **dict.fromkeys((GL_INVALID_ENUM, GLU_INVALID_ENUM), "invalid enumerant"),
    **dict.fromkeys((GL_INVALID_VALUE, GLU_INVALID_VALUE), "invalid value"),
    GL_INVALID_OPERATION: "invalid operation",
    GL_STACK_OVERFLOW: "stack overflow",
    GL_STACK_UNDERFLOW: "stack underflow",
    GL_OUT_OF_MEMORY: "out of memory",
    GL_TABLE_TOO_LARGE: "table too large",
    GL_INVALID_FRAMEBUFFER_OPERATION: "invalid framebuffer operation",
}


class _Functions:
    """The C entry points of GL. Calls through them flag their errors, as those of the system's GLU do."""

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, capi.prototype(name)(capi.get_proc_address(name)))
        return getattr(self, name)


c = _Functions()


def array_at(address: int, dtype: DTypeLike, count: int) -> np.ndarray:
    size = count * np.dtype(dtype).itemsize
    return np.frombuffer(memoryview((ctypes.c_char * size).from_address(address)), dtype)


def integer(pname: int) -> int:
    value = ctypes.c_int32()
    c.glGetIntegerv(pname, ctypes.addressof(value))
    return value.value


def refuse(code: int, call: str, reason: str) -> int:
    logger.error("%s: %s", call, reason)
    return code


def gluErrorString(error: UInt) -> Pointer:
    return string(_ERRORS[error]) if error in _ERRORS else 0


def gluGetString(name: UInt) -> Pointer:
    return {GLU_VERSION: string("1.3 wgl"), GLU_EXTENSIONS: string("")}.get(name, 0)
