"""Program objects: attaching shaders, linking, and querying the result."""

from collections.abc import Callable

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.programs.outputs import Outputs, log_answer, stored_length
from wgl.gl.programs.shaders import binary_argument
from wgl.gl.results import answer, count_of_names
from wgl.glsl import limits
from wgl.host.kinds import Array, Result
from wgl.host.text import read_name, texts_in
from wgl.ops.driver import Driver
from wgl.ops.programs import binaries, linking, subroutines
from wgl.ops.programs.reflection import attributes, longest_name, resources
from wgl.state.context import State
from wgl.state.objects.programs import BINARY_FORMAT, ProgramObject
from wgl.state.profiles import Profile
from wgl.validate import programs as validate
from wgl.validate import transform_feedback
from wgl.validate.rules import check, choice, not_negative, within

_LAYOUT_ENUMS = {
    "quads": GL_QUADS,
    "isolines": GL_ISOLINES,
    "equal_spacing": GL_EQUAL,
    "fractional_even_spacing": GL_FRACTIONAL_EVEN,
    "fractional_odd_spacing": GL_FRACTIONAL_ODD,
    "ccw": GL_CCW,
    "cw": GL_CW,
    "points": GL_POINTS,
    "lines": GL_LINES,
    "lines_adjacency": GL_LINES_ADJACENCY,
    "triangles": GL_TRIANGLES,
    "triangles_adjacency": GL_TRIANGLES_ADJACENCY,
    "line_strip": GL_LINE_STRIP,
    "triangle_strip": GL_TRIANGLE_STRIP,
}
_GEOMETRY_PARAMETERS = (
    GL_GEOMETRY_VERTICES_OUT,
    GL_GEOMETRY_INPUT_TYPE,
    GL_GEOMETRY_OUTPUT_TYPE,
    GL_GEOMETRY_SHADER_INVOCATIONS,
)
_TESSELLATION_PARAMETERS = (
    GL_TESS_CONTROL_OUTPUT_VERTICES,
    GL_TESS_GEN_MODE,
    GL_TESS_GEN_SPACING,
    GL_TESS_GEN_VERTEX_ORDER,
    GL_TESS_GEN_POINT_MODE,
)
_SINCE_ES_3_1 = (GL_PROGRAM_SEPARABLE, GL_COMPUTE_WORK_GROUP_SIZE, *_GEOMETRY_PARAMETERS, *_TESSELLATION_PARAMETERS)


def _has_parameter(profile: Profile, pname: int) -> None:
    if profile.is_es and pname in _SINCE_ES_3_1 and not profile.has_compute:
        raise invalid_enum(f"pname {enum_name(pname)} is not in {profile.title}")


@entry
def glCreateProgram(driver: Driver) -> int:
    """Create a program, and return its name."""
    names = driver.state.programs
    [name] = names.generate(1)
    names.objects[name] = ProgramObject(name)
    return name


@entry
def glDeleteProgram(driver: Driver, program: int) -> None:
    """Delete a program, as soon as no context uses it."""
    if program:
        linking.delete(driver.state, validate.program(driver.state, program))


@entry
def glIsProgram(driver: Driver, program: int) -> bool:
    """Whether this is the name of a program."""
    return isinstance(driver.state.programs.objects.get(program), ProgramObject)


@entry(find=validate.program)
def glAttachShader(driver: Driver, program: ProgramObject, shader: int) -> None:
    """Attach a shader to a program, for the next link."""
    found = validate.shader(driver.state, shader)
    validate.attachable(driver.state, program, found)
    linking.attach(program, found)


@entry(find=validate.program)
def glDetachShader(driver: Driver, program: ProgramObject, shader: int) -> None:
    """Detach a shader from a program. The linked executable is not affected."""
    found = validate.shader(driver.state, shader)
    if found not in program.shaders:
        raise invalid_operation(f"{found} is not attached to {program}")
    linking.detach(driver.state, program, found)


@entry(find=validate.program)
def glGetAttachedShaders(
    driver: Driver, program: ProgramObject, maxCount: int | None = None, count: Array = None, shaders: Array = None
) -> Result:
    """The names of a program's shaders."""
    not_negative(maxCount=maxCount or 0)
    names = [shader.name for shader in program.shaders[:maxCount]]
    outputs = Outputs()
    outputs.number(count, len(names), "count")
    result = outputs.numbers(shaders, names, "u4", "shaders")
    outputs.write()
    return result


@entry(find=validate.program)
def glBindAttribLocation(driver: Driver, program: ProgramObject, index: int, name: Array) -> None:
    """Choose an attribute's location at the next link, unless the shader gives it one."""
    within("index", index, limits.MAX_VERTEX_ATTRIBS - 1, "GL_MAX_VERTEX_ATTRIBS")
    validate.bindable_name(text := read_name(name))
    program.attribute_bindings[text] = index


@entry(find=validate.program)
def glBindFragDataLocationIndexed(
    driver: Driver, program: ProgramObject, colorNumber: int, index: int, name: Array
) -> None:
    """Choose a fragment output's draw buffer at the next link, and which source of blending it is."""
    within("index", index, 1, "the two sources of blending")
    if index:
        within("colorNumber", colorNumber, limits.MAX_DUAL_SOURCE_DRAW_BUFFERS - 1, "GL_MAX_DUAL_SOURCE_DRAW_BUFFERS")
    within("colorNumber", colorNumber, limits.MAX_DRAW_BUFFERS - 1, "GL_MAX_DRAW_BUFFERS")
    validate.bindable_name(text := read_name(name))
    program.output_bindings[text] = colorNumber, index


@entry(find=validate.program)
def glBindFragDataLocation(driver: Driver, program: ProgramObject, color: int, name: Array) -> None:
    """Choose a fragment output's draw buffer at the next link, unless the shader gives it one."""
    within("color", color, limits.MAX_DRAW_BUFFERS - 1, "GL_MAX_DRAW_BUFFERS")
    glBindFragDataLocationIndexed(driver, program, color, 0, name)


@entry(find=validate.program)
def glTransformFeedbackVaryings(
    driver: Driver, program: ProgramObject, count: int, varyings: Array, bufferMode: int
) -> None:
    """Choose the outputs that transform feedback captures after the next link."""
    choice("bufferMode", bufferMode, (GL_INTERLEAVED_ATTRIBS, GL_SEPARATE_ATTRIBS))
    if bufferMode == GL_SEPARATE_ATTRIBS:
        within("count", count, limits.MAX_SEPARATE_ATTRIBS, "GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS")
    texts = texts_in(varyings, count_of_names(count), "varyings")
    names = tuple(read_name(text, "varyings") for text in texts)
    transform_feedback.varyings(driver.state, names, bufferMode)
    program.captures, program.capture_mode = names, bufferMode


@entry(find=validate.program)
def glProgramParameteri(driver: Driver, program: ProgramObject, pname: int, value: int) -> None:
    """Set GL_PROGRAM_SEPARABLE or the binary hint for the next link. Any linked program has a binary regardless."""
    choice("pname", pname, (GL_PROGRAM_BINARY_RETRIEVABLE_HINT, GL_PROGRAM_SEPARABLE))
    if value not in (GL_FALSE, GL_TRUE):
        raise invalid_value(f"value {value} is neither GL_FALSE nor GL_TRUE")
    if pname == GL_PROGRAM_BINARY_RETRIEVABLE_HINT:
        program.next_binary_hint = bool(value)
    else:
        if value:
            check(driver.state, _has_parameter, pname)
        program.is_separable = bool(value)


@entry(find=validate.program)
def glLinkProgram(driver: Driver, program: ProgramObject) -> None:
    """Link the attached shaders. GL_LINK_STATUS and glGetProgramInfoLog report the result."""
    validate.not_recorded(driver.state, program)
    linking.link_attached(driver, program)


@entry(fast_path=True, in_lists="compiled")
def glUseProgram(driver: Driver, program: int) -> None:
    """Use a program for later draws. 0 means no program."""
    state = driver.state
    found = state.programs.objects.get(program)
    if type(found) is not ProgramObject or not found.is_linked:
        found = validate.program(state, program) if program else None
        if found:
            validate.executable(found)
    if state.transform_feedback.recording:
        transform_feedback.not_running(state)
    if state.subroutines:
        subroutines.reset(state, state.subroutines)
    if found is not state.program:
        linking.use(state, found)


@entry(find=validate.program)
def glValidateProgram(driver: Driver, program: ProgramObject) -> None:
    """Check whether a program could draw in the current state. GL_VALIDATE_STATUS and the log report the result."""
    if not (program.is_linked and program.executable):
        program.is_validated = False
        program.log = program.log or "error: the program has not been linked\n"
        return
    conflict = validate.sampler_conflict(program.executable)
    program.is_validated, program.log = conflict is None, f"error: {conflict}\n" if conflict else ""


def log_of(program: ProgramObject) -> bytes:
    return program.log.encode(errors="replace")


def _binary_length(program: ProgramObject) -> int:
    return len(binaries.save(program.executable)) if program.is_linked and program.executable else 0


_PARAMETERS: dict[int, Callable[[ProgramObject], int]] = {
    GL_DELETE_STATUS: lambda program: program.is_deleted,
    GL_COMPLETION_STATUS_KHR: lambda program: True,
    GL_LINK_STATUS: lambda program: program.is_linked,
    GL_VALIDATE_STATUS: lambda program: program.is_validated,
    GL_INFO_LOG_LENGTH: lambda program: stored_length(log_of(program)),
    GL_ATTACHED_SHADERS: lambda program: len(program.shaders),
    GL_ACTIVE_ATTRIBUTES: lambda program: len(attributes(program)),
    GL_ACTIVE_ATTRIBUTE_MAX_LENGTH: lambda program: longest_name(attributes(program)),
    GL_ACTIVE_UNIFORMS: lambda program: len(resources(program, GL_UNIFORM)),
    GL_ACTIVE_UNIFORM_MAX_LENGTH: lambda program: longest_name(resources(program, GL_UNIFORM)),
    GL_ACTIVE_UNIFORM_BLOCKS: lambda program: len(resources(program, GL_UNIFORM_BLOCK)),
    GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH: lambda program: longest_name(resources(program, GL_UNIFORM_BLOCK)),
    GL_TRANSFORM_FEEDBACK_BUFFER_MODE: lambda program: program.capture_mode,
    GL_TRANSFORM_FEEDBACK_VARYINGS: lambda program: len(resources(program, GL_TRANSFORM_FEEDBACK_VARYING)),
    GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH: lambda program: longest_name(
        resources(program, GL_TRANSFORM_FEEDBACK_VARYING)
    ),
    GL_PROGRAM_BINARY_RETRIEVABLE_HINT: lambda program: program.binary_hint,
    GL_PROGRAM_BINARY_LENGTH: _binary_length,
    GL_PROGRAM_SEPARABLE: lambda program: program.is_linked and program.is_separable,
    GL_ACTIVE_ATOMIC_COUNTER_BUFFERS: lambda program: len(resources(program, GL_ATOMIC_COUNTER_BUFFER)),
}


def _work_group_size(program: ProgramObject) -> tuple[int, ...]:
    for shader in validate.executable(program).linked.stages.values():
        if shader.layout.local_size:
            return shader.layout.local_size
    raise invalid_operation(f"pname is GL_COMPUTE_WORK_GROUP_SIZE, and {program} was linked without a compute shader")


def _geometry_parameter(program: ProgramObject, pname: int) -> int:
    shader = validate.executable(program).linked.geometry_shader
    if shader is None:
        raise invalid_operation(f"pname is {enum_name(pname)}, and {program} was linked without a geometry shader")
    return {
        GL_GEOMETRY_VERTICES_OUT: shader.layout.max_vertices or 0,
        GL_GEOMETRY_INPUT_TYPE: _LAYOUT_ENUMS[str(shader.layout.input_primitive)],
        GL_GEOMETRY_OUTPUT_TYPE: _LAYOUT_ENUMS[str(shader.layout.output_primitive)],
        GL_GEOMETRY_SHADER_INVOCATIONS: shader.layout.invocations or 1,
    }[pname]


def _tessellation_parameter(program: ProgramObject, pname: int) -> int:
    stage = "tessellation control" if pname == GL_TESS_CONTROL_OUTPUT_VERTICES else "tessellation evaluation"
    layouts = {str(name): each.layout for name, each in validate.executable(program).linked.stages.items()}
    if (layout := layouts.get(stage)) is None:
        raise invalid_operation(f"pname is {enum_name(pname)}, and {program} was linked without a {stage} shader")
    if pname == GL_TESS_CONTROL_OUTPUT_VERTICES:
        return layout.patch_vertices or 0
    return {
        GL_TESS_GEN_MODE: _LAYOUT_ENUMS[str(layout.domain)],
        GL_TESS_GEN_SPACING: _LAYOUT_ENUMS[str(layout.spacing)],
        GL_TESS_GEN_VERTEX_ORDER: _LAYOUT_ENUMS[str(layout.vertex_order)],
        GL_TESS_GEN_POINT_MODE: layout.point_mode,
    }[pname]


def parameter_of(state: State, program: ProgramObject, pname: int) -> int | tuple[int, ...]:
    if pname == GL_COMPUTE_WORK_GROUP_SIZE:
        check(state, _has_parameter, pname)
        return _work_group_size(program)
    if pname in _GEOMETRY_PARAMETERS:
        check(state, _has_parameter, pname)
        return _geometry_parameter(program, pname)
    if pname in _TESSELLATION_PARAMETERS:
        check(state, _has_parameter, pname)
        return _tessellation_parameter(program, pname)
    choice("pname", pname, _PARAMETERS)
    return _PARAMETERS[pname](program)


@entry(find=validate.program)
def glGetProgramiv(driver: Driver, program: ProgramObject, pname: int, params: Array = None) -> Result:
    """A program's status, or the number or the longest name of its attributes, uniforms and other parts."""
    return answer(parameter_of(driver.state, program, pname), "i4", params)


@entry(find=validate.program)
def glGetProgramInfoLog(
    driver: Driver, program: ProgramObject, bufSize: int | None = None, length: Array = None, infoLog: Array = None
) -> Result:
    """Why a program's last link or validation failed."""
    return log_answer(log_of(program), bufSize, length, infoLog, "infoLog")


@entry(find=validate.program)
def glGetProgramBinary(
    driver: Driver,
    program: ProgramObject,
    bufSize: int,
    length: Array = None,
    binaryFormat: Array = None,
    binary: Array = None,
) -> Result:
    """A linked program as bytes for glProgramBinary. Returns the bytes, their format and their length."""
    not_negative(bufSize=bufSize)
    data = binaries.save(validate.executable(program))
    if len(data) > bufSize:
        raise invalid_operation(f"bufSize {bufSize} is less than GL_PROGRAM_BINARY_LENGTH ({len(data)})")
    outputs = Outputs()
    result = [
        outputs.data(binary, data, "binary"),
        outputs.number(binaryFormat, BINARY_FORMAT, "binaryFormat"),
        outputs.number(length, len(data), "length"),
    ]
    outputs.write()
    return result


@entry(find=validate.program)
def glProgramBinary(driver: Driver, program: ProgramObject, binaryFormat: int, binary: Array, length: int) -> None:
    """Link a program from a binary of glGetProgramBinary. GL_LINK_STATUS reports the result."""
    not_negative(length=length)
    validate.not_recorded(driver.state, program)
    if binaryFormat != BINARY_FORMAT:
        raise invalid_enum(f"binaryFormat {binaryFormat:#x} is not wgl's ({BINARY_FORMAT:#x})")
    binaries.load(driver, program, binary_argument(binary, length))
