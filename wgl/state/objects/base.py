"""What all objects that draws depend on have in common."""

from collections.abc import Hashable
from typing import Any, TypeVar

from wgl.gpu.core.cache import LRUCache, next_serial

T = TypeVar("T")

NOTHING_DERIVED: LRUCache[Hashable, Any] = LRUCache(0)  # always empty


class GLObject:
    """An object that draws derive things from. Whoever changes it calls `State.touch`."""

    derived_capacity = 8

    def __init__(self) -> None:
        self.generation = next_serial()  # new after each change, and never that of another object
        self.derived = NOTHING_DERIVED  # what has been derived from this generation; the keys tell the kinds apart
        self.dirty_bits = 0  # the bits that a change sets; each reader of the object adds its own

    def remember(self, key: Hashable, value: T, weight: int = 1) -> T:
        """Keep a value in `derived` until the object changes, and return it."""
        if self.derived is NOTHING_DERIVED:
            self.derived = LRUCache(self.derived_capacity)
        self.derived.put(key, value, weight)
        return value
