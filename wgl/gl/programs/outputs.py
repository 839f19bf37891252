"""Helps queries with several output pointers. A null pointer skips its result, and a failed call writes none."""

import numpy as np

from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import is_null
from wgl.validate.rules import not_negative


class Outputs:
    """Collects a query's results, so that `write` stores them only after every pointer has been checked.

    Each method checks one pointer and returns what PyOpenGL would: the caller's array, or the value if there is none.
    """

    def __init__(self) -> None:
        self._writes: list[tuple[np.ndarray, object]] = []

    def number(self, out: Array, value: int, parameter: str) -> Result:
        if out is None:
            return value
        if not is_null(out):
            self._writes.append((hostmemory.output_values(out, "i4", 1, parameter), value))
        return out

    def numbers(self, out: Array, values: list[int], dtype: str, parameter: str) -> Result:
        room = hostmemory.output_values(out, dtype, len(values), parameter)
        self._writes.append((room, values))
        return room if out is None else out

    def data(self, out: Array, data: bytes, parameter: str) -> Result:
        room = np.zeros(len(data), np.uint8) if out is None else hostmemory.output_bytes(out, len(data), parameter)
        self._writes.append((room, np.frombuffer(data, np.uint8)))
        return room if out is None else out

    def text(self, out: Array, capacity: int, length: Array, text: bytes, parameter: str) -> list[Result]:
        """Queue a string result, truncated to `capacity`. Return its length without the NUL, and the characters."""
        not_negative(bufSize=capacity)
        text = text[: max(capacity - 1, 0)]
        if out is None or not is_null(out):
            out = self.data(out, text + b"\0" if capacity else b"", parameter)
        return [self.number(length, len(text), "length"), out]

    def write(self) -> None:
        for room, values in self._writes:
            room[:] = values


def text_answer(text: bytes, capacity: int | None, length: Array, out: Array, parameter: str) -> Result:
    """Write a string result and its length. If `capacity` is None, return the text itself, as PyOpenGL does."""
    if capacity is None:
        return text
    outputs = Outputs()
    result = outputs.text(out, capacity, length, text, parameter)
    outputs.write()
    return result


def log_answer(text: bytes, capacity: int | None, length: Array, out: Array, parameter: str) -> Result:
    """Like `text_answer`, but return an empty log or source as a str instead of bytes, as PyOpenGL does."""
    return text_answer(text, capacity, length, out, parameter) or ""


def stored_length(text: bytes) -> int:
    """Return the length as GL_INFO_LOG_LENGTH reports it: including the NUL, or 0 for empty text."""
    return len(text) + 1 if text else 0
