"""Waiting and mapping through wgpu-native itself.

wgpu-py's public forms of both hand the wait to a polling thread, which costs more than a small copy does. This is
the one file that leans on wgpu-py's private names, and the reason its version is pinned.
"""

from typing import Any

import numpy as np
from wgpu.backends.wgpu_native._api import libf
from wgpu.backends.wgpu_native._ffi import ffi, lib

MAP_READ, MAP_WRITE = lib.WGPUMapMode_Read, lib.WGPUMapMode_Write

_failed_maps: set[int] = set()


@ffi.callback("void(WGPUMapAsyncStatus, WGPUStringView, void *, void *)")
def _on_mapped(status: int, _message: Any, serial: Any, _unused: Any) -> None:
    if status != lib.WGPUMapAsyncStatus_Success:
        _failed_maps.add(int(ffi.cast("uintptr_t", serial)))


def poll(device: Any, wait: bool) -> bool:
    """Run finished work's callbacks, and say whether the queue is empty."""
    return bool(libf.wgpuDevicePoll(device._internal, wait, ffi.NULL))


def is_destroyed(device: Any) -> bool:
    return device._poller is None


def request_map(buffer: Any, serial: int, mode: int) -> None:
    """The mapping is there after the next wait."""
    callback = {
        "mode": lib.WGPUCallbackMode_AllowProcessEvents,
        "callback": _on_mapped,
        "userdata1": ffi.cast("void *", serial),
    }
    libf.wgpuBufferMapAsync(buffer._internal, mode, 0, buffer.size, callback)


def mapped_bytes(buffer: Any, serial: int) -> np.ndarray | None:
    """A view that is valid until `unmap`, or None if the mapping failed."""
    if serial in _failed_maps:
        return None
    address = lib.wgpuBufferGetMappedRange(buffer._internal, 0, buffer.size)
    return np.frombuffer(ffi.buffer(address, buffer.size), np.uint8)


def unmap(buffer: Any) -> None:
    libf.wgpuBufferUnmap(buffer._internal)
