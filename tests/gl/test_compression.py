"""Compressed formats. Random bytes are valid blocks, and reach every mode of each."""

import numpy as np
import pytest
from support import *

from wgl.formats.internal import ASTC_FORMATS, BPTC_FORMATS, COMPRESSED_FORMATS, RGTC_FORMATS, S3TC_FORMATS

FORMATS = [
    enum
    for enum, format in COMPRESSED_FORMATS.items()
    if enum != GL_ETC1_RGB8_OES and format not in (*BPTC_FORMATS, *ASTC_FORMATS)
]
DXT1, DXT5 = GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT


def blocks(format, width, height, depth=1, seed=0):
    return noise(COMPRESSED_FORMATS[format].compressed_bytes((width, height, depth)), seed=seed)


def compressed_texture(format, width, height, seed=0):
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    data = blocks(format, width, height, seed=seed)
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, width, height, 0, data.size, data)
    return name


def stored_blocks(target=GL_TEXTURE_2D, level=0):
    result = np.zeros(level_parameter(target, GL_TEXTURE_COMPRESSED_IMAGE_SIZE, level), "u1")
    glGetCompressedTexImage(target, level, result)
    return result


def tolerance(format):
    """ETC2 is defined to the bit. The others leave the rounding between end points to the driver."""
    name = label(format)
    return 2**-14 if "11" in name else 1e-6 if "ETC2" in name else 2.1 / (127 if "SIGNED" in name else 255)


def decoded(format):
    compressed_texture(format, 64, 62)
    return checked((texels(GL_TEXTURE_2D), stored_blocks()))


@pytest.mark.parametrize("format", FORMATS, ids=label)
def test_blocks_decode_as_in_mesa_and_read_back_unchanged(both, format):
    (ours, kept), (theirs, _) = both(decoded, format)
    assert_close(ours, theirs, tolerance(format))
    assert (kept == blocks(format, 64, 62)).all()


def test_part_of_an_array_comes_from_any_offset_of_a_buffer(context):
    glBindTexture(GL_TEXTURE_2D_ARRAY, glGenTextures(1))
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, DXT5, 22, 12, 3)
    whole, part = blocks(DXT5, 11, 6, 3), blocks(DXT5, 7, 2, 2, seed=1)
    glCompressedTexSubImage3D(GL_TEXTURE_2D_ARRAY, 1, 0, 0, 0, 11, 6, 3, DXT5, whole.size, whole)
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, glGenBuffers(1))
    glBufferData(GL_PIXEL_UNPACK_BUFFER, part.size + 3, np.append(noise(3), part), GL_STATIC_DRAW)
    glCompressedTexSubImage3D(GL_TEXTURE_2D_ARRAY, 1, 4, 4, 1, 7, 2, 2, DXT5, part.size, 3)
    expected = whole.reshape(3, 2, 3, 16)
    expected[1:, 1:, 1:] = part.reshape(2, 1, 2, 16)
    assert (stored_blocks(GL_TEXTURE_2D_ARRAY, 1) == expected.ravel()).all()
    layer = texels(GL_TEXTURE_2D_ARRAY, 1)[2]
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, DXT5, 11, 6, 0, expected[2])
    assert (texels(GL_TEXTURE_2D)[0] == layer).all()


def with_store_modes():
    compressed_texture(DXT1, 8, 8)
    modes = {
        GL_UNPACK_COMPRESSED_BLOCK_WIDTH: 4,
        GL_UNPACK_COMPRESSED_BLOCK_HEIGHT: 4,
        GL_UNPACK_COMPRESSED_BLOCK_SIZE: 8,
        GL_UNPACK_ROW_LENGTH: 16,
        GL_UNPACK_SKIP_PIXELS: 8,
        GL_UNPACK_SKIP_ROWS: 4,
    }
    for pname, value in modes.items():
        glPixelStorei(pname, value)
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 4, 8, DXT1, 16, blocks(DXT1, 16, 16, seed=1))
    return checked((stored_blocks(), texels(GL_TEXTURE_2D)))


def copied_blocks():
    first = compressed_texture(DXT5, 16, 8)
    plain = texture(GL_TEXTURE_2D, GL_RGBA32UI, noise((3, 3, 4), "u4"), GL_RGBA_INTEGER)
    glCopyImageSubData(first, GL_TEXTURE_2D, 0, 4, 0, 0, plain, GL_TEXTURE_2D, 0, 1, 1, 0, 8, 4, 1)
    integers = texels(GL_TEXTURE_2D, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4")
    second = compressed_texture(DXT5, 12, 12, seed=1)
    glCopyImageSubData(plain, GL_TEXTURE_2D, 0, 0, 0, 0, second, GL_TEXTURE_2D, 0, 4, 0, 0, 2, 2, 1)
    glCopyImageSubData(first, GL_TEXTURE_2D, 0, 0, 4, 0, second, GL_TEXTURE_2D, 0, 0, 8, 0, 12, 4, 1)
    return checked(((integers, stored_blocks()), texels(GL_TEXTURE_2D)))


@pytest.mark.parametrize("scenario", [with_store_modes, copied_blocks], ids=lambda each: each.__name__)
def test_blocks_move_as_in_mesa(both, scenario):
    (our_blocks, our_texels), (their_blocks, their_texels) = both(scenario)
    np.testing.assert_equal(our_blocks, their_blocks)
    assert_close(our_texels, their_texels, tolerance(DXT5))


def ramps(size=14):
    y, x = np.mgrid[:size, :size] / size
    return np.stack([x, 1 - x, 0.5 + y / 8, 0.6 + 0.4 * y], axis=-1).astype("f4")


def compressed_by_gl(format):
    picture = ramps()
    texture(GL_TEXTURE_2D, format, picture)
    error = abs(texels(GL_TEXTURE_2D) - picture)
    kept = [
        level_parameter(GL_TEXTURE_2D, gl(f"GL_TEXTURE_{name}_SIZE")) > 1 for name in ("RED", "GREEN", "BLUE", "ALPHA")
    ]
    first, data = texels(GL_TEXTURE_2D), stored_blocks()
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 14, 14, 0, data.size, data)
    assert (texels(GL_TEXTURE_2D) == first).all()
    return checked(error[..., [*kept[:3], kept[3] and "DXT1" not in label(format)]].mean())


@pytest.mark.parametrize(
    "format", [format.enum for format in (*S3TC_FORMATS[:4], *RGTC_FORMATS, *BPTC_FORMATS)], ids=label
)
def test_uploads_are_compressed_about_as_well_as_by_mesa(both, format):
    ours, theirs = both(compressed_by_gl, format)
    assert ours < 1.25 * theirs + 1 / 255


def test_copies_and_mipmaps_are_compressed_and_transparent_texels_stay_so(context):
    picture = np.zeros((8, 8, 4), "u1")
    picture[:, :6] = (255, 0, 0, 255)
    source(picture)
    texture(GL_TEXTURE_2D, GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, noise((8, 8, 4)))
    for y in (0, 4):
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, y, 0, y, 8, 4)
    glGenerateMipmap(GL_TEXTURE_2D)
    for level in (0, 1):
        data, size = stored_blocks(level=level), 8 >> level
        glCompressedTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, size, size, GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, data)
        assert (texels(GL_TEXTURE_2D, level)[0] * 255 == picture[:: 1 << level, :: 1 << level]).all()


FAULTS = [
    "glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB, 4, 4, 0, 8, data)",
    "glCompressedTexImage2D(GL_TEXTURE_2D, 0, DXT1, 4, 4, 0, 9, data)",
    "glCompressedTexImage2D(GL_TEXTURE_2D, 0, DXT1, 6, 6, 1, 32, data)",
    "glCompressedTexImage2D(GL_TEXTURE_RECTANGLE, 0, DXT1, 4, 4, 0, 8, data)",
    "glCompressedTexImage1D(GL_TEXTURE_1D, 0, DXT1, 4, 0, 8, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 2, 0, 4, 4, DXT1, 8, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 2, DXT1, 8, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 8, 0, 4, 4, DXT1, 8, data)",
    "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, DXT5, 16, data)",
    "glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, data)",
    "glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 3, 4)",
    "glClearTexImage(name, 0, GL_RGBA, GL_UNSIGNED_BYTE, data)",
    "glCopyImageSubData(name, GL_TEXTURE_2D, 0, 2, 0, 0, name, GL_TEXTURE_2D, 0, 0, 4, 0, 4, 4, 1)",
    "glGetCompressedTextureImage(name, 0, 31, data)",
    "glRenderbufferStorage(GL_RENDERBUFFER, DXT1, 4, 4)",
]


def faults():
    names = globals() | {"name": compressed_texture(DXT1, 8, 8), "data": noise(256)}
    glBindRenderbuffer(GL_RENDERBUFFER, glGenRenderbuffers(1))
    errors = {call: (eval(call, names), glGetError())[1] for call in FAULTS}
    assert all(errors.values())
    return errors, stored_blocks()


def test_faults_are_those_of_mesa_and_change_nothing(both):
    np.testing.assert_equal(*both(faults))
