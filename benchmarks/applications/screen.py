"""A virtual X screen that counts the frames shown on it, whichever driver draws them."""

import ctypes
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager

from PIL import Image, ImageGrab

WIDTH, HEIGHT = 640, 480
_REPORT_RAW_RECTANGLES = 0
_LEAST_WIDTH, _LEAST_STRIP_HEIGHT, _LEAST_WINDOW_HEIGHT = 150, 50, 200  # smaller updates are cursors and widgets


class _DamageEvent(ctypes.Structure):
    """XDamageNotifyEvent, padded to the size of an XEvent."""

    _fields_ = (
        ("type", ctypes.c_int),
        ("identifiers", ctypes.c_long * 5),
        ("level_and_more", ctypes.c_int * 2),
        ("timestamp", ctypes.c_long),
        ("x", ctypes.c_short),
        ("y", ctypes.c_short),
        ("width", ctypes.c_ushort),
        ("height", ctypes.c_ushort),
        ("padding", ctypes.c_char * 200),
    )


class Screen:
    def __init__(self, name: str) -> None:
        self.name = name
        self._xlib, damage = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXdamage.so.1")
        self._xlib.XOpenDisplay.restype, self._xlib.XDefaultRootWindow.restype = ctypes.c_void_p, ctypes.c_ulong
        self._display = ctypes.c_void_p(self._xlib.XOpenDisplay(name.encode()))
        if not self._display:
            raise OSError(f"the X display {name} cannot be opened")
        event_type, root = ctypes.c_int(), ctypes.c_ulong(self._xlib.XDefaultRootWindow(self._display))
        damage.XDamageQueryExtension(self._display, ctypes.byref(event_type), ctypes.byref(ctypes.c_int()))
        damage.XDamageCreate(self._display, root, _REPORT_RAW_RECTANGLES)
        self._event_type, self._top = event_type.value, 0

    def new_frames(self) -> int:
        """Count the frames since the last call. Mesa may send a frame in strips, of which only the topmost counts."""
        count, event = 0, _DamageEvent()
        while self._xlib.XPending(self._display):
            self._xlib.XNextEvent(self._display, ctypes.byref(event))
            is_large = event.width >= _LEAST_WIDTH and event.height >= _LEAST_STRIP_HEIGHT
            is_topmost = event.height >= _LEAST_WINDOW_HEIGHT or event.y <= self._top
            if event.type == self._event_type and is_large and is_topmost:
                self._top, count = event.y, count + 1
        return count

    def close(self) -> None:
        self._xlib.XCloseDisplay(self._display)

    def picture(self) -> Image.Image:
        return ImageGrab.grab(xdisplay=self.name).convert("RGB")


@contextmanager
def virtual_screen() -> Iterator[Screen]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            with closing(Screen(f":{server.stdout.readline().strip()}")) as screen:
                yield screen
        finally:
            server.terminate()
