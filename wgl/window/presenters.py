"""Getting a context's front buffer onto the screen."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from wgl.context import Context
from wgl.errors import AdapterError
from wgl.gpu.core import forks, surfaces
from wgl.gpu.pixels.frames import Frame, FrameReader
from wgl.ops.debug import logger
from wgl.window import wayland, win32, x11

SURFACE_VARIABLE = "WGL_ALWAYS_SURFACE"


class SurfacePresenter:
    """Draws to a wgpu canvas context. The pixels never leave the GPU."""

    def __init__(self, context: Context, surface: Any, has_alpha: bool = False) -> None:
        """has_alpha: the window system blends the window with what lies behind it."""
        self._surface = surface
        self._device = context.driver.gpu.device
        self._keeps_alpha = has_alpha and surfaces.can_blend(self._device, surface)
        surfaces.configure(self._device, surface, self._keeps_alpha)

    def draw(self, context: Context) -> bool:
        """Draw the front buffer to the surface. False if the window is covered, or is slow to give a texture."""
        texture = surfaces.next_texture(self._device, self._surface)
        if texture is not None:
            context.present(texture, keeps_alpha=self._keeps_alpha)
        return texture is not None

    def show(self, context: Context, size: tuple[int, int]) -> None:
        self._surface.set_physical_size(*size)
        if self.draw(context):
            surfaces.present(self._device, self._surface)

    def swap(self, context: Context, size: tuple[int, int]) -> None:
        context.swap_buffers(submit=False)
        self.show(context, size)

    def close(self) -> None:
        surfaces.release(self._device, self._surface)

    def abandon(self) -> None:
        surfaces.abandon(self._surface)


class MemoryPresenter:
    """Reads each frame back, and has the X server draw it.

    waits: a frame is on the screen before `swap` or `show` returns. Otherwise a thread puts it there, while the
    program goes on to the next frame.
    """

    def __init__(self, server: x11.Server, drawable: int, waits: bool = True) -> None:
        self._server = server
        self._drawable = drawable
        self._depth = geometry.depth if (geometry := server.geometry(drawable)) else 24
        self._reader = FrameReader()
        self._picture: x11.Picture | None = None
        self._thread = None if waits else ThreadPoolExecutor(1, "wgl presenter")
        self._drawing: Future[None] | None = None

    def show(self, context: Context, size: tuple[int, int]) -> None:
        """Show the front buffer."""
        self._present(context.read_frame(self._reader))

    def swap(self, context: Context, size: tuple[int, int]) -> None:
        """Swap the context's buffers, and show the new front buffer."""
        self._present(context.swap_to_host(self._reader))

    def _present(self, frame: Frame) -> None:
        self._join_thread()
        size = frame.box.width, frame.box.height
        if not self._picture or self._picture.size != size:
            self.close()
            self._picture = x11.Picture(self._server, self._drawable, size, self._depth)
        if self._thread:
            with suppress(RuntimeError):  # Python is shutting down, and starts no more work on threads
                self._drawing = self._thread.submit(self._picture.draw, frame.deliver)
        if not self._drawing:
            self._picture.draw(frame.deliver)
            self._picture.wait()

    def _join_thread(self) -> None:
        drawing, self._drawing = self._drawing, None
        if drawing and not forks.has_inherited_drivers:  # a forked process has no such thread
            drawing.result()

    def wait(self) -> None:
        """Wait until the server has drawn every frame."""
        self._join_thread()
        if self._picture and not forks.has_inherited_drivers:
            self._picture.wait()

    def close(self) -> None:
        self.wait()
        picture, self._picture = self._picture, None
        if picture:
            picture.close()


class GdiPresenter:
    """Reads each frame back, and has GDI draw it, for a window of Windows that can have no surface."""

    def __init__(self, window: int) -> None:
        self._window = window
        self._reader = FrameReader()

    def show(self, context: Context, size: tuple[int, int]) -> None:
        self._present(context.read_frame(self._reader))

    def swap(self, context: Context, size: tuple[int, int]) -> None:
        self._present(context.swap_to_host(self._reader))

    def _present(self, frame: Frame) -> None:
        frame.deliver(words := np.empty((frame.box.height, frame.box.width), np.uint32))
        win32.draw(self._window, words)

    def close(self) -> None:
        self._reader = FrameReader()


class WaylandPresenter:
    """Shows frames on a wl_surface, through wgpu's surface or else by reading them back into shared memory.

    Either way wgl keeps the pace itself, since a swapchain with vertical sync blocks while its window is hidden.
    """

    def __init__(self, context: Context, display: int, surface: int, vsync: bool, has_alpha: bool = False) -> None:
        self.vsync = vsync
        self._has_alpha = has_alpha
        self._reader = FrameReader()
        info = {"platform": "wayland", "display": display, "window": surface, "vsync": False}
        found = _surface_unless_slower(context, info)
        self._swapchain = SurfacePresenter(context, found, has_alpha) if found else None
        self._window = wayland.Window(display, surface, has_alpha)

    def show(self, context: Context, size: tuple[int, int], change: wayland.Change = wayland.EVERYTHING) -> None:
        if not self._swapchain:
            self._post(context.read_frame(self._reader), change)
            return
        if self.vsync:
            self._window.throttle()
        if any(self._window.move(change.offset)):
            logger.warning("the offset %s is dropped: with a swapchain it needs version 5 of wl_surface", change.offset)
        self._swapchain.show(context, size)

    def swap(self, context: Context, size: tuple[int, int], change: wayland.Change = wayland.EVERYTHING) -> None:
        if self._swapchain:
            context.swap_buffers(submit=False)
            self.show(context, size, change)
        else:
            self._post(context.swap_to_host(self._reader), change)

    def _post(self, frame: Frame, change: wayland.Change) -> None:
        if self.vsync:
            self._window.throttle()
        self._window.post(frame.box.size[:2], partial(frame.deliver, keeps_alpha=self._has_alpha), change)

    def close(self) -> None:
        """The program's wl_display must still be connected."""
        if self._swapchain:
            self._swapchain.close()
            self._swapchain = None
        self._window.close()

    def abandon(self) -> None:
        """In place of `close`, where the program may have freed its wl_display."""
        if self._swapchain:
            self._swapchain.abandon()


Presenter = GdiPresenter | SurfacePresenter | MemoryPresenter | WaylandPresenter


def _surface_unless_slower(context: Context, present_info: dict[str, object]) -> surfaces.Surface | None:
    """Return wgpu's surface for an X or Wayland window, or None if its frames are to be read back.

    A software adapter's frame is in the host's memory already. Its surface would shade every pixel once more, and then
    copy them all to the server, which takes several times as long as drawing a simple frame.
    """
    device = context.driver.gpu.device
    if device.workarounds.present_from_host and os.environ.get(SURFACE_VARIABLE, "0") == "0":
        return None
    surface = surfaces.surface_for(device, present_info, context.size)
    if not surface:
        context.driver.debug.slow_path("this adapter cannot present, so each frame is read back for the window")
    return surface


def presenter_for(context: Context, present_info: dict[str, Any], server: x11.Server | None = None) -> Presenter:
    """The best way to show a window, which `present_info` describes as wgpu has it."""
    platform, vsync = present_info.get("platform"), present_info.get("vsync", True)
    if platform == "wayland":
        return WaylandPresenter(context, present_info["display"], present_info["window"], vsync)
    if platform == "windows" and not win32.can_have_surface(present_info["window"]):
        return GdiPresenter(present_info["window"])
    if platform in ("x11", "xcb"):
        if surface := _surface_unless_slower(context, present_info):
            return SurfacePresenter(context, surface)
        return MemoryPresenter(server or x11.server(), present_info["window"], vsync)
    if surface := surfaces.surface_for(context.driver.gpu.device, present_info, context.size):
        return SurfacePresenter(context, surface)
    raise AdapterError(f"{context.adapter_name} cannot show this window; choose another adapter with WGL_ADAPTER")
