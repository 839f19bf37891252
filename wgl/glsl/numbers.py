"""Arithmetic on GLSL's scalars. Results that GLSL leaves undefined follow Mesa, and never raise."""

import math
import struct
from array import array
from collections.abc import Iterable

from wgl.glsl.ir.tree import Number
from wgl.glsl.ir.types import Base


def single(value: float) -> float:
    """Round to the nearest 32-bit float. Overflow gives infinity."""
    return array("f", (value,))[0]


def float_bits(value: float) -> int:
    return int.from_bytes(struct.pack("<f", value), "little")


def double_words(value: float) -> tuple[int, int]:
    """Return the low and the high word of a double."""
    return struct.unpack("<2I", struct.pack("<d", value))


def wrap(base: Base, value: int) -> int:
    return value & 0xFFFFFFFF if base == "uint" else ((value + 0x80000000) & 0xFFFFFFFF) - 0x80000000


def fit(base: Base, values: Iterable[Number]) -> tuple[Number, ...]:
    """Convert the values to the base type, as a GLSL constructor would."""
    if base == "float":
        return tuple(array("f", values))
    if base == "double":
        return tuple(map(float, values))
    if base == "bool":
        return tuple(map(bool, values))
    return tuple([wrap(base, int(value)) if math.isfinite(value) else 0 for value in values])


def divide(a: float, b: float) -> float:
    if b:
        return a / b
    return math.nan if a == 0 or a != a else math.copysign(math.inf, a) * math.copysign(1.0, b)


def quotient(a: int, b: int) -> int:
    """Divide, rounding towards zero. Division by zero gives 0."""
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1) if b else 0


def remainder(a: int, b: int) -> int:
    return a - b * quotient(a, b) if b else 0
