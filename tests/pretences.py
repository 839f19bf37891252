"""Making a software adapter pass for hardware that is not here. `pytest --pretend NAME` runs any tests so."""

import os
import re

import wgpu.backends.wgpu_native as backend

from wgl.gpu.core import device, shaders
from wgl.gpu.core.workarounds import AdapterTraits

# Those of WebGPU's specification that an adapter may exceed.
DEFAULT_LIMITS = {
    "max-texture-dimension-1d": 8192,
    "max-texture-dimension-2d": 8192,
    "max-texture-dimension-3d": 2048,
    "max-texture-array-layers": 256,
    "max-bind-groups": 4,
    "max-bindings-per-bind-group": 1000,
    "max-dynamic-uniform-buffers-per-pipeline-layout": 8,
    "max-dynamic-storage-buffers-per-pipeline-layout": 4,
    "max-sampled-textures-per-shader-stage": 16,
    "max-samplers-per-shader-stage": 16,
    "max-storage-buffers-per-shader-stage": 8,
    "max-storage-textures-per-shader-stage": 4,
    "max-uniform-buffers-per-shader-stage": 12,
    "max-uniform-buffer-binding-size": 64 << 10,
    "max-storage-buffer-binding-size": 128 << 20,
    "min-uniform-buffer-offset-alignment": 256,
    "min-storage-buffer-offset-alignment": 256,
    "max-vertex-buffers": 8,
    "max-buffer-size": 256 << 20,
    "max-vertex-attributes": 16,
    "max-vertex-buffer-array-stride": 2048,
    "max-inter-stage-shader-variables": 16,
    "max-color-attachments": 8,
    "max-color-attachment-bytes-per-sample": 32,
    "max-compute-workgroup-storage-size": 16384,
    "max-compute-invocations-per-workgroup": 256,
    "max-compute-workgroup-size-x": 256,
    "max-compute-workgroup-size-y": 256,
    "max-compute-workgroup-size-z": 64,
    "max-compute-workgroups-per-dimension": 65535,
}
_CONVERSIONS = ("common/", "copy/", "transfer/")
_DIVISION = re.compile(r" / ([\w.]+(?:\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?)")
_INTEGER = re.compile(r"\d+u?|divisor|destination\.[zw]|[A-Z_]+(\.\w+)?")


def _as_hardware(patch, backend=None):
    """Choose the workarounds of a GPU. Those that the real back end needs stay."""
    real_traits = device.traits_of

    def traits_of(adapter):
        real = real_traits(adapter)
        return AdapterTraits(backend if backend and real.backend != "OpenGL" else real.backend, "a GPU", False)

    patch.setenv("WGL_MEMORY_BUDGET", os.environ.get("WGL_MEMORY_BUDGET", str(1 << 30)))
    patch.setattr(device, "traits_of", traits_of)


def hardware(patch):
    """Take the paths that a GPU takes. The memory is still the host's, so it keeps a budget."""
    _as_hardware(patch)


def direct3d(patch):
    _as_hardware(patch, "D3D12")


def basic(patch):
    """A device with WebGPU's default limits and no features."""
    request = backend.GPUAdapter.request_device_sync
    patch.setattr(
        backend.GPUAdapter, "request_device_sync", lambda adapter, **_: request(adapter, required_limits=DEFAULT_LIMITS)
    )


def by_reciprocals(source):
    return _DIVISION.sub(lambda found: found[0] if _INTEGER.fullmatch(found[1]) else f" * (1.0 / {found[1]})", source)


def inexact(patch):
    """Conversions divide as GPUs do, by multiplying with a rounded reciprocal."""
    hardware(patch)
    read = shaders._read
    patch.setattr(
        shaders, "_read", lambda name: by_reciprocals(read(name)) if name.startswith(_CONVERSIONS) else read(name)
    )
