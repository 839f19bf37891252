"""A shader draws each cross-section of a knot, the copy puts it in a 3D texture, and a second shader marches through.

The same calls run in OpenGL ES 3.0 and in the core profile.
"""

import math

from _stage import Draw, new_program, new_texture, offscreen, show

import wgl
from wgl.gl import *

SIZE = 128

# One triangle that covers the viewport, made without any array.
COVER = """
out vec2 point;
void main() {
    point = vec2(gl_VertexID % 2, gl_VertexID / 2) * 4.0 - 1.0;
    gl_Position = vec4(point, 0.0, 1.0);
}
"""

# The knot goes round the z axis twice, so two strands cross each half-plane through that axis.
SECTION = """
const float PI = 3.14159265, RADIUS = 0.15;
const vec3 LIGHT = vec3(-0.4, 0.7, 0.6);
uniform float z;
in vec2 point;
out vec4 color;
void main() {
    vec2 outwards = normalize(point);
    color = vec4(0.0);
    for (int strand = 0; strand < 2; strand++) {
        float angle = atan(point.y, point.x) / 2.0 + PI * float(strand);
        vec3 centre = vec3(outwards * (0.55 + 0.24 * cos(3.0 * angle)), 0.3 * sin(3.0 * angle));
        vec3 normal = (vec3(point, z) - centre) / RADIUS;
        vec3 rainbow = 0.6 + 0.4 * cos(angle - 2.0 * PI * vec3(0, 1, 2) / 3.0);
        float density = 1.0 - smoothstep(0.95, 1.15, length(normal));
        color += density * vec4(rainbow * (0.62 + 0.5 * dot(normal, LIGHT)), 1.0);
    }
}
"""

MARCH = """
const int STEPS = 110;
const vec3 BACKGROUND = vec3(0.06, 0.07, 0.11), AXIS = normalize(vec3(0.3, 1.0, 0.0));
uniform mediump sampler3D volume;
uniform vec2 extent;
uniform float angle;
in vec2 point;
out vec4 color;
vec3 turned(vec3 v) {
    return mix(AXIS * dot(AXIS, v), v, cos(angle)) + cross(AXIS, v) * sin(angle);
}
void main() {
    vec3 start = turned(vec3(point * extent, 1.0)), stride = turned(vec3(0.0, 0.0, -2.0 / float(STEPS)));
    vec4 seen = vec4(0.0);
    for (int index = 0; index < STEPS && seen.a < 0.99; index++) {
        seen += (1.0 - seen.a) * textureLod(volume, 0.5 + 0.5 * (start + stride * float(index)), 0.0);
    }
    color = vec4(seen.rgb + (1.0 - seen.a) * BACKGROUND, 1.0);
}
"""


def program_of(fragment: str) -> int:
    is_es = glGetString(GL_VERSION).startswith(b"OpenGL ES")
    head = "#version 300 es\nprecision highp float;" if is_es else "#version 330"
    return new_program(head + COVER, head + fragment)


def fill_volume(size: int) -> None:
    """Leaves the 3D texture bound."""
    new_texture(GL_TEXTURE_3D)
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, size, size, size)
    glBindVertexArray(glGenVertexArrays(1))
    offscreen(size)
    glUseProgram(section := program_of(SECTION))
    for slice in range(size):
        glUniform1f(glGetUniformLocation(section, b"z"), (slice + 0.5) / size * 2 - 1)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, slice, 0, 0, size, size)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)


def march(program: int, phase: float, width: int, height: int) -> None:
    glViewport(0, 0, width, height)
    glUseProgram(program)
    glUniform2f(glGetUniformLocation(program, b"extent"), width / min(width, height), height / min(width, height))
    glUniform1f(glGetUniformLocation(program, b"angle"), 0.35 + math.tau * phase)
    glDrawArrays(GL_TRIANGLES, 0, 3)


def set_up() -> Draw:
    fill_volume(SIZE)
    program = program_of(MARCH)
    return lambda phase: march(program, phase, *wgl.current_context().size)


if __name__ == "__main__":
    show(set_up, 300, 300, frames=36, api="gles")
