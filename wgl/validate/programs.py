"""Shader and program objects (OpenGL 4.5, chapter 7)."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.state.context import State
from wgl.state.objects.programs import STAGES, Executable, ProgramObject, ShaderObject
from wgl.state.profiles import Profile
from wgl.validate.rules import check, choice


def shader_or_program(state: State, name: int) -> ShaderObject | ProgramObject:
    if found := state.programs.objects.get(name):
        return found
    raise invalid_value(f"{name} is not the name of a shader or a program: it was never made, or is deleted")


def shader(state: State, name: int) -> ShaderObject:
    found = shader_or_program(state, name)
    if isinstance(found, ShaderObject):
        return found
    raise invalid_operation(f"shader {name} is the name of a program, not of a shader")


def program(state: State, name: int) -> ProgramObject:
    found = shader_or_program(state, name)
    if isinstance(found, ProgramObject):
        return found
    raise invalid_operation(f"program {name} is the name of a shader, not of a program")


def executable(program: ProgramObject) -> Executable:
    if program.is_linked and program.executable:
        return program.executable
    reason = f"its last link failed: {program.log.strip()}" if program.log else "call glLinkProgram first"
    raise invalid_operation(f"{program} is not linked; {reason}")


def linked(state: State, name: int) -> Executable:
    return executable(program(state, name))


def stages_in(profile: Profile) -> tuple[int, ...]:
    """Return the shader types that a profile's queries accept."""
    return tuple(STAGES) if profile.has_tessellation else (GL_VERTEX_SHADER, GL_FRAGMENT_SHADER)


def _has_stage(profile: Profile, parameter: str, type: int) -> None:
    if not profile.has_stage(type):
        raise invalid_enum(f"{parameter} {enum_name(type)} is not in {profile.title}")


def stage(state: State, parameter: str, type: int) -> None:
    choice(parameter, type, STAGES)
    check(state, _has_stage, parameter, type)


def _one_shader_per_stage(profile: Profile, program: ProgramObject, shader: ShaderObject) -> None:
    other = next((each for each in program.shaders if each.type == shader.type), None)
    if other and profile.is_es:
        raise invalid_operation(f"{program} has {other} as its {enum_name(other.type)}; {profile.title} allows one")


def attachable(state: State, program: ProgramObject, shader: ShaderObject) -> None:
    if shader in program.shaders:
        raise invalid_operation(f"{shader} is already attached to {program}")
    check(state, _one_shader_per_stage, program, shader)


def not_recorded(state: State, program: ProgramObject) -> None:
    for feedback in (state.default_transform_feedback, *state.transform_feedbacks.objects.values()):
        if feedback.recording and feedback.recording.program is program:
            raise invalid_operation(f"{feedback} is capturing from {program}; call glEndTransformFeedback first")


def active_index(parameter: str, index: int, count: int, kind: str, program: ProgramObject) -> None:
    if index >= count:
        reason = f"has {count} active {kind}" if program.is_linked else "is not linked"
        raise invalid_value(f"{parameter} {index} is out of range: {program} {reason}")


def bindable_name(name: str) -> None:
    if name.startswith("gl_"):
        raise invalid_operation(f"name `{name}` starts with gl_, and built-in variables have no locations")


def sampler_conflict(executable: Executable) -> str | None:
    """Return an error message if samplers of different types share a unit (OpenGL 4.5, section 7.10), or else None."""
    users: dict[int, tuple[str, str]] = {}
    for uniform in executable.linked.uniforms:
        if uniform.type.is_sampler:
            for unit in executable.rows[uniform.row : uniform.row + (uniform.length or 1), 0].tolist():
                name, type = users.setdefault(unit, (uniform.name, uniform.type.name))
                if type != uniform.type.name:
                    return f"{type} `{name}` and {uniform.type.name} `{uniform.name}` both use texture unit {unit}"
    return None
