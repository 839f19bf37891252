"""A coral grows by reaction and diffusion. A compute shader steps Gray and Scott's equations in a 3D texture.

An ordinary OpenGL 4.3 program, for moderngl and glfw, which macOS's own GL is too old to run.
On wgl: wgl run examples/coral.py
"""

import sys

import glfw
import moderngl
import numpy as np

SIDE = 64  # of the volume, in voxels
FIRST_STEPS, STEPS = 500, 6  # before the first frame, and before each later one

REACT = """#version 430
layout(local_size_x = 16, local_size_y = 4, local_size_z = 4) in;
layout(rg32f, binding = 0) readonly uniform image3D before;  // the food, and the coral that feeds on it
layout(rg32f, binding = 1) writeonly uniform image3D after;
uniform float reach;  // the coral starves further than this from the centre

vec2 at(ivec3 voxel) {
    return imageLoad(before, clamp(voxel, ivec3(0), imageSize(before) - 1)).xy;
}

void main() {
    ivec3 p = ivec3(gl_GlobalInvocationID), d = ivec3(1, 0, 0);
    vec2 here = at(p);
    vec2 laplacian = at(p + d) + at(p - d) + at(p + d.yxz) + at(p - d.yxz) + at(p + d.yzx) + at(p - d.yzx) - 6.0 * here;
    float radius = length(2.0 * (vec3(p) + 0.5) / vec3(imageSize(before)) - 1.0);
    float feed = 0.036, kill = 0.0647 + 0.02 * smoothstep(reach - 0.12, reach + 0.12, radius);
    float eaten = here.x * here.y * here.y;
    vec2 reaction = vec2(feed * (1.0 - here.x) - eaten, eaten - (feed + kill) * here.y);
    imageStore(after, p, vec4(here + vec2(0.15, 0.075) * laplacian + 1.7 * reaction, 0.0, 0.0));
}"""

VERTEX = """#version 430
out vec2 screen;
void main() {
    screen = vec2(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0);
    gl_Position = vec4(screen, 0.0, 1.0);
}"""

MARCH = """#version 430
in vec2 screen;
out vec4 color;
uniform sampler3D volume;
uniform float turn, aspect;
const float SURFACE = 0.22, STEP = 0.025;
const vec3 SUN = vec3(0.4, 0.8, 0.447);

float coral(vec3 p) {
    return textureLod(volume, 0.5 * p + 0.5, 0.0).y;
}

vec3 shade(vec3 p, vec3 ray, vec3 sun) {
    vec2 d = vec2(0.03, 0.0);
    vec3 normal = normalize(vec3(
        coral(p - d.xyy) - coral(p + d.xyy), coral(p - d.yxy) - coral(p + d.yxy), coral(p - d.yyx) - coral(p + d.yyx)));
    float shadow = 0.0, height = smoothstep(0.3, 0.85, length(p));
    for (int i = 2; i < 9; i++) shadow += smoothstep(0.1, 0.3, coral(p + 0.02 * normal + 0.05 * float(i) * sun));
    vec3 tip = mix(vec3(0.9, 0.06, 0.16), vec3(1.0, 0.36, 0.06), 0.5 + 0.6 * p.y);
    vec3 albedo = mix(vec3(0.12, 0.015, 0.16), tip, height * height);
    float direct = exp(-0.7 * shadow), rim = pow(1.0 - abs(dot(normal, ray)), 3.0);
    vec3 ambient = vec3(0.2, 0.24, 0.4) * (0.8 + 0.4 * normal.y);
    vec3 light = ambient + vec3(1.25, 1.15, 1.0) * max(dot(normal, sun), 0.0) * direct;
    float gloss = pow(max(dot(normal, normalize(sun - ray)), 0.0), 50.0) * direct;
    return albedo * light + height * (0.35 * gloss + rim * vec3(0.05, 0.3, 0.42));
}

void main() {
    mat3 view = mat3(cos(turn), 0.0, -sin(turn), 0.0, 1.0, 0.0, sin(turn), 0.0, cos(turn));
    vec3 eye = view * vec3(0.0, 0.0, 3.0), ray = view * normalize(vec3(screen * vec2(aspect, 1.0), -2.9));
    vec3 result = mix(vec3(0.001, 0.004, 0.014), vec3(0.008, 0.07, 0.13), exp(-0.9 * length(screen - vec2(0.3, 1.0))));

    // March through the unit sphere to the first voxel that has enough coral.
    float middle = -dot(eye, ray), chord = sqrt(max(middle * middle - 8.0, 0.0)), previous = 0.0;
    for (float t = middle - chord; t < middle + chord; t += STEP) {
        float density = coral(eye + t * ray);
        if (density > SURFACE) {
            result = shade(eye + (t - STEP * (density - SURFACE) / (density - previous)) * ray, ray, view * SUN);
            break;
        }
        previous = density;
    }
    color = vec4(pow(result, vec3(1.0 / 2.2)), 1.0);
}"""


def seeded_volume() -> np.ndarray:
    """Food everywhere, with small polyps scattered through the middle."""
    voxels = np.zeros((SIDE, SIDE, SIDE, 2), np.float32)
    voxels[..., 0] = 1
    for z, y, x in np.random.default_rng(3).integers(6, SIDE - 10, (260, 3)):
        voxels[z : z + 4, y : y + 4, x : x + 4] = 0.4, 0.4
    return voxels


def main() -> None:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 4)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    window = glfw.create_window(720, 450, "coral", None, None) or sys.exit("no window with OpenGL 4.3 could be opened")
    glfw.make_context_current(window)

    context = moderngl.create_context()
    react, march = context.compute_shader(REACT), context.program(VERTEX, MARCH)
    triangle = context.vertex_array(march, [])
    before, after = (context.texture3d((SIDE,) * 3, 2, seeded_volume(), dtype="f4") for _ in range(2))

    frame = 0
    while not glfw.window_should_close(window):
        react["reach"] = 0.74 + 0.18 * np.cos(frame / 90)  # so that it dies back, and grows again in a new shape
        for _ in range(STEPS if frame else FIRST_STEPS):
            before.bind_to_image(0, read=True, write=False)
            after.bind_to_image(1, read=False, write=True)
            react.run(SIDE // 16, SIDE // 4, SIDE // 4)
            context.memory_barrier()
            before, after = after, before

        width, height = glfw.get_framebuffer_size(window)
        context.viewport = 0, 0, width, height
        before.use()
        march["turn"], march["aspect"] = frame / 150, width / max(height, 1)
        triangle.render(vertices=3)
        frame += 1
        glfw.swap_buffers(window)
        glfw.poll_events()
    glfw.terminate()


if __name__ == "__main__":
    main()
