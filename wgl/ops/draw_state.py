"""DrawState: what the updaters of wgl.ops.sync have derived from GL's state."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from wgl.enums import GL_STENCIL_REF
from wgl.glsl.program import Program
from wgl.gpu.binding.bind_groups import ResourceSet
from wgl.gpu.binding.shader_key import ShaderKey, TranslatedProgram
from wgl.gpu.binding.storage import NO_STORAGE
from wgl.gpu.binding.textures import SampledTexture
from wgl.gpu.core.buffer import Source
from wgl.gpu.core.cache import LRUCache, serial_of
from wgl.gpu.core.image import Image
from wgl.gpu.descriptors import EmulationKey, RasterState, VertexInputState
from wgl.gpu.render.commands import SET_SCISSOR_RECT
from wgl.gpu.render.pipelines import Pipeline
from wgl.gpu.render.render_pass import DynamicState, RenderPassRecorder
from wgl.gpu.render.target_state import TargetState
from wgl.ops.executable import DrawPlan, ProgramExecutable, ProgramSlots, SamplerSlot, StorageSlots
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.vertices.indices import INDEX_CACHE_CAPACITY, Indices
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state.legacy.lighting import Material
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.vertex_arrays import VertexArray

_CACHED_STATES = 4096


class DrawInputs(NamedTuple):
    """What a draw of wgl's own uses in place of the context's state. A program's draw has the defaults."""

    # The quads of a pixel rectangle or a bitmap are in window coordinates already. This says where their fragments
    # come from: the colours or depths of `image`, or the attributes of the quads themselves.
    pixels: Literal["color", "depth", "quads"] | None = None
    image: Image | None = None
    # Between glBegin and glEnd: the materials, and those of their parameters that are vertex attributes.
    materials: Mapping[int, Material] | None = None  # by face
    varying_materials: tuple[str, ...] = ()
    # Selection and feedback validate the state as a draw would, but rasterise nothing.
    rasterizes: bool = True
    # They run shaders by capturing their outputs. This program replaces the one in use, and keeps its uniforms.
    program: Program | None = None
    captured: list[np.ndarray] | None = None  # each prepass appends its vertices, as rows of words


PROGRAM_DRAW = DrawInputs()


class Face(NamedTuple):
    raster: RasterState
    reference: int  # the name of the state variable with its stencil reference


class PrimitiveState:
    """How the primitives of one mode are assembled and rasterised."""

    def __init__(self, emulation: EmulationKey, index_key: IndexTranslationKey, faces: tuple[Face, ...]) -> None:
        self.emulation = emulation
        self.has_viewports = emulation.has_viewports
        self.index_key = index_key
        # Usually one. There are none if nothing is rasterised, and two if the front and the back need stencil state
        # that WebGPU cannot hold at once.
        self.faces = faces
        self.serial = serial_of((emulation, *(face.raster for face in faces)))  # of what pipelines depend on
        self.depth_stencil_usage = faces[0].raster.depth_stencil_usage if faces else 0
        self.stencil_reference = faces[0].reference if faces else GL_STENCIL_REF
        # All that the vertex input depends on.
        self.vertex_fetch = emulation.is_pulled + 2 * emulation.has_edge_flags + 4 * emulation.is_indirect

    @cached_property
    def as_indirect(self) -> "PrimitiveState":
        """The same primitives, when the vertex stage assembles them."""
        return PrimitiveState(self.emulation._replace(is_pulled=True, is_indirect=True), self.index_key, self.faces)


class PatchState(PrimitiveState):
    """How patches are assembled."""

    def __init__(self, vertices: int, prepass: PrimitiveState | None) -> None:
        super().__init__(EmulationKey(is_pulled=True), IndexTranslationKey(is_pulled=True, whole=vertices), faces=())
        self.prepass = prepass  # of the tessellated primitives, if a prepass reads them


class RasterResult(NamedTuple):
    """The result of update_raster."""

    primitive: PrimitiveState  # of what reaches the rasteriser, which may be a geometry shader's output
    prepass: PrimitiveState | None  # of the draw's own primitives, if a prepass or tessellation reads them
    index_serial: int  # stands for the mode, the primitive's index key and primitive restart


class DrawState:
    """Each group of attributes is written by one updater, and has no value until that has first run."""

    framebuffer: FramebufferState
    program: ProgramExecutable
    targets: TargetState
    primitive: PrimitiveState
    resource_set: ResourceSet
    vertex_input: VertexInput

    def __init__(self) -> None:
        # The arguments of the last sync_state.
        self.mode = -1
        self.arrays = VertexArray(0)
        self.inputs = PROGRAM_DRAW
        # Equal to `mode` if the program's next draw in that mode needs only `run_updaters`. Otherwise -1.
        self.repeatable_mode = -1
        self.is_fresh = True  # no updater has run yet
        self.volatile = 0  # dirty bits that the next draw gets too, because their state can change without a call

        self.samples_by_fixed_function = False
        self.enabled_textures: list[tuple[int, int, Hashable]] = []  # unit, target and key, for fixed function
        self.slots: ProgramSlots | None = None  # the source of `program` and of the next four attributes
        self.user_uniforms: bytes | bytearray = b""
        self.sampler_slots: list[SamplerSlot] = []
        self.block_slots: list[tuple[int, int]] = []  # the binding point and the bytes of each uniform block
        self.storage_slots: StorageSlots | None = None
        self.storage = NO_STORAGE
        self.written_buffer_objects: list[BufferObject] = []  # by the shaders, through `storage`
        self.prepass: PrimitiveState | None = None
        self.patch_memory: list[Source] = []  # the batch's buffer, while a draw of patches is recorded
        self.index_serial = 0
        self.textures: list[SampledTexture] = []
        self.texture_serials: tuple[Hashable, ...] = ()
        self.plan: DrawPlan | None = None  # None if the draw's own vertices are not rasterised
        self.pipeline: Pipeline | None = None  # the plan's only pipeline, if draws can share a render pass
        self.dynamic_state: DynamicState = ()
        self.visible_viewport = (0, 0, 0, 0)  # left, bottom, right and top, clipped to the framebuffer
        self.scissor: tuple[int, None, int, int, int, int] = (SET_SCISSOR_RECT, None, 0, 0, 0, 0)
        self.driver_uniforms = b""
        self.uniforms = b""  # the default uniforms that precede `user_uniforms`
        self.render_pass: RenderPassRecorder | None = None  # set while all the state above is bound in it

        self.packed_matrices: dict[Hashable, bytes] = {}
        self.packed_built_ins: dict[Hashable, bytes] = {}
        self.packed_materials: dict[tuple[Hashable, bool], bytes] = {}  # the bool says if they track glColor
        self.fixed_function_programs: LRUCache[Hashable, ProgramExecutable] = LRUCache(_CACHED_STATES)
        self.raster_results: LRUCache[Hashable, RasterResult] = LRUCache(_CACHED_STATES)
        self.vertex_inputs: LRUCache[Hashable, VertexInput] = LRUCache(_CACHED_STATES)  # of the default vertex array
        self.array_indices: LRUCache[Hashable, Indices] = LRUCache(INDEX_CACHE_CAPACITY)  # of glDrawArrays
        self.client_indices: LRUCache[Hashable, Indices] = LRUCache(INDEX_CACHE_CAPACITY // 4)  # by their bytes

    def shader_key(self, shaders: TranslatedProgram, emulation: EmulationKey, inputs: VertexInputState) -> ShaderKey:
        """Return the key of some shaders with the textures and the storage that are bound now."""
        return ShaderKey(shaders, emulation, inputs, self.resource_set.keys, self.storage.key)
