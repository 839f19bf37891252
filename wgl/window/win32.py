"""What wgl needs of Windows' USER and GDI."""

import ctypes
from ctypes import POINTER, c_int, c_uint, c_void_p, c_wchar_p, wintypes
from functools import cache

import numpy as np

_Prototypes = dict[str, tuple[type, tuple[type, ...]]]
_GWL_STYLE, _WS_CHILD = -16, 0x40000000


def _library(name: str, prototypes: _Prototypes) -> ctypes.CDLL:
    library = ctypes.CDLL(name)
    for function, (result, parameters) in prototypes.items():
        getattr(library, function).restype, getattr(library, function).argtypes = result, parameters
    return library


@cache
def user32() -> ctypes.CDLL:
    prototypes: _Prototypes = {
        "WindowFromDC": (c_void_p, (c_void_p,)),
        "GetClientRect": (c_int, (c_void_p, POINTER(wintypes.RECT))),
        "GetWindowLongW": (c_uint, (c_void_p, c_int)),
        "GetDC": (c_void_p, (c_void_p,)),
        "ReleaseDC": (c_int, (c_void_p, c_void_p)),
    }
    return _library("user32", prototypes)


@cache
def gdi32() -> ctypes.CDLL:
    handle = pointer = c_void_p
    prototypes: _Prototypes = {
        "CreateCompatibleDC": (handle, (handle,)),
        "DeleteDC": (c_int, (handle,)),
        "GetObjectType": (c_uint, (handle,)),
        "GetCurrentObject": (handle, (handle, c_uint)),
        "GetObjectW": (c_int, (handle, c_int, pointer)),
        "SelectObject": (handle, (handle, handle)),
        "DeleteObject": (c_int, (handle,)),
        "CreateBitmap": (handle, (c_int, c_int, c_uint, c_uint, pointer)),
        "GetBitmapBits": (c_int, (handle, c_int, pointer)),
        "PatBlt": (c_int, (handle, *[c_int] * 4, c_uint)),
        "SetDIBitsToDevice": (c_int, (handle, *[c_int] * 8, pointer, pointer, c_uint)),
        "CreateFontIndirectW": (handle, (pointer,)),
        "SetTextAlign": (c_uint, (handle, c_uint)),
        "TextOutW": (c_int, (handle, c_int, c_int, c_wchar_p, c_int)),
        "GetTextExtentPoint32W": (c_int, (handle, c_wchar_p, c_int, POINTER(wintypes.SIZE))),
        "GetGlyphOutlineW": (c_uint, (handle, c_uint, c_uint, pointer, c_uint, pointer, pointer)),
    }
    return _library("gdi32", prototypes)


def client_size(window: int) -> tuple[int, int] | None:
    """The size of a window's client area, or None if the window has gone."""
    area = wintypes.RECT()
    return (area.right, area.bottom) if user32().GetClientRect(window, area) else None


def can_have_surface(window: int) -> bool:
    """Wine 8 has no Vulkan surface for a child window, and wgpu aborts when it is refused one."""
    is_child = user32().GetWindowLongW(window, _GWL_STYLE) & _WS_CHILD
    return not (is_child and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"))


def draw(window: int, words: np.ndarray) -> None:
    """Copy pixels of the form 0xXXRRGGBB, top row first, to a window."""
    height, width = words.shape
    one_plane_of_32_bits = 1 | 32 << 16
    header = (ctypes.c_int32 * 10)(40, width, -height, one_plane_of_32_bits)  # a BITMAPINFOHEADER
    dc = user32().GetDC(window)
    gdi32().SetDIBitsToDevice(dc, 0, 0, width, height, 0, 0, 0, height, words.ctypes.data, header, 0)
    user32().ReleaseDC(window, dc)
