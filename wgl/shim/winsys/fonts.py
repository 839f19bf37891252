"""Display lists that draw a font's characters as bitmaps, for GLX and WGL."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wgl import gl
from wgl.enums import *

_TIGHT_ROWS = {
    **dict.fromkeys((GL_UNPACK_LSB_FIRST, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS), 0),
    GL_UNPACK_ALIGNMENT: 1,
}


class Glyph(NamedTuple):
    bits: np.ndarray  # booleans, bottom row first
    origin: tuple[int, int]  # from the bitmap's bottom left corner
    advance: int


def make_lists(first_list: int, glyphs: Iterable[Glyph]) -> None:
    gl.glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT)
    gl.glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
    for name, value in _TIGHT_ROWS.items():
        gl.glPixelStorei(name, value)
    for name, (bits, origin, advance) in enumerate(glyphs, first_list):
        height, width = bits.shape
        gl.glNewList(name, GL_COMPILE)
        gl.glBitmap(width, height, *origin, advance, 0, np.packbits(bits, axis=1) if bits.size else None)
        gl.glEndList()
    gl.glPopClientAttrib()
