"""libwayland-client, through ctypes: proxies on a program's connection, and an event queue of wgl's own for them.

Nothing here dispatches the program's queues, so its listeners never run inside a call to wgl.
"""

import ctypes
import os
import select
import time
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_ssize_t, c_uint32, c_void_p
from functools import cache
from typing import NamedTuple

_LIBRARY = "libwayland-client.so.0"
NEW_ID = 0  # stands for the new object among a request's arguments


class _Message(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("signature", c_char_p), ("types", c_void_p))


class _Interface(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("version", c_int),
        ("request_count", c_int),
        ("requests", POINTER(_Message)),
        ("event_count", c_int),
        ("events", POINTER(_Message)),
    )


class _Argument(ctypes.Union):
    _fields_ = (("word", c_ssize_t), ("unsigned", c_uint32), ("string", c_char_p))


_Dispatcher = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_uint32, POINTER(_Message), POINTER(_Argument))


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(_LIBRARY, use_errno=True)
    display = queue = proxy = c_void_p
    request = (proxy, c_uint32, POINTER(_Argument))
    for name, (result, parameters) in {
        "wl_display_connect": (display, (c_char_p,)),
        "wl_display_disconnect": (None, (display,)),
        "wl_display_get_fd": (c_int, (display,)),
        "wl_display_get_error": (c_int, (display,)),
        "wl_display_flush": (c_int, (display,)),
        "wl_display_create_queue": (queue, (display,)),
        "wl_display_roundtrip_queue": (c_int, (display, queue)),
        "wl_display_prepare_read_queue": (c_int, (display, queue)),
        "wl_display_read_events": (c_int, (display,)),
        "wl_display_cancel_read": (None, (display,)),
        "wl_display_dispatch_queue_pending": (c_int, (display, queue)),
        "wl_event_queue_destroy": (None, (queue,)),
        "wl_proxy_create_wrapper": (proxy, (proxy,)),
        "wl_proxy_wrapper_destroy": (None, (proxy,)),
        "wl_proxy_set_queue": (None, (proxy, queue)),
        "wl_proxy_get_version": (c_uint32, (proxy,)),
        "wl_proxy_add_dispatcher": (c_int, (proxy, _Dispatcher, c_void_p, c_void_p)),
        "wl_proxy_marshal_array": (None, request),
        "wl_proxy_marshal_array_constructor_versioned": (proxy, (*request, POINTER(_Interface), c_uint32)),
        "wl_proxy_destroy": (None, (proxy,)),
    }.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, parameters
    return library


def _interface(name: str) -> _Interface:
    return _Interface.in_dll(_library(), f"{name}_interface")


@cache
def _opcodes(interface: str) -> dict[str, int]:
    found = _interface(interface)
    return {found.requests[opcode].name.decode(): opcode for opcode in range(found.request_count)}


def is_display(address: int) -> bool:
    """Whether a native display is a wl_display. Like every proxy, that starts with the address of its interface."""
    try:
        ctypes.CDLL(_LIBRARY, os.RTLD_NOLOAD)
    except OSError:  # the program has not loaded the library, and so has no wl_display
        return False
    return c_void_p.from_address(address).value == ctypes.addressof(_interface("wl_display"))


def check_compositor() -> None:
    """Raise OSError unless the compositor that the environment names accepts a connection."""
    if not (display := _library().wl_display_connect(None)):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    _library().wl_display_disconnect(display)


class Event(NamedTuple):
    name: str
    arguments: tuple[int | bytes, ...]


_events: dict[int, list[Event]] = {}  # by the address of the proxy


@_Dispatcher
def _keep_event(
    _data: int, proxy: int, _opcode: int, message: "ctypes._Pointer[_Message]", given: "ctypes._Pointer[_Argument]"
) -> int:
    types = filter(str.isalpha, message[0].signature.decode())
    arguments = (given[index].string if type == "s" else given[index].unsigned for index, type in enumerate(types))
    _events[proxy].append(Event(message[0].name.decode(), tuple(arguments)))
    return 0


class Proxy:
    """An object of the core protocol. Requests go by their names in wayland.xml."""

    def __init__(self, address: int, interface: str) -> None:
        self.address = address
        self.version: int = _library().wl_proxy_get_version(address)
        self.events: list[Event] = []  # those dispatched so far
        self._interface = interface

    def _request(self, name: str, values: tuple[int | bytes, ...]) -> tuple[int, int, "ctypes.Array[_Argument]"]:
        arguments = (_Argument(string=each) if isinstance(each, bytes) else _Argument(word=each) for each in values)
        return self.address, _opcodes(self._interface)[name], (_Argument * len(values))(*arguments)

    def send(self, request: str, *arguments: int | bytes) -> None:
        _library().wl_proxy_marshal_array(*self._request(request, arguments))

    def create(self, interface: str, request: str, *arguments: int | bytes) -> "Proxy":
        """Send a request that makes an object, of version 1. Its events go to this proxy's queue."""
        marshal = _library().wl_proxy_marshal_array_constructor_versioned
        if not (address := marshal(*self._request(request, arguments), _interface(interface), 1)):
            raise MemoryError(f"libwayland could not make a {interface}")
        created = Proxy(address, interface)
        _events[address] = created.events
        _library().wl_proxy_add_dispatcher(address, _keep_event, None, None)
        return created

    def destroy(self) -> None:
        if "destroy" in _opcodes(self._interface):
            self.send("destroy")
        del _events[self.address]
        _library().wl_proxy_destroy(self.address)


class Wrapper(Proxy):
    """A stand-in for one of the program's proxies. What it creates belongs to another queue."""

    def destroy(self) -> None:
        _library().wl_proxy_wrapper_destroy(self.address)


class Queue:
    """Its methods raise ConnectionError once the connection has failed."""

    def __init__(self, display: int) -> None:
        self._display = display
        self._queue: int = _library().wl_display_create_queue(display)
        self._socket = select.poll()
        self._socket.register(_library().wl_display_get_fd(display), select.POLLIN)

    def wrap(self, address: int, interface: str) -> Wrapper:
        wrapper = Wrapper(_library().wl_proxy_create_wrapper(address), interface)
        _library().wl_proxy_set_queue(wrapper.address, self._queue)
        return wrapper

    def bind(self, interface: str) -> Proxy:
        """Bind version 1 of a global. This makes a round trip."""
        display = self.wrap(self._display, "wl_display")
        registry = display.create("wl_registry", "get_registry", NEW_ID)
        try:
            self.round_trip()
            for event, (name, *announced) in registry.events:
                if event == "global" and announced[0] == interface.encode():
                    return registry.create(interface, "bind", name, interface.encode(), 1, NEW_ID)
            raise ConnectionError(f"the Wayland compositor has no {interface}")
        finally:
            registry.destroy()
            display.destroy()

    def _check(self) -> None:
        if error := _library().wl_display_get_error(self._display):
            raise ConnectionError(f"the connection to the Wayland compositor has failed: {os.strerror(error)}")

    def flush(self) -> None:
        _library().wl_display_flush(self._display)
        self._check()

    def round_trip(self) -> None:
        _library().wl_display_roundtrip_queue(self._display, self._queue)
        self._check()

    def dispatch(self, seconds: float = 0) -> None:
        """Dispatch the events that have arrived. If there are none, wait that long for some, for any queue."""
        library, is_readable = _library(), False
        if library.wl_display_prepare_read_queue(self._display, self._queue) == 0:
            try:
                library.wl_display_flush(self._display)
                is_readable = bool(self._socket.poll(1000 * seconds))
            finally:  # until one of these is called, no other thread can read
                (library.wl_display_read_events if is_readable else library.wl_display_cancel_read)(self._display)
        library.wl_display_dispatch_queue_pending(self._display, self._queue)
        self._check()

    def dispatch_until(self, is_done: Callable[[], bool], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not is_done() and (left := deadline - time.monotonic()) > 0:
            self.dispatch(left)

    def destroy(self) -> None:
        """Its proxies must have been destroyed."""
        _library().wl_display_flush(self._display)
        _library().wl_event_queue_destroy(self._queue)
