"""Giving a script's glfw windows wgl contexts.

The windows stay glfw's own, so input and callbacks work as ever. They are made without a GL context, and the calls
that concern one are redirected. With no display, glfw's null platform stands in for the window system.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest import mock

from wgl.capi import get_proc_address
from wgl.context import Context, current_context
from wgl.gpu.core.surfaces import can_present, surface_for
from wgl.window.presenters import SurfacePresenter, XlibPresenter


@dataclass
class _Window:
    handle: Any
    context: Context
    surface: Any = None
    presenter: SurfacePresenter | XlibPresenter | None = None


def _key(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


class Redirection:
    """Its methods take the place of glfw's functions, so their parameters have the same names."""

    def __init__(self, glfw: Any, headless: bool) -> None:
        self._glfw = glfw
        self._headless = headless
        self._real = dict(vars(glfw))
        self._hints: dict[int, int] = {}
        self._windows: dict[int | None, _Window] = {}

    def init(self) -> Any:
        if self._headless:
            self._glfw.init_hint(self._glfw.PLATFORM, self._glfw.PLATFORM_NULL)
        return self._real["init"]()

    def window_hint(self, hint: int, value: int) -> None:
        self._hints[hint] = value
        self._real["window_hint"](hint, value)

    def default_window_hints(self) -> None:
        self._hints.clear()
        self._real["default_window_hints"]()

    def create_window(self, width: int, height: int, title: str, monitor: Any, share: Any) -> Any:
        glfw, hints = self._glfw, self._hints
        api = hints.get(glfw.CLIENT_API, glfw.OPENGL_API)
        if api == glfw.NO_API:
            return self._real["create_window"](width, height, title, monitor, share)
        if share:
            raise NotImplementedError("glfw.create_window: wgl contexts cannot share objects")
        self._real["window_hint"](glfw.CLIENT_API, glfw.NO_API)
        window = self._real["create_window"](width, height, title, monitor, None)
        if window:
            context = Context(
                *glfw.get_framebuffer_size(window),
                api="gles" if api == glfw.OPENGL_ES_API else "gl",
                profile="core" if hints.get(glfw.OPENGL_PROFILE) == glfw.OPENGL_CORE_PROFILE else "compatibility",
                double_buffered=bool(hints.get(glfw.DOUBLEBUFFER, True)),
            )
            self._windows[_key(window)] = _Window(window, context)
        return window

    def make_context_current(self, window: Any) -> None:
        if window:
            self._windows[_key(window)].context.make_current()
        elif context := current_context():
            context.release_current()

    def get_current_context(self) -> Any:
        return next((opened.handle for opened in self._windows.values() if opened.context is current_context()), None)

    def swap_interval(self, interval: int) -> None:
        """Only a request in any GL, which a driver may overrule: wgpu presents in step with the display."""

    def swap_buffers(self, window: Any) -> None:
        opened = self._windows[_key(window)]
        opened.context.swap_buffers()
        size = self._glfw.get_framebuffer_size(window)
        if self._headless or not all(size) or not self._glfw.get_window_attrib(window, self._glfw.VISIBLE):
            return
        if not opened.presenter:
            from rendercanvas.glfw import get_glfw_present_info

            if can_present(opened.context.driver.gpu.device):
                opened.surface = surface_for(get_glfw_present_info(window), size)
                opened.presenter = SurfacePresenter(opened.context, opened.surface)
            else:
                opened.presenter = XlibPresenter(opened.context, get_glfw_present_info(window))
        if opened.surface:
            opened.surface.set_physical_size(*size)
        opened.presenter.draw()
        if opened.surface:
            opened.surface.present()

    def _follow_sizes(self) -> None:
        for opened in self._windows.values():
            size = self._glfw.get_framebuffer_size(opened.handle)
            if all(size) and size != opened.context.size:
                opened.context.resize(*size)

    def poll_events(self) -> None:
        self._real["poll_events"]()
        self._follow_sizes()

    def wait_events(self) -> None:
        self._real["poll_events" if self._headless else "wait_events"]()  # with no display, none would ever come
        self._follow_sizes()

    def wait_events_timeout(self, timeout: float) -> None:
        self._real["wait_events_timeout"](timeout)
        self._follow_sizes()

    def set_window_size(self, window: Any, width: int, height: int) -> None:
        self._real["set_window_size"](window, width, height)
        self._follow_sizes()

    def get_proc_address(self, procname: str) -> int | None:
        return get_proc_address(procname) or None

    def extension_supported(self, extension: str) -> bool:
        context = current_context()
        return context is not None and extension in context.driver.state.profile.extensions

    def _close(self, key: int | None) -> None:
        if opened := self._windows.pop(key, None):
            opened.context.close()
            if opened.surface:
                opened.surface.unconfigure()
                opened.surface = opened.presenter = None

    def destroy_window(self, window: Any) -> None:
        self._close(_key(window))
        self._real["destroy_window"](window)

    def terminate(self) -> None:
        for key in list(self._windows):
            self._close(key)
        self._hints.clear()
        self._real["terminate"]()

    def request_close(self) -> None:
        for opened in self._windows.values():
            self._glfw.set_window_should_close(opened.handle, True)


@contextmanager
def redirected(headless: bool) -> Iterator[Redirection | None]:
    """Redirect the glfw module, if it is installed."""
    try:
        import glfw
    except ImportError:
        yield None
        return
    redirection = Redirection(glfw, headless)
    names = [name for name in vars(Redirection) if not name.startswith("_") and hasattr(glfw, name)]
    with mock.patch.multiple(glfw, **{name: getattr(redirection, name) for name in names}):
        try:
            yield redirection
        finally:
            redirection.terminate()
