"""Compute shaders. Each run starts from the same data and ends by reading some of its result back."""

from types import ModuleType

import numpy as np

from wgl.bench import scenery
from wgl.bench.workloads import Bench, Run, Workload
from wgl.enums import *

BLUR_SIZE, PARTICLES, STEPS, DISPATCHES = 512, 1 << 18, 4, 1000

_BLUR = """
layout(local_size_x = 16, local_size_y = 16) in;
layout(rgba8, binding = 0) readonly uniform image2D source;
layout(rgba8, binding = 1) writeonly uniform image2D target;
layout(location = 0) uniform ivec2 direction;
const float weights[5] = float[](0.2270, 0.1946, 0.1216, 0.0541, 0.0162);
void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID), last = imageSize(source) - 1;
    vec4 sum = vec4(0.0);
    for (int i = -4; i <= 4; i++) sum += weights[abs(i)] * imageLoad(source, clamp(at + i * direction, ivec2(0), last));
    imageStore(target, at, sum);
}
"""
_PARTICLES = """
layout(local_size_x = 256) in;
struct Particle { vec4 position, velocity; };
layout(std430, binding = 0) readonly buffer Before { Particle before[]; };
layout(std430, binding = 1) writeonly buffer After { Particle after[]; };
void main() {
    Particle particle = before[gl_GlobalInvocationID.x];
    vec3 offset = vec3(128.0) - particle.position.xyz;
    particle.velocity.xyz += 2000.0 * offset * pow(dot(offset, offset) + 100.0, -1.5);
    particle.position.xyz += particle.velocity.xyz;
    after[gl_GlobalInvocationID.x] = particle;
}
"""
_MARK = """
layout(local_size_x = 1) in;
layout(std430, binding = 0) writeonly buffer Marks { float marks[]; };
layout(location = 0) uniform vec4 place;
void main() { marks[int(place.x)] = place.y; }
"""


def _use_program(gl: ModuleType, source: str) -> None:
    program, shader = gl.glCreateProgram(), gl.glCreateShader(GL_COMPUTE_SHADER)
    gl.glShaderSource(shader, f"#version 430\n{source}")
    gl.glCompileShader(shader)
    gl.glAttachShader(program, shader)
    gl.glLinkProgram(program)
    gl.glUseProgram(program)


def _storage_buffer(gl: ModuleType, data: np.ndarray) -> int:
    gl.glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name := int(gl.glGenBuffers(1)))
    gl.glBufferData(GL_SHADER_STORAGE_BUFFER, data.nbytes, data, GL_DYNAMIC_COPY)
    return name


def _first_floats(gl: ModuleType) -> np.ndarray:
    """Read the start of the storage buffer that was bound last."""
    data = np.zeros(4096, np.uint8)
    gl.glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT)
    gl.glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, data.nbytes, data)
    return data.view(np.float32)


def blur(bench: Bench) -> Run:
    """A Gaussian blur of 9 taps, across and then down."""
    gl, shape = bench.gl, (BLUR_SIZE, BLUR_SIZE)
    images, picture = [int(gl.glGenTextures(1)) for _ in range(3)], np.zeros((*shape, 4), np.uint8)
    for image in images:
        gl.glBindTexture(GL_TEXTURE_2D, image)
        gl.glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, *shape)
        gl.glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, *shape, GL_RGBA, GL_UNSIGNED_BYTE, scenery.waves(shape, 0))
    _use_program(gl, _BLUR)

    def run() -> np.ndarray:
        for step in range(2):
            gl.glBindImageTexture(0, images[step], 0, False, 0, GL_READ_ONLY, GL_RGBA8)
            gl.glBindImageTexture(1, images[step + 1], 0, False, 0, GL_WRITE_ONLY, GL_RGBA8)
            gl.glUniform2i(0, 1 - step, step)
            gl.glDispatchCompute(BLUR_SIZE // 16, BLUR_SIZE // 16, 1)
            gl.glMemoryBarrier(GL_SHADER_IMAGE_ACCESS_BARRIER_BIT | GL_TEXTURE_UPDATE_BARRIER_BIT)
        gl.glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, picture)
        return picture

    return run


def particles(bench: Bench) -> Run:
    """Particles fall towards a point. Each step reads one buffer and writes another."""
    gl = bench.gl
    start = np.random.default_rng(4).uniform(0, [[256], [1]], (PARTICLES, 2, 4)).astype(np.float32)
    first, *others = (_storage_buffer(gl, start) for _ in range(3))
    _use_program(gl, _PARTICLES)

    def run() -> np.ndarray:
        for step in range(STEPS):
            gl.glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, others[1 - step % 2] if step else first)
            gl.glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, others[step % 2])
            gl.glDispatchCompute(PARTICLES // 256, 1, 1)
            gl.glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)
        return _first_floats(gl)

    return run


def dispatches(bench: Bench) -> Run:
    """Each dispatch has one invocation and follows one new uniform, like a draw of the row "uniform"."""
    gl = bench.gl
    _storage_buffer(gl, np.zeros(1024, np.float32))
    _use_program(gl, _MARK)
    places = [float(index) for index in range(DISPATCHES)]

    def run() -> np.ndarray:
        for place in places:
            gl.glUniform4f(0, place, 100.0, 0.0, 0.0)
            gl.glDispatchCompute(1, 1, 1)
        return _first_floats(gl)

    return run


COMPUTE = [
    Workload(f"compute: blur of {BLUR_SIZE}x{BLUR_SIZE} through images", blur, least=0.85),
    Workload(f"compute: {STEPS} steps of {PARTICLES:,} particles", particles, least=0.85),
    Workload(f"compute: {DISPATCHES:,} small dispatches", dispatches, thread_time=True, stray_share=0),
]
