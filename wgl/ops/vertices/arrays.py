"""Reading vertex arrays on the host, and checking that a draw stays inside them."""

import numpy as np

from wgl.errors import Hazard
from wgl.gpu.core.recorder import Recorder
from wgl.host import pointers
from wgl.ops.vertices.attributes import Key, describe
from wgl.ops.vertices.vertex_formats import element_bytes
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.validate.buffers import unmapped

UNLIMITED = 1 << 62  # the length of an array at a C program's address, which is not known


def overrun(what: str, available: int, needed: int) -> Hazard:
    problem = f"{what} has {max(available, 0)} bytes, and the draw reads {needed}"
    return Hazard("overrun", problem, "check the count, the indices, the stride and the offset")


def available_bytes(buffer: BufferObject | None, data: np.ndarray | int) -> int:
    if not isinstance(data, int):
        return data.size
    return buffer.size - data if buffer else UNLIMITED


def length_of(pointer: ArrayPointer) -> int:
    """Return how many elements an array has."""
    spare = available_bytes(pointer.buffer, pointer.data) - element_bytes(pointer)
    return 0 if spare < 0 else spare // pointer.step + 1 if pointer.step and spare < UNLIMITED // 2 else UNLIMITED


def host_bytes(
    recorder: Recorder, buffer: BufferObject | None, data: np.ndarray | int, start: int, end: int, what: str
) -> np.ndarray:
    """Return a range of an array's bytes. Those that lie past its end are zeros."""
    inside = min(end, available_bytes(buffer, data))
    if buffer:
        unmapped(buffer)
    if inside <= start:
        return np.zeros(end - start, np.uint8)
    if not isinstance(data, int):
        memory = data[start:inside]
    elif buffer and buffer.store:
        memory = buffer.store.fetch(recorder, data + start, data + inside)
    else:
        memory = np.asarray(pointers.memory_at(data and data + start, inside - start, what))
    return memory if inside == end else np.concatenate([memory, np.zeros(end - inside, np.uint8)])


def elements_of(recorder: Recorder, key: Key, pointer: ArrayPointer, first: int, count: int) -> np.ndarray:
    """Return some elements of an array, as a row of bytes each."""
    size, step = element_bytes(pointer), pointer.step
    start, end = first * step, (first + count - 1) * step + size
    memory = host_bytes(recorder, pointer.buffer, pointer.data, start, end, describe(key))
    return np.ndarray((count, size), np.uint8, memory, 0, (step, 1))


def find_overrun(key: Key, pointer: ArrayPointer, vertex_end: int, instances: range) -> Hazard | None:
    """Return the error for a draw that reads past the end of an array."""
    last = instances.start + (len(instances) - 1) // pointer.divisor if pointer.divisor else vertex_end - 1
    available, needed = available_bytes(pointer.buffer, pointer.data), last * pointer.step + element_bytes(pointer)
    return overrun(describe(key), available, needed) if available < needed else None
