"""Draws from arrays, and what a context keeps from one draw to the next."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.prepass.shading import Drawing, PrepassRecorder
from wgl.gpu.render.renderer import Renderer
from wgl.ops import mappings
from wgl.ops.draw import prepass
from wgl.ops.draw.watching import watch
from wgl.ops.driver import Driver
from wgl.ops.legacy import selection
from wgl.ops.sync.draw_state import STAGES, Derived, DrawPlan, GeometryPrepass
from wgl.ops.sync.raster import PrimitiveState
from wgl.ops.sync.vertex_input import Layout, Layouts
from wgl.ops.vertices import attributes, primitives
from wgl.ops.vertices import indices as meshes
from wgl.ops.vertices.attributes import Key
from wgl.ops.vertices.indices import Indices
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state import dirty
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate import drawing as validate
from wgl.validate import geometry as validate_geometry
from wgl.validate.buffers import unmapped

_MAX_KEPT = 4096  # meshes of a layout
_MAX_KEPT_PRIMITIVES = 1 << 23  # whose indices wgl made, as for particles whose count changes with each frame
_VERTICES = dirty.ARRAYS | dirty.BUFFERS
_STRUCTURE = STAGES | _VERTICES


class PreparedDraw(NamedTuple):
    """A mode's primitives from the vertex array, as far as they are known before the call's own arguments."""

    derived: Derived
    recipe: DrawPlan
    style: IndexTranslationKey
    layout: Layout
    pointers: list[ArrayPointer | None]
    element_buffer: BufferObject | None
    meshes: dict[Hashable, DrawRange]


class Draws:
    def __init__(self, recorder: Recorder) -> None:
        self.renderer = Renderer(recorder)
        self._shading = PrepassRecorder(recorder, self.renderer)
        self._layouts = Layouts()
        # For those who keep things of their own that were made from `derived`.
        self.on_forget: list[Callable[[], None]] = []
        self.on_new_structure: list[Callable[[], None]] = []
        self.forget()
        recorder.on_pressure.append(self.forget)

    def forget(self) -> None:
        """Let go of everything that could keep a deleted object's memory."""
        self.derived = Derived()
        self.is_stale = True
        self._layouts.clear()
        self._ready: dict[int, list[PreparedDraw]] = {}
        self._stored: dict[VertexArray, dict[int, list[PreparedDraw]]] = {}  # the same, for the arrays of display lists
        for forget in self.on_forget:
            forget()

    def refresh(self, driver: Driver) -> Derived:
        """If the state is not fit to draw with, this raises, and will again."""
        changed, derived = dirty.EVERYTHING if self.is_stale else driver.changed, self.derived
        self.is_stale = False
        driver.changed = dirty.EVERYTHING
        if not derived.refresh(driver, changed):
            self._ready.clear()
            self._stored.clear()
            for outdate in self.on_new_structure:
                outdate()
        elif changed & _VERTICES:
            self._ready.clear()
        driver.changed = dirty.EVERYTHING if self.is_stale else dirty.NOTHING
        return derived

    def _make_ready(self, driver: Driver, derived: Derived, mode: int, arrays: VertexArray) -> list[PreparedDraw]:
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
        ways = derived.ways(driver, primitives.VERTICES_PER_PRIMITIVE[mode])
        return [self._ready_for(driver, derived, way, mode, arrays) for way in ways]

    def _ready_for(
        self, driver: Driver, derived: Derived, way: PrimitiveState, mode: int, arrays: VertexArray
    ) -> PreparedDraw:
        state, keys = driver.state, tuple(derived.keys(way))
        pointers = attributes.pointers_for(arrays, keys)
        blocks = len(derived.stages.shaders.translation.vertex.blocks)
        layout = self._layouts.find(driver, arrays, keys, pointers, way.style.is_pulled, blocks)
        restart = meshes.restart_index(state, GL_UNSIGNED_INT), GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled
        kept = layout.meshes.setdefault((mode, way.style, restart), {})
        return PreparedDraw(
            derived,
            derived.recipe(driver, way, layout.inputs),
            way.style,
            layout,
            pointers,
            arrays.element_buffer,
            kept,
        )

    def ready(self, driver: Driver, mode: int) -> list[PreparedDraw]:
        """Most draws follow one like them, with only other values or other textures."""
        state, changed, derived = driver.state, driver.changed, self.derived
        readies = self._ready.get(mode)
        if (
            readies is None
            or changed & _STRUCTURE
            or state.share_group.persistent
            or state.also_checked
            or self.is_stale
            or (changed & dirty.BINDINGS and not derived.switch_textures())
        ):
            return self._get_ready(driver, mode)
        if changed & derived.stages.state_depends_on:
            derived.pack_built_ins(state)
        driver.changed = dirty.NOTHING
        return readies

    def _get_ready(self, driver: Driver, mode: int) -> list[PreparedDraw]:
        state = driver.state
        if state.share_group.persistent:
            mappings.pass_on(driver)
        if state.also_checked:
            self.is_stale = True
        if self.is_stale or mode not in self._ready:
            validate.mode(state, mode)
        derived = self.refresh(driver) if driver.changed or self.is_stale else self.derived
        if mode not in self._ready:
            validate.vertex_array(state)
            self._ready[mode] = self._make_ready(driver, derived, mode, state.vertex_array)
        return self._ready[mode]

    def _submit_whole(self, driver: Driver, derived: Derived, whole: GeometryPrepass, call: prepass.Call) -> None:
        if not derived.stages.emitted:
            prepass.capture_and_count(driver, self._shading, whole.kernel, call)
        elif whole.kernel:
            uniforms = derived.uniforms(driver.state, whole.layers[0]) if whole.layers else b""
            drawing = Drawing([each.setups for each in whole.layers], uniforms)
            prepass.run_geometry_stage(driver, self._shading, whole.kernel, call, drawing)

    def submit(
        self, driver: Driver, mode: int, derived: Derived, recipe: DrawPlan, draw_range: DrawRange, instances: int
    ) -> None:
        whole = recipe.whole
        if driver.inspector and not derived.pixels:
            driver.inspector.drew(mode)
        if driver.watcher and (layers := len(whole.layers) if whole else bool(recipe.setups)):
            watch(driver.watcher, driver.state, derived.sampled_textures(driver.state), derived.window.scissor, layers)
        uniforms = derived.uniforms(driver.state, recipe)
        if whole:
            self._submit_whole(driver, derived, whole, prepass.Call(derived.bindings, uniforms, draw_range, instances))
        for setup in recipe.setups:
            self.renderer.draw(setup, derived.bindings, uniforms, draw_range, instances)

    def _mesh(
        self, driver: Driver, ready: PreparedDraw, indices: Indices, base_vertex: int, instances: range, key: Hashable
    ) -> DrawRange | None:
        """`key` is what to keep the draw_range under, if its indices will still be there for the next draw."""
        if not indices.primitives:
            return None
        vertices = range(indices.vertices.start + base_vertex, indices.vertices.stop + base_vertex)
        meshes.check_vertices(vertices)
        streams, start = ready.layout.streams(driver, ready.pointers, vertices, instances)
        draw_range = DrawRange(
            streams, indices.data, indices.index_bytes, indices.primitives, base_vertex - start, start
        )
        if key and ready.layout.is_resident:
            if len(ready.meshes) >= _MAX_KEPT:
                ready.meshes.clear()
            ready.meshes[key] = draw_range
        return draw_range

    def arrays(
        self, driver: Driver, mode: int, first: int, count: int, instances: int = 1, base_instance: int = 0
    ) -> None:
        readies = self.ready(driver, mode)
        if driver.state.render_mode != GL_RENDER:
            return selection.arrays(driver, mode, first, count, range(base_instance, base_instance + instances))
        for ready in readies if count and instances else ():
            derived, key = ready.derived, (first, count, instances, base_instance)
            if not (draw_range := ready.meshes.get(key)):
                meshes.check_count(count, instances)
                if used := primitives.used_vertices(mode, count):
                    ready.layout.check(range(first, first + used), range(1))  # before a wild count's indices are made
                indices = meshes.in_order(driver.gpu, mode, count, ready.style)
                if indices.data and indices.primitives * len(ready.meshes) > _MAX_KEPT_PRIMITIVES:
                    ready.meshes.clear()
                draw_range = self._mesh(
                    driver, ready, indices, first, range(base_instance, base_instance + instances), key
                )
            if draw_range:
                self.submit(driver, mode, derived, ready.recipe, draw_range, instances)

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
            return selection.elements(driver, mode, count, type, data, base_vertex, repeats)
        for ready in readies if count and instances else ():
            derived, buffer = ready.derived, ready.element_buffer
            key = (
                (data, count, type, instances, base_vertex, base_instance) if buffer and isinstance(data, int) else None
            )
            if not (draw_range := ready.meshes.get(key)):
                meshes.check_count(count, instances)
                if buffer:
                    unmapped(buffer)
                indices = meshes.from_elements(driver, buffer, data, mode, count, type, ready.style)
                draw_range = self._mesh(
                    driver, ready, indices, base_vertex, range(base_instance, base_instance + instances), key
                )
            if draw_range:
                self.submit(driver, mode, derived, ready.recipe, draw_range, instances)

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
            return selection.vertices(driver, mode, values, numbers)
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
            if draw_range := self._mesh(driver, ready, indices, 0, range(1), None):
                self.submit(
                    driver, mode, derived, ready.recipe, draw_range._replace(is_disjoint=bool(derived.pixels)), 1
                )
