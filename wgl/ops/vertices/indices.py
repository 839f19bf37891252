"""The indices of a draw, translated to what the GPU reads, with the range of vertices that they name."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gpu.core.buffer import Source
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import filled_buffer
from wgl.gpu.data_store import DataStore
from wgl.gpu.descriptors import MAX_INSTANCED_VERTICES, MAX_VERTICES
from wgl.gpu.render.commands import DRAW, DRAW_INDEXED, Command, set_index_buffer
from wgl.ops.vertices import assembly, primitives
from wgl.ops.vertices.arrays import host_bytes
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject

INDEX_DTYPES: dict[int, np.dtype] = {
    GL_UNSIGNED_BYTE: np.dtype("u1"),
    GL_UNSIGNED_SHORT: np.dtype("u2"),
    GL_UNSIGNED_INT: np.dtype("u4"),
}
RESTART = 0xFFFFFFFF  # in the indices that wgl makes itself
INDEX_BYTES = {type: dtype.itemsize for type, dtype in INDEX_DTYPES.items()}
MAX_CACHED_CLIENT_INDICES = 8192  # up to this many are cached by their bytes, which costs less than translating them
INDEX_CACHE_CAPACITY = 1 << 16  # in the units of Indices.weight

_WEIGHT_BYTES = 256
_MIN_BUFFER_BYTES = 4096  # fewer translated indices go through the ring for each draw, and are not worth a buffer
_FEW_INDICES = 48  # Python finds the range of so many sooner than NumPy does


class Indices:
    """`data` is None where the vertices are drawn in order."""

    __slots__ = (
        "bind_command",
        "data",
        "draw_command",
        "end",
        "first",
        "first_index",
        "index_bytes",
        "is_in_order",
        "is_streamed",
        "primitives",
        "store",
        "weight",
    )

    def __init__(self, data: Source | None, index_bytes: int, primitives: int, first: int, end: int) -> None:
        self.data = data
        self.index_bytes = index_bytes
        self.primitives = primitives
        self.first, self.end = first, end  # the least vertex that they name, and one more than the greatest
        self.store: DataStore | None = None  # if `data` is in the program's own element buffer
        self.weight = 1  # in a cache
        # For plain triangles whose indices are not on the host: the commands of a draw of one instance.
        self.bind_command: Command = ()
        self.draw_command: Command = ()
        self.first_index = 0
        self.is_in_order = False  # `draw_command` needs no index buffer
        self.is_streamed = False  # plain triangles whose indices are on the host, and go through the ring

    def make_ready(self, recorder: Recorder, makes_commands: bool, may_allocate: bool = True) -> "Indices":
        """Prepare indices that are going to be cached. Only plain triangles have commands."""
        data = self.data
        if data is not None and not isinstance(data, tuple):
            self.data = host = bytes(data)
            self.weight += len(host) // _WEIGHT_BYTES
            if len(host) < _MIN_BUFFER_BYTES or not may_allocate:
                self.is_streamed = makes_commands and self.primitives > 0
                return self
            buffer = recorder.allocate_with(len(host), lambda: filled_buffer(recorder.device, host, counted=True))
            self.data = data = buffer, 0
        if not (makes_commands and self.primitives):
            return self
        if data is None:
            self.draw_command, self.is_in_order = (DRAW, None, 3 * self.primitives, 1, 0, 0), True
        else:
            self.bind_command = set_index_buffer(data[0], self.index_bytes)
            self.first_index = data[1] // self.index_bytes
            self.draw_command = DRAW_INDEXED, None, 3 * self.primitives, 1, self.first_index, 0, 0
        return self

    def source(self, recorder: Recorder) -> Source | None:
        if self.store and isinstance(self.data, tuple):
            start = self.data[1]
            return self.store.source_for_draw(recorder, start, start + 3 * self.primitives * self.index_bytes)
        return self.data


def check_count(count: int, instances: int) -> None:
    if count > MAX_VERTICES or count * instances > MAX_INSTANCED_VERTICES:
        raise MemoryError(
            f"count {count}, for {instances} instances, is more than one call draws: "
            f"{MAX_VERTICES} vertices, and {MAX_INSTANCED_VERTICES} over all instances"
        )


def restart_index(state: State, type: int) -> int | None:
    largest = (1 << 8 * INDEX_BYTES[type]) - 1
    if GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled:
        return largest
    index: int = state.values[GL_PRIMITIVE_RESTART_INDEX]
    return index if GL_PRIMITIVE_RESTART in state.enabled and index <= largest else None


def in_order(mode: int, count: int, key: IndexTranslationKey) -> Indices:
    """Return the indices of glDrawArrays, counted from its first vertex."""
    if key.takes_as_given(mode):
        return Indices(None, 0, count // 3, 0, count - count % 3)
    if assembly.is_list(mode, key):
        return Indices(None, 0, count // key.whole, 0, count - count % key.whole)
    if key.whole:
        return translate(np.arange(count, dtype=np.uint32), mode, None, key)
    rows = primitives.assemble(mode, count, key.first_provokes)
    return Indices(primitives.as_bytes(rows, key), 4, len(rows), 0, int(rows[:, :3].max(initial=0)) + 1)


def _with_range(data: Source, index_bytes: int, count: int, used: np.ndarray) -> Indices:
    if not count:
        return Indices(data, index_bytes, 0, 0, 0)
    if used.size <= _FEW_INDICES:
        numbers = used.ravel().tolist()
        return Indices(data, index_bytes, count, min(numbers), max(numbers) + 1)
    return Indices(data, index_bytes, count, int(np.minimum.reduce(used, None)), int(np.maximum.reduce(used, None)) + 1)


def is_read_as_given(numbers: np.ndarray, mode: int, restart: int | None, key: IndexTranslationKey) -> bool:
    return key.takes_as_given(mode) and (restart is None or not (numbers == restart).any())


def translate(numbers: np.ndarray, mode: int, restart: int | None, key: IndexTranslationKey) -> Indices:
    """Return GL's indices as the GPU reads them."""
    if is_read_as_given(numbers, mode, restart, key):
        used = numbers[: len(numbers) - len(numbers) % 3]
        used = used.astype(np.uint16) if used.itemsize == 1 else used
        return _with_range(used.tobytes(), used.itemsize, len(used) // 3, used)
    if key.whole:
        rows = assembly.whole_primitives(mode, numbers, restart, key)
        return _with_range(rows.tobytes(), 4, len(rows), rows[:, : key.whole])
    rows = primitives.assemble_indexed(mode, numbers, restart, key.first_provokes)
    used = rows[:, : primitives.VERTICES_PER_PRIMITIVE[mode]]
    return _with_range(primitives.as_bytes(rows, key), 4, len(rows), used)


class Elements(NamedTuple):
    """The indices that glDrawElements is given."""

    buffer: BufferObject | None
    data: np.ndarray | int  # an offset into the buffer; without one, an address or the client's bytes
    length: int
    type: int
    restart: int | None

    @property
    def nbytes(self) -> int:
        return self.length * INDEX_BYTES[self.type]

    def numbers(self, recorder: Recorder) -> np.ndarray:
        if self.buffer and not isinstance(self.data, int):
            raise invalid_operation(
                f"{self.buffer} is bound to GL_ELEMENT_ARRAY_BUFFER, so indices must be an offset into it"
            )
        return host_bytes(recorder, self.buffer, self.data, 0, self.nbytes, "indices").view(INDEX_DTYPES[self.type])

    def indices(self, recorder: Recorder, mode: int, key: IndexTranslationKey) -> Indices:
        """Indices in a buffer are read in place if the GPU can."""
        numbers, store, offset = self.numbers(recorder), self.buffer and self.buffer.store, self.data
        is_aligned = isinstance(offset, int) and numbers.itemsize > 1 and not offset % numbers.itemsize
        if not (store and is_aligned and is_read_as_given(numbers, mode, self.restart, key)):
            return translate(numbers, mode, self.restart, key)
        used = numbers[: len(numbers) - len(numbers) % 3]
        indices = _with_range((store.buffer, int(offset)), numbers.itemsize, len(used) // 3, used)
        indices.store = store
        return indices
