"""Reads text from a program's memory: Python strings, C strings, and arrays of either."""

import ctypes
import mmap
from typing import Any

import numpy as np

from wgl.errors import ArgumentTypeError, invalid_operation
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.host.pointers import raw_memory

_POINTER_BYTES = ctypes.sizeof(ctypes.c_void_p)


def _c_string(address: int, parameter: str) -> bytes:
    """Read a C string one page at a time, so that a missing terminator raises an error instead of crashing."""
    pieces: list[bytes] = []
    while True:
        count = mmap.PAGESIZE - address % mmap.PAGESIZE
        piece, end, _ = hostmemory.bytes_at(address, count if address else 1, parameter).tobytes().partition(b"\0")
        pieces.append(piece)
        if end:
            return b"".join(pieces)
        address += count


def read_text(text: Array, parameter: str, length: int = -1) -> bytes:
    """Return the text up to its first NUL, and at most `length` bytes of it if `length` is not negative."""
    if isinstance(text, ctypes.c_char_p):
        text = ctypes.cast(text, ctypes.c_void_p)
    if isinstance(text, str):
        data = text.encode(errors="replace")
    elif isinstance(text, bytes):
        data = text
    elif (address := hostmemory.address_of(text)) is not None:
        data = (
            _c_string(address, parameter) if length < 0 else hostmemory.bytes_at(address, length, parameter).tobytes()
        )
    elif isinstance(text, list | tuple | float) or (array := hostmemory.as_array(text, parameter)).itemsize != 1:
        raise ArgumentTypeError(parameter, text, f"must be text, not {type(text).__name__}")
    else:
        data = array.tobytes()
    return (data if length < 0 else data[:length]).partition(b"\0")[0]


def read_name(name: Array, parameter: str = "name") -> str:
    return read_text(name, parameter).decode("latin-1")


def texts_in(texts: Array, count: int | None, parameter: str) -> list[Array]:
    """Return the first `count` strings of a `char **` or a list, for `read_text`. A lone string is a list of one."""
    items: list[Any]
    if isinstance(texts, str | bytes):
        items = [texts]
    elif isinstance(texts, list | tuple):
        items = list(texts)
    else:
        items = [ctypes.c_void_p(pointer) for pointer in _pointers_in(texts, count, parameter)]
    if count is not None and len(items) < count:
        raise invalid_operation(f"{parameter} holds {len(items)} strings, and {count} are needed")
    return items[:count]


def _pointers_in(texts: Array, count: int | None, parameter: str) -> list[int]:
    if (memory := raw_memory(texts)) is not None:
        return memory[: len(memory) // _POINTER_BYTES * _POINTER_BYTES].view(np.uintp).tolist()
    if isinstance(texts, ctypes.c_char_p):  # ctypes passes a lone c_char_p by reference where `char **` is declared
        return [ctypes.cast(texts, ctypes.c_void_p).value or 0]
    if count is None or (address := hostmemory.address_of(texts)) is None:
        raise ArgumentTypeError(parameter, texts, f"must be text or a list of texts, not {type(texts).__name__}")
    return hostmemory.bytes_at(address, count * _POINTER_BYTES, parameter).view(np.uintp).tolist()


def is_null(pointer: Array) -> bool:
    return hostmemory.address_of(pointer) == 0
