"""The contents of buffer objects, which live on the GPU."""

from collections import deque

import numpy as np

from wgl.enums import *
from wgl.gpu.pixels import linear
from wgl.ops.driver import Driver
from wgl.state.limits import MAP_ALIGNMENT
from wgl.state.objects.buffers import BufferObject, Mapping, Version
from wgl.validate.buffers import INVALIDATING

# A view made from a mapping's bare address does not keep it alive. Recent ones linger, so that using such a view just
# after glUnmapBuffer, which is an easy mistake, touches harmless memory.
_lingering: deque[np.ndarray] = deque(maxlen=8)
_LINGERING_BYTES = 8 << 20
# Up to this size a buffer keeps a copy on the host, so that its indices can be checked without waiting for the GPU.
_MAX_KEPT_BYTES = 8 << 20
_MAX_REPLACED_BYTES = 128 << 10


class MappedAddress(int):
    """What glMapBuffer returns: an address, as in PyOpenGL. `array` is the same memory as bytes, and is always safe."""

    array: np.ndarray

    def __new__(cls, array: np.ndarray) -> "MappedAddress":
        address = super().__new__(cls, array.ctypes.data)
        address.array = array
        return address


def _is_between_draws(driver: Driver, size: int) -> bool:
    """A recorded write would then end the render pass. A small buffer gets a new store instead, filled ahead of it."""
    return driver.gpu.open_draw is not None and size <= _MAX_REPLACED_BYTES


def write(driver: Driver, buffer: BufferObject, offset: int, data: np.ndarray) -> None:
    if not (buffer.store and len(data)):
        return
    contents = buffer.host_copy
    if contents is not None and _is_between_draws(driver, buffer.size):
        buffer.store = driver.gpu.allocate_buffer(buffer.size)
        contents[offset : offset + len(data)] = data
        buffer.store.fill_first(contents.tobytes())
    else:
        linear.write_bytes(driver.gpu, data, buffer.store, offset)
        if contents is not None:
            contents[offset : offset + len(data)] = data
    buffer.note_change(contents)


def read(driver: Driver, buffer: BufferObject, offset: int, size: int) -> np.ndarray:
    if buffer.host_copy is not None:
        return buffer.host_copy[offset : offset + size].copy()
    return linear.read_bytes(driver.gpu, buffer.store, offset, size) if buffer.store else np.zeros(0, np.uint8)


def define(driver: Driver, buffer: BufferObject, size: int, data: np.ndarray | None, usage: int) -> None:
    store = driver.gpu.allocate_buffer(size) if size else None
    if store and data is not None and _is_between_draws(driver, size):
        store.fill_first(data.tobytes())
    elif store and data is not None:
        linear.write_bytes(driver.gpu, data, store, 0)
    buffer.store, buffer.size, buffer.usage = store, size, usage
    buffer.mapping = None
    if size > _MAX_KEPT_BYTES:
        buffer.note_change()
    else:
        buffer.note_change(np.zeros(size, np.uint8) if data is None else data.copy())


def copy(driver: Driver, source: BufferObject, start: int, target: BufferObject, offset: int, size: int) -> None:
    if source.store and target.store:
        target.note_change()
        linear.copy_bytes(driver.gpu, source.store, start, target.store, offset, size)


def host_copy(driver: Driver, buffer: BufferObject) -> np.ndarray:
    if buffer.host_copy is None:
        buffer.host_copy = read(driver, buffer, 0, buffer.size)
    return buffer.host_copy


def map_range(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> MappedAddress:
    room = np.zeros(length + MAP_ALIGNMENT, np.uint8)
    memory = room[(offset - room.ctypes.data) % MAP_ALIGNMENT :][:length]
    if not access & INVALIDATING or access & GL_MAP_PERSISTENT_BIT:
        memory[:] = read(driver, buffer, offset, length)
    buffer.mapping = Mapping(memory, offset, access)
    buffer.version = Version()
    if length <= _LINGERING_BYTES:
        _lingering.append(memory)
    return MappedAddress(memory)


def unmap(driver: Driver, buffer: BufferObject, mapping: Mapping) -> None:
    if mapping.access & GL_MAP_WRITE_BIT and not mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT:
        write(driver, buffer, mapping.offset, mapping.memory)
    buffer.mapping = None
