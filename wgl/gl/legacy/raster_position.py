"""The raster position, and the bitmaps that are drawn at it."""

from wgl.gl.entry import Numbers, entry
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.ops.legacy import bitmaps, raster_position


@entry("glRasterPos{2,3,4}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, in_lists="compiled")
def glRasterPos(driver: Driver, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    """Set where pixels and bitmaps are drawn, by a point that is transformed like a vertex."""
    raster_position.set_as_vertex(driver, (x, y, z, w))


@entry("glWindowPos{2,3}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, in_lists="compiled")
def glWindowPos(driver: Driver, x: float, y: float, z: float = 0.0) -> None:
    """Set where pixels and bitmaps are drawn, in window coordinates."""
    raster_position.set_in_window(driver.state, x, y, z)


@entry(fast_path=True, in_lists="bitmap")
def glBitmap(
    driver: Driver, width: int, height: int, xorig: float, yorig: float, xmove: float, ymove: float, bitmap: Array
) -> None:
    """Draw the set bits of a bitmap in the raster colour, and move the raster position."""
    bitmaps.draw(driver, bitmaps.unpack(driver, width, height, bitmap), xorig, yorig, xmove, ymove)
