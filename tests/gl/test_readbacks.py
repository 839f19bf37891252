"""Packing: formats, types, modes and pixel buffers."""

import ctypes
from random import Random

import numpy as np
import pytest
from support import *

from wgl import model
from wgl.conform import cases
from wgl.gl import *

PAIRS = cases.client_pairs("compatibility", "GL_RGBA8") + cases.client_pairs("compatibility", "GL_RGBA8I")
SHAPE = (3, 4, 5, 4)


def given_for(format):
    if "INTEGER" in format:
        return (noise(SHAPE, "i4") >> noise(SHAPE, seed=1) % 32).astype("i4")
    return np.rint(noise(SHAPE, "f4") * 2560 - 1024).astype("f4") / 1024


def packed(format, type, modes, nbytes, through_buffer):
    integer = "INTEGER" in format
    texture(
        GL_TEXTURE_3D, GL_RGBA32I if integer else GL_RGBA32F, given_for(format), GL_RGBA_INTEGER if integer else GL_RGBA
    )
    for mode, value in modes.items():
        glPixelStorei(gl(f"GL_PACK_{mode}"), value)
    memory = noise(nbytes + 4)
    if through_buffer:
        glBindBuffer(GL_PIXEL_PACK_BUFFER, glGenBuffers(1))
        glBufferData(GL_PIXEL_PACK_BUFFER, len(memory), memory, GL_STREAM_READ)
        glGetTexImage(GL_TEXTURE_3D, 0, gl(format), gl(type), ctypes.c_void_p(4))
        glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, len(memory), memory)
    else:
        glGetTexImage(GL_TEXTURE_3D, 0, gl(format), gl(type), memory[4:])
    return checked(memory)


@pytest.mark.sample("format, type", PAIRS, 40)
def test_every_format_and_type_packs_under_every_mode(both, format, type):
    random = Random(format + type)
    modes = {
        "ALIGNMENT": random.choice([1, 2, 4, 8]),
        "ROW_LENGTH": random.choice([0, 7]),
        "IMAGE_HEIGHT": random.choice([0, 6]),
        "SKIP_ROWS": random.randint(0, 2),
        "SKIP_IMAGES": random.randint(0, 1),
    }
    modes |= {"SKIP_PIXELS": modes["ROW_LENGTH"] // 3, "SWAP_BYTES": random.random() < 0.3}
    places = model.addresses((5, 4, 3), model.pixel_bytes(format, type), modes) + 4
    ours, theirs = both(packed, format, type, modes, int(places.max()) + 5, random.random() < 0.5)
    expected = noise(len(ours))
    expected[places] = model.pack(given_for(format), format, type, modes["SWAP_BYTES"])
    if type in ("GL_INT", "GL_UNSIGNED_INT") and "INTEGER" not in format:  # ties, in the last of 32 bits
        assert_close(
            *(model.unpack(each[places], format, type, modes["SWAP_BYTES"]) for each in (ours, expected)), 1e-9
        )
        expected[places] = ours[places]
    np.testing.assert_array_equal(ours, expected)
    if not modes["SWAP_BYTES"]:
        values = [model.unpack(each[places], format, type) for each in (ours, theirs)]
        if type == "GL_UNSIGNED_INT" and "INTEGER" not in format:
            values[1][values[0] == 1] = 1  # Mesa wraps 1.0 around to 0
        coarsest = min(
            map(int, filter(str.isdigit, type.replace("F", "").split("_"))), default=7 if "BYTE" in type else 10
        )
        assert_close(
            *values,
            0
            if "INTEGER" in format
            else 1 / 32
            if "11F" in type
            else 1 / 64
            if "9_9" in type
            else 1.01 / (2**coarsest - 1),
        )


def test_swapped_bytes_with_skips_in_a_3d_upload(context):
    modes = {"SWAP_BYTES": 1, "SKIP_IMAGES": 1, "SKIP_ROWS": 2, "SKIP_PIXELS": 1, "ROW_LENGTH": 7, "IMAGE_HEIGHT": 6}
    for type in ("GL_UNSIGNED_SHORT", "GL_UNSIGNED_SHORT_5_6_5", "GL_UNSIGNED_INT"):
        places = model.addresses((5, 4, 3), model.pixel_bytes("GL_RGB", type), modes)
        data = noise(places.max() + 1)
        for mode, value in modes.items():
            glPixelStorei(gl(f"GL_UNPACK_{mode}"), value)
        glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 5, 4, 3, 0, GL_RGB, gl(type), data)
        assert_close(texels(GL_TEXTURE_3D), model.unpack(data[places], "GL_RGB", type, swap=True), 1e-7)


def read_pixels(internalformat, format, type, dtype, clamp):
    low = 0 if format == GL_LUMINANCE else -0.6  # Mesa clamps before it sums; the specification, after
    source(noise((6, 7, 4), "f4") * 2 + low, internalformat)
    glClampColor(GL_CLAMP_READ_COLOR, clamp)
    result = np.full((8, 8, 1 if format == GL_LUMINANCE else 4), 7, dtype)
    glReadPixels(-2, 1, 8, 8, format, type, result)
    return checked(result)


@pytest.mark.parametrize("internalformat", [GL_RGBA8, GL_RGBA32F, GL_RGBA8_SNORM], ids=label)
@pytest.mark.parametrize(
    "format, type, dtype, tolerance",
    [
        (GL_RGBA, GL_FLOAT, "f4", 1e-6),
        (GL_LUMINANCE, GL_FLOAT, "f4", 1e-6),
        (GL_BGRA, GL_UNSIGNED_BYTE, "u1", 1),
        (GL_LUMINANCE, GL_UNSIGNED_BYTE, "u1", 1),
    ],
    ids=label,
)
def test_read_pixels_clips_clamps_and_sums_luminance(both, internalformat, format, type, dtype, tolerance):
    for clamp in (GL_FIXED_ONLY, GL_TRUE, GL_FALSE):
        assert_close(*both(read_pixels, internalformat, format, type, dtype, clamp), tolerance)


def test_bytes_widen_to_32_bits_exactly(context):
    given = np.arange(256, dtype="u1").reshape(8, 8, 4)
    texture(GL_TEXTURE_2D, GL_RGBA8, given)
    np.testing.assert_array_equal(
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_INT), given.astype("u4") * 0x01010101
    )


def test_results_are_shaped_like_their_images(context):
    for target, shape in [(GL_TEXTURE_2D, (3, 5)), (GL_TEXTURE_1D_ARRAY, (3, 5)), (GL_TEXTURE_3D, (2, 3, 5))]:
        given = noise((*shape, 4))
        texture(target, GL_RGBA8, given)
        np.testing.assert_array_equal(glGetTexImage(target, 0, GL_RGB, GL_UNSIGNED_BYTE), given[..., :3])
    cube = noise((6, 4, 4, 4))
    name = texture(GL_TEXTURE_CUBE_MAP, GL_RGBA8, cube)
    np.testing.assert_array_equal(glGetTextureImage(name, 0, GL_RGBA, GL_UNSIGNED_BYTE), cube)
    np.testing.assert_array_equal(
        glGetTextureSubImage(name, 0, 1, 2, 3, 3, 1, 2, GL_RGBA, GL_UNSIGNED_BYTE), cube[3:5, 2:3, 1:4]
    )
    assert glReadPixels(0, 0, 3, 2, GL_DEPTH_COMPONENT, GL_FLOAT).shape == (2, 3, 1)


@pytest.mark.parametrize("offset, format, width", [(0, GL_RGBA, 64), (256, GL_RGBA, 5), (3, GL_RGB, 5), (1, GL_RED, 7)])
def test_upload_from_a_pixel_buffer(context, offset, format, width):
    channels = {GL_RGBA: 4, GL_RGB: 3, GL_RED: 1}[format]
    given = noise((2, 3, width, channels))
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1)
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, glGenBuffers(1))
    glBufferData(GL_PIXEL_UNPACK_BUFFER, offset + given.size, None, GL_STREAM_DRAW)
    glBufferSubData(GL_PIXEL_UNPACK_BUFFER, offset, given)
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, width, 3, 2, 0, format, GL_UNSIGNED_BYTE, ctypes.c_void_p(offset))
    glBufferSubData(GL_PIXEL_UNPACK_BUFFER, offset, bytes(given.size))  # after the upload, so it must not show
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_3D, 0, format, GL_UNSIGNED_BYTE), given)


def test_a_readback_into_a_buffer_does_not_wait_and_a_fence_says_when_it_is_done(context):
    given = noise((4, 4, 4))
    source(given)
    glBindBuffer(GL_PIXEL_PACK_BUFFER, glGenBuffers(1))
    glBufferData(GL_PIXEL_PACK_BUFFER, 64, None, GL_STREAM_READ)
    submitted = context.driver.gpu.submitted
    assert glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, ctypes.c_void_p(0)) is None
    assert context.driver.gpu.submitted == submitted
    fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
    assert glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 10**10) in (GL_ALREADY_SIGNALED, GL_CONDITION_SATISFIED)
    assert glGetSynciv(fence, GL_SYNC_STATUS, 1) == GL_SIGNALED
    assert ctypes.string_at(glMapBuffer(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY), 64) == given.tobytes()
    glDeleteSync(fence)
    assert not glIsSync(fence)


def test_buffers_follow_a_plain_array_through_unaligned_changes(context):
    random, expected = Random(1), noise(101)
    buffer = glCreateBuffers(1)
    glNamedBufferData(buffer, expected, GL_DYNAMIC_DRAW)
    for step in range(60):
        offset, size = random.randrange(50), random.randint(1, 50)
        data = noise(size, seed=step)
        if step % 3 == 0:
            glNamedBufferSubData(buffer, offset, size, data)
        elif step % 3 == 1:
            glMapNamedBufferRange(buffer, offset, size, GL_MAP_WRITE_BIT).array[:] = data
            assert glUnmapNamedBuffer(buffer)
        else:
            size = min(size, 50 - offset)
            data = expected[51 : 51 + size].copy()
            glCopyNamedBufferSubData(buffer, buffer, 51, offset, size)
        expected[offset : offset + size] = data
        np.testing.assert_array_equal(glGetNamedBufferSubData(buffer, 1, 100), expected[1:])


def test_only_flushed_parts_of_an_explicit_mapping_are_written(context):
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, 8, bytes(8), GL_STATIC_DRAW)
    ctypes.memset(glMapBufferRange(GL_ARRAY_BUFFER, 2, 6, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT), 9, 6)
    assert glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_LENGTH) == 6
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 1, 2)
    glUnmapBuffer(GL_ARRAY_BUFFER)
    assert glGetBufferSubData(GL_ARRAY_BUFFER, 0, 8).tolist() == [0, 0, 0, 9, 9, 0, 0, 0]


@pytest.mark.parametrize("format, channels", [(GL_RGBA, 4), (GL_BGR, 3)])
def test_transfers_of_several_pieces(context, format, channels):
    given = noise((9, 1100, 1200, channels))
    texture(GL_TEXTURE_3D, GL_RGBA8, given, format)
    assert np.array_equal(glGetTexImage(GL_TEXTURE_3D, 0, format, GL_UNSIGNED_BYTE), given)
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer := glGenBuffers(1))
    glBufferData(GL_PIXEL_PACK_BUFFER, given.size + 1, None, GL_STREAM_READ)
    glGetTexImage(GL_TEXTURE_3D, 0, format, GL_UNSIGNED_BYTE, ctypes.c_void_p(1))
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer)
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA8, 1200, 1100, 9, 0, format, GL_UNSIGNED_BYTE, ctypes.c_void_p(1))
    assert np.array_equal(glGetTexImage(GL_TEXTURE_2D_ARRAY, 0, format, GL_UNSIGNED_BYTE), given)


@pytest.mark.counts_work
def test_reading_pixel_by_pixel_sees_every_change(context):
    name = texture(GL_TEXTURE_2D, GL_RGBA8, noise((200, 300, 4)))
    framebuffer(name)
    glViewport(0, 0, 300, 200)
    changes = [
        lambda: None,
        lambda: glTexSubImage2D(
            GL_TEXTURE_2D, 0, 0, 0, 300, 200, GL_RGBA, GL_UNSIGNED_BYTE, noise((200, 300, 4), seed=1)
        ),
        lambda: glRectf(-1, -1, 0, 1),
        lambda: glClear(GL_COLOR_BUFFER_BIT),
        lambda: (glRectf(-1, -1, 1, 0), glFinish()),
    ]
    places = [(x, y) for y in (0, 99, 108, 198) for x in range(0, 298, 33)]
    for change in changes:
        for x, y in places:
            glReadPixels(x, y, 2, 2, GL_RGB, GL_FLOAT)
        change()
        before = context.driver.gpu.submitted
        probed = [glReadPixels(x, y, 2, 2, GL_RGB, GL_FLOAT) for x, y in places]
        assert context.driver.gpu.submitted - before < len(places) / 2
        whole = glReadPixels(0, 0, 300, 200, GL_RGB, GL_FLOAT)
        np.testing.assert_array_equal(probed, [whole[y : y + 2, x : x + 2] for x, y in places])
