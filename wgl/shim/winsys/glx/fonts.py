"""X's fonts as display lists of bitmaps (GLX 1.4, section 3.3.11)."""

import ctypes

import numpy as np

from wgl.shim.signatures import XID, Int
from wgl.shim.winsys import xlib
from wgl.shim.winsys.fonts import Glyph, make_lists
from wgl.shim.winsys.glx.contexts import current_context
from wgl.shim.winsys.glx.errors import XError, export

_XY_PIXMAP = 1


def _bits(x: ctypes.CDLL, display: int, font: int, character: bytes, metrics: xlib.CharacterMetrics) -> np.ndarray:
    """Have the server draw a character, and read it back with the bottom row first."""
    width, height = metrics.right - metrics.left, metrics.ascent + metrics.descent
    if width <= 0 or height <= 0:
        return np.zeros((0, 0), bool)
    pixmap = x.XCreatePixmap(display, x.XDefaultRootWindow(display), width, height, 1)
    pen = x.XCreateGC(display, pixmap, 0, None)
    x.XFillRectangle(display, pixmap, pen, 0, 0, width, height)
    x.XSetForeground(display, pen, 1)
    x.XSetFont(display, pen, font)
    x.XDrawString16(display, pixmap, pen, -metrics.left, metrics.ascent, character, 1)
    image = x.XGetImage(display, pixmap, 0, 0, width, height, 1, _XY_PIXMAP)
    rows = [[x.XGetPixel(image, column, row) for column in range(width)] for row in reversed(range(height))]
    x.XDestroyImage(image)
    x.XFreeGC(display, pen)
    x.XFreePixmap(display, pixmap)
    return np.array(rows, bool)


@export()
def glXUseXFont(font: XID, first: Int, count: Int, first_list: Int) -> None:
    if not (context := current_context()):
        return
    x, display = xlib.library(), context.display
    if not (description := x.XQueryFont(display, font)):
        raise XError(display, xlib.BAD_FONT, f"{font:#x} is not a font")

    def glyph(code: int) -> Glyph:
        character, metrics, unused = (code & 0xFFFF).to_bytes(2), xlib.CharacterMetrics(), ctypes.c_int()
        x.XTextExtents16(description, character, 1, unused, unused, unused, metrics)
        return Glyph(_bits(x, display, font, character, metrics), (-metrics.left, metrics.descent), metrics.width)

    make_lists(first_list, map(glyph, range(first, first + count)))
    x.XFreeFontInfo(None, description, 1)
