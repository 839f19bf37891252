"""glBegin and glEnd, the current vertex attributes, and the raster position."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import define, entry
from wgl.gl.results import DTYPES, color_of
from wgl.host import hostmemory
from wgl.ops import drawing, primitives, rectangles, vertices
from wgl.ops.driver import Driver
from wgl.state.context import Primitive
from wgl.state.units import FIXED_FUNCTION_UNITS
from wgl.validate.drawing import canvas
from wgl.validate.rules import choice, within

Vector = tuple[float, ...]
_DEFAULTS = (0.0, 0.0, 0.0, 1.0)


@entry
def glBegin(driver: Driver, mode: int) -> None:
    choice("mode", mode, primitives.MODES)
    canvas(driver.state)
    driver.state.primitive = Primitive(mode, [])


def _draw(driver: Driver, mode: int, rows: list[tuple[Any, ...]]) -> None:
    drawing.draw(driver, canvas(driver.state), vertices.from_rows(rows), primitives.assemble(mode, len(rows)))


def _end(driver: Driver) -> None:
    primitive, driver.state.primitive = driver.state.primitive, None
    if not primitive:
        raise invalid_operation("there is no glBegin to end")
    _draw(driver, *primitive)


def _vertex(driver: Driver, position: Vector) -> None:
    if not driver.state.primitive:
        raise invalid_operation("a vertex must be between glBegin and glEnd")
    driver.state.primitive.vertices.append(vertices.current_values(driver.state, position))


def _color(driver: Driver, color: Vector) -> None:
    driver.state.values[GL_CURRENT_COLOR] = color


def _normal(driver: Driver, normal: Vector) -> None:
    driver.state.values[GL_CURRENT_NORMAL] = normal[:3]


def _coordinates(driver: Driver, coordinates: Vector, target: int = GL_TEXTURE0) -> None:
    unit = target - GL_TEXTURE0
    within("texture unit", unit, FIXED_FUNCTION_UNITS - 1, "GL_MAX_TEXTURE_COORDS", GL_INVALID_ENUM)
    current = driver.state.values[GL_CURRENT_TEXTURE_COORDS]
    driver.state.values[GL_CURRENT_TEXTURE_COORDS] = (*current[:unit], coordinates, *current[unit + 1 :])


def _raster_position(driver: Driver, position: Vector) -> None:
    rectangles.set_raster_position(driver.state, position)


def _window_position(driver: Driver, position: Vector) -> None:
    rectangles.set_window_position(driver.state, *position)


def _family(
    name: str,
    action: Callable[..., None],
    sizes: Iterable[int],
    suffixes: str,
    normalised: bool = False,
    in_primitive: bool = True,
) -> None:
    """Define every size, type and vector form of a call. Arguments ahead of the vector go to `action` after it."""

    def scalars(size: int, dtype: str, driver: Driver, *arguments: Any) -> None:
        given = arguments[-size:]
        values = color_of(given, dtype) if normalised else tuple(map(float, given))
        action(driver, values + _DEFAULTS[size:], *arguments[:-size])

    def vector(size: int, dtype: str, driver: Driver, *arguments: Any) -> None:
        scalars(size, dtype, driver, *arguments[:-1], *hostmemory.read_values(arguments[-1], dtype, size, "v"))

    for size in sizes:
        for suffix in suffixes.split():
            define(f"{name}{size}{suffix}", partial(scalars, size, DTYPES[suffix]), in_primitive=in_primitive)
            define(f"{name}{size}{suffix}v", partial(vector, size, DTYPES[suffix]), in_primitive=in_primitive)


define("glEnd", _end, in_primitive=True)
_family("glVertex", _vertex, (2, 3, 4), "s i f d")
_family("glColor", _color, (3, 4), "b s i ub us ui f d", normalised=True)
_family("glNormal", _normal, (3,), "b s i f d", normalised=True)
_family("glTexCoord", _coordinates, (1, 2, 3, 4), "s i f d")
_family("glMultiTexCoord", _coordinates, (1, 2, 3, 4), "s i f d")
_family("glRasterPos", _raster_position, (2, 3, 4), "s i f d", in_primitive=False)
_family("glWindowPos", _window_position, (2, 3), "s i f d", in_primitive=False)


def _rect(driver: Driver, x1: float, y1: float, x2: float, y2: float) -> None:
    corners = ((x1, y1), (x2, y1), (x2, y2), (x1, y2))
    _draw(driver, GL_POLYGON, [vertices.current_values(driver.state, (x, y, 0, 1)) for x, y in corners])


def _rect_vectors(dtype: str, driver: Driver, v1: Any, v2: Any) -> None:
    _rect(driver, *hostmemory.read_values(v1, dtype, 2, "v1"), *hostmemory.read_values(v2, dtype, 2, "v2"))


for _suffix in "sifd":
    define(f"glRect{_suffix}", _rect)
    define(f"glRect{_suffix}v", partial(_rect_vectors, DTYPES[_suffix]))
