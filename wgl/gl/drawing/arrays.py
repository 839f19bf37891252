"""Vertex arrays, and drawing from them."""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import drawing, primitives, vertices
from wgl.ops.driver import Driver
from wgl.validate import drawing as validate
from wgl.validate.rules import choice, not_negative

_POSITIONS = (GL_VERTEX_ARRAY, 0)
_MAX_VERTICES = 1 << 26  # of one call, whose primitives are assembled on the host


def _canvas(driver: Driver, mode: int, count: int) -> validate.Canvas | None:
    """None if there is nothing to draw. Without positions GL makes no vertices."""
    choice("mode", mode, primitives.MODES)
    not_negative(count=count)
    canvas = validate.canvas(driver.state)
    if count > _MAX_VERTICES:
        raise MemoryError(f"count {count} is more than the {_MAX_VERTICES} vertices that one call draws")
    return canvas if count and _POSITIONS in driver.state.vertex_array.enabled else None


@entry
def glDrawArrays(driver: Driver, mode: int, first: int, count: int) -> None:
    """Draw consecutive vertices of the arrays."""
    not_negative(first=first)
    if canvas := _canvas(driver, mode, count):
        drawing.draw(
            driver, canvas, vertices.from_arrays(driver, first + count), primitives.assemble(mode, count) + first
        )


@entry
def glDrawElements(driver: Driver, mode: int, count: int, type: int, indices: Array) -> None:
    """Draw the vertices that a list of indices names."""
    state = driver.state
    choice("type", type, validate.INDEX_TYPES)
    if not (canvas := _canvas(driver, mode, count)):
        return
    buffer, offset, dtype = (
        state.vertex_array.element_buffer,
        hostmemory.offset_of(indices),
        np.dtype(validate.ARRAY_DTYPES[type]),
    )
    if offset is None and buffer:
        raise invalid_operation(f"{buffer} is bound to GL_ELEMENT_ARRAY_BUFFER, so indices must be an offset into it")
    not_negative(indices=offset or 0)
    data = validate.array_bytes(indices, type, "indices") if offset is None else offset
    numbers = vertices.memory_of(driver, buffer, data, count * dtype.itemsize, "indices").view(dtype).astype(np.int64)
    restart = state.values[GL_PRIMITIVE_RESTART_INDEX] if GL_PRIMITIVE_RESTART in state.enabled else None
    if GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled:
        restart = np.iinfo(dtype).max
    if len(rows := primitives.assemble_indexed(mode, numbers, restart)):
        drawing.draw(driver, canvas, vertices.from_arrays(driver, int(rows.max()) + 1), rows)


@entry
def glDrawRangeElements(driver: Driver, mode: int, start: int, end: int, count: int, type: int, indices: Array) -> None:
    """Draw by indices that all lie from start to end."""
    if end < start:
        raise invalid_value(f"end {end} is less than start {start}")
    glDrawElements(driver, mode, count, type, indices)
