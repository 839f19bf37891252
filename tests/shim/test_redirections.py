"""What Python's libraries get where wgl's libGL is not in place, as on macOS and Windows."""

import ctypes.util
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import glfw
import moderngl
import numpy as np
import pytest
import wgpu
from glfw.GLFW import glfwCreateWindow, glfwMakeContextCurrent
from support import *
from virtual_screen import *

import wgl
from wgl.gl import *
from wgl.shim.redirect import glfw as glfw_shim
from wgl.shim.redirect import moderngl as moderngl_shim
from wgl.shim.redirect import windows
from wgl.shim.requests import Request
from wgl.state.objects.drawables import DrawableFormat
from wgl.window.presenters import SurfacePresenter


@pytest.fixture
def redirected(adapters):
    with glfw_shim.redirected(headless=True), moderngl_shim.redirected():
        glfw.init()
        yield


def test_glfws_hints_are_honoured_however_it_was_imported(redirected):
    first = glfwCreateWindow(8, 8, "", None, None)
    glfwMakeContextCurrent(first)
    name = texture(GL_TEXTURE_2D, GL_RGBA8, noise((1, 1, 4)))
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.SAMPLES, 8)
    glfw.make_context_current(second := glfw.create_window(8, 8, "", None, first))
    assert glIsTexture(name) and glGetIntegerv(GL_SAMPLES) == 4
    assert glGetIntegerv(GL_CONTEXT_PROFILE_MASK) == GL_CONTEXT_CORE_PROFILE_BIT
    assert glfw.get_window_attrib(second, glfw.OPENGL_PROFILE) == glfw.OPENGL_CORE_PROFILE


@pytest.mark.parametrize("highest, asked", [("4.5", 6), ("3.3", 1)])
def test_a_version_that_is_too_high_is_refused_as_glfw_would(redirected, monkeypatch, highest, asked):
    monkeypatch.setenv("WGL_GL_VERSION", highest)
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 4)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, asked)
    with pytest.warns(glfw.GLFWError, match=f"4.{asked} is above {highest}"):
        assert not glfw.create_window(8, 8, "", None, None)


def test_moderngls_own_contexts(redirected):
    first = moderngl.create_standalone_context()
    own, buffer = wgl.current_context(), first.buffer(b"abcd")
    second = moderngl.create_context(share=True)
    assert wgl.current_context() is not own and glIsBuffer(buffer.glo)
    with first:
        assert wgl.current_context() is own and first.info["GL_VENDOR"] == "wgl"
    second.release()
    first.release()
    assert own.closed


def test_glu_gives_what_the_systems_gives(mesa, screen, tmp_path):
    need(ctypes.util.find_library("GLU"), "GLU is needed: apt-get install libglu1-mesa")
    tour = PROGRAMS / "glu_tour.py"
    on_mesa = python(tour, tmp_path / "mesa.npz", **screen)
    on_wgl = python("-c", f"import wgl.shim; wgl.shim.run_script({str(tour)!r}, ['wgl.npz'])", cwd=tmp_path)
    assert on_mesa.returncode == on_wgl.returncode == 0, on_mesa.stderr + on_wgl.stderr
    expected, actual = np.load(tmp_path / "mesa.npz"), np.load(tmp_path / "wgl.npz")
    for name, tolerance in {"projected": 1e-4, "sizes": 0, "mipmap": 1}.items():
        assert_close(actual[name], expected[name], tolerance)


def test_swapping_on_another_thread_asks_glfw_nothing(redirected, monkeypatch):
    """On macOS, glfw's queries about a window belong to the main thread."""
    window, askers = glfw.create_window(8, 8, "", None, None), set()
    for name in ("get_framebuffer_size", "get_window_attrib"):
        monkeypatch.setattr(glfw, name, lambda *_: askers.add(threading.current_thread()) or (8, 8))

    def draw():
        glfw.make_context_current(window)
        glfw.swap_buffers(window)
        glfw.make_context_current(None)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(draw).result()
    glfw.poll_events()
    assert askers == {threading.main_thread()}


def test_a_covered_window_skips_its_frame_and_waits(context, monkeypatch):
    monkeypatch.setattr(time, "sleep", (waits := []).append)

    class Covered:
        presented = 0

        def get_preferred_format(self, adapter):
            return "bgra8unorm"

        def configure(self, device, format, alpha_mode):
            self.textures = [device.create_texture(size=(2, 2, 1), format=format, usage="RENDER_ATTACHMENT"), None]

        def set_physical_size(self, width, height):
            pass

        def get_current_texture(self):
            if not (texture := self.textures.pop()):
                raise wgpu.DrawCancelled("Occluded")
            return texture

        def present(self):
            self.presented += 1

    presenter = SurfacePresenter(context, surface := Covered())
    for expected in (0, 1):
        presenter.show(context, (2, 2))
        assert (surface.presented, len(waits)) == (expected, 1)


def test_a_thread_that_draws_neither_opens_a_surface_nor_has_its_framebuffer_resized_under_it(adapters, monkeypatch):
    """On macOS, opening a surface gives the window's view a layer, which only the main thread may do."""
    opened, shown, size = [], [], [8, 6]

    def presenter_for(context, info):
        opened.append((threading.current_thread(), info["vsync"]))
        return SimpleNamespace(show=lambda _, size: shown.append(size), close=list)

    monkeypatch.setattr(windows, "presenter_for", presenter_for)
    window = SimpleNamespace(pixel_size=lambda: tuple(size), is_visible=lambda: True, present_info=lambda: {"id": 1})
    context = windows.WindowContext(Request(), DrawableFormat(), None)
    context.attach(window)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(context.make_current).result()
        context.vsync, size[:] = False, (16, 12)
        pool.submit(context.swap).result()
        context.follow()
        assert context.gl.size == (8, 6)
        pool.submit(context.swap).result()
        assert context.gl.size == (16, 12)
        pool.submit(context.close).result()
    assert opened == [(threading.main_thread(), True), (threading.main_thread(), False)]
    assert shown == [(8, 6), (16, 12)]
