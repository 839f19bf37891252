"""glBitmap. A bitmap is drawn as the rectangles that its set bits make, so it needs no texture and suits any shader."""

import math
from functools import lru_cache

import numpy as np

from wgl.enums import *
from wgl.formats.geometry import Size, Strides
from wgl.ops import packed_bits, render_modes
from wgl.ops.driver import Driver
from wgl.validate import drawing as validate
from wgl.validate.memory import Pixels

NO_RECTANGLES = np.zeros((0, 4), np.int32)
_GLYPH_BYTES = 1024  # the rectangles of bitmaps up to this size are kept
_NUDGE = 1e-4  # as in Mesa, so that a raster position a rounding error short of a pixel's edge is on it


def _rectangles(data: bytes, order: packed_bits.Order, size: Size, strides: Strides) -> np.ndarray:
    bits = packed_bits.spread(np.frombuffer(data, np.uint8), order, size, strides)[0]
    rows, columns = np.nonzero(np.diff(bits, prepend=0, append=0))
    runs = np.column_stack([columns[::2], rows[::2], columns[1::2], rows[::2] + 1]).astype(np.int32)
    if not len(runs):
        return NO_RECTANGLES
    runs = runs[np.lexsort((runs[:, 1], runs[:, 2], runs[:, 0]))]
    continues = (runs[1:, :3] == runs[:-1, (0, 3, 2)]).all(axis=1)  # the same run, a row higher
    rectangles = runs[np.insert(~continues, 0, True)]
    rectangles[:, 3] = runs[np.append(~continues, True), 3]
    return rectangles


_glyph = lru_cache(maxsize=4096)(_rectangles)


def rectangles_of(driver: Driver, pixels: Pixels) -> np.ndarray:
    """The left, bottom, right and top of each, not to be changed."""
    assert pixels.bits
    data = packed_bits.bytes_of(driver, pixels).tobytes()
    return (_glyph if len(data) <= _GLYPH_BYTES else _rectangles)(data, pixels.bits.order, pixels.size, pixels.strides)


def draw(driver: Driver, rectangles: np.ndarray, xorig: float, yorig: float, xmove: float, ymove: float) -> None:
    state = driver.state
    values = state.values
    x, y, z, w = values[GL_CURRENT_RASTER_POSITION]
    left, bottom = x - xorig + _NUDGE, y - yorig + _NUDGE
    is_valid = values[GL_CURRENT_RASTER_POSITION_VALID]
    if is_valid and len(rectangles) and state.render_mode == GL_RENDER and math.isfinite(left + bottom):
        driver.draws.bitmap(driver, rectangles, left // 1, bottom // 1)
    else:
        validate.framebuffer(state, has_fragment_shader=True)
        render_modes.report_pixels(state, GL_BITMAP_TOKEN)
    if is_valid:
        values[GL_CURRENT_RASTER_POSITION] = (x + xmove, y + ymove, z, w)
