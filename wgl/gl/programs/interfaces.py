"""Program interface queries (OpenGL 4.5, section 7.3.1)."""

from collections.abc import Collection

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.programs.outputs import Outputs, text_answer
from wgl.gl.results import answer, count_of_names
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import read_name
from wgl.ops.driver import Driver
from wgl.ops.programs import reflection
from wgl.ops.programs.reflection import Resource, resources
from wgl.state.objects.programs import Executable, ProgramObject
from wgl.state.profiles import Profile
from wgl.validate import programs as validate
from wgl.validate.rules import check, choice, not_negative

_SUBROUTINES = range(GL_VERTEX_SUBROUTINE, GL_COMPUTE_SUBROUTINE + 1)
_SUBROUTINE_UNIFORMS = range(GL_VERTEX_SUBROUTINE_UNIFORM, GL_COMPUTE_SUBROUTINE_UNIFORM + 1)
_WITH_LOCATIONS = (GL_UNIFORM, GL_PROGRAM_INPUT, GL_PROGRAM_OUTPUT, *_SUBROUTINE_UNIFORMS)
_BLOCKS = (GL_UNIFORM_BLOCK, GL_SHADER_STORAGE_BLOCK)
_WITH_NAMES = (*_WITH_LOCATIONS, *_BLOCKS, *_SUBROUTINES, GL_BUFFER_VARIABLE, GL_TRANSFORM_FEEDBACK_VARYING)
_BUFFERS = (GL_ATOMIC_COUNTER_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER)
_INTERFACES = (*_WITH_NAMES, *_BUFFERS)
# The interfaces that each parameter applies to.
_PARAMETERS = {
    GL_ACTIVE_RESOURCES: _INTERFACES,
    GL_MAX_NAME_LENGTH: _WITH_NAMES,
    GL_MAX_NUM_ACTIVE_VARIABLES: (*_BLOCKS, *_BUFFERS),
    GL_MAX_NUM_COMPATIBLE_SUBROUTINES: _SUBROUTINE_UNIFORMS,
}
_MAXIMA = {
    GL_MAX_NUM_ACTIVE_VARIABLES: GL_NUM_ACTIVE_VARIABLES,
    GL_MAX_NUM_COMPATIBLE_SUBROUTINES: GL_NUM_COMPATIBLE_SUBROUTINES,
}
_PROPERTIES = {
    *range(GL_NAME_LENGTH, GL_LOCATION_INDEX + 1),
    GL_IS_PER_PATCH,
    GL_LOCATION_COMPONENT,
    GL_NUM_COMPATIBLE_SUBROUTINES,
    GL_COMPATIBLE_SUBROUTINES,
    GL_TRANSFORM_FEEDBACK_BUFFER_INDEX,
    GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE,
}
_NOT_IN_ES = {
    *_SUBROUTINES,
    *_SUBROUTINE_UNIFORMS,
    GL_COMPATIBLE_SUBROUTINES,
    GL_LOCATION_COMPONENT,
    GL_MAX_NUM_COMPATIBLE_SUBROUTINES,
    GL_NUM_COMPATIBLE_SUBROUTINES,
    GL_TRANSFORM_FEEDBACK_BUFFER,
    GL_TRANSFORM_FEEDBACK_BUFFER_INDEX,
    GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE,
}


def _in_profile(profile: Profile, parameter: str, value: int) -> None:
    if profile.is_es and value in _NOT_IN_ES:
        raise invalid_enum(f"{parameter} {enum_name(value)} is not in {profile.title}")


def _choice(driver: Driver, parameter: str, value: int, accepted: Collection[int]) -> None:
    choice(parameter, value, accepted)
    check(driver.state, _in_profile, parameter, value)


def _resource(program: ProgramObject, interface: int, index: int) -> Resource:
    found = resources(program, interface)
    validate.active_index("index", index, len(found), f"resources of {enum_name(interface)}", program)
    return found[index]


@entry(find=validate.program)
def glGetProgramInterfaceiv(
    driver: Driver, program: ProgramObject, programInterface: int, pname: int, params: Array = None
) -> Result:
    """The number of resources in a program interface, their longest name, or their most active variables."""
    _choice(driver, "programInterface", programInterface, _INTERFACES)
    _choice(driver, "pname", pname, _PARAMETERS)
    if programInterface not in _PARAMETERS[pname]:
        raise invalid_operation(f"pname {enum_name(pname)} does not apply to {enum_name(programInterface)}")
    found = resources(program, programInterface)
    if pname in _MAXIMA:
        return answer(max((each.number(_MAXIMA[pname]) for each in found), default=0), "i4", params)
    return answer(reflection.longest_name(found) if pname == GL_MAX_NAME_LENGTH else len(found), "i4", params)


@entry(find=validate.program)
def glGetProgramResourceIndex(driver: Driver, program: ProgramObject, programInterface: int, name: Array) -> int:
    """The index of a resource in its interface, or GL_INVALID_INDEX."""
    _choice(driver, "programInterface", programInterface, _WITH_NAMES)
    return reflection.index_of(resources(program, programInterface), read_name(name))


@entry(find=validate.program)
def glGetProgramResourceName(
    driver: Driver,
    program: ProgramObject,
    programInterface: int,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    name: Array = None,
) -> Result:
    """The name of a resource."""
    _choice(driver, "programInterface", programInterface, _WITH_NAMES)
    return text_answer(_resource(program, programInterface, index).name.encode(), bufSize, length, name, "name")


@entry(find=validate.program)
def glGetProgramResourceiv(
    driver: Driver,
    program: ProgramObject,
    programInterface: int,
    index: int,
    propCount: int,
    props: Array,
    count: int,
    length: Array = None,
    params: Array = None,
) -> Result:
    """Properties of a resource. Returns how many values there are, and the values."""
    _choice(driver, "programInterface", programInterface, _INTERFACES)
    not_negative(count=count)
    if propCount <= 0:
        raise invalid_value(f"propCount is {propCount}; it must be at least 1")
    properties = _resource(program, programInterface, index).properties
    values: list[int] = []
    for prop in hostmemory.read_values(props, "u4", count_of_names(propCount), "props"):
        _choice(driver, "props", prop, _PROPERTIES)
        if (value := properties.get(prop)) is None:
            raise invalid_operation(
                f"props has {enum_name(prop)}, which does not apply to {enum_name(programInterface)}"
            )
        values += value if isinstance(value, tuple) else [value]
    del values[count:]
    outputs = Outputs()
    result = [outputs.number(length, len(values), "length"), outputs.numbers(params, values, "i4", "params")]
    outputs.write()
    return result


@entry(find=validate.linked)
def glGetProgramResourceLocation(driver: Driver, program: Executable, programInterface: int, name: Array) -> int:
    """The location of a uniform, an input or an output, or -1."""
    _choice(driver, "programInterface", programInterface, _WITH_LOCATIONS)
    return reflection.location_of(program, programInterface, read_name(name))


@entry("glGetProgramResourceLocationIndex", find=validate.linked)
def glGetProgramResourceLocationIndex(driver: Driver, program: Executable, programInterface: int, name: Array) -> int:
    """The blend source index of a fragment output, 0 or 1, or -1 if there is no such active output."""
    choice("programInterface", programInterface, (GL_PROGRAM_OUTPUT,))
    return reflection.output_index_of(program, read_name(name))
