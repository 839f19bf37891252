"""Getting a context's front buffer onto the screen."""

import ctypes
from typing import Any

import numpy as np

from wgl.context import Context
from wgl.errors import AdapterError
from wgl.gpu.core.surfaces import configure

_Z_PIXMAP, _DEPTH = 2, 24


class SurfacePresenter:
    """Draws to a wgpu canvas context. The pixels never leave the GPU."""

    def __init__(self, context: Context, surface: Any) -> None:
        self._context = context
        self._surface = surface
        configure(context.driver.gpu.device, surface)

    def draw(self) -> None:
        self._context.present(self._surface.get_current_texture())


class XlibPresenter:
    """Reads the pixels back and sends them to the X server, for an adapter that cannot present."""

    def __init__(self, context: Context, present_info: dict[str, Any]) -> None:
        if present_info["platform"] != "x11":
            raise AdapterError(f"{context.adapter_name} can show a window only under X11; install a Vulkan driver")
        self._context = context
        self._display, self._window = ctypes.c_void_p(present_info["display"]), ctypes.c_ulong(present_info["window"])
        self._xlib = ctypes.CDLL("libX11.so.6")
        for name in ("XCreateImage", "XCreateGC"):
            getattr(self._xlib, name).restype = ctypes.c_void_p
        self._pen = ctypes.c_void_p(self._xlib.XCreateGC(self._display, self._window, ctypes.c_ulong(0), None))
        context.driver.debug.slow_path("this adapter cannot present, so each frame is read back for the window")

    def draw(self) -> None:
        pixels = np.ascontiguousarray(self._context.screenshot(front=True)[..., [2, 1, 0, 3]])
        height, width, _ = pixels.shape
        data = ctypes.c_void_p(pixels.ctypes.data)
        image = ctypes.c_void_p(
            self._xlib.XCreateImage(self._display, None, _DEPTH, _Z_PIXMAP, 0, data, width, height, 32, 0)
        )
        self._xlib.XPutImage(self._display, self._window, self._pen, image, 0, 0, 0, 0, width, height)
        self._xlib.XFlush(self._display)
        self._xlib.XFree(image)  # not XDestroyImage, which would free the array too
