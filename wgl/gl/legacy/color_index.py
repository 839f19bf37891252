"""The state of colour-index mode. All of wgl's framebuffers are RGBA, so it affects only queries."""

from wgl.enums import *
from wgl.gl.entry import Numbers, entry
from wgl.ops.driver import Driver


@entry("glIndex{ub,s,i,f,d}{,v}", numbers=Numbers.FLOATS, in_primitive=True, in_lists="compiled")
def glIndex(driver: Driver, c: float) -> None:
    """Set the current colour index."""
    driver.state.set(GL_CURRENT_INDEX, c)


@entry(in_lists="compiled")
def glClearIndex(driver: Driver, c: float) -> None:
    """Set the value that colour-index buffers are cleared to."""
    driver.state.set(GL_INDEX_CLEAR_VALUE, c)


@entry(in_lists="compiled")
def glIndexMask(driver: Driver, mask: int) -> None:
    """Set which bits of colour-index buffers are written."""
    driver.state.set(GL_INDEX_WRITEMASK, mask)
