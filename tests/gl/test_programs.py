"""Shader and program objects, uniforms and reflection, beside Mesa."""

import ctypes
import json
import zlib

import numpy as np
import pytest
from support import ROOT, checked, pixels, program, program_parameter, shader, strings

import wgl
from wgl.errors import enum_name
from wgl.gl import *

VERTEX = """#version 330
struct Light { vec3 direction; float weights[2]; };
layout(location = 3) in mat3 turn;
in vec4 position;
in ivec2 pair[2];
uniform mat4 view;
uniform mat3x2 skew[2];
uniform Light lights[2];
uniform bvec2 flags;
uniform uint seed = 7u;
uniform float trimmed[10];
uniform vec3 unused;
layout(std140) uniform Scene { float a; vec2 b; vec3 c; float d; layout(row_major) mat2x3 e[2]; Light f[2]; bool g; };
out vec4 color;
out float spare[3];
void main() {
    int i = pair[gl_VertexID].x;
    gl_Position = view * position + vec4(turn * lights[i].direction, lights[i].weights[i] + trimmed[3]);
    color = vec4(skew[i] * c, vec2(flags) * float(seed));
    spare = float[](a, a, a);
}
"""
FRAGMENT = """#version 330
layout(std140) uniform Tint { vec4 value; } tints[2];
uniform sampler2D images[2];
uniform usampler3D volume;
uniform ivec3 steps = ivec3(1, -2, 3);
in vec4 color;
out vec4 first;
out vec4 second[2];
void main() {
    first = color * tints[0].value * tints[1].value + texture(images[0], color.xy) + texture(images[1], color.xy);
    second = vec4[](vec4(texture(volume, vec3(steps))), color);
}
"""
PLAIN = "void main() { gl_Position = vec4(0.0); }"


def error_of(call, *arguments):
    call(*arguments)
    return enum_name(glGetError())


def integers(call, *arguments, count=1):
    values = np.zeros(count, "i4")
    call(*arguments, values)
    return values.tolist()


def text_of(call, *arguments, capacity=64):
    length, text = np.zeros(1, "i4"), ctypes.create_string_buffer(b"?" * 64)
    call(*arguments, capacity, length, text)
    return int(length[0]), text.value


def described(call, name, index):
    size, type, text = np.zeros(1, "i4"), np.zeros(1, "u4"), ctypes.create_string_buffer(64)
    call(name, index, 64, None, size, type, text)
    return text.value, int(size[0]), int(type[0])


def example():
    name = program(VERTEX, FRAGMENT, link=False)
    glBindAttribLocation(name, 9, b"pair")
    glBindAttribLocation(name, 1, b"turn")
    glBindFragDataLocation(name, 4, b"second")
    glTransformFeedbackVaryings(name, 3, strings("spare[1]", "gl_Position", "color"), GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(name)
    return name


def reflect(name):
    seen = {
        pname: program_parameter(name, pname)
        for pname in (
            GL_LINK_STATUS,
            GL_ACTIVE_ATTRIBUTES,
            GL_ACTIVE_UNIFORMS,
            GL_ACTIVE_UNIFORM_MAX_LENGTH,
            GL_ACTIVE_UNIFORM_BLOCKS,
            GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH,
            GL_TRANSFORM_FEEDBACK_VARYINGS,
            GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH,
        )
    }
    for index in range(seen[GL_ACTIVE_ATTRIBUTES]):
        text, *rest = described(glGetActiveAttrib, name, index)
        seen[text] = *rest, glGetAttribLocation(name, text)
    for index in range(seen[GL_ACTIVE_UNIFORMS]):
        text, *rest = described(glGetActiveUniform, name, index)
        layout = (GL_UNIFORM_OFFSET, GL_UNIFORM_ARRAY_STRIDE, GL_UNIFORM_MATRIX_STRIDE, GL_UNIFORM_IS_ROW_MAJOR)
        rest += [integers(glGetActiveUniformsiv, name, 1, np.array([index], "u4"), pname) for pname in layout]
        found_again = integers(glGetUniformIndices, name, 1, strings(text.decode())) == [index]
        seen[text] = *rest, found_again, glGetUniformLocation(name, text) >= 0
    for index in range(seen[GL_ACTIVE_UNIFORM_BLOCKS]):
        _, text = text_of(glGetActiveUniformBlockName, name, index)
        pnames = (GL_UNIFORM_BLOCK_DATA_SIZE, GL_UNIFORM_BLOCK_BINDING, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS)
        pnames += (GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER)
        seen[text] = [integers(glGetActiveUniformBlockiv, name, index, pname) for pname in pnames]
        seen[text].append(glGetUniformBlockIndex(name, text) == index)
    count = seen[GL_TRANSFORM_FEEDBACK_VARYINGS]
    seen["captures"] = [described(glGetTransformFeedbackVarying, name, index) for index in range(count)]
    seen["outputs"] = [glGetFragDataLocation(name, text) for text in (b"first", b"second[1]", b"second[2]", b"color")]
    spellings = (b"skew", b"skew[1]", b"skew[2]", b"skew[01]", b"lights[1]", b"trimmed[4]", b"unused")
    seen["spellings"] = [glGetUniformLocation(name, text) >= 0 for text in spellings]
    seen["elements"] = glGetAttribLocation(name, b"pair[1]")
    return checked(seen)


def reflection():
    return reflect(example())


def test_reflection(both):
    ours, theirs = both(reflection, profile="core")
    assert ours == theirs and ours[GL_LINK_STATUS]


def interfaces():
    name, seen = example(), {}
    variable = (GL_TYPE, GL_ARRAY_SIZE, GL_NAME_LENGTH)
    for interface, properties in {
        GL_UNIFORM: (*variable, GL_OFFSET, GL_MATRIX_STRIDE),
        GL_UNIFORM_BLOCK: (GL_BUFFER_DATA_SIZE, GL_NUM_ACTIVE_VARIABLES, GL_REFERENCED_BY_FRAGMENT_SHADER),
        GL_PROGRAM_INPUT: (*variable, GL_LOCATION, GL_REFERENCED_BY_VERTEX_SHADER),
        GL_PROGRAM_OUTPUT: (*variable, GL_LOCATION, GL_LOCATION_INDEX),
        GL_TRANSFORM_FEEDBACK_VARYING: (*variable, GL_OFFSET),
        GL_SHADER_STORAGE_BLOCK: (),
    }.items():
        seen[interface] = integers(glGetProgramInterfaceiv, name, interface, GL_MAX_NAME_LENGTH)
        for index in range(*integers(glGetProgramInterfaceiv, name, interface, GL_ACTIVE_RESOURCES)):
            _, text = text_of(glGetProgramResourceName, name, interface, index)
            asked = len(properties), np.array(properties, "u4"), 8, None
            values = integers(glGetProgramResourceiv, name, interface, index, *asked, count=8)
            seen[interface, text] = values, glGetProgramResourceIndex(name, interface, text) == index
    checked(None)
    room = np.zeros(4, "i4")
    seen["errors"] = [
        error_of(glGetProgramInterfaceiv, name, GL_UNIFORM, GL_MAX_NUM_ACTIVE_VARIABLES, room),
        error_of(glGetProgramResourceiv, name, GL_UNIFORM, 999, 1, np.array([GL_TYPE], "u4"), 1, None, room),
        error_of(glGetProgramResourceiv, name, GL_UNIFORM_BLOCK, 0, 1, np.array([GL_TYPE], "u4"), 1, None, room),
        error_of(glGetProgramResourceLocation, name, GL_UNIFORM_BLOCK, b"Scene"),
    ]
    return seen


def test_program_interfaces(both):
    ours, theirs = both(interfaces, profile="core")
    assert ours == theirs


def uniform_values():
    name = example()
    glUseProgram(name)

    def at(text):
        return glGetUniformLocation(name, text.encode())

    ramp = np.arange(1, 25, dtype="f4") + 0.25
    seen = [integers(glGetUniformiv, name, at(text), count=3) for text in ("seed", "steps", "images[1]")]
    seen += [
        error_of(glUniformMatrix4fv, at("view"), 1, True, ramp),
        error_of(glUniformMatrix3x2fv, at("skew"), 2, False, ramp),
        error_of(glUniformMatrix3x2fv, at("skew[1]"), 4, True, ramp),
        error_of(glUniform3f, at("lights[1].direction"), -1.75, 2.25, 3),
        error_of(glUniform1fv, at("lights[0].weights"), 9, ramp),
        error_of(glUniform2f, at("flags"), -0.0, 0.5),
        error_of(glProgramUniform1ui, name, at("seed"), 2**30 + 256),
        error_of(glProgramUniform3iv, name, at("steps"), 1, np.array([4, -5, 6], "i4")),
        error_of(glUniform1iv, at("images"), 2, np.array([3, 5], "i4")),
        error_of(glUniform1i, at("volume"), 7),
        error_of(glUniform1f, -1, 1),
        # Each of these must change nothing.
        error_of(glUniform1i, at("seed"), 1),
        error_of(glUniform1f, at("volume"), 1),
        error_of(glUniform1i, at("volume"), -1),
        error_of(glUniform1iv, at("images"), 2, np.array([1, 9999], "i4")),
        error_of(glUniform2f, at("lights[1].direction"), 1, 1),
        error_of(glUniform3fv, at("lights[1].direction"), 2, ramp),
        error_of(glUniform3fv, at("lights[1].direction"), -1, ramp),
        error_of(glUniform4fv, at("view"), 1, ramp),
        error_of(glUniformMatrix2x3fv, at("skew"), 1, False, ramp),
        error_of(glUniform1f, 9999, 1),
        error_of(glUniform1f, -2, 1),
        error_of(glGetUniformfv, name, -1, ramp),
        error_of(glUniformBlockBinding, name, 3, 0),
        error_of(glUniformBlockBinding, name, 0, 9999),
    ]
    texts = "view skew skew[1] lights[1].direction lights[0].weights[1] lights[1].weights flags seed steps images[1]"
    for text in texts.split():
        for call, dtype in ((glGetUniformfv, "f4"), (glGetUniformiv, "i4"), (glGetUniformuiv, "u4")):
            values = np.full(17, 99, dtype)
            call(name, at(text), values)
            seen.append((text, values.tolist()))
    glLinkProgram(name)
    seen.append(integers(glGetUniformiv, name, at("steps"), count=3))
    glUseProgram(0)
    return [*seen, error_of(glUniform1f, 0, 1)]


def test_uniform_values(both):
    ours, theirs = both(uniform_values, profile="core")
    assert ours == theirs


def lifetimes():
    first, name = shader(GL_VERTEX_SHADER, PLAIN), glCreateProgram()
    seen = [error_of(glUseProgram, name), error_of(glGetUniformLocation, name, b"u")]
    glAttachShader(name, first)
    seen += [
        error_of(glAttachShader, name, first),
        error_of(glAttachShader, first, first),
        error_of(glAttachShader, name, 99),
        error_of(glDetachShader, name, name),
        error_of(glDeleteShader, name),
        error_of(glCreateShader, GL_TEXTURE_2D),
        error_of(glBindAttribLocation, name, 0, b"gl_Vertex"),
        error_of(glBindAttribLocation, name, 99, b"a"),
        error_of(glGetProgramiv, name, GL_COMPILE_STATUS, np.zeros(1, "i4")),
        error_of(glGetProgramiv, name, GL_GEOMETRY_VERTICES_OUT, np.zeros(1, "i4")),
    ]
    glDeleteShader(first)
    glLinkProgram(name)
    glUseProgram(name)
    seen += [bool(glIsShader(first)), integers(glGetShaderiv, first, GL_DELETE_STATUS)]
    glAttachShader(name, broken := shader(GL_FRAGMENT_SHADER, "nonsense"))
    glLinkProgram(name)
    seen += [program_parameter(name, GL_LINK_STATUS), integers(glGetIntegerv, GL_CURRENT_PROGRAM) == [name]]
    seen += [error_of(glUseProgram, name), integers(glGetAttachedShaders, name, 9, None, count=2) == [first, broken]]
    glDeleteProgram(name)
    seen += [bool(glIsProgram(name)), program_parameter(name, GL_DELETE_STATUS)]
    glUseProgram(0)
    seen += [bool(glIsProgram(name)), bool(glIsShader(first)), bool(glIsShader(broken))]
    return checked([*seen, *(program_parameter(each, GL_LINK_STATUS) for each in (program(), program(PLAIN)))])


@pytest.mark.parametrize("profile", ["compatibility", "core"])
def test_lifetimes_and_errors(both, profile):
    ours, theirs = both(lifetimes, profile=profile)
    assert ours == theirs


def es_stages():
    name = program(PLAIN)
    return program_parameter(name, GL_LINK_STATUS), error_of(glAttachShader, name, shader(GL_VERTEX_SHADER, PLAIN))


def test_es_needs_one_shader_of_each_stage(both):
    ours, theirs = both(es_stages, profile="gles")
    assert ours == theirs == (0, "GL_INVALID_OPERATION")


def sources():
    name = glCreateShader(GL_VERTEX_SHADER)
    seen = [integers(glGetShaderiv, name, GL_SHADER_SOURCE_LENGTH)]
    glShaderSource(name, 3, strings("void main()junk", " { ", "}"), np.array([11, -1, 1], "i4"))
    seen += [text_of(glGetShaderSource, name, capacity=capacity) for capacity in (64, 5, 1, 0)]
    glCompileShader(name)
    glShaderSource(name, 1, strings("nonsense"), None)
    seen += [integers(glGetShaderiv, name, pname) for pname in (GL_COMPILE_STATUS, GL_SHADER_SOURCE_LENGTH)]
    return checked(seen)


@pytest.mark.parametrize("profile", ["compatibility", "gles"])
def test_sources(both, profile):
    ours, theirs = both(sources, profile=profile)
    assert ours == theirs


def test_a_file_with_a_byte_order_mark_may_follow_a_programs_own_lines(context):
    name = glCreateShader(GL_VERTEX_SHADER)
    glShaderSource(name, ["#version 330\n", "// größe\r\nvoid main() {}\r\n".encode("utf-8-sig") + b"\0"])
    glCompileShader(name)
    assert glGetShaderiv(name, GL_COMPILE_STATUS), glGetShaderInfoLog(name)


def validation():
    name = example()
    glUseProgram(name)
    seen = []
    for unit in (1, 0):
        glUniform1i(glGetUniformLocation(name, b"volume"), unit)
        glValidateProgram(name)
        seen.append(program_parameter(name, GL_VALIDATE_STATUS))
    return seen


def test_samplers_of_two_types_need_two_units(both):
    assert both(validation) == ([1, 0], [1, 0])


def test_pyopengls_short_forms(context):
    vertex = glCreateShader(GL_VERTEX_SHADER)
    glShaderSource(vertex, ["uniform mat2 m; attribute vec2 a;", b"void main() { gl_Position = (m * a).xyxy; }"])
    glCompileShader(vertex)
    assert (glGetShaderiv(vertex, GL_COMPILE_STATUS), glGetShaderInfoLog(vertex)) == (GL_TRUE, "")
    name = glCreateProgramObjectARB()
    glAttachObjectARB(name, vertex)
    glLinkProgram(name)
    assert glGetAttachedShaders(name).tolist() == [vertex]
    assert glGetActiveUniform(name, 0) == (b"m", 1, GL_FLOAT_MAT2)
    assert glGetActiveAttrib(name, 0) == (b"a", 1, GL_FLOAT_VEC2)
    assert glGetUniformIndices(name, ["other", "m"]).tolist() == [GL_INVALID_INDEX, 0]
    assert glGetObjectParameterivARB(vertex, GL_OBJECT_TYPE_ARB) == GL_SHADER_OBJECT_ARB
    glUseProgram(name)
    assert glGetHandleARB(GL_PROGRAM_OBJECT_ARB) == name
    location = glGetUniformLocation(name, "m")
    square = np.array([[1, 2], [3, 4]])
    pointer = (GLfloat * 4)(1, 2, 3, 4)
    for value in (square, square.tolist(), np.asfortranarray(square, "f4"), square.astype("f4").tobytes(), pointer):
        glUniformMatrix2fv(location, 1, GL_FALSE, np.zeros(4, "f4"))
        glUniformMatrix2fv(location, 1, GL_FALSE, value)
        assert glGetUniformfv(name, location).tolist() == [1, 2, 3, 4]
    with pytest.raises(GLError, match="value holds 3 values, and 4 are needed"):
        glUniformMatrix2fv(location, 1, GL_FALSE, np.zeros(3, "f4"))


def test_errors_say_what_to_do(context):
    glUseProgram(name := example())
    with pytest.raises(GLError, match=r"glUniform1i: location \d+ is uint `seed`; set it with glUniform1ui"):
        glUniform1i(glGetUniformLocation(name, "seed"), 1)
    with pytest.raises(GLError, match="for GL_TEXTURE2, pass 2"):
        glUniform1i(glGetUniformLocation(name, "volume"), GL_TEXTURE2)
    with pytest.raises(GLError, match=r"(?s)its last link failed.*0:1\(\d+\): error.*missing"):
        glUseProgram(program("void main() { missing; }"))


def test_a_source_is_compiled_once(context, monkeypatch):
    compile_shader, compiled = wgl.glsl.compile_shader, []

    def counted(source, *arguments, **options):
        compiled.append(source)
        return compile_shader(source, *arguments, **options)

    monkeypatch.setattr(wgl.glsl, "compile_shader", counted)
    glReleaseShaderCompiler()
    first, second = example(), example()
    assert len(compiled) == 2
    glProgramUniform1ui(first, location := glGetUniformLocation(first, "seed"), 1)
    assert glGetUniformuiv(second, location) == 7


def load(data):
    name = glCreateProgram()
    glProgramBinary(name, int(glGetIntegerv(GL_PROGRAM_BINARY_FORMATS)[0]), data, len(data))
    return name


def test_a_binary_gives_the_same_program(context):
    name = example()
    binary, _, length = glGetProgramBinary(name, glGetProgramiv(name, GL_PROGRAM_BINARY_LENGTH))
    assert length == len(binary)
    assert reflect(load(binary)) == reflect(name)
    with pytest.raises(GLError, match="GL_PROGRAM_BINARY_LENGTH"):
        glGetProgramBinary(name, length - 1)


@pytest.mark.parametrize(("version", "color"), [(2, [255, 0, 51, 255]), (3, [255, 102, 0, 255])])
def test_a_kept_binary_of_a_separable_program_draws(context, version, color):
    """Each has only a fragment shader. Version 3's is SPIR-V, whose green is a constant that is specialised to 0.4."""
    name = load((ROOT / "tests" / "data" / f"program-v{version}.bin").read_bytes())
    glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, name)
    glRectf(-1, -1, 1, 1)
    assert pixels(1, 1).ravel().tolist() == color


def test_a_binary_of_version_1_loads_and_a_damaged_one_fails_to_link(context):
    stored = (ROOT / "tests" / "data" / "program-v1.bin").read_bytes()
    assert reflect(load(stored)) == reflect(example())
    document = json.loads(zlib.decompress(stored))
    edits = (
        {"version": 2},
        {"version": 4},
        {"attributes": [["pair", -5]]},
        {"shaders": [{"stage": "vertex", "source": 1}]},
    )
    edited = [zlib.compress(json.dumps(document | edit).encode()) for edit in edits]
    for data in (b"", stored[:-9], stored[::-1], zlib.compress(b"[]"), *edited):
        name = load(data)
        assert not glGetProgramiv(name, GL_LINK_STATUS) and b"the binary" in glGetProgramInfoLog(name)
