"""A list's vertices, which stay on the GPU, in buffers and a vertex array of the list's own."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gl.entry import outside_primitive
from wgl.gl.lists.playback import Command
from wgl.ops import buffers, rendering
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import VertexArray

Key = tuple[int, int]  # identifies an array, as in VertexArray

_PLAIN_MODES = {1: GL_POINTS, 2: GL_LINES, 3: GL_TRIANGLES}
_RESTART = np.array([0xFFFFFFFF])


class Column(NamedTuple):
    """One attribute of all the vertices."""

    format: ArrayPointer
    rows: np.ndarray  # a row for each vertex


class Piece(NamedTuple):
    """The mode and the indices of one glBegin block or one draw call."""

    mode: int
    indices: np.ndarray


class Draw(NamedTuple):
    mode: int
    length: int
    offset: int


def _with_restarts(pieces: Sequence[Piece]) -> list[Piece]:
    """Join neighbouring pieces that have the same mode, with a primitive restart between them."""
    joined = []
    for mode, (first, *others) in groupby(pieces, key=lambda piece: piece.mode):
        parts = [first.indices]
        for piece in others:
            parts += [_RESTART, piece.indices]
        joined.append(Piece(mode, np.concatenate(parts)))
    return joined


def _as_plain(pieces: Sequence[Piece]) -> list[Piece]:
    """Decompose the pieces into points, lines and triangles, in order, so that strips and fans can share a draw."""
    from wgl.ops.vertices.primitives import VERTICES_PER_PRIMITIVE, assemble

    if any(piece.mode == GL_PATCHES for piece in pieces):
        return _with_restarts(pieces)
    return [
        Piece(_PLAIN_MODES[size], np.concatenate([each[assemble(mode, len(each))[:, :size]] for mode, each in run]))
        for size, run in groupby(pieces, key=lambda piece: VERTICES_PER_PRIMITIVE[piece.mode])
    ]


def _shows_modes(state: State) -> bool:
    """Whether strips, loops and polygons would give another result than the lines and triangles they consist of."""
    values = state.values
    return (
        state.program is not None
        or state.program_pipeline is not None
        or state.render_mode != GL_RENDER
        or values[GL_POLYGON_MODE] != (GL_FILL, GL_FILL)
        or values[GL_PROVOKING_VERTEX] != GL_LAST_VERTEX_CONVENTION
        or GL_LINE_STIPPLE in state.enabled
        or GL_POLYGON_SMOOTH in state.enabled
    )


def _buffer(driver: Driver, array: np.ndarray) -> BufferObject:
    buffer, data = BufferObject(0), array.reshape(-1).view(np.uint8)
    buffers.define(driver, buffer, len(data), None, GL_STATIC_DRAW)
    if buffer.store:
        buffer.store.write_derived(driver.gpu, 0, data.data)
    return buffer


def _interleaved(driver: Driver, columns: dict[Key, Column]) -> dict[Key, ArrayPointer]:
    parts = [np.ascontiguousarray(column.rows).view(np.uint8) for column in columns.values()]
    *offsets, step = np.cumsum([0, *(part.shape[1] + -part.shape[1] % 4 for part in parts)]).tolist()
    rows = np.zeros((len(parts[0]), step), np.uint8)
    for part, offset in zip(parts, offsets, strict=True):
        rows[:, offset : offset + part.shape[1]] = part
    buffer = _buffer(driver, rows)
    return {
        key: column.format._replace(buffer=buffer, data=offset, step=step)
        for (key, column), offset in zip(columns.items(), offsets, strict=True)
    }


class Geometry:
    """A step that draws pieces with the same attributes. It is uploaded when it first runs."""

    def __init__(
        self, call: str, columns: dict[Key, Column], pieces: Sequence[Piece], afterwards: Sequence[Command] = ()
    ) -> None:
        self.call = call
        self._columns = columns
        self._pieces = pieces
        self._afterwards = afterwards  # commands that set the current attributes to the last vertex's
        self._arrays: VertexArray | None = None

    def _upload(self, driver: Driver) -> VertexArray:
        given = _with_restarts(self._pieces)
        pieces = [*given, *(_as_plain(self._pieces) if len(given) > 1 else ())]
        indices = [piece.indices.astype(np.uint32).ravel() for piece in pieces]
        offsets = np.cumsum([0, *(each.nbytes for each in indices)]).tolist()
        draws = [Draw(mode, each.size, offset) for (mode, each), offset in zip(pieces, offsets, strict=False)]
        self._as_given, self._quickest = draws[: len(given)], draws[len(given) :] or draws
        arrays = VertexArray.internal(_interleaved(driver, self._columns))
        arrays.element_buffer = _buffer(driver, np.concatenate(indices))
        self._arrays, self._columns, self._pieces = arrays, {}, ()
        return arrays

    def run(self, driver: Driver) -> None:
        outside_primitive(driver)
        arrays = self._arrays or self._upload(driver)
        try:
            for mode, count, offset in self._as_given if _shows_modes(driver.state) else self._quickest:
                if driver.state.render_mode == GL_RENDER:
                    rendering.draw_elements(driver, arrays, mode, count, GL_UNSIGNED_INT, offset)
                else:
                    rendering.report_elements(driver, arrays, mode, count, GL_UNSIGNED_INT, offset, 0, range(1))
        finally:
            for command in self._afterwards:
                command.run(driver)
