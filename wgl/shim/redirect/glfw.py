"""Giving a script's glfw windows wgl contexts.

The windows stay glfw's own, so input and callbacks work as usual. They are made without a GL context, and the calls
that concern one are redirected. With no display, glfw's null platform stands in for the window system.
"""

import ctypes
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from wgl.capi import get_proc_address
from wgl.context import Context, current_context
from wgl.shim.patching import replaced
from wgl.shim.requests import Request
from wgl.state.objects.drawables import Drawable, DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES
from wgl.window.presenters import Presenter, presenter_for


@dataclass
class _Window:
    handle: Any
    context: Context
    presenter: Presenter | None = None
    vsync: bool = True
    shown_size: tuple[int, int] | None = None  # as the main thread last saw it; None if the window was not visible

    def close_presenter(self) -> None:
        if self.presenter:
            self.presenter.close()
            self.presenter = None


def _key(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


class Redirection:
    """Replacements for glfw's functions.

    Each method has the name and the parameter names of the function it replaces.
    """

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

    def _request(self) -> Request:
        glfw, hint = self._glfw, self._hints.get
        is_es = hint(glfw.CLIENT_API) == glfw.OPENGL_ES_API
        version = (hint(glfw.CONTEXT_VERSION_MAJOR, 1), hint(glfw.CONTEXT_VERSION_MINOR, 0))
        profile = hint(glfw.OPENGL_PROFILE)
        # Without a profile, glfw leaves the choice to the driver. wgl gives the one that runs more programs.
        is_core = profile == glfw.OPENGL_CORE_PROFILE
        robustness = hint(glfw.CONTEXT_ROBUSTNESS, glfw.NO_ROBUSTNESS)
        return Request(
            is_es=is_es,
            version=max(version, (2, 0) if is_es else (3, 2) if is_core else (1, 0)),
            wants_core=is_core,
            is_forward_compatible=bool(hint(glfw.OPENGL_FORWARD_COMPAT)) and not is_es,
            is_robust=robustness != glfw.NO_ROBUSTNESS,
            wants_no_error=bool(hint(glfw.CONTEXT_NO_ERROR)),
            notifies_reset=robustness == glfw.LOSE_CONTEXT_ON_RESET,
            flushes_on_release=hint(glfw.CONTEXT_RELEASE_BEHAVIOR) != glfw.RELEASE_BEHAVIOR_NONE,
        )

    def _format(self, request: Request) -> DrawableFormat:
        glfw, hint = self._glfw, self._hints.get
        double_buffered = bool(hint(glfw.DOUBLEBUFFER, True))
        return DrawableFormat(
            double_buffered,
            samples=SAMPLES if hint(glfw.SAMPLES, 0) > 0 else 0,
            srgb=hint(glfw.SRGB_CAPABLE) == glfw.TRUE,
            front_is_back=request.is_es and not double_buffered,
        )

    def _refuse(self, code: int, description: str) -> None:
        """Report an error through glfw's error callback, as glfw itself would."""
        callback = self._glfw.set_error_callback(None)
        self._glfw.set_error_callback(callback)
        (callback or self._glfw._handle_glfw_errors)(code, f"wgl: {description}".encode())

    def create_window(self, width: int, height: int, title: str, monitor: Any, share: Any) -> Any:
        glfw = self._glfw
        if self._hints.get(glfw.CLIENT_API) == glfw.NO_API:
            return self._real["create_window"](width, height, title, monitor, share)
        request = self._request()
        if not request.is_defined:
            return self._refuse(glfw.INVALID_VALUE, f"there is no version {request.version}")
        if request.shortfall:
            return self._refuse(glfw.VERSION_UNAVAILABLE, request.shortfall)
        if share and _key(share) not in self._windows:
            return self._refuse(glfw.NO_WINDOW_CONTEXT, "the window to share with has no context")
        self._real["window_hint"](glfw.CLIENT_API, glfw.NO_API)
        window = self._real["create_window"](width, height, title, monitor, None)
        if window:
            size: tuple[int, int] = glfw.get_framebuffer_size(window)
            format = self._format(request)
            shared = self._windows[_key(share)].context if share else None
            context = request.open(size, shared, errors="raise")
            if context.drawable and context.drawable.format != format:
                drawable = Drawable(format)
                context.resize(*size, drawable=drawable)
                context.attach(drawable)
            opened = self._windows[_key(window)] = _Window(window, context)
            self._note_shown_size(opened)
        return window

    def get_window_attrib(self, window: Any, attrib: int) -> int:
        glfw, opened = self._glfw, self._windows.get(_key(window))
        if opened and not opened.context.closed:
            profile, flags = opened.context.driver.state.profile, opened.context.driver.state.flags
            desktop = glfw.OPENGL_CORE_PROFILE if profile.name == "core" else glfw.OPENGL_COMPAT_PROFILE
            of_the_context = {
                glfw.CLIENT_API: glfw.OPENGL_ES_API if profile.is_es else glfw.OPENGL_API,
                glfw.CONTEXT_VERSION_MAJOR: profile.version[0],
                glfw.CONTEXT_VERSION_MINOR: profile.version[1],
                glfw.OPENGL_PROFILE: glfw.OPENGL_ANY_PROFILE if profile.is_es else desktop,
                glfw.OPENGL_FORWARD_COMPAT: int(flags.forward_compatible),
                glfw.CONTEXT_NO_ERROR: int(flags.no_error),
            }
            if attrib in of_the_context:
                return of_the_context[attrib]
        return self._real["get_window_attrib"](window, attrib)

    def make_context_current(self, window: Any) -> None:
        if window:
            self._windows[_key(window)].context.make_current()
        elif context := current_context():
            context.release_current()

    def get_current_context(self) -> Any:
        return next((opened.handle for opened in self._windows.values() if opened.context is current_context()), None)

    def swap_interval(self, interval: int) -> None:
        opened = self._windows.get(_key(self.get_current_context()))
        if opened and opened.vsync != bool(interval):
            opened.vsync = bool(interval)
            opened.close_presenter()

    def swap_buffers(self, window: Any) -> None:
        opened = self._windows[_key(window)]
        opened.context.swap_buffers()
        if threading.current_thread() is threading.main_thread():
            self._note_shown_size(opened)
        if not (size := opened.shown_size):
            return
        if not opened.presenter:
            from rendercanvas.glfw import get_glfw_present_info

            opened.presenter = presenter_for(opened.context, get_glfw_present_info(window) | {"vsync": opened.vsync})
        opened.presenter.show(opened.context, size)

    def _note_shown_size(self, opened: _Window) -> None:
        """Any thread may swap buffers, but only the one that handles events may ask glfw about a window."""
        size = self._glfw.get_framebuffer_size(opened.handle)
        is_shown = not self._headless and all(size) and self._glfw.get_window_attrib(opened.handle, self._glfw.VISIBLE)
        opened.shown_size = size if is_shown else None

    def _follow_sizes(self) -> None:
        for opened in self._windows.values():
            self._note_shown_size(opened)
            size = self._glfw.get_framebuffer_size(opened.handle)
            if all(size) and size != opened.context.size:
                opened.context.resize(*size)

    def poll_events(self) -> None:
        self._real["poll_events"]()
        self._follow_sizes()

    def wait_events(self) -> None:
        self._real["poll_events" if self._headless else "wait_events"]()  # with no display, no event ever comes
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
            opened.close_presenter()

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


def request_close() -> bool:
    """Ask a script to close its windows, if it draws through the glfw module."""
    glfw = sys.modules.get("glfw")
    if redirection := getattr(getattr(glfw, "swap_buffers", None), "__self__", None):
        redirection.request_close()
    with warnings.catch_warnings(action="ignore"):  # glfw warns if it has not been initialised
        window = glfw.get_current_context() if glfw else None
    if glfw and window:
        glfw.set_window_should_close(window, True)
        glfw.post_empty_event()
    return bool(window)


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
    with replaced(glfw, {name: getattr(redirection, name) for name in names}):
        try:
            yield redirection
        finally:
            redirection.terminate()
