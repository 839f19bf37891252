"""GL's primitives as lists of points, lines and triangles."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *


class _Pattern(NamedTuple):
    """Each step along the vertices makes the same few primitives. The last vertex of each gives a flat colour."""

    least: int
    step: int
    primitives: tuple[tuple[int, ...], ...]


_PATTERNS = {
    GL_POINTS: _Pattern(1, 1, ((0,),)),
    GL_LINES: _Pattern(2, 2, ((0, 1),)),
    GL_LINE_STRIP: _Pattern(2, 1, ((0, 1),)),
    GL_LINE_LOOP: _Pattern(2, 1, ((0, 1),)),
    GL_TRIANGLES: _Pattern(3, 3, ((0, 1, 2),)),
    GL_TRIANGLE_STRIP: _Pattern(3, 1, ((0, 1, 2),)),
    GL_TRIANGLE_FAN: _Pattern(3, 1, ((0, 1, 2),)),
    GL_POLYGON: _Pattern(3, 1, ((1, 2, 0),)),
    GL_QUADS: _Pattern(4, 4, ((0, 1, 3), (1, 2, 3))),
    GL_QUAD_STRIP: _Pattern(4, 2, ((2, 0, 3), (0, 1, 3))),
}
MODES = tuple(_PATTERNS)


def assemble(mode: int, count: int) -> np.ndarray:
    """Vertex numbers, a row for each primitive."""
    least, step, primitives = _PATTERNS[mode]
    starts = np.arange(0, count - least + 1, step)
    rows = (starts[:, np.newaxis, np.newaxis] + primitives).reshape(-1, len(primitives[0]))
    if mode == GL_TRIANGLE_STRIP:
        rows[1::2, :2] = rows[1::2, 1::-1]  # every other triangle would face away
    elif mode in (GL_TRIANGLE_FAN, GL_POLYGON):
        rows[:, primitives[0].index(0)] = 0
    elif mode == GL_LINE_LOOP and len(rows):
        rows = np.concatenate([rows, [[count - 1, 0]]])
    return rows


def assemble_indexed(mode: int, indices: np.ndarray, restart: int | None) -> np.ndarray:
    cuts = [] if restart is None else np.flatnonzero(indices == restart).tolist()
    runs = [indices[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(indices)], strict=True)]
    return np.concatenate([run[assemble(mode, len(run))] for run in runs])
