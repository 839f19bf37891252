"""The state of colour-index mode. wgl's framebuffers are all RGBA, where GL gives it no effect but on queries."""

from wgl.enums import *
from wgl.gl.entry import Numbers, entry
from wgl.ops.driver import Driver
from wgl.state.dirty import NOTHING


@entry("glIndex{ub,s,i,f,d}{,v}", numbers=Numbers.FLOATS, changes=NOTHING, in_primitive=True)
def glIndex(driver: Driver, c: float) -> None:
    """Set the current colour index."""
    driver.state.values[GL_CURRENT_INDEX] = c


@entry(changes=NOTHING)
def glClearIndex(driver: Driver, c: float) -> None:
    """Set the value that colour-index buffers are cleared to."""
    driver.state.values[GL_INDEX_CLEAR_VALUE] = c


@entry(changes=NOTHING)
def glIndexMask(driver: Driver, mask: int) -> None:
    """Set which bits of colour-index buffers are written."""
    driver.state.values[GL_INDEX_WRITEMASK] = mask
