"""Makes room on Python's stack for the deepest tree that `limits` allows."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FRAMES = 6000
_lock = threading.Lock()
_users = 0
_was_collecting = False


@contextmanager
def deep_stack() -> Iterator[None]:
    """Raise the recursion limit while any thread is inside this block, however deep its caller already is.

    The cycle collector is paused too. It would scan the growing tree repeatedly and double a long shader's compile
    time.
    """
    global _users, _was_collecting
    with _lock:
        if not _users:
            sys.setrecursionlimit(sys.getrecursionlimit() + _FRAMES)
            _was_collecting = gc.isenabled()
            gc.disable()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users and _was_collecting:
                gc.enable()
            if not _users and sys.getrecursionlimit() > _FRAMES:
                sys.setrecursionlimit(sys.getrecursionlimit() - _FRAMES)
