"""Spheres, cylinders and disks (GLU 1.3, chapter 6). Each is a sheet of rings about the z axis."""

import ctypes
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gl.types import C_FUNCTION
from wgl.shim.glu.common import GLU_INVALID_ENUM, GLU_INVALID_VALUE, c, refuse
from wgl.shim.signatures import Boolean, Double, Int, Pointer, UInt

GLU_SMOOTH, GLU_FLAT, GLU_NONE = 100000, 100001, 100002
GLU_POINT, GLU_LINE, GLU_FILL, GLU_SILHOUETTE = 100010, 100011, 100012, 100013
GLU_OUTSIDE, GLU_INSIDE = 100020, 100021
GLU_ERROR = 100103


@dataclass
class _Quadric:
    style: int = GLU_FILL
    normals: int = GLU_SMOOTH
    orientation: int = GLU_OUTSIDE
    is_textured: bool = False
    on_error: int = 0
    memory: ctypes.c_size_t = field(default_factory=ctypes.c_size_t)  # for its handle to point to

    def check(self, holds: bool, code: int, call: str, reason: str) -> bool:
        if not holds:
            refuse(code, call, reason)
            if self.on_error:
                C_FUNCTION(None, ctypes.c_uint32)(self.on_error)(code)
        return holds


class _Sheet(NamedTuple):
    """The vertices of a quadric, indexed by ring and then clockwise about z from the y axis."""

    points: np.ndarray
    normals: np.ndarray
    coordinates: np.ndarray
    outline_rings: Iterable[int]  # the edges that are not between faces in one plane
    outline_spokes: Iterable[int]


_quadrics: dict[int, _Quadric] = {}


def gluNewQuadric() -> Pointer:
    quadric = _Quadric()
    handle = ctypes.addressof(quadric.memory)
    _quadrics[handle] = quadric
    return handle


def gluDeleteQuadric(handle: Pointer) -> None:
    _quadrics.pop(handle, None)


def _accepts(handle: int, call: str, value: int, accepted: tuple[int, ...]) -> bool:
    return _quadrics[handle].check(value in accepted, GLU_INVALID_ENUM, call, f"{value} is not one of {accepted}")


def gluQuadricCallback(handle: Pointer, which: UInt, callback: Pointer) -> None:
    if _accepts(handle, "gluQuadricCallback", which, (GLU_ERROR,)):
        _quadrics[handle].on_error = callback


def gluQuadricDrawStyle(handle: Pointer, style: UInt) -> None:
    if _accepts(handle, "gluQuadricDrawStyle", style, (GLU_POINT, GLU_LINE, GLU_FILL, GLU_SILHOUETTE)):
        _quadrics[handle].style = style


def gluQuadricNormals(handle: Pointer, normals: UInt) -> None:
    if _accepts(handle, "gluQuadricNormals", normals, (GLU_SMOOTH, GLU_FLAT, GLU_NONE)):
        _quadrics[handle].normals = normals


def gluQuadricOrientation(handle: Pointer, orientation: UInt) -> None:
    if _accepts(handle, "gluQuadricOrientation", orientation, (GLU_OUTSIDE, GLU_INSIDE)):
        _quadrics[handle].orientation = orientation


def gluQuadricTexture(handle: Pointer, is_textured: Boolean) -> None:
    _quadrics[handle].is_textured = bool(is_textured)


def _draw(quadric: _Quadric, sheet: _Sheet) -> None:
    is_inside = quadric.orientation == GLU_INSIDE
    normals = -sheet.normals if is_inside else sheet.normals
    rings, spokes = range(sheet.points.shape[0]), range(sheet.points.shape[1])

    def emit(mode: int, corners: list[tuple[int, int]], normal: np.ndarray | None = None) -> None:
        c.glBegin(mode)
        for corner in corners:
            if quadric.normals != GLU_NONE:
                c.glNormal3f(*(normals[corner] if normal is None else normal))
            if quadric.is_textured:
                c.glTexCoord2f(*sheet.coordinates[corner])
            c.glVertex3f(*sheet.points[corner])
        c.glEnd()

    if quadric.style == GLU_POINT:
        emit(GL_POINTS, [(ring, spoke) for ring in rings for spoke in spokes])
    elif quadric.style == GLU_FILL:
        for ring in rings[:-1]:
            pair = (ring + 1, ring) if is_inside else (ring, ring + 1)
            strip = [(each, spoke) for spoke in spokes for each in pair]
            if quadric.normals != GLU_FLAT:
                emit(GL_QUAD_STRIP, strip)
                continue
            for spoke in spokes[:-1]:
                normal = normals[ring : ring + 2, spoke : spoke + 2].sum(axis=(0, 1))
                emit(GL_QUAD_STRIP, strip[2 * spoke : 2 * spoke + 4], normal / (np.linalg.norm(normal) or 1))
    else:
        is_outline = quadric.style == GLU_SILHOUETTE
        for ring in sheet.outline_rings if is_outline else rings:
            emit(GL_LINE_STRIP, [(ring, spoke) for spoke in spokes])
        for spoke in sheet.outline_spokes if is_outline else spokes:
            emit(GL_LINE_STRIP, [(ring, spoke) for ring in rings])


def _grid(bands: int, slices: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's position along the rings and about the axis, as fractions."""
    along, about = np.mgrid[0 : bands + 1, 0 : slices + 1]
    return along / bands, about / slices


def _around(turns: np.ndarray, radius: np.ndarray | float, z: np.ndarray | float) -> np.ndarray:
    angle = 2 * np.pi * (turns % 1)  # so that a ring closes exactly
    return np.stack(np.broadcast_arrays(radius * np.sin(angle), radius * np.cos(angle), z), axis=-1)


def _has_shape(quadric: _Quadric, call: str, slices: int, bands: int, lengths: tuple[float, ...]) -> bool:
    reason = (
        f"it needs 2 slices or more, 1 stack or loop or more, and no negative size; not {slices}, {bands}, {lengths}"
    )
    return quadric.check(slices >= 2 and bands >= 1 and min(lengths) >= 0, GLU_INVALID_VALUE, call, reason)


def gluSphere(handle: Pointer, radius: Double, slices: Int, stacks: Int) -> None:
    if _has_shape(quadric := _quadrics[handle], "gluSphere", slices, stacks, (radius,)):
        along, about = _grid(stacks, slices)
        normals = _around(about, np.sin(np.pi * along).round(15), -np.cos(np.pi * along))
        coordinates = np.dstack([1 - about, along])
        _draw(quadric, _Sheet(radius * normals, normals, coordinates, range(1, stacks), range(slices)))


def gluCylinder(handle: Pointer, base: Double, top: Double, height: Double, slices: Int, stacks: Int) -> None:
    quadric, slant = _quadrics[handle], np.hypot(base - top, height)
    if _has_shape(quadric, "gluCylinder", slices, stacks, (base, top, height)) and quadric.check(
        bool(slant), GLU_INVALID_VALUE, "gluCylinder", "it has no height, and its radii are equal"
    ):
        along, about = _grid(stacks, slices)
        points = _around(about, base + (top - base) * along, height * along)
        normals = _around(about, height / slant, (base - top) / slant)
        _draw(quadric, _Sheet(points, normals, np.dstack([1 - about, along]), (0, stacks), range(slices)))


def gluPartialDisk(
    handle: Pointer, inner: Double, outer: Double, slices: Int, loops: Int, start: Double, sweep: Double
) -> None:
    quadric = _quadrics[handle]
    if _has_shape(quadric, "gluPartialDisk", slices, loops, (inner, outer, outer - inner)) and outer:
        sweep = min(max(sweep, -360), 360)
        along, about = _grid(loops, slices)
        points = _around((start + min(sweep, 0) + abs(sweep) * about) / 360, outer + (inner - outer) * along, 0)
        normals, coordinates = _around(about, 0, 1), points[..., :2] / (2 * outer) + 0.5
        _draw(quadric, _Sheet(points, normals, coordinates, (0, loops), (0, slices) if abs(sweep) < 360 else ()))


def gluDisk(handle: Pointer, inner: Double, outer: Double, slices: Int, loops: Int) -> None:
    gluPartialDisk(handle, inner, outer, slices, loops, 0, 360)
