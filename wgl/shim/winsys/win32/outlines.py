"""A glyph's outline, from GDI's curves to GL's lines and triangles. Outer contours run clockwise, as in TrueType."""

import ctypes
import math
import struct
from collections.abc import Iterator
from ctypes import c_double, c_uint, c_void_p
from itertools import pairwise

import numpy as np

from wgl import gl
from wgl.enums import *
from wgl.gl.types import C_FUNCTION

_TT_PRIM_LINE = 1
_GLU_TESS_VERTEX, _GLU_TESS_EDGE_FLAG, _GLU_TESS_COMBINE = 100101, 100104, 100105
_GLU_TESS_WINDING_RULE, _GLU_TESS_WINDING_NONZERO = 100140, 100131


def _spline(start: np.ndarray, points: np.ndarray, deviation: float) -> Iterator[np.ndarray]:
    """Flatten a quadratic B-spline. Each of its curves ends halfway to the next control point."""
    ends = [*(points[:-2] + points[1:-1]) / 2, points[-1]]
    for control, end in zip(points[:-1], ends, strict=True):
        steps = max(math.ceil(math.sqrt(np.linalg.norm(start - 2 * control + end) / (4 * deviation))), 1)
        for t in np.linspace(0, 1, steps + 1)[1:]:
            yield (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
        start = end


def contours(data: bytes, em: int, deviation: float) -> list[np.ndarray]:
    """Read GetGlyphOutline's TTPOLYGONHEADERs and TTPOLYCURVEs as closed polygons, in ems."""

    def points_at(offset: int, count: int) -> np.ndarray:
        return np.frombuffer(data, "<i4", 2 * count, offset).reshape(count, 2) / (em << 16)

    found, at = [], 0
    while at < len(data):
        end = at + struct.unpack_from("<I", data, at)[0]
        points, at = [*points_at(at + 8, 1)], at + 16
        while at < end:
            kind, count = struct.unpack_from("<2H", data, at)
            curve, at = points_at(at + 4, count), at + 4 + 8 * count
            points += [*curve] if kind == _TT_PRIM_LINE else [*_spline(points[-1], curve, deviation)]
        polygon = np.array(points)
        found.append(polygon[(polygon != np.roll(polygon, 1, 0)).any(1)])
    return [polygon for polygon in found if len(polygon) > 2]


def _triangles(polygons: list[np.ndarray]) -> list[tuple[float, float]]:
    """Fill the polygons with anticlockwise triangles, by Windows' own GLU."""
    glu = ctypes.CDLL("glu32")
    glu.gluNewTess.restype = c_void_p
    tessellator = c_void_p(glu.gluNewTess())
    vertices: list[ctypes.Array[c_double]] = []  # GLU keeps only their addresses
    corners: list[tuple[float, float]] = []

    def keep(x: float, y: float) -> int:
        vertices.append((c_double * 3)(x, y, 0))
        return ctypes.addressof(vertices[-1])

    def point_at(address: int) -> tuple[float, float]:
        x, y = (c_double * 2).from_address(address)
        return x, y

    def combine(crossing: int, _sources: int, _weights: int, result: int) -> None:
        c_void_p.from_address(result).value = keep(*point_at(crossing))

    callbacks = {
        _GLU_TESS_VERTEX: C_FUNCTION(None, c_void_p)(lambda address: corners.append(point_at(address))),
        _GLU_TESS_COMBINE: C_FUNCTION(None, *[c_void_p] * 4)(combine),
        _GLU_TESS_EDGE_FLAG: C_FUNCTION(None, c_uint)(lambda _: None),  # with this, GLU makes no strips or fans
    }
    for name, callback in callbacks.items():
        glu.gluTessCallback(tessellator, name, callback)
    glu.gluTessProperty(tessellator, _GLU_TESS_WINDING_RULE, c_double(_GLU_TESS_WINDING_NONZERO))
    glu.gluTessNormal(tessellator, *map(c_double, (0, 0, 1)))
    glu.gluTessBeginPolygon(tessellator, None)
    for polygon in polygons:
        glu.gluTessBeginContour(tessellator)
        for vertex in (c_void_p(keep(x, y)) for x, y in polygon):
            glu.gluTessVertex(tessellator, vertex, vertex)
        glu.gluTessEndContour(tessellator)
    glu.gluTessEndPolygon(tessellator)
    glu.gluDeleteTess(tessellator)
    return corners


def draw_lines(polygons: list[np.ndarray], extrusion: float) -> None:
    for polygon in polygons:
        for z in {0.0, -extrusion}:
            gl.glBegin(GL_LINE_LOOP)
            for x, y in polygon.tolist():
                gl.glVertex3f(x, y, z)
            gl.glEnd()
        if extrusion:
            gl.glBegin(GL_LINES)
            for x, y in polygon.tolist():
                gl.glVertex3f(x, y, 0)
                gl.glVertex3f(x, y, -extrusion)
            gl.glEnd()


def draw_solid(polygons: list[np.ndarray], extrusion: float) -> None:
    """Draw the face at z = 0 and, if there is an extrusion, the back and the sides. All face outwards."""
    corners = _triangles(polygons)
    gl.glBegin(GL_TRIANGLES)
    gl.glNormal3f(0, 0, 1)
    for x, y in corners:
        gl.glVertex3f(x, y, 0)
    if extrusion:
        gl.glNormal3f(0, 0, -1)
        for x, y in reversed(corners):
            gl.glVertex3f(x, y, -extrusion)
        for points in (polygon.tolist() for polygon in polygons):
            for a, b in pairwise([*points, points[0]]):
                length = math.dist(a, b)
                gl.glNormal3f((a[1] - b[1]) / length, (b[0] - a[0]) / length, 0)
                for (x, y), z in ((a, 0), (b, 0), (b, -extrusion), (a, 0), (b, -extrusion), (a, -extrusion)):
                    gl.glVertex3f(x, y, z)
    gl.glEnd()
