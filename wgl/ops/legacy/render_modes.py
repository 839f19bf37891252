"""Selection and feedback: primitives are clipped and culled on the host, and reported instead of drawn."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.ops.fixed_function.on_host import HostVertices, window_coordinates
from wgl.state.context import State
from wgl.state.legacy.lighting import FACES

# For clipping, a vertex is one row of values that are all interpolated the same way. These are its columns.
_POSITION, _COLOR, _BACK_COLOR, _COORDINATES = (slice(start, start + 4) for start in (0, 4, 8, 12))
_DISTANCES = 16  # the clip distances fill the columns from here on


class Primitives(NamedTuple):
    """Points, lines or triangles. Each array has a row per primitive."""

    indices: np.ndarray  # of the vertices
    provoking: np.ndarray  # the vertex that gives a flat-shaded primitive its colour
    # For a triangle, the edge flag of each vertex. For a line, whether it starts a strip.
    flags: np.ndarray


def _vertex_table(state: State, vertices: HostVertices) -> np.ndarray:
    table = np.zeros((len(vertices.clip), _DISTANCES + vertices.distances.shape[1]))
    table[:, _POSITION], table[:, _DISTANCES:] = vertices.clip, vertices.distances
    if state.render_mode == GL_FEEDBACK:
        table[:, _COLOR], table[:, _BACK_COLOR] = (vertices.colors(face)[0] for face in (GL_FRONT, GL_BACK))
        table[:, _COORDINATES] = vertices.texture_coordinates(0)
    return table


def _crossing(inside: np.ndarray, outside: np.ndarray, plane: int) -> np.ndarray:
    return inside + (outside - inside) * (inside[plane] / (inside[plane] - outside[plane]))


def _clipped_line(ends: np.ndarray) -> np.ndarray:
    start, end = ends
    for plane in range(_DISTANCES, len(start)):
        if start[plane] < 0 and end[plane] < 0:
            return ends[:0]
        if start[plane] < 0:
            start = _crossing(end, start, plane)
        elif end[plane] < 0:
            end = _crossing(start, end, plane)
    return np.array([start, end])


def _clipped_polygon(vertices: np.ndarray, flags: list[bool]) -> tuple[np.ndarray, list[bool]]:
    """Clip a polygon by the Sutherland-Hodgman algorithm. The edges that clipping adds count as boundary edges."""
    polygon = list(zip(vertices, flags, strict=True))
    for plane in (_DISTANCES + np.flatnonzero((vertices[:, _DISTANCES:] < 0).any(axis=0))).tolist():
        kept = []
        for (vertex, flag), (following, _) in zip(polygon, polygon[1:] + polygon[:1], strict=True):
            if vertex[plane] >= 0:
                kept.append((vertex, flag))
                if following[plane] < 0:
                    kept.append((_crossing(vertex, following, plane), True))
            elif following[plane] >= 0:
                kept.append((_crossing(following, vertex, plane), flag))
        polygon = kept
    return np.array([vertex for vertex, _ in polygon]), [flag for _, flag in polygon]


def _faces_front(state: State, triangles: np.ndarray) -> np.ndarray:
    """Return which triangles face front. Homogeneous coordinates keep this right for ones that pass behind the eye."""
    area = np.linalg.det(triangles[:, :, [0, 1, 3]])
    is_mirrored = (state.values[GL_FRONT_FACE] == GL_CW) != (state.values[GL_CLIP_ORIGIN] == GL_UPPER_LEFT)
    return area < 0 if is_mirrored else area > 0


def _is_culled(state: State, is_front: np.ndarray) -> np.ndarray:
    faces = FACES[state.values[GL_CULL_FACE_MODE]] if GL_CULL_FACE in state.enabled else ()
    return np.where(is_front, GL_FRONT in faces, GL_BACK in faces)


def _polygon_tokens(mode: int, vertices: np.ndarray, flags: list[bool]) -> Iterator[list[float]]:
    """Yield a polygon's feedback tokens in the given polygon mode. `vertices` are already in the feedback format."""
    rows = vertices.tolist()
    if mode == GL_FILL:
        yield from ([GL_POLYGON_TOKEN, 3, *rows[0], *rows[at - 1], *rows[at]] for at in range(2, len(rows)))
        return
    token = GL_LINE_RESET_TOKEN
    for vertex, following, is_boundary in zip(rows, rows[1:] + rows[:1], flags, strict=True):
        if is_boundary:
            yield [GL_POINT_TOKEN, *vertex] if mode == GL_POINT else [token, *vertex, *following]
            token = GL_LINE_TOKEN


def _feed_back(state: State, shape: np.ndarray, flags: list[bool], is_front: bool) -> None:
    feedback = state.feedback
    colors = shape[:, _COLOR if is_front else _BACK_COLOR]
    vertices = np.hstack([window_coordinates(state, shape[:, _POSITION]), colors, shape[:, _COORDINATES]])
    vertices = vertices[:, feedback.columns()]
    if len(shape) == 1:
        feedback.write([GL_POINT_TOKEN, *vertices[0]])
    elif len(shape) == 2:
        feedback.write([GL_LINE_RESET_TOKEN if flags[0] else GL_LINE_TOKEN, *vertices.ravel()])
    else:
        for values in _polygon_tokens(state.values[GL_POLYGON_MODE][not is_front], vertices, flags):
            feedback.write(values)


def _hit(state: State, vertices: np.ndarray) -> None:
    depths = window_coordinates(state, vertices[..., _POSITION])[..., 2]
    depths = depths[np.isfinite(depths)]
    if depths.size:
        state.selection.hit(float(depths.min()), float(depths.max()))


def report(state: State, vertices: HostVertices, primitives: Primitives) -> None:
    table = _vertex_table(state, vertices)
    outside = (table[:, _DISTANCES:] < 0)[primitives.indices]
    is_kept = ~outside.all(axis=1).any(axis=1) & np.isfinite(vertices.clip).all(axis=1)[primitives.indices].all(axis=1)
    indices, provoking, all_flags = (column[is_kept] for column in primitives)
    shapes, is_whole = table[indices], ~outside[is_kept].any(axis=(1, 2))
    if state.values[GL_SHADE_MODEL] == GL_FLAT:
        for side in (_COLOR, _BACK_COLOR):
            shapes[:, :, side] = table[provoking, np.newaxis, side]
    is_front = is_pending = np.ones(len(shapes), bool)
    if indices.shape[1] == 3:
        is_front = _faces_front(state, shapes)
        is_pending = ~_is_culled(state, is_front)
    if state.render_mode == GL_SELECT:
        _hit(state, shapes[is_pending & is_whole])
        is_pending = is_pending & ~is_whole
    for index in np.flatnonzero(is_pending):
        shape, flags = shapes[index], all_flags[index].tolist()
        if not is_whole[index]:
            shape, flags = (_clipped_line(shape), flags) if len(shape) == 2 else _clipped_polygon(shape, flags)
        if len(shape) and state.render_mode == GL_SELECT:
            _hit(state, shape)
        elif len(shape):
            _feed_back(state, shape, flags, bool(is_front[index]))


def report_pixels(state: State, token: int) -> None:
    """Write the feedback token of a bitmap or a pixel rectangle.

    Selection needs nothing here, because setting the raster position has already recorded the hit.
    """
    values = state.values
    if state.render_mode == GL_FEEDBACK and values[GL_CURRENT_RASTER_POSITION_VALID]:
        vertex = (
            *values[GL_CURRENT_RASTER_POSITION],
            *values[GL_CURRENT_RASTER_COLOR],
            *values[GL_CURRENT_RASTER_TEXTURE_COORDS][0],
        )
        state.feedback.write([token, *(vertex[column] for column in state.feedback.columns())])
