"""The windows of the SDL 2 that pygame has loaded, through ctypes."""

import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_int, c_uint8, c_uint32, c_void_p

from wgl.shim.redirect.windows import PresentInfo

FULLSCREEN, HIDDEN, BORDERLESS, RESIZABLE, MINIMIZED = 0x1, 0x8, 0x10, 0x20, 0x40
FULLSCREEN_DESKTOP = FULLSCREEN | 0x1000
CENTERED = 0x2FFF0000  # plus the number of a display
OLDEST_VERSION = (2, 26, 0)  # the first with SDL_GetWindowSizeInPixels

_WINDOWS, _X11, _COCOA, _WAYLAND = 1, 2, 4, 6  # SDL_SYSWM_TYPE


class _SysWMinfo(ctypes.Structure):
    _fields_ = (("version", c_uint8 * 3), ("subsystem", c_int), ("handles", c_void_p * 16))


_SIGNATURES: dict[str, tuple[type | None, tuple[type, ...]]] = {
    "SDL_CreateWindow": (c_void_p, (c_char_p, c_int, c_int, c_int, c_int, c_uint32)),
    "SDL_GetVersion": (None, (c_void_p,)),
    "SDL_GetWindowFlags": (c_uint32, (c_void_p,)),
    "SDL_GetWindowFromID": (c_void_p, (c_uint32,)),
    "SDL_GetWindowSizeInPixels": (None, (c_void_p, POINTER(c_int), POINTER(c_int))),
    "SDL_GetWindowWMInfo": (c_int, (c_void_p, POINTER(_SysWMinfo))),
    "SDL_HideWindow": (None, (c_void_p,)),
    "SDL_SetHint": (c_int, (c_char_p, c_char_p)),
    "SDL_SetWindowBordered": (None, (c_void_p, c_int)),
    "SDL_SetWindowFullscreen": (c_int, (c_void_p, c_uint32)),
    "SDL_SetWindowResizable": (None, (c_void_p, c_int)),
    "SDL_SetWindowSize": (None, (c_void_p, c_int, c_int)),
    "SDL_ShowWindow": (None, (c_void_p,)),
}


def load(extension: str) -> ctypes.CDLL:
    """Return the SDL that an extension module is linked to. Calls keep the GIL, which pygame's event filter needs."""
    # dlsym searches a library's dependencies. Windows does not, but finds a loaded library by its bare name.
    library = ctypes.PyDLL("SDL2.dll" if sys.platform == "win32" else extension)
    for name, (result, parameters) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, parameters
    return library


class Window:
    """An SDL_Window as a NativeWindow."""

    def __init__(self, library: ctypes.CDLL, address: int) -> None:
        self._sdl = library
        self.address = address

    @property
    def flags(self) -> int:
        return self._sdl.SDL_GetWindowFlags(self.address)

    def pixel_size(self) -> tuple[int, int]:
        width, height = c_int(), c_int()
        self._sdl.SDL_GetWindowSizeInPixels(self.address, byref(width), byref(height))
        return width.value, height.value

    def is_visible(self) -> bool:
        return not self.flags & (HIDDEN | MINIMIZED)

    def present_info(self) -> PresentInfo | None:
        info = _SysWMinfo()
        self._sdl.SDL_GetVersion(info.version)
        if not self._sdl.SDL_GetWindowWMInfo(self.address, byref(info)):
            return None
        first, second = info.handles[:2]
        by_subsystem: dict[int, PresentInfo] = {
            _WINDOWS: {"platform": "windows", "window": first},
            _COCOA: {"platform": "cocoa", "window": first},
            _X11: {"platform": "x11", "display": first, "window": second},
            _WAYLAND: {"platform": "wayland", "display": first, "window": second},
        }
        return by_subsystem.get(info.subsystem)

    def set_fullscreen(self, flags: int) -> bool:
        return self._sdl.SDL_SetWindowFullscreen(self.address, flags & FULLSCREEN_DESKTOP) == 0

    def change(self, size: tuple[int, int], flags: int) -> bool:
        """Give the window the size and the flags that it could have been created with. False if SDL cannot."""
        self._sdl.SDL_SetWindowSize(self.address, *size)
        if not self.set_fullscreen(flags):  # first, since SDL ignores the rest while a window is full screen
            return False
        self._sdl.SDL_SetWindowResizable(self.address, bool(flags & RESIZABLE))
        self._sdl.SDL_SetWindowBordered(self.address, not flags & BORDERLESS)
        (self._sdl.SDL_HideWindow if flags & HIDDEN else self._sdl.SDL_ShowWindow)(self.address)
        return True
