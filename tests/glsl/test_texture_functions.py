"""Every texture function on every kind of sampler, beside Mesa. Each overload draws one row of the picture."""

from itertools import product

import numpy as np
import pytest
from storage_support import FULL_SCREEN, buffer, compute, contents, dispatch_after_draws
from support import SIZE, assert_close, checked, framebuffer, gl, noise, pixels, program, shader, texture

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
SHADOW_LOD = "#extension GL_EXT_texture_shadow_lod : require\n"
ROWS = SIZE // 2  # two pixels high, so that derivatives are defined


def target_of(shape):
    return gl("GL_TEXTURE_" + TARGETS.get(shape, shape.replace("Array", "_ARRAY")))


def bind_texture(shape, kind):
    """Eight texels a side, with noise on every level. Nearest filtering shows just which texel was taken."""
    target = target_of(shape)
    internal, *client = FORMATS[kind]
    glBindTexture(target, glGenTextures(1))
    if shape == "Buffer":
        glBindBuffer(target, data := glGenBuffers(1))
        glBufferData(target, 32, noise(32), GL_STATIC_DRAW)
        return glTexBuffer(target, internal, data)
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
        elif index == 2 and overload.parameters[0].name == "samplerCubeArrayShadow":
            arguments.append("fract(0.37 * x + 0.004)")  # the depth to compare
        else:  # a level or a bias
            arguments.append("1.9" if "Lod" in name else "0.9")
    return f"{name}({', '.join(['image', position(overload), *arguments])})"


def calls_of(sampler, stage):
    """Gathers and level queries have tests of their own, below."""
    names = sorted(name for name in TEXTURE_FUNCTIONS if "Gather" not in name and "Query" not in name)
    overloads = (each for name in names for each in texture_overloads(name) if each.name == name)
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
    if stage == "compute":
        body = f"""{look} layout(std430) buffer Picture {{ uint words[]; }}; void main() {{
            ivec2 at = ivec2(gl_GlobalInvocationID);
            words[at.y * {SIZE} + at.x] = packUnorm4x8(look(at.x, at.y / 2, at.x)); }}"""
        compute(body, (SIZE, 1, 1), SHADOW_LOD)
        picture = buffer(np.zeros(SIZE * SIZE, "u4"))
        dispatch_after_draws(1, SIZE, 1)
        return checked(contents(picture, "u1").reshape(SIZE, SIZE, 4))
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
    glUseProgram(program(f"#version 400\n{SHADOW_LOD}{vertex}", f"#version 400\n{SHADOW_LOD}{fragment}"))
    glDrawArrays(*((GL_POINTS, 0, SIZE * SIZE) if stage == "vertex" else (GL_TRIANGLES, 0, 3)))
    return checked(pixels())


@pytest.mark.sample("sampler", SAMPLERS, 2)
def test_fragment_shaders_take_the_texels_that_mesas_do(both, sampler):
    assert_agreement(both, sampler, "fragment")


@pytest.mark.sample("sampler", SAMPLERS, 0)
def test_vertex_shaders_take_the_texels_that_mesas_do(both, sampler):
    assert_agreement(both, sampler, "vertex")


@pytest.mark.sample("sampler", SAMPLERS, 1)
def test_compute_shaders_take_the_texels_that_mesas_do(both, sampler):
    assert_agreement(both, sampler, "compute")


@pytest.mark.parametrize("sampler", ["sampler2DArrayShadow", "samplerCubeShadow", "samplerCubeArrayShadow"])
def test_shadow_lookups_take_a_level_or_a_bias(both, sampler):
    assert_agreement(both, sampler, "fragment")


@pytest.mark.parametrize("version", ["330", "300 es"])
@pytest.mark.parametrize("lookup", ["textureLod(s, vec4(0), 1.0)", "texture(s, vec4(0), 1.0)"])
def test_those_lookups_need_the_extension(context, version, lookup):
    body = f"uniform highp sampler2DArrayShadow s; out highp float c; void main() {{ c = {lookup}; }}"
    names = [shader(GL_FRAGMENT_SHADER, f"#version {version}\n{line}{body}") for line in (SHADOW_LOD, "")]
    assert [glGetShaderiv(name, GL_COMPILE_STATUS) for name in names] == [GL_TRUE, GL_FALSE]


def assert_agreement(both, *case):
    calls = [text for text, _ in calls_of(*case)]
    for first in range(0, len(calls), ROWS):
        pictures, expected = both(draw, *case, first, profile="core", exact=False)
        assert len(np.unique(expected.view("u4"))) > 1
        for picture in pictures:
            rows = np.flatnonzero((picture != expected).any(axis=(1, 2)))
            assert {calls[first + row // 2] for row in rows} == set()


# These reach past the edges of a texture. They avoid a cube's corners, where GL leaves the fourth texel open.
POSITIONS = {
    "2D": "p",
    "2DRect": "p * 8.0",
    "2DArray": "vec3(p, n % 3)",
    "Cube": "direction",
    "CubeArray": "vec4(direction, n % 3)",
}
WRAPS = [
    (GL_REPEAT, GL_MIRRORED_REPEAT),
    (GL_CLAMP_TO_BORDER, GL_CLAMP_TO_EDGE),
    (GL_MIRROR_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER),  # which wgl does in the shader
]
# Mesa clamps the faces of a cube that is not seamless to their edges, whatever the wrap modes.
CUBE_WRAPS = [WRAPS[0], (GL_CLAMP_TO_EDGE, GL_CLAMP_TO_EDGE), (GL_MIRROR_CLAMP_TO_EDGE, GL_CLAMP_TO_EDGE)]
GATHERS = [
    (shape, kind, wraps)
    for shape, kind in product(POSITIONS, ("float", "int", "uint", "shadow"))
    for wraps in (WRAPS[1:2] if shape == "2DRect" else CUBE_WRAPS if "Cube" in shape else WRAPS)
]


def sampler_of(shape, kind):
    return f"sampler{shape}Shadow" if kind == "shadow" else f"{kind[0] * (kind != 'float')}sampler{shape}"


def drawn(sampler, lookups):
    rows = "".join(f"if (row == {row}) color = vec4({lookup});\n" for row, lookup in enumerate(lookups))
    fragment = f"""#version 450
        uniform {sampler} image; out vec4 color;
        void main() {{
            int n = int(gl_FragCoord.x), row = int(gl_FragCoord.y) / 2;
            vec2 p = (vec2(n, (n * 7 + int(gl_FragCoord.y) % 2 * 5) % 32) - 7.6) / 16.0;
            vec3 direction = vec3(p.x - 0.5, 0.5 * p.y - 0.25, 1.0) * (n % 2 * 2 - 1);
            direction = n % 3 == 0 ? direction : n % 3 == 1 ? direction.yzx : direction.zxy;
            {rows}
        }}"""
    glUseProgram(program(FULL_SCREEN, fragment))
    glBindVertexArray(glGenVertexArrays(1))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(SIZE, 2 * len(lookups), GL_RGBA, GL_FLOAT, "f4"))


def draw_into_floats():
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA32F, np.zeros((SIZE, SIZE, 4), "f4")))
    glBindTexture(GL_TEXTURE_2D, 0)


def gathers(shape, kind, wraps):
    draw_into_floats()
    bind_texture(shape, kind)
    target = target_of(shape)
    glTexParameteri(target, GL_TEXTURE_WRAP_S, wraps[0])
    glTexParameteri(target, GL_TEXTURE_WRAP_T, wraps[1])
    if "int" in kind:
        glTexParameterIiv(target, GL_TEXTURE_BORDER_COLOR, np.int32([1, 2, 3, 4]))
    else:
        glTexParameterfv(target, GL_TEXTURE_BORDER_COLOR, np.float32([0.4, 0.2, 0.6, 0.8]))
    if wraps == WRAPS[0]:
        glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS)
        glTexParameteri(target, GL_TEXTURE_BASE_LEVEL, int("Cube" not in shape))
    if kind != "shadow":
        glTexParameteriv(target, GL_TEXTURE_SWIZZLE_RGBA, np.int32([GL_BLUE, GL_ONE, GL_RED, GL_ALPHA]))
    start = f"image, {POSITIONS[shape]}" + ", fract(0.37 * n + 0.004)" * (kind == "shadow")
    ends = [""] if kind == "shadow" else ["", ", 1", ", 2", ", 3"]
    lookups = [f"textureGather({start}{end})" for end in ends]
    if "Cube" not in shape:
        lookups += [
            f"textureGatherOffset({start}, ivec2(-3, 2){ends[0]})",
            f"textureGatherOffset({start}, ivec2(-32, 31){ends[-1]})",
            f"textureGatherOffset({start}, ivec2(5 - n / 2, n % 5){ends[-1]})",
            f"textureGatherOffsets({start}, ivec2[](ivec2(1, 0), ivec2(-2, 3), ivec2(0), ivec2(4, -1)){ends[-1]})",
        ]
    return drawn(sampler_of(shape, kind), lookups)


@pytest.mark.sample("case", GATHERS, 6)
def test_gathers_take_the_texels_that_mesas_do(both, case):
    pictures, expected = both(gathers, *case, profile="core", exact=False)
    assert len(np.unique(expected)) > 1
    for picture in pictures:
        assert_close(picture, expected, 1e-3)


def queries(shape, filter):
    draw_into_floats()
    bind_texture(shape, "float")
    target = target_of(shape)
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, filter)
    glTexParameteri(target, GL_TEXTURE_MAX_LEVEL, 2)
    glTexParameterf(target, GL_TEXTURE_LOD_BIAS, 0.25)
    place = {"1": "{}", "2": "vec2({}, 0)", "3": "vec3(0, 0, {})", "C": "vec3(1, {} * 2.0 - 0.3, 0)"}[shape[0]]
    steps = (f"float(n % 2) * {texels / 8}" for texels in (0.25, 1, 2, 4))
    lookups = [f"textureQueryLod(image, {place.format(step)}), 0, textureQueryLevels(image)" for step in steps]
    return drawn(f"sampler{shape}", lookups)


SHAPES = ("1D", "1DArray", "2D", "2DArray", "3D", "Cube", "CubeArray")


@pytest.mark.sample("case", list(product(SHAPES, (GL_LINEAR_MIPMAP_LINEAR, GL_NEAREST_MIPMAP_NEAREST))), 2)
def test_level_queries_follow_the_specification(context, case):
    """Section 8.14.1 gives the level of detail. Mesa's is an approximation, which may be off by half a level."""
    glViewport(0, 0, SIZE, SIZE)
    lod = np.log2([0.25, 1, 2, 4]) + 0.25
    level = lod.clip(0, 2) if case[1] == GL_LINEAR_MIPMAP_LINEAR else np.round(lod.clip(0, 2))
    expected = np.array([level, lod, [0] * 4, [3] * 4]).T.repeat(2, axis=0)
    assert_close(queries(*case), np.broadcast_to(expected[:, None], (8, SIZE, 4)), 0.01)


def test_an_incomplete_texture_has_no_levels_and_gathers_as_opaque_black(context):
    draw_into_floats()
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR)
    lookups = ["textureQueryLevels(image)", "textureGather(image, p, 1)", "textureGather(image, p, 3)"]
    assert drawn("sampler2D", lookups)[::2, 0].tolist() == [[0] * 4, [0] * 4, [1] * 4]
