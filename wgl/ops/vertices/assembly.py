"""Primitive assembly, in the vertex order that a geometry shader and transform feedback see.

It follows OpenGL 4.5, section 10.1. A triangle's provoking vertex stays first or last, according to the convention.
"""

import numpy as np

from wgl.enums import *
from wgl.ops.vertices import primitives
from wgl.ops.vertices.primitives import IndexTranslationKey

_LISTS = {GL_POINTS: 1, GL_LINES: 2, GL_TRIANGLES: 3, GL_LINES_ADJACENCY: 4, GL_TRIANGLES_ADJACENCY: 6}


def is_list(mode: int, key: IndexTranslationKey) -> bool:
    """Return whether the mode is a list, in which each primitive is simply the next `key.whole` vertices."""
    return mode == GL_PATCHES or (_LISTS.get(mode) == key.whole and not key.has_flags)


def _strip_with_adjacency(count: int, first_provokes: bool) -> np.ndarray:
    """Return the six vertex indices of each triangle in a strip with adjacency (table 10.1)."""
    rows = 2 * np.arange(max(count // 2 - 2, 0))[:, np.newaxis] + np.array([0, -2, 2, 6, 4, 3])
    rows[:1, 1] = 1
    rows[-1:, 3] -= 1
    rows[1::2] = rows[1::2, (0, 5, 4, 3, 2, 1) if first_provokes else (2, 1, 0, 5, 4, 3)]
    return rows


def _undivided(mode: int, count: int, key: IndexTranslationKey) -> np.ndarray:
    """Return the rows of patches, or of primitives with adjacency."""
    if mode == GL_TRIANGLE_STRIP_ADJACENCY:
        return _strip_with_adjacency(count, key.first_provokes)
    step = 1 if mode == GL_LINE_STRIP_ADJACENCY else key.whole
    return np.arange(0, count - key.whole + 1, step)[:, np.newaxis] + np.arange(key.whole)


def whole_primitives(mode: int, numbers: np.ndarray, restart: int | None, key: IndexTranslationKey) -> np.ndarray:
    """Return a row of 32-bit vertex indices for each primitive, and then its flags if the key asks for them."""
    cuts = np.flatnonzero(numbers == restart).tolist() if restart is not None else []
    if is_list(mode, key) and not cuts:
        rows = numbers[: len(numbers) // key.whole * key.whole].reshape(-1, key.whole)
    elif key.whole > 3 or mode == GL_PATCHES:
        runs = zip([0, *(cut + 1 for cut in cuts)], [*cuts, len(numbers)], strict=True)
        rows = numbers[np.concatenate([start + _undivided(mode, end - start, key) for start, end in runs])]
    else:
        columns = [2, 0, 1] if key.whole == 3 and key.first_provokes else list(range(key.whole))
        rows = primitives.assemble_indexed(mode, numbers, restart, key.first_provokes)[:, columns + [3] * key.has_flags]
    return np.ascontiguousarray(rows, np.uint32)
