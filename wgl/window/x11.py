"""A connection of wgl's own to an X server.

A program may close its connection while a swapchain still needs one, and Xlib would end the program on an error of
ours, such as drawing to a window that has just gone. XCB has neither fault.
"""

import ctypes
from ctypes import POINTER, c_int, c_int16, c_uint8, c_uint16, c_uint32, c_void_p
from functools import cache
from typing import NamedTuple

import numpy as np

_Z_PIXMAP = 2
_REQUEST_HEADER_BYTES = 64


class _GeometryReply(ctypes.Structure):
    _fields_ = (
        ("kind", c_uint8),
        ("depth", c_uint8),
        ("sequence", c_uint16),
        ("length", c_uint32),
        ("root", c_uint32),
        ("x", c_int16),
        ("y", c_int16),
        ("width", c_uint16),
        ("height", c_uint16),
    )


class Geometry(NamedTuple):
    size: tuple[int, int]
    depth: int


@cache
def _xcb() -> ctypes.CDLL:
    xcb = ctypes.CDLL("libxcb.so.1")
    image = (c_uint16, c_uint16, c_int16, c_int16, c_uint8, c_uint8, c_uint32, c_void_p)
    for name, (result, parameters) in {
        "xcb_connect": (c_void_p, (ctypes.c_char_p, c_void_p)),
        "xcb_connection_has_error": (c_int, (c_void_p,)),
        "xcb_generate_id": (c_uint32, (c_void_p,)),
        "xcb_get_maximum_request_length": (c_uint32, (c_void_p,)),
        "xcb_get_geometry": (c_uint32, (c_void_p, c_uint32)),
        "xcb_get_geometry_reply": (POINTER(_GeometryReply), (c_void_p, c_uint32, POINTER(c_void_p))),
        "xcb_poll_for_queued_event": (c_void_p, (c_void_p,)),
        "xcb_create_gc": (c_uint32, (c_void_p, c_uint32, c_uint32, c_uint32, c_void_p)),
        "xcb_free_gc": (c_uint32, (c_void_p, c_uint32)),
        "xcb_put_image": (c_uint32, (c_void_p, c_uint8, c_uint32, c_uint32, *image)),
        "free": (None, (c_void_p,)),
    }.items():
        function = getattr(xcb, name)
        function.restype, function.argtypes = result, parameters
    return xcb


def geometry(connection: int, drawable: int) -> Geometry | None:
    """None if there is no such window or pixmap. The server has done all earlier requests when this returns."""
    xcb, error = _xcb(), c_void_p()
    reply = xcb.xcb_get_geometry_reply(connection, xcb.xcb_get_geometry(connection, drawable), ctypes.byref(error))
    found = Geometry((reply[0].width, reply[0].height), reply[0].depth) if reply else None
    xcb.free(reply)
    xcb.free(error)
    return found


class Server:
    def __init__(self, name: bytes | None) -> None:
        self.connection: int = _xcb().xcb_connect(name, None)

    @property
    def is_open(self) -> bool:
        return not _xcb().xcb_connection_has_error(self.connection)

    def new_id(self) -> int:
        return _xcb().xcb_generate_id(self.connection)

    def geometry(self, drawable: int) -> Geometry | None:
        found = geometry(self.connection, drawable)
        while error := _xcb().xcb_poll_for_queued_event(self.connection):
            _xcb().free(error)
        return found

    def put(self, drawable: int, rgba: np.ndarray) -> None:
        """Draw bytes, top row first, on a window or pixmap of 24 or 32 bits."""
        if not (target := self.geometry(drawable)):
            return
        xcb, pen = _xcb(), self.new_id()
        height, width, _ = rgba.shape
        pixels = np.ascontiguousarray(rgba).view("<u4")[..., 0].byteswap() >> 8 | np.uint32(0xFF000000)
        rows = (4 * xcb.xcb_get_maximum_request_length(self.connection) - _REQUEST_HEADER_BYTES) // (4 * width)
        xcb.xcb_create_gc(self.connection, pen, drawable, 0, None)
        for top in range(0, height, rows):
            band = pixels[top : top + rows]
            image = (width, len(band), 0, top, 0, target.depth, band.nbytes, band.ctypes.data)
            xcb.xcb_put_image(self.connection, _Z_PIXMAP, drawable, pen, *image)
        xcb.xcb_free_gc(self.connection, pen)
        self.geometry(drawable)


_servers: dict[bytes | None, Server] = {}


def server(name: bytes | None = None) -> Server:
    """By its display name, which defaults to DISPLAY."""
    if name not in _servers or not _servers[name].is_open:
        _servers[name] = Server(name)
    return _servers[name]
