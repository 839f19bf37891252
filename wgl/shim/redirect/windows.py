"""A wgl context for a window that a library has made without one.

Cocoa lets any thread draw and swap, but only the main thread may ask about a window or give its view a layer. So the
thread that made a window measures it and opens its presenter, and the thread that draws uses what that one last found.
"""

import threading
from functools import cache
from typing import Protocol

from wgl import capi
from wgl.context import Context, current_context
from wgl.enums import *
from wgl.host import libgl
from wgl.shim.requests import Request
from wgl.state.objects.drawables import Drawable, DrawableFormat
from wgl.window.presenters import Presenter, presenter_for

PresentInfo = dict[str, object]


class NativeWindow(Protocol):
    """What wgl asks of a library's window, always on the thread that made it."""

    def pixel_size(self) -> tuple[int, int]:
        """On a Retina screen this is a multiple of the size in points."""

    def is_visible(self) -> bool: ...

    def present_info(self) -> PresentInfo | None:
        """The native handles, as wgpu takes them. None if the window is on no screen, as with a dummy video driver."""


class WindowContext:
    """A context whose default framebuffer follows the size of a window, and is shown in it."""

    def __init__(self, request: Request, format: DrawableFormat, share: "WindowContext | None") -> None:
        self.gl: Context = request.open((1, 1), share.gl if share else None, errors="raise")
        self.format = format._replace(front_is_back=request.is_es and not format.double_buffered)
        drawable = Drawable(self.format)
        self.gl.resize(1, 1, drawable)
        self.gl.attach(drawable)
        self.vsync = True  # takes effect when the window's thread next calls `follow`
        self._window: NativeWindow | None = None
        self._window_thread: threading.Thread | None = None
        self._size = (1, 1)
        self._is_shown = False
        self._presenter: Presenter | None = None
        self._presenter_vsync = True
        self._presenter_lock = threading.RLock()
        _open[self.gl] = self
        self.gl.on_close.append(self._closed)
        if not format.double_buffered:
            follow_flushes()

    def attach(self, window: NativeWindow) -> None:
        """Draw to this window, which the calling thread has made. The first window sets the viewport."""
        is_first = self._window_thread is None
        self.detach()
        self._window, self._window_thread = window, threading.current_thread()
        self._follow_window()
        if is_first:
            self._resize()
            self.gl.driver.state.reset_viewport(*self.gl.size)

    def detach(self) -> None:
        self._window = None
        self._close_presenter()

    def follow(self) -> None:
        """Catch up with the window's size and visibility, as far as the calling thread may."""
        self._follow_window()
        self._follow_size()

    def _follow_window(self) -> None:
        if (window := self._window) and threading.current_thread() is self._window_thread:
            size = window.pixel_size()
            self._size = size if all(size) else self._size
            self._is_shown = all(size) and window.is_visible()
            if self._presenter_vsync != self.vsync:
                self._close_presenter()
            if self._is_shown and not self._presenter and (info := window.present_info()):
                self._presenter_vsync = self.vsync
                self._presenter = presenter_for(self.gl, info | {"vsync": self._presenter_vsync})

    def _follow_size(self) -> None:
        if current_context() is self.gl and not self.gl.driver.state.primitive:
            self._resize()

    def _resize(self) -> None:
        largest = self.gl.driver.state.limits[GL_MAX_RENDERBUFFER_SIZE]
        size = min(self._size[0], largest), min(self._size[1], largest)
        if size != self.gl.size:
            self.gl.resize(*size)

    def make_current(self) -> None:
        self.gl.make_current()
        self.follow()

    def swap(self) -> None:
        self.gl.swap_buffers()
        self._follow_window()
        with self._presenter_lock:
            if self._presenter and self._is_shown:
                self._presenter.show(self.gl, self._size)
        self._follow_size()

    def _close_presenter(self) -> None:
        with self._presenter_lock:
            presenter, self._presenter = self._presenter, None
            if presenter:
                presenter.close()

    def close(self) -> None:
        self.gl.close()

    def _closed(self) -> None:
        del _open[self.gl]
        self.detach()


_open: dict[Context, WindowContext] = {}


def current() -> WindowContext | None:
    """The calling thread's current context, if it is a redirected window's."""
    context = current_context()
    return _open.get(context) if context else None


def _after_flush() -> None:
    if (context := current()) and not context.format.double_buffered:
        context.swap()


@cache
def follow_flushes() -> None:
    """Have glFlush and glFinish end a frame in a single-buffered window, for all who look them up from now on."""
    if not libgl.loaded():  # its own glFlush and glFinish have follow-ups for EGL and GLX
        for name in ("glFlush", "glFinish"):
            capi.wrap(name, _after_flush)
