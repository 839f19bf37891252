"""Pixel rectangles and bitmaps: quads that are placed already, and so pass only the fragment stage."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from wgl.enums import *
from wgl.gpu.core.image import Image
from wgl.ops.draw.draws import Draws
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.fragment import Pixels
from wgl.ops.legacy.text import MAX_BATCH_QUADS, Text
from wgl.ops.legacy.vertex_batches import Capture
from wgl.ops.sync.draw_state import PixelSource
from wgl.ops.vertices.attributes import Key
from wgl.state import dirty

_NOT_OF_TEXT = dirty.ARRAYS | dirty.CURRENT | dirty.MATRICES


class PlacedQuads:
    def __init__(self, draws: Draws) -> None:
        self._draws = draws
        self._text: Text | None = None
        draws.on_forget.append(self._forget)

    def _forget(self) -> None:
        self._text = None

    @contextmanager
    def _placed(self, driver: Driver, source: PixelSource) -> Iterator[None]:
        derived = self._draws.derived
        derived.pixels = source
        driver.changed |= dirty.PIXELS
        try:
            yield
        finally:
            derived.pixels = None
            driver.changed |= dirty.PIXELS

    def pixels(self, driver: Driver, kind: Pixels, image: Image | None, values: Mapping[Key, np.ndarray]) -> None:
        self._text = None
        with self._placed(driver, PixelSource(kind, image)):
            self._draws.vertices(driver, GL_QUADS, values)

    def bitmap(self, driver: Driver, rectangles: np.ndarray, x: float, y: float) -> None:
        state, text = driver.state, self._text
        if text and text.is_open and text.quads < MAX_BATCH_QUADS:
            matters = ~_NOT_OF_TEXT | text.capture.derived.stages.state_depends_on
            if driver.changed & matters == dirty.PIXELS:
                return text.add(state, rectangles, x, y)
        self._text = None
        with self._placed(driver, PixelSource("quads")):
            capture = Capture(driver, self._draws.refresh(driver), 3)
            text = Text(state, capture)
            if capture.joins and not text.bindings.feeds_back and not driver.watcher:
                self._draws.renderer.defer(capture.recipe.setups[0], text.bindings, text.uniforms, text.finish)
                self._text = text
            text.add(state, rectangles, x, y)
            if not self._text:
                draw_range = text.finish()._replace(is_disjoint=True)
                self._draws.submit(driver, GL_QUADS, capture.derived, capture.recipe, draw_range, 1)
