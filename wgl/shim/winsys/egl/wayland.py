"""Wayland windows, which a program gives as the wl_egl_window of libwayland-egl (EGL_KHR_platform_wayland)."""

import atexit
import ctypes
import threading
from collections.abc import Sequence
from ctypes import c_int, c_ssize_t, c_void_p

from wgl.context import Context
from wgl.enums import GL_BACK_LEFT
from wgl.formats.encoding import Aspect
from wgl.shim.winsys import current
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.exports import Refusal
from wgl.shim.winsys.surfaces import Surface
from wgl.state.objects.drawables import DrawableFormat
from wgl.window.presenters import WaylandPresenter
from wgl.window.wayland import Change, Rectangle

_WINDOW_VERSION = 3  # that of libwayland-egl since 1.15. Later ones may only add fields
_OnResize = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)
_OnDestroy = ctypes.CFUNCTYPE(None, c_void_p)


class _NativeWindow(ctypes.Structure):
    """struct wl_egl_window, from wayland-egl-backend.h."""

    _fields_ = (
        ("version", c_ssize_t),
        *((name, c_int) for name in ("width", "height", "dx", "dy", "attached_width", "attached_height")),
        ("driver_private", c_void_p),
        ("resize_callback", _OnResize),
        ("destroy_window_callback", _OnDestroy),
        ("surface", c_void_p),
    )


class WaylandSurface(Surface):
    """As in Mesa, a new size applies at once if the frame has not been drawn to yet, and otherwise to the next."""

    def __init__(self, format: DrawableFormat, display: int, address: int, has_alpha: bool) -> None:
        window = _NativeWindow.from_address(address) if address else None
        if not window or not _WINDOW_VERSION <= window.version < 256 or not window.surface:
            raise Refusal(EGL_BAD_NATIVE_WINDOW, f"{address:#x} is not a wl_egl_window")
        if window.driver_private:
            raise Refusal(EGL_BAD_ALLOC, f"the wl_egl_window {address:#x} already has a surface")
        super().__init__(format, (window.width, window.height))
        self.is_alive = True
        self.damage: Sequence[Rectangle] = ()  # for the next swap
        self._display = display
        self._window = window
        self._has_alpha = has_alpha
        self._presenter: WaylandPresenter | None = None
        self._offset = (0, 0)
        self._swapped_size: tuple[int, int] | None = None
        self._undrawn: object = None  # `_back_buffer_version` at the start of the frame, if that is known
        self._lock = threading.RLock()  # any thread may destroy the window
        window.driver_private, window.resize_callback, window.destroy_window_callback = address, _resized, _destroyed
        _surfaces[address] = self

    @property
    def buffer_age(self) -> int:
        """A swap leaves the back buffer's pixels as they are."""
        return int(self.size == self._swapped_size)

    def _back_buffer_version(self) -> object:
        resource = self.drawable.attachments[GL_BACK_LEFT].surface().image(Aspect.COLOR).resource
        return resource.serial, resource.writes, list(resource.pending.values())

    def measure(self) -> bool:
        with self._lock:
            if not self.is_alive:
                return False
            window = self._window
            size = window.width, window.height
            if size != self.size and (self._undrawn is None or self._undrawn == self._back_buffer_version()):
                self.size, self._offset, self._undrawn = size, (window.dx, window.dy), None
            return True

    def notice_viewport(self, size: tuple[int, int]) -> None:
        self.measure()

    def notice_new_buffers(self) -> None:
        self._undrawn = self._back_buffer_version()

    def swap(self, context: Context) -> None:
        with self._lock:
            if not self.is_alive:
                context.swap_buffers()
                return
            window, change = self._window, Change(self.damage, self._offset)
            self.damage, self._offset = (), (0, 0)
            self._presenter = self._presenter or WaylandPresenter(
                context, self._display, window.surface, self.wants_vsync, self._has_alpha
            )
            self._presenter.vsync = self.wants_vsync
            try:
                self._presenter.swap(context, context.size, change)
            except ConnectionError as error:
                raise Refusal(EGL_BAD_NATIVE_WINDOW, str(error)) from None
            window.attached_width, window.attached_height = self._swapped_size = context.size
            self._undrawn = self._back_buffer_version()
            self.measure()

    def _leave_window(self) -> WaylandPresenter | None:
        """Stop using the wl_egl_window, and give up the presenter."""
        with self._lock:
            if self.is_alive:
                self.is_alive, window = False, self._window
                del _surfaces[window.driver_private]
                window.driver_private = None
                window.resize_callback, window.destroy_window_callback = _OnResize(), _OnDestroy()
            presenter, self._presenter = self._presenter, None
            return presenter

    def close(self) -> None:
        if presenter := self._leave_window():
            presenter.close()

    def abandon(self) -> None:
        if presenter := self._leave_window():
            presenter.abandon()


_surfaces: dict[int, WaylandSurface] = {}  # by the address of the wl_egl_window, which is also its driver_private


@_OnResize
def _resized(_window: int, address: int) -> None:
    """Another thread's context follows the size at its next glViewport or swap."""
    surface, context = _surfaces[address], current.context()
    if context and surface in (context.draw, context.read):
        surface.measure()
        context.follow_size()


@_OnDestroy
def _destroyed(address: int) -> None:
    _surfaces[address].close()


@atexit.register
def _abandon_all() -> None:
    """The callbacks cannot outlive Python, and the program may have disconnected without destroying its windows."""
    for surface in list(_surfaces.values()):
        surface.abandon()
