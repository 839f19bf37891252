"""Two ways to draw the same frame: by fixed function, and with GLSL."""

import ctypes
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np

from wgl.bench.scenery import Mesh
from wgl.enums import *

_STRIDE, _COORDINATES = 24, ctypes.c_void_p(12)

VERTEX_SHADER = """#version 330
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 coordinates;
uniform mat4 matrix;
out vec3 place;
void main() {
    place = coordinates;
    gl_Position = matrix * vec4(position, 1.0);
}
"""
_FRAGMENT_SHADER = """#version 330
in vec3 place;
uniform {sampler} picture;
uniform vec4 tint;
out vec4 color;
void main() {{
    color = tint * texture(picture, place.{axes});
}}
"""


def link(gl: ModuleType, vertex: str, fragment: str, *others: tuple[int, str]) -> int:
    """`others` has the type and the source of each further stage."""
    program = gl.glCreateProgram()
    for stage, source in ((GL_VERTEX_SHADER, vertex), (GL_FRAGMENT_SHADER, fragment), *others):
        shader = gl.glCreateShader(stage)
        gl.glShaderSource(shader, source)
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
        gl.glDeleteShader(shader)
    gl.glLinkProgram(program)
    return int(program)


class Style(ABC):
    """Draws one mesh from buffers, with a matrix, and a texture times a tint."""

    set_matrix: Callable[[np.ndarray], None]

    def __init__(self, gl: ModuleType, mesh: Mesh, target: int = GL_TEXTURE_2D, opacity: float = 1) -> None:
        gl.glBindVertexArray(int(gl.glGenVertexArrays(1)))
        for binding, data in ((GL_ARRAY_BUFFER, mesh.vertices), (GL_ELEMENT_ARRAY_BUFFER, mesh.indices)):
            gl.glBindBuffer(binding, int(gl.glGenBuffers(1)))
            gl.glBufferData(binding, data.nbytes, data, GL_STATIC_DRAW)
        self._set_up(gl, target, opacity)

    @abstractmethod
    def _set_up(self, gl: ModuleType, target: int, opacity: float) -> None: ...


class FixedFunction(Style):
    def _set_up(self, gl: ModuleType, target: int, opacity: float) -> None:
        gl.glEnableClientState(GL_VERTEX_ARRAY)
        gl.glEnableClientState(GL_TEXTURE_COORD_ARRAY)
        gl.glVertexPointer(3, GL_FLOAT, _STRIDE, None)
        gl.glTexCoordPointer(3, GL_FLOAT, _STRIDE, _COORDINATES)
        gl.glEnable(target)
        gl.glColor4f(1, 1, 1, opacity)
        self.set_matrix = gl.glLoadMatrixf


class Glsl(Style):
    def _set_up(self, gl: ModuleType, target: int, opacity: float) -> None:
        for index, offset in enumerate((None, _COORDINATES)):
            gl.glEnableVertexAttribArray(index)
            gl.glVertexAttribPointer(index, 3, GL_FLOAT, False, _STRIDE, offset)
        sampler, axes = ("sampler3D", "xyz") if target == GL_TEXTURE_3D else ("sampler2D", "xy")
        program = link(gl, VERTEX_SHADER, _FRAGMENT_SHADER.format(sampler=sampler, axes=axes))
        gl.glUseProgram(program)
        gl.glUniform4f(gl.glGetUniformLocation(program, "tint"), 1, 1, 1, opacity)
        self.set_matrix = partial(gl.glUniformMatrix4fv, gl.glGetUniformLocation(program, "matrix"), 1, False)
