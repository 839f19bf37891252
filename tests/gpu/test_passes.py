"""What draws ask of wgpu, on wgl's own device and on one with no features."""

import ctypes

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native
from wgl.gpu.render.render_pass import RenderPassRecorder

SLOPE = np.array([(-1, -1, -0.9), (1, -1, 0.3), (1, 1, 0.83), (-1, 1, -0.37)], "f4")


@pytest.fixture(params=["wgl's device", "a plain device"])
def context(request, gl_adapter):
    with wgl.Context(64, 64, adapter=gl_adapter if request.param == "wgl's device" else own_device(gl_adapter)) as made:
        yield made


def draw_slope():
    glEnableClientState(GL_VERTEX_ARRAY)
    glVertexPointer(3, GL_FLOAT, 0, SLOPE)
    glDrawArrays(GL_QUADS, 0, 4)


def depths():
    return glReadPixels(0, 0, 64, 64, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT)


@pytest.mark.parametrize("between", [glFlush, depths, lambda: glCopyPixels(0, 0, 1, 1, GL_STENCIL)])
def test_a_second_pass_under_gl_equal_and_the_stencil_test_misses_no_pixel(context, between):
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
    glEnable(GL_DEPTH_TEST)
    draw_slope()
    between()
    glEnable(GL_SCISSOR_TEST)  # a clear of a part sends all the depths through their image and back
    glScissor(0, 0, 1, 1)
    glClear(GL_DEPTH_BUFFER_BIT)
    glDisable(GL_SCISSOR_TEST)
    glEnable(GL_STENCIL_TEST)
    glDepthFunc(GL_EQUAL)
    glColor3f(1, 0, 0)
    draw_slope()
    assert (pixels(64, 64).reshape(-1, 4)[1:] == (255, 0, 0, 255)).all()


def test_depths_that_no_draw_touches_stay_as_they_are(context):
    given = noise((64, 64), "u4") & 0xFFFFFF00
    glDrawPixels(64, 64, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, given)
    for switch in (GL_DEPTH_TEST, GL_STENCIL_TEST, GL_SCISSOR_TEST):
        glEnable(switch)
    glScissor(0, 0, 64, 1)
    for _ in range(4):
        draw_slope()
        glClear(GL_DEPTH_BUFFER_BIT)
        glFlush()
    stored = pixels(64, 64, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, "u4", 1)[..., 0]
    np.testing.assert_equal(stored[1:], given[1:])


def test_a_frame_with_depth_stencil_and_two_blended_srgb_buffers_is_one_pass(context):
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    points = {GL_COLOR_ATTACHMENT0: GL_SRGB8_ALPHA8, GL_COLOR_ATTACHMENT1: GL_SRGB8_ALPHA8}
    for point, format in (points | {GL_DEPTH_STENCIL_ATTACHMENT: GL_DEPTH24_STENCIL8}).items():
        glBindRenderbuffer(GL_RENDERBUFFER, name := glGenRenderbuffers(1))
        glRenderbufferStorage(GL_RENDERBUFFER, format, 64, 64)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name)
    glDrawBuffers(2, list(points))
    for switch in (GL_DEPTH_TEST, GL_STENCIL_TEST, GL_BLEND, GL_FRAMEBUFFER_SRGB):
        glEnable(switch)
    glDepthFunc(GL_LEQUAL)
    glBlendFunc(GL_ONE, GL_ONE)
    glColor4f(0.05, 0, 0, 0)
    glFinish()
    with counting(native, "begin_render_pass") as passes, counting(native, "begin_compute_pass") as kernels:
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
        for _ in range(10):
            draw_slope()
        glFinish()
    assert (passes.call_count, kernels.call_count) == (1, 0)
    glReadBuffer(GL_COLOR_ATTACHMENT1)
    assert_close(pixels(64, 64)[..., 0], 255 * (1.055 * 0.5 ** (1 / 2.4) - 0.055), 4)


def test_neighbouring_blocks_are_one_draw(context):
    glOrtho(0, 64, 0, 64, -1, 1)
    with counting(RenderPassRecorder, "draw") as draws:
        for column in range(64):
            glColor3ub(column, 0, 0)
            glRectf(column, 0, column + 1, 64)
        glFinish()
    assert draws.call_count == 1
    assert (pixels(64, 64)[..., 0] == np.arange(64)).all()


def test_a_long_block_is_drawn_in_parts_and_loses_no_primitive(context):
    glOrtho(0, 64, 0, 64, -1, 1)
    with counting(RenderPassRecorder, "draw") as draws:
        glBegin(GL_QUADS)
        for y, x in np.ndindex(64, 64):
            glColor3ub(x, y, 0)
            for corner in ((x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)):
                glVertex2f(*corner)
        glEnd()
        glFinish()
    assert draws.call_count > 1
    np.testing.assert_equal(pixels(64, 64)[..., 1::-1], np.indices((64, 64)).transpose(1, 2, 0))


@pytest.mark.parametrize(
    "draw",
    [
        lambda: glDrawArrays(GL_TRIANGLES, 2, 3),
        lambda: glDrawArrays(GL_POINTS, 2**31 - 1, 2),
        lambda: glDrawArrays(GL_LINE_LOOP, 0, 2**24),
        lambda: glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, ctypes.c_void_p(12)),
        lambda: glDrawElements(GL_TRIANGLES, 9, GL_UNSIGNED_INT, None),
        lambda: glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, ctypes.c_void_p(2**40)),
        lambda: glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_INT, None, -1),
        lambda: glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_INT, None, 2),
    ],
)
def test_a_draw_that_would_read_outside_a_buffer_is_refused(gl_adapter, draw):
    with wgl.Context(8, 8, adapter=gl_adapter):
        indices = np.array([0, 1, 2, 0, 2, 2**32 - 2], "u4")
        for target, data in ((GL_ARRAY_BUFFER, SLOPE), (GL_ELEMENT_ARRAY_BUFFER, indices)):
            glBindBuffer(target, glGenBuffers(1))
            glBufferData(target, data.nbytes, data, GL_STATIC_DRAW)
        glEnableClientState(GL_VERTEX_ARRAY)
        glVertexPointer(3, GL_FLOAT, 0, None)
        with pytest.raises(GLError, match="the draw reads"):
            draw()
        assert not pixels(8, 8).any()
