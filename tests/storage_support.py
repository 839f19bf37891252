"""What the tests of compute shaders, storage buffers and images share."""

import ctypes

import numpy as np
import support

from wgl.gl import *

FULL_SCREEN = """#version 450
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"""


def _linked(name):
    log = np.zeros(2000, "u1")
    glGetProgramInfoLog(name, len(log), None, log)
    assert support.program_parameter(name, GL_LINK_STATUS), log.tobytes().rstrip(b"\0").decode()
    glUseProgram(name)
    return name


def compute(body, size=(1, 1, 1), directives=""):
    """A new compute program, which is in use."""
    layout = "layout(local_size_x = {}, local_size_y = {}, local_size_z = {}) in;".format(*size)
    glAttachShader(
        name := glCreateProgram(), support.shader(GL_COMPUTE_SHADER, f"#version 450\n{directives}{layout}\n{body}")
    )
    glLinkProgram(name)
    return _linked(name)


def drawing(fragment, vertex=FULL_SCREEN, geometry=()):
    return _linked(support.program(vertex, f"#version 450\n{fragment}", geometry))


def buffer(data, index=0, target=GL_SHADER_STORAGE_BUFFER):
    """A new buffer, bound to an indexed binding point."""
    glBindBufferBase(target, index, name := glGenBuffers(1))
    glBufferData(target, data.nbytes, raw(data), GL_DYNAMIC_COPY)
    return name


def contents(name, dtype="u4"):
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    glGetNamedBufferParameteriv(name, GL_BUFFER_SIZE, size := np.zeros(1, "i4"))
    glGetNamedBufferSubData(name, 0, int(size[0]), data := np.zeros(size[0], "u1"))
    return data.view(dtype)


def raw(array):
    """A pointer, since wgl would convert an array's values to the client type."""
    return array.ctypes.data_as(ctypes.c_void_p)


def dispatch_after_draws(*groups):
    """llvmpipe starts a dispatch before earlier draws and clears have ended, so Mesa must wait for those."""
    if "Mesa" in support.version():
        glFinish()
    glDispatchCompute(*groups)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
