"""Draws bitmaps as quads. Consecutive bitmaps become one draw if only the raster position changes between them."""

from operator import itemgetter

import numpy as np

from wgl.enums import *
from wgl.gpu.descriptors import DrawRange
from wgl.ops.draw.submit import submit
from wgl.ops.draw_state import DrawInputs, DrawState
from wgl.ops.driver import Driver
from wgl.ops.legacy.raster_attributes import raster_attributes
from wgl.ops.legacy.vertex_batch import IMMEDIATE_VERTICES, record_for
from wgl.ops.sync.table import sync_state
from wgl.state.context import State

_BITMAPS = DrawInputs(pixels="quads")
_MAX_BATCH_QUADS = 1 << 14
_CORNERS = ((0, 1), (2, 1), (2, 3), (0, 3))  # indices into (left, bottom, right, top)
_TRIANGLES = np.array([0, 1, 2, 0, 2, 3], np.uint32)
_raster_state = itemgetter(
    GL_CURRENT_RASTER_COLOR,
    GL_CURRENT_RASTER_SECONDARY_COLOR,
    GL_CURRENT_RASTER_DISTANCE,
    GL_CURRENT_RASTER_TEXTURE_COORDS,
)


class BitmapBatch:
    def __init__(self, draw: DrawState) -> None:
        self._record = record_for(draw.vertex_input.keys)
        self.quads = 0
        self._size = draw.framebuffer.area.size[:2]
        self._shapes: list[np.ndarray] = []
        self._places: list[tuple[float, float, float, int]] = []  # x, y, depth, and an index into `_attributes`
        self._attributes: list[list[float]] = []  # what a vertex has after its position
        self._raster_state: object = None

    def add(self, state: State, rectangles: np.ndarray, x: float, y: float) -> None:
        raster_state = _raster_state(state.values)
        if raster_state != self._raster_state:
            self._raster_state, given = raster_state, raster_attributes(state)
            self._attributes.append([number for key in self._record.keys for number in given[key]])
        self._shapes.append(rectangles)
        self._places.append((x, y, state.values[GL_CURRENT_RASTER_POSITION][2], len(self._attributes) - 1))
        self.quads += len(rectangles)

    @np.errstate(all="ignore")
    def draw_range(self) -> DrawRange:
        places = np.repeat(self._places, [len(shape) for shape in self._shapes], axis=0)
        edges = (np.concatenate(self._shapes) + places[:, (0, 1, 0, 1)]) / np.tile(self._size, 2)
        vertices = np.ones((self.quads, 4, 4 * self._record.width), np.float32)
        vertices[..., :2] = (edges.clip(0, 1) * 2 - 1)[:, _CORNERS]
        vertices[..., 2] = places[:, 2:3].clip(0, 1)
        vertices[..., 4:] = np.array(self._attributes, np.float32)[places[:, 3:].astype(int)]
        indices = np.arange(0, 4 * self.quads, 4, dtype=np.uint32)[:, np.newaxis] + _TRIANGLES
        return DrawRange(
            (vertices.tobytes(),), indices.tobytes(), 4, 2 * self.quads, 0, is_disjoint=len(self._shapes) == 1
        )


def draw_bitmap(driver: Driver, rectangles: np.ndarray, x: float, y: float) -> None:
    draw = sync_state(driver, GL_QUADS, IMMEDIATE_VERTICES, _BITMAPS)
    render_pass = draw.render_pass
    batch = render_pass.deferred if render_pass else None
    if isinstance(batch, BitmapBatch) and batch.quads < _MAX_BATCH_QUADS:
        return batch.add(driver.state, rectangles, x, y)
    batch = BitmapBatch(draw)
    batch.add(driver.state, rectangles, x, y)
    if not render_pass:
        return submit(driver, draw, batch.draw_range(), 1)
    render_pass.defer(batch)
    if render_pass.is_full:
        driver.gpu.submit_early()
