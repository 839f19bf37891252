"""The raster position."""

from wgl.gl.entry import Numbers, entry
from wgl.ops import rectangles
from wgl.ops.driver import Driver


@entry("glRasterPos{2,3,4}{s,i,f,d}{,v}", numbers=Numbers.FLOATS)
def glRasterPos(driver: Driver, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    """Set where pixels and bitmaps are drawn, by a point that is transformed like a vertex."""
    rectangles.set_raster_position(driver.state, (x, y, z, w))


@entry("glWindowPos{2,3}{s,i,f,d}{,v}", numbers=Numbers.FLOATS)
def glWindowPos(driver: Driver, x: float, y: float, z: float = 0.0) -> None:
    """Set where pixels and bitmaps are drawn, in window coordinates."""
    rectangles.set_window_position(driver.state, x, y, z, 1.0)
