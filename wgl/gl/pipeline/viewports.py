"""The viewports, with their scissor boxes and depth ranges."""

from collections.abc import Sequence

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl.entry import entry
from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.host.hostmemory import read_values
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.variables import DEPTH_RANGES, SCISSOR_BOXES, VIEWPORTS
from wgl.state.viewports import Value, set_values, within_bounds
from wgl.validate.parameters import saturated
from wgl.validate.rules import not_negative, within


def _check_index(index: int) -> None:
    within("index", index, MAX_VIEWPORTS - 1, "GL_MAX_VIEWPORTS")


def _read_run(first: int, count: int, v: Array, dtype: str, size: int) -> list[Value]:
    """Return the values of `count` consecutive viewports, each of `size` numbers."""
    not_negative(count=count)
    if first + count > MAX_VIEWPORTS:
        raise invalid_value(f"first {first} plus count {count} is above {MAX_VIEWPORTS} (GL_MAX_VIEWPORTS)")
    numbers = read_values(v, dtype, size * count, "v") if count else []
    return [tuple(numbers[at : at + size]) for at in range(0, size * count, size)]


def _run_length(size: int, count: int) -> int:
    return size * count if 0 <= count <= MAX_VIEWPORTS else 0


def _set_viewports(state: State, first: int, given: Sequence[Value]) -> None:
    largest = state.limits[GL_MAX_VIEWPORT_DIMS][0]
    for index, (_, _, w, h) in enumerate(given, first):
        if not (w >= 0 and h >= 0):
            raise invalid_value(f"w {w} and h {h} of viewport {index} must be at least 0")
    clamped = [(within_bounds(x), within_bounds(y), min(w, largest), min(h, largest)) for x, y, w, h in given]
    set_values(state, GL_VIEWPORT, first, clamped)


def _set_scissor_boxes(state: State, first: int, given: Sequence[Value]) -> None:
    for index, (_, _, width, height) in enumerate(given, first):
        if width < 0 or height < 0:
            raise invalid_value(f"width {width} and height {height} of scissor box {index} must be at least 0")
    set_values(state, GL_SCISSOR_BOX, first, given)


@entry(in_lists="compiled")
def glViewportIndexedf(driver: Driver, index: int, x: float, y: float, w: float, h: float) -> None:
    """Set one viewport. Draws round it to whole pixels: GL_VIEWPORT_SUBPIXEL_BITS is 0."""
    _check_index(index)
    _set_viewports(driver.state, index, [(x, y, w, h)])


@entry(in_lists="compiled", length=4)
def glViewportIndexedfv(driver: Driver, index: int, v: Array) -> None:
    """Set one viewport from an array."""
    _check_index(index)
    glViewportArrayv(driver, index, 1, v)


@entry(in_lists="compiled", length=lambda call: _run_length(4, call["count"]))
def glViewportArrayv(driver: Driver, first: int, count: int, v: Array) -> None:
    """Set consecutive viewports."""
    _set_viewports(driver.state, first, _read_run(first, count, v, "f4", 4))


@entry(in_lists="compiled")
def glScissorIndexed(driver: Driver, index: int, left: int, bottom: int, width: int, height: int) -> None:
    """Set a viewport's scissor box."""
    _check_index(index)
    _set_scissor_boxes(driver.state, index, [(left, bottom, width, height)])


@entry(in_lists="compiled", length=4)
def glScissorIndexedv(driver: Driver, index: int, v: Array) -> None:
    """Set a viewport's scissor box from an array."""
    _check_index(index)
    glScissorArrayv(driver, index, 1, v)


@entry(in_lists="compiled", length=lambda call: _run_length(4, call["count"]))
def glScissorArrayv(driver: Driver, first: int, count: int, v: Array) -> None:
    """Set the scissor boxes of consecutive viewports."""
    _set_scissor_boxes(driver.state, first, _read_run(first, count, v, "i4", 4))


@entry("glDepthRangeIndexed", "glDepthRangeIndexedfOES", in_lists="compiled")
def glDepthRangeIndexed(driver: Driver, index: int, n: float, f: float) -> None:
    """Set a viewport's depth range."""
    _check_index(index)
    set_values(driver.state, GL_DEPTH_RANGE, index, [(saturated(n), saturated(f))])


@entry(
    "glDepthRangeArrayv",
    "glDepthRangeArrayfvOES",
    in_lists="compiled",
    length=lambda call: _run_length(2, call["count"]),
)
def glDepthRangeArrayv(driver: Driver, first: int, count: int, v: Array, *, dtype: str) -> None:
    """Set the depth ranges of consecutive viewports."""
    ranges = [(saturated(near), saturated(far)) for near, far in _read_run(first, count, v, dtype, 2)]
    set_values(driver.state, GL_DEPTH_RANGE, first, ranges)


@entry("glDepthRange{,f}", fast_path=True, in_lists="compiled")
def glDepthRange(driver: Driver, near: float, far: float) -> None:
    """Set the window depths of the near and the far plane, for all viewports."""
    state = driver.state
    state.set(GL_DEPTH_RANGE, (saturated(near), saturated(far)))
    if state.values[DEPTH_RANGES]:
        state.set(DEPTH_RANGES, None)


@entry(fast_path=True, in_lists="compiled")
def glScissor(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the box outside which GL_SCISSOR_TEST discards, for all viewports."""
    if width < 0 or height < 0:
        not_negative(width=width, height=height)
    state = driver.state
    state.set(GL_SCISSOR_BOX, (x, y, width, height))
    state.values[SCISSOR_BOXES] = None


@entry(fast_path=True, in_lists="compiled")
def glViewport(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the window rectangle that clip space maps to, for all viewports."""
    if width < 0 or height < 0:
        not_negative(width=width, height=height)
    state = driver.state
    largest = state.limits[GL_MAX_VIEWPORT_DIMS][0]
    state.set(GL_VIEWPORT, (x, y, min(width, largest), min(height, largest)))
    state.values[VIEWPORTS] = None
