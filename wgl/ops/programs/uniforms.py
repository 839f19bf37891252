"""The values of a program's default uniform block."""

import sys
from dataclasses import dataclass
from struct import Struct

import numpy as np

from wgl.state.objects.programs import Executable, Slot

_CODES = {"f": ("f4", "f"), "d": ("f8", "d"), "i": ("i4", "i"), "ui": ("u4", "I")}
_STORED = {"float": "f4", "double": "f8", "int": "i4", "uint": "u4", "bool": "i4", "sampler": "i4", "image": "i4"}


@dataclass(frozen=True, slots=True)
class Form:
    """The shape and the type of the values that a glUniform call gives."""

    name: str  # as in `Slot.form`
    columns: int
    rows: int
    code: str  # of the dtype, such as "f4"
    dtype: np.dtype
    nbytes: int  # of one element
    packing: Struct


def form_of(call: str) -> Form:
    name = sys.intern(call.partition("Uniform")[2].removesuffix("v"))
    shape = name.rstrip("fdiu")
    code, letter = _CODES[name.removeprefix(shape)]
    columns, rows = int(shape[6]) if shape.startswith("Matrix") else 1, int(shape[-1])
    packing = Struct(f"{columns * rows}{letter}")
    return Form(name, columns, rows, code, np.dtype(code), packing.size, packing)


def _columns(executable: Executable, slot: Slot, count: int) -> np.ndarray:
    """Return a view of some elements, with a row of components for each vector or matrix column."""
    type, first = slot.uniform.type, slot.start >> 4
    rows = executable.rows[first : first + count * slot.uniform.element_rows]
    return rows.view(_STORED[type.base]).reshape(count * (type.columns or 1), -1)[:, : type.rows or 1]


def write(executable: Executable, slot: Slot, form: Form, data: bytes, transpose: bool) -> None:
    """Store whole, tightly packed elements."""
    values = np.frombuffer(data, form.dtype)
    if slot.uniform.type.base == "bool":
        values = values != 0
    if transpose:
        values = values.reshape(-1, form.rows, form.columns).transpose(0, 2, 1)
    _columns(executable, slot, len(data) // form.nbytes)[...] = values.reshape(-1, form.rows)


def read(executable: Executable, slot: Slot) -> list[float]:
    """Return the components of one element."""
    return _columns(executable, slot, 1).ravel().tolist()
