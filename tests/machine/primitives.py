"""The model of transforming, assembling and rasterising primitives (chapters 10, 12, 13 and 14)."""

from typing import NamedTuple

import numpy as np

from machine import bounds
from machine.fragments import Chance, Fragments
from machine.state import COORDINATES, GENERATORS, UNITS
from wgl.enums import *

MODES = range(GL_POINTS, GL_POLYGON + 1)


class Vertex(NamedTuple):
    position: np.ndarray
    color: np.ndarray
    normal: np.ndarray
    coordinates: list  # for each unit


def _assembled(mode, vertices):
    """Each primitive's vertices, and the one that gives its flat colour (table 13.2)."""
    count = len(vertices)
    quads = {
        GL_QUADS: [((n, n + 1, n + 2, n + 3), n + 3) for n in range(0, count - 3, 4)],
        GL_QUAD_STRIP: [((n, n + 1, n + 3, n + 2), n + 3) for n in range(0, count - 3, 2)],
    }
    simple = {
        GL_POINTS: [(n,) for n in range(count)],
        GL_LINES: [(n, n + 1) for n in range(0, count - 1, 2)],
        GL_LINE_STRIP: [(n, n + 1) for n in range(count - 1)],
        GL_LINE_LOOP: [(n, (n + 1) % count) for n in range(count * (count > 1))],
        GL_TRIANGLES: [(n, n + 1, n + 2) for n in range(0, count - 2, 3)],
        GL_TRIANGLE_STRIP: [(n + n % 2, n + 1 - n % 2, n + 2) for n in range(count - 2)],
        GL_TRIANGLE_FAN: [(0, n + 1, n + 2) for n in range(count - 2)],
    }
    if mode in quads:  # GL leaves the diagonal open; this is Mesa's
        halves = ((0, 1, 3), (1, 2, 3)) if mode == GL_QUADS else ((3, 0, 2), (0, 1, 2))
        found = [([corners[n] for n in half], last) for corners, last in quads[mode] for half in halves]
    else:
        found = [
            (each, 0 if mode == GL_POLYGON else each[-1])
            for each in simple[GL_TRIANGLE_FAN if mode == GL_POLYGON else mode]
        ]
    return [([vertices[n] for n in corners], vertices[provoking]) for corners, provoking in found]


def _inset(corners, points, width):
    """How far inside a point, a line or a triangle each point is, in pixels, and twice the signed area."""
    if len(corners) == 1:
        return width / 2 - np.abs(points - corners[0]).max(-1), 0
    if len(corners) == 2:  # a pixel wider or longer at most, but no pixel is certain
        inset = np.minimum(points - corners.min(0), corners.max(0) - points).min(-1) + width / 2 + 1
        return np.minimum(inset, 0), 0
    edges, insets = np.roll(corners, -1, 0) - corners, []
    area = edges[0, 0] * edges[1, 1] - edges[0, 1] * edges[1, 0]
    for start, (x, y) in zip(corners, edges, strict=True):
        insets.append(np.sign(area) * ((points - start) @ (-y, x)) / max(np.hypot(x, y), 1e-9))
    return np.minimum(np.min(insets, 0), np.minimum(points - corners.min(0), corners.max(0) - points).min(-1)), area


class Primitives(Fragments):
    def current_vertex(self, position):
        color, normal = map(np.array, self.select(GL_CURRENT_COLOR, GL_CURRENT_NORMAL))
        return Vertex(
            np.array(position, float), color, normal, [self.values[GL_CURRENT_TEXTURE_COORDS, unit] for unit in UNITS]
        )

    def clip_position(self, vertex):
        return self.matrices[GL_PROJECTION][-1] @ self.matrices[GL_MODELVIEW][-1] @ vertex.position

    def window_position(self, clip):
        (left, bottom, width, height), (near, far) = self.select(GL_VIEWPORT, GL_DEPTH_RANGE)
        return (clip[..., :3] / clip[..., 3:] + 1) / 2 * (width, height, far - near) + (left, bottom, near)

    def texture_coordinates(self, vertex, unit):
        modelview, result = self.matrices[GL_MODELVIEW][-1], np.array(vertex.coordinates[unit], float)
        for axis, coordinate in enumerate(COORDINATES[:3]):
            if self.values[GENERATORS[axis], unit]:
                result[axis] = {
                    GL_OBJECT_LINEAR: vertex.position @ self.values[(GL_OBJECT_PLANE, coordinate), unit],
                    GL_EYE_LINEAR: modelview @ vertex.position @ self.values[(GL_EYE_PLANE, coordinate), unit],
                    GL_NORMAL_MAP: (vertex.normal @ np.linalg.pinv(modelview[:3, :3]))[axis]
                    if np.isfinite(vertex.normal).all()
                    else np.nan,
                }[self.values[(GL_TEXTURE_GEN_MODE, coordinate), unit]]
        return self.matrices[GL_TEXTURE, unit][-1] @ result

    def _coverage(self, clip):
        """Which pixels a primitive covers, and its depth."""
        framebuffer, window = self.draw_framebuffer, self.window_position(clip)
        points = np.moveaxis(np.indices(framebuffer.size[::-1])[::-1], 0, -1) + 0.5
        left, bottom, width, height = self.values[GL_VIEWPORT]
        in_viewport = ((points > (left, bottom)) & (points < (left + width, bottom + height))).all(-1)[..., None]
        depth = bounds.hull(*(bounds.exact([z]) for z in self.values[GL_DEPTH_RANGE]))
        may_cull = len(clip) == 3 and self.values[GL_CULL_FACE]
        if (
            not (np.abs(clip[:, : 3 if len(clip) == 1 else 0]) < clip[:, 3:]).all()
            or not (np.abs(clip[:, 2]) < 0.999 * clip[:, 3]).all()
            or not np.abs(window).max() < 100
        ):
            return Chance(in_viewport | (len(clip) < 3), np.True_), depth  # clipped, and so left open
        inset, area = _inset(window[:, :2], points, self.values[GL_POINT_SIZE if len(clip) == 1 else GL_LINE_WIDTH])
        margin = 0.8 if framebuffer.samples else 0.07
        covered = Chance(
            (inset > -margin)[..., None] & (in_viewport | (len(clip) < 3)), (inset < margin)[..., None] | ~in_viewport
        )
        if may_cull and abs(area) > 0.5:
            facing = GL_FRONT if (area > 0) == (self.values[GL_FRONT_FACE] == GL_CCW) else GL_BACK
            is_culled = np.bool_(self.values[GL_CULL_FACE_MODE] in (facing, GL_FRONT_AND_BACK))
            covered = covered & Chance(~is_culled, is_culled)
        elif may_cull:
            covered = covered._replace(may_not=np.True_)
        return covered, bounds.widened(bounds.hull(*(bounds.exact([z]) for z in window[:, 2])), absolute=1e-5)

    def rasterise(self, mode, vertices):
        for corners, provoking in _assembled(mode, vertices):
            covered, depth = self._coverage(np.array(list(map(self.clip_position, corners))))
            colored = [provoking] if self.values[GL_SHADE_MODEL] == GL_FLAT else corners
            color = bounds.hull(*(bounds.exact(self.clamped(each.color, GL_CLAMP_VERTEX_COLOR)) for each in colored))
            coordinates = [np.array([self.texture_coordinates(each, unit) for each in corners]) for unit in UNITS]
            self.shade(covered, bounds.widened(color), depth, coordinates)
