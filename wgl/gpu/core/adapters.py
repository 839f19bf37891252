"""Finding the adapter that the user asked for."""

import os
import sys
import tempfile
from functools import cache
from typing import Any

import wgpu

from wgl.errors import AdapterError

_PREFERENCE = ("DiscreteGPU", "IntegratedGPU", "VirtualGPU", "Unknown", "CPU")
INSTALL_HINT = (
    "Install a graphics driver. Without a GPU, a software one will do: "
    "`apt-get install mesa-vulkan-drivers` on Debian or Ubuntu, `dnf install mesa-vulkan-drivers` on Fedora. "
    "macOS needs Metal, and Windows needs Direct3D 12."
)


def describe(adapter: Any) -> str:
    return f"{adapter.info['device']} via {adapter.info['backend_type']}"


def _rank(adapter: Any) -> tuple[int, bool]:
    kind = adapter.info["adapter_type"]
    return _PREFERENCE.index(kind if kind in _PREFERENCE else "Unknown"), adapter.info["backend_type"] == "OpenGL"


@cache
def list_adapters() -> tuple[Any, ...]:
    """Every adapter, best first."""
    # Without this variable, Wayland's library prints errors while the drivers look for a display.
    quieten = sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ
    if quieten:
        os.environ["XDG_RUNTIME_DIR"] = tempfile.gettempdir()
    try:
        return tuple(sorted(wgpu.gpu.enumerate_adapters_sync(), key=_rank))
    finally:
        if quieten:
            del os.environ["XDG_RUNTIME_DIR"]


def find_adapter(wanted: str | None = None) -> Any:
    """The best adapter whose name or back end contains `wanted`, which defaults to WGL_ADAPTER."""
    wanted = wanted or os.environ.get("WGL_ADAPTER", "")
    adapters = list_adapters()
    if not adapters:
        raise AdapterError(f"wgpu found no adapter. {INSTALL_HINT}")
    for adapter in adapters:
        if wanted.lower() in describe(adapter).lower():
            return adapter
    found = "; ".join(map(describe, adapters))
    raise AdapterError(f"no adapter matches {wanted!r}; this machine has: {found}. {INSTALL_HINT}")
