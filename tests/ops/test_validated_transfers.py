"""A repeated copy, upload or readback skips its validation. Whatever comes between two, the results are Mesa's."""

from functools import partial
from random import Random
from unittest import mock

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core.adapters import find_adapter
from wgl.validate import copies, formats

SIDE = 16


def attached(format, seed):
    name = texture(GL_TEXTURE_2D, format, noise((SIDE, SIDE, 4), seed=seed))
    return name, framebuffer(name)


def mixed_calls(seed):
    random, seen = Random(seed), []
    sources = [attached(GL_RGBA8, index) for index in range(2)]
    targets = [attached(format, 2)[0] for format in (GL_RGBA8, GL_RGBA16F)]
    glBindFramebuffer(GL_FRAMEBUFFER, sources[0][1])

    def box():
        return *random.choices(range(8), k=2), *random.choices(range(9), k=2)

    def copy():
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, *box()[:2], *box())

    def upload():
        glTexSubImage2D(GL_TEXTURE_2D, 0, *box(), GL_RGBA, GL_UNSIGNED_BYTE, noise(1024, seed=random.randrange(99)))

    def read():
        seen.append(np.zeros(1024, "u1"))
        x, y, width, height = box()
        glReadPixels(2 * x - 2, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, seen[-1])

    def clear():
        glClearColor(*(random.randrange(256) / 255 for _ in range(4)))
        glClear(GL_COLOR_BUFFER_BIT)

    def redefine():
        glBindTexture(GL_TEXTURE_2D, random.choice([*targets, sources[0][0]]))
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise(1024, seed=len(seen)))
        glBindTexture(GL_TEXTURE_2D, targets[0])

    def upload_to_source():
        glBindTexture(GL_TEXTURE_2D, random.choice(sources)[0])
        upload()
        glBindTexture(GL_TEXTURE_2D, random.choice(targets))

    def draw():
        glBegin(GL_QUADS)
        glColor4ub(*random.choices(range(256), k=4))
        for x, y in ((-1, -1), (0, -1), (0, 1), (-1, 1)):
            glVertex2f(x, y)
        glEnd()

    lists = glGenLists(2)
    for scale in (0, 1):
        glNewList(lists + scale, GL_COMPILE)
        glPixelTransferf(GL_RED_SCALE, scale)
        glEndList()

    keeping = [
        draw,
        *[copy, upload, read] * 3,
        clear,
        upload_to_source,
        glFlush,
        lambda: glBindFramebuffer(GL_FRAMEBUFFER, random.choice(sources)[1]),
        lambda: glBindTexture(GL_TEXTURE_2D, random.choice(targets)),
    ]
    dropping = [
        redefine,
        lambda: glCallList(lists + random.randrange(2)),
        lambda: glPixelStorei(random.choice([GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH]), random.choice([0, 11])),
        lambda: glPixelTransferf(GL_RED_SCALE, random.choice([0, 1, 1])),
    ]
    for _ in range(500):
        random.choice(dropping if random.random() < 0.06 else keeping)()
    glPixelStorei(GL_PACK_ROW_LENGTH, 0)
    glPixelTransferf(GL_RED_SCALE, 1)
    for name in targets:
        glBindTexture(GL_TEXTURE_2D, name)
        seen.append(texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1").ravel())
    return checked(np.array(seen))


@pytest.mark.sample("seed", range(20), 2)
def test_copies_uploads_and_readbacks_in_any_order(both, seed):
    np.testing.assert_array_equal(*both(mixed_calls, seed))


ARRAYS = {
    "contiguous": lambda pixels: pixels,
    "rows apart": lambda pixels: np.pad(pixels, ((0, 0), (0, 3), (0, 0)))[:, :-3],
    "upside down": lambda pixels: pixels[::-1].copy()[::-1],
    "channels reversed": lambda pixels: pixels[..., ::-1].copy()[..., ::-1],
    "by columns": np.asfortranarray,
    "wider numbers": lambda pixels: pixels.astype("i4"),
    "bytes": np.ndarray.tobytes,
}


@pytest.mark.parametrize("kind", ARRAYS)
@pytest.mark.parametrize("side", [5, 1100], ids=["one piece", "two pieces"])
def test_a_repeated_upload_takes_any_array(context, kind, side):
    expected = np.zeros((side + 2, side + 2, 4), "u1")
    texture(GL_TEXTURE_2D, GL_RGBA8, expected)
    for start in range(3):
        given = expected[start : start + side, start : start + side] = noise((side, side, 4), seed=start)
        glTexSubImage2D(GL_TEXTURE_2D, 0, start, start, side, side, GL_RGBA, GL_UNSIGNED_BYTE, ARRAYS[kind](given))
    np.testing.assert_array_equal(texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0], expected)


@pytest.mark.parametrize("call", ["upload", "copy"])
def test_a_repeated_call_notices_a_destroyed_device(gl_adapter, call):
    device = find_adapter(gl_adapter).request_device_sync()
    with wgl.Context(SIDE, SIDE, adapter=device):
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIDE, SIDE, 4)))
        arguments = (4, 4, GL_RGBA, GL_UNSIGNED_BYTE, noise((4, 4, 4))) if call == "upload" else (0, 0, 4, 4)
        repeat = partial(glTexSubImage2D if call == "upload" else glCopyTexSubImage2D, GL_TEXTURE_2D, 0, 0, 0)
        repeat(*arguments)
        glFlush()
        device.destroy()
        with pytest.raises(GLError) as caught:
            repeat(*arguments)
        assert caught.value.err == GL_CONTEXT_LOST


@pytest.mark.counts_work
def test_a_loop_of_them_is_validated_once(context):
    _, read = attached(GL_RGBA8, 0)
    attached(GL_RGBA8, 1)
    data = noise((4, 4, 4))
    with (
        mock.patch.object(copies, "sub_image", wraps=copies.sub_image) as copy_checks,
        mock.patch.object(formats, "client_format", wraps=formats.client_format) as transfer_checks,
    ):
        for index in range(5):
            glBindFramebuffer(GL_FRAMEBUFFER, read)
            glClearColor(index, 0, 0, 0)
            glClear(GL_COLOR_BUFFER_BIT)
            glTexSubImage2D(GL_TEXTURE_2D, 0, index, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, data)
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, index, 0, 0, 0, 4, 4)
            glReadPixels(index, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, data)
    assert (copy_checks.call_count, transfer_checks.call_count) == (1, 2)


def test_a_repeated_transfer_is_still_checked(context):
    attached(GL_RGBA8, 0)
    data, before = noise((4, 4, 4)), texels(GL_TEXTURE_2D)
    frozen = data.copy()
    frozen.flags.writeable = False

    def upload(x, width, pixels):
        glTexSubImage2D(GL_TEXTURE_2D, 0, x, 0, width, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels)

    def read(x, width, pixels):
        glReadPixels(x, 0, width, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels)

    for call, arguments, error, message in [
        (upload, (13, 4, data), GLError, "xoffset 13"),
        (upload, (-1, 4, data), GLError, "xoffset -1"),
        (upload, (0, 5, data), GLError, "pixels has 64 bytes"),
        (read, (0, -1, data), GLError, "width -1"),
        (read, (0, 5, data), GLError, "pixels has 64 bytes"),
        (read, (0, 4, frozen), TypeError, "writable"),
    ]:
        read(0, 4, data)
        upload(0, 4, data)
        with pytest.raises(error, match=message):
            call(*arguments)
    np.testing.assert_array_equal(texels(GL_TEXTURE_2D), before)


def test_so_is_a_copy_after_its_batch_has_closed(context):
    attached(GL_RGBA8, 0)
    attached(GL_RGBA8, 1)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    for row in [(13, 0, 0, 0, 4, 4), (0, -1, 0, 0, 4, 4), (0, 0, 0, 0, -1, 4), (0, 0, 0, 0, 500, 500)]:
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, -9, 0, 1, 1)
        glFinish()
        with pytest.raises(GLError, match=r"offset|width"):
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, *row)
    np.testing.assert_array_equal(
        texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0], noise((SIDE, SIDE, 4), seed=1)
    )


def test_a_repeated_transfer_is_refused_between_begin_and_end(context):
    attached(GL_RGBA8, 0)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    data = noise((4, 4, 4))
    for call in (
        lambda: glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4),
        lambda: glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, data),
        lambda: glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, data),
    ):
        for _ in range(2):  # the second glBegin finds all that it needs ready
            call()
            glBegin(GL_POINTS)
            with pytest.raises(GLError, match="between glBegin and glEnd"):
                call()
            glEnd()


def test_a_popped_colour_matrix_applies_to_the_next_upload(context):
    texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((1, 2, 4), "u1"))
    glMatrixMode(GL_COLOR)
    glScalef(0, 1, 1)
    glPushMatrix()
    glLoadIdentity()
    for x in range(2):
        glTexSubImage2D(GL_TEXTURE_2D, 0, x, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, np.full(4, 9, "u1"))
        if not x:
            glPopMatrix()
    assert texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0, 0, :, 0].tolist() == [9, 0]


def test_so_do_popped_pixel_store_modes(context):
    texture(GL_TEXTURE_2D, GL_RGBA16, np.zeros((1, 2, 4), "u1"))
    glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT)
    glPixelStorei(GL_UNPACK_SWAP_BYTES, GL_TRUE)
    for x in range(2):
        glTexSubImage2D(GL_TEXTURE_2D, 0, x, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT, np.full(4, 0x0102, "u2"))
        if not x:
            glPopClientAttrib()
    assert texels(GL_TEXTURE_2D, type=GL_UNSIGNED_SHORT, dtype="u2")[0, 0, :, 0].tolist() == [0x0201, 0x0102]


def test_uploads_remake_mipmaps_every_time(context):
    texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((2, 2, 4), "u1"))
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE)
    for value in (10, 20):
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, np.full((2, 2, 4), value, "u1"))
    assert texels(GL_TEXTURE_2D, 1, type=GL_UNSIGNED_BYTE, dtype="u1").tolist() == [[[[20] * 4]]]


def test_an_upload_finds_levels_that_another_context_has_moved(context):
    def upload(value):
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, np.full((2, 2, 4), value, "u1"))
        glFlush()

    other = wgl.Context(1, 1, share=context)
    name = texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((2, 2, 4), "u1"))
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
    upload(10)
    other.export_texture(name)
    upload(20)
    other.close()
    assert (texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1") == 20).all()
