"""Assembly program objects and their queries (ARB_vertex_program and ARB_fragment_program)."""

from collections.abc import Callable

import numpy as np

from wgl import enums
from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import entry
from wgl.gl.names import delete, generate
from wgl.gl.results import answer, as_size
from wgl.glsl import limits as glsl_limits
from wgl.glsl.assembly import program as assembly
from wgl.glsl.assembly.program import AssemblyError, AssemblyProgram
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import read_text
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import NEW_UNIFORM_PARTS, PROGRAM
from wgl.state.legacy.assembly import AssemblyObject, AssemblyTarget
from wgl.validate.assembly import assembly_target
from wgl.validate.rules import choice

_NEW_PROGRAM = PROGRAM | NEW_UNIFORM_PARTS  # two programs may have the same layout of uniforms
_Resource = tuple[Callable[[AssemblyProgram], int], int]  # how many a program uses, and the limit


def _counter(kind: str) -> Callable[[AssemblyProgram], int]:
    return lambda program: len(program.registers_of(kind))


def _lookups(program: AssemblyProgram) -> int:
    return sum(instruction.is_texture for instruction in program.instructions)


_OF_BOTH: dict[str, _Resource] = {
    "INSTRUCTIONS": (lambda program: len(program.instructions), assembly.MAX_INSTRUCTIONS),
    "TEMPORARIES": (_counter("temporary"), assembly.MAX_TEMPORARIES),
    "PARAMETERS": (lambda program: program.parameter_count, assembly.MAX_PARAMETERS),
}
_RESOURCES: dict[str, dict[str, _Resource]] = {
    "vertex": _OF_BOTH
    | {
        "ATTRIBS": (_counter("attribute"), glsl_limits.MAX_VERTEX_ATTRIBS),
        "ADDRESS_REGISTERS": (_counter("address"), assembly.MAX_ADDRESS_REGISTERS),
    },
    "fragment": _OF_BOTH
    | {
        "ATTRIBS": (_counter("attribute"), glsl_limits.MAX_TEXTURE_COORDS + 4),  # and two colours, fog and the position
        "ADDRESS_REGISTERS": (_counter("address"), 0),
        "ALU_INSTRUCTIONS": (lambda program: len(program.instructions) - _lookups(program), assembly.MAX_INSTRUCTIONS),
        "TEX_INSTRUCTIONS": (_lookups, assembly.MAX_INSTRUCTIONS),
        "TEX_INDIRECTIONS": (lambda program: program.texture_indirections, assembly.MAX_INSTRUCTIONS),
    },
}


@entry
def glGenProgramsARB(driver: Driver, n: int, programs: Array = None) -> Result:
    """Reserve names for assembly programs, and return them."""
    return generate(driver.state.share_group.assembly_programs, n, programs)


def _unbind(state: State, deleted: AssemblyObject) -> None:
    for target in state.assembly_targets.values():
        if target.bound is deleted:
            target.bound = target.default
            state.dirty |= _NEW_PROGRAM


@entry(loose=["n"])
def glDeleteProgramsARB(driver: Driver, n: Array, programs: Array = None) -> None:
    """Delete assembly programs. The count may be left out."""
    delete(driver.state, driver.state.share_group.assembly_programs, n, programs, _unbind)


@entry
def glIsProgramARB(driver: Driver, program: int) -> bool:
    """Whether a name is that of an assembly program."""
    return program in driver.state.share_group.assembly_programs.objects


@entry(find=assembly_target, fast_path=True, in_lists="compiled")
def glBindProgramARB(driver: Driver, target: AssemblyTarget, program: int) -> None:
    """Bind an assembly program, which is created if the name is new."""
    objects = driver.state.share_group.assembly_programs.objects
    found = objects.get(program) if program else target.default
    if found is None:
        found = objects[program] = AssemblyObject(program, target.stage)
    if found.stage != target.stage:
        raise invalid_operation(f"{found} cannot be bound as a {target.stage} program")
    target.bound = found
    driver.state.dirty |= _NEW_PROGRAM


@entry(find=assembly_target, in_lists="text")
def glProgramStringARB(driver: Driver, target: AssemblyTarget, format: int, length: int, string: Array) -> None:
    """Load the text of the bound assembly program. After an error the program keeps its old text."""
    from wgl.glsl.assembly.parser import parse

    state = driver.state
    choice("format", format, (GL_PROGRAM_FORMAT_ASCII_ARB,))
    try:
        target.bound.program = parse(read_text(string, "string", as_size(length, "len")), target.stage)
    except AssemblyError as error:
        state.assembly_error = error.position, str(error)
        raise invalid_operation(f"string cannot be loaded into {target.bound}: {error}") from None
    state.assembly_error = -1, ""
    state.dirty |= _NEW_PROGRAM
    state.touch(target.bound)


@entry(find=assembly_target)
def glGetProgramStringARB(driver: Driver, target: AssemblyTarget, pname: int, string: Array = None) -> Result:
    """The text of the bound assembly program, without a terminator: written to `string`, or returned as bytes."""
    choice("pname", pname, (GL_PROGRAM_STRING_ARB,))
    text = target.bound.program.text if target.bound.program else b""
    if string is None:
        return text
    hostmemory.output_values(string, "u1", len(text), "string")[:] = np.frombuffer(text, np.uint8)
    return string


@entry(find=assembly_target)
def glGetProgramivARB(driver: Driver, target: AssemblyTarget, pname: int, params: Array = None) -> Result:
    """A property of the bound assembly program, or a limit. The native counts and limits are the same as the others."""
    program = target.bound.program or AssemblyProgram(target.stage)
    values = {
        GL_PROGRAM_LENGTH_ARB: len(program.text),
        GL_PROGRAM_FORMAT_ARB: GL_PROGRAM_FORMAT_ASCII_ARB,
        GL_PROGRAM_BINDING_ARB: target.bound.name,
        GL_PROGRAM_UNDER_NATIVE_LIMITS_ARB: GL_TRUE,
        GL_MAX_PROGRAM_ENV_PARAMETERS_ARB: assembly.MAX_ENV_PARAMETERS,
        GL_MAX_PROGRAM_LOCAL_PARAMETERS_ARB: assembly.MAX_LOCAL_PARAMETERS,
    }
    for name, (count, limit) in _RESOURCES[target.stage].items():
        for native in ("", "NATIVE_"):
            values[getattr(enums, f"GL_PROGRAM_{native}{name}_ARB")] = count(program)
            values[getattr(enums, f"GL_MAX_PROGRAM_{native}{name}_ARB")] = limit
    choice("pname", pname, values)
    return answer(values[pname], "i4", params)
