"""Text in a program's own memory: Python's strings, C's, and arrays of either."""

import ctypes
import mmap

import numpy as np

from wgl.errors import ArgumentTypeError, invalid_operation
from wgl.host import hostmemory
from wgl.host.kinds import Array

_POINTER = np.dtype(np.uintp).str[1:]


def _c_string(address: int, parameter: str) -> bytes:
    """A page at a time, so that a string without an end is an error and not a crash."""
    pieces: list[bytes] = []
    while True:
        count = mmap.PAGESIZE - address % mmap.PAGESIZE
        piece, end, _ = hostmemory.bytes_at(address, count if address else 1, parameter).tobytes().partition(b"\0")
        pieces.append(piece)
        if end:
            return b"".join(pieces)
        address += count


def read_text(text: object, parameter: str, length: int = -1) -> bytes:
    """Up to `length` bytes, if that is not negative, and never past a NUL."""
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
    elif isinstance(text, list | tuple | int | float) or (array := hostmemory.as_array(text, parameter)).itemsize != 1:
        raise ArgumentTypeError(parameter, text, f"must be text, not {type(text).__name__}")
    else:
        data = array.tobytes()
    return (data if length < 0 else data[:length]).partition(b"\0")[0]


def read_name(name: object, parameter: str = "name") -> str:
    return read_text(name, parameter).decode("latin-1")


def texts_in(texts: object, count: int | None, parameter: str) -> list[object]:
    """The first `count` strings of a `char **`, or of a list, each for `read_text`. One string counts as a list."""
    items: list[object]
    if isinstance(texts, str | bytes):
        items = [texts]
    elif isinstance(texts, list | tuple):
        items = list(texts)
    elif (address := hostmemory.address_of(texts)) is not None and count is not None:
        pointers = hostmemory.read_values(ctypes.c_void_p(address), _POINTER, count, parameter)
        items = [ctypes.c_void_p(pointer) for pointer in pointers]
    else:
        items = [ctypes.c_void_p(pointer) for pointer in _pointers_in(texts, parameter)]
    if count is not None and len(items) < count:
        raise invalid_operation(f"{parameter} holds {len(items)} strings, and {count} are needed")
    return items[:count]


def _pointers_in(texts: object, parameter: str) -> list[int]:
    held = getattr(texts, "_obj", texts)  # of ctypes.byref
    kind = held._type_ if isinstance(held, ctypes.Array) else type(held)
    if not isinstance(held, ctypes.Array) and held is texts and kind is not ctypes.c_char_p:
        kind = type(None)  # a bare pointer says nothing of how many strings it leads to
    if not issubclass(kind, ctypes.c_char_p | ctypes.c_void_p | ctypes._Pointer):
        raise ArgumentTypeError(parameter, texts, f"must be text or a list of texts, not {type(texts).__name__}")
    return np.frombuffer(bytes(held), _POINTER).tolist()  # type: ignore[call-overload]


def is_null(pointer: Array) -> bool:
    return hostmemory.address_of(pointer) == 0


def text_room(out: Array, capacity: int, text: bytes, parameter: str) -> tuple[np.ndarray, np.ndarray]:
    """Where a text goes, and as much of it as fits in `capacity` bytes with its NUL. Nothing is written yet."""
    data = np.frombuffer((text[: capacity - 1] + b"\0") if capacity else b"", np.uint8)
    return hostmemory.output_values(out, "u1", len(data), parameter), data
