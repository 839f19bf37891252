"""All the GL state of one context."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import GLError
from wgl.formats.encoding import Aspect
from wgl.formats.internal import SIZED_FORMATS
from wgl.glsl.assembly.program import AssemblyStage
from wgl.gpu.core.cache import next_serial
from wgl.state import current, dirty
from wgl.state.dirty import VARIABLE_BITS, Capability
from wgl.state.flags import DEFAULT_FLAGS, ContextFlags
from wgl.state.legacy import assembly
from wgl.state.legacy.classic import MAX_CLIP_PLANES, SOLID_STIPPLE
from wgl.state.legacy.evaluators import INITIAL_MAPS
from wgl.state.legacy.imaging import Imaging
from wgl.state.legacy.lighting import FACES, INITIAL_LIGHTS, MATERIAL_COLORS, Material, Vector, with_fields
from wgl.state.legacy.lists import OpenList
from wgl.state.legacy.render_modes import Feedback, Selection
from wgl.state.objects.base import NOTHING_DERIVED, GLObject
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.framebuffers import Framebuffer, Renderbuffer
from wgl.state.objects.image_units import ImageUnit
from wgl.state.objects.names import Names
from wgl.state.objects.pipelines import ProgramPipeline
from wgl.state.objects.programs import Executable, ProgramObject, SubroutineSelection
from wgl.state.objects.queries import Query
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.targets import BINDABLE_TARGETS, MULTISAMPLE_PROXIES, PROXY_TARGETS, Target
from wgl.state.objects.textures import Texture
from wgl.state.objects.transform_feedback import TransformFeedback
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.state.profiles import Profile
from wgl.state.share_group import ShareGroup
from wgl.state.units import IDENTITY, Unit
from wgl.state.variables import BLENDING, INITIAL_VALUES, INITIALLY_ENABLED, indexed


class Blending(NamedTuple):
    source_rgb: int
    destination_rgb: int
    equation_rgb: int
    source_alpha: int
    destination_alpha: int
    equation_alpha: int


class State:
    def __init__(
        self,
        profile: Profile,
        limits: dict[int, Any],
        double_buffered: bool,
        shared: ShareGroup | None = None,
        flags: ContextFlags = DEFAULT_FLAGS,
    ) -> None:
        self.profile = profile
        self.flags = flags
        self.limits = limits
        self.double_buffered = double_buffered
        self.has_fixed_function = profile.name == "compatibility"
        self.dirty = dirty.ALL
        # For `wgl check --target`: other profiles to validate each call against, each with a callback for its errors.
        self.also_checked: dict[Profile, Callable[[Profile, GLError], None]] = {}
        # For `wgl check` and undefined="warn": accept an array that lacks only the alignment padding of its rows.
        self.pads_short_rows = False

        self.values: dict[int, Any] = dict(INITIAL_VALUES)
        self.current = current.initial()
        self.enabled = {
            *INITIALLY_ENABLED,
            *[GL_FRAMEBUFFER_SRGB] * profile.starts_with_srgb,
            *[GL_DEBUG_OUTPUT] * flags.debug,
        }
        self.capability_mask = dirty.mask_of(self.enabled)  # `enabled` as bits, for cache keys

        # The profile's capabilities for which glEnable and glDisable only have to call `enable` and `disable`.
        plain = (profile.capabilities & dirty.CAPABILITIES.keys()) - {GL_COLOR_MATERIAL}
        self.plain_capabilities = {name: dirty.CAPABILITIES[name] for name in plain} | dirty.AT_EVERY_INDEX
        self.join(shared or ShareGroup())
        self.program: ProgramObject | None = None  # the one in use
        self.subroutines: dict[str, SubroutineSelection] = {}  # by stage; a stage without an entry has its defaults
        self.program_pipelines: Names[ProgramPipeline] = Names("program pipeline")
        self.program_pipeline: ProgramPipeline | None = None  # the bound one, which a program in use overrides

        self.default_textures = {enum: self.new_texture(0, target) for enum, target in BINDABLE_TARGETS.items()}
        self.proxy_textures = {
            enum: Texture(0, target, is_proxy=True) for enum, target in (PROXY_TARGETS | MULTISAMPLE_PROXIES).items()
        }
        defaults = self.default_textures
        self.units: dict[int, Unit] = defaultdict(lambda: Unit(defaults))
        self.unit = self.units[0]  # the active one

        self.framebuffers: Names[Framebuffer] = Names("framebuffer")
        self.default_framebuffer = self.read_framebuffer = self.draw_framebuffer = Framebuffer(0)
        self.default_read_framebuffer = self.default_framebuffer  # differs if EGL or GLX reads another surface
        self.renderbuffer: Renderbuffer | None = None

        self.buffer_bindings: dict[int, BufferObject | None] = {}
        self.mapped_arrays: set[BufferObject] = set()  # see wgl.ops.buffers.map_range
        self.uniform_buffers: dict[int, BufferRange] = {}  # by binding point, as are the next two
        self.storage_buffers: dict[int, BufferRange] = {}
        self.counter_buffers: dict[int, BufferRange] = {}
        self.image_units: dict[int, ImageUnit] = {}  # only those that glBindImageTexture has set
        self.transform_feedbacks: Names[TransformFeedback] = Names("transform feedback")
        self.default_transform_feedback = self.transform_feedback = TransformFeedback(0)
        self.vertex_arrays: Names[VertexArray] = Names("vertex array")
        self.default_vertex_array = self.vertex_array = VertexArray(0)

        self.queries: Names[Query] = Names("query")
        self.active_queries: dict[int, Query] = {}  # by slot
        self.counts_statistics = False  # one of them needs to see each draw and dispatch
        self.condition: Query | None = None  # the query of conditional rendering
        self.discards_draws = False  # true if that query counted no sample

        self.imaging = Imaging()
        self.matrices: dict[int, list[np.ndarray]] = {
            mode: [IDENTITY] for mode in (GL_MODELVIEW, GL_PROJECTION, GL_COLOR, *assembly.PROGRAM_MATRICES)
        }
        self.assembly_targets = {enum: assembly.AssemblyTarget(stage) for stage, enum in assembly.TARGETS.items()}
        self.assembly_error = -1, ""  # the position and the message, from the last glProgramStringARB
        self.lights = list(INITIAL_LIGHTS)
        self.materials = {GL_FRONT: Material(), GL_BACK: Material()}  # before glColorMaterial is applied
        self.clip_planes: list[Vector] = [(0.0, 0.0, 0.0, 0.0)] * MAX_CLIP_PLANES  # in eye coordinates
        self.polygon_stipple = SOLID_STIPPLE
        self.maps = dict(INITIAL_MAPS)  # the evaluators' maps
        self.render_mode = GL_RENDER
        self.selection = Selection()
        self.feedback = Feedback()
        self.primitive: current.Primitive | None = None
        self.open_list: OpenList | None = None
        self.list_depth = 0  # the nesting depth of running lists
        self.attribute_stack: list[Any] = []
        self.client_attribute_stack: list[Any] = []

    def join(self, shared: ShareGroup) -> None:
        """Use a share group's objects. wglShareLists changes the group of a context that has none of its own yet."""
        self.share_group: ShareGroup = shared
        self.epoch: int = shared.epoch  # the share group's epoch when this context last checked
        self.textures = shared.textures
        self.samplers = shared.samplers
        self.renderbuffers = shared.renderbuffers
        self.buffers = shared.buffers
        self.syncs = shared.syncs
        self.programs = shared.programs

    def set(self, pname: int, value: object) -> None:
        """Set a state variable, and its dirty bits if the value changed."""
        if self.values[pname] != value:
            self.dirty |= VARIABLE_BITS[pname]
        self.values[pname] = value

    def update(self, values: Mapping[int, object]) -> None:
        """Set related variables, and all their dirty bits if any value changed."""
        if not values.items() <= self.values.items():
            self.values.update(values)
            for bits in {*map(VARIABLE_BITS.__getitem__, values)}:
                self.dirty |= bits

    def enable(self, capability: Capability) -> None:
        members, mask, bits = capability
        if self.capability_mask & mask != mask:
            self.enabled |= members
            self.capability_mask |= mask
            self.dirty |= bits

    def disable(self, capability: Capability) -> None:
        members, mask, bits = capability
        if enabled := self.capability_mask & mask:
            self.enabled -= members
            self.capability_mask ^= enabled
            self.dirty |= bits

    def touch(self, changed: GLObject) -> None:
        """Note that an object has changed: drop what was derived from it, and tell the other contexts."""
        changed.generation = generation = next_serial()
        changed.derived = NOTHING_DERIVED
        self.dirty |= changed.dirty_bits
        group = self.share_group
        if group.is_shared:
            if self.epoch == group.epoch:
                self.epoch = generation
            group.epoch = generation

    def publish(self) -> None:
        """At a point where contexts synchronise, tell all of them to look at shared objects again.

        This covers what changes without `touch`: the values of uniforms, and the texels that shadows are made from.
        """
        if self.share_group.is_shared:
            self.share_group.publish()

    def notice_epoch(self) -> None:
        """Mark all shared objects dirty. Caches are keyed by generation, so only changed objects are derived again."""
        self.epoch = self.share_group.epoch
        self.dirty |= dirty.SHARED_OBJECTS

    def set_current(self, slot: int, value: bytes) -> None:
        """Set a current vertex attribute."""
        if self.current[slot] != value:
            self.current[slot] = value
            self.dirty |= dirty.CURRENT_ATTRIBUTES

    def set_array_enabled(self, arrays: VertexArray, key: tuple[int, int], is_enabled: bool) -> None:
        if (key in arrays.enabled) != is_enabled:
            arrays.enabled ^= {key}
            self.touch(arrays)

    def reset_viewport(self, width: int, height: int) -> None:
        """Set the viewport and the scissor box to the whole window, as when a context is first made current."""
        self.update(dict.fromkeys((GL_VIEWPORT, GL_SCISSOR_BOX), (0, 0, width, height)))

    def new_texture(self, name: int, target: Target) -> Texture:
        texture = Texture(name, target)
        texture.parameters[GL_DEPTH_TEXTURE_MODE] = self.profile.depth_texture_mode
        texture.buffer_format = SIZED_FORMATS[self.profile.initial_buffer_format]
        return texture

    def blending(self, index: int) -> Blending | None:
        """How a draw buffer blends, if GL_BLEND is enabled for it."""
        if indexed(GL_BLEND, index) not in self.enabled:
            return None
        return Blending(*(self.values[indexed(pname, index)] for pname in BLENDING))

    @property
    def unit_index(self) -> int:
        return self.values[GL_ACTIVE_TEXTURE] - GL_TEXTURE0

    @property
    def converts_srgb(self) -> bool:
        """Whether writes to sRGB colour buffers are encoded as sRGB."""
        return GL_FRAMEBUFFER_SRGB in self.enabled

    def program_for(self, stage: str) -> ProgramObject | None:
        """Return the program that supplies a stage: the one in use, or else the bound pipeline's."""
        program = self.program or (self.program_pipeline.programs.get(stage) if self.program_pipeline else None)
        return program if program and program.executable and stage in program.executable.linked.stages else None

    def has_shader(self, stage: str) -> bool:
        return self.program_for(stage) is not None

    def is_programmed(self, stage: AssemblyStage) -> bool:
        """Whether a shader or an assembly program takes the place of fixed function."""
        return assembly.TARGETS[stage] in self.enabled or self.has_shader(stage)

    @property
    def draw_executable(self) -> Executable | None:
        """The user's shaders that a draw runs."""
        if self.program is None:
            return self.program_pipeline.draw_executable if self.program_pipeline else None
        executable = self.program.executable
        return None if executable and executable.is_compute else executable

    @property
    def captured_program(self) -> ProgramObject | None:
        """The program with the last stage before the rasteriser."""
        return self.program_for("geometry") or self.program_for("tessellation evaluation") or self.program_for("vertex")

    @property
    def compute_executable(self) -> Executable | None:
        """The executable that a dispatch runs."""
        program = self.program_for("compute")
        return program.executable if program else None

    def clamps(self, target: int) -> bool:
        """Whether GL_CLAMP_VERTEX_COLOR or GL_CLAMP_FRAGMENT_COLOR is in effect for the draw framebuffer."""
        if self.values[target] != GL_FIXED_ONLY:
            return self.values[target] == GL_TRUE
        return all(format.encoding.kind.is_normalised for format in self.draw_framebuffer.draw_formats(Aspect.COLOR))

    def tracked_colors(self, face: int) -> tuple[str, ...]:
        """The fields of a face's material that follow the current colour (glColorMaterial)."""
        if GL_COLOR_MATERIAL in self.enabled and face in FACES[self.values[GL_COLOR_MATERIAL_FACE]]:
            return MATERIAL_COLORS[self.values[GL_COLOR_MATERIAL_PARAMETER]]
        return ()

    def with_tracked_colors(self, material: Material, face: int) -> Material:
        if tracked := self.tracked_colors(face):
            return with_fields(material, tracked, current.unpack(self.current[current.COLOR]))
        return material

    def material(self, face: int) -> Material:
        return self.with_tracked_colors(self.materials[face], face)

    def keep_tracked_colors(self) -> None:
        """Store the tracked colours in the materials. Call this before changing which colours are tracked."""
        if GL_COLOR_MATERIAL in self.enabled:
            self.materials = {face: self.material(face) for face in self.materials}
            self.dirty |= dirty.BUILT_IN_UNIFORMS

    @property
    def light_kinds(self) -> tuple[tuple[bool, bool], ...]:
        """Whether each light is positional, and whether it is a spotlight."""
        return tuple([(light.position[3] != 0, light.spot_cutoff != 180) for light in self.lights])

    def matrix_stack(self, mode: int) -> list[np.ndarray]:
        return self.unit.matrices if mode == GL_TEXTURE else self.matrices[mode]

    def bound_buffer(self, target: int) -> BufferObject | None:
        if target == GL_ELEMENT_ARRAY_BUFFER:
            return self.vertex_array.element_buffer
        return self.buffer_bindings.get(target)

    def select(self, pnames: tuple[int, ...]) -> tuple[Any, ...]:
        return tuple(map(self.values.__getitem__, pnames))
