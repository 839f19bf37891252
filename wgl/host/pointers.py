"""Pointers and addresses. A pointer means the memory at its address, whatever object it was taken from."""

import ctypes
import errno
import mmap
import sys
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds

from wgl.errors import invalid_operation, invalid_value

LOWEST_ADDRESS = 1 << 16  # no system maps memory below this
_ADDRESS_LIMIT = 1 << 56
_MAX_KNOWN_PAGES = 1 << 14
SHORT_READ = 64 << 10
_PAGE_SHIFT = mmap.PAGESIZE.bit_length() - 1

ByReference: Any = type(ctypes.byref(ctypes.c_int()))
_POINTERS = (ctypes.c_void_p, ctypes._Pointer, ByReference)

if sys.platform == "win32":

    def _is_mapped(address: int, nbytes: int) -> bool:
        return not ctypes.windll.kernel32.IsBadReadPtr(ctypes.c_void_p(address), ctypes.c_size_t(nbytes))

else:
    _msync = ctypes.CDLL(None, use_errno=True).msync
    _msync.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]

    def _is_mapped(address: int, nbytes: int) -> bool:
        slack = address % mmap.PAGESIZE
        asynchronous = 1
        return _msync(address - slack, nbytes + slack, asynchronous) == 0 or ctypes.get_errno() != errno.ENOMEM


class FromC(ctypes.c_void_p):
    """A pointer that a C caller passed. ctypes hands a callback a subclass as it is, and c_void_p as an int or None."""


def _check(address: int, nbytes: int, parameter: str) -> None:
    if not address:
        raise invalid_value(f"{parameter} is a null pointer, and {nbytes} bytes are needed")
    if address < LOWEST_ADDRESS or address + nbytes > _ADDRESS_LIMIT or not _is_mapped(address, nbytes):
        raise invalid_operation(
            f"{parameter} is {address:#x}, where this process does not have {nbytes} bytes; "
            "if it is an offset, bind the buffer first"
        )


def _view(address: int, nbytes: int, owner: object = None) -> np.ndarray:
    memory: Any = (ctypes.c_ubyte * nbytes).from_address(address)
    memory.owner = owner
    return np.frombuffer(memory, np.uint8)


def bytes_at(address: int, nbytes: int, parameter: str) -> np.ndarray:
    """A C pointer has no length, so all that can be checked is that the memory exists."""
    if not nbytes:
        return np.zeros(0, np.uint8)
    _check(address, nbytes, parameter)
    return _view(address, nbytes)


# The whole address space. Slicing it is ten times quicker than making a ctypes array.
_ADDRESS_SPACE = memoryview(
    (ctypes.c_ubyte * (min(_ADDRESS_LIMIT, sys.maxsize) - LOWEST_ADDRESS)).from_address(LOWEST_ADDRESS)
).cast("B")
_known_pages: set[int] = set()


def memory_at(address: int, nbytes: int, parameter: str) -> memoryview:
    """Like `bytes_at`, for what is read before each draw. A short read checks each page only the first time.

    A system call would take longer than the read. This still catches null pointers, offsets and wild addresses, but not
    a page that has been unmapped since it was last read.
    """
    first, last = address >> _PAGE_SHIFT, address + nbytes - 1 >> _PAGE_SHIFT
    if (first not in _known_pages or last not in _known_pages or nbytes > SHORT_READ) and nbytes:
        _check(address, nbytes, parameter)
        if len(_known_pages) >= _MAX_KNOWN_PAGES:
            _known_pages.clear()
        _known_pages.update((first, last))
    start = address - LOWEST_ADDRESS
    return _ADDRESS_SPACE[start : start + nbytes]


def _value(pointer: Any) -> int:
    return (pointer if isinstance(pointer, ctypes.c_void_p) else ctypes.cast(pointer, ctypes.c_void_p)).value or 0


def _allocation(pointer: Any) -> tuple[object, int, int] | None:
    """What a pointer was taken from, and the addresses at which that starts and ends."""
    if isinstance(pointer, ByReference):
        owner = pointer._obj
        if not owner._b_needsfree_ and not isinstance(owner, ctypes.Array):
            return None  # one element of something larger, as in byref(pointer.contents)
        return owner, ctypes.addressof(owner), ctypes.addressof(owner) + ctypes.sizeof(owner)
    array = base = getattr(pointer, "_arr", None)  # from ndarray.ctypes.data_as
    while base is not None:
        array = base if isinstance(base, np.ndarray) else array
        base = getattr(base, "base", None)
    return None if array is None else (array, *byte_bounds(array))


def address_of(data: object) -> int | None:
    """The value of a bare pointer or an integer; None for anything that knows its own size."""
    if type(data) is FromC:
        return data.value or 0
    if data is None:
        return 0
    if isinstance(data, _POINTERS):
        return None if _allocation(data) else _value(data)
    return int(data) if isinstance(data, int | np.integer) else None


def raw_memory(data: object) -> np.ndarray | None:
    """The bytes of a ctypes array or structure, or from a pointer to the end of what it was taken from."""
    if isinstance(data, ctypes.Array | ctypes.Structure | ctypes.Union):
        return _view(ctypes.addressof(data), ctypes.sizeof(data), data)
    if not isinstance(data, _POINTERS) or not (allocation := _allocation(data)):
        return None
    (owner, start, end), address = allocation, _value(data)
    memory = _view(address, end - address if start <= address <= end else 0, owner)
    memory.flags.writeable = not isinstance(owner, np.ndarray) or owner.flags.writeable
    return memory
