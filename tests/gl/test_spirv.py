"""ARB_gl_spirv's calls, linking and reflection, beside Mesa, and what wgl says of modules that it cannot take."""

import random
import re

import numpy as np
import pytest
import support
from spirv_support import assembled, compiled, linked, loaded, log_of, specialized
from storage_support import FULL_SCREEN, buffer, contents
from support import (
    ROOT,
    assert_same_transcripts,
    checked,
    need,
    own_device,
    pixels,
    program_parameter,
    run_script,
)
from typer.testing import CliRunner

import wgl
from wgl import glsl
from wgl.check import Checker
from wgl.cli import app
from wgl.gl import *
from wgl.glsl.spirv import functions, grammar, reader
from wgl.gpu.listing import program_listing

VERTEX = """
    layout(location = 2) out vec4 shade; layout(location = 4) uniform float red;
    layout(std140, binding = 3) uniform Block { float pad; layout(offset = 32, row_major) mat2 turn; };
    void main() {
        shade = vec4(red, turn[0][1], 0, 1);
        gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
    }"""
FRAGMENT = """
    layout(constant_id = 7) const float blue = 0.0;
    layout(location = 2) in vec2 other_name; layout(location = 4) uniform float same_place;
    layout(location = 9) uniform vec4 unused; layout(location = 0) out vec4 color;
    void main() { color = vec4(other_name, blue, same_place); }"""
HALF = int(np.float32(0.5).view("u4"))


@pytest.fixture
def modules():
    return compiled(GL_VERTEX_SHADER, VERTEX), compiled(GL_FRAGMENT_SHADER, FRAGMENT)


def transcript(vertex, fragment):
    names = {"loaded": loaded, "specialized": specialized, "np": np, "support": support, **globals()}
    names |= {"vertex": vertex, "fragment": fragment, "ids": np.array([7, 8], "u4"), "FULL_SCREEN": FULL_SCREEN}
    names |= {"text": support.shader(GL_VERTEX_SHADER, FULL_SCREEN), "program": glCreateProgram()}
    names |= {"first": loaded(GL_VERTEX_SHADER, vertex), "second": loaded(GL_FRAGMENT_SHADER, fragment)}
    script = """
        glGetShaderiv(first, GL_SPIR_V_BINARY, out)
        glGetShaderiv(text, GL_SPIR_V_BINARY, out)
        glGetShaderiv(first, GL_COMPILE_STATUS, out)
        glGetShaderiv(first, GL_SHADER_SOURCE_LENGTH, out)
        glShaderBinary(1, np.array([first], "u4"), GL_RED, np.frombuffer(vertex, "u1"), len(vertex))
        glCompileShader(first)
        glSpecializeShader(9999, b"main", 0, None, None)
        glSpecializeShader(program, b"main", 0, None, None)
        glSpecializeShader(text, b"main", 0, None, None)
        glSpecializeShader(first, b"other", 0, None, None)
        glSpecializeShader(second, b"main", 2, ids, ids)
        glSpecializeShader(loaded(GL_FRAGMENT_SHADER, vertex), b"main", 0, None, None)
        glAttachShader(program, first)
        glAttachShader(program, second)
        glLinkProgram(program)
        glGetProgramiv(program, GL_LINK_STATUS, out)
        glSpecializeShader(first, b"main", 0, None, None)
        glSpecializeShader(second, b"main", 1, ids, ids)
        glSpecializeShader(first, b"main", 0, None, None)
        glGetShaderiv(first, GL_COMPILE_STATUS, out)
        glLinkProgram(program)
        glGetProgramiv(program, GL_LINK_STATUS, out)
        glGetProgramiv(program, GL_ACTIVE_UNIFORM_BLOCKS, out)
        glGetProgramiv(program, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH, out)
        glGetProgramiv(program, GL_ACTIVE_UNIFORM_MAX_LENGTH, out)
        glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_BINDING, out)
        glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_DATA_SIZE, out)
        glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, out)
        glGetUniformLocation(program, b"red")
        glGetUniformLocation(program, b"uniform_4")
        glGetFragDataLocation(program, b"out_0")
        glGetUniformBlockIndex(program, b"")
        glAttachShader(program, text)
        glLinkProgram(program)
        glGetProgramiv(program, GL_LINK_STATUS, out)
        glDetachShader(program, text)
        glAttachShader(program, specialized(GL_VERTEX_SHADER, vertex))
        glLinkProgram(program)
        glGetProgramiv(program, GL_LINK_STATUS, out)
        glShaderSource(first, 1, support.strings(FULL_SCREEN), None)
        glGetShaderiv(first, GL_SPIR_V_BINARY, out)
        glCompileShader(first)
        glGetShaderiv(first, GL_COMPILE_STATUS, out)
    """
    return run_script(script, names)


def test_calls_answer_and_fail_as_on_mesa(both, modules):
    assert_same_transcripts(*both(transcript, *modules, profile="core"))


def test_the_format_is_listed_and_other_bytes_are_refused(context, modules):
    """Mesa 22.3 does neither, though OpenGL 4.6, section 7.2, asks for both."""
    assert np.ravel(glGetIntegerv(GL_SHADER_BINARY_FORMATS)).tolist() == [GL_SHADER_BINARY_FORMAT_SPIR_V]
    for data in (modules[0][:21], modules[0][4:], b""):
        with pytest.raises(wgl.GLError, match="binary is not SPIR-V"):
            loaded(GL_VERTEX_SHADER, data)


def test_the_extensions_of_version_4_6_are_listed(context):
    count = glGetIntegerv(GL_NUM_SPIR_V_EXTENSIONS)
    listed = {glGetStringi(GL_SPIR_V_EXTENSIONS, index) for index in range(count)}
    assert listed >= {b"SPV_KHR_shader_draw_parameters", b"SPV_KHR_subgroup_vote", b"SPV_KHR_shader_atomic_counter_ops"}


def drawn(vertex, fragment, way):
    glBindVertexArray(glGenVertexArrays(1))
    buffer(np.arange(16, dtype="f4") / 16, 3, GL_UNIFORM_BUFFER)
    if way == "pipeline":
        programs = [
            linked({GL_VERTEX_SHADER: vertex}, None, True),
            linked({GL_FRAGMENT_SHADER: fragment}, {7: HALF}, True),
        ]
        glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
        for bit, each in zip((GL_VERTEX_SHADER_BIT, GL_FRAGMENT_SHADER_BIT), programs, strict=True):
            glUseProgramStages(pipeline, bit, each)
    else:
        programs = [name := glCreateProgram()]
        glAttachShader(name, specialized(GL_VERTEX_SHADER, vertex))
        glAttachShader(name, specialized(GL_FRAGMENT_SHADER, fragment, {7: HALF}))
        glLinkProgram(name)
        if way == "binary":
            data, format, length = glGetProgramBinary(name, program_parameter(name, GL_PROGRAM_BINARY_LENGTH))
            programs = [glCreateProgram()]
            glProgramBinary(programs[0], format, data, length)
        glUseProgram(programs[0])
    for each in programs:
        glProgramUniform1f(each, 4, 0.25)
    glProgramUniform4f(programs[-1], 9, 1, 2, 3, 4)  # an inactive uniform keeps its location, and ignores values
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(16, 16))


@pytest.mark.parametrize("way", ["program", "pipeline", "binary"])
def test_stages_meet_by_location_and_binding(context, modules, way):
    support.assert_close(drawn(*modules, way), np.full((16, 16, 4), [0.25, 12 / 16, 0.5, 0.25]) * 255, 1)


SPECIALIZED = """
    layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const int count = 2; layout(constant_id = 2) const bool flag = false;
    layout(constant_id = 3) const uint mask = 1u; layout(constant_id = 4) const int kept = -5;
    const int length = count * 2 + 1; const ivec3 three = ivec3(count, kept, length).zyx / 2;
    const uint chosen = flag && count > 2 ? mask << count : ~mask;
    layout(std430, binding = 0) buffer Results { int results[]; };
    void main() {
        int list[length];
        for (int i = 0; i < length; i++) list[i] = i * three.y;
        results[gl_LocalInvocationIndex] = list[length - 1] + int(chosen) + three.x * int(gl_WorkGroupSize.x);
    }"""


def specialized_results(module, constants):
    glUseProgram(linked({GL_COMPUTE_SHADER: module}, constants))
    results = buffer(np.zeros(5, "i4"))
    glDispatchCompute(1, 1, 1)
    return checked(contents(results, "i4").tolist())


@pytest.mark.parametrize("constants", [{}, {0: 4, 1: 3, 2: 7, 3: 6}], ids=["defaults", "given"])
def test_specialization_constants_size_arrays_and_work_groups_as_on_mesa(both, constants):
    ours, theirs = both(specialized_results, compiled(GL_COMPUTE_SHADER, SPECIALIZED), constants, profile="core")
    assert ours == theirs
    assert np.count_nonzero(ours) == constants.get(0, 1)


MODULE = """
    OpCapability Shader {capability}
    OpMemoryModel Logical GLSL450
    OpEntryPoint Fragment %main "main" %color
    OpExecutionMode %main OriginLowerLeft
    OpDecorate %color Location 0 {decorations}
    %void = OpTypeVoid %action = OpTypeFunction %void %bool = OpTypeBool %true = OpConstantTrue %bool
    %float = OpTypeFloat 32 %uint = OpTypeInt 32 0 %one = OpConstant %float 1 %to_float = OpTypePointer Output %float
    %color = OpVariable %to_float Output {declarations}
    %main = OpFunction %void None %action
    %entry = OpLabel {code} OpReturn
    OpFunctionEnd"""
BLOCK = "%Block = OpTypeStruct %float %to_block = OpTypePointer Uniform %Block %block = OpVariable %to_block Uniform"
NESTED = "".join(
    f"OpSelectionMerge %end{n} None OpBranchConditional %true %in{n} %end{n} %in{n} = OpLabel " for n in range(40)
)
NESTED += "".join(f"OpBranch %end{n} %end{n} = OpLabel " for n in reversed(range(40)))
REFUSED = {
    "does not support the capability Int64": {"capability": "OpCapability Int64"},
    "does not support the extension SPV_KHR_multiview": {"capability": 'OpExtension "SPV_KHR_multiview"'},
    r"OpTypeSampler at word \d+: OpenGL does not have this type": {"declarations": "%sampler = OpTypeSampler"},
    r"OpStore at word \d+: a value is bool, and must be float": {"code": "OpStore %color %true"},
    r"OpFAdd at word \d+: %\d+ is no value or variable": {"code": "%sum = OpFAdd %float %sum %one"},
    "is not structured": {"code": "OpBranch %again %again = OpLabel OpBranch %again %never = OpLabel"},
    "is recursive": {"code": "%nothing = OpFunctionCall %void %main"},
    "nested deeper than the limit of 35": {"code": NESTED},
    "is in a block, and has no Offset": {
        "decorations": "OpDecorate %Block Block",
        "declarations": BLOCK,
        "code": "%all = OpLoad %Block %block",
    },
    "a value cannot have the type float": {
        "declarations": "%many = OpConstant %uint 99999999 %Big = OpTypeArray %float %many %big = OpConstantNull %Big"
    },
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refused_module_has_a_log_and_no_error(context, message):
    parts = dict.fromkeys(("capability", "decorations", "declarations", "code"), "") | REFUSED[message]
    name = specialized(GL_FRAGMENT_SHADER, assembled(MODULE.format(**parts)))
    assert not glGetShaderiv(name, GL_COMPILE_STATUS)
    assert re.search(message, log_of(name, glGetShaderInfoLog))


def test_varyings_of_different_types_do_not_link(modules):
    fragment = compiled(
        GL_FRAGMENT_SHADER, "layout(location = 2) flat in int n; out int color; void main() { color = n; }"
    )
    with pytest.raises(glsl.LinkError, match="location 2 is vec4 in the vertex shader and int in the fragment shader"):
        glsl.link([glsl.read_shader(modules[0], "vertex"), glsl.read_shader(fragment, "fragment")])


@pytest.mark.parametrize("stage", ["vertex", "compute"])
def test_damaged_modules_give_a_log_or_valid_wgsl(gl_adapter, modules, full, stage):
    whole = modules[0] if stage == "vertex" else compiled(GL_COMPUTE_SHADER, SPECIALIZED, optimizes=True)
    words, choices, taken = np.frombuffer(whole, "u4"), random.Random(1), 0
    for _ in range(5000 if full else 200):
        damaged = words[: choices.choice([len(words)] * 9 + [choices.randrange(len(words))])].copy()
        if len(damaged):
            damaged[choices.randrange(len(damaged))] = choices.choice([*words, *range(60), 0xFFFFFFFF])
        try:
            program = glsl.link([glsl.read_shader(damaged.tobytes(), stage)])
        except (glsl.CompileError, glsl.SpecializationError, glsl.LinkError):
            continue
        own_device(gl_adapter).create_shader_module(code=program_listing(program))
        taken += 1
    assert taken > 10


def test_a_constant_array_is_indexed_without_a_copy():
    fragment = f"""const int table[200] = int[]({", ".join(map(str, range(200)))}); out int color;
        void main() {{ color = table[int(gl_FragCoord.x)]; }}"""
    listing = program_listing(glsl.link([glsl.read_shader(compiled(GL_FRAGMENT_SHADER, fragment), "fragment")]))
    assert "fn fragment_main" in listing
    assert "array<i32, 200>" not in listing


def test_translate_takes_modules(gl_adapter, modules, tmp_path):
    paths = [tmp_path / "a.spv", tmp_path / "b.frag.spv"]
    for path, module in zip(paths, modules, strict=True):
        path.write_bytes(module)
    result = CliRunner().invoke(app, ["translate", *map(str, paths)])
    assert result.exit_code == 0, result.output
    assert "fn vertex_main" in result.stdout and "fn fragment_main" in result.stdout
    own_device(gl_adapter).create_shader_module(code=result.stdout)
    paths[0].write_bytes(modules[0][:-8])
    result = CliRunner().invoke(app, ["translate", str(paths[0])])
    assert result.exit_code == 1
    assert "does not end with a branch or a return" in result.output


def test_check_reports_a_program_without_lines(context, modules):
    checker = Checker(["gles", "webgpu"])
    checker.watch(context)
    drawn(*modules, "binary")
    assert not [each for each in checker.places if each.kind not in ("gles", "webgpu")]
    fragment = """layout(location = 0) out vec4 color;
        void main() { color.r = 1.0; if (gl_FragCoord.x > 2.0) color.g = dFdx(gl_FragCoord.y * gl_FragCoord.x); }"""
    glUseProgram(linked({GL_VERTEX_SHADER: modules[0], GL_FRAGMENT_SHADER: compiled(GL_FRAGMENT_SHADER, fragment)}))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    found = {(each.kind, each.shader, each.shader_line) for each in checker.places}
    assert found >= {("derivative", "fragment", None), ("uninitialised", "fragment", None)}


def test_the_reader_uses_only_the_grammars_names():
    assert functions.HANDLERS.keys() <= set(grammar.OPCODES.values())
    assert set(grammar.CAPABILITIES.values()) >= reader.CAPABILITIES


def test_the_grammar_is_fresh(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    tool = __import__("generate_spirv_grammar")
    need(tool.HEADERS.exists(), "Khronos' grammar is needed: apt-get install spirv-headers")
    for path, text in tool.generate().items():
        assert path.read_text() == text, "run python tools/generate_spirv_grammar.py"


def test_glsl_does_not_import_the_reader():
    script = """if True:
        import sys, wgl
        from wgl import glsl
        glsl.translate, glsl.link([glsl.compile_shader("void main() {}", "fragment")])
        print([name for name in sys.modules if "spirv" in name])"""
    assert support.python("-c", script).stdout == "[]\n"
