"""Shader objects."""

import sys

from wgl import glsl
from wgl.enums import *
from wgl.errors import invalid_enum, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.programs.outputs import Outputs, log_answer, stored_length
from wgl.gl.results import answer, as_size, count_of_names
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.text import is_null, read_name, read_text, texts_in
from wgl.ops.driver import Driver
from wgl.ops.programs import linking
from wgl.state.context import State
from wgl.state.objects.programs import ShaderObject, Specialization
from wgl.validate import programs as validate
from wgl.validate.rules import choice, not_negative

# Every precision has 32 bits. For each: log2 of the least and of the greatest value, and the bits of precision.
_PRECISIONS = {
    **dict.fromkeys((GL_LOW_FLOAT, GL_MEDIUM_FLOAT, GL_HIGH_FLOAT), ([127, 127], 23)),
    **dict.fromkeys((GL_LOW_INT, GL_MEDIUM_INT, GL_HIGH_INT), ([31, 30], 0)),
}
_SPIRV_MAGIC = 0x07230203.to_bytes(4, sys.byteorder)


@entry
def glCreateShader(driver: Driver, type: int) -> int:
    """Create a vertex, geometry, fragment or compute shader, and return its name."""
    validate.stage(driver.state, "type", type)
    names = driver.state.programs
    [name] = names.generate(1)
    names.objects[name] = ShaderObject(name, type)
    return name


@entry
def glDeleteShader(driver: Driver, shader: int) -> None:
    """Delete a shader, as soon as no program has it attached."""
    if shader:
        linking.delete(driver.state, validate.shader(driver.state, shader))


@entry
def glIsShader(driver: Driver, shader: int) -> bool:
    """Whether this is the name of a shader."""
    return isinstance(driver.state.programs.objects.get(shader), ShaderObject)


@entry(find=validate.shader, loose=("count",))
def glShaderSource(
    driver: Driver, shader: ShaderObject, count: Array, string: Array = None, length: Array = None
) -> None:
    """Replace a shader's source. Also as glShaderSource(shader, text), with one text or a list of them."""
    if string is None and not isinstance(count, int):
        texts = texts_in(count, None, "string")
    else:
        texts = texts_in(string, count_of_names(as_size(count, "count")), "string")
    lengths = [-1] * len(texts) if is_null(length) else hostmemory.read_values(length, "i4", len(texts), "length")
    shader.source = b"".join(read_text(text, "string", each) for text, each in zip(texts, lengths, strict=True))
    if shader.spirv is not None:
        shader.spirv = shader.compiled = None


@entry(find=validate.shader)
def glCompileShader(driver: Driver, shader: ShaderObject) -> None:
    """Compile a shader. GL_COMPILE_STATUS and glGetShaderInfoLog report the result."""
    if shader.spirv is not None:
        raise invalid_operation(f"{shader} holds SPIR-V, which glSpecializeShader compiles")
    shader.compiled = linking.compile_in(driver.state, shader.type, shader.source or b"")
    if shader.compiled.shader is None:
        linking.report(driver, shader, shader.compiled.log)


def binary_argument(binary: Array, length: int) -> bytes:
    """Return the bytes of a shader's or a program's binary."""
    if (address := hostmemory.address_of(binary)) is not None:
        data = hostmemory.bytes_at(address, length, "binary")
    else:
        data = hostmemory.flat_bytes(hostmemory.as_array(binary, "binary"))
    if len(data) < length:
        raise invalid_operation(f"binary has {len(data)} bytes, and length is {length}")
    return data[:length].tobytes()


def log_of(shader: ShaderObject) -> bytes:
    return shader.compiled.log.encode(errors="replace") if shader.compiled else b""


def parameter_of(state: State, shader: ShaderObject, pname: int) -> int:
    values = {
        GL_SHADER_TYPE: shader.type,
        GL_DELETE_STATUS: shader.is_deleted,
        GL_COMPILE_STATUS: bool(shader.compiled and shader.compiled.shader),
        GL_COMPLETION_STATUS_KHR: True,
        GL_INFO_LOG_LENGTH: stored_length(log_of(shader)),
        GL_SHADER_SOURCE_LENGTH: 0 if shader.source is None else len(shader.source) + 1,
    }
    if state.profile.has_spirv:
        values[GL_SPIR_V_BINARY] = shader.spirv is not None
    choice("pname", pname, values)
    return values[pname]


@entry(find=validate.shader)
def glGetShaderiv(driver: Driver, shader: ShaderObject, pname: int, params: Array = None) -> Result:
    """A shader's type, status, or the length of its log or source."""
    return answer(parameter_of(driver.state, shader, pname), "i4", params)


@entry(find=validate.shader)
def glGetShaderInfoLog(
    driver: Driver, shader: ShaderObject, bufSize: int | None = None, length: Array = None, infoLog: Array = None
) -> Result:
    """The errors and warnings of a shader's last compilation."""
    return log_answer(log_of(shader), bufSize, length, infoLog, "infoLog")


@entry(find=validate.shader)
def glGetShaderSource(
    driver: Driver, shader: ShaderObject, bufSize: int | None = None, length: Array = None, source: Array = None
) -> Result:
    """A shader's source, with its strings joined."""
    return log_answer(shader.source or b"", bufSize, length, source, "source")


@entry
def glGetShaderPrecisionFormat(
    driver: Driver, shadertype: int, precisiontype: int, range: Array = None, precision: Array = None
) -> Result:
    """The precision and the range of lowp, mediump or highp numbers, which all have 32 bits."""
    choice("shadertype", shadertype, (GL_VERTEX_SHADER, GL_FRAGMENT_SHADER))
    choice("precisiontype", precisiontype, _PRECISIONS)
    limits, bits = _PRECISIONS[precisiontype]
    outputs = Outputs()
    result = [outputs.number(precision, bits, "precision"), outputs.numbers(range, limits, "i4", "range")]
    outputs.write()
    return result


@entry
def glReleaseShaderCompiler(driver: Driver) -> None:
    """Free the caches of compiled shaders and linked programs."""
    linking.forget_sources()


@entry
def glShaderBinary(driver: Driver, count: int, shaders: Array, binaryFormat: int, binary: Array, length: int) -> None:
    """Give shaders a SPIR-V module in place of their source. glSpecializeShader then compiles it."""
    not_negative(count=count, length=length)
    names = hostmemory.read_values(shaders, "u4", count_of_names(count), "shaders")
    found, profile = [validate.shader(driver.state, name) for name in names], driver.state.profile
    if not profile.has_spirv:
        raise invalid_enum(f"binaryFormat {binaryFormat:#x} is not accepted; {profile.title} takes only GLSL source")
    choice("binaryFormat", binaryFormat, (GL_SHADER_BINARY_FORMAT_SPIR_V,))
    module = binary_argument(binary, length)
    if len(module) % 4 or module[:4] != _SPIRV_MAGIC:
        raise invalid_value(
            f"binary is not SPIR-V: it has {length} bytes and starts with {module[:4]!r}, "
            f"and a module has whole words and starts with {_SPIRV_MAGIC!r}"
        )
    for shader in found:
        shader.spirv, shader.source, shader.compiled = module, None, None


@entry(find=validate.shader)
def glSpecializeShader(
    driver: Driver,
    shader: ShaderObject,
    pEntryPoint: Array,
    numSpecializationConstants: int,
    pConstantIndex: Array,
    pConstantValue: Array,
) -> None:
    """Compile an entry point of a shader's SPIR-V module, with values for some of its specialisation constants."""
    if shader.spirv is None:
        raise invalid_operation(f"{shader} has no SPIR-V module; give it one with glShaderBinary")
    if shader.compiled and shader.compiled.shader:
        raise invalid_operation(f"{shader} is already specialized; give it its module again with glShaderBinary")
    name, count = read_name(pEntryPoint, "pEntryPoint"), count_of_names(numSpecializationConstants)
    ids = hostmemory.read_values(pConstantIndex, "u4", count, "pConstantIndex") if count else []
    words = hostmemory.read_values(pConstantValue, "u4", count, "pConstantValue") if count else []
    specialization = Specialization(name, tuple(zip(ids, words, strict=True)))
    try:
        shader.compiled = linking.specialize(driver.state, shader.type, shader.spirv, specialization)
    except glsl.SpecializationError as error:
        raise invalid_value(f"in {shader}, {error}") from None
    if shader.compiled.shader is None:
        linking.report(driver, shader, shader.compiled.log)


@entry
def glMaxShaderCompilerThreadsKHR(driver: Driver, count: int) -> None:
    """Limit the threads that compile in the background. wgl uses none, so GL_COMPLETION_STATUS_KHR is always true."""
    driver.state.set(GL_MAX_SHADER_COMPILER_THREADS_KHR, count if count < 1 << 31 else count - (1 << 32))
