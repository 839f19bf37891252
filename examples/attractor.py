"""Specks drift along Thomas' strange attractor. Transform feedback moves them, and they never leave the GPU.

An ordinary OpenGL ES 3.0 program, for PyOpenGL and glfw. On wgl: wgl run examples/attractor.py
"""

import ctypes
import sys

import glfw
import numpy as np
from OpenGL.GLES3 import *
from OpenGL.raw.GLES3.VERSION.GLES3_3_0 import glTransformFeedbackVaryings  # the same in PyOpenGL 3 and 4

SPECKS = 120_000

VERTEX = """#version 300 es
layout(location = 0) in vec3 position;
uniform int steps;
uniform float turn;
uniform vec2 size;
out vec3 moved, glow;

vec3 flow(vec3 p) {
    return sin(p.yzx) - 0.19 * p;
}

void main() {
    moved = position;
    for (int i = 0; i < steps; i++) moved += 0.05 * flow(moved + 0.025 * flow(moved));

    // The attractor has three like lobes around the diagonal, so look almost along that.
    vec3 p = moved * mat3(0.707, -0.707, 0.0, 0.408, 0.408, -0.816, 0.577, 0.577, 0.577);
    float hue = atan(p.y, p.x) + 0.35 * p.z;
    p.xz *= mat2(cos(turn), sin(turn), -sin(turn), cos(turn));
    gl_Position = vec4(5.2 * p.xy * vec2(size.y / size.x, 1.0) + vec2(0.0, 1.0), 0.0, 22.0 - p.z);
    gl_PointSize = size.y / 130.0;
    glow = (0.55 + 0.45 * cos(hue + vec3(0.0, 1.9, 3.6))) * (0.07 + 0.12 * length(flow(moved)));
}"""

FRAGMENT = """#version 300 es
precision mediump float;
in vec3 glow;
out vec4 color;
void main() {
    color = vec4(glow * max(1.0 - 2.0 * length(gl_PointCoord - 0.5), 0.0), 0.0);
}"""


def make_program() -> int:
    program = glCreateProgram()
    for stage, source in ((GL_VERTEX_SHADER, VERTEX), (GL_FRAGMENT_SHADER, FRAGMENT)):
        glShaderSource(shader := glCreateShader(stage), source)
        glCompileShader(shader)
        glAttachShader(program, shader)
    names = ctypes.cast((ctypes.c_char_p * 1)(b"moved"), ctypes.POINTER(ctypes.POINTER(ctypes.c_char)))
    glTransformFeedbackVaryings(program, 1, names, GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(program)
    return program


def make_buffer(positions: np.ndarray) -> int:
    glBindBuffer(GL_ARRAY_BUFFER, buffer := glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, positions.nbytes, positions, GL_DYNAMIC_COPY)
    return buffer


def main() -> None:
    glfw.init()
    glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API)
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    window = glfw.create_window(720, 450, "attractor", None, None) or sys.exit("no window with ES 3.0 could be opened")
    glfw.make_context_current(window)

    glUseProgram(program := make_program())
    start = np.random.default_rng(1).uniform(-4, 4, (SPECKS, 3)).astype(np.float32)
    source, target = make_buffer(start), make_buffer(start)
    glEnableVertexAttribArray(0)
    glEnable(GL_BLEND)
    glBlendFunc(GL_ONE_MINUS_DST_COLOR, GL_ONE)  # light adds up, ever more slowly
    glClearColor(0.02, 0.02, 0.05, 1)

    frame = 0
    while not glfw.window_should_close(window):
        size = glfw.get_framebuffer_size(window)
        glViewport(0, 0, *size)
        glClear(GL_COLOR_BUFFER_BIT)
        glUniform2f(glGetUniformLocation(program, "size"), *size)
        glUniform1f(glGetUniformLocation(program, "turn"), 0.15 + frame / 300)
        glUniform1i(glGetUniformLocation(program, "steps"), 1 if frame else 240)  # first they fall onto the attractor
        glBindBuffer(GL_ARRAY_BUFFER, source)
        glVertexAttribPointer(0, 3, GL_FLOAT, False, 0, None)
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, target)
        glBeginTransformFeedback(GL_POINTS)
        glDrawArrays(GL_POINTS, 0, SPECKS)
        glEndTransformFeedback()
        source, target, frame = target, source, frame + 1
        glfw.swap_buffers(window)
        glfw.poll_events()
    glfw.terminate()


if __name__ == "__main__":
    main()
