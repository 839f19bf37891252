"""Limits that follow the adapter can be used to the full, and large shaders stay cheap to compile."""

from unittest import mock

import numpy as np
import pytest
from support import assert_close, noise, pixels, program, texture

from wgl import GLError, glsl
from wgl.gl import *
from wgl.gpu.codegen import sampling
from wgl.state.limits import limits_for

COVER = """#version 330
void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"""
LARGEST_BLOCK = "layout(std140) uniform Table { vec4 rows[4096]; };"


def covered(declarations, color):
    glUseProgram(program(COVER, f"#version 330\n{declarations} out vec4 color; void main() {{ color = {color}; }}"))
    glBindVertexArray(glGenVertexArrays(1))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return pixels(8, 1)[0]


def buffer_of(target, values):
    glBindBuffer(target, name := glGenBuffers(1))
    glBufferData(target, values.nbytes, values, GL_STATIC_DRAW)
    return name


def test_a_block_of_64_kib_at_the_least_offset(context):
    adapter = context.device.limits
    offset = glGetInteger(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT)
    assert offset == adapter["min-uniform-buffer-offset-alignment"]
    assert glGetInteger(GL_MAX_UNIFORM_BLOCK_SIZE) == 65536
    rows = noise((4096 + offset // 16, 4), "f4")
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer_of(GL_UNIFORM_BUFFER, rows), offset, 65536)
    assert_close(covered(LARGEST_BLOCK, "rows[4088 + int(gl_FragCoord.x)]"), np.round(rows[-8:] * 255), 1)


def test_an_adapter_that_binds_less_refuses_the_block_at_link_time(context):
    limits = limits_for(context.device.limits | {"max-uniform-buffer-binding-size": 16384})
    with mock.patch.dict(context.driver.state.limits, limits):
        assert glGetInteger(GL_MAX_UNIFORM_BLOCK_SIZE) == 16384
        with pytest.raises(GLError, match="`Table` takes 65536 bytes; GL_MAX_UNIFORM_BLOCK_SIZE is 16384"):
            covered(LARGEST_BLOCK, "rows[0]")


def test_a_buffer_texture_may_have_as_many_rows_as_any_texture(context):
    assert glGetInteger(GL_MAX_TEXTURE_BUFFER_SIZE) == 4096 * glGetInteger(GL_MAX_TEXTURE_SIZE)
    texels = noise((1 << 22) + 8)
    glBindTexture(GL_TEXTURE_BUFFER, glGenTextures(1))
    glTexBuffer(GL_TEXTURE_BUFFER, GL_R8, buffer_of(GL_TEXTURE_BUFFER, texels))
    row = covered("uniform samplerBuffer table;", "texelFetch(table, (1 << 22) + int(gl_FragCoord.x))")
    np.testing.assert_array_equal(row[:, 0], texels[-8:])


def test_a_struct_may_have_half_a_million_scalars():
    source = "#version 330\nstruct Large { vec4 rows[1 << 17]; }; void main() {}"
    assert glsl.compile_shader(source, "fragment").log == ""


def test_an_integer_texture_is_sampled_without_the_filtering_loops(context):
    texels = noise((1, 8, 4), "u4") % 256
    texture(GL_TEXTURE_2D, GL_RGBA32UI, texels, GL_RGBA_INTEGER)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    bodies, write = [], sampling._sample_body
    with mock.patch.object(sampling, "_sample_body", lambda *given: bodies.append(write(*given)) or bodies[-1]):
        row = covered("uniform usampler2D codes;", "vec4(texture(codes, gl_FragCoord.xy / 8.0 + 1.0)) / 255.0")
    np.testing.assert_array_equal(row, texels[0])
    assert bodies and "filtered_in_shader" not in str(bodies)
