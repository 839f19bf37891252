"""Pixel formats, as GDI describes them and as WGL_ARB_pixel_format does. They are numbered from 1.

GDI's ChoosePixelFormat and DescribePixelFormat call the functions of those names here.
"""

import ctypes
from collections.abc import Sequence
from ctypes import c_float, c_int32, c_uint8, c_uint16, c_uint32

from wgl.shim.signatures import Int, Pointer, UInt
from wgl.shim.winsys.exports import Refusal, attribute_list, store
from wgl.shim.winsys.matching import Criteria, at_least, exactly, ignored, matches
from wgl.shim.winsys.surfaces import FORMATS, LARGEST_PBUFFER
from wgl.shim.winsys.win32 import errors
from wgl.shim.winsys.win32.enums import *
from wgl.shim.winsys.win32.errors import export
from wgl.state.objects.drawables import DrawableFormat

_PFD_DOUBLEBUFFER, _PFD_DRAW_TO_WINDOW, _PFD_SUPPORT_OPENGL = 0x1, 0x4, 0x20
_PFD_SWAP_COPY, _PFD_SUPPORT_COMPOSITION = 0x400, 0x8000
_PFD_DEPTH_DONTCARE, _PFD_DOUBLEBUFFER_DONTCARE = 0x20000000, 0x40000000

_COLORS = (WGL_RED_BITS_ARB, WGL_GREEN_BITS_ARB, WGL_BLUE_BITS_ARB, WGL_ALPHA_BITS_ARB)
_SHIFTS = (WGL_RED_SHIFT_ARB, WGL_GREEN_SHIFT_ARB, WGL_BLUE_SHIFT_ARB, WGL_ALPHA_SHIFT_ARB)
_ACCUMULATORS = (WGL_ACCUM_RED_BITS_ARB, WGL_ACCUM_GREEN_BITS_ARB, WGL_ACCUM_BLUE_BITS_ARB, WGL_ACCUM_ALPHA_BITS_ARB)
# PIXELFORMATDESCRIPTOR's bytes, from cColorBits to cAuxBuffers.
_DESCRIBED = (
    WGL_COLOR_BITS_ARB,
    *(name for pair in zip(_COLORS, _SHIFTS, strict=True) for name in pair),
    WGL_ACCUM_BITS_ARB,
    *_ACCUMULATORS,
    WGL_DEPTH_BITS_ARB,
    WGL_STENCIL_BITS_ARB,
    WGL_AUX_BUFFERS_ARB,
)
_LAYERS = (WGL_NUMBER_OVERLAYS_ARB, WGL_NUMBER_UNDERLAYS_ARB)
_TRANSPARENT_VALUES = range(WGL_TRANSPARENT_RED_VALUE_ARB, WGL_TRANSPARENT_INDEX_VALUE_ARB + 1)
_PBUFFER_LIMITS = (WGL_MAX_PBUFFER_WIDTH_ARB, WGL_MAX_PBUFFER_HEIGHT_ARB, WGL_MAX_PBUFFER_PIXELS_ARB)
_NEVER = (
    WGL_DRAW_TO_BITMAP_ARB,
    WGL_NEED_PALETTE_ARB,
    WGL_NEED_SYSTEM_PALETTE_ARB,
    WGL_SWAP_LAYER_BUFFERS_ARB,
    WGL_TRANSPARENT_ARB,
    WGL_SUPPORT_GDI_ARB,
    WGL_STEREO_ARB,
)
# The main plane shares its buffers with itself.
_SHARED = (WGL_SHARE_DEPTH_ARB, WGL_SHARE_STENCIL_ARB, WGL_SHARE_ACCUM_ARB)
_ALWAYS = (*_SHARED, WGL_DRAW_TO_WINDOW_ARB, WGL_DRAW_TO_PBUFFER_ARB, WGL_SUPPORT_OPENGL_ARB)


class _Descriptor(ctypes.Structure):
    _fields_ = (
        ("size", c_uint16),
        ("version", c_uint16),
        ("flags", c_uint32),
        ("pixel_type", c_uint8),
        ("described", c_uint8 * len(_DESCRIBED)),
        ("layer_type", c_uint8),
        ("layers", c_uint8),
        ("masks", c_uint32 * 3),
    )


def _attributes(format: DrawableFormat) -> dict[int, int]:
    return {
        **dict.fromkeys((*_NEVER, *_LAYERS, *_TRANSPARENT_VALUES, WGL_AUX_BUFFERS_ARB), 0),
        **dict.fromkeys(_ALWAYS, True),
        **dict(zip(_COLORS, (8, 8, 8, 8 * format.alpha), strict=True)),
        **dict(zip(_SHIFTS, (16, 8, 0, 24 * format.alpha), strict=True)),
        **dict.fromkeys(_ACCUMULATORS, 16),
        **dict(zip(_PBUFFER_LIMITS, (LARGEST_PBUFFER, LARGEST_PBUFFER, LARGEST_PBUFFER**2), strict=True)),
        WGL_NUMBER_PIXEL_FORMATS_ARB: len(FORMATS),
        WGL_ACCELERATION_ARB: WGL_FULL_ACCELERATION_ARB,
        WGL_SWAP_METHOD_ARB: WGL_SWAP_COPY_ARB if format.double_buffered else WGL_SWAP_UNDEFINED_ARB,
        WGL_DOUBLE_BUFFER_ARB: format.double_buffered,
        WGL_PIXEL_TYPE_ARB: WGL_TYPE_RGBA_ARB,
        WGL_COLOR_BITS_ARB: 32,  # drivers count a pixel's fourth byte, and programs ask for it
        WGL_ACCUM_BITS_ARB: 64,
        WGL_DEPTH_BITS_ARB: 24 * format.depth,
        WGL_STENCIL_BITS_ARB: 8 * format.stencil,
        WGL_SAMPLE_BUFFERS_ARB: format.samples > 0,
        WGL_SAMPLES_ARB: format.samples,
        WGL_FRAMEBUFFER_SRGB_CAPABLE_ARB: format.srgb,
    }


_ATTRIBUTES = {number: _attributes(format) for number, format in enumerate(FORMATS, 1)}
_RULES = {
    **dict.fromkeys(_ATTRIBUTES[1], exactly),
    **dict.fromkeys((*_DESCRIBED, *_LAYERS, WGL_SAMPLE_BUFFERS_ARB, WGL_SAMPLES_ARB), at_least),
    **dict.fromkeys((*_SHIFTS, *_TRANSPARENT_VALUES, *_PBUFFER_LIMITS, WGL_NUMBER_PIXEL_FORMATS_ARB), ignored),
}


def format_for(number: int) -> DrawableFormat:
    if number not in _ATTRIBUTES:
        raise Refusal(errors.INVALID_PIXEL_FORMAT, f"pixel format {number} is outside 1 to {len(FORMATS)}")
    return FORMATS[number - 1]


@export()
def wglDescribePixelFormat(dc: Pointer, number: Int, size: UInt, descriptor: Pointer) -> Int:
    if descriptor:
        format, room = format_for(number), ctypes.sizeof(_Descriptor)
        if size < room:
            raise Refusal(errors.INVALID_PARAMETER, f"nBytes {size} is less than a PIXELFORMATDESCRIPTOR's {room}")
        flags = _PFD_DRAW_TO_WINDOW | _PFD_SUPPORT_OPENGL | _PFD_SUPPORT_COMPOSITION
        flags |= (_PFD_DOUBLEBUFFER | _PFD_SWAP_COPY) * format.double_buffered
        described = _Descriptor(room, 1, flags, described=tuple(_ATTRIBUTES[number][name] for name in _DESCRIBED))
        ctypes.memmove(descriptor, ctypes.byref(described), room)
    return len(FORMATS)


@export()
def wglChoosePixelFormat(dc: Pointer, descriptor: Pointer) -> Int:
    """Return the closest format. Some format always is, so a program that cares must describe it."""
    if not descriptor:
        raise Refusal(errors.INVALID_PARAMETER, "the PIXELFORMATDESCRIPTOR is NULL")
    asked = _Descriptor.from_address(descriptor)
    bits = dict(zip(_DESCRIBED, asked.described, strict=True))
    # Many programs ask for no depth and use it, as drivers give it to them.
    wants_depth = bits[WGL_DEPTH_BITS_ARB] > 0 or not asked.flags & _PFD_DEPTH_DONTCARE
    wanted = (bits[WGL_ALPHA_BITS_ARB] > 0, wants_depth, bits[WGL_STENCIL_BITS_ARB] > 0)
    buffering = (True, False) if asked.flags & _PFD_DOUBLEBUFFER_DONTCARE else (bool(asked.flags & _PFD_DOUBLEBUFFER),)

    def distance(format: DrawableFormat) -> tuple[int, ...]:
        has = (format.alpha, format.depth, format.stencil)
        missing = sum(want and not given for want, given in zip(wanted, has, strict=True))
        return format.double_buffered not in buffering, missing, sum(has)

    return FORMATS.index(min(FORMATS, key=distance)) + 1


def _check_names(names: Sequence[int]) -> None:
    for name in names:
        if name not in _RULES:
            raise Refusal(errors.INVALID_PARAMETER, f"{name:#x} is not an attribute of pixel formats")


def _values(number: int, plane: int, count: int, names: int) -> list[int]:
    asked = list((c_int32 * count).from_address(names))
    _check_names(asked)
    if set(asked) <= {WGL_NUMBER_PIXEL_FORMATS_ARB}:  # which is asked before any number is known
        return [len(FORMATS)] * count
    format_for(number)
    if plane:
        raise Refusal(errors.INVALID_PARAMETER, f"iLayerPlane {plane} is not 0, the only plane")
    return [_ATTRIBUTES[number][name] for name in asked]


@export()
def wglGetPixelFormatAttribivARB(
    dc: Pointer, number: Int, plane: Int, count: UInt, names: Pointer, values: Pointer
) -> Int:
    (c_int32 * count).from_address(values)[:] = [*_values(number, plane, count, names)]
    return True


@export()
def wglGetPixelFormatAttribfvARB(
    dc: Pointer, number: Int, plane: Int, count: UInt, names: Pointer, values: Pointer
) -> Int:
    (c_float * count).from_address(values)[:] = [*_values(number, plane, count, names)]
    return True


@export()
def wglChoosePixelFormatARB(
    dc: Pointer, integers: Pointer, floats: Pointer, room: UInt, numbers: Pointer, count: Pointer
) -> Int:
    asked = {int(name): int(value) for name, value in attribute_list(floats, 0, c_float).items()}  # type: ignore[arg-type]
    asked |= attribute_list(integers, 0)
    _check_names(list(asked))
    criteria: Criteria = {name: (_RULES[name], value) for name, value in asked.items()}
    matching = [number for number, has in _ATTRIBUTES.items() if matches(has, asked, criteria)]
    # The sort is stable, so among equals the formats with alpha, depth and stencil come first.
    chosen = sorted(matching, key=lambda number: _ATTRIBUTES[number][WGL_SAMPLES_ARB])[:room]
    (c_int32 * len(chosen)).from_address(numbers)[:] = [*chosen]
    store(count, len(chosen))
    return True
