"""Pixel rectangles and bitmaps: quads in window coordinates, which pass through only the fragment stage."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from wgl.enums import *
from wgl.gpu.core.image import Image
from wgl.ops.draw.draw import draw_vertices
from wgl.ops.draw.submit import submit
from wgl.ops.draw_state import DrawInputs
from wgl.ops.driver import Driver
from wgl.ops.legacy.text import MAX_BATCH_QUADS, BitmapBatch
from wgl.ops.legacy.vertex_batch import IMMEDIATE_VERTICES
from wgl.ops.sync.table import sync_state
from wgl.ops.vertices.attributes import Key

_BITMAPS = DrawInputs(pixels="quads")


def draw_pixels(
    driver: Driver, kind: Literal["color", "depth", "quads"], image: Image | None, values: Mapping[Key, np.ndarray]
) -> None:
    draw_vertices(driver, GL_QUADS, values, inputs=DrawInputs(kind, image))


def draw_bitmap(driver: Driver, rectangles: np.ndarray, x: float, y: float) -> None:
    draw = sync_state(driver, GL_QUADS, IMMEDIATE_VERTICES, _BITMAPS)
    render_pass = draw.render_pass
    batch = render_pass.deferred if render_pass else None
    if isinstance(batch, BitmapBatch) and batch.quads < MAX_BATCH_QUADS:
        return batch.add(driver.state, rectangles, x, y)
    batch = BitmapBatch(draw)
    batch.add(driver.state, rectangles, x, y)
    if not render_pass:
        return submit(driver, draw, batch.draw_range(), 1)
    render_pass.defer(batch)
    if render_pass.is_full:
        driver.gpu.submit_early()
