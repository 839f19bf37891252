"""Vertices between glBegin and glEnd. Neighbouring blocks with the same state gather into one draw."""

from array import array
from itertools import groupby

import numpy as np

from wgl.enums import *
from wgl.gpu.draw.description import Field, Inputs, Mesh, Stream
from wgl.gpu.draw.setup import Bindings
from wgl.ops.draw import attributes, primitives
from wgl.ops.draw.derived import Derived, Recipe
from wgl.ops.draw.primitives import Style
from wgl.ops.driver import Driver

MAX_BATCH_NUMBERS = 1 << 17
_FORMATS = {"f32": "float32x4", "i32": "sint32x4", "u32": "uint32x4"}


class Capture:
    """What each vertex keeps: its position, then the current value of every other attribute that is read."""

    def __init__(self, driver: Driver, derived: Derived, corners: int) -> None:
        ways, translation = derived.ways(driver, corners), derived.stages.shaders.translation
        way = ways[-1]
        self.goes_usual_way = not ways[0].style.whole
        keys = derived.keys(way)
        self.keys = others = [key for key in keys if key != attributes.POSITION]
        self.readers = [attributes.reader(driver.state, key) for key in others]
        self.numbers = 4 + 4 * len(others)
        self.derived = derived
        self.style = way.style
        scalars = [*(each.scalar for each in translation.attributes), "f32"]
        columns = [0 if key == attributes.POSITION else 1 + others.index(key) for key in keys]
        fields = [
            Field(0, 16 * column, _FORMATS[scalar], scalar) for column, scalar in zip(columns, scalars, strict=False)
        ]  # type: ignore[arg-type]
        self.integer_columns = [field.offset // 16 for field in fields if field.scalar != "f32"]
        self.recipe: Recipe = derived.recipe(driver, way, Inputs((Stream(4 * self.numbers, 0),), tuple(fields)))
        setups = self.recipe.setups
        self.joins = len(setups) == 1 and setups[0].joins_runs and "gl_VertexID" not in translation.vertex.reads

    @np.errstate(all="ignore")
    def words(self, numbers: list[float]) -> np.ndarray:
        """Four for each attribute of each vertex."""
        given = np.array(numbers, np.float64).reshape(-1, self.numbers // 4, 4)
        words = given.astype(np.float32).view(np.uint32)
        words[:, self.integer_columns] = given[:, self.integer_columns].astype(np.int64).astype(np.uint32)
        return words

    def as_arrays(self, numbers: list[float]) -> dict[attributes.Key, np.ndarray]:
        """For Draws.vertices. Integers go as the floats of the same bits."""
        keys = (attributes.POSITION, *self.keys)
        return dict(zip(keys, self.words(numbers).view(np.float32).swapaxes(0, 1), strict=True))


class Batch:
    def __init__(self, capture: Capture, bindings: Bindings, uniforms: bytes) -> None:
        self.capture = capture
        self.bindings = bindings
        self.uniforms = uniforms
        self.numbers: list[float] = []
        self.blocks: list[tuple[int, int]] = []  # the mode and the count of each
        self.is_open = True

    def _vertex_bytes(self) -> bytes:
        capture = self.capture
        return (capture.words(self.numbers) if capture.integer_columns else array("f", self.numbers)).tobytes()

    def _rows(self, style: Style) -> np.ndarray:
        if len(self.blocks) == 1:
            return primitives.assemble(*self.blocks[0], style.first_provokes)
        counts = np.array([count for _, count in self.blocks])
        starts, parts, first = np.cumsum(counts) - counts, [], 0
        for mode, blocks in groupby(self.blocks, key=lambda block: block[0]):
            chosen = slice(first, first := first + len(list(blocks)))
            parts.append(primitives.assemble_runs(mode, starts[chosen], counts[chosen], style.first_provokes))
        return np.concatenate(parts)

    def finish(self) -> Mesh:
        self.is_open = False
        style, streams = self.capture.style, (self._vertex_bytes(),)
        if all(style.takes_as_given(mode) and not count % 3 for mode, count in self.blocks):
            return Mesh(streams, None, 0, len(self.numbers) // self.capture.numbers // 3, 0)
        rows = self._rows(style)
        return Mesh(streams, primitives.as_bytes(rows, style), 4, len(rows), 0)
