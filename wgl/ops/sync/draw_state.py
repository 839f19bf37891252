"""What a draw derives from GL's state, kept until a call changes the group that it came from."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from wgl.enums import *
from wgl.formats.geometry import rectangle
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.core.image import Image
from wgl.gpu.descriptors import DynamicState, RenderTargets, VertexInputState
from wgl.gpu.prepass.kernel import Kernel
from wgl.gpu.render.pipeline_state import Bindings, PipelineState
from wgl.ops.draw import prepass
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.fragment import Pixels, texture_nature
from wgl.ops.sync import driver_uniforms, framebuffer, program, raster, textures
from wgl.ops.sync.raster import PrimitiveState
from wgl.ops.sync.uniform_buffers import Binder
from wgl.ops.vertices import attributes
from wgl.ops.vertices.attributes import Key
from wgl.state import current, dirty
from wgl.state.context import State
from wgl.state.objects.samplers import Sampler
from wgl.state.objects.textures import Texture
from wgl.validate import drawing as validate
from wgl.validate.drawing import Sampled

STAGES = dirty.FRAMEBUFFER | dirty.RASTER | dirty.PROGRAM | dirty.TEXTURES | dirty.PIXELS
_MAX_SETUPS = 1024
_MAX_CONFIGURATIONS = 256


class PixelSource(NamedTuple):
    """Where the fragments of quads that are placed already come from."""

    kind: Pixels
    image: Image | None = None


class DrawPlan(NamedTuple):
    """All that is left to give is a draw_range."""

    setups: tuple[PipelineState, ...]
    settings: bytes
    clips_by_planes: bool
    constants: current.Picker  # of the attributes that have no array
    whole: "GeometryPrepass | None" = None  # in place of the setups


class GeometryPrepass(NamedTuple):
    """What becomes of primitives that are needed whole."""

    kernel: Kernel | None
    layers: tuple[DrawPlan, ...]  # that draw a geometry stage's output


class Configuration(NamedTuple):
    """What follows from the stages, the framebuffer and the fixed state. Programs go back and forth between a few."""

    targets: RenderTargets
    window: DynamicState
    settings: bytes
    ways: dict[int, PrimitiveState]  # by the corners of a primitive
    recipes: dict[Hashable, DrawPlan]


class Derived:
    def __init__(self) -> None:
        self.pixels: PixelSource | None = None
        self.bindings = Bindings((), (), False)
        self._binder = Binder()
        self._configurations: dict[Hashable, Configuration] = {}
        self._bindings_by_textures: dict[Hashable, Bindings] = {}
        self._has_fixed_fragments = False
        self._setups: dict[Hashable, PipelineState] = {}
        self._natures: dict[tuple[Texture, Sampler | None], Hashable] = {}
        self._ways: dict[int, PrimitiveState] = {}
        self._recipes: dict[Hashable, DrawPlan] = {}

    def _fixed_function_natures(self, state: State) -> list[Hashable]:
        """All that fixed function's program depends on of the textures that are bound."""
        found = []
        for index, target in self._enabled_units:
            unit = state.units[index]
            key = (unit.textures[target], unit.sampler)
            if key not in self._natures:
                sampled = validate.fixed_function_texture(state, index, target)
                self._natures[key] = sampled and texture_nature(unit, sampled)
            found.append(self._natures[key])
        return found

    def _derive_stages(self, driver: Driver, changed: int) -> None:
        state, pixels = driver.state, self.pixels
        if changed & dirty.TEXTURES:
            self._binder.clear()
            self._natures.clear()
            self._configurations.clear()
            self._setups.clear()
        self.executable = state.program.executable if state.program else None
        has_fixed_function = state.profile.name == "compatibility"
        own_stages = self.executable.linked.stages if self.executable else {}
        has_fixed_fragments = has_fixed_function and "fragment" not in own_stages
        if has_fixed_function and not ("vertex" in own_stages and "fragment" in own_stages):
            validate.fixed_function(state)
        if changed & (dirty.FRAMEBUFFER | dirty.TEXTURES) or has_fixed_fragments != self._has_fixed_fragments:
            self.buffers = framebuffer.buffers_of(validate.framebuffer(state, not has_fixed_fragments))
            self._has_fixed_fragments = has_fixed_fragments
        self._enabled_units = validate.enabled_units(state) if has_fixed_fragments else []
        sampled = validate.fixed_function_textures(state, self._enabled_units)
        self._last_natures = self._fixed_function_natures(state)
        self.stages = program.stages_for(state, sampled, pixels and pixels.kind, driver.gpu.device.workarounds)
        self.own_uniforms = self.executable.uniforms if self.executable else b""
        units = self.stages.units(self.own_uniforms)
        targets = [textures.TARGETS[use.shape] for use in self.stages.shaders.translation.samplers]
        watched = {*self._enabled_units, *zip(units, targets, strict=True)}
        self._watched = [(state.units[index], target) for index, target in watched]
        self._bindings_by_textures.clear()
        key = self._configuration_key(driver)
        if not (configuration := self._configurations.get(key)):
            configuration = self._configure(driver)
            if len(self._configurations) >= _MAX_CONFIGURATIONS:
                self._configurations.clear()
            if key:
                self._configurations[key] = configuration
        self.targets, self.window, self._settings, self._ways, self._recipes = configuration

    def _configuration_key(self, driver: Driver) -> Hashable:
        """All that a Configuration follows from. None while primitives or samples are counted or captured."""
        state = driver.state
        if state.active_queries or state.transform_feedback.recording:
            return None
        has_sprites = GL_POINT_SPRITE in state.enabled
        return (
            self.stages,
            self.pixels is None,
            state.draw_framebuffer,
            self.buffers,
            self.stages.emitted and tuple(state.draw_framebuffer.attachments.values()),  # they may be layered
            frozenset(state.enabled),
            tuple(state.values.values()),
            state.polygon_stipple,
            state.discards_draws,
            has_sprites and raster.replaced_coordinates(state),
        )

    def _configure(self, driver: Driver) -> Configuration:
        state, buffers = driver.state, self.buffers
        if self.pixels:
            window = framebuffer.window_of(state, buffers, buffers.area._replace(depth=1), (0.0, 1.0))
        else:
            viewport = rectangle(*state.values[GL_VIEWPORT])
            window = framebuffer.window_of(state, buffers, viewport, state.values[GL_DEPTH_RANGE])
        settings = driver_uniforms.settings(state, buffers, window, bool(self.pixels))
        return Configuration(framebuffer.targets_of(driver, buffers), window, settings, {}, {})

    def _bind(self, driver: Driver) -> None:
        image = self.pixels and self.pixels.image
        chains_made = driver.chains_made
        self.bindings = self._binder.bind(driver, self.stages, self.executable, self.buffers.resources, image)
        if driver.chains_made != chains_made:  # a texture's levels have moved into one chain, and may be attached
            self._derive_stages(driver, dirty.FRAMEBUFFER | dirty.TEXTURES)
            self._bind(driver)

    def _bound_textures(self) -> Hashable:
        return tuple([(unit.textures[target], unit.sampler) for unit, target in self._watched])

    def switch_textures(self) -> bool:
        """Take up textures that have been drawn with in just the same way before. Says whether these have."""
        if bindings := self._bindings_by_textures.get(self._bound_textures()):
            self.bindings = bindings
        return bindings is not None

    def pack_built_ins(self, state: State) -> None:
        packed = b""
        for pack, elements in self.stages.packers:
            packed += pack(state, elements)
        self.built_ins = packed

    def refresh(self, driver: Driver, changed: int) -> bool:
        """Says whether the recipes that were given out still hold."""
        state, recipes, texture_keys = driver.state, self._recipes, self.bindings.texture_keys
        if changed & STAGES or (changed & dirty.BINDINGS and self._fixed_function_natures(state) != self._last_natures):
            self._derive_stages(driver, changed)
            changed = dirty.EVERYTHING
        if changed & (dirty.BINDINGS | dirty.BUFFERS):
            self._bind(driver)
            is_crowded = len(self._bindings_by_textures) >= _MAX_SETUPS
            if changed & dirty.BUFFERS or self.bindings.texture_keys != texture_keys or is_crowded:
                self._bindings_by_textures.clear()
            self._bindings_by_textures[self._bound_textures()] = self.bindings
        if changed & self.stages.state_depends_on or changed == dirty.EVERYTHING:
            self.pack_built_ins(state)
        return self._recipes is recipes and self.bindings.texture_keys == texture_keys

    def way(self, driver: Driver, corners: int) -> PrimitiveState:
        if corners not in self._ways:
            state, last_provokes = driver.state, driver.gpu.device.workarounds.last_vertex_provokes
            if self.pixels:
                way = raster.way_for_pixels(state, self.buffers, self.targets, self.window)
            else:
                way = raster.way_for(
                    state, self.stages, self.buffers, self.targets, self.window, corners, last_provokes
                )
            is_dropped = GL_RASTERIZER_DISCARD in state.enabled or state.discards_draws
            self._ways[corners] = way._replace(rasters=()) if is_dropped else way
        return self._ways[corners]

    def ways(self, driver: Driver, corners: int) -> list[PrimitiveState]:
        """Those that a draw goes, in turn. Primitives that are captured or counted also go the usual way."""
        whole = None if self.pixels else prepass.way_for(driver.state, self.stages, corners)
        if whole and self.stages.emitted:
            return [whole]
        usual = self.way(driver, corners)
        return [usual] if not whole else [whole, usual] if usual.rasters else [whole]

    def keys(self, way: PrimitiveState) -> Sequence[Key]:
        """Of the vertex inputs."""
        return (*self.stages.keys, attributes.EDGE_FLAG) if way.emulation.has_edge_flags else self.stages.keys

    def _layer_targets(self, driver: Driver) -> list[RenderTargets]:
        bound = driver.state.draw_framebuffer
        attached = bound.attachments.values()
        if "gl_Layer" not in self.stages.last_writes or not any(each.layered for each in attached):
            return [self.targets]
        layers = range(min(len(each.each_layer()) for each in attached))
        return [framebuffer.targets_of(driver, framebuffer.buffers_of(bound, layer)) for layer in layers]

    def _whole(self, driver: Driver, way: PrimitiveState, shader_key: ShaderKey) -> GeometryPrepass:
        stages, drawn, layers = self.stages, None, []
        if stages.emitted and (output := self.way(driver, prepass.output_vertices(stages))).rasters:
            drawn = output.style
            reading = ShaderKey(
                stages.emitted.shaders, output.emulation, stages.emitted.inputs, shader_key.texture_keys
            )
            layers = [self._make_recipe(driver, output, reading, each, ()) for each in self._layer_targets(driver)]
        return GeometryPrepass(prepass.kernel_for(driver, stages, shader_key, way.style, drawn), tuple(layers))

    def _make_recipe(
        self, driver: Driver, way: PrimitiveState, shader_key: ShaderKey, targets: RenderTargets, keys: Sequence[Key]
    ) -> DrawPlan:
        state = driver.state
        if len(self._setups) > _MAX_SETUPS:
            self._setups.clear()
        setups = []
        for each, window in way.rasters:
            key = (shader_key, each, targets, window)
            if key not in self._setups:
                self._setups[key] = PipelineState(driver.gpu.device, *key, program.label_of(driver.state))
            setups.append(self._setups[key])
        if len(setups) > 1:
            driver.debug.slow_path("the two faces differ in their stencil reference or masks, so each is drawn apart")
        settings = self._settings + (driver_uniforms.polygon_stipple(state) if way.emulation.polygon_stipple else b"")
        fields = zip(keys, shader_key.inputs.fields, strict=False)
        constants = current.picker([current.slot_of(key) for key, field in fields if not field])
        whole = self._whole(driver, way, shader_key) if way.style.whole else None
        return DrawPlan(tuple(setups), settings, bool(setups and shader_key.clip_matrices), constants, whole)

    def recipe(self, driver: Driver, way: PrimitiveState, inputs: VertexInputState) -> DrawPlan:
        key = (way.emulation.vertices_per_primitive, way.style.whole, inputs, self.bindings.texture_keys)
        if key not in self._recipes:
            shader_key = ShaderKey(self.stages.shaders, way.emulation, inputs, self.bindings.texture_keys)
            self._recipes[key] = self._make_recipe(driver, way, shader_key, self.targets, self.keys(way))
        return self._recipes[key]

    def uniforms(self, state: State, recipe: DrawPlan) -> bytes:
        """From the settings on, in the order of ShaderKey.uniform_arrays."""
        settings = recipe.settings
        if recipe.clips_by_planes:
            settings += driver_uniforms.clip_planes(state, recipe.setups[0].shader_key)
        constants = recipe.constants(state.current)
        return b"".join([settings, self.bindings.values, *constants, self.built_ins, self.own_uniforms])

    def sampled_textures(self, state: State) -> list[Sampled]:
        """The complete ones."""
        found = []
        for index, use in zip(
            self.stages.units(self.own_uniforms), self.stages.shaders.translation.samplers, strict=True
        ):
            unit = state.units[index]
            texture = unit.textures[textures.TARGETS[use.shape]]
            found.append(Sampled(texture, texture.sampled_levels(unit.sampling(texture))))
        return [each for each in found if each.levels]
