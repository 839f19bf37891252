"""The draw calls of one context, and what they keep from one to the next."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.draw.description import Mesh
from wgl.gpu.draw.renderer import Renderer
from wgl.gpu.geometry.shading import Drawing, Shading
from wgl.ops import mappings
from wgl.ops.draw import attributes, geometry, materials, meshes, primitives, reports
from wgl.ops.draw.attributes import Key
from wgl.ops.draw.derived import STAGES, Derived, PixelSource, Recipe, Whole
from wgl.ops.draw.features import Way
from wgl.ops.draw.immediate import MAX_BATCH_ATTRIBUTES, Batch, Capture, as_arrays, picker
from wgl.ops.draw.layouts import Layout, Layouts
from wgl.ops.draw.meshes import Indices
from wgl.ops.draw.primitives import Style
from wgl.ops.draw.text import MAX_BATCH_QUADS, Text
from wgl.ops.draw.watching import watch
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.fragment import Pixels
from wgl.state import changes
from wgl.state.arrays import VertexArray
from wgl.state.buffers import ArrayPointer, BufferObject
from wgl.state.current import Primitive
from wgl.validate import drawing as validate
from wgl.validate import geometry as validate_geometry
from wgl.validate.buffers import unmapped

_MAX_KEPT = 4096  # meshes of a layout
_MAX_KEPT_PRIMITIVES = 1 << 23  # whose indices wgl made, as for particles whose count changes with each frame
_VERTICES = changes.ARRAYS | changes.BUFFERS
_STRUCTURE = STAGES | _VERTICES
_NOT_OF_TEXT = changes.ARRAYS | changes.CURRENT | changes.MATRICES


class Ready(NamedTuple):
    """A mode's primitives from the vertex array, as far as they are known before the call's own arguments."""

    derived: Derived
    recipe: Recipe
    style: Style
    layout: Layout
    pointers: list[ArrayPointer | None]
    element_buffer: BufferObject | None
    meshes: dict[Hashable, Mesh]


class Draws:
    def __init__(self, recorder: Recorder) -> None:
        self.renderer = Renderer(recorder)
        self._shading = Shading(recorder, self.renderer)
        self._layouts = Layouts()
        self.forget()
        recorder.on_pressure.append(self.forget)

    def forget(self) -> None:
        """Let go of everything that could keep a deleted object's memory."""
        self.derived = Derived()
        self._is_stale = True
        self._layouts.clear()
        self._ready: dict[int, list[Ready]] = {}
        self._stored: dict[VertexArray, dict[int, list[Ready]]] = {}  # the same, for the arrays of display lists
        self._captures: dict[int, Capture] = {}
        self._batch: Batch | None = None
        self._text: Text | None = None

    def refresh(self, driver: Driver) -> Derived:
        """If the state is not fit to draw with, this raises, and will again."""
        changed, derived = changes.EVERYTHING if self._is_stale else driver.changed, self.derived
        self._is_stale = False
        driver.changed = changes.EVERYTHING
        if not derived.refresh(driver, changed):
            self._ready.clear()
            self._stored.clear()
            self._captures.clear()
        elif changed & _VERTICES:
            self._ready.clear()
        driver.changed = changes.EVERYTHING if self._is_stale else changes.NOTHING
        return derived

    def _make_ready(self, driver: Driver, derived: Derived, mode: int, arrays: VertexArray) -> list[Ready]:
        """One for each way that the draw goes. None without vertices, which fixed function makes only of positions."""
        state = driver.state
        if not derived.stages.has_vertex_shader and state.profile.name != "compatibility":
            driver.debug.undefined(
                f"nothing is drawn, since {state.profile.title} has no fixed function; call glUseProgram"
            )
            return []
        if not derived.stages.has_vertex_shader and arrays.enabled.isdisjoint(
            (attributes.POSITION, attributes.FIRST_GENERIC)
        ):
            return []
        if not derived.pixels:
            validate_geometry.mode(state, mode)
        ways = derived.ways(driver, primitives.CORNERS[mode])
        return [self._ready_for(driver, derived, way, mode, arrays) for way in ways]

    def _ready_for(self, driver: Driver, derived: Derived, way: Way, mode: int, arrays: VertexArray) -> Ready:
        state, keys = driver.state, tuple(derived.keys(way))
        pointers = attributes.pointers_for(arrays, keys)
        layout = self._layouts.find(driver, arrays, keys, pointers, way.style.is_pulled)
        restart = meshes.restart_index(state, GL_UNSIGNED_INT), GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled
        kept = layout.meshes.setdefault((mode, way.style, restart), {})
        return Ready(
            derived,
            derived.recipe(driver, way, layout.inputs),
            way.style,
            layout,
            pointers,
            arrays.element_buffer,
            kept,
        )

    def ready(self, driver: Driver, mode: int) -> list[Ready]:
        """Most draws follow one like them, with only other values or other textures."""
        state, changed, derived = driver.state, driver.changed, self.derived
        readies = self._ready.get(mode)
        if (
            readies is None
            or changed & _STRUCTURE
            or state.shared.persistent
            or state.also_checked
            or self._is_stale
            or (changed & changes.BINDINGS and not derived.switch_textures())
        ):
            return self._get_ready(driver, mode)
        if changed & derived.stages.state_depends_on:
            derived.pack_built_ins(state)
        driver.changed = changes.NOTHING
        return readies

    def _get_ready(self, driver: Driver, mode: int) -> list[Ready]:
        state = driver.state
        if state.shared.persistent:
            mappings.pass_on(driver)
        if state.also_checked:
            self._is_stale = True
        if self._is_stale or mode not in self._ready:
            validate.mode(state, mode)
        derived = self.refresh(driver) if driver.changed or self._is_stale else self.derived
        if mode not in self._ready:
            validate.vertex_array(state)
            self._ready[mode] = self._make_ready(driver, derived, mode, state.vertex_array)
        return self._ready[mode]

    def _submit_whole(self, driver: Driver, derived: Derived, whole: Whole, call: geometry.Call) -> None:
        if not derived.stages.emitted:
            geometry.capture_and_count(driver, self._shading, whole.kernel, call)
        elif whole.kernel:
            uniforms = derived.uniforms(driver.state, whole.layers[0]) if whole.layers else b""
            drawing = Drawing([each.setups for each in whole.layers], uniforms)
            geometry.run_geometry_stage(driver, self._shading, whole.kernel, call, drawing)

    def _submit(self, driver: Driver, mode: int, derived: Derived, recipe: Recipe, mesh: Mesh, instances: int) -> None:
        whole = recipe.whole
        if driver.inspector and not derived.pixels:
            driver.inspector.drew(mode)
        if driver.watcher and (layers := len(whole.layers) if whole else bool(recipe.setups)):
            watch(driver.watcher, driver.state, derived.sampled_textures(driver.state), derived.window.scissor, layers)
        uniforms = derived.uniforms(driver.state, recipe)
        if whole:
            self._submit_whole(driver, derived, whole, geometry.Call(derived.bindings, uniforms, mesh, instances))
        for setup in recipe.setups:
            self.renderer.draw(setup, derived.bindings, uniforms, mesh, instances)

    def _mesh(
        self, driver: Driver, ready: Ready, indices: Indices, base_vertex: int, instances: range, key: Hashable
    ) -> Mesh | None:
        """`key` is what to keep the mesh under, if its indices will still be there for the next draw."""
        if not indices.primitives:
            return None
        vertices = range(indices.vertices.start + base_vertex, indices.vertices.stop + base_vertex)
        meshes.check_vertices(vertices)
        streams, start = ready.layout.streams(driver, ready.pointers, vertices, instances)
        mesh = Mesh(streams, indices.data, indices.index_bytes, indices.primitives, base_vertex - start, start)
        if key and ready.layout.is_resident:
            if len(ready.meshes) >= _MAX_KEPT:
                ready.meshes.clear()
            ready.meshes[key] = mesh
        return mesh

    def arrays(
        self, driver: Driver, mode: int, first: int, count: int, instances: int = 1, base_instance: int = 0
    ) -> None:
        readies = self.ready(driver, mode)
        if driver.state.render_mode != GL_RENDER:
            return reports.arrays(driver, mode, first, count, range(base_instance, base_instance + instances))
        for ready in readies if count and instances else ():
            derived, key = ready.derived, (first, count, instances, base_instance)
            if not (mesh := ready.meshes.get(key)):
                meshes.check_count(count, instances)
                if used := primitives.used_vertices(mode, count):
                    ready.layout.check(range(first, first + used), range(1))  # before a wild count's indices are made
                indices = meshes.in_order(driver.gpu, mode, count, ready.style)
                if indices.data and indices.primitives * len(ready.meshes) > _MAX_KEPT_PRIMITIVES:
                    ready.meshes.clear()
                mesh = self._mesh(driver, ready, indices, first, range(base_instance, base_instance + instances), key)
            if mesh:
                self._submit(driver, mode, derived, ready.recipe, mesh, instances)

    def elements(
        self,
        driver: Driver,
        mode: int,
        count: int,
        type: int,
        data: np.ndarray | int,
        instances: int = 1,
        base_vertex: int = 0,
        base_instance: int = 0,
    ) -> None:
        """`data` is an offset into the element buffer; without one, an address or the client's bytes."""
        readies = self.ready(driver, mode)
        if driver.state.transform_feedback.recording:
            validate_geometry.elements(driver.state)
        if driver.state.render_mode != GL_RENDER:
            repeats = range(base_instance, base_instance + instances)
            return reports.elements(driver, mode, count, type, data, base_vertex, repeats)
        for ready in readies if count and instances else ():
            derived, buffer = ready.derived, ready.element_buffer
            key = (
                (data, count, type, instances, base_vertex, base_instance) if buffer and isinstance(data, int) else None
            )
            if not (mesh := ready.meshes.get(key)):
                meshes.check_count(count, instances)
                if buffer:
                    unmapped(buffer)
                indices = meshes.from_elements(driver, buffer, data, mode, count, type, ready.style)
                mesh = self._mesh(
                    driver, ready, indices, base_vertex, range(base_instance, base_instance + instances), key
                )
            if mesh:
                self._submit(driver, mode, derived, ready.recipe, mesh, instances)

    def stored(self, driver: Driver, arrays: VertexArray, runs: Iterable[tuple[int, int, int]]) -> None:
        """Draw from arrays that never change. Each run is a mode, a count and an offset of 32-bit indices."""
        state = driver.state
        own, restarted = state.vertex_array, GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled
        if len(self._stored) >= _MAX_KEPT:
            self._stored.clear()
        state.vertex_array, self._ready = arrays, self._stored.setdefault(arrays, {})
        state.enabled.add(GL_PRIMITIVE_RESTART_FIXED_INDEX)
        try:
            for mode, count, offset in runs:
                self.elements(driver, mode, count, GL_UNSIGNED_INT, offset)
        finally:
            state.vertex_array, self._ready = own, {}
            if not restarted:
                state.enabled.remove(GL_PRIMITIVE_RESTART_FIXED_INDEX)

    def vertices(
        self, driver: Driver, mode: int, values: Mapping[Key, np.ndarray], numbers: np.ndarray | None = None
    ) -> None:
        """Draw attributes that wgl has made, each with a row for each vertex. The others have their current values."""
        if driver.state.render_mode != GL_RENDER:
            return reports.vertices(driver, mode, values, numbers)
        rows = {key: np.ascontiguousarray(each, np.float32) for key, each in values.items()}
        pointers = {
            key: ArrayPointer(each.shape[1], GL_FLOAT, data=each.reshape(-1).view(np.uint8), step=4 * each.shape[1])
            for key, each in rows.items()
        }
        derived = self.refresh(driver)
        for ready in self._make_ready(driver, derived, mode, VertexArray(0, pointers, set(pointers))):
            if numbers is None:
                indices = meshes.in_order(driver.gpu, mode, len(rows[attributes.POSITION]), ready.style)
            else:
                indices = meshes.of_numbers(numbers.astype(np.uint32).reshape(-1), mode, meshes.RESTART, ready.style)
            if mesh := self._mesh(driver, ready, indices, 0, range(1), None):
                self._submit(driver, mode, derived, ready.recipe, mesh._replace(is_disjoint=bool(derived.pixels)), 1)

    @contextmanager
    def _placed(self, driver: Driver, source: PixelSource) -> Iterator[None]:
        derived = self.derived
        derived.pixels = source
        driver.changed |= changes.PIXELS
        try:
            yield
        finally:
            derived.pixels = None
            driver.changed |= changes.PIXELS

    def pixels(self, driver: Driver, kind: Pixels, image: Image | None, values: Mapping[Key, np.ndarray]) -> None:
        """Draw quads that are placed already."""
        self._text = None
        with self._placed(driver, PixelSource(kind, image)):
            self.vertices(driver, GL_QUADS, values)

    def bitmap(self, driver: Driver, rectangles: np.ndarray, x: float, y: float) -> None:
        state, text = driver.state, self._text
        if text and text.is_open and text.quads < MAX_BATCH_QUADS:
            matters = ~_NOT_OF_TEXT | text.capture.derived.stages.state_depends_on
            if driver.changed & matters == changes.PIXELS:
                return text.add(state, rectangles, x, y)
        self._text = None
        with self._placed(driver, PixelSource("quads")):
            capture = Capture(driver, self.refresh(driver), 3)
            text = Text(state, capture)
            if capture.joins and not text.bindings.feeds_back and not driver.watcher:
                self.renderer.defer(capture.recipe.setups[0], text.bindings, text.uniforms, text.finish)
                self._text = text
            text.add(state, rectangles, x, y)
            if not self._text:
                mesh = text.finish()._replace(is_disjoint=True)
                self._submit(driver, GL_QUADS, capture.derived, capture.recipe, mesh, 1)

    def _capture(self, driver: Driver, mode: int) -> Capture:
        if mode not in self._captures or driver.state.also_checked:
            validate.mode(driver.state, mode)
        derived = self.derived
        if driver.changed & ~changes.CURRENT or self._is_stale or derived.stages.state_depends_on & driver.changed:
            derived = self.refresh(driver)
        if mode not in self._captures:
            validate_geometry.mode(driver.state, mode)
            corners = primitives.CORNERS[mode]
            alike = (each for other, each in self._captures.items() if primitives.CORNERS[other] == corners)
            self._captures[mode] = next(alike, None) or Capture(driver, derived, corners)
        return self._captures[mode]

    def begin(self, driver: Driver, mode: int) -> None:
        state, capture = driver.state, self._capture(driver, mode)
        if state.render_mode == GL_RENDER or reports.is_shaded(state):
            state.primitive = Primitive(mode, capture.pick, capture.width)
        else:
            state.primitive = Primitive(mode, picker(reports.KEYS), 1 + len(reports.KEYS))

    def _end_apart(self, driver: Driver, primitive: Primitive, capture: Capture) -> None:
        is_on_host = driver.state.render_mode != GL_RENDER and not reports.is_shaded(driver.state)
        values = as_arrays(primitive, reports.KEYS if is_on_host else capture.keys)
        with materials.as_attributes(driver, primitive) as varying:
            self.vertices(driver, primitive.mode, values | varying)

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
        if not (batch and is_alike and batch.uniforms == uniforms and len(batch.attributes) < MAX_BATCH_ATTRIBUTES):
            batch = self._batch = Batch(capture, bindings, uniforms)
            if capture.joins and not bindings.feeds_back and not driver.watcher:
                self.renderer.defer(recipe.setups[0], bindings, uniforms, batch.finish)
            else:
                self._batch = None
        batch.attributes += primitive.attributes
        batch.blocks.append((primitive.mode, count))
        if self._batch is None:
            self._submit(driver, primitive.mode, derived, recipe, batch.finish(), 1)
