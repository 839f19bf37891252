"""A flight over mountains. Tessellation shaders divide a coarse grid, most finely near the eye. W shows the triangles.

An ordinary OpenGL 4.0 program, for PyOpenGL and glfw. On wgl: wgl run examples/terrain.py
"""

import sys

import glfw
import numpy as np
from OpenGL.GL import *
from OpenGL.GL.shaders import compileProgram, compileShader

ACROSS, AHEAD = 32, 20  # patches, each one unit square
MAP_SIZE = 512

COMMON = (
    f"""#version 400
const int ACROSS = {ACROSS}, AHEAD = {AHEAD};
uniform float time, aspect;
uniform sampler2D heights;  // with the two slopes
const float HORIZON = 0.42, LAKE = 0.55;
const vec3 SUN = normalize(vec3(0.8, 0.42, 0.35));
"""
    + """
vec3 eye() { return vec3(0.0, 2.7, 0.5 * time); }
vec3 ground(vec2 place) { return textureLod(heights, place / 16.0, 0.0).xyz; }
vec3 sky(vec2 view) {
    vec3 shade = mix(vec3(0.93, 0.8, 0.72), vec3(0.25, 0.45, 0.78), smoothstep(-0.15, 0.75, view.y - HORIZON));
    return shade + vec3(0.3, 0.2, 0.08) * exp(-1.2 * distance(view, vec2(1.7, 0.8)));
}"""
)

GRID = """
out vec2 corner;
void main() {
    ivec2 cell = ivec2(gl_InstanceID % ACROSS - ACROSS / 2, gl_InstanceID / ACROSS + int(eye().z) + 1);
    corner = vec2(cell + ivec2(gl_VertexID & 1, gl_VertexID >> 1));
}"""

DIVIDE = """
layout(vertices = 4) out;
in vec2 corner[];
out vec2 control_point[];

// Neighbours get the same level for the edge that they share, so no crack opens between them.
float level(int from, int to) {
    return 130.0 / (1.0 + distance(0.5 * (corner[from] + corner[to]), eye().xz));
}

void main() {
    control_point[gl_InvocationID] = corner[gl_InvocationID];
    if (gl_InvocationID == 0) {
        bool is_visible = abs(corner[0].x + 0.5) < 0.65 * aspect * (corner[3].y - eye().z) + 0.5;
        gl_TessLevelOuter = float[](is_visible ? level(0, 2) : 0.0, level(0, 1), level(1, 3), level(2, 3));
        gl_TessLevelInner = float[](level(0, 3), level(0, 3));
    }
}"""

RAISE = """
layout(quads, fractional_even_spacing) in;
in vec2 control_point[];
out vec2 place;
out vec3 from_eye;
void main() {
    place = mix(control_point[0], control_point[3], gl_TessCoord.xy);
    from_eye = vec3(place.x, max(ground(place).x, LAKE), place.y) - eye();
    vec2 view = 1.6 * from_eye.xy + vec2(0.0, HORIZON * from_eye.z);
    gl_Position = vec4(view / vec2(aspect, 1.0), from_eye.z - 0.5, from_eye.z);
}"""

PAINT = """
in vec2 place;
in vec3 from_eye;
out vec4 color;
void main() {
    vec3 land = ground(place), normal = normalize(vec3(-land.y, 1.0, -land.z));
    vec3 shade = mix(vec3(0.42, 0.36, 0.33), vec3(0.2, 0.34, 0.13), smoothstep(1.0, 1.25, normal.y + 1.3 - land.x));
    shade = mix(shade, vec3(0.98), smoothstep(1.85, 2.0, land.x + 0.6 * normal.y));
    shade *= vec3(0.3, 0.37, 0.52) + vec3(1.05, 0.85, 0.6) * max(dot(normal, SUN), 0.0);
    vec2 view = 1.6 * from_eye.xy / from_eye.z;
    vec3 water = vec3(0.02, 0.12, 0.14) + 0.55 * sky(vec2(view.x, HORIZON - view.y));
    shade = mix(water, shade, smoothstep(-0.02, 0.01, land.x - LAKE));
    color = vec4(mix(shade, sky(view + vec2(0.0, HORIZON)), smoothstep(1.0, float(AHEAD), from_eye.z)), 1.0);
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
    color = vec4(sky(view), 1.0);
}"""


def program_of(sources: dict[int, str]) -> int:
    return compileProgram(*(compileShader(COMMON + source, stage) for stage, source in sources.items()))


def make_height_map() -> None:
    """Sum octaves of noise that tiles. Folding each octave about zero makes ridges."""
    spectrum = np.fft.fft2(np.random.default_rng(11).normal(size=(MAP_SIZE, MAP_SIZE)))
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(MAP_SIZE, 1 / MAP_SIZE)] * 2))
    height = np.zeros((MAP_SIZE, MAP_SIZE))
    for octave in range(6):
        noise = np.fft.ifft2(spectrum * np.exp(-((frequency / 3.5 / 2**octave) ** 2))).real
        height += (1 - np.abs(noise / noise.std()) / 1.6) / 2.3**octave * (np.clip(height, 0.15, 1) if octave else 1)
    height = 0.25 + 1.9 * ((height - height.min()) / np.ptp(height)) ** 3
    slopes = [(np.roll(height, -1, axis) - np.roll(height, 1, axis)) * MAP_SIZE / 32 for axis in (1, 0)]
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    texels = np.dstack([height, *slopes]).astype(np.float32)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB16F, MAP_SIZE, MAP_SIZE, 0, GL_RGB, GL_FLOAT, texels)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)


def use(program: int, time: float, aspect: float) -> None:
    glUseProgram(program)
    glUniform1f(glGetUniformLocation(program, "time"), time)
    glUniform1f(glGetUniformLocation(program, "aspect"), aspect)


def main() -> None:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 4)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 0)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    window = glfw.create_window(720, 450, "terrain", None, None) or sys.exit(
        "no window with OpenGL 4.0 could be opened"
    )
    glfw.make_context_current(window)
    glBindVertexArray(glGenVertexArrays(1))
    make_height_map()
    tessellation = {GL_TESS_CONTROL_SHADER: DIVIDE, GL_TESS_EVALUATION_SHADER: RAISE}
    land = program_of({GL_VERTEX_SHADER: GRID, **tessellation, GL_FRAGMENT_SHADER: PAINT})
    sky = program_of({GL_VERTEX_SHADER: COVER, GL_FRAGMENT_SHADER: SKY})
    glPatchParameteri(GL_PATCH_VERTICES, 4)
    glEnable(GL_DEPTH_TEST)

    time = 0.0
    while not glfw.window_should_close(window):
        width, height = glfw.get_framebuffer_size(window)
        glViewport(0, 0, width, height)
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        use(land, time, width / max(height, 1))
        glPolygonMode(GL_FRONT_AND_BACK, GL_LINE if glfw.get_key(window, glfw.KEY_W) else GL_FILL)
        glDrawArraysInstanced(GL_PATCHES, 0, 4, ACROSS * AHEAD)
        glPolygonMode(GL_FRONT_AND_BACK, GL_FILL)
        use(sky, time, width / max(height, 1))
        glDrawArrays(GL_TRIANGLES, 0, 3)
        time += 1 / 60
        glfw.swap_buffers(window)
        glfw.poll_events()
    glfw.terminate()


if __name__ == "__main__":
    main()
