"""Evaluating the enabled maps, and the grids of glEvalMesh (OpenGL 4.5 compatibility, section 21.1)."""

import numpy as np

from wgl.enums import *
from wgl.ops.fixed_function.on_host import unit_vectors
from wgl.state.context import State
from wgl.state.legacy.evaluators import SURFACE_OFFSET, Map

Key = tuple[int, int]  # identifies a vertex array, as in VertexArray

POSITION, _NORMAL = (GL_VERTEX_ARRAY, 0), (GL_NORMAL_ARRAY, 0)
_RESTART = 0xFFFFFFFF
# The maps that can supply each attribute. If several are enabled, the first is used.
_TARGETS = {
    POSITION: (GL_MAP1_VERTEX_4, GL_MAP1_VERTEX_3),
    _NORMAL: (GL_MAP1_NORMAL,),
    (GL_COLOR_ARRAY, 0): (GL_MAP1_COLOR_4,),
    (GL_TEXTURE_COORD_ARRAY, 0): tuple(range(GL_MAP1_TEXTURE_COORD_4, GL_MAP1_TEXTURE_COORD_1 - 1, -1)),
}


def _enabled_map(state: State, attribute: Key, dimensions: int) -> Map | None:
    targets = (target + SURFACE_OFFSET * (dimensions - 1) for target in _TARGETS[attribute])
    return next((state.maps[target] for target in targets if target in state.enabled), None)


def _padded(values: np.ndarray) -> np.ndarray:
    result = np.zeros((len(values), 4), np.float32)
    result[:, 3] = 1
    result[:, : values.shape[1]] = values
    return result


def _surface_normals(surface: Map, coordinates: np.ndarray) -> np.ndarray:
    along_u, along_v = (surface.derivative(axis).at(coordinates) for axis in (0, 1))
    if surface.points.shape[-1] == 4:  # the quotient rule, without its positive denominator
        points = surface.at(coordinates)
        along_u, along_v = (each * points[:, 3:] - points * each[:, 3:] for each in (along_u, along_v))
    return unit_vectors(np.cross(along_u[:, :3], along_v[:, :3]))


def evaluate(state: State, coordinates: np.ndarray) -> dict[Key, np.ndarray]:
    """Evaluate the enabled maps at rows of (u) or (u, v), and return the attributes.

    The result is empty unless a vertex map is enabled.
    """
    dimensions = coordinates.shape[1]
    maps = {name: found for name in _TARGETS if (found := _enabled_map(state, name, dimensions))}
    if POSITION not in maps:
        return {}
    attributes = {name: _padded(map.at(coordinates)) for name, map in maps.items()}
    if dimensions == 2 and GL_AUTO_NORMAL in state.enabled:
        attributes[_NORMAL] = _padded(_surface_normals(maps[POSITION], coordinates))
    return attributes


def _along(steps: np.ndarray, segments: int, start: float, end: float) -> np.ndarray:
    """Return the grid coordinates of the steps. The last step is exactly `end`, so that neighbouring patches meet."""
    return np.where(steps == segments, end, start + steps * ((end - start) / segments))


def curve_grid(state: State, steps: np.ndarray) -> np.ndarray:
    return _along(steps, state.values[GL_MAP1_GRID_SEGMENTS], *state.values[GL_MAP1_GRID_DOMAIN])[:, np.newaxis]


def surface_grid(state: State, u_steps: np.ndarray, v_steps: np.ndarray) -> np.ndarray:
    """Return the (u, v) coordinates of every pair of steps, with u varying fastest."""
    u_segments, v_segments = state.values[GL_MAP2_GRID_SEGMENTS]
    u1, u2, v1, v2 = state.values[GL_MAP2_GRID_DOMAIN]
    u, v = _along(u_steps, u_segments, u1, u2), _along(v_steps, v_segments, v1, v2)
    return np.column_stack([np.tile(u, len(v)), np.repeat(v, len(u))])


def _strips(rows: np.ndarray) -> np.ndarray:
    return np.insert(rows, rows.shape[1], _RESTART, axis=1).ravel()


def mesh_strips(state: State, mode: int, columns: int, rows: int) -> tuple[int, np.ndarray]:
    """Return the primitive mode and the indices, with restarts, that draw a `surface_grid` in a glEvalMesh2 mode."""
    numbers = np.arange(rows * columns, dtype=np.uint32).reshape(rows, columns)
    if mode == GL_POINT:
        return GL_POINTS, numbers.ravel()
    if mode == GL_LINE:
        return GL_LINE_STRIP, np.concatenate([_strips(numbers), _strips(numbers.T)])
    # Use triangle strips, whose diagonals match Mesa's, unless polygon mode or flat shading would show the difference.
    shows_quads = state.select((GL_POLYGON_MODE, GL_SHADE_MODEL)) != ((GL_FILL, GL_FILL), GL_SMOOTH)
    return GL_QUAD_STRIP if shows_quads else GL_TRIANGLE_STRIP, _strips(
        np.dstack([numbers[:-1], numbers[1:]]).reshape(rows - 1, 2 * columns)
    )
