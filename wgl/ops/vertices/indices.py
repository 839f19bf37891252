"""A draw call's vertices and indices, checked against the arrays that hold them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import lasting_span
from wgl.ops.driver import Driver
from wgl.ops.sync.vertex_input import derived, memory_of
from wgl.ops.vertices import assembly, primitives
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state.context import State
from wgl.state.dirty import BUFFERS
from wgl.state.objects.buffers import BufferObject

INDEX_DTYPES: dict[int, np.dtype] = {
    GL_UNSIGNED_BYTE: np.dtype("u1"),
    GL_UNSIGNED_SHORT: np.dtype("u2"),
    GL_UNSIGNED_INT: np.dtype("u4"),
}
RESTART = 0xFFFFFFFF  # in the indices that wgl makes itself
_STREAMED_BYTES = 4096  # fewer indices than these go through the ring for each draw, and are not worth a buffer
# Ranges that overlap, as when a count changes with each frame, would be converted without end. So a buffer keeps what
# converting all of it could make, and this much more.
_SPARE_CONVERTED_BYTES = 16 << 20
_MOST_BYTES_OF_AN_INDEX = 16
_MAX_VERTICES = 1 << 26  # of one call


class Indices(NamedTuple):
    """The parts of a DrawRange that its primitives decide, and the vertices that those name."""

    data: BufferSlice | bytes | None
    index_bytes: int
    primitives: int
    vertices: range


def check_count(count: int, instances: int) -> None:
    if count > _MAX_VERTICES or count * instances > _MAX_VERTICES << 4:
        raise MemoryError(
            f"count {count}, for {instances} instances, is more than one call draws: "
            f"{_MAX_VERTICES} vertices, and {_MAX_VERTICES << 4} over all instances"
        )


def check_vertices(vertices: range) -> None:
    if vertices.start < 0 or vertices.stop > 1 << 31:
        raise invalid_operation(
            f"the draw reads vertices {vertices.start} to {vertices.stop - 1}, outside 0 to {2**31 - 1}"
        )


def restart_index(state: State, type: int) -> int | None:
    largest = (1 << 8 * INDEX_DTYPES[type].itemsize) - 1
    if GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled:
        return largest
    index: int = state.values[GL_PRIMITIVE_RESTART_INDEX]
    return index if GL_PRIMITIVE_RESTART in state.enabled and index <= largest else None


def _kept(recorder: Recorder, data: bytes) -> BufferSlice | bytes:
    return data if len(data) < _STREAMED_BYTES else lasting_span(recorder, data)


@lru_cache(maxsize=256)
def _few_in_order(mode: int, count: int, style: IndexTranslationKey) -> Indices:
    if style.whole:
        return of_numbers(np.arange(count, dtype=np.uint32), mode, None, style)
    rows = primitives.assemble(mode, count, style.first_provokes)
    return Indices(primitives.as_bytes(rows, style), 4, len(rows), range(int(rows[:, :3].max(initial=0)) + 1))


def in_order(recorder: Recorder, mode: int, count: int, style: IndexTranslationKey) -> Indices:
    """Of glDrawArrays, counted from its first vertex."""
    if style.takes_as_given(mode):
        return Indices(None, 0, count // 3, range(count // 3 * 3))
    if assembly.is_list(mode, style):
        return Indices(None, 0, count // style.whole, range(count - count % style.whole))
    indices = (_few_in_order if count <= 256 else _few_in_order.__wrapped__)(mode, count, style)
    assert isinstance(indices.data, bytes)
    return indices._replace(data=_kept(recorder, indices.data))


def of_numbers(numbers: np.ndarray, mode: int, restart: int | None, style: IndexTranslationKey) -> Indices:
    if style.takes_as_given(mode) and (restart is None or not (numbers == restart).any()):
        used = numbers[: len(numbers) // 3 * 3]
        used = used.astype(np.uint16) if used.itemsize == 1 else used
        data, index_bytes, count = used.tobytes(), used.itemsize, len(used) // 3
    elif style.whole:
        used = assembly.whole_primitives(mode, numbers, restart, style)
        data, index_bytes, count = used.tobytes(), 4, len(used)
    else:
        rows = primitives.assemble_indexed(mode, numbers, restart, style.first_provokes)
        data, index_bytes, count, used = (
            primitives.as_bytes(rows, style),
            4,
            len(rows),
            rows[:, : primitives.VERTICES_PER_PRIMITIVE[mode]],
        )
    return Indices(data, index_bytes, count, range(int(used.min()), int(used.max()) + 1) if count else range(0))


def numbers_of(
    driver: Driver, buffer: BufferObject | None, data: np.ndarray | int, count: int, type: int
) -> np.ndarray:
    dtype = INDEX_DTYPES[type]
    return memory_of(driver, buffer, data, count * dtype.itemsize, "indices").view(dtype)


def from_elements(
    driver: Driver,
    buffer: BufferObject | None,
    data: np.ndarray | int,
    mode: int,
    count: int,
    type: int,
    style: IndexTranslationKey,
) -> Indices:
    restart = restart_index(driver.state, type)
    if buffer is None:
        return of_numbers(numbers_of(driver, None, data, count, type), mode, restart, style)
    if not isinstance(data, int):
        raise invalid_operation(f"{buffer} is bound to GL_ELEMENT_ARRAY_BUFFER, so indices must be an offset into it")
    offset = data

    def examine() -> Indices:
        numbers = numbers_of(driver, buffer, offset, count, type)
        indices = of_numbers(numbers, mode, restart, style)
        assert isinstance(indices.data, bytes) and buffer.store
        is_unchanged = (
            indices.index_bytes == numbers.itemsize and indices.data == numbers[: indices.primitives * 3].tobytes()
        )
        if is_unchanged and not offset % numbers.itemsize and not style.is_pulled:
            return indices._replace(data=BufferSlice(buffer.store, offset))
        room = _SPARE_CONVERTED_BYTES + _MOST_BYTES_OF_AN_INDEX * buffer.size // numbers.itemsize
        if buffer.converted_index_bytes > room:
            buffer.note_change(buffer.host_copy)
            driver.changed |= BUFFERS
        buffer.converted_index_bytes += len(indices.data)
        return indices._replace(data=_kept(driver.gpu, indices.data))

    return derived(buffer, (offset, mode, count, type, restart, style), examine)
