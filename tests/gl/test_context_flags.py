"""Forward-compatible, robust and no-error contexts, flush control, and the reads that take a bufSize."""

import shutil
import sys

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.shim.requests import Request


def test_a_forward_compatible_context_refuses_wide_lines(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter, profile="core", forward_compatible=True, debug=False):
        assert glGetIntegerv(GL_CONTEXT_FLAGS) == GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
        with pytest.raises(GLError, match=r"width 8\.0 is above 1") as raised:
            glLineWidth(8)
        assert raised.value.err == GL_INVALID_VALUE and glGetFloatv(GL_LINE_WIDTH) == 1
    with pytest.raises(ValueError, match="needs profile='core'"):
        wgl.Context(1, 1, forward_compatible=True)


@pytest.mark.parametrize("api", ["gl", "gles"])
def test_a_no_error_context_refuses_calls_silently(gl_adapter, api):
    with wgl.Context(1, 1, adapter=gl_adapter, api=api, errors="none", memory_budget=1 << 26):
        glDepthFunc(GL_RED)
        assert (glGetError(), glGetIntegerv(GL_DEPTH_FUNC)) == (GL_NO_ERROR, GL_LESS)
        glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, 1 << 27, None, GL_STATIC_DRAW)
        assert glGetError() == GL_OUT_OF_MEMORY


def test_a_robust_context_draws_zeros_for_what_lies_outside_an_array(gl_adapter):
    with wgl.Context(4, 4, adapter=gl_adapter, robust=True):
        assert glGetIntegerv(GL_CONTEXT_FLAGS) & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT
        glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, np.array([(9, 0), (0, 9)], "f4"), GL_STATIC_DRAW)
        glVertexPointer(2, GL_FLOAT, 0, None)
        glEnableClientState(GL_VERTEX_ARRAY)
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, np.array([0, 1, 1 << 31], "u4"))
        assert (pixels(4, 4)[..., 0] > 0).tolist() == [[False] * 4] * 2 + [[False, False, True, True]] * 2
        assert glGetIntegerv(GL_DEBUG_LOGGED_MESSAGES) == 0


@pytest.mark.parametrize("flushes", [False, True])
def test_releasing_a_context_submits_unless_it_was_asked_not_to(gl_adapter, flushes):
    with wgl.Context(4, 4, adapter=gl_adapter, flush_on_release=flushes) as context:
        assert glGetIntegerv(GL_CONTEXT_RELEASE_BEHAVIOR) == GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH * flushes
        glRectf(-1, -1, 1, 1)
        context.release_current()
        assert context.driver.gpu.is_empty == flushes
        context.make_current()
        assert pixels(4, 4).min() == 255


def test_a_window_system_gives_the_flags_that_are_asked_for():
    request = Request(version=(3, 3), is_forward_compatible=True, wants_debug=False, is_robust=True)
    with request.open((1, 1), None, "flag") as context:
        assert version().startswith("4.6 (Core")
        assert glGetIntegerv(GL_CONTEXT_FLAGS) == 1 | 4
        assert glGetIntegerv(GL_RESET_NOTIFICATION_STRATEGY) == GL_NO_RESET_NOTIFICATION
        assert request.conflict(context) is None
        assert "reset notification" in request._replace(notifies_reset=True).conflict(context)
        assert "no-error" in request._replace(wants_no_error=True).conflict(None)


BOUNDED_READS = {
    "glGetnPixelMapusv": (lambda size, out: glGetnPixelMapusv(GL_PIXEL_MAP_R_TO_R, size, out.view("u2")), 8),
    "glGetnColorTable": (lambda *rest: glGetnColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, *rest), 16),
    "glGetnConvolutionFilter": (
        lambda *rest: glGetnConvolutionFilter(GL_CONVOLUTION_1D, GL_RGBA, GL_UNSIGNED_BYTE, *rest),
        12,
    ),
    "glGetnSeparableFilter": (
        lambda size, out: glGetnSeparableFilter(GL_SEPARABLE_2D, GL_RGBA, GL_UNSIGNED_BYTE, 4, out[:4], size, out),
        8,
    ),
    "glGetnHistogram": (lambda *rest: glGetnHistogram(GL_HISTOGRAM, False, GL_RGBA, GL_UNSIGNED_BYTE, *rest), 32),
    "glGetnMinmax": (lambda *rest: glGetnMinmax(GL_MINMAX, False, GL_RGBA, GL_UNSIGNED_BYTE, *rest), 8),
}


@pytest.mark.parametrize("call", BOUNDED_READS)
def test_a_bounded_read_writes_all_or_nothing(context, call):
    ones = np.ones(16, "f4")
    glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 4, ones)
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 4, GL_RGBA, GL_FLOAT, ones)
    glConvolutionFilter1D(GL_CONVOLUTION_1D, GL_RGBA, 3, GL_RGBA, GL_FLOAT, ones)
    glSeparableFilter2D(GL_SEPARABLE_2D, GL_RGBA, 1, 2, GL_RGBA, GL_FLOAT, ones, ones)
    glHistogram(GL_HISTOGRAM, 8, GL_RGBA, False)
    (read, needed), out = BOUNDED_READS[call], np.full(40, 7, "u1")
    with pytest.raises(GLError, match=f"bufSize allows {needed - 1}"):
        read(needed - 1, out)
    assert (out == 7).all()
    read(needed, out)
    assert (out != 7).tolist() == [True] * needed + [False] * (40 - needed)


EGL_PROGRAM = """
import ctypes
egl, out = ctypes.CDLL("libEGL.so.1"), ctypes.c_int()
egl.eglGetPlatformDisplay.restype = egl.eglCreateContext.restype = egl.eglGetProcAddress.restype = ctypes.c_void_p
display = ctypes.c_void_p(egl.eglGetPlatformDisplay(0x31DD, None, None))
egl.eglInitialize(display, None, None)
get = ctypes.CFUNCTYPE(None, ctypes.c_uint, ctypes.c_void_p)(egl.eglGetProcAddress(b"glGetIntegerv"))
GL, ES, ROBUST, ROBUST_EXT, RESET, RESET_EXT, LOSE = 0x30A2, 0x30A0, 0x31B2, 0x30BF, 0x31BD, 0x3138, 0x31BF
DEBUG, FORWARD, NO_ERROR = 0x31B0, 0x31B1, 0x31B3
for api, *asked in [
    (GL,), (GL, FORWARD, 1), (GL, DEBUG, 1), (GL, ROBUST, 1, RESET, LOSE), (GL, NO_ERROR, 1),
    (GL, NO_ERROR, 1, DEBUG, 1), (GL, RESET, 5), (ES, ROBUST_EXT, 1, RESET_EXT, LOSE), (ES, FORWARD, 1),
]:
    egl.eglBindAPI(api)
    attributes = [0x3098, 3, 0x30FB, 2, *asked, 0x3038]
    context = egl.eglCreateContext(display, None, None, (ctypes.c_int * len(attributes))(*attributes))
    row = [egl.eglGetError()]
    if context:
        egl.eglMakeCurrent(display, None, None, ctypes.c_void_p(context))
        row += [get(pname, ctypes.byref(out)) or out.value for pname in (0x821E, 0x8256)]
    print(*map(hex, row))
"""


def test_egl_gives_the_flags_that_its_specification_says(tmp_path):
    need(sys.platform == "linux" and shutil.which("cc"), "wgl's libEGL is built on Linux, with a C compiler")
    (script := tmp_path / "flags.py").write_text(EGL_PROGRAM)
    assert wgl_command("run", script).stdout.splitlines() == [
        *("0x3000 0x0 0x8261", "0x3000 0x1 0x8261", "0x3000 0x2 0x8261", "0x3000 0x4 0x8252", "0x3000 0x8 0x8261"),
        *("0x3009", "0x3004", "0x3000 0x4 0x8252", "0x3004"),
    ]
