"""Draws see every change, whoever made it. WGL_DEBUG=state names a change that they would miss."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.state.dirty import RASTER
from wgl.validate.state_mismatch import StateMismatch

TRIANGLE = np.array([(-1, -1), (3, -1), (-1, 3)], "f4")
RED, GREEN = (255, 0, 0, 255), (0, 255, 0, 255)


def drawn():
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return tuple(pixels(1, 1).ravel().tolist())


def on_a_sharing_thread(context, action):
    def run():
        with wgl.Context(1, 1, share=context):
            action()
            glFinish()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(run).result()


def color_buffer(color):
    glVertexPointer(2, GL_FLOAT, 0, TRIANGLE)
    glBindBuffer(GL_ARRAY_BUFFER, buffer := glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, 12, bytes(color * 3), GL_STATIC_DRAW)
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, None)
    glEnableClientState(GL_COLOR_ARRAY)
    return buffer


@pytest.mark.parametrize("change", ["glBufferData", "glBufferSubData"])
def test_a_buffer_that_another_thread_wrote_is_seen(context, change):
    buffer = color_buffer(RED)
    assert drawn() == RED
    if change == "glBufferData":
        on_a_sharing_thread(context, lambda: glNamedBufferData(buffer, bytes(GREEN * 3), GL_STATIC_DRAW))
    else:
        on_a_sharing_thread(context, lambda: glNamedBufferSubData(buffer, 0, bytes(GREEN * 3)))
    glBindBuffer(GL_ARRAY_BUFFER, buffer)
    assert drawn() == GREEN


def test_a_sampler_that_another_thread_changed_is_seen(context):
    texture(GL_TEXTURE_2D, GL_RGBA8, np.array([[RED, GREEN]], "u1"))
    glEnable(GL_TEXTURE_2D)
    glBindSampler(0, sampler := glGenSamplers(1))
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glTexCoord2f(1.25, 0.5)
    glVertexPointer(2, GL_FLOAT, 0, TRIANGLE)
    assert drawn() == RED
    on_a_sharing_thread(context, lambda: glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE))
    glBindSampler(0, sampler)
    assert drawn() == GREEN


def test_a_uniform_that_another_thread_set_is_seen(context):
    name = program(fragment="uniform vec4 color; void main() { gl_FragColor = color; }")
    glUseProgram(name)
    glUniform4f(0, 1, 0, 0, 1)
    glVertexPointer(2, GL_FLOAT, 0, TRIANGLE)
    assert drawn() == RED
    on_a_sharing_thread(context, lambda: glProgramUniform4f(name, 0, 0, 1, 0, 1))
    glUseProgram(name)
    assert drawn() == GREEN


def test_stencil_bits_that_are_read_into_a_colour_array_are_drawn(gl_adapter):
    with wgl.Context(96, 1, adapter=gl_adapter):
        buffer = color_buffer(RED)
        assert drawn() == RED
        stencil = np.unpackbits(np.array(GREEN * 3, "u1"))
        glDrawPixels(96, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, stencil)
        glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer)
        glReadPixels(0, 0, 96, 1, GL_STENCIL_INDEX, GL_BITMAP, 0)
        glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)
        assert drawn() == GREEN


def test_two_threads_never_get_the_same_name(context):
    def generate(_):
        with wgl.Context(1, 1, share=context):
            return [int(name) for _ in range(300) for name in glGenTextures(200)]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(generate, range(2))
    finally:
        sys.setswitchinterval(interval)
    assert len({*first, *second}) == 2 * 300 * 200


def test_the_debug_mode_names_the_updater_the_field_and_the_calls(gl_adapter, monkeypatch):
    monkeypatch.setenv("WGL_DEBUG", "state")
    with wgl.Context(4, 4, adapter=gl_adapter) as context:
        glVertexPointer(2, GL_FLOAT, 0, TRIANGLE)
        drawn()
        glEnable(GL_CULL_FACE)
        context.driver.state.dirty &= ~RASTER  # as if glEnable had left out its bit
        with pytest.raises(StateMismatch, match=r"(?s)update_raster has a stale `primitive`.*glEnable, glDrawArrays"):
            glDrawArrays(GL_TRIANGLES, 0, 3)
