"""Whole frames. Each ends by reading its picture back, and the two sides' pictures must agree."""

import ctypes
import itertools
from functools import partial
from types import ModuleType

import numpy as np

from wgl.bench import scenery
from wgl.bench.scenery import BOX_INDICES, PERSPECTIVE, for_gl, placement
from wgl.bench.styles import VERTEX_SHADER, FixedFunction, Glsl, Style, link
from wgl.bench.workloads import Bench, Run, Workload
from wgl.enums import *

SIZE = 512
_COLOR_AND_DEPTH = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT
_IDENTITY = np.identity(4, np.float32)


def new_texture(gl: ModuleType, shape: tuple[int, ...], seed: int = 0, mipmaps: bool = False) -> int:
    name, target = int(gl.glGenTextures(1)), GL_TEXTURE_3D if len(shape) == 3 else GL_TEXTURE_2D
    gl.glBindTexture(target, name)
    define = gl.glTexImage3D if len(shape) == 3 else gl.glTexImage2D
    define(target, 0, GL_RGBA8, *shape[::-1], 0, GL_RGBA, GL_UNSIGNED_BYTE, scenery.waves(shape, seed))
    gl.glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR if mipmaps else GL_LINEAR)
    if mipmaps:
        gl.glGenerateMipmap(target)
    return name


def reader(gl: ModuleType, size: int = SIZE) -> Run:
    picture = np.zeros((size, size, 4), np.uint8)

    def read() -> np.ndarray:
        gl.glReadPixels(0, 0, size, size, GL_RGBA, GL_UNSIGNED_BYTE, picture)
        return picture

    return read


def _blend(gl: ModuleType) -> None:
    gl.glEnable(GL_BLEND)
    gl.glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)


def _scattered(count: int) -> list[np.ndarray]:
    places = np.random.default_rng(2).uniform((-1.5, -1.5, -5, 0.04, 0, 0), (1.5, 1.5, -3, 0.07, 6, 6), (count, 6))
    return [for_gl(PERSPECTIVE @ placement(*place)) for place in places]


def fill(style: type[Style], bench: Bench) -> Run:
    """8 blended, trilinear quads that each cover the frame."""
    gl, read = bench.gl, reader(bench.gl)
    set_matrix = style(gl, scenery.quads(repeats=2), opacity=0.5).set_matrix
    new_texture(gl, (512, 512), mipmaps=True)
    _blend(gl)
    matrices = [for_gl(placement(0, 0, 0, 1.45 + index / 20, index / 3)) for index in range(8)]

    def run() -> object:
        gl.glClear(GL_COLOR_BUFFER_BIT)
        for matrix in matrices:
            set_matrix(matrix)
            gl.glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_INT, None)
        return read()

    return run


def mesh(style: type[Style], bench: Bench) -> Run:
    """200,000 textured triangles with depth, in one draw."""
    gl, read, terrain = bench.gl, reader(bench.gl), scenery.terrain(400, 250)
    style(gl, terrain).set_matrix(for_gl(PERSPECTIVE @ placement(0, 0, -2.6, 1.1, 0.3, -0.8)))
    new_texture(gl, (256, 256))
    gl.glEnable(GL_DEPTH_TEST)

    def run() -> object:
        gl.glClear(_COLOR_AND_DEPTH)
        gl.glDrawElements(GL_TRIANGLES, len(terrain.indices), GL_UNSIGNED_INT, None)
        return read()

    return run


def objects(style: type[Style], bench: Bench) -> Run:
    """1,000 small indexed draws, with a matrix each."""
    gl, read, matrices = bench.gl, reader(bench.gl), _scattered(1000)
    set_matrix = style(gl, scenery.boxes()).set_matrix
    new_texture(gl, (64, 64))
    gl.glEnable(GL_DEPTH_TEST)

    def run() -> object:
        gl.glClear(_COLOR_AND_DEPTH)
        for matrix in matrices:
            set_matrix(matrix)
            gl.glDrawElements(GL_TRIANGLES, BOX_INDICES, GL_UNSIGNED_INT, None)
        return read()

    return run


def materials(style: type[Style], bench: Bench) -> Run:
    """1,000 draws that each change the texture, the matrix and the range of indices."""
    gl, read, shapes = bench.gl, reader(bench.gl), 7
    set_matrix = style(gl, scenery.boxes(shapes)).set_matrix
    textures = [new_texture(gl, (64, 64), seed) for seed in range(16)]
    ranges = [ctypes.c_void_p(4 * BOX_INDICES * shape) for shape in range(shapes)]
    draws = list(zip(_scattered(1000), itertools.cycle(textures), itertools.cycle(ranges)))
    gl.glEnable(GL_DEPTH_TEST)

    def run() -> object:
        gl.glClear(_COLOR_AND_DEPTH)
        for matrix, texture, first in draws:
            gl.glBindTexture(GL_TEXTURE_2D, texture)
            set_matrix(matrix)
            gl.glDrawElements(GL_TRIANGLES, BOX_INDICES, GL_UNSIGNED_INT, first)
        return read()

    return run


def slices(style: type[Style], bench: Bench) -> Run:
    """32 times: clear, draw, and copy into a slice of 256 x 256. The picture is one of the slices."""
    gl, read = bench.gl, reader(bench.gl, 256)
    set_matrix = style(gl, scenery.quads()).set_matrix
    volume, framebuffer = new_texture(gl, (32, 256, 256)), int(gl.glGenFramebuffers(1))
    new_texture(gl, (256, 256))
    gl.glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer)
    gl.glFramebufferTextureLayer(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, volume, 0, 20)
    gl.glViewport(0, 0, 256, 256)
    matrices = [for_gl(placement(0, 0, 0, 0.8, z / 10)) for z in range(32)]

    def run() -> object:
        gl.glBindFramebuffer(GL_READ_FRAMEBUFFER, 0)
        for z, matrix in enumerate(matrices):
            gl.glClear(GL_COLOR_BUFFER_BIT)
            set_matrix(matrix)
            gl.glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_INT, None)
            gl.glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, z, 0, 0, 256, 256)
        gl.glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer)
        return read()

    return run


def volume(style: type[Style], bench: Bench) -> Run:
    """16 blended quads through a 3D texture."""
    gl, read = bench.gl, reader(bench.gl)
    style(gl, scenery.quads(16), GL_TEXTURE_3D, opacity=0.4).set_matrix(_IDENTITY)
    new_texture(gl, (64, 64, 64))
    _blend(gl)

    def run() -> object:
        gl.glClear(GL_COLOR_BUFFER_BIT)
        gl.glDrawElements(GL_TRIANGLES, 16 * 6, GL_UNSIGNED_INT, None)
        return read()

    return run


def immediate(bench: Bench) -> Run:
    """1,000 coloured, textured quads between glBegin and glEnd."""
    gl, read, side = bench.gl, reader(bench.gl), 1 / 16
    new_texture(gl, (16, 16))
    gl.glEnable(GL_TEXTURE_2D)
    sprites = np.random.default_rng(3).uniform((-1, -1, 0, 0, 0), (1 - side, 1 - side, 1, 1, 1), (1000, 5)).tolist()

    def run() -> object:
        gl.glClear(GL_COLOR_BUFFER_BIT)
        gl.glBegin(GL_QUADS)
        for x, y, red, green, blue in sprites:
            gl.glColor3f(red, green, blue)
            for s, t in ((0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)):
                gl.glTexCoord2f(s, t)
                gl.glVertex2f(x + s * side, y + t * side)
        gl.glEnd()
        return read()

    return run


def gears(bench: Bench) -> Run:
    """Three lit gears, from display lists."""
    gl, read, wheels = bench.gl, reader(bench.gl), []
    for shape, color, place in (
        ((1, 4, 1, 20), (0.8, 0.1, 0, 1), (-3, -2, 20)),
        ((0.5, 2, 2, 10), (0, 0.8, 0.2, 1), (3.1, -2, -49)),
        ((1.3, 2, 0.5, 10), (0.2, 0.2, 1, 1), (-3.1, 4.2, -65)),
    ):
        name = gl.glGenLists(1)
        gl.glNewList(name, GL_COMPILE)
        gl.glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, color)
        gl.glBegin(GL_QUADS)
        for normal, corners in scenery.gear(*shape):
            gl.glNormal3f(*normal)
            for corner in corners:
                gl.glVertex3f(*corner)
        gl.glEnd()
        gl.glEndList()
        wheels.append((name, *place))
    gl.glLightfv(GL_LIGHT0, GL_POSITION, (5, 5, 10, 0))
    for switch in (GL_CULL_FACE, GL_LIGHTING, GL_LIGHT0, GL_DEPTH_TEST, GL_NORMALIZE):
        gl.glEnable(switch)
    gl.glMatrixMode(GL_PROJECTION)
    gl.glFrustum(-1, 1, -1, 1, 5, 60)
    gl.glMatrixMode(GL_MODELVIEW)
    gl.glTranslatef(0, 0, -40)
    gl.glRotatef(20, 1, 0, 0)
    gl.glRotatef(30, 0, 1, 0)

    def run() -> object:
        gl.glClear(_COLOR_AND_DEPTH)
        for name, x, y, angle in wheels:
            gl.glPushMatrix()
            gl.glTranslatef(x, y, 0)
            gl.glRotatef(angle, 0, 0, 1)
            gl.glCallList(name)
            gl.glPopMatrix()
        return read()

    return run


_LAYER = """vec3 layer{index}(vec3 color, vec2 at) {{
    vec2 offset = at - vec2({0:.4f}, {1:.4f});
    float reach = length(offset) * {2:.4f};
    float ripple = 0.5 + 0.5 * sin(reach * 9.0 + {3:.4f});
    vec3 normal = normalize(vec3(offset * ripple, 1.0));
    float light = max(dot(normal, vec3(0.48, 0.6, 0.64)), 0.0);
    if (reach > 0.6) light *= 0.6 / reach;
    return mix(color, vec3({4:.4f}, ripple, light), 0.2 * (1.0 - smoothstep(0.1, 0.9, reach)));
}}
"""


def long_shader(seed: int) -> str:
    """Generate a fragment shader of 500 lines, all of which affect the colour so that none is optimised away."""
    numbers = np.random.default_rng(seed).uniform((0, 0, 1, 0, 0), (1, 1, 3, 6, 1), (49, 5))
    layers = "".join(_LAYER.format(*row, index=index) for index, row in enumerate(numbers))
    calls = "".join(f"    color = layer{index}(color, place.xy);\n" for index in range(len(numbers)))
    return (
        f"#version 330\n\nin vec3 place;\nout vec4 result;\n\n{layers}\n"
        f"void main() {{\n    vec3 color = vec3(0.0);\n{calls}    result = vec4(color, 1.0);\n}}\n"
    )


def first_pixel(bench: Bench) -> Run:
    """Compile a shader and draw with it. Each run has different constants, so that no cache helps."""
    gl, read = bench.gl, reader(bench.gl, 16)
    Glsl(gl, scenery.quads())
    gl.glViewport(0, 0, 16, 16)
    sources = map(long_shader, itertools.count())

    def run() -> object:
        program = link(gl, VERTEX_SHADER, next(sources))
        gl.glUseProgram(program)
        gl.glUniformMatrix4fv(gl.glGetUniformLocation(program, "matrix"), 1, False, _IDENTITY)
        gl.glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_INT, None)
        gl.glDeleteProgram(program)
        return read()

    return run


_SCENES = (fill, mesh, objects, materials, slices, volume)
_frame = partial(Workload, window=SIZE, profile="compatibility")
FRAMES = [
    *(_frame(f"fixed-function frame: {scene.__name__}", partial(scene, FixedFunction)) for scene in _SCENES),
    _frame("fixed-function frame: immediate", immediate),
    _frame("fixed-function frame: gears", gears),
    *(_frame(f"GLSL frame: {scene.__name__}", partial(scene, Glsl), profile="core") for scene in _SCENES),
]
COMPILING = [_frame("500-line shader, source to first pixel", first_pixel, profile="core", repeats=3)]
