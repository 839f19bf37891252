"""The shaders that a draw runs: the program in use, with fixed function for the stages that it lacks."""

import struct
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from wgl import glsl
from wgl.glsl.program import Program
from wgl.glsl.translation import TextureOperation, WriterOptions
from wgl.gpu.binding.shader_key import TranslatedProgram
from wgl.gpu.core.workarounds import Workarounds
from wgl.gpu.prepass.geometry_output import GeometryOutput
from wgl.ops import fixed_function
from wgl.ops.fixed_function import uniforms
from wgl.ops.fixed_function.fragment import Pixels
from wgl.ops.vertices import attributes
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.units import PIXELS_COORDINATES
from wgl.validate.drawing import Sampled

_UNIT = struct.Struct("i")


class ProgramExecutable:
    """What follows from the programs alone. `own` is the user's."""

    def __init__(self, programs: tuple[Program, ...], own: Program | None, options: WriterOptions) -> None:
        translation = glsl.translate(*programs, options=options)
        self.programs = programs
        self.own = own
        self.shaders = TranslatedProgram(translation)
        self.is_modern = own is not None and any(shader.version >= 130 for shader in own.stages.values())
        self.has_vertex_shader = own is not None and "vertex" in own.stages
        self.last_writes = (translation.geometry.code if translation.geometry else translation.vertex).writes
        self.emitted = GeometryOutput(self.shaders) if translation.geometry else None
        self.needs_pulling = (
            self.emitted.needs_pulling if self.emitted else "gl_PrimitiveID" in translation.fragment.reads
        )
        declared = (translation.color_interpolation, translation.secondary_color_interpolation)
        self.has_flat_varyings = "flat" in (*declared, *(each.interpolation for each in translation.varyings))
        self.has_buffer_textures = any(use.shape == "Buffer" for use in translation.samplers)
        self.keys = tuple(attributes.key_of(each.source) for each in translation.attributes)
        calls = [call for stage in translation.stages for call in stage.texture_calls]
        chosen = (TextureOperation.LEVEL, TextureOperation.GRADIENT)
        self.explicit_samplers = {call.sampler for call in calls if call.operation in chosen or call.has_bias}
        self.packers = [
            (uniforms.packer(each.name), each.elements) for each in sorted(translation.state, key=lambda each: each.row)
        ]
        if translation.tables:
            self.packers.append((lambda state, elements: translation.tables, 1))
        self.state_depends_on = 0
        for each in translation.state:
            self.state_depends_on |= uniforms.depends_on(each.name)
        if own is None:  # fixed function takes a material that follows the colour from the colour itself
            self.state_depends_on &= ~dirty.CURRENT
        self.fixed_units = [] if own else self.units(b"")

    def units(self, own_uniforms: bytes | bytearray) -> list[int]:
        """The texture unit of each sampler."""
        blocks = [own_uniforms if program is self.own else program.initial_uniforms for program in self.programs]
        return [_UNIT.unpack_from(blocks[use.program], 16 * use.row)[0] for use in self.shaders.translation.samplers]


_stages = lru_cache(maxsize=256)(ProgramExecutable)


@lru_cache(maxsize=256)
def _coordinates_read(program: Program) -> frozenset[int]:
    """The sets of gl_TexCoord that a fragment stage reads."""
    fields = (varying.field for varying in glsl.translate(program).varyings)
    return frozenset(int(field.removeprefix("tex_coord_")) for field in fields if field.startswith("tex_coord_"))


@lru_cache(maxsize=256)
def _fragment_stage(program: Program) -> Program | None:
    """All of a program that pixel rectangles and bitmaps meet."""
    if "fragment" not in program.stages:
        return None
    return replace(program, stages={"fragment": program.stages["fragment"]}, sources={}, captures=())


def stages_for(
    state: State, sampled: Mapping[int, Sampled], pixels: Pixels, workarounds: Workarounds
) -> ProgramExecutable:
    """`sampled` has the textures of fixed function's units."""
    options = WriterOptions(workarounds.no_derivatives_in_divergent_loops, workarounds.no_indexed_component_stores)
    own = state.program.executable.linked if state.program and state.program.executable else None
    if own and pixels:
        own = _fragment_stage(own)
    has_vertex, has_fragment = (own is not None and stage in own.stages for stage in ("vertex", "fragment"))
    if own and has_vertex and (has_fragment or state.profile.name != "compatibility"):
        return _stages((own,), own, options)
    if own and has_fragment:
        return _stages((fixed_function.vertex_program(state, _coordinates_read(own), bool(pixels)), own), own, options)
    fragment = fixed_function.fragment_program(state, sampled, pixels)
    if own and has_vertex:
        return _stages((own, fragment), own, options)
    coordinates = frozenset([*sampled, *[PIXELS_COORDINATES] * (pixels in ("color", "depth"))])
    return _stages((fixed_function.vertex_program(state, coordinates, bool(pixels)), fragment), None, options)


def label_of(state: State) -> str:
    """Name the program in use, for errors."""
    return f"program {state.program.name}" if state.program else "the fixed-function program"
