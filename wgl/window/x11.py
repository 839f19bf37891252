"""A connection of wgl's own to an X server.

A program may close its connection while a swapchain still needs one, and Xlib would end the program on an error of
ours, such as drawing to a window that has just gone. XCB has neither fault.
"""

import ctypes
import mmap
import os
import socket
from collections.abc import Mapping
from ctypes import POINTER, c_int, c_int16, c_uint8, c_uint16, c_uint32, c_void_p
from functools import cache
from typing import NamedTuple

import numpy as np

_Z_PIXMAP = 2
_REQUEST_HEADER_BYTES = 64
_EXTENSION_IS_PRESENT = 8  # the byte of a QueryExtension reply
_OPAQUE = np.uint32(0xFF000000)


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


def _declared(soname: str, signatures: Mapping[str, tuple[type | None, tuple[type, ...]]]) -> ctypes.CDLL:
    library = ctypes.CDLL(soname)
    for name, (result, parameters) in signatures.items():
        # The process's own definition comes first, as for the linker. A program's allocator replaces `free` this way.
        function = getattr(type(library)(None), name, None) or getattr(library, name)
        setattr(library, name, function)
        function.restype, function.argtypes = result, parameters
    return library


@cache
def _xcb() -> ctypes.CDLL:
    image = (c_uint16, c_uint16, c_int16, c_int16, c_uint8, c_uint8, c_uint32, c_void_p)
    return _declared(
        "libxcb.so.1",
        {
            "xcb_get_file_descriptor": (c_int, (c_void_p,)),
            "xcb_get_extension_data": (POINTER(c_uint8), (c_void_p, c_void_p)),
            "xcb_request_check": (c_void_p, (c_void_p, c_uint32)),
            "xcb_flush": (c_int, (c_void_p,)),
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
        },
    )


@cache
def _shm() -> ctypes.CDLL | None:
    image = (*[c_uint16] * 6, c_int16, c_int16, c_uint8, c_uint8, c_uint8, c_uint32, c_uint32)
    try:
        return _declared(
            "libxcb-shm.so.0",
            {
                "xcb_shm_attach_fd_checked": (c_uint32, (c_void_p, c_uint32, c_int, c_uint8)),
                "xcb_shm_detach": (c_uint32, (c_void_p, c_uint32)),
                "xcb_shm_put_image": (c_uint32, (c_void_p, c_uint32, c_uint32, *image)),
            },
        )
    except OSError:
        return None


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

    @property
    def is_local(self) -> bool:
        with socket.socket(fileno=os.dup(_xcb().xcb_get_file_descriptor(self.connection))) as link:
            return link.family == socket.AF_UNIX

    def new_id(self) -> int:
        return _xcb().xcb_generate_id(self.connection)

    def geometry(self, drawable: int) -> Geometry | None:
        found = geometry(self.connection, drawable)
        while error := _xcb().xcb_poll_for_queued_event(self.connection):
            _xcb().free(error)
        return found


class Picture:
    """Pixels of 0x00RRGGBB for a server to draw, top row first. They lie in memory that it shares, if it can."""

    def __init__(self, server: Server, size: tuple[int, int]) -> None:
        self.size = width, height = size
        self._server = server
        self._pen = server.new_id()
        self._segment, memory = _shared_memory(server, 4 * width * height) or (0, bytearray(4 * width * height))
        self.pixels = np.frombuffer(memory, "<u4").reshape(height, width)

    def draw(self, drawable: int, depth: int) -> None:
        """On a window or pixmap of 24 or 32 bits. What a program next asks of X comes after the picture."""
        xcb, connection, pen = _xcb(), self._server.connection, self._pen
        width, height = self.size
        if depth == 32:
            self.pixels |= _OPAQUE
        xcb.xcb_create_gc(connection, pen, drawable, 0, None)
        if self._segment and (shm := _shm()):
            area = (width, height, 0, 0, width, height, 0, 0)
            shm.xcb_shm_put_image(connection, drawable, pen, *area, depth, _Z_PIXMAP, False, self._segment, 0)
        else:
            rows = (4 * xcb.xcb_get_maximum_request_length(connection) - _REQUEST_HEADER_BYTES) // (4 * width)
            for top in range(0, height, rows):
                band = self.pixels[top : top + rows]
                image = (width, len(band), 0, top, 0, depth, band.nbytes, band.ctypes.data)
                xcb.xcb_put_image(connection, _Z_PIXMAP, drawable, pen, *image)
        xcb.xcb_free_gc(connection, pen)
        self._server.geometry(drawable)

    def close(self) -> None:
        if self._segment and (shm := _shm()):
            shm.xcb_shm_detach(self._server.connection, self._segment)
            _xcb().xcb_flush(self._server.connection)
            self._segment = 0


def _shared_memory(server: Server, nbytes: int) -> tuple[int, mmap.mmap] | None:
    """A segment of MIT-SHM and its memory. XCB would close the connection over a request that cannot be sent."""
    xcb, shm, connection = _xcb(), _shm(), server.connection
    if not (shm and server.is_open and server.is_local):
        return None
    extension = xcb.xcb_get_extension_data(connection, ctypes.addressof(c_int.in_dll(shm, "xcb_shm_id")))
    if not (extension and extension[_EXTENSION_IS_PRESENT]):
        return None
    file, segment = os.memfd_create("wgl-picture"), server.new_id()
    os.ftruncate(file, nbytes)
    memory = mmap.mmap(file, nbytes)
    error = xcb.xcb_request_check(connection, shm.xcb_shm_attach_fd_checked(connection, segment, file, True))
    xcb.free(error)  # XCB has closed the file
    return None if error else (segment, memory)


_servers: dict[bytes | None, Server] = {}


def server(name: bytes | None = None) -> Server:
    """By its display name, which defaults to DISPLAY."""
    if name not in _servers or not _servers[name].is_open:
        _servers[name] = Server(name)
    return _servers[name]
