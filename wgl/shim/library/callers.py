"""Finding the line of a compiled program that made a GL call."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from functools import cache

from wgl.shim.library import loaded

_BORROW_FROM_ADDRESS = 6  # the flags of GetModuleHandleEx
_FIXED_ADDRESS_EXECUTABLE = b"\x02\x00"  # ELF's e_type, at byte 16


class _AddressInfo(ctypes.Structure):
    _fields_ = (
        ("file", ctypes.c_char_p),
        ("base", ctypes.c_size_t),
        ("name", ctypes.c_char_p),
        ("at", ctypes.c_size_t),
    )


def locate(address: int) -> tuple[str, int]:
    """Return the file that holds a code address, and the address's offset from the file's load address."""
    if sys.platform == "win32":
        kernel, module, path = ctypes.CDLL("kernel32"), ctypes.c_void_p(), ctypes.create_unicode_buffer(1 << 15)
        kernel.GetModuleHandleExW(_BORROW_FROM_ADDRESS, ctypes.c_void_p(address), ctypes.byref(module))
        kernel.GetModuleFileNameW(module, path, len(path))
        return path.value, address - (module.value or 0)
    info = _AddressInfo()
    ctypes.CDLL(None).dladdr(ctypes.c_void_p(address), ctypes.byref(info))
    return os.fsdecode(info.file or b""), address - info.base


@cache
def _place_of(return_address: int) -> tuple[str, int]:
    file, offset = locate(return_address - 1)
    file = os.path.abspath(shutil.which(file) or file)
    if sys.platform != "win32" and shutil.which("addr2line") and os.path.isfile(file):
        with open(file, "rb") as binary:
            address = return_address - 1 if binary.read(18)[16:] == _FIXED_ADDRESS_EXECUTABLE else offset
        done = subprocess.run(["addr2line", "-e", file, hex(address)], capture_output=True, text=True, errors="replace")
        if match := re.match(r"([^?].*):([1-9]\d*)", done.stdout):
            return match[1], int(match[2])
    return f"{file}+{offset:#x}", 0


def last_place() -> tuple[str, int] | None:
    """Return the source file and line of this thread's last GL call, or without debug information its binary and 0."""
    library = loaded()
    address = library and ctypes.CFUNCTYPE(ctypes.c_size_t)(("wgl_last_caller", library))()
    return _place_of(address) if address else None
