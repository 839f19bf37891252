"""The code that uses wgpu-py's private names, which is why its version is pinned. It avoids these costs:

Loading:  wgpu-py has cffi parse wgpu's C header in every process, which is most of a cold start.
Opening:  it starts every back end, wanted or not.
Calling:  it hands each wait to a polling thread, and takes 10 to 80 us to build the structures of one command.

Nothing here touches wgpu until `load` is called, or one of `ffi`, `lib` and `libf` is asked for.
"""

import atexit
import builtins
import importlib
import importlib.machinery
import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import wgpu

from wgl.gpu.core import declarations
from wgl.host import libgl

_BACKEND = "wgpu.backends.wgpu_native"
_KNOWN_VERSION = (0, 33)
_NO_SLICE = 0xFFFFFFFF

ffi: Any
lib: Any  # wgpu-native's functions; an error is logged
libf: Any  # the same functions; an error is raised
_api: Any
_helpers: Any
_on_mapped: Any

_loading = threading.RLock()
_mapped: set[int] = set()  # the serials of buffers


def __getattr__(name: str) -> Any:
    if name not in ("ffi", "lib", "libf"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    load()
    return globals()[name]


def load() -> None:
    """Import wgpu-py's native back end."""
    global ffi, lib, libf, _api, _helpers, _on_mapped
    with _loading:
        if "_on_mapped" in globals():
            return
        if _BACKEND not in sys.modules and wgpu.version_info[:2] == _KNOWN_VERSION:
            _import_without_parsing()
        _api, _helpers = (importlib.import_module(f"{_BACKEND}.{name}") for name in ("_api", "_helpers"))
        ffi, lib, libf = _api.ffi, _api.lib, _api.libf
        _on_mapped = ffi.callback("void(WGPUMapAsyncStatus, WGPUStringView, void *, void *)", _note_mapped)


def _import_without_parsing() -> None:
    """Import wgpu-py's `_ffi` module with the caching `cffi`. If that fails, the ordinary import takes over."""
    cffi = SimpleNamespace(FFI=declarations.CachedFFI, __version_info__=declarations.CFFI_VERSION)

    def import_module(name: str, *arguments: Any) -> Any:
        return cffi if name == "cffi" else builtins.__import__(name, *arguments)

    try:
        package = importlib.util.find_spec(_BACKEND)
        spec = package and importlib.machinery.PathFinder.find_spec(
            f"{_BACKEND}._ffi", package.submodule_search_locations
        )
        if spec is None or spec.loader is None:
            return
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": import_module}
        spec.loader.exec_module(module)
        backend: ModuleType = importlib.import_module(_BACKEND)
        vars(backend)["_ffi"] = module
    except BaseException as error:
        for name in [name for name in sys.modules if name.startswith(_BACKEND)]:
            del sys.modules[name]
        if not isinstance(error, Exception):
            raise


def handle(wrapper: Any) -> Any:
    """Return the handle by which `lib` knows a wgpu-py object."""
    return wrapper._internal


def address_of(wrapper: Any) -> int:
    """Return a wgpu-py object's handle as an integer, for the commands of a render pass."""
    return int(ffi.cast("uintptr_t", wrapper._internal))


# Adapters


def has_started() -> bool:
    """Whether any code in this process has made wgpu open a driver."""
    return getattr(sys.modules.get(f"{_BACKEND}._helpers"), "_the_instance", None) is not None


def _create_instance(backends: str) -> Any:
    known = importlib.import_module(f"{_BACKEND}._mappings").native_flags
    extras = ffi.new("WGPUInstanceExtras *", {"chain": {"sType": lib.WGPUSType_InstanceExtras}})
    extras.backends, extras.flags = known[f"InstanceBackend.{backends}"], known["InstanceFlag.Default"]
    return lib.wgpuCreateInstance(ffi.new("WGPUInstanceDescriptor *", [ffi.addressof(extras, "chain")]))


def _adapters_of(instance: Any) -> list[Any]:
    room = lib.wgpuInstanceEnumerateAdapters(instance, ffi.NULL, ffi.NULL)
    handles = ffi.new("WGPUAdapter[]", room)
    lib.wgpuInstanceEnumerateAdapters(instance, ffi.NULL, handles)
    return [_api.gpu._create_adapter(each) for each in handles]


@cache
def _opengl_instance() -> Any:
    return _create_instance("GL")


def vulkan_adapters() -> list[Any]:
    """List the adapters of a new instance, which reads the Vulkan loader's variables afresh."""
    return _adapters_of(_create_instance("Vulkan"))


def has_surface_formats(surface: wgpu.GPUCanvasContext, adapter: wgpu.GPUAdapter) -> bool:
    """Whether the adapter can present to the surface. Where it cannot, wgpu-py invents formats, and wgpu aborts."""
    capabilities = ffi.new("WGPUSurfaceCapabilities *")
    if lib.wgpuSurfaceGetCapabilities(surface._surface_id, adapter._internal, capabilities) != lib.WGPUStatus_Success:
        return False
    count: int = capabilities.formatCount
    lib.wgpuSurfaceCapabilitiesFreeMembers(capabilities[0])
    return count > 0


def alpha_modes(surface: wgpu.GPUCanvasContext, adapter: wgpu.GPUAdapter) -> list[str]:
    return list(surface._get_capabilities(adapter)["alpha_modes"])


def forget_surface(surface: wgpu.GPUCanvasContext) -> None:
    surface._surface_id = None


def adapter_groups() -> list[Callable[[], list[Any]]]:
    """Functions that each open some back ends and list their adapters, the better back ends first.

    On Linux the GL back end cannot present, so it need not be in the instance that wgpu-py makes surfaces with, and
    can wait until it is wanted. Other users of wgpu-py still find its adapters when they list them.

    On Windows that back end stands on opengl32.dll. Where the library is wgl's, the back end is never opened.
    """
    load()
    if sys.platform == "win32" and libgl.loaded() and not has_started():
        _helpers._the_instance = _create_instance("Primary")
    if has_started() or sys.platform != "linux" or "WGPU_BACKEND_TYPE" in os.environ:
        return [wgpu.gpu.enumerate_adapters_sync]
    primary = _create_instance("Primary")
    if not (found := _adapters_of(primary)):
        lib.wgpuInstanceRelease(primary)
        return [wgpu.gpu.enumerate_adapters_sync]
    _helpers._the_instance = primary
    wgpu.gpu._enumerate_adapters = lambda: _adapters_of(primary) + _adapters_of(_opengl_instance())
    return [lambda: found, lambda: _adapters_of(_opengl_instance())]


_newest_opengl_device: list[Any] = []


@cache
def guard_opengl() -> None:
    """Work around two faults of the GL back end, once it has been opened.

    Its devices share one GL context, and all draw through the vertex array that the newest device bound. Freeing that
    device, whoever opened it, deletes the array, and every draw after that does nothing.

    Also, releasing any object makes that context current, which aborts if the thread has a GLX one, as it may at exit.
    """
    initialise = _api.GPUDevice.__init__

    def initialise_and_keep(device: Any, *arguments: Any, **keywords: Any) -> None:
        initialise(device, *arguments, **keywords)
        if device.adapter.info["backend_type"] == "OpenGL":
            _newest_opengl_device[:] = [device]

    _api.GPUDevice.__init__ = initialise_and_keep
    atexit.register(stop_releasing)


def guard_opengl_device(device: Any) -> None:
    """Guard a GL device from other code, which may already have freed a newer device."""
    guard_opengl()
    if not _newest_opengl_device:
        device.adapter.request_device_sync()


def stop_releasing() -> None:
    """Stop freeing wgpu's objects, and leave them until the process ends."""
    if api := sys.modules.get(f"{_BACKEND}._api"):
        for kind in vars(api).values():
            if isinstance(kind, type) and "_release" in vars(kind):
                kind._release = lambda _self: None  # type: ignore[attr-defined]


# Waiting and mapping


def owner_of(texture: Any) -> Any:
    return texture._device


def poll(device: Any, wait: bool) -> bool:
    """Run finished work's callbacks, and say whether the queue is empty."""
    return bool(lib.wgpuDevicePoll(device._internal, wait, ffi.NULL))


def wait_for(device: wgpu.GPUDevice, index: int) -> None:
    """Wait for the submission that `submit` gave this index, and run its callbacks. Later ones may still be running."""
    lib.wgpuDevicePoll(device._internal, True, [index])


def abandon(device: Any) -> None:
    """Never free a lost device: that would wait for it, and abort."""
    lib.wgpuDeviceAddRef(device._internal)
    lib.wgpuQueueAddRef(device.queue._internal)


def is_destroyed(device: Any) -> bool:
    return device._poller is None


def _note_mapped(status: int, _message: Any, serial: Any, _unused: Any) -> None:
    if status == lib.WGPUMapAsyncStatus_Success:
        _mapped.add(int(ffi.cast("uintptr_t", serial)))


def request_map(buffer: Any, serial: int, reading: bool) -> None:
    """Start mapping a buffer. `is_mapped` becomes true in the first poll after the buffer's last use has ended."""
    mode = lib.WGPUMapMode_Read if reading else lib.WGPUMapMode_Write
    callback = (ffi.NULL, lib.WGPUCallbackMode_AllowProcessEvents, _on_mapped, ffi.cast("void *", serial), ffi.NULL)
    libf.wgpuBufferMapAsync(buffer._internal, mode, 0, buffer.size, callback)


def is_mapped(serial: int) -> bool:
    return serial in _mapped


def mapped_bytes(buffer: Any) -> np.ndarray:
    """A view of a mapped buffer, valid until `unmap`."""
    address = lib.wgpuBufferGetMappedRange(buffer._internal, 0, buffer.size)
    return np.frombuffer(ffi.buffer(address, buffer.size), np.uint8)


def forget_map(serial: int) -> None:
    _mapped.discard(serial)


def unmap(buffer: Any, serial: int) -> None:
    libf.wgpuBufferUnmap(buffer._internal)
    forget_map(serial)


# Commands. wgpu defers the error of a command until `finish`, so commands go through `lib`, which is quicker.
# Submitting and polling do too, because they abort on an error instead of reporting it; see relay.py.


@cache
def _encoder_class() -> type:
    class CommandEncoder(_api.GPUCommandEncoder):
        """wgpu-py's encoder, without the logging and counting that it does for each object."""

        _label = ""

        def __init__(self, device: wgpu.GPUDevice) -> None:
            self._internal = lib.wgpuDeviceCreateCommandEncoder(device._internal, ffi.NULL)
            self._device = device

        def __del__(self) -> None:
            self._release()

    return CommandEncoder


def create_encoder(device: Any) -> Any:
    return _encoder_class()(device)


def finish(encoder: Any) -> Any:
    """Free an encoder, and return the handle of its command buffer, which `submit` frees."""
    commands = libf.wgpuCommandEncoderFinish(encoder._internal, ffi.NULL)
    internal, encoder._internal = encoder._internal, None
    lib.wgpuCommandEncoderRelease(internal)
    return commands


def submit(queue: Any, commands: Any) -> int:
    """Return wgpu's index of the submission. Indices rise, across all users of the device."""
    index: int = lib.wgpuQueueSubmitForIndex(queue._internal, 1, [commands])
    lib.wgpuCommandBufferRelease(commands)
    return index


def write_buffer(queue: Any, buffer: Any, data: bytes | bytearray | memoryview, offset: int = 0) -> None:
    libf.wgpuQueueWriteBuffer(queue._internal, buffer._internal, offset, ffi.from_buffer(data), len(data))


def begin_compute_pass(encoder: Any) -> Any:
    """The handle of a pass, which `end_compute_pass` frees."""
    return lib.wgpuCommandEncoderBeginComputePass(encoder._internal, ffi.NULL)


def set_pipeline(compute_pass: Any, pipeline: Any) -> None:
    lib.wgpuComputePassEncoderSetPipeline(compute_pass, pipeline._internal)


def set_bind_group(compute_pass: Any, index: int, bind_group: Any, offsets: Sequence[int] = ()) -> None:
    lib.wgpuComputePassEncoderSetBindGroup(compute_pass, index, bind_group._internal, len(offsets), offsets)


def dispatch(compute_pass: Any, bind_group: Any, offsets: list[int], groups: tuple[Any, ...]) -> None:
    """Bind group 0 with its dynamic offsets, and dispatch. `groups` are three counts, or a buffer and an offset."""
    lib.wgpuComputePassEncoderSetBindGroup(compute_pass, 0, bind_group._internal, len(offsets), offsets)
    if len(groups) == 3:
        lib.wgpuComputePassEncoderDispatchWorkgroups(compute_pass, *groups)
    else:
        lib.wgpuComputePassEncoderDispatchWorkgroupsIndirect(compute_pass, groups[0].raw._internal, groups[1])


def end_compute_pass(compute_pass: Any) -> None:
    lib.wgpuComputePassEncoderEnd(compute_pass)
    lib.wgpuComputePassEncoderRelease(compute_pass)


def _operations(clear_value: object) -> tuple[int, int]:
    return lib.WGPULoadOp_Load if clear_value is None else lib.WGPULoadOp_Clear, lib.WGPUStoreOp_Store


def begin_render_pass(encoder: Any, colors: list[tuple[Any, Any]], depth_stencil: Any, clears: dict[str, Any]) -> Any:
    """Begin a pass and return its handle, which `end_render_pass` frees.

    `colors` has a view and a clear value for each attachment. `clears` has a value for each aspect of `depth_stencil`.
    A clear value of None means load.
    """
    attachments = ffi.new(
        "WGPURenderPassColorAttachment[]",
        [(ffi.NULL, view._internal, _NO_SLICE, ffi.NULL, *_operations(value), value or ()) for view, value in colors],
    )
    last = ffi.NULL
    if depth_stencil:
        last = ffi.new("WGPURenderPassDepthStencilAttachment *", {"view": depth_stencil._internal})
        last.depthLoadOp, last.depthStoreOp = _operations(clears.get("depth"))
        last.depthClearValue = clears.get("depth") or 0.0
        if "stencil" in clears:
            last.stencilLoadOp, last.stencilStoreOp = _operations(clears["stencil"])
            last.stencilClearValue = clears["stencil"] or 0
    descriptor = {"colorAttachmentCount": len(colors), "colorAttachments": attachments, "depthStencilAttachment": last}
    return lib.wgpuCommandEncoderBeginRenderPass(encoder._internal, [descriptor])


def end_render_pass(render_pass: Any) -> None:
    lib.wgpuRenderPassEncoderEnd(render_pass)
    lib.wgpuRenderPassEncoderRelease(render_pass)


def timestamp_period(queue: wgpu.GPUQueue) -> float:
    return float(lib.wgpuQueueGetTimestampPeriod(queue._internal))


def write_timestamp(encoder: wgpu.GPUCommandEncoder, queries: wgpu.GPUQuerySet, target: wgpu.GPUBuffer) -> None:
    """Stamp the set's first query once the earlier commands have ended, and resolve it to the start of a buffer."""
    lib.wgpuCommandEncoderWriteTimestamp(encoder._internal, queries._internal, 0)
    lib.wgpuCommandEncoderResolveQuerySet(encoder._internal, queries._internal, 0, 1, target._internal, 0)


def copy_buffer_to_buffer(
    encoder: wgpu.GPUCommandEncoder, source: wgpu.GPUBuffer, start: int, target: wgpu.GPUBuffer, offset: int, size: int
) -> None:
    lib.wgpuCommandEncoderCopyBufferToBuffer(encoder._internal, source._internal, start, target._internal, offset, size)


# These take one side of a copy as (texture, mip, origin), or as (buffer, offset, bytes a row, rows an image).


def _texture_side(texture: Any, mip: int, origin: tuple[int, ...]) -> list[Any]:
    return [(texture._internal, mip, origin, lib.WGPUTextureAspect_All)]


def _buffer_side(buffer: Any, *layout: int) -> list[Any]:
    return [(layout, buffer._internal)]


def copy_texture_to_texture(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    lib.wgpuCommandEncoderCopyTextureToTexture(
        encoder._internal, _texture_side(*source), _texture_side(*target), [size]
    )


def copy_buffer_to_texture(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    lib.wgpuCommandEncoderCopyBufferToTexture(encoder._internal, _buffer_side(*source), _texture_side(*target), [size])


def copy_texture_to_buffer(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    lib.wgpuCommandEncoderCopyTextureToBuffer(encoder._internal, _texture_side(*source), _buffer_side(*target), [size])
