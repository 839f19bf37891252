"""Vertices between glBegin and glEnd. Neighbouring blocks with the same state gather into one draw."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from wgl.enums import *
from wgl.glsl.translation import Scalar
from wgl.gpu.descriptors import VECTOR_FORMATS, DrawRange, VertexAttribute, VertexBufferLayout, VertexInputState
from wgl.gpu.render.pipeline_state import Bindings
from wgl.ops.driver import Driver
from wgl.ops.sync.draw_state import Derived, DrawPlan
from wgl.ops.vertices import attributes, primitives
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state import current


def picker(keys: Sequence[attributes.Key]) -> current.Picker:
    """For vertices that keep these attributes after their position."""
    return current.picker([current.VERTEX, *map(current.slot_of, keys)])


def as_arrays(primitive: current.Primitive, keys: Sequence[attributes.Key]) -> dict[attributes.Key, np.ndarray]:
    """For Draws.vertices. Integers go as the floats of the same bits."""
    rows = np.frombuffer(b"".join(primitive.attributes), np.float32).reshape(-1, primitive.width, 4)
    return dict(zip((attributes.POSITION, *keys), rows.swapaxes(0, 1), strict=True))


class Capture:
    """What each vertex keeps: its position, then the current value of every other attribute that is read."""

    def __init__(self, driver: Driver, derived: Derived, corners: int) -> None:
        ways, translation = derived.ways(driver, corners), derived.stages.shaders.translation
        way = ways[-1]
        self.goes_usual_way = not ways[0].style.whole
        keys = derived.keys(way)
        self.keys = others = [key for key in keys if key != attributes.POSITION]
        self.pick = picker(others)
        self.width = 1 + len(others)
        self.derived = derived
        self.style = way.style
        scalars: list[Scalar] = [*(each.scalar for each in translation.attributes), "f32"]
        columns = [0 if key == attributes.POSITION else 1 + others.index(key) for key in keys]
        fields = [
            VertexAttribute(0, 16 * column, VECTOR_FORMATS[scalar], scalar)
            for column, scalar in zip(columns, scalars, strict=False)
        ]
        self.recipe: DrawPlan = derived.recipe(
            driver, way, VertexInputState((VertexBufferLayout(16 * self.width, 0),), tuple(fields))
        )
        setups = self.recipe.setups
        self.joins = len(setups) == 1 and setups[0].joins_runs and "gl_VertexID" not in translation.vertex.reads
        self.may_be_split = self.joins and self.goes_usual_way and "gl_PrimitiveID" not in translation.fragment.reads


class Batch:
    def __init__(self, capture: Capture, bindings: Bindings, uniforms: bytes) -> None:
        self.capture = capture
        self.bindings = bindings
        self.uniforms = uniforms
        self.attributes: list[bytes] = []
        self.blocks: list[tuple[int, int]] = []  # the mode and the count of each
        self.is_open = True

    def _rows(self, style: IndexTranslationKey) -> np.ndarray:
        if len(self.blocks) == 1:
            return primitives.assemble(*self.blocks[0], style.first_provokes)
        counts = np.array([count for _, count in self.blocks])
        starts, parts, first = np.cumsum(counts) - counts, [], 0
        for mode, blocks in groupby(self.blocks, key=lambda block: block[0]):
            chosen = slice(first, first + len(list(blocks)))
            first = chosen.stop
            parts.append(primitives.assemble_runs(mode, starts[chosen], counts[chosen], style.first_provokes))
        return np.concatenate(parts)

    def finish(self) -> DrawRange:
        self.is_open = False
        style, streams = self.capture.style, (b"".join(self.attributes),)
        if all(style.takes_as_given(mode) and not count % 3 for mode, count in self.blocks):
            return DrawRange(streams, None, 0, len(self.attributes) // self.capture.width // 3, 0)
        rows = self._rows(style)
        return DrawRange(streams, primitives.as_bytes(rows, style), 4, len(rows), 0)
