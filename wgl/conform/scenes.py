"""Writing a case that draws, into a small framebuffer of its own."""

from collections.abc import Sequence

import numpy as np

from wgl.conform.scripts import Case, Script

SIDE = 8
CORNERS = [(-1, -1), (1, -1), (-1, 1), (1, 1)]
# Attribute 1 reaches the fragment shader as `value`.
VERTEX = """layout(location = 0) in vec4 position;
layout(location = 1) in vec4 given;
out vec4 value;
void main() { gl_Position = position; gl_PointSize = 4.0; value = given; }"""
_HEADINGS = {"core": "#version 330", "gles": "#version 300 es\nprecision highp float;\nprecision highp int;"}

# The centre of each pixel, from 0 to 1.
Y, X = (np.mgrid[:SIDE, :SIDE] + 0.5) / SIDE


def channels(*values: np.ndarray | float) -> np.ndarray:
    """Build an RGBA picture from up to four channels. Missing channels are 0."""
    return np.stack([np.broadcast_to(each, (SIDE, SIDE)) for each in (*values, 0, 0, 0)[:4]], axis=-1).astype(float)


class Scene(Script):
    def __init__(self, profile: str, format: str = "GL_RGBA8") -> None:
        super().__init__(profile)
        self.framebuffer()
        for point, each in (("GL_COLOR_ATTACHMENT0", format), ("GL_DEPTH_STENCIL_ATTACHMENT", "GL_DEPTH24_STENCIL8")):
            self.call("glBindRenderbuffer", "GL_RENDERBUFFER", "name := glGenRenderbuffers(1)")
            self.call("glRenderbufferStorage", "GL_RENDERBUFFER", each, SIDE, SIDE)
            self.call("glFramebufferRenderbuffer", "GL_FRAMEBUFFER", point, "GL_RENDERBUFFER", "name")
        self.call("glViewport", 0, 0, SIDE, SIDE)
        self.call(
            "glClear", "GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT" + " | GL_COLOR_BUFFER_BIT" * (format == "GL_RGBA8")
        )
        self.call("glBindVertexArray", "glGenVertexArrays(1)")
        self.lines.append("import ctypes")

    def program(self, fragment: str, vertex: str = VERTEX, geometry: str = "") -> None:
        self.lines.append("program = glCreateProgram()")
        for stage, text in (("VERTEX", vertex), ("GEOMETRY", geometry), ("FRAGMENT", fragment)):
            if text:
                self.lines.append(f'source = b"""{_HEADINGS[self.profile]}\n{text}"""')
                self.lines.append(f"shader = glCreateShader(GL_{stage}_SHADER)")
                self.call("glShaderSource", "shader", 1, "(ctypes.c_char_p * 1)(source)", None)
                self.call("glCompileShader", "shader")
                self.call("glAttachShader", "program", "shader")
        self.call("glLinkProgram", "program")
        self.call("glUseProgram", "program")

    def shade(self, color: str = "value", declarations: str = "") -> None:
        self.program(f"in vec4 value;\nout vec4 color;\n{declarations}\nvoid main() {{ color = {color}; }}")

    def buffer(self, target: str, values: object, dtype: str = "f4") -> None:
        self.lines.append(f"data = np.array({values}, '{dtype}')")
        self.call("glBindBuffer", target, "name := glGenBuffers(1)")
        self.call("glBufferData", target, "data.nbytes", "data", "GL_STATIC_DRAW")

    def attribute(self, index: int, rows: Sequence[Sequence[float]]) -> None:
        self.buffer("GL_ARRAY_BUFFER", rows)
        self.call("glVertexAttribPointer", index, len(rows[0]), "GL_FLOAT", False, 0, None)
        self.call("glEnableVertexAttribArray", index)

    def draw(self, mode: str, positions: Sequence[Sequence[float]], color: Sequence[float] | None = None) -> None:
        self.attribute(0, positions)
        if color:
            self.call("glVertexAttrib4f", 1, *color)
        self.call("glDrawArrays", mode, 0, len(positions))

    def cover(self, color: Sequence[float] | None = None) -> None:
        self.draw("GL_TRIANGLE_STRIP", CORNERS, color)

    def expect(self, name: str, picture: np.ndarray, steps: float = 1) -> Case:
        """Make the case. Its picture must match the expected one within a tolerance, given in 255ths."""
        self.lines.append(f"result = np.zeros((1, {SIDE}, {SIDE}, 4), 'u1')")
        self.call("glReadPixels", 0, 0, SIDE, SIDE, "GL_RGBA", "GL_UNSIGNED_BYTE", "result")
        self.lines.append("result = result / 255")
        return Case(f"draw/{self.profile}/{name}", self.profile, "\n".join(self.lines), picture[None], steps / 255)
