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
from wgl.state.objects.buffers import BufferObject, Mapping
from wgl.validate.buffers import INVALIDATING

# A view made from a mapping's bare address does not keep the memory alive. Recently mapped memory lingers, so that
# using such a view after its buffer has gone, which is an easy mistake, touches harmless memory.
_lingering: deque[np.ndarray] = deque(maxlen=8)
_MAX_LINGERING_BYTES = 8 << 20

_SMALL_STORE = 64 << 10  # up to this size a store is reused for any smaller contents
_MAX_RENAMED_STORE = 256 << 10  # a larger one that recorded draws read is replaced, when all of it is written
_MAX_GROWN_STORE = 1 << 20  # up to this size, a buffer that has outgrown its store gets room to spare


class MappedAddress(int):
    """What glMapBuffer returns: an address, as in PyOpenGL. `array` is the same memory as bytes, and is always safe."""

    store: DataStore
    length: int

    @property
    def array(self) -> np.ndarray:
        return self.store.shadow[self - self.store.address :][: self.length]


def _can_reuse(driver: Driver, buffer: BufferObject, size: int, has_data: bool) -> bool:
    """Programs redefine a buffer to stream through it, often between any two draws and with another size each time."""
    store = buffer.store
    if not store or store.stale or buffer.mapping or driver.state.share_group.is_shared:
        return False  # the old store must stay as it is for the mapping, or for another context's recorded draws
    if has_data and size > _MAX_RENAMED_STORE and store.buffer in driver.gpu.used_buffers:
        return False
    return 0 < size <= store.buffer.size <= max(2 * size, _SMALL_STORE)


def define(driver: Driver, buffer: BufferObject, size: int, data: memoryview | None, usage: int) -> None:
    """Give a buffer new contents. Without data they are zeros."""
    store = buffer.store
    if store and _can_reuse(driver, buffer, size, data is not None):
        store.zero_from(driver.gpu, 0 if data is None else size)
    elif size:
        has_grown = store is not None and store.buffer.size < size <= _MAX_GROWN_STORE
        store = DataStore(driver.gpu, 1 << (size - 1).bit_length() if has_grown else size)
        driver.gpu.hold(0)  # the allocation may have filled the recorder
    else:
        store = None
    if store and data is not None:
        store.write(driver.gpu, 0, data)
    buffer.store, buffer.size, buffer.usage, buffer.mapping = store, size, usage, None
    driver.state.touch(buffer)


def write(driver: Driver, buffer: BufferObject, offset: int, data: np.ndarray | memoryview) -> None:
    """`data` is flat bytes."""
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
        return linear.read_bytes(driver.gpu, store.buffer, offset, size)  # which leaves the shadow's pages untouched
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
    if not (source.store and size):
        return
    if size <= _SMALL_STORE and not source.store.is_stale(start, start + size):
        return write(driver, target, offset, read(driver, source, start, size))
    with on_device(driver, source, start, size) as read_from, on_device(driver, target, offset, size, True) as written:
        linear.copy_bytes(driver.gpu, read_from, start, written, offset, size)


def map_range(driver: Driver, buffer: BufferObject, offset: int, length: int, access: int) -> MappedAddress:
    """The program gets the host's shadow itself."""
    store = buffer.store
    assert store
    mapping = Mapping(offset, length, access)
    if store.stale and (mapping.is_persistent or not access & INVALIDATING):
        store.fetch(driver.gpu, offset, offset + length)
    if access & GL_MAP_WRITE_BIT:
        store.begin_write(driver.gpu)
        store.is_persistent = mapping.is_persistent
    if mapping.is_persistent:
        driver.state.share_group.persistent.add(buffer)
    buffer.mapping = mapping
    driver.state.touch(buffer)
    if buffer.size <= _MAX_LINGERING_BYTES:
        _lingering.append(store.shadow)
    address = MappedAddress(store.address + offset)
    address.store, address.length = store, length
    return address


def flush_mapped_range(driver: Driver, buffer: BufferObject, start: int, end: int) -> None:
    """Take what the program has written to part of a mapping."""
    store = buffer.store
    assert store
    if store.is_persistent:
        return  # each command takes the range that it reads
    if not store.is_renamed:
        store.begin_write(driver.gpu)
    store.end_write(driver.gpu, start, end)


def unmap(driver: Driver, buffer: BufferObject, mapping: Mapping) -> None:
    store, start, end = buffer.store, mapping.offset, mapping.offset + mapping.length
    assert store
    if mapping.is_persistent:
        driver.state.share_group.persistent.discard(buffer)
        if store.is_persistent:
            store.take_mapped_writes(driver.gpu, start, end)
            store.is_persistent = False
    elif mapping.access & (GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT) == GL_MAP_WRITE_BIT:
        flush_mapped_range(driver, buffer, start, end)
    buffer.mapping = None
    driver.state.touch(buffer)


def update_persistent_mappings(driver: Driver) -> None:
    """After the program has waited for the device, show it what commands have written to its persistent mappings."""
    for buffer in list(driver.state.share_group.persistent):
        if (mapping := buffer.mapping) and buffer.store and buffer.store.stale:
            buffer.store.fetch(driver.gpu, mapping.offset, mapping.offset + mapping.length)
