"""A list's vertices, which stay on the GPU, in buffers and a vertex array of the list's own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gl.entry import ENTRIES, outside_primitive
from wgl.gl.lists.playback import Command
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.arrays import VertexArray
from wgl.state.buffers import ArrayPointer, BufferObject
from wgl.state.changes import ARRAYS

Key = tuple[int, int]  # of an array, as in VertexArray

_RESTARTS = frozenset({GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_FIXED_INDEX})
_INDEX_BYTES = 4


class Column(NamedTuple):
    """One attribute of all the vertices."""

    format: ArrayPointer
    rows: np.ndarray  # a row for each vertex


class Piece(NamedTuple):
    """What one glBegin or one draw call gave."""

    mode: int
    indices: np.ndarray


class Draw(NamedTuple):
    mode: int
    first: int
    length: int


def _buffer(driver: Driver, parts: Sequence[np.ndarray]) -> BufferObject:
    buffer, data = BufferObject(0), np.concatenate([part.reshape(-1).view(np.uint8) for part in parts])
    buffers.define(driver, buffer, len(data), data, GL_STATIC_DRAW)
    return buffer


def _draws(pieces: Sequence[Piece], first: int) -> list[Draw]:
    draws = []
    for mode, indices in pieces:
        draws.append(Draw(mode, first, len(indices)))
        first += len(indices)
    return draws


class Geometry:
    """A step that draws pieces with the same attributes. It is uploaded when it first runs."""

    def __init__(
        self, call: str, columns: dict[Key, Column], pieces: Sequence[Piece], afterwards: Sequence[Command] = ()
    ) -> None:
        self.call = call
        self._columns = columns
        self._afterwards = afterwards  # they leave the current attributes as the last vertex had them
        self._indices = [piece.indices.astype(np.uint32) for piece in pieces]
        self._separate = _draws(pieces, 0)
        self._arrays: VertexArray | None = None

    def _upload(self, driver: Driver) -> VertexArray:
        arrays = VertexArray(0, enabled=set(self._columns), element_buffer=_buffer(driver, self._indices))
        for key, (format, rows) in self._columns.items():
            arrays.pointers[key] = format._replace(buffer=_buffer(driver, [rows]), data=0, step=rows[0].nbytes)
        self._arrays, self._columns, self._indices = arrays, {}, []
        return arrays

    def run(self, driver: Driver) -> None:
        outside_primitive(driver)
        state, draw_elements = driver.state, ENTRIES["glDrawElements"].action
        own, restarts = state.vertex_array, state.enabled & _RESTARTS
        state.vertex_array = self._arrays or self._upload(driver)
        state.enabled -= restarts
        driver.changed |= ARRAYS
        try:
            for mode, first, length in self._separate:
                draw_elements(driver, mode, length, GL_UNSIGNED_INT, first * _INDEX_BYTES)
        finally:
            state.vertex_array = own
            state.enabled |= restarts
            driver.changed |= ARRAYS
            for command in self._afterwards:
                command.run(driver)
