"""Draws from compressed textures, in the adapter's own format or from the decoded texels."""

import pytest
from storage_support import buffer, compute, contents
from support import *

from wgl.conform.drivers import WglContext
from wgl.formats.internal import COMPRESSED_FORMATS
from wgl.gpu.binding import textures
from wgl.gpu.core.adapters import find_adapter

NATIVE = {
    GL_COMPRESSED_RGB_S3TC_DXT1_EXT: "bc1-rgba-unorm",
    GL_COMPRESSED_RGBA_S3TC_DXT1_EXT: "bc1-rgba-unorm",
    GL_COMPRESSED_RGBA_S3TC_DXT3_EXT: "bc2-rgba-unorm",
    GL_COMPRESSED_RGBA_S3TC_DXT5_EXT: "bc3-rgba-unorm",
    GL_COMPRESSED_SRGB_S3TC_DXT1_EXT: "bc1-rgba-unorm-srgb",
    GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT: "bc1-rgba-unorm-srgb",
    GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT: "bc2-rgba-unorm-srgb",
    GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT: "bc3-rgba-unorm-srgb",
    GL_COMPRESSED_RED_RGTC1: "bc4-r-unorm",
    GL_COMPRESSED_SIGNED_RED_RGTC1: "bc4-r-snorm",
    GL_COMPRESSED_RG_RGTC2: "bc5-rg-unorm",
    GL_COMPRESSED_SIGNED_RG_RGTC2: "bc5-rg-snorm",
    GL_COMPRESSED_RGB8_ETC2: "etc2-rgb8unorm",
    GL_COMPRESSED_SRGB8_ETC2: "etc2-rgb8unorm-srgb",
    GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2: "etc2-rgb8a1unorm",
    GL_COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2: "etc2-rgb8a1unorm-srgb",
    GL_COMPRESSED_RGBA8_ETC2_EAC: "etc2-rgba8unorm",
    GL_COMPRESSED_SRGB8_ALPHA8_ETC2_EAC: "etc2-rgba8unorm-srgb",
    GL_COMPRESSED_R11_EAC: "eac-r11unorm",
    GL_COMPRESSED_SIGNED_R11_EAC: "eac-r11snorm",
    GL_COMPRESSED_RG11_EAC: "eac-rg11unorm",
    GL_COMPRESSED_SIGNED_RG11_EAC: "eac-rg11snorm",
    GL_COMPRESSED_RGBA_BPTC_UNORM: "bc7-rgba-unorm",
    GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM: "bc7-rgba-unorm-srgb",
    GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT: "bc6h-rgb-float",
    GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT: "bc6h-rgb-ufloat",
    GL_COMPRESSED_RGBA_ASTC_8x5: "astc-8x5-unorm",
    GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4: "astc-4x4-unorm-srgb",
}
# The target, the size with its layers or faces, and the count of levels.
SHAPES = {
    "wide": (GL_TEXTURE_2D, (128, 8, 1), 1),
    "wide and tall": (GL_TEXTURE_2D, (256, 40, 1), 2),
    "wide mipmaps": (GL_TEXTURE_2D, (256, 12, 1), 2),
    "wide array": (GL_TEXTURE_2D_ARRAY, (128, 8, 3), 1),
    "wide cube": (GL_TEXTURE_CUBE_MAP, (128, 128, 6), 1),
    "mipmaps": (GL_TEXTURE_2D, (20, 12, 1), 5),
    "array": (GL_TEXTURE_2D_ARRAY, (8, 8, 6), 4),
    "cube": (GL_TEXTURE_CUBE_MAP, (8, 8, 6), 4),
    "seamless cube": (GL_TEXTURE_CUBE_MAP, (8, 8, 6), 4),
    "partial blocks": (GL_TEXTURE_2D, (10, 7, 1), 4),
}
VERTEX = """#version 330
void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"""
FRAGMENT = """#version 330
uniform sampler%s image;
uniform float level;
out vec4 color;
void main() {
    vec2 at = (gl_FragCoord.xy + 0.13) / 32.0;
    int turn = int(gl_FragCoord.x + gl_FragCoord.y) %% 6;
    vec3 side = vec3(turn %% 2 * 2 - 1, at * 1.98 - 0.99);
    color = textureLod(image, %s, level) * %s;
}"""
LOOKUPS = {
    GL_TEXTURE_2D: ("2D", "at"),
    GL_TEXTURE_2D_ARRAY: ("2DArray", "vec3(at, turn)"),
    GL_TEXTURE_CUBE_MAP: ("Cube", "turn < 2 ? side : turn < 4 ? side.yxz : side.yzx"),
}


def blocks(format, size, seed):
    data = noise(COMPRESSED_FORMATS[format].compressed_bytes(size), seed=seed)
    if "ASTC" in label(format):  # few random blocks are legal, so give each 4 by 4 weights and one pair of RGBA colours
        data[0::16], data[1::16] = 0x42, 0x80
        data[2::16] |= 1
    elif "BPTC_UNORM" in label(format):  # drivers differ on the alpha of the reserved mode
        data[0::16] |= 0x80
    return data


def sampled(format, shape):
    """A picture of each level, and then of the first again after some of its blocks are replaced."""
    target, (width, height, depth), count = SHAPES[shape]
    is_array, is_cube = target == GL_TEXTURE_2D_ARRAY, target == GL_TEXTURE_CUBE_MAP
    faces = [GL_TEXTURE_CUBE_MAP_POSITIVE_X + face for face in range(6)] if is_cube else [target]
    glBindTexture(target, glGenTextures(1))
    for level in range(count):
        size = max(1, width >> level), max(1, height >> level), depth if is_array else 1
        for face in faces:
            data = blocks(format, size, face + 8 * level)
            define = glCompressedTexImage3D if is_array else glCompressedTexImage2D
            define(face, level, format, *size[: 2 + is_array], 0, data.size, data)
    glTexParameteri(target, GL_TEXTURE_MAX_LEVEL, count - 1)
    is_seamless = "seamless" in shape
    if is_seamless:
        glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS)
    glTexParameteri(
        target, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST if is_seamless else GL_NEAREST_MIPMAP_NEAREST
    )
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_LINEAR if is_seamless else GL_NEAREST)
    scale = "0.5 + 0.5" if "SIGNED" in label(format) else "1.0"
    glUseProgram(name := program(VERTEX, FRAGMENT % (*LOOKUPS[target], scale)))

    def picture(level):
        glUniform1f(glGetUniformLocation(name, b"level"), level)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        return pixels()

    pictures = [picture(level) for level in range(count)]
    across, down = COMPRESSED_FORMATS[format].compression.block_size
    data = blocks(format, (across, down, 1), 1)
    if is_array:
        glCompressedTexSubImage3D(target, 0, across, 0, 1, across, down, 1, format, data.size, data)
    else:
        glCompressedTexSubImage2D(faces[-1], 0, across, 0, across, down, format, data.size, data)
    return checked([*pictures, picture(0)])


@pytest.fixture
def check(adapters, mesa, monkeypatch):
    """Compare with Mesa on each adapter, and on a device without features. Checks the format that was bound, too."""
    bound, bind = set(), textures.bind

    def noting_format(recorder, request):
        result = bind(recorder, request)
        bound.add(result.resource.raw.format)
        return result

    monkeypatch.setattr(textures, "bind", noting_format)

    def run(format, shape):
        theirs = mesa.call(on_mesa, sampled, "compatibility", format, shape)
        feature = "texture-compression-" + {"bc": "bc", "as": "astc"}.get(NATIVE[format][:2], "etc2")
        for adapter in [*adapters, None]:
            bound.clear()
            context = WglContext(SIZE, SIZE, "compatibility", adapter or own_device(adapters[0]))
            try:
                # S3TC and RGTC leave rounding to the driver, and the curve of sRGB doubles a step.
                assert_close(sampled(format, shape), theirs, 5 if "SRGB" in label(format) else 3)
            finally:
                context.close()
            suits = adapter and ("wide" in shape if "OpenGL" in adapter else shape != "partial blocks")
            is_avoided = adapter and "swiftshader" in adapter.lower() and "SRGB8_ALPHA8_ASTC" in label(format)
            if suits and not is_avoided and feature in find_adapter(adapter).features:
                assert bound == {NATIVE[format]}
            else:
                assert bound
                assert bound.isdisjoint(NATIVE.values())

    return run


@pytest.mark.sample("format", list(NATIVE)[:-6], 6)
def test_formats_are_sampled_as_in_mesa(check, format):
    check(format, "wide")


@pytest.mark.parametrize("format", list(NATIVE)[-6:], ids=label)
def test_bptc_and_astc_are_sampled_as_in_mesa(check, format):
    check(format, "wide and tall")


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape not in ("wide", "wide and tall")])
@pytest.mark.sample(
    "format", [GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_COMPRESSED_RGB8_ETC2], 1
)
def test_shapes_are_sampled_as_in_mesa(check, format, shape):
    check(format, shape)


def sampled_in_compute(format):
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    data = blocks(format, (128, 8, 1), 0)
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 128, 8, 0, data.size, data)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)
    text = """uniform sampler2D image; layout(std430) buffer Seen { vec4 seen[][3]; }; void main() {
        uint n = gl_LocalInvocationIndex; ivec2 at = ivec2(2 * n, n % 8); vec2 p = (at + 0.75) / vec2(128, 8);
        seen[n] = vec4[](texture(image, p), texelFetch(image, at, 0), textureGather(image, p, 1)); }"""
    compute(text, (64, 1, 1))
    seen = buffer(np.zeros((64, 3, 4), "f4"))
    glDispatchCompute(1, 1, 1)
    return checked(contents(seen, "f4"))


@pytest.mark.parametrize("format", [GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_COMPRESSED_RGB8_ETC2], ids=label)
def test_compute_shaders_read_compressed_textures_even_on_swiftshader(adapters, swiftshader, mesa, format):
    expected = mesa.call(on_mesa, sampled_in_compute, "core", format)
    for seen in on_adapters({*adapters, swiftshader}, sampled_in_compute, "core", [format], exact=False):
        assert_close(seen, expected, 3 / 255)
