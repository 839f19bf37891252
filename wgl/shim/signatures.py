"""Annotations that give a Python function a C signature. A null pointer is 0."""

import ctypes
from collections.abc import Callable
from typing import Annotated, get_type_hints

Int = Annotated[int, ctypes.c_int32]
UInt = Annotated[int, ctypes.c_uint32]
UInt64 = Annotated[int, ctypes.c_uint64]
Boolean = Annotated[int, ctypes.c_uint8]
Float = Annotated[float, ctypes.c_float]
Double = Annotated[float, ctypes.c_double]
Pointer = Annotated[int, ctypes.c_size_t]
XID = Annotated[int, ctypes.c_ulong]

_strings: dict[str, ctypes.Array[ctypes.c_char]] = {}


def signature_of(function: Callable[..., object]) -> tuple[type | None, list[type]]:
    """Return the ctypes types of a function's result and parameters."""
    hints = get_type_hints(function, include_extras=True)
    result = hints.pop("return")
    return None if result is type(None) else result.__metadata__[0], [hint.__metadata__[0] for hint in hints.values()]


def string(text: str) -> int:
    """Return the address of a C string that is never freed."""
    return ctypes.addressof(_strings.setdefault(text, ctypes.create_string_buffer(text.encode())))
