"""Evaluators' maps: Bézier curves and patches (OpenGL 4.5 compatibility, section 21.1)."""

import math
from typing import NamedTuple

import numpy as np

from wgl.enums import *

# The one control point of each curve's initial map. A surface's target is its curve's plus SURFACE_OFFSET.
INITIAL_POINTS = {
    GL_MAP1_COLOR_4: (1.0, 1.0, 1.0, 1.0),
    GL_MAP1_INDEX: (1.0,),
    GL_MAP1_NORMAL: (0.0, 0.0, 1.0),
    GL_MAP1_TEXTURE_COORD_1: (0.0,),
    GL_MAP1_TEXTURE_COORD_2: (0.0, 0.0),
    GL_MAP1_TEXTURE_COORD_3: (0.0, 0.0, 0.0),
    GL_MAP1_TEXTURE_COORD_4: (0.0, 0.0, 0.0, 1.0),
    GL_MAP1_VERTEX_3: (0.0, 0.0, 0.0),
    GL_MAP1_VERTEX_4: (0.0, 0.0, 0.0, 1.0),
}
SURFACE_OFFSET = GL_MAP2_COLOR_4 - GL_MAP1_COLOR_4


def _bernstein(order: int, t: np.ndarray) -> np.ndarray:
    powers, t = np.arange(order), t[:, np.newaxis]
    return [math.comb(order - 1, power) for power in range(order)] * t**powers * (1 - t) ** powers[::-1]


class Map(NamedTuple):
    domain: tuple[float, ...]  # u1 and u2, and for a surface v1 and v2
    points: np.ndarray  # shaped (u, components), or for a surface (u, v, components)

    def at(self, coordinates: np.ndarray) -> np.ndarray:
        """The value for each row of coordinates."""
        values = self.points[np.newaxis]
        for axis, order in enumerate(self.points.shape[:-1]):
            start, end = self.domain[2 * axis : 2 * axis + 2]
            weights = _bernstein(order, (coordinates[:, axis] - start) / (end - start))
            values = np.einsum("no,no...->n...", weights, values)
        return values

    def derivative(self, axis: int) -> "Map":
        """Return the derivative along one axis, up to a positive factor, from the domain's start towards its end."""
        if self.points.shape[axis] == 1:
            return Map(self.domain, np.zeros_like(self.points))
        return Map(self.domain, np.diff(self.points, axis=axis))


INITIAL_MAPS = {
    **{target: Map((0.0, 1.0), np.array([point])) for target, point in INITIAL_POINTS.items()},
    **{
        target + SURFACE_OFFSET: Map((0.0, 1.0, 0.0, 1.0), np.array([[point]]))
        for target, point in INITIAL_POINTS.items()
    },
}
