"""A wgpu device, and what all the contexts on it share."""

import itertools
import os
import threading
import weakref
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import Any, TypeVar

import wgpu

from wgl.formats.encoding import Encoding
from wgl.gpu.core import forks, native, relay
from wgl.gpu.core.adapters import describe, find_adapter
from wgl.gpu.core.failures import DeviceLost, OutOfMemory
from wgl.gpu.core.interrupts import DeferredInterrupts
from wgl.gpu.core.storage import Storage, candidates
from wgl.gpu.core.workarounds import AdapterTraits, workarounds_for

Usage = wgpu.TextureUsage
TIMESTAMP_FEATURES = frozenset({"timestamp-query", "timestamp-query-inside-encoders"})
_FEATURES = {
    *TIMESTAMP_FEATURES,
    "texture-adapter-specific-format-features",
    "texture-format16bit-norm",
    "float32-filterable",
    "float32-blendable",
    "depth32float-stencil8",
    "dual-source-blending",
    "rg11b10ufloat-renderable",
    "texture-compression-bc",
    "texture-compression-etc2",
}
_MAPPABLE = "mappable-primary-buffers"  # saves a copy where all memory is the host's, and slows a GPU down
_MAX_BIND_GROUPS = 2048
_MAX_PIPELINES = 192  # each takes some 3 MB on llvmpipe

Result = TypeVar("Result")

next_serial = itertools.count(1).__next__


def _has_stock_vulkan() -> bool:
    """Whether the loader has been told of no layer, and of no driver but the system's."""
    settings = (value for name, value in os.environ.items() if name.startswith("VK_"))
    return all(path.startswith("/usr/share/vulkan/") for value in settings for path in value.split(os.pathsep))


def traits_of(adapter: wgpu.GPUAdapter) -> AdapterTraits:
    info = adapter.info
    return AdapterTraits(info["backend_type"], info["device"], is_software=info["adapter_type"] == "CPU")


class Device:
    def __init__(self, raw: wgpu.GPUDevice) -> None:
        self.raw = raw
        self.limits: dict[str, int] = raw.limits
        self.features = frozenset(raw.features)
        self.name = describe(raw.adapter)
        traits = traits_of(raw.adapter)
        self.is_software = traits.is_software
        self.workarounds = workarounds_for(traits)
        if self.workarounds.keep_newest_device_alive:
            native.guard_opengl_device(raw)
        self.binds_mapped_buffers = self.workarounds.bind_mapped_buffers and _MAPPABLE in raw.features
        # Held around every use of wgpu: its GL back end aborts when threads contend for long.
        self.lock = threading.RLock()
        self._pipelines: dict[Hashable, Any] = {}  # least recently used first
        self.allocated_bytes = 0
        self._failed = False
        # The relay costs two switches of thread, and the system's own lavapipe has no hardware to lose.
        cannot_be_lost = traits.is_software and "llvmpipe" in traits.name and _has_stock_vulkan()
        self._is_relayed = relay.IS_POSSIBLE and not (self.workarounds.no_queue_relay or cannot_be_lost)
        self._waits_without_lock = not (self._is_relayed or self.workarounds.no_queue_relay)
        # One thread polls at a time, or a poll could return while another is yet to run the callbacks that it took.
        self.poll_lock = threading.RLock()
        self.last_submitted = self.last_completed = 0  # wgpu's submission indices
        self._bind_groups: dict[Hashable, wgpu.GPUBindGroup] = {}
        self._groups_holding: dict[Hashable, list[Hashable]] = {}  # by the serial of a texture or buffer
        self._groups_made = 0
        self._retired: list[tuple[object, int, int]] = []
        self._supported: dict[tuple[str, int, int], bool] = {}
        self._storages: dict[Encoding, Storage] = {}

    @property
    def is_lost(self) -> bool:
        return self._failed or native.is_destroyed(self.raw) or forks.has_inherited_drivers

    def failure(self, error: Exception) -> Exception:
        """What a wgpu error means. Arguments are validated before they get here, so only the device can fail."""
        message = " ".join(str(error).split())
        if isinstance(error, wgpu.GPUOutOfMemoryError) or "not enough memory" in message.lower():
            return OutOfMemory(f"{self.name} has no memory left")
        if "is lost" in message or isinstance(error, relay.Aborted):
            self._failed = True
            native.abandon(self.raw)
        return self.loss() if self.is_lost else error

    def loss(self) -> DeviceLost:
        if forks.has_inherited_drivers:
            return DeviceLost(forks.ADVICE)
        return DeviceLost(f"the device on {self.name} is lost; make a new context")

    def call_queue(self, action: Callable[[], Result]) -> Result:
        """Submit or poll, which is where a driver reports that it has lost the device."""
        if self._failed or forks.has_inherited_drivers:
            raise self.loss()
        try:
            return relay.call(action) if self._is_relayed else action()
        except relay.Aborted as error:
            raise self.failure(error) from None

    def supports(self, format: str, usage: int, samples: int = 1) -> bool:
        """wgpu has no query for this, so a texture is tried."""
        if (format, usage, samples) not in self._supported:
            try:
                with self.lock:
                    self.raw.create_texture(size=(1, 1, 1), format=format, usage=usage, sample_count=samples)
                self._supported[format, usage, samples] = True
            except wgpu.GPUValidationError:
                self._supported[format, usage, samples] = False
        return self._supported[format, usage, samples]

    def storage_for(self, encoding: Encoding) -> Storage:
        """The most natural format that a compute shader can write on this device."""
        if encoding not in self._storages:
            usable = (each for each in candidates(encoding) if self.supports(each.name, Usage.STORAGE_BINDING))
            if (storage := next(usable, None)) is None:
                raise DeviceLost(f"{self.name} accepts no storage texture")
            self._storages[encoding] = storage
        return self._storages[encoding]

    def cached_pipeline(self, key: Hashable) -> Any:
        if pipeline := self._pipelines.pop(key, None):
            self._pipelines[key] = pipeline
        return pipeline

    def keep_pipeline(self, key: Hashable, pipeline: Any) -> Any:
        if len(self._pipelines) >= _MAX_PIPELINES:
            del self._pipelines[next(iter(self._pipelines))]
        self._pipelines[key] = pipeline
        return pipeline

    def cached_bind_group(self, key: Hashable) -> wgpu.GPUBindGroup | None:
        return self._bind_groups.get(key)

    def create_bind_group(
        self, key: tuple[Hashable, ...], layout: wgpu.GPUBindGroupLayout, resources: Mapping[int, object]
    ) -> wgpu.GPUBindGroup:
        """The key holds the serial of each resource, alone or at the head of a tuple."""
        self._groups_made += 1
        if self._groups_made % _MAX_BIND_GROUPS == 0:
            self._bind_groups.clear()
            self._groups_holding.clear()
        for part in key:
            self._groups_holding.setdefault(part[0] if isinstance(part, tuple) else part, []).append(key)
        entries = [{"binding": binding, "resource": resource} for binding, resource in resources.items()]
        group = self._bind_groups[key] = self.raw.create_bind_group(layout=layout, entries=entries)
        return group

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
            for key in self._groups_holding.pop(serial, ()):
                self._bind_groups.pop(key, None)  # it would keep the memory alive

    def poll(self, wait: bool) -> bool:
        """Say whether all submitted work is done."""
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


@cache
def _shared_slot(adapter: wgpu.GPUAdapter) -> list[Device]:
    return []


def open_device(adapter: Any = None) -> Device:
    """`adapter` is a wgpu device, a wgpu adapter, part of a name, or None. Contexts on one adapter share a device."""
    forks.claim()
    with _opening:
        native.load()
        if isinstance(adapter, wgpu.GPUDevice):
            raw = adapter
        else:
            if adapter is None or isinstance(adapter, str):
                adapter = find_adapter(adapter)
            elif not isinstance(adapter, wgpu.GPUAdapter):
                raise TypeError(f"adapter must be a wgpu adapter or device, or a name, not {type(adapter).__name__}")
            shared = _shared_slot(adapter)
            if shared and not shared[0].is_lost:
                return shared[0]
            wanted = _FEATURES | {_MAPPABLE} if workarounds_for(traits_of(adapter)).bind_mapped_buffers else _FEATURES
            raw = adapter.request_device_sync(required_features=sorted(wanted & set(adapter.features)))
        device = _wrapped.setdefault(id(raw), Device(raw))
        if raw is not adapter:
            shared[:] = [device]
        return device
