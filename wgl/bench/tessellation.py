"""A frame of tessellated terrain. It ends by reading its picture back, and the two sides' pictures must agree."""

import numpy as np

from wgl.bench.frames import SIZE, new_texture, reader
from wgl.bench.scenery import PERSPECTIVE, for_gl, placement
from wgl.bench.styles import link
from wgl.bench.workloads import Bench, Run, Workload
from wgl.enums import *

PATCHES_ACROSS = 24

# Each row of patches is an instance, because Mesa 22.3 draws wrongly once one instance makes over 65,535 vertices.
_VERTEX = f"""#version 400
layout(location = 0) in vec2 position;
out vec2 corner;
void main() {{ corner = (position + vec2(0, gl_InstanceID)) / {PATCHES_ACROSS}.0; }}
"""
_CONTROL = """#version 400
layout(vertices = 4) out;
uniform mat4 matrix;
in vec2 corner[];
out vec2 control_point[];
float level(int from, int to) {
    float distance = (matrix * vec4(corner[from] + corner[to] - 1.0, 0.0, 1.0)).w;
    return 80.0 / (distance * distance);
}
void main() {
    control_point[gl_InvocationID] = corner[gl_InvocationID];
    if (gl_InvocationID == 0) {
        gl_TessLevelOuter = float[](level(0, 2), level(0, 1), level(1, 3), level(2, 3));
        gl_TessLevelInner = float[](level(0, 3), level(0, 3));
    }
}
"""
_EVALUATION = """#version 400
layout(quads, fractional_even_spacing) in;
uniform mat4 matrix;
uniform sampler2D picture;
in vec2 control_point[];
out vec2 place;
out float light;
float height(vec2 at) { return 0.15 * textureLod(picture, at, 0.0).r; }
void main() {
    vec2 near = mix(control_point[0], control_point[1], gl_TessCoord.x);
    place = mix(near, mix(control_point[2], control_point[3], gl_TessCoord.x), gl_TessCoord.y);
    float here = height(place);
    vec2 slope = vec2(height(place + vec2(0.01, 0.0)), height(place + vec2(0.0, 0.01))) - here;
    light = max(dot(normalize(vec3(-slope, 0.02)), vec3(0.48, 0.6, 0.64)), 0.2);
    gl_Position = matrix * vec4(2.0 * place - 1.0, here, 1.0);
}
"""
_FRAGMENT = """#version 400
uniform sampler2D picture;
in vec2 place;
in float light;
out vec4 color;
void main() { color = vec4(light * texture(picture, place).rgb, 1.0); }
"""


def terrain(bench: Bench) -> Run:
    """A height map on a grid of quad patches, whose levels fall with their distance from the eye."""
    gl, read = bench.gl, reader(bench.gl)
    program = link(gl, _VERTEX, _FRAGMENT, (GL_TESS_CONTROL_SHADER, _CONTROL), (GL_TESS_EVALUATION_SHADER, _EVALUATION))
    gl.glUseProgram(program)
    matrix = for_gl(PERSPECTIVE @ placement(0, 0, -2.6, 1.1, 0.3, -0.8))
    gl.glUniformMatrix4fv(gl.glGetUniformLocation(program, "matrix"), 1, False, matrix)
    corners = np.array([(x + dx, dy) for x in range(PATCHES_ACROSS) for dy in (0, 1) for dx in (0, 1)], np.float32)
    gl.glBindVertexArray(int(gl.glGenVertexArrays(1)))
    gl.glBindBuffer(GL_ARRAY_BUFFER, int(gl.glGenBuffers(1)))
    gl.glBufferData(GL_ARRAY_BUFFER, corners.nbytes, corners, GL_STATIC_DRAW)
    gl.glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
    gl.glEnableVertexAttribArray(0)
    gl.glPatchParameteri(GL_PATCH_VERTICES, 4)
    new_texture(gl, (256, 256))
    gl.glEnable(GL_DEPTH_TEST)

    def run() -> object:
        gl.glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        gl.glDrawArraysInstanced(GL_PATCHES, 0, len(corners), PATCHES_ACROSS)
        return read()

    return run


TESSELLATION = [
    Workload(f"tessellation: terrain of {PATCHES_ACROSS**2} patches", terrain, window=SIZE, profile="core", least=0.7)
]
