"""Room on Python's stack for the deepest tree that `limits` allows."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FRAMES = 6000
_lock = threading.Lock()
_users = 0


@contextmanager
def deep_stack() -> Iterator[None]:
    """Raise the recursion limit while any thread is inside, however deep its caller already is."""
    global _users
    with _lock:
        if not _users:
            sys.setrecursionlimit(sys.getrecursionlimit() + _FRAMES)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users and sys.getrecursionlimit() > _FRAMES:
                sys.setrecursionlimit(sys.getrecursionlimit() - _FRAMES)
