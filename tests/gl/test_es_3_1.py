"""The rules in which ES 3.1 differs from OpenGL 4.5, beside Mesa."""

import ctypes

import numpy as np
from support import *

import wgl
from wgl.gl import *
from wgl.shim.requests import Request

VERTEX = "#version 310 es\nlayout(location = 0) in vec4 place; void main() { gl_Position = place; }"
FRAGMENT = "#version 310 es\nout mediump vec4 colour; void main() { colour = vec4(1); }"
SCRIPT = """
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 1)
    glBufferData(GL_DRAW_INDIRECT_BUFFER, 32, np.zeros(8, "u4"), GL_STATIC_DRAW)
    glDrawArraysIndirect(GL_TRIANGLES, None)
    glVertexAttribFormat(0, 4, GL_FLOAT, False, 0)
    glVertexAttribIFormat(0, 4, GL_INT, 0)
    glVertexAttribBinding(0, 1)
    glVertexBindingDivisor(0, 1)
    glBindVertexBuffer(0, 1, 0, 16)
    glBindVertexArray(glGenVertexArrays(1))
    glDrawArraysIndirect(GL_TRIANGLES, None)
    glDrawArraysIndirect(GL_TRIANGLES, ctypes.c_void_p(2))
    glDrawArraysIndirect(GL_TRIANGLES, ctypes.c_void_p(20))
    glDrawArraysIndirect(GL_QUADS, None)
    glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, None)
    glEnableVertexAttribArray(0)
    glDrawArraysIndirect(GL_TRIANGLES, None)
    glBindVertexBuffer(0, 77, 0, 16)
    glBindVertexBuffer(16, 1, 0, 16)
    glBindVertexBuffer(0, 1, 4, 4096)
    glBindVertexBuffer(0, 1, 4, 12)
    glGetIntegeri_v(GL_VERTEX_BINDING_STRIDE, 0, out)
    glGetIntegeri_v(GL_VERTEX_BINDING_OFFSET, 0, out)
    glVertexAttribFormat(0, 4, GL_DOUBLE, False, 0)
    glVertexAttribFormat(0, 3, GL_SHORT, False, 8)
    glGetVertexAttribiv(0, GL_VERTEX_ATTRIB_RELATIVE_OFFSET, out)
    glDrawArraysIndirect(GL_TRIANGLES, None)
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 0)
    glDrawArraysIndirect(GL_TRIANGLES, None)
    glSampleMaski(0, 5)
    glSampleMaski(1, 5)
    glGetIntegeri_v(GL_SAMPLE_MASK_VALUE, 0, out)
    glEnable(GL_SAMPLE_MASK)
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_BACK, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, out)
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, -1)
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4)
    glCheckFramebufferStatus(GL_FRAMEBUFFER)
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 4)
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_SAMPLES, 4)
    glCheckFramebufferStatus(GL_FRAMEBUFFER)
    glGetMultisamplefv(GL_SAMPLE_POSITION, 4, out.view("f4"))
    glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, out)
    glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_SAMPLE_MASK, out)
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, out.view("u1"))
"""


def transcript():
    glUseProgram(program(VERTEX, FRAGMENT))
    return run_script(SCRIPT, globals() | {"ctypes": ctypes, "np": np})


def test_calls_are_taken_and_refused_as_by_mesa(adapters, mesa):
    with wgl.Context(SIZE, SIZE, adapter=adapters[0], api="gles", version=(3, 1), errors="flag"):
        ours = transcript()
    assert_same_transcripts(ours, mesa.call(on_mesa, transcript, "gles"))


def test_debug_output_starts_on_only_in_a_debug_context(adapters):
    for wants_debug in (False, True):
        with Request(is_es=True, version=(3, 1), wants_debug=wants_debug).open((1, 1), None, "flag"):
            assert glIsEnabled(GL_DEBUG_OUTPUT) == wants_debug
