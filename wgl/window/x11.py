"""A connection of wgl's own to an X server.

A program may close its connection while a swapchain still needs one, and Xlib would end the program on an error of
ours, such as drawing to a window that has just gone. A separate XCB connection has neither problem.
"""

import ctypes
import mmap
import os
import socket
from collections.abc import Callable, Mapping
from ctypes import POINTER, c_int, c_int16, c_uint8, c_uint16, c_uint32, c_void_p
from functools import cache
from typing import NamedTuple

import numpy as np

_Z_PIXMAP = 2
_REQUEST_HEADER_BYTES = 64
_EXTENSION_IS_PRESENT = 8  # the byte of a QueryExtension reply
_EVENT_MASK, _STRUCTURE_NOTIFY = 1 << 11, 1 << 17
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


def _declared(library: ctypes.CDLL, signatures: Mapping[str, tuple[type | None, tuple[type, ...]]]) -> ctypes.CDLL:
    for name, (result, parameters) in signatures.items():
        # The process's own definition comes first, as for the linker. A program's allocator replaces `free` this way.
        function = getattr(type(library)(None), name, None) or getattr(library, name)
        setattr(library, name, function)
        function.restype, function.argtypes = result, parameters
    return library


@cache
def _xcb(holds_gil: bool = False) -> ctypes.CDLL:
    """holds_gil: for short requests on our own connection, which cost less than handing the GIL over."""
    image = (c_uint16, c_uint16, c_int16, c_int16, c_uint8, c_uint8, c_uint32, c_void_p)
    return _declared(
        (ctypes.PyDLL if holds_gil else ctypes.CDLL)("libxcb.so.1"),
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
            "xcb_no_operation": (c_uint32, (c_void_p,)),
            "xcb_change_window_attributes": (c_uint32, (c_void_p, c_uint32, c_uint32, POINTER(c_uint32))),
            "xcb_poll_for_event": (c_void_p, (c_void_p,)),
            "xcb_create_gc": (c_uint32, (c_void_p, c_uint32, c_uint32, c_uint32, c_void_p)),
            "xcb_free_gc": (c_uint32, (c_void_p, c_uint32)),
            "xcb_put_image": (c_uint32, (c_void_p, c_uint8, c_uint32, c_uint32, *image)),
        },
    )


@cache
def _free() -> Callable[[object], None]:
    """Return the process's `free`. A look-up in XCB would find glibc's, even in a program with its own allocator."""
    return ctypes.PYFUNCTYPE(None, c_void_p)(("free", ctypes.CDLL(None)))


@cache
def _shm() -> ctypes.CDLL | None:
    image = (*[c_uint16] * 6, c_int16, c_int16, c_uint8, c_uint8, c_uint8, c_uint32, c_uint32)
    try:
        return _declared(
            ctypes.PyDLL("libxcb-shm.so.0"),
            {
                "xcb_shm_attach_fd_checked": (c_uint32, (c_void_p, c_uint32, c_int, c_uint8)),
                "xcb_shm_detach": (c_uint32, (c_void_p, c_uint32)),
                "xcb_shm_put_image": (c_uint32, (c_void_p, c_uint32, c_uint32, *image)),
            },
        )
    except OSError:
        return None


def request_nothing(connection: int) -> int:
    """Queue a NoOperation, and return its sequence number."""
    return _xcb().xcb_no_operation(connection)


def request_geometry(connection: int, drawable: int) -> int:
    """Queue a GetGeometry, and return its sequence number."""
    return _xcb().xcb_get_geometry(connection, drawable)


def await_geometry(connection: int, sequence: int) -> Geometry | None:
    """None if there is no such window or pixmap. The server has done all earlier requests when this returns."""
    error = c_void_p()
    reply = _xcb().xcb_get_geometry_reply(connection, sequence, ctypes.byref(error))
    found = Geometry((reply[0].width, reply[0].height), reply[0].depth) if reply else None
    _free()(reply or error)
    return found


class Server:
    def __init__(self, name: bytes | None) -> None:
        self.connection: int = _xcb().xcb_connect(name, None)
        self._events = 0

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
        """This makes a round trip."""
        found = await_geometry(self.connection, request_geometry(self.connection, drawable))
        self.count_events()
        return found

    def watch(self, window: int) -> None:
        """Have the server send an event whenever the window is configured, mapped or destroyed."""
        _xcb().xcb_change_window_attributes(self.connection, window, _EVENT_MASK, c_uint32(_STRUCTURE_NOTIFY))
        _xcb().xcb_flush(self.connection)

    def count_events(self) -> int:
        """Discard the events and errors that have arrived, without waiting. Return how many there have ever been."""
        while event := _xcb(holds_gil=True).xcb_poll_for_event(self.connection):
            _free()(event)
            self._events += 1
        return self._events


class Picture:
    """Pixels for a window or pixmap of 24 or 32 bits. They lie in memory that the server shares, if it can."""

    def __init__(self, server: Server, drawable: int, size: tuple[int, int], depth: int) -> None:
        self.size = width, height = size
        self._server = server
        self._drawable = drawable
        self._depth = depth
        self._gc = server.new_id()
        _xcb().xcb_create_gc(server.connection, self._gc, drawable, 0, None)
        self._segment, memory = _shared_memory(server, 4 * width * height) or (0, bytearray(4 * width * height))
        self._pixels = np.frombuffer(memory, "<u4").reshape(height, width)
        self._fence: int | None = None  # a request whose reply shows that the server has read the pixels

    def draw(self, fill: Callable[[np.ndarray], None]) -> None:
        """Have `fill` write words of 0xXXRRGGBB, top row first, and send them. This does not wait for the server."""
        self.wait()
        fill(self._pixels)
        if self._depth == 32:
            self._pixels |= _OPAQUE
        connection = self._server.connection
        if self._segment and (shm := _shm()):
            area = (*self.size, 0, 0, *self.size, 0, 0)
            image = (*area, self._depth, _Z_PIXMAP, False, self._segment, 0)
            shm.xcb_shm_put_image(connection, self._drawable, self._gc, *image)
        else:
            self._put_in_bands()
        self._fence = _xcb(holds_gil=True).xcb_get_geometry(connection, self._drawable)
        _xcb().xcb_flush(connection)

    def _put_in_bands(self) -> None:
        xcb, connection, (width, height) = _xcb(), self._server.connection, self.size
        rows = (4 * xcb.xcb_get_maximum_request_length(connection) - _REQUEST_HEADER_BYTES) // (4 * width)
        for top in range(0, height, rows):
            band = self._pixels[top : top + rows]
            image = (width, len(band), 0, top, 0, self._depth, band.nbytes, band.ctypes.data)
            xcb.xcb_put_image(connection, _Z_PIXMAP, self._drawable, self._gc, *image)

    def wait(self) -> None:
        """Wait until the server has drawn the last picture. By the next frame its reply has usually long arrived."""
        fence, self._fence = self._fence, None
        if fence is not None and not await_geometry(self._server.connection, fence):
            self._server.count_events()  # the drawable has gone, and the errors of drawing to it would pile up

    def close(self) -> None:
        connection = self._server.connection
        if self._segment and (shm := _shm()):
            shm.xcb_shm_detach(connection, self._segment)
            self._segment = 0
        _xcb().xcb_free_gc(connection, self._gc)
        _xcb().xcb_flush(connection)


def _shared_memory(server: Server, nbytes: int) -> tuple[int, mmap.mmap] | None:
    """Attach an MIT-SHM segment. Support is checked first, as XCB closes the connection on an unsendable request."""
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
    _free()(error)  # XCB has closed the file
    return None if error else (segment, memory)


_servers: dict[bytes | None, Server] = {}


def server(name: bytes | None = None) -> Server:
    """Return wgl's connection to the named display, which defaults to DISPLAY."""
    if name not in _servers or not _servers[name].is_open:
        _servers[name] = Server(name)
    return _servers[name]
