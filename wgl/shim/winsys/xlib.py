"""What GLX and EGL need of a program's own connection to its X server."""

import ctypes
from collections import defaultdict
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_long, c_short, c_ubyte, c_uint, c_ulong, c_ushort, c_void_p
from functools import cache

from wgl.window import x11

TRUE_COLOR = 4
VISUAL_ID_MASK, _SCREEN_DEPTH_AND_CLASS_MASK = 0x1, 0xE
BAD_VALUE, BAD_WINDOW, BAD_PIXMAP, BAD_FONT, BAD_MATCH, BAD_ACCESS, BAD_ALLOC = 2, 3, 4, 7, 8, 10, 11


class VisualInfo(ctypes.Structure):
    _fields_ = (
        ("visual", c_void_p),
        ("id", c_ulong),
        ("screen", c_int),
        ("depth", c_int),
        ("kind", c_int),
        ("masks", c_ulong * 3),
        ("colormap_size", c_int),
        ("bits_per_rgb", c_int),
    )


class _ErrorEvent(ctypes.Structure):
    _fields_ = (
        ("type", c_int),
        ("display", c_void_p),
        ("resource", c_ulong),
        ("serial", c_ulong),
        ("error_code", c_ubyte),
        ("request_code", c_ubyte),
        ("minor_code", c_ubyte),
    )


class CharacterMetrics(ctypes.Structure):
    _fields_ = (
        *((name, c_short) for name in ("left", "right", "width", "ascent", "descent")),
        ("attributes", c_ushort),
    )


@cache
def library() -> ctypes.CDLL:
    xlib = ctypes.CDLL("libX11.so.6")
    display, number = c_void_p, POINTER(c_int)
    rectangle = (c_int, c_int, c_uint, c_uint)
    for name, (result, parameters) in {
        "XOpenDisplay": (c_void_p, (c_char_p,)),
        "XDisplayString": (c_char_p, (display,)),
        "XDefaultScreen": (c_int, (display,)),
        "XScreenCount": (c_int, (display,)),
        "XDefaultRootWindow": (c_ulong, (display,)),
        "XDefaultVisual": (c_void_p, (display, c_int)),
        "XVisualIDFromVisual": (c_ulong, (c_void_p,)),
        "XGetVisualInfo": (POINTER(VisualInfo), (display, c_long, POINTER(VisualInfo), number)),
        "XQueryExtension": (c_int, (display, c_char_p, number, number, number)),
        "XSetErrorHandler": (c_void_p, (c_void_p,)),
        "XNextRequest": (c_ulong, (display,)),
        "XSync": (c_int, (display, c_int)),
        "XFree": (c_int, (c_void_p,)),
        "XQueryFont": (c_void_p, (display, c_ulong)),
        "XFreeFontInfo": (c_int, (c_void_p, c_void_p, c_int)),
        "XTextExtents16": (c_int, (c_void_p, c_char_p, c_int, number, number, number, POINTER(CharacterMetrics))),
        "XCreatePixmap": (c_ulong, (display, c_ulong, c_uint, c_uint, c_uint)),
        "XFreePixmap": (c_int, (display, c_ulong)),
        "XCreateGC": (c_void_p, (display, c_ulong, c_ulong, c_void_p)),
        "XFreeGC": (c_int, (display, c_void_p)),
        "XSetFont": (c_int, (display, c_void_p, c_ulong)),
        "XSetForeground": (c_int, (display, c_void_p, c_ulong)),
        "XSetBackground": (c_int, (display, c_void_p, c_ulong)),
        "XFillRectangle": (c_int, (display, c_ulong, c_void_p, *rectangle)),
        "XDrawString16": (c_int, (display, c_ulong, c_void_p, c_int, c_int, c_char_p, c_int)),
        "XGetImage": (c_void_p, (display, c_ulong, *rectangle, c_ulong, c_int)),
        "XGetPixel": (c_ulong, (c_void_p, c_int, c_int)),
        "XDestroyImage": (c_int, (c_void_p,)),
    }.items():
        function = getattr(xlib, name)
        function.restype, function.argtypes = result, parameters
    return xlib


@cache
def _connection_of() -> Callable[[int], int]:
    function = ctypes.CDLL("libX11-xcb.so.1").XGetXCBConnection
    function.restype, function.argtypes = c_void_p, (c_void_p,)
    return function


class _Traffic:
    """Tells the program's requests from wgl's, on a connection that both use, by the gaps in wgl's sequence numbers."""

    def __init__(self) -> None:
        self.gaps = 0
        self._last = 0

    def note(self, sequence: int) -> int:
        self.gaps += sequence != self._last + 1
        self._last = sequence
        return sequence


_traffic: defaultdict[int, _Traffic] = defaultdict(_Traffic)  # by display


def activity(display: int) -> int:
    """A count that has risen if the program has made a request since the last call, through Xlib or through XCB."""
    traffic = _traffic[display]
    traffic.note(x11.request_nothing(_connection_of()(display)))
    return traffic.gaps


def geometry(display: int, drawable: int) -> x11.Geometry | None:
    """Query a drawable on the program's connection, so that requests that create or resize it are handled first."""
    connection = _connection_of()(display)
    return x11.await_geometry(connection, _traffic[display].note(x11.request_geometry(connection, drawable)))


def server(display: int) -> x11.Server:
    return x11.server(library().XDisplayString(display))


def visuals(display: int, screen: int) -> list[int]:
    """Return the ids of the visuals with 8 bits of red, green and blue, the screen's default first."""
    xlib, found = library(), c_int()
    template = VisualInfo(screen=screen, depth=24, kind=TRUE_COLOR)
    infos = xlib.XGetVisualInfo(display, _SCREEN_DEPTH_AND_CLASS_MASK, template, found)
    ids = [infos[index].id for index in range(found.value)]
    xlib.XFree(infos)
    default = xlib.XVisualIDFromVisual(xlib.XDefaultVisual(display, screen))
    return sorted(ids, key=lambda each: each != default)


def visual_info(display: int, visual_id: int) -> int:
    """The address of an XVisualInfo, for the program to free."""
    info = library().XGetVisualInfo(display, VISUAL_ID_MASK, VisualInfo(id=visual_id), c_int())
    return ctypes.cast(info, c_void_p).value or 0


def glx_codes(display: int) -> tuple[int, int, int]:
    """The server's opcode for GLX, its first event and its first error. wgl works without the extension too."""
    opcode, event, error = c_int(), c_int(), c_int()
    if library().XQueryExtension(display, b"GLX", opcode, event, error):
        return opcode.value, event.value, error.value
    return 255, 126, 240


def send_error(display: int, code: int) -> None:
    """Call the program's error handler, as if the server had refused a GLX request. The default one exits."""
    xlib = library()
    handler = xlib.XSetErrorHandler(None)
    xlib.XSetErrorHandler(handler)
    request = glx_codes(display)[0]
    event = _ErrorEvent(display=display, serial=xlib.XNextRequest(display) - 1, error_code=code, request_code=request)
    ctypes.CFUNCTYPE(c_int, c_void_p, POINTER(_ErrorEvent))(handler)(display, event)
