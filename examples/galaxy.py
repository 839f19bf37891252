"""A galaxy in a 3D texture. A shader draws each slice, glCopyTexSubImage3D stacks them, and rays march through them.

An ordinary OpenGL 3.3 program, for PyOpenGL and glfw. On wgl: wgl run examples/galaxy.py
"""

import sys

import glfw
from OpenGL.GL import *
from OpenGL.GL.shaders import compileProgram, compileShader

SIDE, SLICES = 320, 32

COVER = """#version 330
out vec2 place;
void main() {
    place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(place, 0.0, 1.0);
}"""

# In integers, so that every driver makes the same galaxy.
RANDOM = """#version 330
float random(ivec3 cell) {
    uint n = uint(cell.x) * 1597334673u ^ uint(cell.y) * 3812015801u ^ uint(cell.z) * 2798796415u;
    n = (n ^ n >> 15u) * 2246822519u;
    return float((n ^ n >> 13u) * 3266489917u >> 8u) / 16777216.0;
}"""

# Red, green and blue hold the light that a place gives, and alpha its dust.
SLICE = """
in vec2 place;
uniform float height;
out vec4 matter;

float noise(vec3 p) {
    ivec3 cell = ivec3(floor(p));
    vec3 f = smoothstep(0.0, 1.0, fract(p));
    float sum = 0.0;
    for (int corner = 0; corner < 8; corner++) {
        ivec3 side = ivec3(corner, corner >> 1, corner >> 2) & 1;
        vec3 weight = mix(1.0 - f, f, vec3(side));
        sum += weight.x * weight.y * weight.z * random(cell + side);
    }
    return sum;
}

float clouds(vec3 p) {
    return 0.45 * noise(p) + 0.33 * noise(2.3 * p) + 0.22 * noise(5.1 * p);
}

void main() {
    vec3 p = vec3(place, 0.16 * height);
    float radius = length(place), twist = 2.7 * log(radius + 0.04);
    vec3 wound = vec3(mat2(cos(0.4 * twist), sin(0.4 * twist), -sin(0.4 * twist), cos(0.4 * twist)) * place, p.z);
    float haze = clouds(8.0 * wound), soot = clouds(17.0 * wound + 9.0);
    float arm = 2.0 * (atan(place.y, place.x) + twist) + 3.0 * haze;
    float disc = exp(-3.0 * radius) * (1.0 - smoothstep(0.7, 1.0, radius)) * exp(-pow(abs(p.z) / 0.035, 2.0));
    float stars = pow(0.5 + 0.5 * cos(arm), 2.5), outer = smoothstep(0.08, 0.35, radius);

    vec3 light = disc * mix(vec3(1.0, 0.7, 0.45), vec3(0.3, 0.52, 1.2), outer) * (7.0 + 100.0 * stars * haze * outer);
    light += disc * stars * outer * vec3(420.0, 60.0, 140.0) * smoothstep(0.66, 0.85, clouds(30.0 * p));
    float spark = pow(random(ivec3(gl_FragCoord.xy, 99.0 * height)), 400.0);
    light += disc * (0.1 + stars) * vec3(1100.0, 1300.0, 1700.0) * spark;
    light += vec3(70.0, 48.0, 26.0) * exp(-17.0 * length(p * vec3(1.0, 1.0, 1.7))) * (1.0 - height * height);
    float lane = pow(0.5 + 0.5 * cos(arm + 1.2), 2.0) + 0.12;
    matter = vec4(light, 700.0 * disc * lane * smoothstep(0.42, 0.7, soot) * smoothstep(0.04, 0.2, radius));
}"""

MARCH = """
in vec2 place;
uniform sampler3D volume;
uniform float turn, aspect;
out vec4 color;
const vec3 EXTENT = vec3(1.0, 1.0, 0.16);
const int STEPS = 32;

void main() {
    vec3 eye = vec3(2.0 * cos(turn), 2.0 * sin(turn), 1.15), ahead = normalize(vec3(0.0, 0.0, -0.13) - eye);
    vec3 right = normalize(cross(ahead, vec3(0.0, 0.0, 1.0)));
    vec2 view = mat2(0.97, -0.24, 0.24, 0.97) * (place * vec2(aspect, 1.0));
    vec3 ray = normalize(3.6 * ahead + view.x * right + view.y * cross(right, ahead));

    // One step for each slice, from the top down.
    float enter = (EXTENT.z - eye.z) / ray.z, stride = -2.0 * EXTENT.z / ray.z / float(STEPS);
    vec3 light = vec3(0.0), clear = vec3(1.0);
    for (int i = 0; i < STEPS && stride > 0.0; i++) {
        vec3 p = eye + ray * (enter + stride * (float(i) + 0.5));
        if (length(p.xy) > 1.0) continue;
        vec4 matter = textureLod(volume, 0.5 + 0.5 * p / EXTENT, 0.0);
        light += clear * matter.rgb * stride;
        clear *= exp(-matter.a * stride * vec3(0.6, 0.85, 1.1));  // dust takes blue first
    }

    vec3 sky = 170.0 * ray;
    float star = pow(random(ivec3(floor(sky))), 50.0) * exp(-30.0 * dot(fract(sky) - 0.5, fract(sky) - 0.5));
    light += clear * (vec3(0.003, 0.004, 0.012) + 3.0 * star);
    color = vec4(pow(1.0 - exp(-1.1 * light), vec3(0.6)), 1.0);
}"""


def program_of(fragment: str) -> int:
    return compileProgram(compileShader(COVER, GL_VERTEX_SHADER), compileShader(RANDOM + fragment, GL_FRAGMENT_SHADER))


def build_volume() -> None:
    glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA16F, SIDE, SIDE, SLICES, 0, GL_RGBA, GL_FLOAT, None)
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)

    glBindRenderbuffer(GL_RENDERBUFFER, canvas := glGenRenderbuffers(1))
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA16F, SIDE, SIDE)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, canvas)
    glViewport(0, 0, SIDE, SIDE)
    glUseProgram(program := program_of(SLICE))
    for z in range(SLICES):
        glUniform1f(glGetUniformLocation(program, "height"), (z + 0.5) / SLICES * 2 - 1)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, z, 0, 0, SIDE, SIDE)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)


def main() -> None:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    window = glfw.create_window(720, 450, "galaxy", None, None) or sys.exit("no window with OpenGL 3.3 could be opened")
    glfw.make_context_current(window)
    glBindVertexArray(glGenVertexArrays(1))
    build_volume()

    glUseProgram(program := program_of(MARCH))
    turn = 0.0
    while not glfw.window_should_close(window):
        width, height = glfw.get_framebuffer_size(window)
        glViewport(0, 0, width, height)
        glUniform1f(glGetUniformLocation(program, "aspect"), width / max(height, 1))
        glUniform1f(glGetUniformLocation(program, "turn"), turn := turn + 0.004)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glfw.swap_buffers(window)
        glfw.poll_events()
    glfw.terminate()


if __name__ == "__main__":
    main()
