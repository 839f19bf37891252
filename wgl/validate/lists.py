"""Decodes the array argument of glCallLists."""

import numpy as np

from wgl.enums import *
from wgl.errors import ArgumentTypeError
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice, not_negative

_DTYPES = {
    GL_BYTE: "i1",
    GL_UNSIGNED_BYTE: "u1",
    GL_SHORT: "i2",
    GL_UNSIGNED_SHORT: "u2",
    GL_INT: "i4",
    GL_UNSIGNED_INT: "u4",
    GL_FLOAT: "f4",
}
_BYTES = {GL_2_BYTES: 2, GL_3_BYTES: 3, GL_4_BYTES: 4}  # big-endian


def _short_form(lists: Array) -> list[int]:
    if isinstance(lists, str):
        return [ord(character) for character in lists]
    dtype = "u1" if isinstance(lists, bytes | bytearray) else "u4"
    return hostmemory.read_values(lists, dtype, hostmemory.count_values(lists, dtype, "lists"), "lists")


def list_offsets(n: Array, type: int | None, lists: Array) -> list[int]:
    """Return the list offsets from the arguments `(n, type, lists)`, or from PyOpenGL's short form `(lists)`."""
    if type is None:
        return _short_form(n)
    if not isinstance(n, int | np.integer):
        raise ArgumentTypeError("n", n, f"must be an integer, not {n.__class__.__name__}")
    choice("type", type, _DTYPES.keys() | _BYTES.keys())
    not_negative(n=(count := int(n)))
    if isinstance(lists, str):
        lists = lists.encode("latin-1", "replace")
    if width := _BYTES.get(type):
        lists = lists.tobytes() if isinstance(lists, np.ndarray) else lists
        data = bytes(hostmemory.read_values(lists, "u1", count * width, "lists"))
        return [int.from_bytes(data[start : start + width]) for start in range(0, len(data), width)]
    values = hostmemory.read_values(lists, _DTYPES[type], count, "lists")
    return [to_integer(float(np.trunc(value))) for value in values] if type == GL_FLOAT else values
