"""All the GL state of one context."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import GLError
from wgl.formats.encoding import Aspect
from wgl.state import current
from wgl.state.legacy.classic import MAX_CLIP_PLANES, SOLID_STIPPLE
from wgl.state.legacy.evaluators import INITIAL_MAPS
from wgl.state.legacy.imaging import Imaging
from wgl.state.legacy.lighting import FACES, INITIAL_LIGHTS, MATERIAL_COLORS, Material, Vector, with_fields
from wgl.state.legacy.lists import OpenList
from wgl.state.legacy.render_modes import Feedback, Selection
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.framebuffers import Framebuffer, Renderbuffer
from wgl.state.objects.names import Names
from wgl.state.objects.programs import ProgramObject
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
        self, profile: Profile, limits: dict[int, Any], double_buffered: bool, shared: ShareGroup | None = None
    ) -> None:
        self.profile = profile
        self.limits = limits
        self.double_buffered = double_buffered
        # Other profiles to hold each call against, and whom to tell when one would refuse it.
        self.also_checked: dict[Profile, Callable[[Profile, GLError], None]] = {}
        # Whether an array that is short only by its rows' alignment is taken as padded, so that a check can go on.
        self.pads_short_rows = False

        self.values: dict[int, Any] = dict(INITIAL_VALUES)
        self.current = current.initial()
        self.enabled = set(INITIALLY_ENABLED)

        self.share_group = shared = shared or ShareGroup()
        self.textures = shared.textures
        self.samplers = shared.samplers
        self.renderbuffers = shared.renderbuffers
        self.buffers = shared.buffers
        self.syncs = shared.syncs
        self.programs = shared.programs
        self.program: ProgramObject | None = None  # the one in use

        self.default_textures = {enum: self.new_texture(0, target) for enum, target in BINDABLE_TARGETS.items()}
        self.proxy_textures = {
            enum: Texture(0, target, is_proxy=True) for enum, target in (PROXY_TARGETS | MULTISAMPLE_PROXIES).items()
        }
        defaults = self.default_textures
        self.units: dict[int, Unit] = defaultdict(lambda: Unit(defaults))

        self.framebuffers: Names[Framebuffer] = Names("framebuffer")
        self.default_framebuffer = self.read_framebuffer = self.draw_framebuffer = Framebuffer(0)
        self.default_read_framebuffer = self.default_framebuffer  # another, if EGL or GLX reads from another surface
        self.renderbuffer: Renderbuffer | None = None

        self.buffer_bindings: dict[int, BufferObject | None] = {}
        self.uniform_buffers: dict[int, BufferRange] = {}  # by binding point
        self.transform_feedbacks: Names[TransformFeedback] = Names("transform feedback")
        self.default_transform_feedback = self.transform_feedback = TransformFeedback(0)
        self.vertex_arrays: Names[VertexArray] = Names("vertex array")
        self.default_vertex_array = self.vertex_array = VertexArray(0)

        self.queries: Names[Query] = Names("query")
        self.active_queries: dict[int, Query] = {}  # by target
        self.condition: Query | None = None  # of conditional rendering
        self.discards_draws = False  # because that query counted no sample

        self.imaging = Imaging()
        self.matrices: dict[int, list[np.ndarray]] = {
            mode: [IDENTITY] for mode in (GL_MODELVIEW, GL_PROJECTION, GL_COLOR)
        }
        self.lights = list(INITIAL_LIGHTS)
        self.materials = {GL_FRONT: Material(), GL_BACK: Material()}  # without the colours that they track
        self.varying_materials: tuple[str, ...] = ()  # those of MATERIAL_INPUTS that the draw under way has
        self.clip_planes: list[Vector] = [(0.0, 0.0, 0.0, 0.0)] * MAX_CLIP_PLANES  # in eye coordinates
        self.polygon_stipple = SOLID_STIPPLE
        self.maps = dict(INITIAL_MAPS)  # the evaluators'
        self.render_mode = GL_RENDER
        self.selection = Selection()
        self.feedback = Feedback()
        self.primitive: current.Primitive | None = None
        self.open_list: OpenList | None = None
        self.list_depth = 0  # of the lists that are running
        self.attribute_stack: list[Any] = []
        self.client_attribute_stack: list[Any] = []

    def new_texture(self, name: int, target: Target) -> Texture:
        texture = Texture(name, target)
        texture.parameters[GL_DEPTH_TEXTURE_MODE] = self.profile.depth_texture_mode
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
    def unit(self) -> Unit:
        return self.units[self.values[GL_ACTIVE_TEXTURE] - GL_TEXTURE0]

    @property
    def converts_srgb(self) -> bool:
        """Whether writes to sRGB colour buffers encode."""
        return self.profile.always_srgb or GL_FRAMEBUFFER_SRGB in self.enabled

    def has_shader(self, stage: str) -> bool:
        """Whether the program in use has this stage, or else leaves it to fixed function."""
        executable = self.program and self.program.executable
        return bool(executable and stage in executable.linked.stages)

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

    def material(self, face: int) -> Material:
        if tracked := self.tracked_colors(face):
            return with_fields(self.materials[face], tracked, current.unpack(self.current[current.COLOR]))
        return self.materials[face]

    def keep_tracked_colors(self) -> None:
        """A material keeps the colour that it last tracked, so this comes before any change to what is tracked."""
        self.materials = {face: self.material(face) for face in self.materials}

    def matrix_stack(self, mode: int) -> list[np.ndarray]:
        return self.unit.matrices if mode == GL_TEXTURE else self.matrices[mode]

    def bound_buffer(self, target: int) -> BufferObject | None:
        if target == GL_ELEMENT_ARRAY_BUFFER:
            return self.vertex_array.element_buffer
        return self.buffer_bindings.get(target)

    def select(self, pnames: tuple[int, ...]) -> tuple[Any, ...]:
        return tuple(map(self.values.__getitem__, pnames))
