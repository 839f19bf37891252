"""glfw and PyOpenGL, core 4.5: named objects, reversed depth, a persistent mapping and indirect draws."""

import ctypes
import sys

import glfw
import numpy as np
from OpenGL.GL import *
from OpenGL.GL.shaders import compileProgram, compileShader
from PIL import Image

VERTEX = """#version 450 core
layout (location = 0) in vec2 corner; layout (location = 1) in vec4 place;
layout (std140, binding = 2) uniform View { mat4 projection; };
layout (location = 0) out vec2 uv; layout (location = 1) flat out float hue;
void main() { uv = corner; hue = place.w; gl_Position = projection * vec4(place.xyz + vec3(corner, corner.x), 1); }"""
FRAGMENT = """#version 450 core
layout (binding = 3) uniform sampler2D checks; layout (location = 5) uniform float gain;
layout (location = 0) in vec2 uv; layout (location = 1) flat in float hue; layout (location = 0) out vec4 colour;
void main() { colour = texture(checks, uv).r * gain * (1 + cos(hue + vec4(0, 2, 4, 0))); }"""


def create(function, *target):
    function(*target, 1, name := GLuint())
    return name.value


def immutable(data, flags=0):
    glNamedBufferStorage(buffer := create(glCreateBuffers), data.nbytes, data, flags)
    return buffer


assert glfw.init()
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 4)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 5)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
glfw.make_context_current(window := glfw.create_window(256, 256, "4.5", None, None))
print("renderer:", glGetString(GL_RENDERER).decode())
glUseProgram(
    program := compileProgram(compileShader(VERTEX, GL_VERTEX_SHADER), compileShader(FRAGMENT, GL_FRAGMENT_SHADER))
)
glProgramUniform1f(program, glGetProgramResourceLocation(program, GL_UNIFORM, "gain"), 0.5)
glTextureStorage2D(checks := create(glCreateTextures, GL_TEXTURE_2D), 1, GL_R8, 4, 4)
glTextureSubImage2D(
    checks, 0, 0, 0, 4, 4, GL_RED, GL_UNSIGNED_BYTE, (np.indices((4, 4)).sum(0) % 2 * 100 + 155).astype("u1")
)
glTextureParameteri(checks, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
glBindTextureUnit(3, checks)
glBindBufferBase(
    GL_UNIFORM_BUFFER, 2, immutable(np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 0, -1], [0, 0, 0.5, 0]], "f4"))
)
places = np.array([(1.5 * np.cos(n) - 0.5, 1.5 * np.sin(n) - 0.5, -5 - n / 3, n) for n in np.arange(24) * 0.6], "f4")
access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
instances = immutable(np.zeros_like(places), access)
glBindVertexArray(arrays := create(glCreateVertexArrays))
for index, (buffer, size) in enumerate(((immutable(np.array([0, 0, 1, 0, 0, 1, 1, 1], "f4")), 2), (instances, 4))):
    glVertexArrayVertexBuffer(arrays, 4 + index, buffer, 0, 4 * size)
    glVertexArrayBindingDivisor(arrays, 4 + index, index)
    glVertexArrayAttribFormat(arrays, index, size, GL_FLOAT, False, 0)
    glVertexArrayAttribBinding(arrays, index, 4 + index)
    glEnableVertexArrayAttrib(arrays, index)
ctypes.memmove(glMapNamedBufferRange(instances, 0, places.nbytes, access), places.ctypes.data, places.nbytes)
glBindBuffer(GL_DRAW_INDIRECT_BUFFER, immutable(np.array([(4, 8, 0, 0), (3, 8, 0, 8)], "u4")))
glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)
glViewportIndexedf(0, 0, 0, 256, 256)
glEnable(GL_DEPTH_TEST)
glDepthFunc(GL_GREATER)
glClearNamedFramebufferfv(0, GL_COLOR, 0, np.array([0.1, 0.12, 0.2, 1], "f4"))
glClearNamedFramebufferfv(0, GL_DEPTH, 0, np.zeros(1, "f4"))
glMultiDrawArraysIndirect(GL_TRIANGLE_STRIP, None, 2, 0)
glDrawArraysInstancedBaseInstance(GL_TRIANGLE_STRIP, 0, 4, 8, 16)
data = glReadPixels(0, 0, 256, 256, GL_RGB, GL_UNSIGNED_BYTE)
Image.frombytes("RGB", (256, 256), bytes(data), "raw", "RGB", 0, -1).save(sys.argv[1])
glfw.swap_buffers(window)
glfw.terminate()
