"""Wind in a meadow at sunset. A geometry shader grows a blade of grass from each point, and some of them flower.

An ordinary OpenGL 3.3 program, for PyOpenGL and glfw. On wgl: wgl run examples/meadow.py
"""

import sys

import glfw
import numpy as np
from OpenGL.GL import *
from OpenGL.GL.shaders import compileProgram, compileShader

BLADES = 16_000

COMMON = """#version 330
uniform float time, aspect;
const vec2 SUN = vec2(0.55, 0.36);
const float HORIZON = 0.1;

vec3 haze(vec2 view) {
    vec3 sky = mix(vec3(1.0, 0.62, 0.36), vec3(0.2, 0.27, 0.52), smoothstep(0.0, 1.1, view.y - HORIZON));
    return sky + vec3(0.55, 0.38, 0.16) * exp(-2.4 * distance(view, SUN));
}"""

COVER = """
out vec2 view;
void main() {
    gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0.9999, 1.0);
    view = gl_Position.xy * vec2(aspect, 1.0);
}"""

SKY = """
in vec2 view;
out vec4 color;
void main() {
    vec3 shade = haze(view) + 1.0 - smoothstep(0.07, 0.085, distance(view, SUN));
    for (float hill = 1.0; hill < 4.0; hill++) {
        float x = view.x * (1.0 + 0.3 * hill) + 2.1 * hill;
        float crest = HORIZON + 0.24 - 0.07 * hill + 0.05 * sin(1.3 * x) + 0.018 * sin(3.7 * x);
        vec3 far = mix(haze(view), vec3(0.24, 0.17, 0.3), 0.2 * hill);
        shade = mix(far, shade, smoothstep(-0.003, 0.003, view.y - crest));
    }
    color = vec4(mix(vec3(0.03, 0.06, 0.03), shade, smoothstep(-0.25, HORIZON, view.y)), 1.0);
}"""

SEED = """
layout(location = 0) in vec4 seed;  // its place, and two random numbers
void main() {
    gl_Position = seed;
}"""

GROW = """
layout(points) in;
layout(triangle_strip, max_vertices = 20) out;
out vec3 tint;

void emit(vec3 p, vec3 shade) {
    vec2 view = 1.7 * vec2(p.x, p.y - 1.25) / p.z + vec2(0.0, HORIZON);
    gl_Position = vec4(view / vec2(aspect, 1.0), 1.0 - 1.0 / p.z, 1.0) * p.z;
    tint = mix(shade * (0.8 + 0.9 * exp(-1.5 * distance(view, SUN))), haze(view) * 0.75, 1.0 - exp(-0.035 * p.z));
    EmitVertex();
}

void main() {
    vec4 seed = gl_in[0].gl_Position;
    bool flowers = seed.w > 0.975;
    float gust = sin(0.9 * seed.x + 0.7 * seed.y - 1.8 * time) + 0.5 * sin(2.3 * seed.x - 3.1 * time);
    float height = flowers ? 0.72 + 0.2 * seed.z : 0.4 + 0.4 * seed.z;
    float lean = 0.55 * fract(37.0 * seed.w) - 0.15 + 0.14 * gust;
    float width = (flowers ? 0.003 : 0.009) * (1.0 + 0.2 * seed.y);
    vec3 tip, ripe = mix(vec3(0.33, 0.52, 0.1), vec3(0.95, 0.76, 0.28), seed.z * seed.w + 0.1 * gust);
    for (float t = 0.0; t <= 1.0; t += 0.25) {
        tip = vec3(seed.x + lean * height * t * t, height * t * (1.0 - 0.3 * lean * lean * t), seed.y);
        vec3 across = vec3(width * (1.0 - t * t * (flowers ? 0.3 : 1.0)), 0.0, 0.0);
        vec3 shade = mix(vec3(0.01, 0.04, 0.03), ripe, t * t);
        emit(tip - across, 0.7 * shade);
        emit(tip + across, shade);
    }
    EndPrimitive();
    for (int corner = 0; corner < 10 && flowers; corner++) {
        float angle = radians(36.0) * float((corner + 1) / 2) * (corner % 2 == 0 ? 1.0 : -1.0);
        vec2 rim = vec2(sin(angle), 0.7 * cos(angle)) * (0.034 + 0.006 * cos(5.0 * angle + 9.0 * seed.z));
        emit(tip + vec3(rim, -0.01), mix(vec3(0.5, 0.02, 0.04), vec3(1.0, 0.25, 0.1), 0.5 + 0.5 * cos(angle)));
    }
}"""

PAINT = """
in vec3 tint;
out vec4 color;
void main() {
    color = vec4(tint, 1.0);
}"""


def program_of(vertex: str, fragment: str, geometry: str = "") -> int:
    stages = {GL_VERTEX_SHADER: vertex, GL_GEOMETRY_SHADER: geometry, GL_FRAGMENT_SHADER: fragment}
    return compileProgram(*(compileShader(COMMON + source, stage) for stage, source in stages.items() if source))


def sow() -> None:
    """In the wedge that the eye sees, and most thickly nearby."""
    across, away, *traits = np.random.default_rng(3).random((4, BLADES))
    distance = 1.1 + 22 * np.sort(away) ** 2.2
    seeds = np.column_stack([(2.4 * across - 1.2) * distance, distance, *traits]).astype(np.float32)
    glBindVertexArray(glGenVertexArrays(1))
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, seeds, GL_STATIC_DRAW)
    glVertexAttribPointer(0, 4, GL_FLOAT, False, 0, None)
    glEnableVertexAttribArray(0)


def main() -> None:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.SAMPLES, 4)
    window = glfw.create_window(720, 450, "meadow", None, None) or sys.exit("no window with OpenGL 3.3 could be opened")
    glfw.make_context_current(window)
    sow()
    draws = [(program_of(SEED, PAINT, GROW), GL_POINTS, BLADES), (program_of(COVER, SKY), GL_TRIANGLES, 3)]
    glEnable(GL_DEPTH_TEST)

    time = 0.0
    while not glfw.window_should_close(window):
        width, height = glfw.get_framebuffer_size(window)
        glViewport(0, 0, width, height)
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        for program, mode, count in draws:
            glUseProgram(program)
            glUniform1f(glGetUniformLocation(program, "time"), time)
            glUniform1f(glGetUniformLocation(program, "aspect"), width / max(height, 1))
            glDrawArrays(mode, 0, count)
        time += 1 / 60
        glfw.swap_buffers(window)
        glfw.poll_events()
    glfw.terminate()


if __name__ == "__main__":
    main()
