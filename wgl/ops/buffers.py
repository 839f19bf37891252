"""The contents of buffer objects. wgl.gpu.data_store decides when they move between the host and the device."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from wgl.enums import *
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.data_store import DataStore
from wgl.gpu.pixels import linear
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import MAPPED_ARRAYS, VERTEX_ARRAY
from wgl.state.limits import MAP_ALIGNMENT
from wgl.state.objects.base import NOTHING_DERIVED
from wgl.state.objects.buffers import BufferObject, Mapping
from wgl.validate.buffers import INVALIDATING

# A view made from a mapping's bare address does not keep the memory alive. Recently mapped memory lingers, so that
# using such a view after its buffer has gone, which is an easy mistake, touches harmless memory.
_lingering: deque[np.ndarray] = deque(maxlen=8)
_MAX_LINGERING_BYTES = 8 << 20

_IN_PLACE = GL_MAP_PERSISTENT_BIT | GL_MAP_UNSYNCHRONIZED_BIT
_SMALL_STORE = 64 << 10  # up to this size a store is reused for any smaller contents
_MAX_RENAMED_STORE = 256 << 10  # a larger store that recorded draws read is replaced, not renamed, by glBufferData
_MAX_GROWN_STORE = 1 << 20  # up to this size, a buffer that has outgrown its store gets room to spare


def _can_reuse(driver: Driver, buffer: BufferObject, size: int, has_data: bool) -> bool:
    """Whether glBufferData can keep the buffer's store.

    Programs stream data by redefining a buffer, often between every two draws and with a new size each time.
    """
    store = buffer.store
    if not store or store.stale or buffer.mapping or driver.state.share_group.is_shared:
        return False  # the old store must stay as it is for the mapping, or for another context's recorded draws
    if has_data and size > _MAX_RENAMED_STORE and store.buffer in driver.gpu.used_buffers:
        return False
    return 0 < size <= store.capacity <= max(2 * size, _SMALL_STORE)


def define(driver: Driver, buffer: BufferObject, size: int, data: memoryview | None, usage: int) -> None:
    """Give a buffer new contents. Without data they are zeros."""
    store = buffer.store
    if store and _can_reuse(driver, buffer, size, data is not None):
        store.zero_from(driver.gpu, 0 if data is None else size)
    elif size:
        has_grown = store is not None and store.capacity < size <= _MAX_GROWN_STORE
        store = DataStore(driver.gpu, 1 << (size - 1).bit_length() if has_grown else size)
        driver.gpu.hold(0)  # the allocation may have filled the recorder
    else:
        store = None
    if store and data is not None:
        store.write(driver.gpu, 0, data)
    if store is not buffer.store:
        driver.release_store(buffer)
    buffer.store, buffer.size, buffer.usage, buffer.mapping = store, size, usage, None
    buffer.is_defined = True
    driver.state.touch(buffer)


def write(driver: Driver, buffer: BufferObject, offset: int, data: np.ndarray | memoryview) -> None:
    """Write flat bytes into a buffer."""
    if buffer.store and len(data):
        buffer.store.write(driver.gpu, offset, memoryview(data))  # type: ignore[arg-type]
        driver.state.touch(buffer)


def view(driver: Driver, buffer: BufferObject, offset: int, size: int) -> np.ndarray:
    """Return some of a buffer's bytes on the host. They are valid until the buffer is next written."""
    return buffer.store.fetch(driver.gpu, offset, offset + size) if buffer.store else np.zeros(0, np.uint8)


def read(driver: Driver, buffer: BufferObject, offset: int, size: int) -> np.ndarray:
    """Return a copy of some of a buffer's bytes."""
    store = buffer.store
    if store and store.is_stale(offset, offset + size) and not store.is_persistent:
        return linear.read_bytes(driver.gpu, store.buffer, offset, size)  # this leaves the shadow's pages untouched
    return view(driver, buffer, offset, size).copy()


@contextmanager
def on_device(driver: Driver, buffer: BufferObject, offset: int, size: int, writes: bool = False) -> Iterator[Buffer]:
    """Give a buffer to commands other than draws, which use only this range of it."""
    assert buffer.store
    with buffer.store.on_device(driver.gpu, offset, offset + size, writes) as device_buffer:
        yield device_buffer
    if writes:
        driver.state.touch(buffer)


def copy(driver: Driver, source: BufferObject, start: int, target: BufferObject, offset: int, size: int) -> None:
    if not (source.store and target.store and size):
        return
    if size <= _SMALL_STORE and not source.store.is_stale(start, start + size):
        return write(driver, target, offset, read(driver, source, start, size))
    is_computed = source.store.is_computed(start, start + size) or target.store.is_computed(0, target.size)
    with on_device(driver, source, start, size) as read_from, on_device(driver, target, offset, size, True) as written:
        linear.copy_bytes(driver.gpu, read_from, start, written, offset, size)
    target.store.has_shader_writes = is_computed


def _aligned_copy(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> np.ndarray:
    """Return memory for a mapping, whose address less `offset` is a multiple of GL_MIN_MAP_BUFFER_ALIGNMENT."""
    room = np.zeros(length + MAP_ALIGNMENT, np.uint8)
    memory = room[(offset - room.ctypes.data) % MAP_ALIGNMENT :][:length]
    if not access & INVALIDATING:
        memory[:] = view(driver, buffer, offset, length)
    return memory


def _is_plain_vertex_buffer(state: State, buffer: BufferObject) -> bool:
    """Whether nothing has been derived from a buffer's contents, and only this context's vertex arrays read it."""
    return (
        buffer.dirty_bits == VERTEX_ARRAY
        and buffer.derived is NOTHING_DERIVED
        and not (state.share_group.is_shared or (buffer.store and buffer.store.observers))
    )


def _begin_mapped_write(driver: Driver, buffer: BufferObject, store: DataStore) -> None:
    """Have what the program writes to the shadow take effect after the commands that are recorded."""
    if not store.is_renamed:
        store.begin_write(driver.gpu)
        driver.state.touch(buffer)


def map_range(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> Mapping:
    """Map a range. Persistent and unsynchronised mappings get the store's shadow; others get a copy of the range."""
    store = buffer.store
    assert store
    if access & _IN_PLACE:
        if store.stale and (access & GL_MAP_PERSISTENT_BIT or not access & INVALIDATING):
            store.fetch(driver.gpu, offset, offset + length)
        if access & GL_MAP_INVALIDATE_BUFFER_BIT or not access & GL_MAP_UNSYNCHRONIZED_BIT:
            _begin_mapped_write(driver, buffer, store)
        if access & GL_MAP_PERSISTENT_BIT:
            store.is_persistent = bool(access & GL_MAP_WRITE_BIT)
            driver.state.share_group.persistent.add(buffer)
        mapping = Mapping(store.address + offset)
        mapping.memory, mapping.start = store.shadow, offset
    else:
        memory = _aligned_copy(driver, buffer, offset, length, access)
        mapping = Mapping(memory.ctypes.data)
        mapping.memory, mapping.start = memory, 0
    mapping.offset, mapping.length, mapping.access = offset, length, access
    buffer.mapping = mapping
    state = driver.state
    if access & _IN_PLACE == GL_MAP_UNSYNCHRONIZED_BIT and _is_plain_vertex_buffer(state, buffer):
        # Programs stream vertices by mapping before each draw. So the buffer is touched only if a draw comes while it
        # is still mapped.
        state.mapped_arrays.add(buffer)
        state.dirty |= MAPPED_ARRAYS
    else:
        state.touch(buffer)
    if buffer.size <= _MAX_LINGERING_BYTES:
        _lingering.append(mapping.memory)
    return mapping


def flush_mapped_range(driver: Driver, buffer: BufferObject, mapping: Mapping, offset: int, length: int) -> None:
    """Apply the program's writes to part of a mapping. For a persistent one, each command takes what it reads."""
    store, start = buffer.store, mapping.offset + offset
    assert store
    if not mapping.access & _IN_PLACE:
        store.write(driver.gpu, start, mapping.memory.data[offset : offset + length])
    elif not store.is_persistent:  # GL_MAP_UNSYNCHRONIZED_BIT says that no recorded draw reads the range
        if store.has_recorded_write(driver.gpu):
            _begin_mapped_write(driver, buffer, store)
        store.end_write(driver.gpu, start, start + length)


def unmap(driver: Driver, buffer: BufferObject, mapping: Mapping) -> None:
    if mapping.access & GL_MAP_PERSISTENT_BIT:
        driver.state.share_group.persistent.discard(buffer)
        if (store := buffer.store) and store.is_persistent:
            store.end_persistence(driver.gpu, mapping.offset, mapping.offset + mapping.length)
    elif mapping.access & (GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT) == GL_MAP_WRITE_BIT:
        flush_mapped_range(driver, buffer, mapping, 0, mapping.length)
    buffer.mapping = None
    state = driver.state
    if buffer in state.mapped_arrays:
        state.mapped_arrays.remove(buffer)
        if not state.mapped_arrays:
            state.dirty &= ~MAPPED_ARRAYS
    else:
        state.touch(buffer)


def update_persistent_mappings(driver: Driver) -> None:
    """After the program has waited for the device, show it what commands have written to its persistent mappings."""
    for buffer in list(driver.state.share_group.persistent):
        if (mapping := buffer.mapping) and buffer.store and buffer.store.stale:
            buffer.store.fetch(driver.gpu, mapping.offset, mapping.offset + mapping.length)
