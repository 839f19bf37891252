"""A program links and runs with as many components of uniforms as the context reports, whatever their types."""

import numpy as np
import pytest
from support import *

COUNT = 4096


def stage(name, declarations, body):
    total = f"int total = 0; for (int n = 0; n < {COUNT}; n += 65) total += int({name}[n]) * (n % 7);"
    return f"#version 450\n{declarations} uniform float {name}[{COUNT}]; void main() {{ {total} {body} }}"


VERTEX = stage(
    "a",
    "layout(location = 0) flat out ivec2 sums;",
    "sums = ivec2(total, 0); gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1);",
)
GEOMETRY = stage(
    "b",
    """layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) flat in ivec2 taken[]; layout(location = 0) flat out ivec2 sums;""",
    """for (int n = 0; n < 3; n++) {
        sums = ivec2(taken[0].x, total); gl_Position = gl_in[n].gl_Position; EmitVertex();
    }""",
)
FRAGMENT = stage("c", "layout(location = 0) flat in ivec2 sums; out ivec4 color;", "color = ivec4(sums, total, 0);")


def fill(name, uniform, seed):
    """Set a uniform array, and return the sum that the shader should find."""
    values = noise(COUNT, seed=seed)
    glProgramUniform1fv(name, glGetUniformLocation(name, uniform), COUNT, values.astype("f4"))
    return sum(int(values[n]) * (n % 7) for n in range(0, COUNT, 65))


@pytest.mark.parametrize("has_geometry", [False, True])
def test_every_stage_of_a_draw_has_all_its_scalars(context, has_geometry):
    assert glGetIntegerv(GL_MAX_VERTEX_UNIFORM_COMPONENTS) == glGetIntegerv(GL_MAX_FRAGMENT_UNIFORM_COMPONENTS) == COUNT
    glUseProgram(name := program(VERTEX, FRAGMENT, [GEOMETRY] * has_geometry))
    glBindVertexArray(glGenVertexArrays(1))
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA32I, np.zeros((1, 2, 4), "i4"), GL_RGBA_INTEGER))
    expected = []
    for x in range(2):
        expected.append([fill(name, b"a", x), fill(name, b"b", x + 2) * has_geometry, fill(name, b"c", x + 4), 0])
        glViewport(x, 0, 1, 1)
        glDrawArrays(GL_TRIANGLES, 0, 3)
    assert pixels(2, 1, GL_RGBA_INTEGER, GL_INT, "i4")[0].tolist() == expected


def test_a_control_shader_has_all_its_scalars_and_blocks(context):
    blocks = glGetIntegerv(GL_MAX_TESS_CONTROL_UNIFORM_BLOCKS)
    control = stage(
        "b",
        f"""layout(vertices = 1) out; layout(location = 0) flat in ivec2 taken[]; patch out ivec2 both;
        layout(binding = 0) uniform Block {{ int value; }} blocks[{blocks}];""",
        f"""for (int n = 0; n < {blocks}; n++) total += blocks[n].value;
        both = ivec2(taken[0].x, total); gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner = float[](1, 1);""",
    )
    evaluation = """#version 450
        layout(quads) in; patch in ivec2 both; layout(location = 0) flat out ivec2 sums;
        void main() { sums = both; gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); }"""
    name = program(VERTEX, FRAGMENT, link=False)
    glAttachShader(name, shader(GL_TESS_CONTROL_SHADER, control))
    glAttachShader(name, shader(GL_TESS_EVALUATION_SHADER, evaluation))
    glLinkProgram(name)
    glUseProgram(name)
    for point in range(blocks):
        glBindBufferBase(GL_UNIFORM_BUFFER, point, glGenBuffers(1))
        glBufferData(GL_UNIFORM_BUFFER, 16, np.full(4, 1 << point, "i4"), GL_STATIC_DRAW)
    glBindVertexArray(glGenVertexArrays(1))
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA32I, np.zeros((1, 1, 4), "i4"), GL_RGBA_INTEGER))
    expected = [fill(name, b"a", 0), fill(name, b"b", 1) + (1 << blocks) - 1, fill(name, b"c", 2), 0]
    glDrawArrays(GL_PATCHES, 0, 3)
    assert pixels(1, 1, GL_RGBA_INTEGER, GL_INT, "i4").ravel().tolist() == expected


def referenced_blocks():
    fragment = "#version 450\nuniform B { vec4 v; } b[3]; out vec4 color; void main() { color = b[0].v + b[1].v; }"
    name, found = program(VERTEX, fragment), np.zeros((3, 1), "i4")
    for element, out in enumerate(found):
        index = glGetUniformBlockIndex(name, f"B[{element}]".encode())
        glGetActiveUniformBlockiv(name, index, GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, out)
    return checked(found.ravel().tolist())


def test_a_stage_references_only_the_blocks_of_an_array_that_it_reaches(both):
    ours, theirs = both(referenced_blocks)
    assert ours == theirs


def test_a_compute_shader_has_all_its_scalars(context):
    source = stage("a", "layout(local_size_x = 1) in; buffer Result { int result; };", "result = total;")
    glUseProgram(name := glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, strings(source)))
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_SHADER_STORAGE_BUFFER, 4, result := np.zeros(1, "i4"), GL_DYNAMIC_READ)
    expected = fill(name, b"a", 0)
    glDispatchCompute(1, 1, 1)
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 4, result)
    assert result[0] == expected


def test_one_component_more_names_the_limit(context):
    name = program(VERTEX.replace("total = 0", "total = more").replace("void", "uniform int more; void"), FRAGMENT)
    assert b"uses 4097 components of uniforms; GL_MAX_VERTEX_UNIFORM_COMPONENTS is 4096" in glGetProgramInfoLog(name)
