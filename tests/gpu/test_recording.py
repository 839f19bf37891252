"""Recording and batching never change a result."""

import logging
from random import Random
from unittest import mock

import numpy as np
import pytest
from support import *

import wgl
from wgl import model
from wgl.gl import *
from wgl.gpu.core import native

WINDOW = noise((40, 50, 4))


def random_rects(random, count, size, largest):
    rows = []
    for _ in range(count):
        width, height = random.randint(0, largest), random.randint(0, largest)
        row = [
            random.randint(0, size[0] - width),
            random.randint(0, size[1] - height),
            random.randrange(size[2]),
            random.randint(-9, 50),
            random.randint(-9, 40),
            width,
            height,
        ]
        rows.append(row)
        while random.random() < 0.3 and row[0] + 2 * width <= size[0]:  # a neighbour in both images
            rows.append(row := [row[0] + width, row[1], row[2], row[3] + width, *row[4:]])
    return rows


def in_order(volume, rows, read=lambda: WINDOW):
    for xoffset, yoffset, zoffset, x, y, width, height in rows:
        window = read().copy()
        left, bottom = max(x, 0), max(y, 0)
        part = window[bottom : max(y + height, 0), left : max(x + width, 0)]
        volume[zoffset, yoffset + bottom - y :, xoffset + left - x :][: part.shape[0], : part.shape[1]] = part
    return volume


@pytest.mark.parametrize("format", ["GL_RGBA8", "GL_RGB565"])
@pytest.mark.parametrize(
    "count, size, largest",
    [(200, (64, 48, 3), 12), (60, (200, 100, 2), 90), (900, (9, 9, 1), 8), (5000, (300, 300, 8), 5)],
)
def test_many_copies_give_the_result_of_making_them_in_order(context, format, count, size, largest):
    rows, before = random_rects(Random(count), count, size, largest), noise((*size[::-1], 4), seed=1)
    expected = model.store(model.describe(format), in_order(before.copy(), rows) / 255).astype("f4")
    source(WINDOW)
    context.copy_rects(texture(GL_TEXTURE_3D, gl(format), before), 0, np.array(rows, "i2"))
    np.testing.assert_array_equal(texels(GL_TEXTURE_3D), expected)
    texture(GL_TEXTURE_3D, gl(format), before)
    for row in rows:
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, *row)
    np.testing.assert_array_equal(texels(GL_TEXTURE_3D), expected)


@pytest.mark.parametrize(
    "target, size", [(GL_TEXTURE_2D_ARRAY, (20, 20, 6)), (GL_TEXTURE_CUBE_MAP, (20, 20, 6))], ids=label
)
def test_copies_within_one_texture_read_their_source_whole_first(context, target, size):
    rows, expected = random_rects(Random(1), 60, size, 15), noise((*size[::-1], 4))
    rows = [[*row[:3], row[3] % 9, row[4] % 9, *row[5:]] for row in rows]
    name = texture(target, GL_RGBA8, expected)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 2)
    context.copy_rects(name, 0, rows)
    np.testing.assert_array_equal(
        glGetTextureImage(name, 0, GL_RGBA, GL_UNSIGNED_BYTE), in_order(expected, rows, lambda: expected[2])
    )


@pytest.mark.parametrize(
    "row, message",
    [
        ((0, 0, 2, 0, 0, 1, 1), r"row 2: zoffset 2 .*\(depth 2\)"),
        ((3, 0, 0, 0, 0, 2, 1), "row 2: xoffset 3"),
        ((0, 0, 0, 0, 0, -1, 1), "row 2: width -1"),
        ((0, 0, 0, 2**40, 0, 1, 1), "row 2: .*32-bit"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(context, row, message):
    source(WINDOW)
    name = texture(GL_TEXTURE_3D, GL_RGBA8, np.zeros((2, 4, 4, 4), "u1"))
    with pytest.raises(GLError, match=message) as caught:
        context.copy_rects(name, 0, [(0, 0, 0, 0, 0, 4, 4)] * 2 + [row] * 2)
    assert caught.value.err == GL_INVALID_VALUE and not texels(GL_TEXTURE_3D).any()


def test_copies_between_two_images_share_one_dispatch_and_never_visit_the_host(context):
    source(WINDOW, GL_RGBA32F)
    targets = [texture(GL_TEXTURE_3D, GL_RGBA8, np.zeros((4, 64, 64, 4), "u1")) for _ in range(2)]
    glFinish()
    with (
        mock.patch.object(native, "dispatch", wraps=native.dispatch) as spy,
        mock.patch("wgl.gpu.core.native.request_map") as maps,
    ):
        for index in range(1000):
            glBindTexture(GL_TEXTURE_3D, targets[index % 2])
            glCopyTexSubImage3D(
                GL_TEXTURE_3D, 0, index % 16 * 4, index // 16 % 16 * 4, index // 256, index % 7, 0, 4, 4
            )
        glFinish()
    assert (spy.call_count, maps.call_count) == (2, 0)
    assert texels(GL_TEXTURE_3D)[0, 0, ::4, 0].astype(bool).tolist() == [False, True] * 8


def test_a_repeated_copy_is_still_checked(context):
    source(WINDOW)
    texture(GL_TEXTURE_3D, GL_RGBA8, np.zeros((2, 4, 300, 4), "u1"))
    for arguments, error in [
        ((0, 0, 2, 0, 0, 1, 1), GLError),
        ((-1, 0, 0, 0, 0, 1, 1), GLError),
        ((0.5, 0, 0, 0, 0, 1, 1), TypeError),
        ((np.uint8(200), 0, 0, 0, 0, np.uint8(200), 1), GLError),
        ((0, 0, 0, 2**31, 0, 1, 1), GLError),
    ]:
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 0, 0)
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 99, 0, 1, 1)
        with pytest.raises(error):
            glCopyTexSubImage3D(GL_TEXTURE_3D, 0, *arguments)
    assert not texels(GL_TEXTURE_3D).any()


def test_the_recorder_flushes_itself(context):
    texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((256, 256, 4), "u1"))
    glFinish()
    before = context.driver.gpu.submitted
    for index in range(50_000):
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, index % 256, index // 256, 0, 0, 1, 1)
    assert context.driver.gpu.submitted - before == 3


def test_slices_written_one_submission_apart_all_stay(context):
    """wgpu zeroes a volume late if its own copies first touch it past slice 0."""
    source(WINDOW)
    glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, 50, 40, 4)
    for zoffset in (2, 3, 0):
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, zoffset, 0, 0, 50, 40)
        glFlush()
    np.testing.assert_array_equal(
        glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE), [WINDOW, 0 * WINDOW, WINDOW, WINDOW]
    )


def test_slow_paths_and_errors_reach_debug_output_and_logging(gl_adapter, caplog):
    messages = []
    with wgl.Context(4, 4, adapter=gl_adapter, errors="flag"), caplog.at_level(logging.WARNING, "wgl"):
        glDebugMessageCallback(
            lambda source, type, id, severity, length, text, user: messages.append((type, text, user)), "mine"
        )
        source(WINDOW)
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 9, 9, 2, 2)
        glCopyTexSubImage2D(GL_TEXTURE_2D, -1, 0, 0, 9, 9, 2, 2)
        glDebugMessageControl(GL_DONT_CARE, GL_DEBUG_TYPE_ERROR, GL_DONT_CARE, 0, None, GL_FALSE)
        glEnable(0)
        assert [glGetError(), glGetError()] == [GL_INVALID_VALUE, GL_NO_ERROR]
    assert [(type, user) for type, _, user in messages] == [
        (GL_DEBUG_TYPE_PERFORMANCE, "mine"),
        (GL_DEBUG_TYPE_ERROR, "mine"),
    ]
    assert b"within one texture" in messages[0][1] and "within one texture" in caplog.text


def test_vulkans_validation_layer_has_no_complaint(adapters):
    vulkan = [name for name in adapters if "vulkan" in name.lower()]
    need(vulkan, "a Vulkan adapter is needed: apt-get install mesa-vulkan-drivers")
    code = f"""if True:
        from machine.test_state_machine import run
        run({vulkan[0]!r}, lambda tally: True)
    """
    layer = "VK_LAYER_KHRONOS_validation"
    done = python("-c", code, cwd=ROOT / "tests", VK_INSTANCE_LAYERS=layer, VK_LOADER_DEBUG="layer")
    need(f'instance layer "{layer}' in done.stderr, "the layer is missing: apt-get install vulkan-validationlayers")
    assert done.returncode == 0, done.stderr[-2000:]
    assert "Validation Error" not in done.stdout + done.stderr
