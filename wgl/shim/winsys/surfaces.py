"""Windows, pixmaps and pbuffers, for both window systems."""

import os
import weakref
from typing import Protocol

from wgl.context import Context
from wgl.shim.winsys import xlib
from wgl.state.objects.drawables import Drawable, DrawableFormat
from wgl.window.presenters import MemoryPresenter, Presenter, SurfacePresenter, presenter_for

LARGEST_PBUFFER = 8192  # every wgpu adapter has textures this large


class SurfaceUser(Protocol):
    """A context, as the surfaces that it has been current with know it."""

    gl: Context
    draw: "Surface | None"
    read: "Surface | None"

    @property
    def is_current_elsewhere(self) -> bool: ...

    def swap(self, surface: "Surface") -> None: ...


class Surface:
    """A pbuffer, and what the others have in common with one."""

    def __init__(self, format: DrawableFormat, size: tuple[int, int]) -> None:
        self.drawable = Drawable(format)
        self.size = size  # which may be empty, as the drawable's cannot
        self.swap_interval = 1
        self.user: SurfaceUser | None = None  # the context that was last made current with it

    def measure(self) -> bool:
        """Learn the size anew. False if the surface's window has gone."""
        return True

    def show(self, context: Context) -> None:
        """Put the front buffer where the window system sees it. A pbuffer is nowhere else."""

    def wait(self) -> None:
        """Until the window system has all that it has been shown."""

    def close(self) -> None:
        """Let go of what the window system holds."""


class XSurface(Surface):
    def __init__(self, format: DrawableFormat, display: int, xid: int, is_pixmap: bool = False) -> None:
        super().__init__(format, (0, 0))
        self.display = display
        self.xid = xid
        self.is_pixmap = is_pixmap
        self.server = xlib.server(display)
        self._presenter: Presenter | None = None
        self._vsync = False
        self.is_alive = True

    def measure(self) -> bool:
        if geometry := xlib.geometry(self.display, self.xid):
            self.size = geometry.size
        self.is_alive = geometry is not None
        return self.is_alive

    def _open(self, context: Context) -> Presenter:
        if self.is_pixmap:
            return MemoryPresenter(self.server, self.xid)
        info = {"platform": "xcb", "connection": self.server.connection, "window": self.xid, "vsync": self._vsync}
        showing.add(self)
        return presenter_for(context, info, self.server)

    def show(self, context: Context) -> None:
        if not self.measure():
            return
        vsync = self.swap_interval != 0 and os.environ.get("vblank_mode") != "0"  # noqa: SIM112 - Mesa's name
        if vsync != self._vsync:
            self.close()
            self._vsync = vsync
        self._presenter = self._presenter or self._open(context)
        self._presenter.show(context, self.size)
        if isinstance(self._presenter, SurfacePresenter):
            self.server.geometry(self.xid)  # so that what the program next asks of X comes after the picture

    def wait(self) -> None:
        if isinstance(self._presenter, MemoryPresenter):
            self._presenter.wait()

    def close(self) -> None:
        presenter, self._presenter = self._presenter, None
        if presenter:
            presenter.close()


showing: weakref.WeakSet[XSurface] = weakref.WeakSet()
