"""`layout(offset)` and `layout(align)` on the members of uniform blocks."""

import numpy as np
import pytest
from support import checked, noise, pixels, program
from test_writer import COVER, words

from wgl import glsl
from wgl.gl import *

BLOCKS = {
    "offsets": """layout(std140) uniform Block {
        layout(offset = 8) float a; vec2 b; layout(offset = 48) vec3 c; layout(offset = 60) float d;
        layout(offset = 16 * 6, row_major) mat2x3 e; layout(offset = 160) float f[2]; };""",
    "alignments": """layout(std140, align = 32) uniform Block {
        float a; layout(align = 4) vec2 b; layout(offset = 16, align = 64) vec3 c; float d;
        layout(align = 128) mat2x3 e; layout(offset = 176) float f[2]; };""",
}
SUM = "word = uint(a + 3 * b[x & 1] + 5 * c[y % 3] + 7 * d + 11 * e[y & 1][x % 3] + 13 * f[x >> 4]);"


def offsets_and_picture(block):
    name = program(f"#version 440\nvoid main() {{ {COVER} }}", words(SUM, block, version=440))
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    contents = noise(128).astype("f4")
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_UNIFORM_BUFFER, contents.nbytes, contents, GL_STATIC_DRAW)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    indices = np.array([glGetProgramResourceIndex(name, GL_UNIFORM, each.encode()) for each in "abcdef"], "u4")
    layout = np.zeros(7, "i4")
    glGetActiveUniformsiv(name, 6, indices, GL_UNIFORM_OFFSET, layout)
    glGetActiveUniformBlockiv(name, 0, GL_UNIFORM_BLOCK_DATA_SIZE, layout[6:])
    return np.concatenate([layout, checked(pixels()).view("i4").ravel()])


@pytest.mark.parametrize("case", BLOCKS)
def test_members_lie_where_mesa_puts_them(both, case):
    np.testing.assert_array_equal(*both(offsets_and_picture, BLOCKS[case], profile="core"))


def compiled(members, block_layout="std140", version=440, stage="vertex", statements=""):
    source = f"#version {version}\nlayout({block_layout}) uniform B {{ {members} }}; void main() {{ {statements} }}"
    return glsl.compile_shader(source, stage)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["layout(offset = 4) vec2 a;"], "`a` has offset 4, and vec2 needs a multiple of 8"),
        (["vec4 a; layout(offset = 12) float b;"], "`b` has offset 12, but `a` before it ends at 16"),
        (
            ["layout(offset = 16) float a; layout(offset = 0) float b;"],
            "`b` has offset 0, but `a` before it ends at 20",
        ),
        (["layout(offset = -4) float a;"], "negative"),
        (["layout(align = 24) float a;"], "power of 2, not 24"),
        (["layout(align = 0) float a;"], "power of 2, not 0"),
        (["layout(offset = 0) float a;", "shared"], "need std140 or std430, and block `B` is shared"),
        (["float a;", "packed, align = 16"], "need std140 or std430, and block `B` is packed"),
        (["float a;", "std140, offset = 16"], "`offset` does not apply to block `B`"),
        (["layout(offset = 0) float a;", "std140", 430], "needs GLSL 4.40"),
    ],
)
def test_a_faulty_layout_does_not_compile(arguments, message):
    with pytest.raises(glsl.CompileError, match=message):
        compiled(*arguments)


def test_stages_must_agree_on_offsets():
    shaders = [compiled("layout(offset = 16) float a;"), compiled("layout(offset = 32) float a;", stage="fragment")]
    with pytest.raises(glsl.LinkError, match=r"the offset of uniform `a` is 16 in the vertex shader and 32"):
        glsl.link(shaders)


def test_an_array_that_the_linker_sizes_may_not_reach_the_next_member():
    shader = compiled("vec4 a[]; layout(offset = 32) vec4 b;", statements="gl_Position = a[2] + b;")
    with pytest.raises(glsl.LinkError, match="`b` has offset 32, but `a` before it ends at 48"):
        glsl.link([shader])
