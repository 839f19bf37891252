"""Decomposes GL's primitives into points, lines and triangles. Each becomes a row of three indices and its flags."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.render.indirect import Topology, Traits

# The flags, as in shaders/draw/rows.wgsl. Bits 0 to 2 mark the edges that are on the original polygon's boundary.
CONTINUES_STRIP, OBEYS_EDGE_FLAGS, PRIMITIVE_SHIFT = 8, 16, 5
_ALL_EDGES = 7


class _Pattern(NamedTuple):
    """How a mode is decomposed: after `least` vertices, and every `step` more, it emits `primitives`.

    The last vertex of each primitive is the provoking one.
    """

    least: int
    step: int
    primitives: tuple[tuple[int, ...], ...]
    flags: tuple[int, ...] = (0,)


_PATTERNS = {
    GL_POINTS: _Pattern(1, 1, ((0,),)),
    GL_LINES: _Pattern(2, 2, ((0, 1),)),
    GL_LINE_STRIP: _Pattern(2, 1, ((0, 1),), (CONTINUES_STRIP,)),
    GL_LINE_LOOP: _Pattern(2, 1, ((0, 1),), (CONTINUES_STRIP,)),
    GL_LINES_ADJACENCY: _Pattern(4, 4, ((1, 2),)),
    GL_LINE_STRIP_ADJACENCY: _Pattern(4, 1, ((1, 2),), (CONTINUES_STRIP,)),
    GL_TRIANGLES: _Pattern(3, 3, ((0, 1, 2),), (_ALL_EDGES | OBEYS_EDGE_FLAGS,)),
    GL_TRIANGLE_STRIP: _Pattern(3, 1, ((0, 1, 2),), (_ALL_EDGES,)),
    GL_TRIANGLE_FAN: _Pattern(3, 1, ((0, 1, 2),), (_ALL_EDGES,)),
    GL_TRIANGLES_ADJACENCY: _Pattern(6, 6, ((0, 2, 4),), (_ALL_EDGES,)),
    GL_TRIANGLE_STRIP_ADJACENCY: _Pattern(6, 2, ((0, 2, 4),), (_ALL_EDGES,)),
    GL_POLYGON: _Pattern(3, 1, ((1, 2, 0),), (1 | OBEYS_EDGE_FLAGS,)),
    GL_QUADS: _Pattern(4, 4, ((0, 1, 3), (1, 2, 3)), (5 | OBEYS_EDGE_FLAGS, 3 | OBEYS_EDGE_FLAGS)),
    GL_QUAD_STRIP: _Pattern(4, 2, ((2, 0, 3), (0, 1, 3)), (5, 3)),
}
VERTICES_PER_PRIMITIVE = {mode: len(pattern.primitives[0]) for mode, pattern in _PATTERNS.items()}
_ALTERNATING = (GL_TRIANGLE_STRIP, GL_TRIANGLE_STRIP_ADJACENCY)
_FEW_VERTICES = 256  # results for up to this many vertices are cached


class IndexTranslationKey(NamedTuple):
    """The form into which a draw's indices must be translated."""

    is_pulled: bool  # True for rows with flags, for vertex pulling; False for three indices per triangle
    first_provokes: bool = False  # whether GL's first-vertex convention applies
    # Whether the rasteriser takes flat values from the first vertex; None if nothing is flat.
    wants_provoking_first: bool | None = None
    whole: int = 0  # vertices per primitive if they go to a compute pass (see `assembly`), or 0 if to the rasteriser
    has_flags: bool = False  # each whole primitive is followed by the flags of its row

    def takes_as_given(self, mode: int) -> bool:
        """Return whether the rasteriser can use GL's indices without translation."""
        return mode == GL_TRIANGLES and not self.is_pulled and self.wants_provoking_first in (None, self.first_provokes)

    def used_vertices(self, mode: int, count: int) -> int:
        return count - count % self.whole if mode == GL_PATCHES else used_vertices(mode, count)


def used_vertices(mode: int, count: int) -> int:
    """Return how many of `count` vertices belong to complete primitives."""
    least, step, _, _ = _PATTERNS[mode]
    return count - (count - least) % step if count >= least else 0


def primitive_count(mode: int, count: int) -> int:
    """Return how many primitives `count` vertices make. A quad or a polygon is one."""
    least, step, _, _ = _PATTERNS[mode]
    if count < least:
        return 0
    return 1 if mode == GL_POLYGON else (count - least) // step + 1 + (mode == GL_LINE_LOOP)


@cache
def topology(mode: int, first_provokes: bool) -> Topology:
    """Describe a mode for the vertex stage, which then does what `assemble` does."""
    least, step, primitives, flags = _PATTERNS[mode]
    traits = {
        Traits.IS_LOOP: mode == GL_LINE_LOOP,
        Traits.IS_FAN: mode == GL_TRIANGLE_FAN,
        Traits.IS_POLYGON: mode == GL_POLYGON,
        Traits.ALTERNATES: mode in _ALTERNATING,
        Traits.FIRST_PROVOKES: first_provokes and flags[0] & _ALL_EDGES == _ALL_EDGES,
    }
    rows = [(*(*vertices, 0, 0)[:3], flag) for vertices, flag in zip(primitives, flags, strict=True)]
    return Topology(least, step, rows, Traits(sum(trait for trait, holds in traits.items() if holds)))


def _assemble(mode: int, count: int, first_provokes: bool) -> np.ndarray:
    least, step, primitives, flags = _PATTERNS[mode]
    steps = max((count - least) // step + 1, 0) + (mode == GL_LINE_LOOP and count > 1)
    numbers, vertex_count = np.arange(steps, dtype=np.uint32)[:, np.newaxis], len(primitives[0])
    rows: np.ndarray = np.zeros((steps, len(primitives), 4), np.uint32)
    rows[..., :vertex_count] = numbers[..., np.newaxis] * step + np.array(primitives, np.uint32)
    rows[..., 3] = np.array(flags, np.uint32) | (0 if mode == GL_POLYGON else numbers << PRIMITIVE_SHIFT)
    rows = rows.reshape(-1, 4)
    if not steps:
        return rows
    rows[0, 3] &= ~np.uint32(CONTINUES_STRIP)
    if mode == GL_LINE_LOOP:
        rows[-1, 1] = 0
    elif mode in (GL_TRIANGLE_FAN, GL_POLYGON):
        rows[:, primitives[0].index(0)] = 0
    if mode == GL_POLYGON:
        rows[0, 3] |= 4
        rows[-1, 3] |= 2
    # Rotate the provoking vertex to the end, which keeps the winding. Quads and polygons ignore the convention.
    if first_provokes and flags[0] & _ALL_EDGES == _ALL_EDGES:
        rows[:, :3] = rows[:, (2, 0, 1) if mode == GL_TRIANGLE_FAN else (1, 2, 0)]
    if mode in _ALTERNATING:
        rows[1::2, :2] = rows[1::2, 1::-1]  # odd triangles of a strip have the opposite winding
    return rows


_assemble_few = lru_cache(maxsize=512)(_assemble)


def assemble(mode: int, count: int, first_provokes: bool = False) -> np.ndarray:
    """Return the rows for vertices 0 to `count` - 1, with each triangle's provoking vertex last.

    The array may be cached, so the caller must not modify it.
    """
    return (_assemble_few if count <= _FEW_VERTICES else _assemble)(mode, count, first_provokes)


def assemble_runs(mode: int, starts: np.ndarray, counts: np.ndarray, first_provokes: bool = False) -> np.ndarray:
    """Return the rows for several runs of vertices, in order. Runs of equal length are assembled together."""
    parts, owners = [], []
    for count in np.unique(counts).tolist():
        pattern, chosen = assemble(mode, count, first_provokes), np.flatnonzero(counts == count)
        shifts = np.zeros((len(chosen), 1, 4), np.uint32)
        shifts[:, 0, :3] = starts[chosen, np.newaxis]
        parts.append((pattern + shifts).reshape(-1, 4))
        owners.append(np.repeat(chosen, len(pattern)))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)[np.argsort(np.concatenate(owners), kind="stable")]


def assemble_indexed(mode: int, indices: np.ndarray, restart: int | None, first_provokes: bool = False) -> np.ndarray:
    cuts = np.flatnonzero(indices == restart) if restart is not None else ()
    if len(cuts):
        starts = np.concatenate([[0], np.add(cuts, 1)])
        rows = assemble_runs(mode, starts, np.append(cuts, len(indices)) - starts, first_provokes)
        # gl_PrimitiveID keeps counting across a restart. A new primitive starts wherever its number or its run changes.
        runs, numbers = np.searchsorted(cuts, rows[:, 0]), rows[:, 3] >> PRIMITIVE_SHIFT
        is_new = (np.diff(runs, prepend=runs[:1]) != 0) | (np.diff(numbers, prepend=numbers[:1]) != 0)
        rows[:, 3] = rows[:, 3] & (1 << PRIMITIVE_SHIFT) - 1 | np.cumsum(is_new, dtype=np.uint32) << PRIMITIVE_SHIFT
    else:
        rows = assemble(mode, len(indices), first_provokes).copy()
    vertex_count = VERTICES_PER_PRIMITIVE[mode]
    rows[:, :vertex_count] = indices[rows[:, :vertex_count]]
    return rows


def as_bytes(rows: np.ndarray, key: IndexTranslationKey) -> bytes:
    """Return the rows as the index data of a DrawRange."""
    if key.is_pulled:
        return rows.tobytes()
    return (rows[:, (2, 0, 1)] if key.wants_provoking_first else rows[:, :3]).tobytes()
