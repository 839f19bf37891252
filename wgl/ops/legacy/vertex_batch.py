"""Vertices that wgl gathers itself. Neighbouring glBegin blocks or bitmaps with the same state become one draw."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from wgl.gpu.descriptors import DrawRange
from wgl.ops.draw_state import DrawState
from wgl.ops.vertices import attributes, primitives
from wgl.ops.vertices.attributes import POSITION, Key
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state import current
from wgl.state.objects.vertex_arrays import VertexArray


class VertexRecord:
    """What each vertex keeps: its position, then the current value of every other attribute that is read."""

    def __init__(self, keys: Sequence[Key]) -> None:
        self.keys = [key for key in keys if key != POSITION]
        self.pick = current.picker([current.VERTEX, *map(current.slot_of, self.keys)])
        self.width = 1 + len(self.keys)

    def as_arrays(self, primitive: current.Primitive) -> dict[Key, np.ndarray]:
        """Return a row for each vertex, by attribute. Integers are reinterpreted as floats."""
        rows = np.frombuffer(b"".join(primitive.attributes), np.float32).reshape(-1, primitive.width, 4)
        return dict(zip((attributes.POSITION, *self.keys), rows.swapaxes(0, 1), strict=True))


record_for = lru_cache(256)(VertexRecord)

# Stands for gathered vertices in sync_state. It is never changed, so all contexts can share it.
IMMEDIATE_VERTICES = VertexArray.internal({}, is_immediate=True)


class BlockBatch:
    """glBegin blocks. The render pass draws them when its state next changes, and more can join until then."""

    def __init__(self, draw: DrawState) -> None:
        self.record = record_for(draw.vertex_input.keys)
        self.index_key: IndexTranslationKey = draw.primitive.index_key
        self.attributes: list[bytes] = []
        self.blocks: list[tuple[int, int]] = []  # the mode and the vertex count of each

    def _rows(self, first_provokes: bool) -> np.ndarray:
        if len(self.blocks) == 1:
            return primitives.assemble(*self.blocks[0], first_provokes)
        counts = np.array([count for _, count in self.blocks])
        starts, parts, first = np.cumsum(counts) - counts, [], 0
        for mode, blocks in groupby(self.blocks, key=lambda block: block[0]):
            chosen = slice(first, first + len(list(blocks)))
            first = chosen.stop
            parts.append(primitives.assemble_runs(mode, starts[chosen], counts[chosen], first_provokes))
        return np.concatenate(parts)

    def draw_range(self) -> DrawRange:
        key, streams = self.index_key, (b"".join(self.attributes),)
        if all(key.takes_as_given(mode) and not count % 3 for mode, count in self.blocks):
            return DrawRange(streams, None, 0, len(self.attributes) // self.record.width // 3, 0)
        rows = self._rows(key.first_provokes)
        return DrawRange(streams, primitives.as_bytes(rows, key), 4, len(rows), 0)
