"""Windows, pixmaps and pbuffers, for every window system."""

import os
import weakref
from abc import ABC, abstractmethod
from itertools import product
from typing import Protocol

from wgl.context import Context
from wgl.shim.winsys import xlib
from wgl.state.objects.drawables import Drawable, DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES
from wgl.window.presenters import MemoryPresenter, Presenter, presenter_for

LARGEST_PBUFFER = 8192  # every wgpu adapter has textures this large
# GLX's configs and WGL's pixel formats. The first suits most programs, and GLX gives it the screen's default visual.
FORMATS = [
    DrawableFormat(double_buffered, samples, alpha, depth, stencil, srgb)
    for srgb, samples, alpha, double_buffered, (depth, stencil) in product(
        (False, True), (0, SAMPLES), (True, False), (True, False), ((True, True), (True, False), (False, False))
    )
]
_MAX_VIEWPORT_SIZES = 32


class SurfaceUser(Protocol):
    """What a surface needs to know of a context that has been current with it."""

    gl: Context
    draw: "Surface | None"
    read: "Surface | None"

    @property
    def is_current_elsewhere(self) -> bool: ...

    def swap(self, surface: "Surface") -> None: ...


class Surface:
    """A pbuffer, and the base class of windows and pixmaps."""

    def __init__(self, format: DrawableFormat, size: tuple[int, int]) -> None:
        self.drawable = Drawable(format)
        self.size = size  # the window system's, which may be empty. The drawable's is at least 1 x 1
        self.swap_interval = 1
        self.user: SurfaceUser | None = None  # the context that was last made current with it

    @property
    def wants_vsync(self) -> bool:
        return self.swap_interval != 0 and os.environ.get("vblank_mode") != "0"  # noqa: SIM112 - Mesa's name

    def measure(self) -> bool:
        """Ask the window system for the size. False if the surface's window has gone."""
        return True

    def notice_viewport(self, size: tuple[int, int]) -> None:
        """Bring the size up to date, since a viewport of another size may be the program's response to a resize."""

    def notice_new_buffers(self) -> None:
        """The drawable has been given the surface's size."""

    def show(self, context: Context) -> None:
        """Hand the front buffer to the window system. A pbuffer is never shown."""

    def swap(self, context: Context) -> None:
        """Swap the context's buffers, and show the new front buffer."""
        context.swap_buffers()

    def wait(self) -> None:
        """Wait until the window system has every frame that was shown."""

    def close(self) -> None:
        """Release the window system's resources."""


class NativeSurface(Surface, ABC):
    """A surface that the window system shows, through a presenter that is opened at the first frame."""

    def __init__(self, format: DrawableFormat) -> None:
        super().__init__(format, (0, 0))
        self._presenter: Presenter | None = None
        self._vsync = False

    @abstractmethod
    def _open(self, context: Context) -> Presenter: ...

    def _can_show(self) -> bool:
        """Bring the size up to date, and return whether there is anything to show a frame in."""
        return self.measure()

    def _presenter_for(self, context: Context) -> Presenter:
        vsync = self.wants_vsync
        if vsync != self._vsync:
            self.close()
            self._vsync = vsync
        self._presenter = self._presenter or self._open(context)
        return self._presenter

    def show(self, context: Context) -> None:
        if self._can_show():
            self._presenter_for(context).show(context, self.size)
            if self._vsync:
                self.wait()

    def swap(self, context: Context) -> None:
        if not self._can_show():
            context.swap_buffers()
            return
        self._presenter_for(context).swap(context, self.size)
        if self._vsync:
            self.wait()

    def close(self) -> None:
        presenter, self._presenter = self._presenter, None
        if presenter:
            presenter.close()


class XSurface(NativeSurface):
    """A window or a pixmap of X's.

    Measuring is a round trip, so frames skip it unless the window may have changed: that is, unless the server has
    sent an event about it, or the program has made requests of its own.
    """

    def __init__(self, format: DrawableFormat, display: int, xid: int, is_pixmap: bool = False) -> None:
        super().__init__(format)
        self.display = display
        self.xid = xid
        self.is_pixmap = is_pixmap
        self.server = xlib.server(display)
        self.is_alive = True
        self._needs_watching = not is_pixmap
        self._measured_at: tuple[int, int] | None = None  # the result of `_activity` just before the last measurement
        self._viewport_sizes: set[tuple[int, int]] = set()  # those seen since the window last changed size

    def _activity(self) -> tuple[int, int]:
        return xlib.activity(self.display), self.server.count_events()

    def measure(self) -> bool:
        self._measured_at = self._activity()
        geometry = xlib.geometry(self.display, self.xid)
        if geometry and self._needs_watching:  # only now is the window known to exist for other connections
            self._needs_watching = False
            self.server.watch(self.xid)
            return self.measure()
        if geometry and geometry.size != self.size:
            self.size = geometry.size
            self._viewport_sizes.clear()
        self.is_alive = geometry is not None
        return self.is_alive

    def _can_show(self) -> bool:
        return self.is_alive if self._activity() == self._measured_at else self.measure()

    def notice_viewport(self, size: tuple[int, int]) -> None:
        # The program may get its event about a resize before wgl does, so a size that is new is worth a round trip.
        if size in self._viewport_sizes or len(self._viewport_sizes) >= _MAX_VIEWPORT_SIZES:
            self._can_show()
        else:
            self.measure()
            self._viewport_sizes.add(size)

    def _open(self, context: Context) -> Presenter:
        if self.is_pixmap:
            return MemoryPresenter(self.server, self.xid)
        info = {"platform": "xcb", "connection": self.server.connection, "window": self.xid, "vsync": self._vsync}
        showing.add(self)
        return presenter_for(context, info, self.server)

    def wait(self) -> None:
        """Wait until the server has the frames, which use wgl's own connection, so that later requests follow them."""
        if isinstance(self._presenter, MemoryPresenter):
            self._presenter.wait()
        elif self._presenter:
            self.server.geometry(self.xid)


showing: weakref.WeakSet[NativeSurface] = weakref.WeakSet()
