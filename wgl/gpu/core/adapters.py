"""Finding the adapter that the user asked for."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from wgpu import GPUAdapter

from wgl.errors import AdapterError
from wgl.gpu.core import forks, native

_PREFERENCE = ("DiscreteGPU", "IntegratedGPU", "VirtualGPU", "Unknown", "CPU")
_GPU_DEVICE_FILES = ("/dev/dri", "/dev/dxg", "/dev/nvidiactl", "/dev/mali0", "/dev/kgsl-3d0")
INSTALL_HINT = (
    "Install a graphics driver. Without a GPU, a software one will do: "
    "`apt-get install mesa-vulkan-drivers` on Debian or Ubuntu, `dnf install mesa-vulkan-drivers` on Fedora. "
    "macOS needs Metal, and Windows needs Direct3D 12."
)

_listing = threading.Lock()


def describe(adapter: GPUAdapter) -> str:
    return f"{adapter.info['device']} via {adapter.info['backend_type']}"


def _rank(adapter: GPUAdapter) -> tuple[int, bool]:
    kind = adapter.info["adapter_type"]
    return _PREFERENCE.index(kind if kind in _PREFERENCE else "Unknown"), adapter.info["backend_type"] == "OpenGL"


@contextmanager
def _quietly() -> Iterator[None]:
    """Without this variable, Wayland's library prints errors while the drivers look for a display."""
    is_unset = sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ
    if is_unset:
        os.environ["XDG_RUNTIME_DIR"] = os.environ.get("TMPDIR", "/tmp")
    try:
        yield
    finally:
        if is_unset:
            del os.environ["XDG_RUNTIME_DIR"]


@cache
def _groups() -> list[Callable[[], list[GPUAdapter]]]:
    return [cache(group) for group in native.adapter_groups()]


def _listed(is_enough: Callable[[list[GPUAdapter]], bool]) -> list[GPUAdapter]:
    """Adapters, best first, from no more back ends than it takes."""
    forks.claim()
    adapters: list[GPUAdapter] = []
    with _listing, _quietly():
        for group in _groups():
            adapters = sorted(adapters + group(), key=_rank)
            if is_enough(adapters):
                break
        if any(adapter.info["backend_type"] == "OpenGL" for adapter in adapters):
            native.guard_opengl()
    return adapters


def list_adapters() -> tuple[GPUAdapter, ...]:
    """Every adapter, best first."""
    return tuple(_listed(lambda _adapters: False))


def find_adapter(wanted: str | None = None) -> GPUAdapter:
    """The best adapter whose name or back end contains `wanted`, which defaults to WGL_ADAPTER."""
    name = (wanted or os.environ.get("WGL_ADAPTER", "")).lower()

    def best(adapters: list[GPUAdapter]) -> GPUAdapter | None:
        return next((adapter for adapter in adapters if name in describe(adapter).lower()), None)

    def is_enough(adapters: list[GPUAdapter]) -> bool:
        # A GPU that only GL can drive is better than a software adapter.
        if (found := best(adapters)) is None:
            return False
        return found.info["adapter_type"] != "CPU" or "vulkan" in name or not _may_have_a_gpu()

    adapters = _listed(is_enough)
    if not adapters:
        raise AdapterError(f"wgpu found no adapter. {INSTALL_HINT}")
    if (adapter := best(adapters)) is None:
        found = "; ".join(map(describe, adapters))
        asked = wanted or os.environ["WGL_ADAPTER"]
        raise AdapterError(f"no adapter matches {asked!r}; this machine has: {found}. {INSTALL_HINT}")
    return adapter


def _may_have_a_gpu() -> bool:
    return any(map(os.path.exists, _GPU_DEVICE_FILES))
