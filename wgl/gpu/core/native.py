"""Waiting, mapping and copying through wgpu-native itself, and guarding its GL devices.

wgpu-py hands each wait to a polling thread, and takes some 50 us to build the structures of a texture copy. Either
costs more than a small copy does. This is the one file that leans on wgpu-py's private names, and the reason that
its version is pinned.
"""

from typing import Any

import numpy as np
from wgpu.backends.wgpu_native._api import GPUDevice, libf
from wgpu.backends.wgpu_native._ffi import ffi, lib

MAP_READ, MAP_WRITE = lib.WGPUMapMode_Read, lib.WGPUMapMode_Write

_ALL_ASPECTS = lib.WGPUTextureAspect_All
_mapped: set[int] = set()  # the serials of buffers


@ffi.callback("void(WGPUMapAsyncStatus, WGPUStringView, void *, void *)")
def _on_mapped(status: int, _message: Any, serial: Any, _unused: Any) -> None:
    if status == lib.WGPUMapAsyncStatus_Success:
        _mapped.add(int(ffi.cast("uintptr_t", serial)))


_newest_opengl_device: list[Any] = []
_initialise_device = GPUDevice.__init__


def _keep_newest_opengl_device(device: Any, *arguments: Any, **keywords: Any) -> None:
    """The GL back end's devices share one GL context, and all draw through the vertex array that the newest bound.

    Freeing that device, whoever opened it, deletes the array, and every draw after that does nothing.
    """
    _initialise_device(device, *arguments, **keywords)
    if device.adapter.info["backend_type"] == "OpenGL":
        _newest_opengl_device[:] = [device]


GPUDevice.__init__ = _keep_newest_opengl_device


def owner_of(texture: Any) -> Any:
    return texture._device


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


# These take one side of a copy as (texture, mip, origin), or as (buffer, offset, bytes a row, rows an image).


def _texture_side(texture: Any, mip: int, origin: tuple[int, ...]) -> list[Any]:
    return [(texture._internal, mip, origin, _ALL_ASPECTS)]


def _buffer_side(buffer: Any, *layout: int) -> list[Any]:
    return [(layout, buffer._internal)]


def copy_texture_to_texture(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    libf.wgpuCommandEncoderCopyTextureToTexture(
        encoder._internal, _texture_side(*source), _texture_side(*target), [size]
    )


def copy_buffer_to_texture(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    libf.wgpuCommandEncoderCopyBufferToTexture(encoder._internal, _buffer_side(*source), _texture_side(*target), [size])


def copy_texture_to_buffer(encoder: Any, source: Any, target: Any, size: tuple[int, ...]) -> None:
    libf.wgpuCommandEncoderCopyTextureToBuffer(encoder._internal, _texture_side(*source), _buffer_side(*target), [size])
