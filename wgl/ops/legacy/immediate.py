"""glBegin and glEnd: which attributes a block's vertices keep, and whether it joins the block before."""

from wgl.enums import *
from wgl.ops import mappings
from wgl.ops.draw.draws import Draws
from wgl.ops.driver import Driver
from wgl.ops.legacy import materials, selection
from wgl.ops.legacy.vertex_batches import Batch, Capture, as_arrays, picker
from wgl.ops.vertices import primitives
from wgl.state import dirty
from wgl.state.current import Primitive
from wgl.validate import drawing as validate
from wgl.validate import geometry as validate_geometry

_PART_VERTICES = 1536  # whole primitives of each of these modes
_SEPARATE_MODES = (GL_POINTS, GL_LINES, GL_TRIANGLES, GL_QUADS)


class Blocks:
    def __init__(self, draws: Draws) -> None:
        self._draws = draws
        self._captures: dict[int, Capture] = {}  # by mode
        self._batch: Batch | None = None
        draws.on_new_structure.append(self._captures.clear)
        draws.on_forget.append(self._forget)

    def _forget(self) -> None:
        self._captures.clear()
        self._batch = None

    def _capture(self, driver: Driver, mode: int) -> Capture:
        if mode not in self._captures or driver.state.also_checked:
            validate.mode(driver.state, mode)
        derived = self._draws.derived
        if driver.changed & ~dirty.CURRENT or self._draws.is_stale or derived.stages.state_depends_on & driver.changed:
            derived = self._draws.refresh(driver)
        if mode not in self._captures:
            validate_geometry.mode(driver.state, mode)
            corners = primitives.VERTICES_PER_PRIMITIVE[mode]
            alike = (
                each for other, each in self._captures.items() if primitives.VERTICES_PER_PRIMITIVE[other] == corners
            )
            self._captures[mode] = next(alike, None) or Capture(driver, derived, corners)
        return self._captures[mode]

    def begin(self, driver: Driver, mode: int) -> None:
        if driver.state.share_group.persistent:
            mappings.pass_on(driver)
        state, capture = driver.state, self._capture(driver, mode)
        if state.render_mode == GL_RENDER and capture.may_be_split and mode in _SEPARATE_MODES:
            state.primitive = Primitive(mode, capture.pick, capture.width, _PART_VERTICES * capture.width)
        elif state.render_mode == GL_RENDER or selection.is_shaded(state):
            state.primitive = Primitive(mode, capture.pick, capture.width)
        else:
            state.primitive = Primitive(mode, picker(selection.KEYS), 1 + len(selection.KEYS))

    def draw_part(self, driver: Driver, primitive: Primitive) -> None:
        """Draw what a long block has so far, so that the device works while the program gives the rest."""
        if primitive.materials:
            primitive.part *= 2
            return
        self.end(driver, primitive)
        primitive.attributes.clear()

    def _end_apart(self, driver: Driver, primitive: Primitive, capture: Capture) -> None:
        is_on_host = driver.state.render_mode != GL_RENDER and not selection.is_shaded(driver.state)
        values = as_arrays(primitive, selection.KEYS if is_on_host else capture.keys)
        with materials.as_attributes(driver, primitive) as varying:
            self._draws.vertices(driver, primitive.mode, values | varying)

    def end(self, driver: Driver, primitive: Primitive) -> None:
        capture = self._capture(driver, primitive.mode)
        if primitive.materials or not capture.goes_usual_way or driver.state.render_mode != GL_RENDER:
            return self._end_apart(driver, primitive, capture)
        derived = capture.derived
        count, recipe, batch = len(primitive.attributes) // capture.width, capture.recipe, self._batch
        if not (recipe.setups and primitives.used_vertices(primitive.mode, count)):
            return
        bindings, uniforms = derived.bindings, derived.uniforms(driver.state, recipe)
        is_alike = batch and batch.is_open and batch.capture is capture and batch.bindings is bindings
        if not (batch and is_alike and batch.uniforms == uniforms):
            batch = self._batch = Batch(capture, bindings, uniforms)
            if capture.joins and not bindings.feeds_back and not driver.watcher:
                self._draws.renderer.defer(recipe.setups[0], bindings, uniforms, batch.finish)
            else:
                self._batch = None
        batch.attributes += primitive.attributes
        batch.blocks.append((primitive.mode, count))
        if self._batch is None:
            self._draws.submit(driver, primitive.mode, derived, recipe, batch.finish(), 1)
        elif len(batch.attributes) >= _PART_VERTICES * capture.width:
            driver.gpu.flush()
