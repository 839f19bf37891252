"""Choosing an adapter, and reporting what it refuses."""

import warnings

import pretences
import pytest
import wgpu
import wgpu.backends.wgpu_native as backend
from support import noise, own_device, program, python, source, texture

import wgl
from wgl.errors import AdapterError
from wgl.gl import *
from wgl.gpu.core import adapters as finding
from wgl.gpu.core import device


def test_swiftshader_opens_by_name_and_is_otherwise_left_out(adapters, swiftshader):
    code = """if True:
        import os, wgl
        from wgl.gpu.adapters import describe, list_adapters
        before = dict(os.environ)
        print(wgl.Context(1, 1, adapter="swiftshader").adapter_name.split()[0], before == os.environ)
        print(any("SwiftShader" in describe(adapter) for adapter in list_adapters()))
    """
    assert python("-c", code, WGL_ADAPTER="").stdout.split() == ["SwiftShader", "True", "False"]
    assert python("-c", code, WGL_ADAPTER=swiftshader).stdout.split() == ["SwiftShader", "True", "True"]


def test_a_missing_swiftshader_says_where_to_get_it(adapters, monkeypatch):
    monkeypatch.setattr(finding, "_swiftshader_adapters", list)
    with pytest.raises(AdapterError, match="comes with Chromium"):
        wgl.Context(1, 1, adapter="swiftshader")


@pytest.fixture
def gpu_file(adapters, monkeypatch, tmp_path):
    """A machine on which only software adapters open, though it has a GPU's device file."""
    (path := tmp_path / "renderD128").touch()
    monkeypatch.setattr(finding, "_GPU_DEVICE_FILES", [f"{tmp_path}/renderD*"])
    monkeypatch.setattr(device, "is_software", lambda _adapter: True)
    monkeypatch.setattr(device, "_announced", set())
    device.open_device(finding.list_adapters()[0])
    for name in ("WGL_ADAPTER", *finding._DRIVER_VARIABLES):
        monkeypatch.delenv(name, raising=False)
    return path


def warnings_of_two_contexts(**options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(2):
            wgl.Context(1, 1, **options).close()
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("cause", ["no Vulkan or EGL driver", "may not open", "LIBGL_ALWAYS_SOFTWARE=1"])
def test_falling_back_to_software_is_explained_once(gpu_file, monkeypatch, cause):
    if cause == "may not open":
        monkeypatch.setattr(finding.os, "access", lambda *_: False)
    elif "=" in cause:
        monkeypatch.setenv(*cause.split("="))
    (message,) = warnings_of_two_contexts()
    assert "in software" in message and cause in message and str(gpu_file) in message


def test_nothing_is_said_of_a_named_adapter_or_without_a_gpu(gpu_file, adapters):
    assert not warnings_of_two_contexts(adapter=adapters[0])
    gpu_file.unlink()
    assert not warnings_of_two_contexts()


def draw_with_a_program():
    vertex = "void main() { gl_Position = gl_Vertex; }"
    glUseProgram(program(vertex, "void main() { gl_FragColor = vec4(0.625); }"))
    glRectf(-1, -1, 1, 1)
    glFinish()


def converting_copy():
    source(noise((8, 8, 4)))
    texture(GL_TEXTURE_2D, GL_RGBA16F, noise((8, 8, 4)))
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 8, 8)
    glFinish()


@pytest.mark.parametrize(
    "work, shader", [(draw_with_a_program, r"program \d+"), (converting_copy, r"wgl's shader \w+/\w+\.wgsl")]
)
def test_a_shader_that_the_back_end_refuses_is_a_gl_error(adapters, monkeypatch, work, shader):
    pretences.hardware(monkeypatch)
    create = backend.GPUDevice.create_shader_module
    marker = "wgl_fragment" if work is draw_with_a_program else "fn kept_finite"

    def spoilt(raw, *, code, **options):
        is_chosen = marker in code and "unpack" not in options.get("label", "")
        return create(raw, code=code + "\nconst spoilt = undeclared_name;" * is_chosen, **options)

    with wgl.Context(8, 8, adapter=own_device(adapters[0])):
        with monkeypatch.context() as patch, pytest.raises(wgl.GLError) as raised:
            patch.setattr(backend.GPUDevice, "create_shader_module", spoilt)
            work()
        assert raised.value.err == GL_INVALID_OPERATION
        raised.match(f"refused .*{shader}: .*undeclared_name")
        work()  # the context goes on


def test_any_other_error_of_wgpus_is_a_gl_error(adapters, monkeypatch):
    create = backend.GPUDevice.create_sampler
    monkeypatch.setattr(backend.GPUDevice, "create_sampler", lambda raw, **_: create(raw, lod_min_clamp=-1))
    with wgl.Context(8, 8, adapter=own_device(adapters[0]), errors="flag"):
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((8, 8, 4)))
        glEnable(GL_TEXTURE_2D)
        glRectf(-1, -1, 1, 1)
        glFinish()
        assert glGetError() == GL_INVALID_OPERATION


def test_fxcs_message_keeps_its_stage_and_error_and_loses_its_warnings(adapters):
    message = """Validation Error

Caused by:
  In wgpuDeviceCreateRenderPipeline
    Internal error in ShaderStages(FRAGMENT) shader: FXC D3DCompile error: (21,18-33): warning X3570: gradient
(38,5-15): error X3511: unable to unroll loop"""
    failure = device.open_device(adapters[0]).failure(wgpu.GPUValidationError(message), "program 3")
    assert str(failure).endswith(
        "refused program 3: Internal error in ShaderStages(FRAGMENT) shader: FXC D3DCompile error: "
        "(38,5-15): error X3511: unable to unroll loop"
    )
