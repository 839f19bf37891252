"""GL_DEPTH_COMPONENT32 has more bits than a float."""

import numpy as np
import pytest
from support import *

CODES = noise((SIZE, SIZE, 1), "u4") >> np.arange(SIZE, dtype="u4")[:, None]
CODES[:6, 0, 0] = CODES[:6, -1, 0] = (0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFF7F, 0x80000001, 0x7FFFFFFF, 0)
AS_CODES = (GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, "u4", 1)


def attached(codes, target=GL_FRAMEBUFFER):
    name = texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT32, codes, GL_DEPTH_COMPONENT)
    framebuffer(name, GL_DEPTH_ATTACHMENT, target)
    glDrawBuffer(GL_NONE)
    glReadBuffer(GL_NONE)
    return name


def stored():
    return texels(GL_TEXTURE_2D, 0, *AS_CODES)[0]


def moves():
    first = attached(CODES)
    seen = {"size": level_parameter(GL_TEXTURE_2D, GL_TEXTURE_DEPTH_SIZE), "upload": stored()}
    seen["read"] = pixels(SIZE, SIZE, *AS_CODES)
    second = attached(CODES * 0, GL_DRAW_FRAMEBUFFER)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 2, 0, 0, 20, 20)
    seen["copy"] = stored()
    glCopyImageSubData(first, GL_TEXTURE_2D, 0, 0, 0, 0, second, GL_TEXTURE_2D, 0, 0, 0, 0, SIZE, SIZE, 1)
    seen["copy image"] = stored()
    for depth in (0.3, 0.7, 1e-5, 1 - 1e-9, 1, 0):
        glClearDepth(depth)
        glClear(GL_DEPTH_BUFFER_BIT)
        seen[f"clear to {depth}"] = stored()
    for left, right in ((0, SIZE), (SIZE, 0)):
        glBlitFramebuffer(0, 0, SIZE, SIZE, left, 0, right, SIZE, GL_DEPTH_BUFFER_BIT, GL_NEAREST)
        seen[f"blit to {left}"] = stored()
    return checked(seen)


def test_transfers_and_clears_keep_every_bit(both):
    ours, mesas = both(moves)
    np.testing.assert_equal(ours["upload"], CODES)
    np.testing.assert_equal(ours, mesas)


def drawn_over(clear_depth, has_stencil):
    attached(CODES)
    if has_stencil:
        stencil = glGenRenderbuffers(1)
        glBindRenderbuffer(GL_RENDERBUFFER, stencil)
        glRenderbufferStorage(GL_RENDERBUFFER, GL_STENCIL_INDEX8, SIZE, SIZE)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, stencil)
    if clear_depth:
        glClearDepth(clear_depth)
        glClear(GL_DEPTH_BUFFER_BIT)
    glEnable(GL_DEPTH_TEST)
    glDepthRange(0, 0.5)
    glRectf(-1, -1, 0, 1)
    return checked(stored())


def drawn_on_wgl(adapters, *arguments):
    return on_adapters(adapters, drawn_over, "compatibility", arguments, exact=False)


@pytest.mark.parametrize("clear_depth", [None, 1, 0.7, 1 - 1e-9])
def test_a_draw_keeps_the_depths_that_it_does_not_write(adapters, mesa, clear_depth):
    mesas = mesa.call(on_mesa, drawn_over, "compatibility", clear_depth, False)  # it refuses a separate stencil buffer
    is_written = mesas == 1 << 30
    assert is_written.any()
    for ours in drawn_on_wgl(adapters, clear_depth, False) + drawn_on_wgl(adapters, clear_depth, True):
        np.testing.assert_equal(ours[~is_written], mesas[~is_written])
        assert_close(ours[is_written].astype("i8"), 1 << 30, 256)


def sampled(filter, compare_mode):
    texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT32, noise((4, 4, 1), "u4"), GL_DEPTH_COMPONENT)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, filter)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, compare_mode)
    glEnable(GL_TEXTURE_2D)
    glBegin(GL_QUADS)
    for s, t in ((0, 0), (1, 0), (1, 1), (0, 1)):
        glTexCoord3f(s, t, 0.5)
        glVertex2f(2 * s - 1, 2 * t - 1)
    glEnd()
    return checked(pixels())


@pytest.mark.parametrize("filter", [GL_NEAREST, GL_LINEAR])
@pytest.mark.parametrize("compare_mode", [GL_NONE, GL_COMPARE_REF_TO_TEXTURE])
def test_sampling_and_comparison(both, filter, compare_mode):
    results, mesas = both(sampled, filter, compare_mode, exact=False)
    for ours in results:
        assert_close(ours, mesas, 2)
