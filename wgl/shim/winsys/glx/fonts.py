"""X's fonts as display lists of bitmaps (GLX 1.4, section 3.3.11)."""

import ctypes

import numpy as np

from wgl import gl
from wgl.enums import *
from wgl.shim.signatures import XID, Int
from wgl.shim.winsys import xlib
from wgl.shim.winsys.glx.contexts import current_context
from wgl.shim.winsys.glx.errors import XError, export

_XY_PIXMAP = 1
_TIGHT_ROWS = {
    **dict.fromkeys((GL_UNPACK_LSB_FIRST, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS), 0),
    GL_UNPACK_ALIGNMENT: 1,
}


def _glyph(x: ctypes.CDLL, display: int, font: int, character: bytes, metrics: xlib.CharacterMetrics) -> np.ndarray:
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
    gl.glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT)
    gl.glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
    for name, value in _TIGHT_ROWS.items():
        gl.glPixelStorei(name, value)
    for index in range(count):
        character, metrics, unused = (first + index & 0xFFFF).to_bytes(2), xlib.CharacterMetrics(), ctypes.c_int()
        x.XTextExtents16(description, character, 1, unused, unused, unused, metrics)
        bits = _glyph(x, display, font, character, metrics)
        height, width = bits.shape
        gl.glNewList(first_list + index, GL_COMPILE)
        rows = np.packbits(bits, axis=1) if bits.size else None
        gl.glBitmap(width, height, -metrics.left, metrics.descent, metrics.width, 0, rows)
        gl.glEndList()
    gl.glPopClientAttrib()
    x.XFreeFontInfo(None, description, 1)
