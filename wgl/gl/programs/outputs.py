"""Queries with several results. A null pointer skips its result, and a call that fails writes none of them."""

import numpy as np

from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import is_null
from wgl.validate.rules import not_negative


class Outputs:
    """Each method checks one pointer. It returns what PyOpenGL would: the caller's array, or a value in its place."""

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
        """Gives the length, without the NUL, and the characters."""
        not_negative(bufSize=capacity)
        text = text[: max(capacity - 1, 0)]
        if out is None or not is_null(out):
            out = self.data(out, text + b"\0" if capacity else b"", parameter)
        return [self.number(length, len(text), "length"), out]

    def write(self) -> None:
        for room, values in self._writes:
            room[:] = values


def text_answer(text: bytes, capacity: int | None, length: Array, out: Array, parameter: str) -> Result:
    """Without a capacity, the text itself."""
    if capacity is None:
        return text
    outputs = Outputs()
    result = outputs.text(out, capacity, length, text, parameter)
    outputs.write()
    return result


def log_answer(text: bytes, capacity: int | None, length: Array, out: Array, parameter: str) -> Result:
    """PyOpenGL gives an empty log or source as a str, and any other as bytes."""
    return text_answer(text, capacity, length, out, parameter) or ""


def stored_length(text: bytes) -> int:
    """As GL_INFO_LOG_LENGTH counts: with the NUL, unless there is nothing."""
    return len(text) + 1 if text else 0
