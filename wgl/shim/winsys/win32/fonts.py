"""The font of a device context as display lists: of bitmaps, or of outlines."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import wintypes

import numpy as np

from wgl import gl
from wgl.enums import *
from wgl.shim.signatures import Float, Int, Pointer, UInt
from wgl.shim.winsys.exports import Refusal
from wgl.shim.winsys.fonts import Glyph, make_lists
from wgl.shim.winsys.win32 import errors, outlines
from wgl.shim.winsys.win32.contexts import current_context
from wgl.shim.winsys.win32.enums import *
from wgl.shim.winsys.win32.errors import export
from wgl.window.win32 import gdi32

_OBJ_FONT, _TA_BASELINE, _GGO_NATIVE, _GDI_ERROR = 6, 24, 2, 0xFFFFFFFF
_WHITENESS = 0xFF0062
_OUTLINE_EM = 2048  # the size at which outlines are read, so that hinting does not show


class _GlyphMetrics(ctypes.Structure):
    _fields_ = (("box", wintypes.UINT * 2), ("origin", wintypes.LONG * 2), ("advance", wintypes.SHORT * 2))


def _in_ansi(code: int) -> str:
    return (code & 0xFFFF).to_bytes(2).lstrip(b"\0").decode("mbcs", "replace")[:1] or "\0"


def _in_unicode(code: int) -> str:
    return chr(code & 0xFFFF)


def _font_of(dc: int) -> int:
    if not current_context():
        raise Refusal(errors.INVALID_OPERATION, "no context is current on this thread")
    if not (font := gdi32().GetCurrentObject(dc, _OBJ_FONT)):
        raise Refusal(errors.INVALID_HANDLE, f"{dc:#x} is not a device context")
    return int(font)


@contextmanager
def _memory_dc(font: int) -> Iterator[int]:
    dc = gdi32().CreateCompatibleDC(None)
    gdi32().SelectObject(dc, font)
    try:
        yield dc
    finally:
        gdi32().DeleteDC(dc)


def _glyph(dc: int, character: str) -> Glyph:
    """Have GDI draw a character in black and white, which works for raster fonts too, and crop it to its ink."""
    gdi, cell = gdi32(), wintypes.SIZE()
    gdi.GetTextExtentPoint32W(dc, character, 1, cell)
    margin = 2 * cell.cy  # around the origin, for ink that overhangs the cell
    width, height = (cell.cx + 2 * margin + 15) // 16 * 16, 2 * margin
    bitmap = gdi.CreateBitmap(width, height, 1, 1, None)
    previous = gdi.SelectObject(dc, bitmap)
    gdi.PatBlt(dc, 0, 0, width, height, _WHITENESS)
    gdi.TextOutW(dc, margin, margin, character, 1)
    gdi.SelectObject(dc, previous)
    rows = np.empty((height, width // 8), np.uint8)
    gdi.GetBitmapBits(bitmap, rows.nbytes, rows.ctypes.data)
    gdi.DeleteObject(bitmap)
    ink = np.unpackbits(rows[::-1], axis=1) == 0
    ys, xs = np.nonzero(ink)
    if not len(xs):
        return Glyph(ink[:0, :0], (0, 0), cell.cx)
    left, bottom = int(xs.min()), int(ys.min())
    return Glyph(ink[bottom : ys.max() + 1, left : xs.max() + 1], (margin - left, margin - bottom), cell.cx)


def _use_bitmaps(dc: int, codes: range, first_list: int, decode: Callable[[int], str]) -> int:
    with _memory_dc(_font_of(dc)) as memory:
        gdi32().SetTextAlign(memory, _TA_BASELINE)
        make_lists(first_list, (_glyph(memory, decode(code)) for code in codes))
    return True


@export()
def wglUseFontBitmapsA(dc: Pointer, first: UInt, count: UInt, first_list: UInt) -> Int:
    return _use_bitmaps(dc, range(first, first + count), first_list, _in_ansi)


@export()
def wglUseFontBitmapsW(dc: Pointer, first: UInt, count: UInt, first_list: UInt) -> Int:
    return _use_bitmaps(dc, range(first, first + count), first_list, _in_unicode)


def _outline(dc: int, character: str) -> tuple[bytes, _GlyphMetrics]:
    metrics, identity = _GlyphMetrics(), (ctypes.c_int32 * 4)(1 << 16, 0, 0, 1 << 16)
    arguments = (dc, ord(character), _GGO_NATIVE, ctypes.byref(metrics))
    if (size := gdi32().GetGlyphOutlineW(*arguments, 0, None, identity)) == _GDI_ERROR:
        raise Refusal(errors.INVALID_DATA, "the device context's font has no outlines; select a TrueType font")
    data = ctypes.create_string_buffer(size)
    gdi32().GetGlyphOutlineW(*arguments, size, data, identity)
    return data.raw, metrics


def _read_outlines(font: int, characters: list[str]) -> list[tuple[bytes, _GlyphMetrics]]:
    description = (wintypes.LONG * 23)()  # a LOGFONTW, which starts with the height and the width
    gdi32().GetObjectW(font, ctypes.sizeof(description), description)
    description[:2] = [-_OUTLINE_EM, 0]
    large = gdi32().CreateFontIndirectW(description)
    try:
        with _memory_dc(large) as memory:
            return [_outline(memory, character) for character in characters]
    finally:
        gdi32().DeleteObject(large)


def _use_outlines(
    dc: int, characters: list[str], first_list: int, deviation: float, extrusion: float, format: int, metrics: int
) -> int:
    """Make lists in which the em square is 1 x 1, and each of which ends by moving to the next character."""
    if format not in (WGL_FONT_LINES, WGL_FONT_POLYGONS):
        raise Refusal(errors.INVALID_PARAMETER, f"format {format} is not WGL_FONT_LINES or WGL_FONT_POLYGONS")
    if not (deviation >= 0 and extrusion >= 0):
        raise Refusal(errors.INVALID_PARAMETER, f"deviation {deviation} and extrusion {extrusion} must be 0 or more")
    draw = outlines.draw_lines if format == WGL_FONT_LINES else outlines.draw_solid
    for index, (data, glyph) in enumerate(_read_outlines(_font_of(dc), characters)):
        sizes = [value / _OUTLINE_EM for value in (*glyph.box, *glyph.origin, *glyph.advance)]
        if metrics:
            (ctypes.c_float * 6 * len(characters)).from_address(metrics)[index][:] = sizes
        contours = outlines.contours(data, _OUTLINE_EM, max(deviation, 1 / _OUTLINE_EM))
        gl.glNewList(first_list + index, GL_COMPILE)
        draw(contours, extrusion)
        gl.glTranslatef(sizes[4], sizes[5], 0)
        gl.glEndList()
    return True


@export()
def wglUseFontOutlinesA(
    dc: Pointer,
    first: UInt,
    count: UInt,
    first_list: UInt,
    deviation: Float,
    extrusion: Float,
    format: Int,
    metrics: Pointer,
) -> Int:
    characters = [*map(_in_ansi, range(first, first + count))]
    return _use_outlines(dc, characters, first_list, deviation, extrusion, format, metrics)


@export()
def wglUseFontOutlinesW(
    dc: Pointer,
    first: UInt,
    count: UInt,
    first_list: UInt,
    deviation: Float,
    extrusion: Float,
    format: Int,
    metrics: Pointer,
) -> Int:
    characters = [*map(_in_unicode, range(first, first + count))]
    return _use_outlines(dc, characters, first_list, deviation, extrusion, format, metrics)
