"""Separable programs and program pipelines, beside Mesa."""

import numpy as np
import pytest
from support import *

import wgl

ALL = GL_ALL_SHADER_BITS
VERTEX, GEOMETRY, FRAGMENT = GL_VERTEX_SHADER_BIT, GL_GEOMETRY_SHADER_BIT, GL_FRAGMENT_SHADER_BIT
PER_VERTEX = "out gl_PerVertex { vec4 gl_Position; };"
IO_BLOCKS = "#extension GL_EXT_shader_io_blocks : require\n"
CORNER = "gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);"


def separate(type, declarations, body, version="450"):
    text = f"#version {version}\n{declarations}\nvoid main() {{ {body} }}"
    return glCreateShaderProgramv(type, 1, strings(text))


def vertex(declarations="", body=""):
    return separate(GL_VERTEX_SHADER, PER_VERTEX + declarations, CORNER + body)


def geometry(declarations="", body=""):
    layout = "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;"
    blocks = f"in gl_PerVertex {{ vec4 gl_Position; }} gl_in[]; {PER_VERTEX}"
    loop = f"for (int i = 0; i < 3; i++) {{ gl_Position = gl_in[i].gl_Position; {body} EmitVertex(); }}"
    return separate(GL_GEOMETRY_SHADER, layout + blocks + declarations, loop)


def fragment(declarations="", color="1"):
    return separate(GL_FRAGMENT_SHADER, f"out vec4 color; {declarations}", f"color = vec4({color}) / 255.0;")


def linked_separable(*sources):
    name = program(*sources, link=False)
    glProgramParameteri(name, GL_PROGRAM_SEPARABLE, GL_TRUE)
    glLinkProgram(name)
    return name


def pipeline(*stages):
    """A new, bound pipeline of pairs of stage bits and a program."""
    name = np.zeros(1, "u4")
    glGenProgramPipelines(1, name)
    glBindProgramPipeline(int(name[0]))
    for bits, each in stages:
        glUseProgramStages(int(name[0]), bits, each)
    glBindVertexArray(glGenVertexArrays(1))
    return int(name[0])


def drawn():
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return pixels(1, 1).ravel().tolist()


def agree(both, scenario, *arguments, profile="core"):
    ours, theirs = both(scenario, *arguments, profile=profile)
    assert ours == theirs
    return theirs


# The outputs and what is written to them, and the inputs and what is read. Each gives (10, 20, 30, 40).
INTERFACES = {
    "names": ("out vec2 a, b;", "a = vec2(10, 20); b = vec2(30, 40);", "in vec2 b, a;", "a, b"),
    "locations": (
        "layout(location = 5) out vec2 a; layout(location = 1) out vec2 b;",
        "a = vec2(10, 20); b = vec2(30, 40);",
        "layout(location = 1) in vec2 a; layout(location = 5) in vec2 b;",
        "b, a",
    ),
    "a part of the outputs": (
        "layout(location = 0) out vec4 a; layout(location = 1) out mat2 b; layout(location = 3) out vec4 c;",
        "a = vec4(1); b = mat2(2); c = vec4(10, 20, 30, 40);",
        "layout(location = 3) in vec4 v;",
        "v",
    ),
    "shorter vectors": (
        "layout(location = 0) out vec4 a; layout(location = 1) out vec3 b;",
        "a = vec4(10, 20, 30, 1); b = vec3(40, 2, 3);",
        "layout(location = 0) in vec3 x; layout(location = 1) in float y;",
        "x, y",
    ),
    "components": (
        "layout(location = 2, component = 1) out vec3 a; layout(location = 2) out float b;",
        "a = vec3(10, 20, 30); b = 40;",
        "layout(location = 2) in float y; layout(location = 2, component = 1) in vec3 x;",
        "x, y",
    ),
    "blocks": (
        "out B { vec2 a; flat ivec2 b; } o[2];",
        "o[0].a = vec2(1); o[0].b = ivec2(30, 40); o[1].a = vec2(10, 20); o[1].b = ivec2(2);",
        "in B { vec2 a; flat ivec2 b; } v[2];",
        "v[1].a, v[0].b",
    ),
    "arrays of arrays": (
        "layout(location = 1) out float a[2][2];",
        "a = float[][](float[](10, 30), float[](20, 40));",
        "layout(location = 1) in float v[2][2];",
        "v[0][0], v[1][0], v[0][1], v[1][1]",
    ),
}


def through_interfaces():
    seen = {}
    for case, (outputs, written, inputs, read) in INTERFACES.items():
        pipeline((VERTEX, vertex(outputs, written)), (FRAGMENT, fragment(inputs, read)))
        glClear(GL_COLOR_BUFFER_BIT)
        seen[case] = drawn()
    return checked(seen)


def test_inputs_find_their_outputs(both):
    assert agree(both, through_interfaces) == {case: [10, 20, 30, 40] for case in INTERFACES}


def own_uniforms():
    """The stages use the same names for different uniforms, blocks and samplers."""
    shared = "uniform sampler2D image; layout(std140) uniform Block { float member; };"
    total = "member + 255.0 * texelFetch(image, ivec2(0), 0).x"
    first = vertex(f"uniform float u; {shared} layout(location = 0) out vec4 a;", f"a = vec4(u + {total});")
    second = geometry(
        f"uniform ivec2 u; {shared} layout(location = 0) in float a[]; layout(location = 0) out vec2 b;",
        f"b = vec2(a[i], u.y + {total});",
    )
    third = fragment(f"uniform uint u[2]; {shared} layout(location = 0) in vec2 b;", f"b, u[1], {total}")
    name = pipeline((VERTEX, first), (GEOMETRY, second), (FRAGMENT, third))
    for index in range(3):
        glActiveTexture(GL_TEXTURE0 + index)
        texture(GL_TEXTURE_2D, GL_RGBA8, np.full((1, 1, 4), 1 + index, "u1"))
        glBindBufferBase(GL_UNIFORM_BUFFER, index, glGenBuffers(1))
        glBufferData(GL_UNIFORM_BUFFER, 16, np.full(4, 10 * (1 + index), "f4"), GL_STATIC_DRAW)
    seen = [drawn()]
    for index, each in enumerate((first, second, third)):
        glProgramUniform1i(each, glGetUniformLocation(each, b"image"), index)
        seen.append(drawn())
        glUniformBlockBinding(each, 0, index)
        seen.append(drawn())
    for value in (50, 60):
        glProgramUniform1f(first, glGetUniformLocation(first, b"u"), value)
        glActiveShaderProgram(name, second)
        glUniform2i(glGetUniformLocation(second, b"u"), 0, value + 20)
        glActiveShaderProgram(name, third)
        glUniform1uiv(glGetUniformLocation(third, b"u"), 2, np.uint32([0, value + 40]))
        seen.append(drawn())
    return checked(seen)


def test_each_program_has_its_own_uniforms(both):
    assert agree(both, own_uniforms)[-1] == [71, 102, 100, 33]


def changes():
    def colored(value):
        return f"#version 450\nout vec4 color; void main() {{ color = vec4({value}) / 255.0; }}"

    corner, relinked = vertex(), linked_separable((), colored(1))
    first, second = (pipeline((VERTEX, corner), (FRAGMENT, each)) for each in (relinked, fragment(color="2")))
    seen = [drawn()]
    glBindProgramPipeline(first)
    seen.append(drawn())
    glUseProgram(program(f"#version 450\nvoid main() {{ {CORNER} }}", colored(3)))
    seen.append(drawn())
    glUseProgram(0)
    seen.append(drawn())
    attached = np.zeros(1, "u4")
    glGetAttachedShaders(relinked, 1, None, attached)
    glShaderSource(int(attached[0]), 1, strings(colored(4)), None)
    glCompileShader(int(attached[0]))
    glLinkProgram(relinked)
    seen.append(drawn())
    glUseProgramStages(first, FRAGMENT, deleted := fragment(color="5"))
    glDeleteProgram(deleted)
    seen.append(drawn())
    glBindProgramPipeline(second)
    seen.append(drawn())
    return checked([each[0] for each in seen])


def test_a_draw_follows_every_change_of_its_programs(both):
    assert agree(both, changes) == [2, 1, 3, 1, 4, 5, 2]


def with_fixed_function():
    moving = separate(GL_VERTEX_SHADER, "", "gl_Position = gl_Vertex; gl_FrontColor = gl_Color.bgra;", "120")
    shading = separate(GL_FRAGMENT_SHADER, "", "gl_FragColor = gl_Color.grba;", "120")
    seen = []
    for stages in ([(VERTEX, moving)], [(FRAGMENT, shading)], [(VERTEX, moving), (FRAGMENT, shading)]):
        pipeline(*stages)
        glColor4ub(10, 20, 30, 40)
        glRectf(-1, -1, 1, 1)
        seen.append(pixels(1, 1).ravel().tolist())
    return checked(seen)


def test_fixed_function_supplies_the_empty_stages(both):
    seen = agree(both, with_fixed_function, profile="compatibility")
    assert seen == [[30, 20, 10, 40], [20, 10, 30, 40], [20, 30, 10, 40]]


def captured():
    first = vertex("layout(location = 0, xfb_offset = 0) out float a;", "a = gl_VertexID + 1;")
    second = geometry("layout(location = 0) in float a[]; layout(xfb_offset = 0) out vec2 b;", "b = vec2(a[i], 9);")
    name, seen = pipeline((VERTEX, first), (FRAGMENT, fragment())), []
    for each in (0, second):
        glUseProgramStages(name, GEOMETRY, each)
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, glGenBuffers(1))
        glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 24, words := np.zeros(6, "f4"), GL_STREAM_READ)
        glBeginTransformFeedback(GL_TRIANGLES)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        checked(None)
        glUseProgramStages(name, VERTEX, 0)
        seen.append(label(glGetError()))
        glBindProgramPipeline(0)
        seen.append(label(glGetError()))
        glEndTransformFeedback()
        glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 24, words)
        seen.append(words.tolist())
    return checked(seen)


def test_the_last_stage_before_the_rasteriser_is_captured(both):
    assert agree(both, captured)[2::3] == [[1, 2, 3, 0, 0, 0], [1, 9, 2, 9, 3, 9]]


SCRIPT = """
    glIsProgramPipeline(fresh)
    glGetProgramPipelineiv(fresh, GL_VALIDATE_STATUS, out)
    glIsProgramPipeline(fresh)
    glGetProgramPipelineiv(99, GL_VALIDATE_STATUS, out)
    glGetProgramPipelineiv(bound, GL_LINK_STATUS, out)
    glBindProgramPipeline(99)
    glGenProgramPipelines(-1, out)
    glGetIntegerv(GL_PROGRAM_PIPELINE_BINDING, out)
    glGetProgramiv(first, GL_PROGRAM_SEPARABLE, out)
    glGetProgramiv(first, GL_ATTACHED_SHADERS, out)
    glGetProgramiv(broken, GL_LINK_STATUS, out)
    glProgramParameteri(middle, GL_PROGRAM_SEPARABLE, GL_FALSE)
    glGetProgramiv(middle, GL_PROGRAM_SEPARABLE, out)
    glProgramParameteri(middle, GL_PROGRAM_SEPARABLE, GL_TRUE)
    glProgramParameteri(whole, GL_PROGRAM_BINARY_RETRIEVABLE_HINT, GL_TRUE)
    glGetProgramiv(whole, GL_PROGRAM_BINARY_RETRIEVABLE_HINT, out)
    glLinkProgram(whole)
    glGetProgramiv(whole, GL_PROGRAM_BINARY_RETRIEVABLE_HINT, out)
    bool(glCreateShaderProgramv(GL_TEXTURE_2D, 1, strings("")))
    glUseProgramStages(bound, 1 << 10, first)
    glUseProgramStages(bound, ALL, whole)
    glUseProgramStages(bound, ALL, broken)
    glUseProgramStages(bound, ALL, 99)
    glUseProgramStages(99, ALL, first)
    glActiveShaderProgram(bound, broken)
    glUniform1f(0, 1.0)
    glValidateProgramPipeline(bound)
    glGetProgramPipelineiv(bound, GL_VALIDATE_STATUS, out)
    glUseProgramStages(bound, VERTEX, outer)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glUseProgramStages(bound, ALL, outer)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glValidateProgramPipeline(bound)
    glGetProgramPipelineiv(bound, GL_VALIDATE_STATUS, out)
    glGetProgramPipelineiv(bound, GL_GEOMETRY_SHADER, out)
    glUseProgramStages(bound, GEOMETRY, middle)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glUseProgramStages(bound, VERTEX | FRAGMENT, 0)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glUseProgramStages(bound, VERTEX, first)
    glDrawArrays(GL_POINTS, 0, 3)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glDeleteProgram(first)
    glIsProgram(first)
    stage_of(bound, GL_VERTEX_SHADER) == first
    glObjectLabel(GL_PROGRAM_PIPELINE, bound, 3, b"sky")
    glGetObjectLabel(GL_PROGRAM_PIPELINE, bound, 8, out[4:], out.view("u1"))
    glDeleteProgramPipelines(1, np.uint32([bound]))
    glGetIntegerv(GL_PROGRAM_PIPELINE_BINDING, out)
    glIsProgram(first)
"""


def stage_of(name, type):
    glGetProgramPipelineiv(name, type, value := np.zeros(1, "i4"))
    return int(value[0])


def transcript():
    sources = f"#version 450\n{PER_VERTEX} void main() {{ {CORNER} }}", "#version 450\nvoid main() {}"
    bound, fresh = pipeline(), np.zeros(1, "u4")
    glGenProgramPipelines(1, fresh)
    names = {
        "bound": bound,
        "fresh": int(fresh[0]),
        "first": vertex(),
        "middle": geometry(),
        "broken": vertex("nonsense"),
        "whole": program(*sources),
        "outer": linked_separable(*sources),
    }
    return run_script(SCRIPT, globals() | names)


def test_lifetimes_validation_and_errors(both):
    assert_same_transcripts(*both(transcript, profile="core"))


@pytest.mark.parametrize(
    ("outputs", "inputs", "words"),
    [
        ("out mediump vec2 a;", "in mediump vec2 a;", None),
        ("layout(location = 1) out vec2 a;", "layout(location = 1) in highp vec2 b;", None),
        ("out vec2 a;", "in highp vec2 b;", "no output that matches input `b`"),
        ("out vec2 a;", "", "no input that matches output `a`"),
        ("out vec3 a;", "in highp vec2 a;", "vec3 in the vertex shader and vec2"),
        ("flat out struct S { int a; } v;", "flat in struct T { highp int a; } v;", "T { int a; } in the fragment"),
        (f"{IO_BLOCKS} out B {{ vec2 a, b; }};", f"{IO_BLOCKS} in B {{ highp vec2 b, a; }};", "B { b, a }"),
        ("out vec2 a;", "in mediump vec2 a;", "highp in the vertex shader and mediump"),
    ],
)
def test_es_requires_interfaces_to_match_exactly(gl_adapter, outputs, inputs, words):
    """OpenGL ES 3.1, section 7.4.1."""
    with wgl.Context(4, 4, api="gles", version=(3, 1), adapter=gl_adapter):
        name = pipeline(
            (VERTEX, separate(GL_VERTEX_SHADER, outputs, CORNER, "310 es")),
            (FRAGMENT, separate(GL_FRAGMENT_SHADER, inputs, "", "310 es")),
        )
        glValidateProgramPipeline(name)
        assert bool(glGetProgramPipelineiv(name, GL_VALIDATE_STATUS)) == (words is None)
        if words:
            assert words in glGetProgramPipelineInfoLog(name).decode()
            with pytest.raises(GLError, match=words):
                glDrawArrays(GL_TRIANGLES, 0, 3)


def links_without_redeclaration():
    corner, color = f"#version 450\nvoid main() {{ {CORNER} }}", "#version 450\nvoid main() {}"
    return [program_parameter(linked_separable(*each), GL_LINK_STATUS) for each in ([corner], [corner, color])]


def test_stages_of_one_separable_program_redeclare_what_they_pass(both):
    assert agree(both, links_without_redeclaration) == [GL_TRUE, GL_FALSE]


def with_storage():
    """Each stage has a storage block of the same name. The compute stage fills what the other two read."""
    block = "layout(std430, binding = {}) buffer Data {{ float values[]; }};"
    filling = separate(
        GL_COMPUTE_SHADER,
        f"layout(local_size_x = 4) in; uniform float u; {block.format(0)}",
        "values[gl_LocalInvocationIndex] = u + gl_LocalInvocationIndex;",
    )
    first = vertex(f"{block.format(1)} out float a;", "a = values[1];")
    second = fragment(f"{block.format(2)} in float a;", "a, values[2], values.length(), 0")
    glActiveShaderProgram(pipeline((VERTEX, first), (FRAGMENT, second), (GL_COMPUTE_SHADER_BIT, filling)), filling)
    for binding in (1, 2):
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, binding, glGenBuffers(1))
        glBufferData(GL_SHADER_STORAGE_BUFFER, 16 * binding, None, GL_DYNAMIC_COPY)
        glShaderStorageBlockBinding(filling, 0, binding)
        glUniform1f(glGetUniformLocation(filling, b"u"), 10 * binding)
        glDispatchCompute(1, 1, 1)
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)
    seen = [drawn()]
    glShaderStorageBlockBinding(second, 0, 1)
    return checked([*seen, drawn()])


def test_one_pipeline_dispatches_and_draws(both):
    assert agree(both, with_storage) == [[11, 22, 8, 0], [11, 12, 4, 0]]


def reloaded(name):
    size = program_parameter(name, GL_PROGRAM_BINARY_LENGTH)
    data, format = np.zeros(size, "u1"), np.zeros(1, "u4")
    glGetProgramBinary(name, size, None, format, data)
    glProgramBinary(copy := glCreateProgram(), int(format[0]), data, size)
    return copy


def test_binaries_keep_separable_and_compute_programs(context):
    outputs, written, inputs, read = INTERFACES["locations"]
    pipeline((VERTEX, reloaded(vertex(outputs, written))), (FRAGMENT, reloaded(fragment(inputs, read))))
    assert drawn() == [10, 20, 30, 40]
    compute = reloaded(separate(GL_COMPUTE_SHADER, "layout(local_size_x = 3, local_size_z = 2) in;", ""))
    assert list(glGetProgramiv(compute, GL_COMPUTE_WORK_GROUP_SIZE)) == [3, 1, 2]


def test_contexts_share_programs_and_not_pipelines(context, gl_adapter):
    shading = fragment("uniform sampler2D image;", "255.0 * texelFetch(image, ivec2(0), 0)")
    name = pipeline((VERTEX, vertex()), (FRAGMENT, shading))
    for unit in (0, 1):
        glActiveTexture(GL_TEXTURE0 + unit)
        texture(GL_TEXTURE_2D, GL_RGBA8, np.full((1, 1, 4), 7 + unit, "u1"))
    assert drawn() == [7] * 4
    with wgl.Context(4, 4, adapter=gl_adapter, share=context):
        assert not glIsProgramPipeline(name)
        glProgramUniform1i(shading, glGetUniformLocation(shading, "image"), 1)
        pipeline((VERTEX, held := vertex()))
        glUseProgram(held)
        glDeleteProgram(held)
    context.make_current()
    assert not glIsProgram(held)
    assert drawn() == [8] * 4
