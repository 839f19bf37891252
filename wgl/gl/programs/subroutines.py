"""Subroutines and subroutine uniforms (OpenGL 4.6, section 7.10)."""

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.programs.outputs import text_answer
from wgl.gl.results import answer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import read_name
from wgl.ops.driver import Driver
from wgl.ops.programs import reflection, subroutines
from wgl.ops.programs.reflection import SUBROUTINE_UNIFORMS, SUBROUTINES, Resource, resources
from wgl.state.context import State
from wgl.state.objects.programs import STAGES, Executable, ProgramObject
from wgl.validate import programs as validate
from wgl.validate.rules import choice

_UNIFORM_PROPERTIES = {
    GL_NUM_COMPATIBLE_SUBROUTINES: GL_NUM_COMPATIBLE_SUBROUTINES,
    GL_COMPATIBLE_SUBROUTINES: GL_COMPATIBLE_SUBROUTINES,
    GL_UNIFORM_SIZE: GL_ARRAY_SIZE,
    GL_UNIFORM_NAME_LENGTH: GL_NAME_LENGTH,
}


def _stage(state: State, shadertype: int) -> str:
    validate.stage(state, "shadertype", shadertype)
    return STAGES[shadertype]


def _in_use(state: State, stage: str) -> Executable:
    program = state.program_for(stage)
    if program is None or program.executable is None:
        raise invalid_operation(f"no program with a {stage} shader is in use")
    return program.executable


def _uniform(state: State, program: ProgramObject, shadertype: int, index: int) -> Resource:
    stage = _stage(state, shadertype)
    found = resources(program, SUBROUTINE_UNIFORMS[stage])
    validate.active_index("index", index, len(found), f"{stage} subroutine uniforms", program)
    return found[index]


@entry(find=validate.program)
def glGetProgramStageiv(
    driver: Driver, program: ProgramObject, shadertype: int, pname: int, values: Array = None
) -> Result:
    """The number or the longest name of a stage's subroutines or subroutine uniforms, or the number of locations."""
    stage = _stage(driver.state, shadertype)
    functions, uniforms = resources(program, SUBROUTINES[stage]), resources(program, SUBROUTINE_UNIFORMS[stage])
    ends = (each.number(GL_LOCATION) + each.number(GL_ARRAY_SIZE) for each in uniforms)
    parameters = {
        GL_ACTIVE_SUBROUTINES: len(functions),
        GL_ACTIVE_SUBROUTINE_MAX_LENGTH: reflection.longest_name(functions),
        GL_ACTIVE_SUBROUTINE_UNIFORMS: len(uniforms),
        GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH: reflection.longest_name(uniforms),
        GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS: max(ends, default=0),
    }
    choice("pname", pname, parameters)
    return answer(parameters[pname], "i4", values)


@entry(find=validate.program)
def glGetSubroutineIndex(driver: Driver, program: ProgramObject, shadertype: int, name: Array) -> int:
    """The index of a stage's subroutine, or GL_INVALID_INDEX."""
    return reflection.index_of(resources(program, SUBROUTINES[_stage(driver.state, shadertype)]), read_name(name))


@entry(find=validate.linked)
def glGetSubroutineUniformLocation(driver: Driver, program: Executable, shadertype: int, name: Array) -> int:
    """The location of a stage's subroutine uniform, or -1."""
    return reflection.location_of(program, SUBROUTINE_UNIFORMS[_stage(driver.state, shadertype)], read_name(name))


@entry(find=validate.program)
def glGetActiveSubroutineName(
    driver: Driver,
    program: ProgramObject,
    shadertype: int,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    name: Array = None,
) -> Result:
    """The name of a stage's subroutine."""
    stage = _stage(driver.state, shadertype)
    found = resources(program, SUBROUTINES[stage])
    validate.active_index("index", index, len(found), f"{stage} subroutines", program)
    return text_answer(found[index].name.encode(), bufSize, length, name, "name")


@entry(find=validate.program)
def glGetActiveSubroutineUniformName(
    driver: Driver,
    program: ProgramObject,
    shadertype: int,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    name: Array = None,
) -> Result:
    """The name of a stage's subroutine uniform."""
    return text_answer(_uniform(driver.state, program, shadertype, index).name.encode(), bufSize, length, name, "name")


@entry(find=validate.program)
def glGetActiveSubroutineUniformiv(
    driver: Driver, program: ProgramObject, shadertype: int, index: int, pname: int, values: Array = None
) -> Result:
    """A subroutine uniform's compatible subroutines, its number of elements, or the length of its name."""
    uniform = _uniform(driver.state, program, shadertype, index)
    choice("pname", pname, _UNIFORM_PROPERTIES)
    return answer(uniform.properties[_UNIFORM_PROPERTIES[pname]], "i4", values)


@entry(in_lists="compiled", length=lambda call: int(call["count"]))
def glUniformSubroutinesuiv(driver: Driver, shadertype: int, count: int, indices: Array) -> None:
    """Select a subroutine for every location of a stage, until its program is put in use again."""
    stage = _stage(driver.state, shadertype)
    executable = _in_use(driver.state, stage)
    table = executable.linked.subroutines_of(stage)
    if count != table.location_count:
        raise invalid_value(f"count is {count}, and GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS is {table.location_count}")
    chosen = hostmemory.read_values(indices, "u4", count, "indices") if count else []
    elements = list(subroutines.by_location(table))
    for location, _, _ in elements:
        if chosen[location] >= len(table.names):
            raise invalid_value(
                f"indices[{location}] is {chosen[location]}, and GL_ACTIVE_SUBROUTINES is {len(table.names)}"
            )
    for location, _, uniform in elements:
        if chosen[location] not in uniform.compatible:
            raise invalid_operation(
                f"indices[{location}] is {chosen[location]}, and `{uniform.name}` takes {list(uniform.compatible)}"
            )
    subroutines.select(driver.state, stage, executable, chosen)


@entry
def glGetUniformSubroutineuiv(driver: Driver, shadertype: int, location: int, params: Array = None) -> Result:
    """The index of the subroutine that a location of a stage selects."""
    stage = _stage(driver.state, shadertype)
    executable = _in_use(driver.state, stage)
    if not 0 <= location < (count := executable.linked.subroutines_of(stage).location_count):
        raise invalid_value(f"location is {location}, and GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS is {count}")
    return answer(subroutines.selected(driver.state, stage, executable, location), "u4", params)
