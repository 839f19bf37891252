"""Evaluators: maps, grids, and the vertices that they make."""

import numpy as np

from wgl.enums import *
from wgl.errors import ArgumentTypeError, enum_name, invalid_operation, invalid_value
from wgl.gl.arguments import as_integer, converter
from wgl.gl.entry import Numbers, entry
from wgl.gl.legacy.immediate import glVertex
from wgl.gl.lengths import Call
from wgl.gl.results import answer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops import rendering
from wgl.ops.driver import Driver
from wgl.ops.legacy import evaluators
from wgl.state import current
from wgl.state.context import State
from wgl.state.legacy.classic import CURVE_MAPS, MAX_EVALUATOR_ORDER, SURFACE_MAPS
from wgl.state.legacy.evaluators import INITIAL_MAPS, Map
from wgl.validate.rules import choice

_MAX_MESH_VERTICES = 1 << 22


def _axis(name: str, start: float, end: float, stride: int, order: int, components: int) -> None:
    if start == end:
        raise invalid_value(f"{name}1 and {name}2 are both {start}; they must differ")
    if not 1 <= order <= MAX_EVALUATOR_ORDER:
        raise invalid_value(f"the order {order} of {name} is outside 1 to {MAX_EVALUATOR_ORDER} (GL_MAX_EVAL_ORDER)")
    if stride < components:
        raise invalid_value(f"the stride {stride} of {name} is less than the {components} values of a control point")


def _define(
    state: State,
    target: int,
    domain: tuple[float, ...],
    strides: tuple[int, ...],
    orders: tuple[int, ...],
    points: Array,
    dtype: str,
) -> None:
    choice("target", target, CURVE_MAPS if len(orders) == 1 else SURFACE_MAPS)
    components = state.maps[target].points.shape[-1]
    for axis, (stride, order) in enumerate(zip(strides, orders, strict=True)):
        _axis("uv"[axis], domain[2 * axis], domain[2 * axis + 1], stride, order, components)
    if state.unit_index:
        raise invalid_operation(f"the active texture unit is {state.unit_index}; maps are defined with unit 0 active")
    places = np.tensordot((*strides, 1), np.indices((*orders, components)), axes=1)
    values = np.array(hostmemory.read_values(points, dtype, int(places.max()) + 1, "points"))
    state.maps[target] = Map(domain, values[places])


def _shaped(points: Array, dimensions: int) -> np.ndarray:
    array = hostmemory.as_array(points, "points")
    if array.ndim != dimensions + 1:
        raise ArgumentTypeError(
            "points", points, f"must have {dimensions + 1} axes, as no strides and orders are given"
        )
    return array


def _points_length(call: Call) -> int:
    axes = [("stride", "order")] if "order" in call else [("ustride", "uorder"), ("vstride", "vorder")]
    steps = [(as_integer(call[stride], stride), as_integer(call[order], order) - 1) for stride, order in axes]
    known = INITIAL_MAPS.get(call["target"])
    if known is None or not all(stride > 0 and 0 <= last < MAX_EVALUATOR_ORDER for stride, last in steps):
        return 0  # the call will be refused
    return known.points.shape[-1] + sum(stride * last for stride, last in steps)


def _draw(driver: Driver, mode: int, values: dict[tuple[int, int], np.ndarray], numbers: np.ndarray | None) -> None:
    draw = rendering.draw_vertices if driver.state.render_mode == GL_RENDER else rendering.report_vertices
    draw(driver, mode, values, numbers)


def _number(value: object, parameter: str) -> float:
    convert = converter("GLdouble", parameter)
    assert convert
    return convert(value)


@entry("glMap1{f,d}", loose=("stride",), in_lists="compiled", length=_points_length)
def glMap1(
    driver: Driver,
    target: int,
    u1: float,
    u2: float,
    stride: Array,
    order: int | None = None,
    points: Array = None,
    *,
    dtype: str,
) -> None:
    """Define a Bézier curve. The short form is (target, u1, u2, points), with a row for each control point."""
    if order is None:
        points = _shaped(stride, 1)
        order, stride = points.shape
    _define(driver.state, target, (u1, u2), (as_integer(stride, "stride"),), (order,), points, dtype)


@entry("glMap2{f,d}", loose=("ustride", "uorder", "v1"), in_lists="compiled", length=_points_length)
def glMap2(
    driver: Driver,
    target: int,
    u1: float,
    u2: float,
    ustride: object,
    uorder: object,
    v1: Array,
    v2: float | None = None,
    vstride: int | None = None,
    vorder: int | None = None,
    points: Array = None,
    *,
    dtype: str,
) -> None:
    """Define a Bézier patch. The short form is (target, u1, u2, v1, v2, points), with points shaped u, v, values."""
    if v2 is None or vstride is None or vorder is None:
        points = _shaped(v1, 2)
        v1, v2 = _number(ustride, "v1"), _number(uorder, "v2")
        uorder, vorder, vstride = points.shape
        ustride = vorder * vstride
    strides, orders = (as_integer(ustride, "ustride"), vstride), (as_integer(uorder, "uorder"), vorder)
    _define(driver.state, target, (u1, u2, _number(v1, "v1"), v2), strides, orders, points, dtype)


@entry("glGetnMap{i,f,d}v")
def glGetnMap(driver: Driver, target: int, query: int, capacity: int | None, v: Array = None, *, dtype: str) -> Result:
    """Like glGetMap, but write at most bufSize bytes."""
    choice("target", target, driver.state.maps)
    domain, points = driver.state.maps[target]
    answers = {GL_COEFF: points.ravel().tolist(), GL_ORDER: points.shape[:-1], GL_DOMAIN: domain}
    choice("query", query, answers)
    if capacity is not None and capacity < (needed := len(answers[query]) * np.dtype(dtype).itemsize):
        raise invalid_operation(f"bufSize allows {capacity} bytes, and {enum_name(query)} needs {needed}")
    return answer(answers[query], dtype, v)


@entry("glGetMap{i,f,d}v")
def glGetMap(driver: Driver, target: int, query: int, v: Array = None, *, dtype: str) -> Result:
    """Query a map's control points, orders or domain."""
    return glGetnMap(driver, target, query, None, v, dtype=dtype)


def _positive(**counts: int) -> None:
    for parameter, count in counts.items():
        if count < 1:
            raise invalid_value(f"{parameter} {count} must be at least 1")


@entry("glMapGrid1{f,d}", in_lists="compiled")
def glMapGrid1(driver: Driver, un: int, u1: float, u2: float) -> None:
    """Divide a range of u into the equal steps of glEvalMesh1 and glEvalPoint1."""
    _positive(un=un)
    driver.state.update({GL_MAP1_GRID_SEGMENTS: un, GL_MAP1_GRID_DOMAIN: (u1, u2)})


@entry("glMapGrid2{f,d}", in_lists="compiled")
def glMapGrid2(driver: Driver, un: int, u1: float, u2: float, vn: int, v1: float, v2: float) -> None:
    """Divide ranges of u and v into the equal steps of glEvalMesh2 and glEvalPoint2."""
    _positive(un=un, vn=vn)
    driver.state.update({GL_MAP2_GRID_SEGMENTS: (un, vn), GL_MAP2_GRID_DOMAIN: (u1, u2, v1, v2)})


def _add_vertex(driver: Driver, coordinates: np.ndarray) -> None:
    """Add an evaluated vertex. Its attributes override the current values without changing them."""
    state = driver.state
    if not (found := evaluators.evaluate(state, coordinates)):
        return
    kept, position = state.current, found.pop((GL_VERTEX_ARRAY, 0))
    state.current = kept.copy()
    for key, rows in found.items():
        state.current[current.slot_of(key)] = current.pack(*rows[0].tolist())
    try:
        glVertex(driver, *position[0].tolist())
    finally:
        state.current = kept


@entry("glEvalCoord{1,2}{f,d}{,v}", numbers=Numbers.FLOATS, in_primitive=True, in_lists="compiled")
def glEvalCoord(driver: Driver, *coordinates: float) -> None:
    """Add the vertex that the enabled maps give at u, or at u and v."""
    _add_vertex(driver, np.array([coordinates]))


@entry(in_primitive=True, in_lists="compiled")
def glEvalPoint1(driver: Driver, i: int) -> None:
    """Add the vertex at step i of the one-dimensional grid."""
    _add_vertex(driver, evaluators.curve_grid(driver.state, np.array([i])))


@entry(in_primitive=True, in_lists="compiled")
def glEvalPoint2(driver: Driver, i: int, j: int) -> None:
    """Add the vertex at point (i, j) of the two-dimensional grid."""
    _add_vertex(driver, evaluators.surface_grid(driver.state, np.array([i]), np.array([j])))


def _check_mesh(count: int) -> None:
    if count > _MAX_MESH_VERTICES:
        raise MemoryError(f"the mesh has {count} vertices, and at most {_MAX_MESH_VERTICES} are evaluated at once")


@entry(in_lists="compiled")
def glEvalMesh1(driver: Driver, mode: int, i1: int, i2: int) -> None:
    """Draw the curve from one step of its grid to another."""
    choice("mode", mode, (GL_POINT, GL_LINE))
    _check_mesh(i2 + 1 - i1)
    if i1 <= i2 and (
        values := evaluators.evaluate(driver.state, evaluators.curve_grid(driver.state, np.arange(i1, i2 + 1)))
    ):
        _draw(driver, GL_POINTS if mode == GL_POINT else GL_LINE_STRIP, values, None)


@entry(in_lists="compiled")
def glEvalMesh2(driver: Driver, mode: int, i1: int, i2: int, j1: int, j2: int) -> None:
    """Draw the surface over a rectangle of its grid."""
    choice("mode", mode, (GL_POINT, GL_LINE, GL_FILL))
    columns, rows = i2 + 1 - i1, j2 + 1 - j1
    if min(columns, rows) < 1:
        return
    _check_mesh(columns * rows)
    grid = evaluators.surface_grid(driver.state, np.arange(i1, i2 + 1), np.arange(j1, j2 + 1))
    if values := evaluators.evaluate(driver.state, grid):
        primitive, numbers = evaluators.mesh_strips(driver.state, mode, columns, rows)
        _draw(driver, primitive, values, numbers)
