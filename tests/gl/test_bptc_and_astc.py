"""BPTC and ASTC: their texels, and the rules that follow from blocks of other sizes and from 3D textures."""

import numpy as np
import pytest
from support import *

from wgl.formats.internal import ASTC_FORMATS, BPTC_FORMATS, COMPRESSED_FORMATS

BC7, SIGNED, UNSIGNED = (
    GL_COMPRESSED_RGBA_BPTC_UNORM,
    GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT,
    GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT,
)
ASTC = GL_COMPRESSED_RGBA_ASTC_8x5
MAGENTA = (1, 0, 1, 1)


def blocks(format, size, seed=0):
    """Random blocks. BC7's have each mode equally often, and some of ASTC's are void extents."""
    data = noise(COMPRESSED_FORMATS[format].compressed_bytes(size), seed=seed).reshape(-1, 16)
    if "BPTC_UNORM" in label(format):
        data[:, 0] = (data[:, 0] | 1) << (np.arange(len(data)) % 8)
    elif "ASTC" in label(format):
        data[1::2, :2] &= np.array([0x5F, 0xFA], "u1")  # small grids, which are mostly legal
        data[::16, 0], data[::16, 1] = 0xFC, data[::16, 1] | 1
        data[::32, 2:8] = 0xFF
        data[(data[:, 0] == 0xFC) & (data[:, 1] % 2 == 1), 1] |= 0x0C  # Mesa does not check these reserved bits
    return data.ravel()


def define(target, format, size, data):
    glBindTexture(target, name := glGenTextures(1))
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    if target == GL_TEXTURE_2D:
        glCompressedTexImage2D(target, 0, format, *size[:2], 0, data.size, data)
    else:
        glCompressedTexImage3D(target, 0, format, *size, 0, data.size, data)
    return name


def stored_blocks(target=GL_TEXTURE_2D, level=0):
    result = np.zeros(level_parameter(target, GL_TEXTURE_COMPRESSED_IMAGE_SIZE, level), "u1")
    glGetCompressedTexImage(target, level, result)
    return result


def decoded(format):
    width, height = COMPRESSED_FORMATS[format].compression.block_size
    size = 80 * width - 1, 80 * height - 2, 1
    define(GL_TEXTURE_2D, format, size, data := blocks(format, size, seed=format))
    assert (stored_blocks() == data).all()
    return checked(texels(GL_TEXTURE_2D))


@pytest.mark.parametrize("format", [format.enum for format in (*BPTC_FORMATS, *ASTC_FORMATS)], ids=label)
def test_blocks_decode_as_in_mesa(both, format):
    ours, theirs = both(decoded, format)
    assert_close(ours, theirs, 1e-7)
    assert (theirs != MAGENTA).any(axis=-1).mean() > 0.04


def test_reserved_encodings_give_the_specified_colours(context):
    void_extent = np.array([0xFC, 0xFD, *[0xFF] * 6, 0, 0x33, 0, 0x66, 0, 0x99, 0, 0xCC], "u1")
    without_reserved_bit = void_extent ^ np.array([0, 4, *[0] * 14], "u1")
    for format, block, color in (
        (ASTC, void_extent, (0.2, 0.4, 0.6, 0.8)),
        (ASTC, without_reserved_bit, MAGENTA),
        (BC7, np.array([0, *[0xFF] * 15], "u1"), (0, 0, 0, 0)),
        (SIGNED, np.full(16, 0xFF, "u1"), (0, 0, 0, 1)),
    ):
        define(GL_TEXTURE_2D, format, (1, 1, 1), block)
        assert_close(texels(GL_TEXTURE_2D).ravel(), color, 1e-7)


def changed_volume(format, is_immutable):
    width, height = COMPRESSED_FORMATS[format].compression.block_size
    size = 5 * width - 1, 4 * height - 1, 3
    data = blocks(format, size)
    if is_immutable:
        glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
        glTexStorage3D(GL_TEXTURE_3D, 2, format, *size)
        glCompressedTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, *size, format, data.size, data)
    else:
        define(GL_TEXTURE_3D, format, size, data)
    part = 2 * width - 1, 2 * height, 2
    data = blocks(format, part, seed=1)
    glCompressedTexSubImage3D(GL_TEXTURE_3D, 0, 3 * width, height, 1, *part, format, data.size, data)
    return checked((stored_blocks(GL_TEXTURE_3D), texels(GL_TEXTURE_3D)))


def with_store_modes():
    define(GL_TEXTURE_2D, ASTC, (24, 15, 1), blocks(ASTC, (24, 15, 1)))
    modes = {
        GL_UNPACK_COMPRESSED_BLOCK_WIDTH: 8,
        GL_UNPACK_COMPRESSED_BLOCK_HEIGHT: 5,
        GL_UNPACK_COMPRESSED_BLOCK_SIZE: 16,
        GL_UNPACK_ROW_LENGTH: 40,
        GL_UNPACK_SKIP_PIXELS: 16,
        GL_UNPACK_SKIP_ROWS: 10,
    }
    for pname, value in modes.items():
        glPixelStorei(pname, value)
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 8, 5, 16, 10, ASTC, 64, blocks(ASTC, (40, 20, 1), seed=1))
    return checked(stored_blocks())


def viewed_without_sign():
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    glTexStorage2D(GL_TEXTURE_2D, 1, SIGNED, 16, 8)
    glTextureView(view := glGenTextures(1), GL_TEXTURE_2D, name, UNSIGNED, 0, 1, 0, 1)
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 16, 8, SIGNED, 128, blocks(SIGNED, (16, 8, 1)))
    glBindTexture(GL_TEXTURE_2D, view)
    return checked((stored_blocks(), texels(GL_TEXTURE_2D)))


@pytest.mark.parametrize(
    ("scenario", "arguments"),
    [(changed_volume, (BC7, True)), (changed_volume, (ASTC, False)), (viewed_without_sign, ())],
    ids=["BC7 volume", "ASTC volume", "view"],
)
def test_blocks_and_texels_end_up_as_in_mesa(both, scenario, arguments):
    (our_blocks, our_texels), (their_blocks, their_texels) = both(scenario, *arguments)
    np.testing.assert_equal(our_blocks, their_blocks)
    assert_close(our_texels, their_texels, 1e-7)


def test_store_modes_count_in_the_blocks_of_the_format(both):
    np.testing.assert_equal(*both(with_store_modes))


def test_a_copy_takes_a_texel_for_each_block(context):
    data, size = blocks(ASTC, (24, 15, 1)), (22, 14, 1)
    plain = texture(GL_TEXTURE_2D, GL_RGBA32UI, data.view("u4").reshape(3, 3, 4), GL_RGBA_INTEGER)
    define(GL_TEXTURE_2D, ASTC, size, data)
    expected = texels(GL_TEXTURE_2D)
    name = define(GL_TEXTURE_2D, ASTC, size, np.zeros_like(data))
    glCopyImageSubData(plain, GL_TEXTURE_2D, 0, 1, 1, 0, name, GL_TEXTURE_2D, 0, 8, 5, 0, 2, 2, 1)
    assert (stored_blocks().reshape(3, 3, 16)[1:, 1:] == data.reshape(3, 3, 16)[1:, 1:]).all()
    assert (texels(GL_TEXTURE_2D)[0, 5:, 8:] == expected[0, 5:, 8:]).all()
    assert (texels(GL_TEXTURE_2D)[0, :5] == MAGENTA).all()


@pytest.mark.parametrize("format", [BC7, SIGNED, UNSIGNED], ids=label)
def test_a_block_of_one_colour_is_compressed_closely_with_its_mipmaps(context, format):
    colors = noise((4, 4, 4), "f4") if format == BC7 else np.sinh(20 * noise((4, 4, 4), "f4") - 8)
    texture(GL_TEXTURE_2D, format, colors.repeat(8, axis=0).repeat(8, axis=1))
    glGenerateMipmap(GL_TEXTURE_2D)
    expected = (colors.clip(0) if format == UNSIGNED else colors).clip(-65504, 65504)
    kept = slice(4 if format == BC7 else 3)
    for level in (0, 1):
        found = texels(GL_TEXTURE_2D, level)[0, :: 8 >> level, :: 8 >> level]
        np.testing.assert_allclose(found[..., kept], expected[..., kept], rtol=2**-10, atol=1.5 / 255 * (format == BC7))


def sampled_astc():
    format, size = GL_COMPRESSED_SRGB8_ALPHA8_ASTC_10x10, (160, 160, 1)
    name = define(GL_TEXTURE_2D, format, size, blocks(format, size))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    lookup = "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy / 160.0); }"
    source(np.zeros((160, 160, 4), "u1"))
    glBindTexture(GL_TEXTURE_2D, name)
    glViewport(0, 0, 160, 160)
    glUseProgram(program(fragment=lookup))
    glRectf(-1, -1, 1, 1)
    return checked(pixels(160, 160))


def test_srgb_astc_is_sampled_closely_even_on_swiftshader(swiftshader, mesa):
    ours = on_adapters([swiftshader], sampled_astc, "compatibility", (), exact=True)
    assert_close(ours, mesa.call(on_mesa, sampled_astc, "compatibility"), 2)


FAULTS = [
    "glCompressedTexImage2D(GL_TEXTURE_2D, 0, ASTC, 8, 6, 0, 16, data)",
    "glCompressedTexImage2D(GL_TEXTURE_RECTANGLE, 0, BC7, 4, 4, 0, 16, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 8, 5, ASTC, 16, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 8, 8, 5, ASTC, 16, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 4, ASTC, 16, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 5, GL_COMPRESSED_SRGB8_ALPHA8_ASTC_8x5, 16, data)",
    "glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 5, GL_RGBA, GL_UNSIGNED_BYTE, data)",
    "glTexImage2D(GL_TEXTURE_2D, 0, ASTC, 8, 5, 0, GL_RGBA, GL_UNSIGNED_BYTE, data)",
    "glCopyImageSubData(name, GL_TEXTURE_2D, 0, 0, 0, 0, other, GL_TEXTURE_2D, 0, 0, 0, 0, 8, 5, 1)",
    "glCopyImageSubData(name, GL_TEXTURE_2D, 0, 0, 4, 0, name, GL_TEXTURE_2D, 0, 8, 0, 0, 8, 5, 1)",
]


def faults():
    other = define(GL_TEXTURE_2D, BC7, (8, 8, 1), blocks(BC7, (8, 8, 1)))
    name = define(GL_TEXTURE_2D, ASTC, (16, 15, 1), blocks(ASTC, (16, 15, 1)))
    names = globals() | {"name": name, "other": other, "data": noise(256)}
    errors = {call: (eval(call, names), glGetError())[1] for call in FAULTS}
    assert all(errors.values())
    return errors, stored_blocks()


def test_faults_are_those_of_mesa_and_change_nothing(both):
    np.testing.assert_equal(*both(faults))
