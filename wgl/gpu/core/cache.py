"""Caches. Their keys are values or serials, so an entry can be evicted but never becomes wrong."""

import itertools
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

next_serial = itertools.count(1).__next__


class LRUCache(dict[K, V | None]):
    """Keeps at least the `capacity` most recently used entries, and at most twice as many. A miss gives None.

    The dict itself holds the recent entries, so a hit runs no Python code. When it is full, its entries become the
    old ones, and those that were old already are evicted. An old entry that is used becomes recent again.
    """

    __slots__ = ("_old", "_on_evict", "_total_weight", "_weights", "capacity")

    def __init__(self, capacity: int, on_evict: Callable[[K], None] | None = None) -> None:
        self.capacity = capacity
        self._on_evict = on_evict
        self._old: dict[K, V | None] = {}
        self._weights: dict[K, int] = {}  # only those above 1
        self._total_weight = 0

    def __missing__(self, key: K) -> V | None:
        value = self._old.pop(key, None)
        return None if value is None else self.put(key, value, self._weights.pop(key, 1))

    def put(self, key: K, value: V, weight: int = 1) -> V:
        """Store a value, which counts as `weight` entries, and return it."""
        if self._total_weight >= self.capacity:
            self._age()
        self[key] = value
        self._total_weight += weight
        if weight > 1:
            self._weights[key] = weight
        return value

    def _age(self) -> None:
        evicted, self._old = self._old, self.copy()
        super().clear()
        self._total_weight = 0
        for key in evicted:
            self._weights.pop(key, None)
            if self._on_evict:
                self._on_evict(key)

    def discard(self, key: K) -> None:
        weight = self._weights.pop(key, 1)
        if self.pop(key, None) is not None:
            self._total_weight -= weight
        self._old.pop(key, None)

    def clear(self) -> None:
        self._age()
        self._age()


class ResourceCache(Generic[V]):
    """An LRUCache of values that keep the memory of textures or buffers alive, as bind groups do.

    An entry is also evicted when one of those resources is freed.
    """

    def __init__(self, capacity: int) -> None:
        self.entries: LRUCache[Hashable, V] = LRUCache(capacity, self._unlink)
        self._serials: dict[Hashable, set[int]] = {}  # of the resources of each entry
        self._keys: dict[int, set[Hashable]] = {}  # of the entries of each resource

    def put(self, key: Hashable, value: V, serials: Iterable[int]) -> V:
        self._serials[key] = held = set(serials)
        for serial in held:
            self._keys.setdefault(serial, set()).add(key)
        return self.entries.put(key, value)

    def _unlink(self, key: Hashable) -> None:
        for serial in self._serials.pop(key, ()):
            if keys := self._keys.get(serial):
                keys.discard(key)

    def evict_resource(self, serial: int) -> None:
        for key in self._keys.pop(serial, ()):
            self.entries.discard(key)
            self._unlink(key)


_serials_by_value: LRUCache[Hashable, int] = LRUCache(1 << 14)


def serial_of(value: Hashable) -> int:
    """Return a number that stands for a value in cache keys, where hashing the value itself would be slow.

    Different values never share a serial. Equal values do, unless the first has been evicted, which costs only a miss.
    """
    return _serials_by_value[value] or _serials_by_value.put(value, next_serial())
