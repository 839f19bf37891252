"""Every texture function on every kind of sampler, beside Mesa. Each overload draws one row of the picture."""

import numpy as np
import pytest
from support import SIZE, checked, gl, noise, pixels, program

from wgl.gl import *
from wgl.glsl.builtin.textures import TEXTURE_FUNCTIONS, texture_overloads
from wgl.glsl.ir.types import NAMED

SAMPLERS = [name for name, type in NAMED.items() if type.is_sampler and "MS" not in name]
TARGETS = {"2DRect": "RECTANGLE", "Cube": "CUBE_MAP", "CubeArray": "CUBE_MAP_ARRAY", "Buffer": "BUFFER"}
FORMATS = {
    "float": (GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE),
    "uint": (GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE),
    "int": (GL_RGBA8I, GL_RGBA_INTEGER, GL_BYTE),
    "shadow": (GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT),
}
ROWS = SIZE // 2  # two pixels high, so that derivatives are defined


def bind_texture(shape, kind):
    """Eight texels a side, with noise on every level. Nearest filtering shows just which texel was taken."""
    target = gl("GL_TEXTURE_" + TARGETS.get(shape, shape.replace("Array", "_ARRAY")))
    internal, *client = FORMATS[kind]
    glBindTexture(target, glGenTextures(1))
    if shape == "Buffer":
        glBindBuffer(target, buffer := glGenBuffers(1))
        glBufferData(target, 32, noise(32), GL_STATIC_DRAW)
        return glTexBuffer(target, internal, buffer)
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1)
    for level in range(1 if shape == "2DRect" else 4):
        n = 8 >> level
        sizes = {"1D": [n], "1DArray": [n, 3], "3D": [n, n, n], "2DArray": [n, n, 3], "CubeArray": [n, n, 18]}
        size = sizes.get(shape, [n, n])
        faces = range(GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
        for face in faces if shape == "Cube" else [target]:
            upload = (glTexImage1D, glTexImage2D, glTexImage3D)[len(size) - 1]
            upload(face, level, internal, *size, 0, *client, noise(4 * np.prod(size), seed=face * 4 + level))
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST if shape == "2DRect" else GL_NEAREST_MIPMAP_NEAREST)
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    if kind == "shadow":
        glTexParameteri(target, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE)


def position(overload):
    shape, _, is_shadow = overload.parameters[0].sampler
    type = overload.parameters[1]
    if type.base == "int":
        return f"{type}(ivec3(n & 1, n >> 1 & 1, n >> 2 & 1))"
    parts = ["0.25 * x + 0.093", "0.109 * x + 0.013", "0.051 * x + 0.02"]  # two texels a pixel, which is level 1
    if "Cube" in shape:  # without a slope, which drivers may approximate as they like
        parts = [f"sin(float(n >> 1) * {rate} + {rate})" for rate in (1.7, 2.9, 0.77)]
    else:
        parts = [f"{part} * 2.0" if shape == "2DRect" else part for part in parts[: int(shape[0])]]
    parts += ["float((n >> 1) % 3) + 0.2"] * shape.endswith("Array")
    if is_shadow:
        parts += ["0.0"] * (len(parts) == 1) + ["fract(0.37 * x + 0.004)"]
    if "Proj" in overload.name:
        return f"2.0 * {type}({', '.join([*parts, '0.0', '0.0'][: type.rows - 1])}, 1.0)"
    return f"{type}({', '.join(parts[: type.rows])})"


def call(overload):
    """Levels are constant, since llvmpipe takes one for several pixels."""
    name, rest = overload.name, overload.parameters[2:]
    if name == "textureSize":
        return f"textureSize(image{', 2' * (len(overload.parameters) > 1)})"
    arguments = []
    for index, type in enumerate(rest, 2):
        if index == overload.offset:
            arguments.append(f"{type}(ivec3(1, {0 if 'Fetch' in name else -2}, 1))")
        elif type.base == "int":
            arguments.append("1")
        elif "Grad" in name:
            along_x = 99.0 if "Cube" in overload.parameters[0].name else 0.5
            arguments.append(f"{type}(vec3({along_x if index == 2 else 0.0}, 0.01, 0.01))")
        else:  # a level, a bias, or the depth that a cube array compares
            arguments.append("1.9" if "Lod" in name else "0.9")
    return f"{name}({', '.join(['image', position(overload), *arguments])})"


def calls_of(sampler, stage):
    overloads = (each for name in sorted(TEXTURE_FUNCTIONS) for each in texture_overloads(name) if each.name == name)
    return [
        (call(each), each.result)
        for each in overloads
        if each.parameters[0] is NAMED[sampler] and each.stage in (None, stage)
    ]


def as_color(text, type):
    padded = f"vec4({text}{', 0' * (4 - type.rows)})"
    return padded if type.base == "float" else f"vec4(ivec4({padded}) & 255) / 255.0"


def draw(sampler, stage, first):
    shape, scalar, is_shadow = NAMED[sampler].sampler
    bind_texture(shape, "shadow" if is_shadow else scalar)
    calls = calls_of(sampler, stage)[first : first + ROWS]
    rows = "".join(f"if (row == {row}) return {as_color(*each)};\n" for row, each in enumerate(calls))
    look = f"uniform {sampler} image; vec4 look(int n, int row, float x) {{ {rows} return vec4(0); }}"
    glBindVertexArray(glGenVertexArrays(1))
    if stage == "vertex":
        vertex = f"""{look} flat out vec4 seen; void main() {{
            ivec2 at = ivec2(gl_VertexID % {SIZE}, gl_VertexID / {SIZE}); seen = look(at.x, at.y / 2, float(at.x));
            gl_Position = vec4((vec2(at) + 0.5) / {SIZE / 2} - 1.0, 0, 1); }}"""
        fragment = "flat in vec4 seen; out vec4 color; void main() { color = seen; }"
    else:
        vertex = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"
        fragment = f"""{look} out vec4 color; void main() {{
            color = look(int(gl_FragCoord.x), int(gl_FragCoord.y) / 2, gl_FragCoord.x - 0.5); }}"""
    glUseProgram(program(f"#version 400\n{vertex}", f"#version 400\n{fragment}"))
    glDrawArrays(*((GL_POINTS, 0, SIZE * SIZE) if stage == "vertex" else (GL_TRIANGLES, 0, 3)))
    return checked(pixels())


@pytest.mark.sample("sampler", SAMPLERS, 2)
def test_fragment_shaders_take_the_texels_that_mesas_do(both, sampler):
    assert_agreement(both, sampler, "fragment")


@pytest.mark.sample("sampler", SAMPLERS, 0)
def test_vertex_shaders_take_the_texels_that_mesas_do(both, sampler):
    assert_agreement(both, sampler, "vertex")


def assert_agreement(both, *case):
    calls = [text for text, _ in calls_of(*case)]
    for first in range(0, len(calls), ROWS):
        pictures, expected = both(draw, *case, first, profile="core", exact=False)
        assert len(np.unique(expected.view("u4"))) > 1
        for picture in pictures:
            rows = np.flatnonzero((picture != expected).any(axis=(1, 2)))
            assert {calls[first + row // 2] for row in rows} == set()
