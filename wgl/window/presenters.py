"""Getting a context's front buffer onto the screen."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np

from wgl.context import Context
from wgl.errors import AdapterError
from wgl.gpu.core import forks, surfaces
from wgl.gpu.pixels.frames import Frame, FrameReader
from wgl.window import win32, x11

SURFACE_VARIABLE = "WGL_ALWAYS_SURFACE"


class SurfacePresenter:
    """Draws to a wgpu canvas context. The pixels never leave the GPU."""

    def __init__(self, context: Context, surface: Any) -> None:
        self._surface = surface
        self._device = context.driver.gpu.device
        surfaces.configure(self._device, surface)

    def draw(self, context: Context) -> bool:
        """Draw the front buffer to the surface. False if the window is covered, or is slow to give a texture."""
        texture = surfaces.next_texture(self._device, self._surface)
        if texture is not None:
            context.present(texture)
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


Presenter = GdiPresenter | SurfacePresenter | MemoryPresenter


def presenter_for(context: Context, present_info: dict[str, Any], server: x11.Server | None = None) -> Presenter:
    """The best way to show a window, which `present_info` describes as wgpu has it.

    A software adapter's frame is in the host's memory already. Its surface would shade every pixel once more, and then
    send them all down the server's socket, which takes several times as long as drawing a simple frame.
    """
    device, is_x11 = context.driver.gpu.device, present_info.get("platform") in ("x11", "xcb")
    is_direct = is_x11 and device.workarounds.present_from_host and os.environ.get(SURFACE_VARIABLE, "0") == "0"
    if not is_direct and (surface := surfaces.surface_for(device, present_info, context.size)):
        return SurfacePresenter(context, surface)
    if not is_x11:
        raise AdapterError(f"{context.adapter_name} can show a window only under X11; install a Vulkan driver")
    if not is_direct:
        context.driver.debug.slow_path("this adapter cannot present, so each frame is read back for the window")
    return MemoryPresenter(server or x11.server(), present_info["window"], present_info.get("vsync", True))
