"""The cost of a draw when one kind of state changes before it, as in a game's frame. draws.c has the same rows in C."""

import ctypes
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np

from wgl.bench.styles import link
from wgl.bench.workloads import Bench, Run, Workload
from wgl.enums import *

SIDE, DRAWS, PROGRAMS, MATERIALS = 64, 1000, 24, 16
_BLOCK_STRIDE, _TRIANGLE_BYTES, _STREAM_BYTES, _RING_BYTES = 256, 24, 1 << 20, 16 << 20
_RING_FRAMES = _RING_BYTES // (DRAWS * _TRIANGLE_BYTES)
_EDGE = 1.125  # No pixel's centre lies on a triangle's edge, where rasterisers may differ.

_VERTEX_SHADER = """#version 330
layout(location = 0) in vec2 position;
layout(std140) uniform Object { vec4 shift; };
uniform vec4 place;
void main() { gl_Position = vec4(position / 16.0 + place.xy + shift.xy, 0, 1); }
"""
_FRAGMENT_SHADER = """#version 330
uniform sampler2D image;
out vec4 color;
void main() {{ color = texture(image, vec2(0.5)) * {brightness}.0 / 32.0; }}
"""


def _grid(i: int) -> float:
    return i % 31 / 16 - 1


def _triangle(x: float, y: float) -> bytes:
    return np.array([x, y, x + _EDGE, y, x, y + _EDGE], np.float32).tobytes()


# The rows' arguments are computed ahead, so that their time is the driver's and not the benchmark's.
_PLACES = [(_grid(i), _grid(i // 31)) for i in range(DRAWS)]
_SHIFTS = [np.array([x, y, 0, 0], np.float32) for x, y in _PLACES]
_TRIANGLES = [[_triangle(16 * _grid(column), 16 * _grid(row)) for column in range(31)] for row in range(33)]


class Scene:
    """The objects that all rows draw with."""

    def __init__(self, gl: ModuleType) -> None:
        self.gl, self.frame, self.ring = gl, 0, 0
        self.programs = [link(gl, _VERTEX_SHADER, _FRAGMENT_SHADER.format(brightness=32 - i)) for i in range(PROGRAMS)]
        self.places = [int(gl.glGetUniformLocation(program, "place")) for program in self.programs]
        self.textures = [int(name) for name in gl.glGenTextures(MATERIALS)]
        self.arrays = [int(name) for name in gl.glGenVertexArrays(MATERIALS)]
        for i, (texture, array) in enumerate(zip(self.textures, self.arrays, strict=True)):
            self.define_texture(texture, 0xC02040FF + 0x0D0700 * i)
            gl.glBindVertexArray(array)
            self._create_buffer(GL_ELEMENT_ARRAY_BUFFER, np.arange(3, dtype=np.uint16), GL_STATIC_DRAW)
            self._create_buffer(GL_ARRAY_BUFFER, np.frombuffer(_triangle(0, 0), np.float32), GL_STATIC_DRAW)
            self.point_at_bound_buffer()
            gl.glEnableVertexAttribArray(0)
        shifts = np.zeros((DRAWS, _BLOCK_STRIDE // 4), np.float32)
        shifts[1:, :2] = _PLACES[1:]
        self.stream = self._create_buffer(GL_ARRAY_BUFFER, np.zeros(_STREAM_BYTES, np.uint8), GL_STREAM_DRAW)
        self.blocks = self._create_buffer(GL_UNIFORM_BUFFER, shifts, GL_DYNAMIC_DRAW)
        gl.glBindBufferBase(
            GL_UNIFORM_BUFFER, 0, self._create_buffer(GL_UNIFORM_BUFFER, shifts[0, :4], GL_DYNAMIC_DRAW)
        )
        gl.glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)
        gl.glUseProgram(self.programs[0])

    def _create_buffer(self, target: int, data: np.ndarray, usage: int) -> int:
        buffer = int(self.gl.glGenBuffers(1))
        self.gl.glBindBuffer(target, buffer)
        self.gl.glBufferData(target, data.nbytes, data, usage)
        return buffer

    def define_texture(self, texture: int, texel: int) -> None:
        pixels = np.array([texel], "<u4").view(np.uint8)
        self.gl.glBindTexture(GL_TEXTURE_2D, texture)
        self.gl.glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels)

    def point_at_bound_buffer(self) -> None:
        self.gl.glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)


# Each row makes all the draws of one frame.


def nothing(gl: ModuleType, scene: Scene) -> None:
    for _ in range(DRAWS):
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def uniform(gl: ModuleType, scene: Scene) -> None:
    for x, y in _PLACES:
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def texture(gl: ModuleType, scene: Scene) -> None:
    for i, (x, y) in enumerate(_PLACES):
        gl.glBindTexture(GL_TEXTURE_2D, scene.textures[i % MATERIALS])
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def array(gl: ModuleType, scene: Scene) -> None:
    for i, (x, y) in enumerate(_PLACES):
        gl.glBindVertexArray(scene.arrays[i % MATERIALS])
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def redundant(gl: ModuleType, scene: Scene) -> None:
    for x, y in _PLACES:
        gl.glDisable(GL_BLEND)
        gl.glUseProgram(scene.programs[0])
        gl.glDepthMask(True)
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def blend(gl: ModuleType, scene: Scene) -> None:
    for i, (x, y) in enumerate(_PLACES):
        (gl.glEnable if i % 2 else gl.glDisable)(GL_BLEND)
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def scissor(gl: ModuleType, scene: Scene) -> None:
    for i, (x, y) in enumerate(_PLACES):
        gl.glEnable(GL_SCISSOR_TEST)
        gl.glScissor(i % 25, i // 25, 40, 24)
        gl.glUniform4f(scene.places[0], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def program(gl: ModuleType, scene: Scene) -> None:
    for i, (x, y) in enumerate(_PLACES):
        gl.glUseProgram(scene.programs[i % PROGRAMS])
        gl.glUniform4f(scene.places[i % PROGRAMS], x, y, 0.0, 0.0)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def block(gl: ModuleType, scene: Scene) -> None:
    for i in range(DRAWS):
        gl.glBindBufferRange(GL_UNIFORM_BUFFER, 0, scene.blocks, _BLOCK_STRIDE * i, 16)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def rewrite(gl: ModuleType, scene: Scene) -> None:
    for shift in _SHIFTS:
        gl.glBufferSubData(GL_UNIFORM_BUFFER, 0, 16, shift)
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)


def stream(gl: ModuleType, scene: Scene) -> None:
    access = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_RANGE_BIT
    gl.glBindBuffer(GL_ARRAY_BUFFER, scene.stream)
    gl.glBufferData(GL_ARRAY_BUFFER, _STREAM_BYTES, None, GL_STREAM_DRAW)
    scene.point_at_bound_buffer()
    for i in range(DRAWS):
        address = gl.glMapBufferRange(GL_ARRAY_BUFFER, _TRIANGLE_BYTES * i, _TRIANGLE_BYTES, access)
        ctypes.memmove(address, _TRIANGLES[i // 31][(i + scene.frame) % 31], _TRIANGLE_BYTES)
        gl.glUnmapBuffer(GL_ARRAY_BUFFER)
        gl.glDrawArrays(GL_TRIANGLES, 3 * i, 3)


def persistent(gl: ModuleType, scene: Scene) -> None:
    if not scene.ring:
        access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
        gl.glBindBuffer(GL_ARRAY_BUFFER, int(gl.glGenBuffers(1)))
        gl.glBufferStorage(GL_ARRAY_BUFFER, _RING_BYTES, None, access)
        scene.ring = gl.glMapBufferRange(GL_ARRAY_BUFFER, 0, _RING_BYTES, access)
        scene.point_at_bound_buffer()
    first = scene.frame % _RING_FRAMES * DRAWS
    for i in range(DRAWS):
        address = scene.ring + _TRIANGLE_BYTES * (first + i)
        ctypes.memmove(address, _TRIANGLES[i // 31][(i + scene.frame) % 31], _TRIANGLE_BYTES)
        gl.glDrawArrays(GL_TRIANGLES, 3 * (first + i), 3)


def engine(gl: ModuleType, scene: Scene) -> None:
    """Draws are sorted by program, then by material. One small texture is redefined each frame, as a glyph cache is."""
    scene.define_texture(scene.textures[-1], 0xFF00FF00)
    for i in range(DRAWS):
        index = i * PROGRAMS // DRAWS
        gl.glUseProgram(scene.programs[index])
        (gl.glDisable if index % 3 else gl.glEnable)(GL_BLEND)
        gl.glActiveTexture(GL_TEXTURE0)
        gl.glBindTexture(GL_TEXTURE_2D, scene.textures[i // 4 % MATERIALS])
        gl.glBindBufferRange(GL_UNIFORM_BUFFER, 0, scene.blocks, _BLOCK_STRIDE * i, 16)
        gl.glUniform4f(scene.places[index], 0.0, 0.0, 0.0, 0.0)
        gl.glBindVertexArray(scene.arrays[i % MATERIALS])
        gl.glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)
        gl.glBindVertexArray(0)


def _prepare(row: Callable[[ModuleType, Scene], None], bench: Bench) -> Run:
    gl, scene, picture = bench.gl, Scene(bench.gl), np.zeros((SIDE, SIDE, 4), np.uint8)

    def run() -> np.ndarray:
        gl.glDisable(GL_SCISSOR_TEST)
        gl.glClear(GL_COLOR_BUFFER_BIT)
        row(gl, scene)
        gl.glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, picture)
        scene.frame += 1
        return picture

    return run


_ROWS = (
    nothing,
    uniform,
    texture,
    array,
    redundant,
    blend,
    scissor,
    program,
    block,
    rewrite,
    stream,
    persistent,
    engine,
)
# A draw covers three pixels, so one stray pixel may be a lost draw.
_workload = partial(Workload, window=SIDE, thread_time=True, stray_share=0)
DRAWS_FROM_C = [_workload(f"{DRAWS:,} draws from C: {row.__name__}", None, c_row=row.__name__) for row in _ROWS]
DRAWS_FROM_PYTHON = [_workload(f"{DRAWS:,} draws from Python: {row.__name__}", partial(_prepare, row)) for row in _ROWS]
