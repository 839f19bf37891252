"""How much memory a context may take by default."""

import os
import sys
from functools import cache

import numpy as np

from wgl.gpu.core import cgroups

GIB = 1 << 30
UNLIMITED = 1 << 62
# llvmpipe addresses a texture with signed 32-bit offsets.
LARGEST_SOFTWARE_TEXTURE = 2 * GIB - (1 << 20)
_RESERVED = GIB // 2  # for the interpreter, the driver and its compiler


def default_budget(is_software: bool) -> int:
    """Return the memory budget.

    A GPU needs none, as it refuses what it cannot hold. A software adapter would take memory until the machine swaps.
    """
    if setting := os.environ.get("WGL_MEMORY_BUDGET"):
        if not setting.isdigit():
            raise ValueError(f"WGL_MEMORY_BUDGET is {setting!r}; it must be a whole number of bytes")
        return int(setting)
    if not is_software:
        return UNLIMITED
    budget = 4 * GIB
    if sys.platform != "win32":
        import resource

        budget = min(budget, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2)
        limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS)]
        for allowed in (*limits, cgroups.memory_limit()):
            if allowed is not None and allowed != resource.RLIM_INFINITY:
                budget = min(budget, max(allowed - _RESERVED, allowed // 4))
    return budget


def describe_bytes(count: int) -> str:
    return f"{count / GIB:.1f} GiB" if count >= GIB else f"{count / (1 << 20):.1f} MiB"


@cache
def keep_freed_memory() -> None:
    """Make glibc keep up to 62 MB of freed memory, which it does once a block of half that size has been freed.

    llvmpipe allocates and frees tens of megabytes for each pass. Faulting them in again takes a third of a frame.
    """
    np.empty(31 << 20, np.uint8)
