"""Giving a script's glfw windows wgl contexts.

The windows stay glfw's own, so input and callbacks work as usual. They are made without a GL context, and the calls
that concern one are redirected. With no display, glfw's null platform stands in for the window system.
"""

import ctypes
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from wgl.capi import get_proc_address
from wgl.context import current_context
from wgl.shim.patching import replaced
from wgl.shim.redirect import windows
from wgl.shim.redirect.windows import PresentInfo, WindowContext
from wgl.shim.requests import Request
from wgl.state.objects.drawables import DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES


class _Window:
    """A glfw window as a NativeWindow, with its context."""

    def __init__(self, glfw: ModuleType, handle: object, context: WindowContext, headless: bool) -> None:
        self._glfw = glfw
        self._headless = headless
        self.handle = handle
        self.context = context

    def pixel_size(self) -> tuple[int, int]:
        return self._glfw.get_framebuffer_size(self.handle)

    def is_visible(self) -> bool:
        return not self._headless and bool(self._glfw.get_window_attrib(self.handle, self._glfw.VISIBLE))

    def present_info(self) -> PresentInfo:
        from rendercanvas.glfw import get_glfw_present_info

        return get_glfw_present_info(self.handle)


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

    def _format(self) -> DrawableFormat:
        glfw, hint = self._glfw, self._hints.get
        return DrawableFormat(
            bool(hint(glfw.DOUBLEBUFFER, True)),
            samples=SAMPLES if hint(glfw.SAMPLES, 0) > 0 else 0,
            srgb=hint(glfw.SRGB_CAPABLE) == glfw.TRUE,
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
            context = WindowContext(request, self._format(), self._windows[_key(share)].context if share else None)
            opened = self._windows[_key(window)] = _Window(glfw, window, context, self._headless)
            context.attach(opened)
        return window

    def get_window_attrib(self, window: Any, attrib: int) -> int:
        glfw, opened = self._glfw, self._windows.get(_key(window))
        if opened and not opened.context.gl.closed:
            profile, flags = opened.context.gl.driver.state.profile, opened.context.gl.driver.state.flags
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
        return next((opened.handle for opened in self._windows.values() if opened.context is windows.current()), None)

    def swap_interval(self, interval: int) -> None:
        if context := windows.current():
            context.vsync = bool(interval)
            context.follow()

    def swap_buffers(self, window: Any) -> None:
        self._windows[_key(window)].context.swap()

    def _follow_sizes(self) -> None:
        for opened in self._windows.values():
            opened.context.follow()

    def show_window(self, window: object) -> None:
        self._real["show_window"](window)
        self._follow_sizes()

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
