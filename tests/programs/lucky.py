"""Draws that rely on luck. A comment names the kinds that `wgl check` must find on its line."""

import numpy as np
from OpenGL.GL import *
from OpenGL.GL.shaders import compileShader

VERTEX = """#version 330
layout(location = 0) in vec2 corner;
out vec2 uv;
void main() { uv = corner; gl_Position = vec4(corner, 0, 1); }"""
GEOMETRY = """#version 330
layout(points) in; layout(triangle_strip, max_vertices = 3) out; out vec2 uv;
void main() { for (int i = 0; i < 3; i++) { uv = vec2(i, i / 2); gl_Position = vec4(uv, 0, 1); EmitVertex(); } }"""
HEADING = (
    "#version 330\nin vec2 uv; out vec4 color; uniform sampler2D image; uniform samplerCube sky; uniform bool b;\n"
)


def attached(body, *others):
    program = glCreateProgram()
    fragment = f"{HEADING}void main() {{\n{body}\n}}"
    for text, stage in ((VERTEX, GL_VERTEX_SHADER), (fragment, GL_FRAGMENT_SHADER), *others):
        glAttachShader(program, compileShader(text, stage))
    return program


def use(body):
    glLinkProgram(program := attached(body))
    glUseProgram(program)


glBindVertexArray(glGenVertexArrays(1))
glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
glBufferData(GL_ARRAY_BUFFER, np.array([0, 0, 1, 0, 0, 1], "f4"), GL_STATIC_DRAW)
glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
glEnableVertexAttribArray(0)

glLinkProgram(attached("float x;\ncolor = vec4(x);"))  # uninitialised
glLinkProgram(attached("float x; color = vec4(x); // wgl: allow uninitialised"))
glLinkProgram(attached("color = vec4(0); if (uv.x > .5) color.r = dFdx(uv.y);"))  # derivative
glLinkProgram(attached("color = vec4(0); if (uv.x > .5) color = texture(image, uv);"))  # derivative

use("color.rgb = vec3(1);")
glDrawArrays(GL_TRIANGLES, 0, 3)  # uninitialised
glColorMask(True, True, True, False)
glDrawArrays(GL_TRIANGLES, 0, 3)
glDrawArrays(GL_TRIANGLES, 0, 6)  # overrun
glEnable(GL_PROGRAM_POINT_SIZE)
glDrawArrays(GL_POINTS, 0, 3)  # uninitialised
glDrawArrays(GL_TRIANGLE_FAN, 0, 3)  # webgpu
glDrawArrays(GL_LINES, 0, 2)
glLineWidth(3)
glDrawArrays(GL_TRIANGLES, 0, 3)
glDrawArrays(GL_LINES, 0, 2)  # webgpu
glEnable(GL_COLOR_LOGIC_OP)
glDrawArrays(GL_LINES, 0, 2)  # webgpu webgpu
glDisable(GL_COLOR_LOGIC_OP)
glLinkProgram(attached("color = vec4(uv, 0, 1);", (GEOMETRY, GL_GEOMETRY_SHADER)))  # webgpu

use("color = vec4(1); if (b) color = texture(image, uv);")
glDrawArrays(GL_TRIANGLES, 0, 3)
use("color = texture(image, uv);")
glDrawArrays(GL_TRIANGLES, 0, 3)  # incomplete
glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes(16))
glDrawArrays(GL_TRIANGLES, 0, 3)  # incomplete
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)
glDrawArrays(GL_TRIANGLES, 0, 3)
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_BORDER)
glDrawArrays(GL_TRIANGLES, 0, 3)  # webgpu
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT)

use("color = uv.x > .5 ? texture(image, uv) : vec4(0);")
glDrawArrays(GL_TRIANGLES, 0, 3)  # webgpu
glGenerateMipmap(GL_TEXTURE_2D)  # webgpu
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR)
glDrawArrays(GL_TRIANGLES, 0, 3)  # derivative

use("color = texture(image, uv) + texture(sky, uv.xyy);")
glDrawArrays(GL_TRIANGLES, 0, 3)  # samplers

glUseProgram(0)
glEnable(GL_TEXTURE_2D)
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes(64))
glDrawArrays(GL_TRIANGLES, 0, 3)  # incomplete webgpu
