"""Queries of a program's active variables and blocks, through the calls that predate program interface queries."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.programs.outputs import Outputs, text_answer
from wgl.gl.results import answer, as_size, count_of_names
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import read_name, texts_in
from wgl.ops.driver import Driver
from wgl.ops.programs import reflection
from wgl.ops.programs.reflection import Resource, resources
from wgl.state.objects.programs import Executable, ProgramObject
from wgl.validate import programs as validate
from wgl.validate.rules import choice

_UNIFORM_PROPERTIES = {
    GL_UNIFORM_TYPE: GL_TYPE,
    GL_UNIFORM_SIZE: GL_ARRAY_SIZE,
    GL_UNIFORM_NAME_LENGTH: GL_NAME_LENGTH,
    GL_UNIFORM_BLOCK_INDEX: GL_BLOCK_INDEX,
    GL_UNIFORM_OFFSET: GL_OFFSET,
    GL_UNIFORM_ARRAY_STRIDE: GL_ARRAY_STRIDE,
    GL_UNIFORM_MATRIX_STRIDE: GL_MATRIX_STRIDE,
    GL_UNIFORM_IS_ROW_MAJOR: GL_IS_ROW_MAJOR,
    GL_UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX: GL_ATOMIC_COUNTER_BUFFER_INDEX,
}
_BLOCK_PROPERTIES = {
    GL_UNIFORM_BLOCK_BINDING: GL_BUFFER_BINDING,
    GL_UNIFORM_BLOCK_DATA_SIZE: GL_BUFFER_DATA_SIZE,
    GL_UNIFORM_BLOCK_NAME_LENGTH: GL_NAME_LENGTH,
    GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS: GL_NUM_ACTIVE_VARIABLES,
    GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES: GL_ACTIVE_VARIABLES,
    GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER: GL_REFERENCED_BY_VERTEX_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER: GL_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER: GL_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER: GL_REFERENCED_BY_GEOMETRY_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER: GL_REFERENCED_BY_FRAGMENT_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER: GL_REFERENCED_BY_COMPUTE_SHADER,
}
_COUNTER_BUFFER_PROPERTIES = {
    GL_ATOMIC_COUNTER_BUFFER_BINDING: GL_BUFFER_BINDING,
    GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE: GL_BUFFER_DATA_SIZE,
    GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS: GL_NUM_ACTIVE_VARIABLES,
    GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES: GL_ACTIVE_VARIABLES,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER: GL_REFERENCED_BY_VERTEX_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER: GL_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER: GL_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER: GL_REFERENCED_BY_GEOMETRY_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER: GL_REFERENCED_BY_FRAGMENT_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER: GL_REFERENCED_BY_COMPUTE_SHADER,
}


@entry(find=validate.linked, fast_path=True)
def glGetUniformLocation(driver: Driver, program: Executable, name: Array) -> int:
    """The location of a uniform of the default block, or -1 if there is no such active one."""
    return program.locations.get(name if type(name) is str and "\0" not in name else read_name(name), -1)


@entry(find=validate.linked, fast_path=True)
def glGetAttribLocation(driver: Driver, program: Executable, name: Array) -> int:
    """The location of an attribute, or -1 if there is no such active one."""
    location = reflection.location_of(program, GL_PROGRAM_INPUT, read_name(name))
    return location if "vertex" in program.linked.stages else -1


@entry(find=validate.linked)
def glGetFragDataLocation(driver: Driver, program: Executable, name: Array) -> int:
    """The draw buffer of a fragment output, or -1 if there is no such active one."""
    location = reflection.location_of(program, GL_PROGRAM_OUTPUT, read_name(name))
    return location if "fragment" in program.linked.stages else -1


@entry(find=validate.linked)
def glGetFragDataIndex(driver: Driver, program: Executable, name: Array) -> int:
    """The blend source index of a fragment output, 0 or 1, or -1 if there is no such active output."""
    return reflection.output_index_of(program, read_name(name))


def _uniform(program: ProgramObject, parameter: str, index: int) -> Resource:
    uniforms = resources(program, GL_UNIFORM)
    validate.active_index(parameter, index, len(uniforms), "uniforms", program)
    return uniforms[index]


def _block(program: ProgramObject, index: int) -> Resource:
    blocks = resources(program, GL_UNIFORM_BLOCK)
    validate.active_index("uniformBlockIndex", index, len(blocks), "uniform blocks", program)
    return blocks[index]


def _describe(
    variable: Resource, capacity: int | None, length: Array, size: Array, type: Array, name: Array
) -> list[Result]:
    """Write a variable's description to the output pointers, and return its name's length, name, size and type."""
    text, outputs = variable.name.encode(), Outputs()
    result = [
        *outputs.text(name, len(text) + 1 if capacity is None else capacity, length, text, "name"),
        outputs.number(size, variable.number(GL_ARRAY_SIZE), "size"),
        outputs.number(type, variable.number(GL_TYPE), "type"),
    ]
    outputs.write()
    return result


def _name_size_type(variable: Resource, described: list[Result], capacity: int | None) -> tuple[bytes, Result, Result]:
    _, _, size, type = described
    return variable.name.encode()[: None if capacity is None else max(capacity - 1, 0)], size, type


@entry(find=validate.program)
def glGetActiveAttrib(
    driver: Driver,
    program: ProgramObject,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    size: Array = None,
    type: Array = None,
    name: Array = None,
) -> Result:
    """The name, the array size and the type of an active attribute."""
    attributes = reflection.attributes(program)
    validate.active_index("index", index, len(attributes), "attributes", program)
    return _name_size_type(attributes[index], _describe(attributes[index], bufSize, length, size, type, name), bufSize)


@entry(find=validate.program)
def glGetActiveUniform(
    driver: Driver,
    program: ProgramObject,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    size: Array = None,
    type: Array = None,
    name: Array = None,
) -> Result:
    """The name, the array size and the type of an active uniform."""
    uniform = _uniform(program, "index", index)
    return _name_size_type(uniform, _describe(uniform, bufSize, length, size, type, name), bufSize)


@entry(find=validate.program)
def glGetTransformFeedbackVarying(
    driver: Driver,
    program: ProgramObject,
    index: int,
    bufSize: int | None = None,
    length: Array = None,
    size: Array = None,
    type: Array = None,
    name: Array = None,
) -> Result:
    """The length of the name, the name, the array size and the type of a varying that transform feedback captures."""
    varyings = resources(program, GL_TRANSFORM_FEEDBACK_VARYING)
    validate.active_index("index", index, len(varyings), "transform feedback varyings", program)
    return _describe(varyings[index], bufSize, length, size, type, name)


@entry(find=validate.program)
def glGetActiveUniformName(
    driver: Driver,
    program: ProgramObject,
    uniformIndex: int,
    bufSize: int | None = None,
    length: Array = None,
    uniformName: Array = None,
) -> Result:
    """The name of an active uniform."""
    name = _uniform(program, "uniformIndex", uniformIndex).name
    return text_answer(name.encode(), bufSize, length, uniformName, "uniformName")


@entry(find=validate.program, loose=("uniformCount",))
def glGetUniformIndices(
    driver: Driver,
    program: ProgramObject,
    uniformCount: Array,
    uniformNames: Array = None,
    uniformIndices: Array = None,
) -> Result:
    """The index of each named uniform, or GL_INVALID_INDEX. Also as glGetUniformIndices(program, names)."""
    if uniformNames is None and not isinstance(uniformCount, int):
        texts = texts_in(uniformCount, None, "uniformNames")
    else:
        texts = texts_in(uniformNames, count_of_names(as_size(uniformCount, "uniformCount")), "uniformNames")
    uniforms = resources(program, GL_UNIFORM)
    indices = [reflection.index_of(uniforms, read_name(text, "uniformNames")) for text in texts]
    return answer(indices, "u4", uniformIndices)


@entry(find=validate.program)
def glGetActiveUniformsiv(
    driver: Driver, program: ProgramObject, uniformCount: int, uniformIndices: Array, pname: int, params: Array = None
) -> Result:
    """One property of each of several active uniforms, such as its offset in its block."""
    count = count_of_names(as_size(uniformCount, "uniformCount"))
    indices = hostmemory.read_values(uniformIndices, "u4", count, "uniformIndices")
    uniforms = [_uniform(program, "uniformIndices", index) for index in indices]
    choice("pname", pname, _UNIFORM_PROPERTIES)
    return answer([uniform.number(_UNIFORM_PROPERTIES[pname]) for uniform in uniforms], "i4", params)


@entry(find=validate.program)
def glGetUniformBlockIndex(driver: Driver, program: ProgramObject, uniformBlockName: Array) -> int:
    """The index of a uniform block, or GL_INVALID_INDEX."""
    return reflection.index_of(resources(program, GL_UNIFORM_BLOCK), read_name(uniformBlockName, "uniformBlockName"))


@entry(find=validate.program)
def glGetActiveUniformBlockiv(
    driver: Driver, program: ProgramObject, uniformBlockIndex: int, pname: int, params: Array = None
) -> Result:
    """A property of a uniform block, such as its size or the indices of its uniforms."""
    block = _block(program, uniformBlockIndex)
    choice("pname", pname, _BLOCK_PROPERTIES)
    return answer(block.properties[_BLOCK_PROPERTIES[pname]], "i4", params)


@entry(find=validate.program)
def glGetActiveUniformBlockName(
    driver: Driver,
    program: ProgramObject,
    uniformBlockIndex: int,
    bufSize: int | None = None,
    length: Array = None,
    uniformBlockName: Array = None,
) -> Result:
    """The name of a uniform block."""
    name = _block(program, uniformBlockIndex).name
    return text_answer(name.encode(), bufSize, length, uniformBlockName, "uniformBlockName")


@entry(find=validate.program)
def glGetActiveAtomicCounterBufferiv(
    driver: Driver, program: ProgramObject, bufferIndex: int, pname: int, params: Array = None
) -> Result:
    """A property of an atomic counter buffer, such as its binding point or the uniform indices of its counters."""
    buffers = resources(program, GL_ATOMIC_COUNTER_BUFFER)
    validate.active_index("bufferIndex", bufferIndex, len(buffers), "atomic counter buffers", program)
    choice("pname", pname, _COUNTER_BUFFER_PROPERTIES)
    return answer(buffers[bufferIndex].properties[_COUNTER_BUFFER_PROPERTIES[pname]], "i4", params)
