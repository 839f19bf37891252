"""Object names."""

import threading
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Names(Generic[T]):
    """The names of one kind of object. A generated name is only reserved; its object is created when first bound."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.objects: dict[int, T] = {}
        self._reserved: set[int] = set()
        self._last = 0
        self._lock = threading.Lock()  # contexts of a share group may generate names on several threads

    def __contains__(self, name: int) -> bool:
        return name in self.objects or name in self._reserved

    def __iter__(self) -> Iterator[int]:
        return iter(self._reserved | self.objects.keys())

    def holds(self, found: Any) -> bool:
        """Whether this object has not been deleted.

        Its name cannot tell, as that may have been bound to a new object.
        """
        return found is not None and self.objects.get(found.name) is found

    def generate(self, count: int) -> list[int]:
        """Reserve names. None is ever reused, so a stale name gives an error and not another object."""
        names: list[int] = []
        with self._lock:
            while len(names) < count:
                self._last += 1
                if self._last not in self:
                    names.append(self._last)
            self._reserved.update(names)
        return names

    def generate_range(self, count: int) -> range:
        """Reserve consecutive names."""
        with self._lock:
            first = self._last + 1
            while taken := [name for name in range(first, first + count) if name in self]:
                first = taken[-1] + 1
            names = range(first, first + count)
            self._last = first + count - 1
            self._reserved.update(names)
        return names

    def remove(self, name: int) -> T | None:
        self._reserved.discard(name)
        return self.objects.pop(name, None)
