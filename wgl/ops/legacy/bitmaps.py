"""glBitmap. A bitmap is drawn as the rectangles that its set bits make, so it needs no texture and suits any shader."""

import math
from collections.abc import Hashable
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.formats.geometry import Size, Strides
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.ops.legacy import render_modes
from wgl.ops.pixels import packed_bits
from wgl.state.variables import UNPACK_MODES
from wgl.validate import drawing as validate
from wgl.validate import memory
from wgl.validate.rules import not_negative

_NO_RECTANGLES = np.zeros((0, 4), np.int32)
_FORMAT = pixel_format(GL_COLOR_INDEX, GL_BITMAP)
_unpack_modes = itemgetter(*UNPACK_MODES)
_MAX_GLYPHS = 4096
_GLYPH_BYTES = 1024  # the rectangles of bitmaps up to this size are kept
_NUDGE = 1e-4  # as in Mesa: a raster position just short of a pixel's edge counts as on it


class _Layout(NamedTuple):
    nbytes: int
    order: packed_bits.Order
    size: Size
    strides: Strides


def _rectangles(data: bytes, layout: _Layout) -> np.ndarray:
    bits = packed_bits.spread(np.frombuffer(data, np.uint8), layout.order, layout.size, layout.strides)[0]
    rows, columns = np.nonzero(np.diff(bits, prepend=0, append=0))
    runs = np.column_stack([columns[::2], rows[::2], columns[1::2], rows[::2] + 1]).astype(np.int32)
    if not len(runs):
        return _NO_RECTANGLES
    runs = runs[np.lexsort((runs[:, 1], runs[:, 2], runs[:, 0]))]
    continues = (runs[1:, :3] == runs[:-1, (0, 3, 2)]).all(axis=1)  # the same run, a row higher
    rectangles = runs[np.insert(~continues, 0, True)]
    rectangles[:, 3] = runs[np.append(~continues, True), 3]
    return rectangles


_glyph = lru_cache(_MAX_GLYPHS)(_rectangles)
_glyph_layouts: dict[Hashable, _Layout] = {}  # by size and pixel store modes


def unpack(driver: Driver, width: int, height: int, bitmap: Array) -> np.ndarray:
    """Return the left, bottom, right and top of each rectangle of set bits. The caller must not modify the array."""
    state = driver.state
    key = (width, height, _unpack_modes(state.values))
    layout = None if state.buffer_bindings.get(GL_PIXEL_UNPACK_BUFFER) else _glyph_layouts.get(key)
    if layout and (data := hostmemory.plain_bytes(bitmap, layout.nbytes, "bitmap")):
        return _glyph(data, layout)
    not_negative(width=width, height=height)
    if not (width and height and memory.has_pixels(state, bitmap)):
        return _NO_RECTANGLES
    pixels = memory.source(state, bitmap, _FORMAT, (width, height, 1), 2)
    assert pixels.bits
    data = packed_bits.bytes_of(driver, pixels).tobytes()
    layout = _Layout(len(data), pixels.bits.order, pixels.size, pixels.strides)
    if len(data) > _GLYPH_BYTES:
        return _rectangles(data, layout)
    if len(_glyph_layouts) >= _MAX_GLYPHS:
        _glyph_layouts.clear()
    _glyph_layouts[key] = layout
    return _glyph(data, layout)


def draw(driver: Driver, rectangles: np.ndarray, xorig: float, yorig: float, xmove: float, ymove: float) -> None:
    state = driver.state
    values = state.values
    x, y, z, w = values[GL_CURRENT_RASTER_POSITION]
    left, bottom = x - xorig + _NUDGE, y - yorig + _NUDGE
    is_valid = values[GL_CURRENT_RASTER_POSITION_VALID]
    if is_valid and len(rectangles) and state.render_mode == GL_RENDER and math.isfinite(left + bottom):
        from wgl.ops.legacy.bitmap_batch import draw_bitmap  # loads the draw path on first use

        draw_bitmap(driver, rectangles, left // 1, bottom // 1)
    else:
        validate.framebuffer(state, has_fragment_shader=True)
        render_modes.report_pixels(state, GL_BITMAP_TOKEN)
    if is_valid:
        values[GL_CURRENT_RASTER_POSITION] = (x + xmove, y + ymove, z, w)
