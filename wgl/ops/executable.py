"""ProgramExecutable: the shaders that a draw runs, and the pipelines that have been made of them."""

import struct
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from wgl import glsl
from wgl.enums import *
from wgl.glsl.program import Program
from wgl.glsl.storage_calls import MemoryKind
from wgl.glsl.translation import WriterOptions
from wgl.gpu.binding.sampler_usage import SamplerUsage, sampler_usages
from wgl.gpu.binding.shader_key import ShaderKey, TranslatedProgram
from wgl.gpu.binding.storage_key import Access
from wgl.gpu.codegen.early_tests import with_tested_images
from wgl.gpu.compute.pipelines import ComputePipeline
from wgl.gpu.core.cache import LRUCache, serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.prepass.geometry_output import GeometryOutput, has_surplus_varyings
from wgl.gpu.render.pipelines import Pipeline
from wgl.gpu.tessellation.tessellator import TessellatedProgram
from wgl.ops.vertices import attributes
from wgl.state import current

_CACHED_TRANSLATIONS = 256
_CACHED_PLANS = 256  # of each executable
_PRIMITIVE_OUTPUTS = ("gl_Layer", "gl_ViewportIndex", "gl_CullDistance")  # they act on whole primitives, in a prepass
_UNIT = struct.Struct("i")

TEXTURE_TARGETS = {
    "1D": GL_TEXTURE_1D,
    "2D": GL_TEXTURE_2D,
    "3D": GL_TEXTURE_3D,
    "Cube": GL_TEXTURE_CUBE_MAP,
    "2DRect": GL_TEXTURE_RECTANGLE,
    "1DArray": GL_TEXTURE_1D_ARRAY,
    "2DArray": GL_TEXTURE_2D_ARRAY,
    "CubeArray": GL_TEXTURE_CUBE_MAP_ARRAY,
    "Buffer": GL_TEXTURE_BUFFER,
    "2DMS": GL_TEXTURE_2D_MULTISAMPLE,
    "2DMSArray": GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
}


class SamplerSlot(NamedTuple):
    """Where a sampler finds its texture."""

    unit: int
    target: int
    serial: int  # stands for `usage` in keys
    usage: SamplerUsage


class StorageSlots(NamedTuple):
    """Where a program finds its storage, and what it does with that."""

    buffers: tuple[tuple[bool, int, Access], ...]  # whether it holds atomic counters, and its binding point
    images: tuple[tuple[int, Access], ...]  # the image unit
    emulates_early_tests: bool  # see wgl.gpu.codegen.early_tests


class OutputTraits(NamedTuple):
    """The properties of a program that the writing of colours depends on."""

    blend_support: frozenset[str]  # the advanced equations that it allows
    fetched: frozenset[int | None]  # the locations that it reads from the framebuffer
    fetches_coherently: bool


class RasterTraits(NamedTuple):
    """The properties of a program that rasterisation depends on."""

    has_vertex_shader: bool
    has_control_shader: bool  # a pipeline may have one and no evaluation shader, and then cannot draw
    writes_point_size: bool
    writes_back_color: bool
    writes_viewport_index: bool
    reads_colors: bool
    has_flat_varyings: bool
    shades_samples: bool
    has_early_tests: bool
    needs_pulling: bool
    is_drawn_from_prepass: bool  # the rasteriser gets the vertices that a prepass has stored
    clip_distances: int
    geometry: tuple[str, str] | None  # the input and the output primitive of a geometry shader
    tessellated_vertices: int  # of each primitive that tessellation makes, or 0

    @property
    def makes_primitives(self) -> bool:
        """Whether the rasteriser gets other primitives than the draw's own. Only the GPU knows how many."""
        return bool(self.geometry or self.tessellated_vertices)


class DrawPlan:
    """The pipelines of a draw, and which uniforms they take."""

    def __init__(
        self,
        key: ShaderKey,
        pipelines: list[list[Pipeline]],
        attribute_keys: tuple[attributes.Key, ...],
        program: "ProgramExecutable",
    ) -> None:
        self.key = key
        self.pipelines = pipelines  # for each face, and for each of the targets' passes
        self.has_stipple = key.emulation.polygon_stipple
        self.has_viewports = key.emulation.has_viewports
        self.clip_planes = 4 * key.clip_matrices
        fields = zip(attribute_keys, key.inputs.fields, strict=False)
        slots = tuple(current.slot_of(name) for name, field in fields if not field)
        self.current_values = current.picker(slots)
        translation = key.shaders.translation
        # Identifies the layout of the default uniforms. A plan with the same serial can reuse the packed bytes.
        self.uniforms_serial = serial_of(
            (self.has_stipple, self.clip_planes, slots, program.is_programmed, *translation.state, translation.tables)
        )


@lru_cache(_CACHED_TRANSLATIONS)
def _translate(
    programs: tuple[Program, ...], options: WriterOptions, emulates_early_tests: bool, max_interpolants: int | None
) -> tuple[TranslatedProgram, TessellatedProgram | None, GeometryOutput | None]:
    """Equal programs share a translation, and so find each other's pipelines in the device's cache."""
    translation = glsl.translate(*programs, options=options)
    if emulates_early_tests and translation.early_fragment_tests and translation.fragment.has_stores:
        translation = with_tested_images(translation)
    shaders = TranslatedProgram(translation)
    if tessellated := TessellatedProgram(shaders) if translation.tessellation else None:
        shaders, translation = tessellated.evaluating, tessellated.evaluating.translation
    # A vertex shader that stores runs in a prepass too. A draw would run it several times for a vertex, or not at all.
    has_primitive_outputs = not translation.vertex.writes.isdisjoint(_PRIMITIVE_OUTPUTS)
    needs_prepass = translation.geometry or translation.vertex.has_stores or has_primitive_outputs
    if needs_prepass or has_surplus_varyings(translation, max_interpolants):
        return shaders, tessellated, GeometryOutput(shaders, max_interpolants)
    return shaders, tessellated, None


class ProgramExecutable:
    """The shaders of a draw or a dispatch.

    `own` is the user's GLSL program, if any. The stages in `assembly` come from assembly programs, and the others are
    fixed function. `draws_pixels` says that they draw pixel rectangles, which never go through a prepass.
    """

    def __init__(
        self,
        programs: tuple[Program, ...],
        own: Program | None,
        label: str,
        device: Device,
        assembly: Collection[str] = (),
        draws_pixels: bool = False,
    ) -> None:
        self.programs = programs
        self.own = own
        self.is_programmed = own is not None or bool(assembly)
        self.label = label  # the program's name in error messages
        workarounds = device.workarounds
        max_interpolants = None if draws_pixels else device.limits["max-inter-stage-shader-variables"]
        options = WriterOptions(
            workarounds.no_derivatives_in_divergent_loops,
            workarounds.no_indexed_component_stores,
            prefixes_names=True,
            native_doubles=not workarounds.no_native_doubles,
        )
        # With tessellation, `shaders` has the stages from the evaluation shader on.
        self.shaders, self.tessellated, self.geometry_output = _translate(
            programs, options, workarounds.no_early_fragment_tests, max_interpolants
        )
        # Each plan with its only pipeline, if draws can follow each other in a pass. See wgl.ops.sync.pipeline.
        self.plans: LRUCache[Hashable, tuple[DrawPlan | None, Pipeline | None]] = LRUCache(_CACHED_PLANS)
        self.compute_plans: LRUCache[int, tuple[DrawPlan, ComputePipeline]] = LRUCache(_CACHED_PLANS)
        self.prepass_plans: LRUCache[Hashable, DrawPlan] = LRUCache(_CACHED_PLANS)

        self.all_shaders = self.tessellated.whole if self.tessellated else self.shaders
        # Whether its vertex shader runs in a compute pass.
        self.is_shaded_ahead = bool(self.tessellated or self.geometry_output)

        translation = self.shaders.translation
        geometry = translation.geometry
        self.last_writes = (geometry.code if geometry else translation.vertex).writes
        declared = (translation.color_interpolation, translation.secondary_color_interpolation)
        self.traits = RasterTraits(
            has_vertex_shader="vertex" in assembly or (own is not None and "vertex" in own.stages),
            has_control_shader=own is not None and "tessellation control" in own.stages,
            writes_point_size="gl_PointSize" in self.last_writes,
            writes_back_color="gl_BackColor" in self.last_writes,
            shades_samples=translation.shades_samples,
            has_early_tests=translation.early_fragment_tests,
            writes_viewport_index="gl_ViewportIndex" in self.last_writes,
            reads_colors=self.shaders.reads_colors,
            has_flat_varyings="flat" in (*declared, *(each.interpolation for each in translation.varyings)),
            needs_pulling=bool(self.geometry_output and self.geometry_output.needs_pulling)
            or (not geometry and "gl_PrimitiveID" in translation.fragment.reads),
            is_drawn_from_prepass=self.geometry_output is not None,
            clip_distances=translation.clip_distances,
            geometry=geometry and (geometry.input_primitive, geometry.output_primitive),
            tessellated_vertices=self.tessellated.vertices_per_primitive if self.tessellated else 0,
        )
        fetched = frozenset(each.location for each in translation.fetched)
        self.output_traits = OutputTraits(translation.blend_support, fetched, translation.fetches_coherently)
        self.output_serial = serial_of(self.output_traits)
        self.traits_serial = serial_of((self.traits, self.output_serial))

        translation = self.all_shaders.translation
        self.attribute_keys = tuple(attributes.key_of(each.source, each.is_upper) for each in translation.attributes)
        self.attribute_scalars = tuple(each.scalar for each in translation.attributes)
        # The uniform blocks, storage buffers and images that may leave fewer slots for vertex buffers.
        vertex = translation.vertex
        stored = {call.memory for call in vertex.memory_calls} | {call.image for call in vertex.image_calls}
        self.competing_blocks = len(vertex.blocks) + len(stored) if workarounds.shared_vertex_stage_slots else 0
        # The uniform blocks that a prepass binds as storage, which leaves fewer buffers for it to pull vertices from.
        joined = {*vertex.blocks, *(geometry.code.blocks if geometry else ())}
        self.stored_blocks = max(len(joined) + 2 - device.limits["max-uniform-buffers-per-shader-stage"], 0)
        self.attributes_serial = serial_of(
            (
                self.attribute_keys,
                self.attribute_scalars,
                self.traits.has_vertex_shader,
                self.competing_blocks,
                self.stored_blocks,
            )
        )
        self.reads_vertex_id = "gl_VertexID" in translation.vertex.reads
        self.reads_draw_parameters = translation.vertex.reads_draw_parameters
        self.built_ins = [(each.name, each.elements) for each in sorted(translation.state, key=lambda each: each.row)]
        self.slots_without_program = None if own else self.slots(b"", [], [])

    def slots(
        self, uniforms: bytes | bytearray, block_bindings: Sequence[int], storage_bindings: Sequence[int]
    ) -> "ProgramSlots":
        blocks = [(block_bindings[index], 16 * rows) for index, rows in self.shaders.blocks.items()]
        samplers, storage = self._sampler_slots(uniforms), self._storage_slots(uniforms, storage_bindings)
        serial = serial_of(
            (self.traits_serial, self.attributes_serial, storage, *blocks, *(each[:3] for each in samplers))
        )
        return ProgramSlots(self, uniforms, samplers, blocks, storage, serial)

    def _storage_slots(self, uniforms: bytes | bytearray, bindings: Sequence[int]) -> StorageSlots | None:
        shaders, resources = self.all_shaders, self.shaders.translation.resources
        buffers = tuple(
            (True, use.number, access) if use.kind is MemoryKind.COUNTERS else (False, bindings[use.number], access)
            for use, access in zip(resources.buffers, shaders.buffer_accesses, strict=True)
        )
        images = tuple(
            (_UNIT.unpack_from(uniforms, 16 * use.row)[0], access)
            for use, access in zip(resources.images, shaders.image_accesses, strict=True)
            if use.row >= 0
        )
        return StorageSlots(buffers, images, len(images) < len(resources.images)) if buffers or images else None

    def _sampler_slots(self, own_uniforms: bytes | bytearray) -> list[SamplerSlot]:
        translation = self.all_shaders.translation
        blocks = [own_uniforms if program is self.own else program.initial_uniforms for program in self.programs]
        is_modern = self.own is not None and any(shader.version >= 130 for shader in self.own.stages.values())
        usages = sampler_usages(translation.samplers, translation.code, is_modern)
        slots = []
        for use, usage in zip(translation.samplers, usages, strict=True):
            (unit,) = _UNIT.unpack_from(blocks[use.program], 16 * use.row)
            slots.append(SamplerSlot(unit, TEXTURE_TARGETS[use.shape], serial_of(usage), usage))
        return slots


@dataclass(slots=True, eq=False)
class ProgramSlots:
    """An executable, with the current bindings of its samplers, blocks and images."""

    program: ProgramExecutable
    uniforms: bytes | bytearray
    samplers: list[SamplerSlot]
    blocks: list[tuple[int, int]]
    storage: StorageSlots | None
    serial: int  # identifies what all updaters except `update_plan` read from this
