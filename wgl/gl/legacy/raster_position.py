"""The raster position, and the bitmaps that are drawn at it."""

import numpy as np

from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.gl.entry import Numbers, entry
from wgl.host.kinds import Array
from wgl.ops import bitmaps, raster_position
from wgl.ops.driver import Driver
from wgl.state.changes import CURRENT, NOTHING
from wgl.validate import memory
from wgl.validate.rules import not_negative

_BITS = pixel_format(GL_COLOR_INDEX, GL_BITMAP)


@entry("glRasterPos{2,3,4}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, changes=CURRENT)
def glRasterPos(driver: Driver, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    """Set where pixels and bitmaps are drawn, by a point that is transformed like a vertex."""
    raster_position.set_as_vertex(driver.state, (x, y, z, w))


@entry("glWindowPos{2,3}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, changes=CURRENT)
def glWindowPos(driver: Driver, x: float, y: float, z: float = 0.0) -> None:
    """Set where pixels and bitmaps are drawn, in window coordinates."""
    raster_position.set_in_window(driver.state, x, y, z)


def unpack_bitmap(driver: Driver, width: int, height: int, bitmap: Array) -> np.ndarray:
    if width < 0 or height < 0:
        not_negative(width=width, height=height)
    if not (width and height and memory.has_pixels(driver.state, bitmap)):
        return bitmaps.NO_RECTANGLES
    return bitmaps.rectangles_of(driver, memory.source(driver.state, bitmap, _BITS, (width, height, 1), 2))


@entry(changes=NOTHING, hot=True)
def glBitmap(
    driver: Driver, width: int, height: int, xorig: float, yorig: float, xmove: float, ymove: float, bitmap: Array
) -> None:
    """Draw the set bits of a bitmap in the raster colour, and move the raster position."""
    bitmaps.draw(driver, unpack_bitmap(driver, width, height, bitmap), xorig, yorig, xmove, ymove)
