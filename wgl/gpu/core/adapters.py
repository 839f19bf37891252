"""Finding the adapter that the user asked for."""

import glob
import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache

from wgpu import GPUAdapter

from wgl.errors import AdapterError
from wgl.gpu.core import forks, native

_PREFERENCE = ("DiscreteGPU", "IntegratedGPU", "VirtualGPU", "Unknown", "CPU")
# A virtual machine's plain display has only /dev/dri/card0, which does not count as a GPU.
_GPU_DEVICE_FILES = ("/dev/dri/renderD*", "/dev/dxg", "/dev/nvidiactl", "/dev/mali0", "/dev/kgsl-3d0")
_DRIVER_VARIABLES = ("VK_DRIVER_FILES", "VK_ICD_FILENAMES", "WGPU_BACKEND_TYPE", "LIBGL_ALWAYS_SOFTWARE")
INSTALL_HINT = (
    "Install a graphics driver. Without a GPU, a software one will do: "
    "`apt-get install mesa-vulkan-drivers` on Debian or Ubuntu, `dnf install mesa-vulkan-drivers` on Fedora. "
    "macOS needs Metal, and Windows needs Direct3D 12."
)

# Browsers ship SwiftShader in their own folder, where Vulkan's loader does not look.
_SWIFTSHADER_FOLDERS = ("/usr/lib*/chromium*", "/opt/google/chrome*", "/opt/microsoft/msedge*")
SWIFTSHADER_HINT = (
    "SwiftShader comes with Chromium (`apt-get install chromium`). "
    "For another copy, set VK_ADD_DRIVER_FILES to its vk_swiftshader_icd.json."
)

_listing = threading.Lock()


def describe(adapter: GPUAdapter) -> str:
    return f"{adapter.info['device']} via {adapter.info['backend_type']}"


def is_software(adapter: GPUAdapter) -> bool:
    return bool(adapter.info["adapter_type"] == "CPU")


def _rank(adapter: GPUAdapter) -> tuple[int, bool]:
    kind = adapter.info["adapter_type"]
    return _PREFERENCE.index(kind if kind in _PREFERENCE else "Unknown"), adapter.info["backend_type"] == "OpenGL"


@contextmanager
def _environment(**variables: str) -> Iterator[None]:
    """Set variables for the drivers that start inside the block."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)


def swiftshader_manifest() -> str | None:
    """The Vulkan driver manifest of a browser's SwiftShader, if one is installed."""
    paths = (path for folder in _SWIFTSHADER_FOLDERS for path in glob.glob(f"{folder}/vk_swiftshader_icd.json"))
    return next(paths, None)


@cache
def _swiftshader_adapters() -> list[GPUAdapter]:
    """Open SwiftShader in a wgpu instance of its own, so that it can be asked for after other adapters are in use."""
    if (manifest := swiftshader_manifest()) is None:
        return []
    with _environment(VK_DRIVER_FILES=manifest, VK_ICD_FILENAMES=manifest):
        return native.vulkan_adapters()


@cache
def _groups() -> list[Callable[[], list[GPUAdapter]]]:
    return [cache(group) for group in native.adapter_groups()]


def _matching(adapters: list[GPUAdapter], name: str) -> list[GPUAdapter]:
    return [adapter for adapter in adapters if name.lower() in describe(adapter).lower()]


def _listed(name: str, is_enough: Callable[[list[GPUAdapter]], bool]) -> list[GPUAdapter]:
    """Open back ends until `is_enough`, and return their adapters, best first. SwiftShader is opened only by name."""
    forks.claim()
    adapters: list[GPUAdapter] = []
    # Without this variable, Wayland's library prints errors while the drivers look for a display.
    lacks_folder = sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ
    with _listing, _environment(**{"XDG_RUNTIME_DIR": os.environ.get("TMPDIR", "/tmp")} if lacks_folder else {}):
        for group in _groups():
            adapters = sorted(adapters + group(), key=_rank)
            if "swiftshader" in name.lower() and not _matching(adapters, "swiftshader"):
                adapters += _swiftshader_adapters()
            if is_enough(adapters):
                break
        if any(adapter.info["backend_type"] == "OpenGL" for adapter in adapters):
            native.guard_opengl()
    return adapters


def wanted_name(wanted: str | None = None) -> str:
    return wanted or os.environ.get("WGL_ADAPTER", "")


def list_adapters() -> tuple[GPUAdapter, ...]:
    """Every adapter, best first. A browser's SwiftShader is listed only if WGL_ADAPTER names it."""
    return tuple(_listed(wanted_name(), lambda _adapters: False))


def find_adapter(wanted: str | None = None) -> GPUAdapter:
    """The best adapter whose name or back end contains `wanted`, which defaults to WGL_ADAPTER."""
    return next_adapter(wanted_name(wanted), {})


def next_adapter(name: str, failures: Mapping[GPUAdapter, str]) -> GPUAdapter:
    """The best adapter that matches `name` and is not in `failures`, which says why each of those did not open."""

    def best(adapters: list[GPUAdapter]) -> GPUAdapter | None:
        return next((adapter for adapter in _matching(adapters, name) if adapter not in failures), None)

    def is_enough(adapters: list[GPUAdapter]) -> bool:
        # A GPU that only GL can drive is better than a software adapter.
        if (found := best(adapters)) is None:
            return False
        return not is_software(found) or "vulkan" in name.lower() or not _gpu_device_files()

    adapters = _listed(name, is_enough)
    if adapter := best(adapters):
        return adapter
    if failures:
        raise AdapterError("; ".join(failures.values()))
    hint = SWIFTSHADER_HINT if "swiftshader" in name.lower() else INSTALL_HINT
    if not adapters:
        raise AdapterError(f"wgpu found no adapter. {hint}")
    raise AdapterError(f"no adapter matches {name!r}; this machine has: {'; '.join(map(describe, adapters))}. {hint}")


def _gpu_device_files() -> list[str]:
    return [path for pattern in _GPU_DEVICE_FILES for path in sorted(glob.glob(pattern))]


def why_no_gpu(failures: Mapping[GPUAdapter, str]) -> str | None:
    """Explain why a software adapter was the best that opened. Return None if the machine shows no sign of a GPU."""
    if reasons := [reason for adapter, reason in failures.items() if not is_software(adapter)]:
        return "; ".join(reasons)
    if not (files := _gpu_device_files()):
        return None
    if forbidden := [path for path in files if not os.access(path, os.R_OK | os.W_OK)]:
        return f"this user may not open {forbidden[0]}, which usually takes the group `render`"
    if settings := [f"{name}={os.environ[name]}" for name in _DRIVER_VARIABLES if name in os.environ]:
        return f"no driver for {files[0]} loaded under {' and '.join(settings)}"
    return f"no Vulkan or EGL driver for {files[0]} is installed, or it failed to load"
