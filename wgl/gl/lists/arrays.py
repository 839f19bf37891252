"""Copying what a call takes from vertex arrays into a list (section 10.4)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.gl.entry import ENTRIES, Entry, outside_primitive
from wgl.gl.lists.geometry import Column, Geometry, Key, Piece
from wgl.gl.lists.merging import POSITION, SETTERS
from wgl.gl.lists.playback import Command
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.legacy import elements
from wgl.state.context import State
from wgl.state.legacy.lists import Step
from wgl.state.objects.buffers import GENERIC, ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import ARRAY_DTYPES, element_bytes
from wgl.validate.arrays import array_bytes
from wgl.validate.buffers import unmapped
from wgl.validate.drawing import INDEX_TYPES
from wgl.validate.rules import choice, not_negative

_MODES = range(GL_PATCHES + 1)
_POSITIONS = ((GENERIC, 0), POSITION)  # the first enabled array of these supplies the positions
_MAX_VERTICES = 1 << 26  # of one call


def _command(call: str, *arguments: object) -> Command:
    return Command(ENTRIES[call], ENTRIES[call].implementation, arguments)


def _setting(key: Key, pointer: ArrayPointer, values: list[float]) -> Command:
    array, index = key
    if pointer.is_long:
        return _command("glVertexAttribL4d", index, *values)
    if array == GENERIC:
        return _command("glVertexAttribI4i" if pointer.is_integer else "glVertexAttrib4f", index, *values)
    if array == GL_TEXTURE_COORD_ARRAY:
        return _command("glMultiTexCoord4f", GL_TEXTURE0 + index, *values)
    return _command("glIndexf" if array == GL_INDEX_ARRAY else SETTERS[key], *values)


def element(driver: Driver, index: int, begun: Step | None) -> list[Step]:
    """Compile glArrayElement into the attribute and vertex calls that it is equivalent to."""
    state, arrays = driver.state, driver.state.vertex_array
    if GL_PRIMITIVE_RESTART in state.enabled and index % 2**32 == state.values[GL_PRIMITIVE_RESTART_INDEX]:
        return [_command("glEnd"), begun] if begun else []
    not_negative(i=index)
    positions = [key for key in _POSITIONS if key in arrays.enabled]
    pointers = {key: arrays.pointer(key) for key in [*arrays.enabled.difference(positions), *positions[:1]]}
    return [
        _setting(key, pointer, elements.element(driver, pointer, 0 if pointer.divisor else index))
        for key, pointer in pointers.items()
    ]


def _memory(driver: Driver, buffer: BufferObject | None, data: np.ndarray | int, nbytes: int, what: str) -> np.ndarray:
    if not isinstance(data, int):
        memory = data
    elif buffer:
        unmapped(buffer)
        memory = buffers.view(driver, buffer, data, max(min(nbytes, buffer.size - data), 0))
    else:
        memory = hostmemory.bytes_at(data, nbytes, what)
    if len(memory) < nbytes:
        raise invalid_operation(f"{what} has {len(memory)} bytes, and the draw reads {nbytes}")
    return memory[:nbytes]


def _column(driver: Driver, key: Key, pointer: ArrayPointer, numbers: np.ndarray) -> Column:
    numbers = np.zeros_like(numbers) if pointer.divisor else numbers
    last, nbytes = int(numbers[-1]), element_bytes(pointer.size, pointer.type)
    what = f"attribute {key[1]}" if key[0] == GENERIC else enum_name(key[0])
    memory = _memory(driver, pointer.buffer, pointer.data, last * pointer.step + nbytes, what)
    rows = as_strided(memory, (last + 1, nbytes), (pointer.step, 1))[numbers]
    return Column(pointer._replace(buffer=None, data=0, divisor=0), rows)


def _restart_index(state: State, type: int) -> int | None:
    if GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled:
        return int(np.iinfo(ARRAY_DTYPES[type]).max)
    return state.values[GL_PRIMITIVE_RESTART_INDEX] if GL_PRIMITIVE_RESTART in state.enabled else None


def _indexed(driver: Driver, count: int, type: int, indices: Array, base: int) -> list[np.ndarray]:
    """Return a draw's vertex indices, split into runs at each primitive restart."""
    buffer, offset = driver.state.vertex_array.element_buffer, hostmemory.offset_of(indices)
    if offset is None and buffer:
        raise invalid_operation(f"{buffer} is bound to GL_ELEMENT_ARRAY_BUFFER, so indices must be an offset into it")
    not_negative(indices=offset or 0)
    dtype = np.dtype(ARRAY_DTYPES[type])
    data = array_bytes(indices, type, "indices") if offset is None else offset
    numbers = _memory(driver, buffer, data, count * dtype.itemsize, "indices").view(dtype).astype(np.int64)
    cuts = np.flatnonzero(numbers == _restart_index(driver.state, type)).tolist()
    return [numbers[start + 1 : end] + base for start, end in zip([-1, *cuts], [*cuts, count], strict=True)]


def _vertex_numbers(driver: Driver, call: str, given: dict[str, Any]) -> list[np.ndarray]:
    draws = given.get("drawcount", 1)
    not_negative(drawcount=draws)

    def each(parameter: str) -> list[Any]:
        value = given.get(parameter)
        if parameter not in given or "Multi" not in call:
            return [given.get(parameter, 0)] * draws
        if parameter == "indices" and isinstance(value, list | tuple) and len(value) >= draws:
            return list(value[:draws])
        return hostmemory.read_values(value, "u8" if parameter == "indices" else "i4", draws, parameter)

    counts = each("count")
    not_negative(count=min(counts, default=0))
    if sum(counts) > _MAX_VERTICES:
        raise MemoryError(f"count {sum(counts)} is more than the {_MAX_VERTICES} vertices that a list takes at once")
    if "first" in given:
        not_negative(first=min(each("first"), default=0))
        return [np.arange(first, first + count) for first, count in zip(each("first"), counts, strict=True)]
    choice("type", given["type"], INDEX_TYPES)
    if given.get("end", 0) < given.get("start", 0):
        raise invalid_value(f"end {given['end']} is less than start {given['start']}")
    parts = zip(counts, each("indices"), each("basevertex"), strict=True)
    return [run for count, indices, base in parts for run in _indexed(driver, count, given["type"], indices, base)]


def draw(driver: Driver, entry: Entry, arguments: Sequence[Any]) -> list[Step]:
    """Compile a draw call, with a copy of only the vertices that it uses."""
    given, arrays = dict(zip(entry.names, arguments, strict=False)), driver.state.vertex_array
    choice("mode", given["mode"], _MODES)
    runs = [run for run in _vertex_numbers(driver, entry.name, given) if len(run)]
    if not runs or arrays.enabled.isdisjoint(_POSITIONS):
        return [Command(entry, outside_primitive, ())]
    used, renumbered = np.unique(np.concatenate(runs), return_inverse=True)
    if used[0] < 0:
        raise invalid_operation(f"basevertex makes the index {used[0]}, which is negative")
    columns = {key: _column(driver, key, arrays.pointer(key), used) for key in arrays.enabled}
    parts = np.split(renumbered, np.cumsum([len(run) for run in runs[:-1]], dtype=int))
    return [Geometry(entry.name, columns, [Piece(given["mode"], part) for part in parts])]
