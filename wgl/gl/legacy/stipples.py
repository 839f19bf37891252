"""Line and polygon stipple patterns."""

import numpy as np

from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.gl.entry import entry
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.pixels import packed_bits
from wgl.state.dirty import BUILT_IN_UNIFORMS
from wgl.state.legacy.classic import STIPPLE_SIZE
from wgl.validate import memory

_FORMAT = pixel_format(GL_COLOR_INDEX, GL_BITMAP)
_SIZE = (STIPPLE_SIZE, STIPPLE_SIZE, 1)
_MAX_FACTOR = 256


@entry(in_lists="compiled")
def glLineStipple(driver: Driver, factor: int, pattern: int) -> None:
    """Set the 16 bits that stipple lines, lowest first, and how many pixels each covers."""
    driver.state.set(GL_LINE_STIPPLE_REPEAT, min(max(factor, 1), _MAX_FACTOR))
    driver.state.set(GL_LINE_STIPPLE_PATTERN, pattern)


@entry(in_lists="pixels")
def glPolygonStipple(driver: Driver, mask: Array) -> None:
    """Set the 32 x 32 bits that stipple polygons. The pixel store modes apply."""
    bits = packed_bits.read(driver, memory.source(driver.state, mask, _FORMAT, _SIZE, 2))
    driver.state.polygon_stipple = tuple(np.packbits(bits, bitorder="little").view("<u4").tolist())
    driver.state.dirty |= BUILT_IN_UNIFORMS


@entry
def glGetnPolygonStipple(driver: Driver, capacity: int | None, pattern: Array = None) -> Result:
    """Like glGetPolygonStipple, but write at most bufSize bytes."""
    destination = memory.destination(driver.state, pattern, _FORMAT, _SIZE, 2, capacity)
    bits = np.unpackbits(np.array(driver.state.polygon_stipple, "<u4").view(np.uint8), bitorder="little")
    packed_bits.write(driver, bits.reshape(STIPPLE_SIZE, STIPPLE_SIZE), destination)
    return np.ravel(destination.given) if pattern is None and not destination.buffer else destination.given


@entry
def glGetPolygonStipple(driver: Driver, mask: Array = None) -> Result:
    """Query the 32 x 32 bits that stipple polygons."""
    return glGetnPolygonStipple(driver, None, mask)
