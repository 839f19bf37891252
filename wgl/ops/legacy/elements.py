"""Single vertices on the host: packed attributes, and one element of an array."""

import math

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.host import hostmemory
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.objects.buffers import ArrayPointer
from wgl.state.objects.vertex_arrays import ARRAY_DTYPES, PACKED_TYPES, element_bytes
from wgl.validate.buffers import unmapped


def _small_float(bits: int, mantissa_bits: int) -> float:
    exponent, mantissa = divmod(bits, 1 << mantissa_bits)
    fraction = mantissa / (1 << mantissa_bits)
    if exponent == 31:
        return math.nan if mantissa else math.inf
    return math.ldexp(1 + fraction, exponent - 15) if exponent else math.ldexp(fraction, -14)


def unpack(word: int, type: int, is_normalised: bool) -> list[float]:
    """The four components of a value of one of the packed types."""
    if type == GL_UNSIGNED_INT_10F_11F_11F_REV:
        return [_small_float(word & 0x7FF, 6), _small_float(word >> 11 & 0x7FF, 6), _small_float(word >> 22, 5), 1.0]
    components = []
    for shift, bits in ((0, 10), (10, 10), (20, 10), (30, 2)):
        greatest = (1 << bits) - 1
        value = word >> shift & greatest
        if type == GL_INT_2_10_10_10_REV:
            greatest >>= 1
            value -= (value > greatest) << bits
        components.append(max(value / greatest, -1.0) if is_normalised else float(value))
    return components


def _bytes_of(driver: Driver, pointer: ArrayPointer, index: int) -> np.ndarray:
    start, nbytes = index * pointer.step, element_bytes(pointer.size, pointer.type)
    if not isinstance(pointer.data, int):
        _check_end(index, start + nbytes, len(pointer.data), "its array")
        return pointer.data[start : start + nbytes]
    start += pointer.data
    if not pointer.buffer:
        return hostmemory.bytes_at(start if pointer.data else 0, nbytes, "an enabled array")
    unmapped(pointer.buffer)
    _check_end(index, start + nbytes, pointer.buffer.size, pointer.buffer)
    return buffers.view(driver, pointer.buffer, start, nbytes)


def _check_end(index: int, end: int, available: int, what: object) -> None:
    if end > available:
        raise invalid_operation(f"element {index} ends at byte {end}, and {what} has {available}")


def element(driver: Driver, pointer: ArrayPointer, index: int) -> list[float]:
    """Return one element of an array, with as many components as the array has, converted as in a draw."""
    stored = _bytes_of(driver, pointer, index).view(ARRAY_DTYPES[pointer.type])
    values: list[float] = stored.tolist()
    if pointer.type in PACKED_TYPES:
        values = unpack(int(stored[0]), pointer.type, pointer.is_normalised)[: pointer.size]
    elif pointer.type == GL_FIXED:
        values = [value / 65536 for value in values]
    elif stored.dtype.kind != "f" and not pointer.is_integer:
        greatest = int(np.iinfo(stored.dtype).max)
        values = [max(value / greatest, -1.0) if pointer.is_normalised else float(value) for value in values]
    if pointer.is_bgra:
        values[0], values[2] = values[2], values[0]
    return values
