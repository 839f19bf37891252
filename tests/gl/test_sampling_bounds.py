"""No coordinate, layer, level or gradient, be it NaN or infinite, makes a lookup read outside its texture."""

import numpy as np
import pytest
from storage_support import drawing
from support import label, pixels, program, texture

import wgl
from wgl.gl import *

TEXEL = np.array([9, 99, 199, 255], "u1")
VALUES = np.array([np.nan, -np.nan, np.inf, -np.inf, 3e38, 1e-40, 0, 0.4], "f4")
SIDE = len(VALUES) ** 2  # a pixel for each choice of four values
TARGETS = {
    "1DArray": (GL_TEXTURE_1D_ARRAY, (6, 1)),
    "2D": (GL_TEXTURE_2D, (1, 1)),
    "2DRect": (GL_TEXTURE_RECTANGLE, (3, 3)),
    "3D": (GL_TEXTURE_3D, (1, 1, 1)),
    "2DArray": (GL_TEXTURE_2D_ARRAY, (6, 1, 1)),
    "Cube": (GL_TEXTURE_CUBE_MAP, (6, 1, 1)),
    "CubeArray": (GL_TEXTURE_CUBE_MAP_ARRAY, (12, 1, 1)),
}
LOOKUPS = [
    ("1DArray", "texture(image, p.xy, p.z)"),
    ("2D", "textureProj(image, p)"),
    ("2D", "textureGrad(image, p.xy, p.zw, p.wz)"),
    ("2DRect", "texture(image, p.xy)"),
    ("3D", "textureLod(image, p.xyz, p.w)"),
    ("2DArray", "texture(image, p.xyz)"),
    ("CubeArray", "texture(image, p)"),
]
# Hardware samplers without and with seams between faces, and filtering in the shader.
METHODS = [(GL_REPEAT, glDisable), (GL_CLAMP_TO_EDGE, glEnable), (GL_MIRROR_CLAMP_TO_EDGE, glDisable)]


def assert_only_the_texel_is_seen(adapter, shape, lookup):
    target, size = TARGETS[shape]
    vertex = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"
    fragment = f"""uniform sampler{shape} image; uniform float v[8]; out vec4 color; void main() {{
        ivec2 at = ivec2(gl_FragCoord.xy); vec4 p = vec4(v[at.x & 7], v[at.x >> 3], v[at.y & 7], v[at.y >> 3]);
        color = {lookup}; }}"""
    with wgl.Context(SIDE, SIDE, adapter=adapter):
        glUseProgram(name := program(f"#version 400\n{vertex}", f"#version 400\n{fragment}"))
        glUniform1fv(glGetUniformLocation(name, "v"), len(VALUES), VALUES)
        texture(target, GL_RGBA8, np.tile(TEXEL, (*size, 1)))
        glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
        for wrap, set_seamless in METHODS[1:2] if shape == "2DRect" else METHODS:
            set_seamless(GL_TEXTURE_CUBE_MAP_SEAMLESS)
            glTexParameteri(target, GL_TEXTURE_WRAP_S, wrap)
            glClear(GL_COLOR_BUFFER_BIT)
            glDrawArrays(GL_TRIANGLES, 0, 3)
            assert (pixels(SIDE, SIDE) == TEXEL).all()


def test_a_cube_map_gives_a_texel_in_every_direction_and_in_none(gl_adapter):
    assert_only_the_texel_is_seen(gl_adapter, "Cube", "texture(image, p.xyz)")


@pytest.mark.sample("case", LOOKUPS, 2)
def test_other_lookups_stay_in_their_textures(gl_adapter, case):
    assert_only_the_texel_is_seen(gl_adapter, *case)


def fetches_around(shape, type):
    target, size = TARGETS[shape]
    texture(target, GL_RGBA8, np.tile(TEXEL, (*size, 1)))
    drawing(f"""uniform sampler{shape} image; out vec4 color; void main() {{
        ivec3 at = ivec3(ivec2(gl_FragCoord.xy) & 3, int(gl_FragCoord.x) / 4) - 1;
        color = texelFetch(image, {type}(at), 0); }}""")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return pixels(32, 4)


@pytest.mark.parametrize("case", [("2D", "ivec2"), ("1DArray", "ivec2"), ("2DArray", "ivec3")], ids=label)
def test_a_fetch_outside_the_level_gives_zeros_as_on_mesa(both, case):
    np.testing.assert_equal(*both(fetches_around, *case))
