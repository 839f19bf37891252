"""Converts a call's numeric arguments to the values that their C types can hold."""

import ctypes
import operator
import struct
from collections.abc import Callable
from functools import partial
from typing import Any

from wgl.enums import GL_INVALID_ENUM, GL_INVALID_VALUE
from wgl.errors import ArgumentTypeError, GLError

Converter = Callable[[object], float]

DTYPES = {
    "GLboolean": "u1",
    "GLbyte": "i1",
    "GLubyte": "u1",
    "GLshort": "i2",
    "GLushort": "u2",
    "GLint": "i4",
    "GLsizei": "i4",
    "GLuint": "u4",
    "GLenum": "u4",
    "GLbitfield": "u4",
    "GLint64": "i8",
    "GLintptr": "i8",
    "GLsizeiptr": "i8",
    "GLuint64": "u8",
    "GLfloat": "f4",
    "GLdouble": "f8",
}
# What struct.pack raises for a number that is out of range or of the wrong type. The converters below then take over.
NOT_PLAIN = (struct.error, TypeError, ValueError, OverflowError)


def integer_range(dtype: str) -> tuple[int, int]:
    bits = 8 * int(dtype[1])
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if dtype[0] == "i" else (0, (1 << bits) - 1)


def _plain(value: object) -> Any:
    return value.value if isinstance(value, ctypes._SimpleCData) else value


def _whole(parameter: str, value: object) -> int:
    number = _plain(value)
    try:
        return int(operator.index(number))
    except TypeError:
        is_float = hasattr(number, "is_integer")
        if is_float and number.is_integer():
            return int(number)
        problem = f"must be an integer, not {number if is_float else type(value).__name__}"
        raise ArgumentTypeError(parameter, value, problem) from None


def _integer(c_type: str, low: int, high: int, parameter: str, value: object) -> int:
    number = value if type(value) is int else _whole(parameter, value)
    if low <= number <= high:
        return number
    if parameter == "mask" and not low and -high <= number < 0:
        return number & high  # ~0 is how C programs spell all bits
    code = GL_INVALID_ENUM if c_type == "GLenum" else GL_INVALID_VALUE
    raise GLError(code, f"{parameter} {number} is outside {low} to {high}, the range of a {c_type}")


def _double(parameter: str, value: object) -> float:
    try:
        return value if type(value) is float else ctypes.c_double(_plain(value)).value
    except (TypeError, OverflowError, ValueError):
        raise TypeError(f"{parameter} must be a number, not {type(value).__name__}") from None


def _float(parameter: str, value: object) -> float:
    return ctypes.c_float(_double(parameter, value)).value


def _boolean(parameter: str, value: object) -> bool:
    return _double(parameter, value) != 0


_NON_INTEGERS = {"GLdouble": _double, "GLfloat": _float, "GLboolean": _boolean}


def converter(c_type: str, parameter: str) -> Converter | None:
    """Return the converter for a C type, or None for a pointer, which the call's implementation interprets."""
    if c_type in _NON_INTEGERS:
        return partial(_NON_INTEGERS[c_type], parameter)
    return partial(_integer, c_type, *integer_range(DTYPES[c_type]), parameter) if c_type in DTYPES else None


def as_integer(value: object, parameter: str, c_type: str = "GLint") -> int:
    """Convert an argument that `@entry(loose=...)` has left unconverted."""
    return _integer(c_type, *integer_range(DTYPES[c_type]), parameter, value)
