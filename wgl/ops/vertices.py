"""Fetching vertex attributes, from arrays or from the current values."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.host import hostmemory
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.buffers import ArrayPointer, BufferObject
from wgl.state.context import State
from wgl.state.units import FIXED_FUNCTION_UNITS
from wgl.validate.buffers import unmapped
from wgl.validate.drawing import ARRAY_DTYPES

POSITION, COLOR, NORMAL, COORDINATES = range(4)  # then one more for each further unit
ARRAY_KEYS = (
    (GL_VERTEX_ARRAY, 0),
    (GL_COLOR_ARRAY, 0),
    (GL_NORMAL_ARRAY, 0),
    *((GL_TEXTURE_COORD_ARRAY, unit) for unit in range(FIXED_FUNCTION_UNITS)),
)

# Gives an attribute of some vertices, four floats each, or one value for them all.
Attribute = Callable[[np.ndarray], Any]


def current_values(state: State, position: tuple[float, ...]) -> tuple[Any, ...]:
    values = state.values
    coordinates = values[GL_CURRENT_TEXTURE_COORDS][:FIXED_FUNCTION_UNITS]
    return (position, values[GL_CURRENT_COLOR], (*values[GL_CURRENT_NORMAL], 0.0), *coordinates)


def from_rows(rows: list[tuple[Any, ...]]) -> list[Attribute]:
    def attribute(index: int) -> Attribute:
        return lambda numbers: np.array([row[index] for row in rows], np.float32)[numbers]

    return [attribute(index) for index in range(len(ARRAY_KEYS))]


def memory_of(
    driver: Driver, buffer: BufferObject | None, data: np.ndarray | int, needed: int, what: str
) -> np.ndarray:
    if buffer:
        unmapped(buffer)
    elif isinstance(data, int):
        return hostmemory.bytes_at(data, needed, what)
    if (available := max(buffer.size - int(data), 0) if buffer else np.size(data)) < needed:
        raise invalid_operation(f"{what} has {available} bytes, and the draw reads {needed}")
    return (buffers.host_copy(driver, buffer)[int(data) :] if buffer else np.asarray(data))[:needed]


def normalised(values: np.ndarray) -> np.ndarray:
    return values if values.dtype.kind == "f" else np.maximum(values / np.iinfo(values.dtype).max, -1)


def _from_array(driver: Driver, array: int, pointer: ArrayPointer, count: int) -> Attribute:
    dtype = np.dtype(ARRAY_DTYPES[pointer.type])
    element = pointer.size * dtype.itemsize
    stride = pointer.stride or element
    memory = memory_of(driver, pointer.buffer, pointer.data, (count - 1) * stride + element, enum_name(array))
    values = as_strided(memory, (count, element), (stride, 1)).view(dtype)

    def attribute(numbers: np.ndarray) -> np.ndarray:
        result = np.tile(np.array([0, 0, 0, 1], np.float32), (*numbers.shape, 1))
        result[..., : pointer.size] = (
            normalised(values[numbers]) if array in (GL_COLOR_ARRAY, GL_NORMAL_ARRAY) else values[numbers]
        )
        return result

    return attribute


def from_arrays(driver: Driver, count: int) -> list[Attribute]:
    """Attributes of the vertices below `count`. Raises if an enabled array is too short."""
    arrays = driver.state.vertex_array

    def attribute(key: tuple[int, int], current: Any) -> Attribute:
        if key not in arrays.enabled:
            return lambda _: current
        return _from_array(driver, key[0], arrays.pointers.get(key, ArrayPointer(4, GL_FLOAT)), count)

    return [attribute(key, value) for key, value in zip(ARRAY_KEYS, current_values(driver.state, ()), strict=True)]
