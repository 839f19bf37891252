"""Opening a wgpu device, and the state that all contexts on it share."""

import os
import re
import threading
import warnings
import weakref
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import wgpu

from wgl.errors import AdapterError, invalid_operation
from wgl.formats.encoding import Encoding
from wgl.gpu.core import forks, native, relay
from wgl.gpu.core.adapters import describe, is_software, next_adapter, wanted_name, why_no_gpu
from wgl.gpu.core.cache import LRUCache, ResourceCache
from wgl.gpu.core.failures import DeviceLost, OutOfMemory
from wgl.gpu.core.interrupts import DeferredInterrupts
from wgl.gpu.core.storage import STORAGE_FORMATS, Storage, candidates
from wgl.gpu.core.workarounds import AdapterTraits, workarounds_for

Usage = wgpu.TextureUsage
TIMESTAMP_FEATURES = frozenset({"timestamp-query", "timestamp-query-inside-encoders"})
_DOUBLE_FEATURES = frozenset({"shader-f64", "shader-int64"})
_FEATURES = {
    *TIMESTAMP_FEATURES,
    *_DOUBLE_FEATURES,
    "texture-adapter-specific-format-features",
    "texture-format16bit-norm",
    "float32-filterable",
    "float32-blendable",
    "depth32float-stencil8",
    "dual-source-blending",
    "rg11b10ufloat-renderable",
    "texture-compression-astc",
    "texture-compression-bc",
    "texture-compression-etc2",
    "vertex-writable-storage",
    "shader-early-depth-test",
    "indirect-first-instance",
}
_MAPPABLE = "mappable-primary-buffers"  # saves a copy where all memory is the host's, and slows a GPU down
_CACHED_BIND_GROUPS = 1 << 17
_CACHED_PIPELINES = 128  # besides those that programs own. Each takes some 3 MB on llvmpipe
_CACHED_LAYOUTS = 1024
_CACHED_SAMPLERS = 512
_MAX_CAUSE_LENGTH = 1000
_BOILERPLATE = re.compile(r"Validation Error|Caused by:|In wgpu\w+(, label = '[^']*')?|\([\d,-]+\): warning X\d+:.*")
_BLEND_PROBE = """
@vertex fn vertex_main() -> @builtin(position) vec4f { return vec4f(); }
@fragment fn fragment_main() -> @location(0) vec4f { return vec4f(); }
"""

Result = TypeVar("Result")


def _has_stock_vulkan() -> bool:
    """Whether the environment gives the Vulkan loader no layer, and no driver other than the system's."""
    settings = (value for name, value in os.environ.items() if name.startswith("VK_"))
    return all(path.startswith("/usr/share/vulkan/") for value in settings for path in value.split(os.pathsep))


def traits_of(adapter: wgpu.GPUAdapter) -> AdapterTraits:
    info = adapter.info
    return AdapterTraits(info["backend_type"], info["device"], is_software(adapter))


def _cause_of(error: Exception) -> str:
    """Put wgpu's message on one line, without its headings or the compiler's warnings."""
    return " ".join(_BOILERPLATE.sub("", str(error)).split())[:_MAX_CAUSE_LENGTH]


class Device:
    def __init__(self, raw: wgpu.GPUDevice) -> None:
        self.raw = raw
        self.limits: dict[str, int] = raw.limits
        self.features = frozenset(raw.features)
        self.name = describe(raw.adapter)
        traits = traits_of(raw.adapter)
        self.is_software = traits.is_software
        self.workarounds = workarounds_for(traits)
        if not self.features >= _DOUBLE_FEATURES:
            self.workarounds = replace(self.workarounds, no_native_doubles=True)
        if self.workarounds.keep_newest_device_alive:
            native.guard_opengl_device(raw)
        self.binds_mapped_buffers = self.workarounds.bind_mapped_buffers and _MAPPABLE in raw.features
        # Held around every use of wgpu: its GL back end aborts when threads contend for long.
        self.lock = threading.RLock()
        # Each holds several kinds of value, which their keys tell apart.
        self.pipelines: LRUCache[Hashable, Any] = LRUCache(_CACHED_PIPELINES)
        self.layouts: LRUCache[Hashable, Any] = LRUCache(_CACHED_LAYOUTS)
        self.samplers: LRUCache[Hashable, Any] = LRUCache(_CACHED_SAMPLERS)
        self.bind_groups: ResourceCache[Any] = ResourceCache(_CACHED_BIND_GROUPS)
        self.allocated_bytes = 0
        self._failed = False
        # The relay costs two thread switches. The system's lavapipe does without it, as it has no hardware to lose.
        cannot_be_lost = traits.is_software and "llvmpipe" in traits.name and _has_stock_vulkan()
        self._is_relayed = relay.IS_POSSIBLE and not (self.workarounds.no_queue_relay or cannot_be_lost)
        self._waits_without_lock = not (self._is_relayed or self.workarounds.no_queue_relay)
        # Only one thread may poll at a time. Otherwise a poll could return before another thread has run the callbacks
        # that it collected.
        self.poll_lock = threading.RLock()
        self.last_submitted = self.last_completed = 0  # wgpu's submission indices
        self._retired: list[tuple[object, int, int]] = []
        self._supported: dict[tuple[str, int, int], bool] = {}
        self._blendable: dict[str, bool] = {}
        self._read_write: dict[str, bool] = {}
        self._storages: dict[Encoding, Storage] = {}

    @property
    def is_lost(self) -> bool:
        return self._failed or native.is_destroyed(self.raw) or forks.has_inherited_drivers

    def failure(self, error: Exception, subject: str = "a command") -> Exception:
        """Return the exception to raise in place of wgpu's. `subject` names what wgpu was given, such as a shader."""
        message = " ".join(str(error).split())
        if isinstance(error, wgpu.GPUOutOfMemoryError) or "not enough memory" in message.lower():
            return OutOfMemory(f"{self.name} has no memory left")
        if "is lost" in message or isinstance(error, relay.Aborted):
            self._failed = True
            native.abandon(self.raw)
        if self.is_lost:
            return self.loss()
        return invalid_operation(f"{self.name} refused {subject}: {_cause_of(error)}")

    def translated(self, error: Exception) -> Exception:
        """Convert an uncaught wgpu error with `failure`. Return any other error unchanged."""
        return self.failure(error) if isinstance(error, wgpu.GPUError) else error

    @contextmanager
    def reporting(self, subject: str) -> Iterator[None]:
        """Report whatever wgpu refuses inside the block as a GL error that names `subject`."""
        try:
            yield
        except wgpu.GPUError as error:
            raise self.failure(error, subject) from error

    def loss(self) -> DeviceLost:
        if forks.has_inherited_drivers:
            return DeviceLost(forks.ADVICE)
        return DeviceLost(f"the device on {self.name} is lost; make a new context")

    def call_queue(self, action: Callable[[], Result]) -> Result:
        """Run a submit or a poll. Those are the calls in which a driver reports a lost device."""
        if self._failed or forks.has_inherited_drivers:
            raise self.loss()
        try:
            return relay.call(action) if self._is_relayed else action()
        except relay.Aborted as error:
            raise self.failure(error) from None

    def supports(self, format: str, usage: int, samples: int = 1) -> bool:
        """Whether a texture can have this format and usage. wgpu has no query for that, so one is created."""
        if usage & Usage.STORAGE_BINDING and format not in STORAGE_FORMATS:
            return False  # Metal accepts such a texture, but no shader could declare it
        if (format, usage, samples) not in self._supported:
            try:
                with self.lock:
                    self.raw.create_texture(size=(1, 1, 1), format=format, usage=usage, sample_count=samples)
                self._supported[format, usage, samples] = True
            except wgpu.GPUValidationError:
                self._supported[format, usage, samples] = False
        return self._supported[format, usage, samples]

    def reads_and_writes(self, format: str) -> bool:
        """Whether one shader can both load and store a storage texture. wgpu checks that only in a bind group."""
        if format not in self._read_write:
            entry = {"binding": 0, "visibility": wgpu.ShaderStage.COMPUTE}
            try:
                with self.lock:
                    view = self.raw.create_texture(
                        size=(1, 1, 1), format=format, usage=Usage.STORAGE_BINDING
                    ).create_view()
                    options = {"storage_texture": {"access": "read-write", "format": format}}
                    layout = self.raw.create_bind_group_layout(entries=[entry | options])
                    self.raw.create_bind_group(layout=layout, entries=[{"binding": 0, "resource": view}])
                self._read_write[format] = True
            except wgpu.GPUValidationError:
                self._read_write[format] = False
        return self._read_write[format]

    def blends_float32(self, format: str) -> bool:
        """Whether a colour attachment of 32-bit floats can be blended."""
        if "float32-blendable" in self.features:
            return True
        if not self.workarounds.unadvertised_float32_blending:
            return False
        if format not in self._blendable:
            self._blendable[format] = self.supports(format, Usage.RENDER_ATTACHMENT) and self._accepts_blending(format)
        return self._blendable[format]

    def _accepts_blending(self, format: str) -> bool:
        add = {"operation": "add", "src_factor": "one", "dst_factor": "one"}
        targets = [{"format": format, "blend": {"color": add, "alpha": add}}]
        with self.lock:
            module = self.raw.create_shader_module(code=_BLEND_PROBE)
            try:
                self.raw.create_render_pipeline(
                    layout="auto", vertex={"module": module}, fragment={"module": module, "targets": targets}
                )
            except wgpu.GPUValidationError:
                return False
        return True

    def storage_for(self, encoding: Encoding) -> Storage:
        """Return the best-fitting format for an encoding that a compute shader can write on this device."""
        if encoding not in self._storages:
            usable = (each for each in candidates(encoding) if self.supports(each.name, Usage.STORAGE_BINDING))
            if (storage := next(usable, None)) is None:
                raise DeviceLost(f"{self.name} accepts no storage texture")
            self._storages[encoding] = storage
        return self._storages[encoding]

    def cached(
        self, cache: LRUCache[Hashable, Any], key: Hashable, create: Callable[[], Result], subject: str = "a command"
    ) -> Result:
        """Return a value of one of the device's caches, creating it if it is not there. Errors name `subject`."""
        with self.lock:
            try:
                found: Result = cache[key] or cache.put(key, create())
            except wgpu.GPUError as error:
                raise self.failure(error, subject) from error
        return found

    def cached_bind_group(self, key: Hashable) -> wgpu.GPUBindGroup | None:
        return self.bind_groups.entries[key]

    def create_bind_group(
        self, key: tuple[Hashable, ...], layout: wgpu.GPUBindGroupLayout, resources: Mapping[int, object]
    ) -> wgpu.GPUBindGroup:
        """Create and cache a bind group.

        The key is the layout's serial, then each resource's serial, alone or as the first item of a tuple.
        """
        parts = (part[0] if isinstance(part, tuple) else part for part in key[1:])
        entries = [{"binding": binding, "resource": resource} for binding, resource in resources.items()]
        group = self.raw.create_bind_group(layout=layout, entries=entries)
        return self.bind_groups.put(key, group, [part for part in parts if isinstance(part, int)])

    def retire(self, objects: object, nbytes: int, serial: int) -> None:
        """Release wgpu objects now, or when the lock is next free. Finalisers call this from any thread."""
        self._retired.append((objects, nbytes, serial))
        if self.lock.acquire(blocking=False):
            try:
                self.collect()
            finally:
                self.lock.release()

    def collect(self) -> None:
        while self._retired:
            _, nbytes, serial = self._retired.pop()
            self.allocated_bytes -= nbytes
            self.bind_groups.evict_resource(serial)

    def poll(self, wait: bool) -> bool:
        """Return whether all submitted work is done, after waiting for it if `wait` is set."""
        with DeferredInterrupts(), self.lock, self.poll_lock:  # Ctrl-C in a callback would lose its mapping
            self.collect()
            if is_idle := self.call_queue(lambda: native.poll(self.raw, wait)):
                self.last_completed = self.last_submitted
            return is_idle

    def wait_for(self, index: int) -> None:
        """Wait for one submission. Where the back end allows it, other threads can encode the next meanwhile."""
        with DeferredInterrupts(), self.poll_lock if self._waits_without_lock else self.lock:
            self.call_queue(lambda: native.wait_for(self.raw, index))
            self.last_completed = max(self.last_completed, index)


_opening = threading.Lock()
_wrapped: "weakref.WeakValueDictionary[int, Device]" = weakref.WeakValueDictionary()
_shared: dict[wgpu.GPUAdapter, Device] = {}
_announced: set[str] = set()  # the software adapters that the user has been warned of


def _wrap(raw: wgpu.GPUDevice) -> Device:
    return _wrapped.setdefault(id(raw), Device(raw))


def _shared_device(adapter: wgpu.GPUAdapter) -> Device:
    """Return the adapter's device, and open one if there is none or it is lost. Raise AdapterError if that fails."""
    if adapter in _shared and not _shared[adapter].is_lost:
        return _shared[adapter]
    wanted = _FEATURES | {_MAPPABLE} if workarounds_for(traits_of(adapter)).bind_mapped_buffers else _FEATURES
    try:
        device = _wrap(adapter.request_device_sync(required_features=sorted(wanted & set(adapter.features))))
    except (RuntimeError, wgpu.GPUError) as error:
        raise AdapterError(f"{describe(adapter)} did not open: {_cause_of(error)}") from error
    if not any(device.supports(format, Usage.STORAGE_BINDING) for format in ("rgba8unorm", "rgba32float")):
        raise AdapterError(f"{device.name} has no storage textures, which wgl needs")
    _shared[adapter] = device
    return device


def _open_best(name: str) -> Device:
    """Try the adapters that match `name`, best first, until one opens."""
    failures: dict[wgpu.GPUAdapter, str] = {}
    while True:
        adapter = next_adapter(name, failures)
        try:
            device = _shared_device(adapter)
        except AdapterError as error:
            failures[adapter] = str(error)
            continue
        if is_software(adapter) and not name and device.name not in _announced and (reason := why_no_gpu(failures)):
            _announced.add(device.name)
            message = f"wgl is drawing in software, on {device.name}, though this machine has a GPU: {reason}"
            warnings.warn(f"{message}. Name the adapter in WGL_ADAPTER to silence this", RuntimeWarning, stacklevel=1)
        return device


def open_device(adapter: wgpu.GPUDevice | wgpu.GPUAdapter | str | None = None) -> Device:
    """Return the Device that all contexts on an adapter share.

    `adapter` may be part of a name. None means WGL_ADAPTER, or else the best adapter.
    """
    forks.claim()
    with _opening:
        native.load()
        if adapter is None or isinstance(adapter, str):
            return _open_best(wanted_name(adapter))
        if isinstance(adapter, wgpu.GPUAdapter):
            return _shared_device(adapter)
        if isinstance(adapter, wgpu.GPUDevice):
            return _wrap(adapter)
        raise TypeError(f"adapter must be a wgpu adapter or device, or a name, not {type(adapter).__name__}")
