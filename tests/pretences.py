"""Making a software adapter pass for hardware that is not here. `pytest --pretend NAME` runs any tests so."""

import hashlib
import json
import os
import re
from pathlib import Path

import wgpu
import wgpu.backends.wgpu_native as backend

from wgl.gpu.core import device, kernels, native, shaders
from wgl.gpu.core.workarounds import AdapterTraits
from wgl.gpu.render import commands, render_pass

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
_DIFFERENCES_COMPARED = re.compile(r"\b([\w.]+) - ([\w.]+) ([<>]=?) ([\w.]+) - ([\w.]+)")
_SOURCE_LOAD = re.compile(r"(?<=return )textureLoad\(source_texture, .*\)")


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


def check_shaders(patch, check):
    """Call `check` with the WGSL of each shader module. The module keeps it as `code`."""
    create = backend.GPUDevice.create_shader_module

    def create_checked(raw, *, code, **options):
        check(code)
        module = create(raw, code=code, **options)
        module.code = code
        return module

    patch.setattr(backend.GPUDevice, "create_shader_module", create_checked)


def _save_pipelines(patch, folder):
    """Write each pipeline's descriptor as JSON, with WGSL in place of modules, for tools/wine/fxc.py."""

    def saving(create):
        def create_saved(raw, **descriptor):
            text = json.dumps(descriptor | {"layout": "auto"}, default=lambda module: module.code)
            (folder / f"{hashlib.sha1(text.encode()).hexdigest()[:12]}.json").write_text(text)
            return create(raw, **descriptor)

        return create_saved

    folder.mkdir(parents=True, exist_ok=True)
    for name in ("create_render_pipeline", "create_compute_pipeline"):
        patch.setattr(backend.GPUDevice, name, saving(getattr(backend.GPUDevice, name)))


def direct3d(patch):
    """Stencil is read in green, float32 blending is not advertised, and no type's zero value has two spellings."""
    _as_hardware(patch, "D3D12")
    patch.setattr(device, "_FEATURES", device._FEATURES - {"float32-blendable"})
    assemble = kernels.assemble

    def with_stencil_in_green(program, constants):
        code = assemble(program, constants)
        if program == "blit/store" and constants["SOURCE_SCALAR"] == "u32" and constants["SOURCE"].bits == (8, 0, 0, 0):
            return _SOURCE_LOAD.sub(r"vec4u(0u, \g<0>.r, 0u, 1u)", code)
        return code

    def spells_zero_one_way(code):
        for alias, type in re.findall(r"^alias (\w+) = (.*);", code, re.MULTILINE):
            assert f"{alias}()" not in code or f"{type}()" not in code, "FXC would see a redefinition (X3003)"

    patch.setattr(kernels, "assemble", with_stencil_in_green)
    check_shaders(patch, spells_zero_one_way)
    if folder := os.environ.get("WGL_TEST_PIPELINES"):
        _save_pipelines(patch, Path(folder))


def _check_metal_vertex_buffers(patch):
    """A vertex stage has 16 buffers of all kinds, and a draw fetches only strides that lie wholly in their buffer."""
    create, replayer, layouts = backend.GPUDevice.create_render_pipeline, render_pass.replayer, {}

    def create_checked(raw, *, vertex, **descriptor):
        buffers = vertex.get("buffers", [])
        bound = len(re.findall(r"var<(?:uniform|storage)", vertex["module"].code))
        assert len(buffers) + bound + 1 <= 16, "too many buffers in the vertex stage, with wgpu's table of sizes"
        pipeline = create(raw, vertex=vertex, **descriptor)
        layouts[native.address_of(pipeline)] = buffers
        return pipeline

    def replay_checked(address, recorded):
        buffers, room = [], {}
        for opcode, owner, *arguments in recorded:
            if opcode == commands.SET_PIPELINE:
                buffers = layouts[arguments[0]]
            elif opcode == commands.SET_VERTEX_BUFFER:
                room[arguments[0]] = owner.raw.size - arguments[2]
            elif opcode == commands.DRAW:  # the command does not say which vertices an indexed draw reaches
                vertices, instances, first_vertex, first_instance = arguments
                ends = {"vertex": first_vertex + vertices, "instance": first_instance + instances}
                for slot, buffer in enumerate(buffers):
                    assert ends[buffer["step_mode"]] * buffer["array_stride"] <= room[slot], "a stride is cut short"
        replayer()(address, recorded)

    check_shaders(patch, lambda _code: None)
    patch.setattr(backend.GPUDevice, "create_render_pipeline", create_checked)
    patch.setattr(render_pass, "replayer", lambda: replay_checked)


def metal(patch):
    """Any format may be a storage texture, fast maths reassociates, and vertex buffers follow Metal's rules."""
    _as_hardware(patch, "Metal")
    _check_metal_vertex_buffers(patch)
    create, read = backend.GPUDevice.create_texture, shaders._read

    def create_storable(raw, *, usage, format, **options):
        is_unnameable = "srgb" in format or "depth" in format
        kept = usage & ~wgpu.TextureUsage.STORAGE_BINDING if is_unnameable else usage
        texture = create(raw, usage=kept or wgpu.TextureUsage.TEXTURE_BINDING, format=format, **options)
        texture._tex_info["usage"] = usage
        return texture

    patch.setattr(backend.GPUDevice, "create_texture", create_storable)
    patch.setattr(shaders, "_read", lambda name: reassociated(read(name)) if "convert" in name else read(name))


def reassociated(source):
    return _DIFFERENCES_COMPARED.sub(r"\1 + \5 \3 \4 + \2", source)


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
