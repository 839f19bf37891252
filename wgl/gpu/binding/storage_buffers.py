"""Binding the buffers of a StorageSet. All the uses of one buffer share a binding."""

from collections import defaultdict

from wgl.gpu.binding.storage import BufferBinding, StorageSet, StoreRange
from wgl.gpu.binding.storage_key import Access, BufferKey, buffer_key
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.device import Device


class BufferBinder:
    def __init__(self, device: Device, made: StorageSet) -> None:
        self._device, self._set = device, made
        self._numbers: dict[BufferBinding, int] = {}
        self._accesses: defaultdict[Buffer, list[Access]] = defaultdict(list)

    def bind(self, buffer: Buffer, offset: int, nbytes: int, access: Access) -> tuple[int, int, int]:
        """Return the number of a range's binding, its first word in that, and how many of its bytes are bound."""
        limits = self._device.limits
        largest = limits["max-storage-buffer-binding-size"] // 4 * 4
        start = 0 if buffer.size <= largest else offset - offset % limits["min-storage-buffer-offset-alignment"]
        binding = BufferBinding(buffer, start, min(buffer.size - start, largest))
        if access.writes or self._device.workarounds.unordered_storage_reads:
            self._set.written_buffers.add(buffer)
        self._accesses[buffer].append(access)
        number = self._numbers.setdefault(binding, len(self._numbers))
        return number, (offset - start) // 4, min(nbytes, start + binding.size - offset)

    def bind_range(self, part: StoreRange, access: Access) -> tuple[int, int, int]:
        self._set.ranges.append((part, access.writes))
        self._set.is_volatile |= part.store.is_persistent
        return self.bind(part.store.buffer, part.start, part.end - part.start, access)

    def finish(self) -> tuple[BufferKey, ...]:
        """Give the set its buffers, and return their keys."""
        self._set.buffers, written = list(self._numbers), self._set.written_buffers
        is_whole = self._device.workarounds.stores_whole_vectors
        return tuple([buffer_key(self._accesses[each], each in written, is_whole) for each, _, _ in self._numbers])
