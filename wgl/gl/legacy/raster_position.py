"""The raster position."""

from wgl.gl.entry import Numbers, entry
from wgl.ops import raster_position
from wgl.ops.driver import Driver
from wgl.state.changes import CURRENT


@entry("glRasterPos{2,3,4}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, changes=CURRENT)
def glRasterPos(driver: Driver, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    """Set where pixels and bitmaps are drawn, by a point that is transformed like a vertex."""
    raster_position.set_as_vertex(driver.state, (x, y, z, w))


@entry("glWindowPos{2,3}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, changes=CURRENT)
def glWindowPos(driver: Driver, x: float, y: float, z: float = 0.0) -> None:
    """Set where pixels and bitmaps are drawn, in window coordinates."""
    raster_position.set_in_window(driver.state, x, y, z)
