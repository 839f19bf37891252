"""The values of a program's default uniform block."""

import sys
from dataclasses import dataclass
from struct import Struct

import numpy as np

from wgl.state.objects.programs import Executable, Slot

_CODES = {"f": ("f4", "f"), "i": ("i4", "i"), "ui": ("u4", "I")}
_STORED = {"float": "f4", "int": "i4", "uint": "u4", "bool": "i4", "sampler": "i4", "image": "i4"}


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
    shape = name.rstrip("fiu")
    code, letter = _CODES[name.removeprefix(shape)]
    columns, rows = int(shape[6]) if shape.startswith("Matrix") else 1, int(shape[-1])
    return Form(name, columns, rows, code, np.dtype(code), 4 * columns * rows, Struct(f"{columns * rows}{letter}"))


def write(executable: Executable, slot: Slot, form: Form, data: bytes, transpose: bool) -> None:
    """Store whole, tightly packed elements. Each matrix column or vector takes one 16-byte row of the block."""
    values = np.frombuffer(data, np.uint32)
    if slot.uniform.type.base == "bool":
        values = values.view(form.dtype) != 0
    if transpose:
        values = values.reshape(-1, form.rows, form.columns).transpose(0, 2, 1)
    columns, first = values.reshape(-1, form.rows), slot.start >> 4
    executable.rows[first : first + len(columns), : form.rows] = columns


def read(executable: Executable, slot: Slot) -> list[float]:
    """Return the components of one element."""
    type, first = slot.uniform.type, slot.start >> 4
    columns = executable.rows[first : first + (type.columns or 1), : type.rows or 1]
    return columns.ravel().view(_STORED[type.base]).tolist()
