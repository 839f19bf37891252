"""The viewport, the scissor box and the depth range. GL_MAX_VIEWPORTS is 1."""

import math

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl.entry import entry
from wgl.host.hostmemory import read_values
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.limits import VIEWPORT_BOUND
from wgl.validate.parameters import saturated
from wgl.validate.rules import not_negative, within


def _check_index(index: int) -> None:
    within("index", index, 0, "GL_MAX_VIEWPORTS")


def _check_run(first: int, count: int) -> None:
    not_negative(count=count)
    if first + count > 1:
        raise invalid_value(f"first {first} plus count {count} is above 1 (GL_MAX_VIEWPORTS)")


def _whole_pixels(value: float) -> int:
    return 0 if math.isnan(value) else math.floor(min(max(value, -VIEWPORT_BOUND), VIEWPORT_BOUND - 1) + 0.5)


@entry(in_lists="compiled")
def glViewportIndexedf(driver: Driver, index: int, x: float, y: float, w: float, h: float) -> None:
    """Set the viewport, to the nearest pixel: GL_VIEWPORT_SUBPIXEL_BITS is 0."""
    _check_index(index)
    if not (w >= 0 and h >= 0):
        raise invalid_value(f"w {w} and h {h} must be at least 0")
    glViewport(driver, *map(_whole_pixels, (x, y, w, h)))


@entry(in_lists="compiled", length=4)
def glViewportIndexedfv(driver: Driver, index: int, v: Array) -> None:
    """Set the viewport from an array."""
    _check_index(index)
    glViewportIndexedf(driver, index, *read_values(v, "f4", 4, "v"))


@entry(in_lists="compiled", length=lambda call: 4 * (call["count"] == 1))
def glViewportArrayv(driver: Driver, first: int, count: int, v: Array) -> None:
    """Set consecutive viewports."""
    _check_run(first, count)
    if count:
        glViewportIndexedfv(driver, first, v)


@entry(in_lists="compiled")
def glScissorIndexed(driver: Driver, index: int, left: int, bottom: int, width: int, height: int) -> None:
    """Set a viewport's scissor box."""
    _check_index(index)
    glScissor(driver, left, bottom, width, height)


@entry(in_lists="compiled", length=4)
def glScissorIndexedv(driver: Driver, index: int, v: Array) -> None:
    """Set a viewport's scissor box from an array."""
    _check_index(index)
    glScissor(driver, *read_values(v, "i4", 4, "v"))


@entry(in_lists="compiled", length=lambda call: 4 * (call["count"] == 1))
def glScissorArrayv(driver: Driver, first: int, count: int, v: Array) -> None:
    """Set the scissor boxes of consecutive viewports."""
    _check_run(first, count)
    if count:
        glScissorIndexedv(driver, first, v)


@entry(in_lists="compiled")
def glDepthRangeIndexed(driver: Driver, index: int, n: float, f: float) -> None:
    """Set a viewport's depth range."""
    _check_index(index)
    glDepthRange(driver, n, f)


@entry(in_lists="compiled", length=lambda call: 2 * (call["count"] == 1))
def glDepthRangeArrayv(driver: Driver, first: int, count: int, v: Array) -> None:
    """Set the depth ranges of consecutive viewports."""
    _check_run(first, count)
    if count:
        glDepthRange(driver, *read_values(v, "f8", 2, "v"))


@entry("glDepthRange{,f}", fast_path=True, in_lists="compiled")
def glDepthRange(driver: Driver, near: float, far: float) -> None:
    """Set the window depths of the near and the far plane."""
    driver.state.set(GL_DEPTH_RANGE, (saturated(near), saturated(far)))


@entry(fast_path=True, in_lists="compiled")
def glScissor(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the box outside which GL_SCISSOR_TEST discards."""
    if width < 0 or height < 0:
        not_negative(width=width, height=height)
    driver.state.set(GL_SCISSOR_BOX, (x, y, width, height))


@entry(fast_path=True, in_lists="compiled")
def glViewport(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the window rectangle that clip space maps to."""
    if width < 0 or height < 0:
        not_negative(width=width, height=height)
    largest = driver.state.limits[GL_MAX_VIEWPORT_DIMS][0]
    driver.state.set(GL_VIEWPORT, (x, y, min(width, largest), min(height, largest)))
