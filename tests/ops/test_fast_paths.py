"""Short cuts of the draw path give Mesa's picture, and save the work that they are there to save."""

import ctypes

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.attachments.shadows import AttachmentShadow

LOWER, UPPER = [(-1, -1), (1, -1), (-1, 1)], [(1, 1), (-1, 1), (1, -1)]
WRITE_UNSYNCHRONIZED = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT


def assert_as_mesa(both, scenario, *arguments, tolerance=0):
    ours, theirs = both(scenario, *arguments, exact=False)
    assert theirs.any()
    for picture in ours:
        assert_close(picture, theirs, tolerance)


def client_memory_changed_in_place():
    vertices, indices = np.array(LOWER + UPPER, "f4") / 2, np.array([0, 1, 2], "u2")
    glVertexPointer(2, GL_FLOAT, 0, ctypes.c_void_p(vertices.ctypes.data))
    glEnableClientState(GL_VERTEX_ARRAY)
    for step, color in enumerate([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 1, 1)]):
        indices[:] = np.arange(3) + step % 2 * 3
        vertices += 0.125 * (step == 3)
        glColor3f(*color)
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, ctypes.c_void_p(indices.ctypes.data))
    return checked(pixels())


def test_client_indices_and_vertices_are_read_at_each_draw(both):
    assert_as_mesa(both, client_memory_changed_in_place)


def streaming_buffer():
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, 96, None, GL_STREAM_DRAW)
    glVertexPointer(2, GL_FLOAT, 0, None)
    glEnableClientState(GL_VERTEX_ARRAY)


def streamed_through_mappings():
    streaming_buffer()
    for step, triangle in enumerate(np.array([LOWER, UPPER, LOWER, UPPER], "f4") / [[[1]], [[1]], [[2]], [[2]]]):
        address = glMapBufferRange(GL_ARRAY_BUFFER, 24 * step, 24, WRITE_UNSYNCHRONIZED)
        ctypes.memmove(int(address), triangle.astype("f4").tobytes(), 24)
        glUnmapBuffer(GL_ARRAY_BUFFER)
        glColor3f(step & 1, step >> 1, 1)
        glDrawArrays(GL_TRIANGLES, 3 * step, 3)
    return checked(pixels())


def test_vertices_streamed_through_unsynchronized_mappings(both):
    assert_as_mesa(both, streamed_through_mappings)


def test_a_draw_from_a_buffer_that_is_still_mapped_is_refused(context):
    streaming_buffer()
    for _ in range(2):
        glDrawArrays(GL_TRIANGLES, 0, 3)
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 24, WRITE_UNSYNCHRONIZED)
    with pytest.raises(wgl.GLError, match="is mapped"):
        glDrawArrays(GL_TRIANGLES, 0, 3)


def test_a_fence_is_signalled_for_a_program_that_polls_without_a_flush(context):
    glRectf(-1, -1, 1, 1)
    before = context.driver.gpu.submitted
    fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
    assert context.driver.gpu.submitted == before
    assert glClientWaitSync(fence, 0, 900_000_000) != GL_WAIT_FAILED
    assert context.driver.gpu.submitted == before + 1
    assert glClientWaitSync(fence, 0, 10**10) in (GL_ALREADY_SIGNALED, GL_CONDITION_SATISFIED)


def alpha_tested(function):
    glEnable(GL_ALPHA_TEST)
    glAlphaFunc(function, 1.0)
    for left, alpha in ((-1, 0.999), (0, 0.99)):  # in 8 bits these are 255 and 252
        glColor4f(1, 1, 1, alpha)
        glRectf(left, -1, left + 1, 1)
    return checked(pixels())


@pytest.mark.parametrize("function", [GL_EQUAL, GL_LESS], ids=label)
def test_the_alpha_test_compares_in_the_bits_of_the_colour_buffer(both, function):
    assert_as_mesa(both, alpha_tested, function)


def resolved():
    target = source(np.zeros((SIZE, SIZE, 4), "u1"))
    glBindRenderbuffer(GL_RENDERBUFFER, samples := glGenRenderbuffers(1))
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, SIZE, SIZE)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, samples)
    glClear(GL_COLOR_BUFFER_BIT)
    glRectf(-1, -1, 1 / SIZE, 0)  # its right edge halves a pixel
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target)
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_FRAMEBUFFER, target)
    return checked(pixels())


def sampled_depth():
    depths = texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT24, np.zeros((SIZE, SIZE, 1), "f4"), GL_DEPTH_COMPONENT)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    framebuffer(depths, GL_DEPTH_ATTACHMENT)
    glDrawBuffer(GL_NONE)
    glClear(GL_DEPTH_BUFFER_BIT)
    glEnable(GL_DEPTH_TEST)
    glTranslatef(0, 0, -0.2)
    glRectf(-1, -1, 1, 1)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glDisable(GL_DEPTH_TEST)
    glEnable(GL_TEXTURE_2D)
    glRectf(-1, -1, 0, 1)
    return checked(pixels())


@pytest.mark.parametrize("scenario", [resolved, sampled_depth])
def test_attachments_that_are_read_in_place_give_mesas_picture(both, scenario):
    assert_as_mesa(both, scenario, tolerance=1)


@pytest.mark.parametrize("scenario", [resolved, sampled_depth])
def test_attachments_are_read_without_being_copied(context, scenario):
    draws_each_sample_apart = scenario is resolved and context.driver.gpu.device.workarounds.no_multisampled_reads
    with counting(AttachmentShadow, "flush_pending") as copies:
        scenario()
    assert copies.call_count <= (4 if draws_each_sample_apart else 0)
