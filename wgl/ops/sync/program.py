"""Choosing the shaders of a draw: the program in use, then assembly programs, then fixed function."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter
from typing import cast

from wgl import glsl
from wgl.enums import *
from wgl.glsl.ir.tree import Stage
from wgl.glsl.program import Program
from wgl.gpu.core.cache import LRUCache
from wgl.ops import fixed_function
from wgl.ops.draw_state import PROGRAM_DRAW, DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import ProgramExecutable, ProgramSlots
from wgl.ops.fixed_function.fragment import texture_key
from wgl.ops.fixed_function.vertex import generation_modes
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.dirty import (
    BLEND,
    FIXED_FUNCTION,
    NEW_PIPELINE_KEY,
    PROGRAM,
    RASTER,
    STORAGE,
    TEXTURES,
    UNIFORM_BUFFERS,
    UNIFORMS,
    VERTEX_ARRAY,
)
from wgl.state.legacy import assembly
from wgl.state.objects.pipelines import ProgramPipeline
from wgl.state.objects.programs import Executable
from wgl.state.units import DEFAULT_ENVIRONMENT, FIXED_FUNCTION_UNITS, IDENTITY, PIXELS_COORDINATES
from wgl.validate import drawing as validate
from wgl.validate import pipelines
from wgl.validate.assembly import running_program

_CACHED_PROGRAMS = 256
_NEW_PROGRAM = UNIFORMS | NEW_PIPELINE_KEY
_CAPABILITIES = dirty.capabilities_read_by(FIXED_FUNCTION)
_ASSEMBLY = dirty.mask_of(assembly.TARGETS.values())
_variables = itemgetter(*dirty.FIXED_FUNCTION_VARIABLES)
_combiners = itemgetter(*DEFAULT_ENVIRONMENT.keys() - {GL_TEXTURE_ENV_COLOR, GL_TEXTURE_LOD_BIAS, GL_COORD_REPLACE})


def _enabled_textures(state: State) -> list[tuple[int, int, Hashable]]:
    """Return the textures that fixed function samples. Its shader depends only on their base formats."""
    program = state.program or (state.program_pipeline and state.program_for("fragment"))
    found = []
    if state.has_fixed_function and not (program and program.executable and program.executable.has_fragment_shader):
        for index in range(FIXED_FUNCTION_UNITS):
            unit = state.units[index]
            if target := unit.enabled_target:
                texture, sampler = unit.textures[target], unit.sampler
                key = (sampler or texture).sampling_serial
                if (format_key := texture.derived[key]) is None:
                    texture.dirty_bits |= TEXTURES
                    sampled = validate.fixed_function_texture(state, index, target)
                    format_key = texture.remember(key, texture_key(unit, sampled) if sampled else ())
                if sampler:
                    sampler.dirty_bits = TEXTURES
                if format_key:
                    found.append((index, target, format_key))
    return found


def update_enabled_textures(driver: Driver, draw: DrawState, bits: int) -> int:
    """Another texture may need another shader from fixed function. `update_program` looks for itself if it is due."""
    if bits & (PROGRAM | FIXED_FUNCTION) or not draw.samples_by_fixed_function:
        return 0
    return 0 if _enabled_textures(driver.state) == draw.enabled_textures else FIXED_FUNCTION


@lru_cache(_CACHED_PROGRAMS)
def _coordinates_read(program: Program) -> frozenset[int]:
    """Return the sets of gl_TexCoord that a fragment stage reads."""
    fields = (varying.field for varying in glsl.translate(program).varyings)
    return frozenset(int(field.removeprefix("tex_coord_")) for field in fields if field.startswith("tex_coord_"))


@lru_cache(_CACHED_PROGRAMS)
def _fragment_stage(program: Program) -> Program | None:
    """Return the only part of a program that pixel rectangles and bitmaps pass through."""
    if "fragment" not in program.stages:
        return None
    return replace(program, stages={Stage.FRAGMENT: program.stages[Stage.FRAGMENT]}, sources={}, captures=())


def _assembly_stages(state: State, draw: DrawState) -> dict[str, Program]:
    """Return the stages that assembly programs supply."""
    vertex = None if draw.inputs.pixels else running_program(state, "vertex")
    running = filter(None, [vertex, running_program(state, "fragment")])
    found: dict[str, Program] = {each.stage: fixed_function.assembly_program(state, each) for each in running}
    if "vertex" in found and draw.inputs.program:  # the same stage, with its outputs captured
        found["vertex"] = draw.inputs.program
    return found


def _with_fixed_function(
    state: State, draw: DrawState, vertex: Program | None, fragment: Program | None
) -> tuple[Program, ...]:
    pixels, varying = draw.inputs.pixels, draw.inputs.varying_materials
    if fragment:
        coordinates = _coordinates_read(fragment)
    else:
        enabled = [(index, target) for index, target, _ in draw.enabled_textures]
        sampled = validate.fixed_function_textures(state, enabled)
        fragment = fixed_function.fragment_program(state, sampled, pixels)
        coordinates = frozenset([*sampled, *[PIXELS_COORDINATES] * (pixels in ("color", "depth"))])
    return vertex or fixed_function.vertex_program(state, coordinates, bool(pixels), varying), fragment


def _fixed_function_key(state: State, draw: DrawState, vertex: Program | None, fragment: Program | None) -> Hashable:
    """Return all the state that `_with_fixed_function` reads, in a form that is quick to gather and to hash."""
    key: list[Hashable] = [
        vertex,
        fragment,
        state.draw_executable is None,
        draw.inputs.pixels,
        draw.inputs.varying_materials,
        draw.framebuffer.is_normalised,
        state.capability_mask & _CAPABILITIES,
        _variables(state.values),
        GL_LIGHTING in state.enabled and state.light_kinds,
    ]
    for texture in draw.enabled_textures:
        key += (texture, _combiners(state.units[texture[0]].environment))
    for index in _coordinates_read(fragment) if fragment else [each[0] for each in draw.enabled_textures]:
        unit = state.units[index]
        key += (unit.matrices[-1] is IDENTITY, generation_modes(unit))
    return tuple(key)


def _fixed_function_variant(driver: Driver, draw: DrawState, executable: Executable | None) -> ProgramExecutable:
    state = driver.state
    own = draw.inputs.program or (executable.linked if executable else None)
    if own and draw.inputs.pixels:
        own = _fragment_stage(own)
    assembled = _assembly_stages(state, draw) if state.capability_mask & _ASSEMBLY else {}
    if assembled and own is assembled.get("vertex"):
        own = None
    stages = own.stages if own else {}
    vertex = own if "vertex" in stages else assembled.get("vertex")
    fragment = own if "fragment" in stages else assembled.get("fragment")
    is_whole = "vertex" in stages and ("fragment" in stages or not state.has_fixed_function)
    if draw.framebuffer.has_integers and state.has_fixed_function:
        validate.framebuffer(state, state.has_shader("fragment"))
    if state.also_checked and state.has_fixed_function and not (executable and executable.is_complete):
        validate.fixed_function(state)

    variants: LRUCache[Hashable, ProgramExecutable] = (
        executable.variants if executable else draw.fixed_function_programs
    )
    draw.samples_by_fixed_function = state.has_fixed_function and not fragment
    draw.enabled_textures = _enabled_textures(state) if draw.samples_by_fixed_function else []
    key: Hashable = own
    if not is_whole:
        key = (vertex, fragment) if vertex and fragment else _fixed_function_key(state, draw, vertex, fragment)
    if (found := variants[key]) is None:
        programs = (own,) if own and is_whole else _with_fixed_function(state, draw, vertex, fragment)
        own = own if own in programs else None
        unnamed = "the assembly program" if assembled else "the fixed-function program"
        label = str(state.program or state.program_pipeline) if own else unnamed
        # Many states come to the same shaders, and must then share their pipelines.
        found = variants[programs] or variants.put(
            programs, ProgramExecutable(programs, own, label, driver.gpu.device, assembled, bool(draw.inputs.pixels))
        )
        variants.put(key, found)
    return found


def _slots(driver: Driver, draw: DrawState, executable: Executable | None) -> ProgramSlots:
    program = _fixed_function_variant(driver, draw, executable)
    if program.slots_without_program or not executable:
        return cast(ProgramSlots, program.slots_without_program)
    key = "complete" if executable.is_complete and program.own is executable.linked else program
    if (found := executable.derived[key]) is None:
        found = program.slots(executable.uniforms, executable.block_bindings, executable.storage_bindings)
        if len({slot.unit for slot in found.samplers}) < len(found.samplers):
            validate.samplers(executable)
        executable.remember(key, found)
    return cast(ProgramSlots, found)


def _from_pipeline(state: State, pipeline: ProgramPipeline) -> Executable | None:
    for program in pipeline.programs.values():
        if program.executable:
            program.executable.dirty_bits = PROGRAM
    return pipelines.runnable(state, pipeline)


def update_program(driver: Driver, draw: DrawState, bits: int) -> int:
    state = driver.state
    if in_use := state.program:
        executable = in_use.executable
    else:
        executable = _from_pipeline(state, state.program_pipeline) if state.program_pipeline else None
    slots: ProgramSlots | None = executable.derived["complete"] if executable and draw.inputs is PROGRAM_DRAW else None
    if slots is None:
        if executable:
            executable.dirty_bits = PROGRAM  # even a compute program, since linking it again may give it other stages
        slots = _slots(driver, draw, None if executable and executable.is_compute else executable)
    else:
        draw.samples_by_fixed_function = False
    previous = draw.slots
    if slots is previous:
        return 0
    draw.slots = slots
    draw.program, draw.user_uniforms = slots.program, slots.uniforms
    draw.sampler_slots, draw.block_slots, draw.storage_slots = slots.samplers, slots.blocks, slots.storage
    if previous and slots.serial == previous.serial:
        return _NEW_PROGRAM
    return _NEW_PROGRAM | (_changes(previous, slots) if previous else 0)


def _changes(previous: ProgramSlots, slots: ProgramSlots) -> int:
    changed = UNIFORM_BUFFERS if slots.blocks else 0
    if slots.samplers != previous.samplers:
        changed |= TEXTURES
    if slots.storage != previous.storage:
        changed |= STORAGE
    if slots.program.traits_serial != previous.program.traits_serial:
        changed |= RASTER if slots.program.output_serial == previous.program.output_serial else RASTER | BLEND
    if slots.program.attributes_serial != previous.program.attributes_serial:
        changed |= VERTEX_ARRAY
    return changed
