"""A program's contexts, and which is current with which surfaces on each thread."""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

from wgl.context import Context, current_context
from wgl.enums import *
from wgl.shim.requests import Request
from wgl.shim.winsys import surfaces
from wgl.shim.winsys.surfaces import Surface


class ClientContext:
    """An EGL, GLX or WGL context. Destroying one that is current takes effect when it is released."""

    def __init__(self, request: Request, share: "ClientContext | None") -> None:
        self.request = request
        self.gl: Context = request.open((1, 1), share.gl if share else None, errors="flag")
        self.gl.attach(None)
        self.gl.driver.state.reset_viewport(0, 0)
        self.draw: Surface | None = None
        self.read: Surface | None = None
        self.thread: int | None = None  # on which it is current
        self._is_destroyed = False
        self._has_had_a_surface = False
        _contexts.add(self)

    @property
    def is_current_elsewhere(self) -> bool:
        return self.thread not in (None, threading.get_ident())

    def _attach(self, draw: Surface | None, read: Surface | None) -> None:
        for surface in filter(None, dict.fromkeys((read, draw))):
            largest = self.gl.driver.state.limits[GL_MAX_RENDERBUFFER_SIZE]
            width, height = (min(max(side, 1), largest) for side in surface.size)
            if (width, height) != surface.drawable.size:
                self.gl.resize(width, height, surface.drawable)
                surface.notice_new_buffers()
        self.gl.attach(draw.drawable if draw else None, read.drawable if read else None)

    def follow_size(self) -> None:
        """Give the default framebuffer the size that its window was last found to have."""
        if any(surface and surface.size != surface.drawable.size for surface in (self.draw, self.read)):
            self._attach(self.draw, self.read)

    def make_current(self, draw: Surface | None, read: Surface | None) -> None:
        previous = _thread.context
        if previous is not self:
            release()
        elif draw is not self.draw:
            self.show_front()
        self._attach(draw, read)
        self.gl.make_current()
        self.draw, self.read, self.thread = draw, read, threading.get_ident()
        _thread.context = self
        for surface in filter(None, (draw, read)):
            surface.user = self
        if draw and not self._has_had_a_surface:
            self._has_had_a_surface = True
            self.gl.driver.state.reset_viewport(*draw.size)

    def show_front(self) -> bool:
        """Show the window's front buffer if it is a draw buffer, since no swap will. Return whether it is."""
        if not isinstance(self.draw, surfaces.NativeSurface) or self.gl.closed:
            return False
        window = self.gl.driver.state.default_framebuffer
        front = window.attachments[GL_FRONT_LEFT]
        if draws_to_front := any(front in window.selected(buffer) for buffer in window.draw_buffers):
            self.draw.show(self.gl)
        return draws_to_front

    def flushed(self) -> None:
        """Follow up glFlush, which ends a frame in a single-buffered window."""
        format = self.draw.drawable.format if self.draw else None
        if self.show_front() and format and (format.front_is_back or not format.double_buffered):
            self.gl.swap_buffers()
            self.follow_size()

    def finished(self) -> None:
        """After glFinish, the window shows all that has been drawn."""
        self.flushed()
        if self.draw:
            self.draw.wait()

    def wait(self) -> None:
        self.gl.finish()
        self.show_front()
        if self.draw:
            self.draw.wait()

    @contextmanager
    def borrowed_for(self, surface: Surface) -> Iterator[Context]:
        if surface is self.draw:
            yield self.gl
            return
        self._attach(surface, surface)
        try:
            yield self.gl
        finally:
            self._attach(self.draw, self.read)

    def swap(self, surface: Surface) -> None:
        with self.borrowed_for(surface) as context:
            surface.swap(context)
        self.follow_size()

    def released(self) -> None:
        self.gl.release_current()
        self.thread = None
        if self._is_destroyed:
            self.destroy()

    def destroy(self) -> None:
        self._is_destroyed = True
        if self.thread is None:
            self.gl.close()
            self.draw = self.read = None


class _Thread(threading.local):
    context: ClientContext | None = None


_thread = _Thread()
_contexts: weakref.WeakSet[ClientContext] = weakref.WeakSet()


def context() -> ClientContext | None:
    """The thread's current context, or None if the program has since made a wgl.Context current."""
    found = _thread.context
    return found if found and found.gl is current_context() else None


def is_of_a_client(context: Context) -> bool:
    """Whether a program made it through EGL, GLX or WGL."""
    return any(each.gl is context for each in list(_contexts))


def release() -> None:
    if previous := _thread.context:
        _thread.context = None
        previous.released()


def swap(surface: Surface) -> None:
    """Swap a surface's buffers, if anything has been drawn to it, for a window system whose swap names no context."""
    # The context that drew may since have moved on to another thread, or have been destroyed.
    for each in (surface.user, context()) if surface.user else ():
        if each and not each.gl.closed and not each.is_current_elsewhere:
            each.swap(surface)
            return


def come_to_rest() -> None:
    """Finish all work and destroy the swapchains, which the Vulkan driver needs before the process exits."""
    for each in list(_contexts):
        if not each.gl.closed and not each.is_current_elsewhere:
            each.gl.finish()
    for surface in list(surfaces.showing):
        if not (surface.user and surface.user.is_current_elsewhere):
            surface.close()
