"""What the examples share: a window, or with no display a PNG or GIF, and a camera."""

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path

from PIL import Image

import wgl
from wgl.gl import *
from wgl.window import Window, has_display

PERIOD = 6.0  # seconds after which every animation repeats
Draw = Callable[[float], None]


def show(set_up: Callable[[], Draw], width: int, height: int, frames: int = 1, **settings: object) -> None:
    """`set_up` runs once and returns what draws a frame, given how far through the period it is.

    `settings` are for the context.
    """
    name = Path(sys.argv[0]).stem
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("--output", type=Path, help="write a PNG or GIF, and open no window")
    parser.add_argument("--frames", type=int, default=frames, help="in the GIF")
    options = parser.parse_args()

    if has_display() and not options.output:
        with Window(width, height, name, **settings) as window:
            draw = set_up()
            window.run(lambda seconds: draw(seconds / PERIOD))
        return

    output = options.output or Path(f"{name}.{'gif' if options.frames > 1 else 'png'}")
    count = options.frames if output.suffix.lower() == ".gif" else 1
    pictures = []
    with wgl.Context(width, height, **settings) as context:
        draw = set_up()
        for frame in range(count):
            draw(frame / count)
            context.swap_buffers()
            pictures.append(Image.fromarray(context.screenshot(front=True)).convert("RGB"))
    animation = {"save_all": True, "append_images": pictures[1:], "duration": 1000 * PERIOD / count, "loop": 0}
    pictures[0].save(output, **(animation if count > 1 else {}))
    print(f"Wrote {output}, on {context.adapter_name}")


def fit(width: float, height: float) -> None:
    """Fill the window's viewport with a view that shows at least -width to width, and -height to height."""
    columns, rows = wgl.current_context().size
    scale = max(width / columns, height / rows)
    glViewport(0, 0, columns, rows)
    glMatrixMode(GL_PROJECTION)
    glLoadIdentity()
    glOrtho(-columns * scale, columns * scale, -rows * scale, rows * scale, -2, 2)
    glMatrixMode(GL_MODELVIEW)
    glLoadIdentity()


def offscreen(size: int) -> int:
    """Bind a new square framebuffer with depth. Unlike the window's, its size never changes."""
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer := glGenFramebuffers(1))
    for point, format in ((GL_COLOR_ATTACHMENT0, GL_RGBA8), (GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24)):
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer := glGenRenderbuffers(1))
        glRenderbufferStorage(GL_RENDERBUFFER, format, size, size)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer)
    glViewport(0, 0, size, size)
    return framebuffer


def new_texture(target: int, minify: int = GL_LINEAR, wrap: int = GL_CLAMP_TO_EDGE) -> int:
    glBindTexture(target, texture := glGenTextures(1))
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, minify)
    for axis in (GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R):
        glTexParameteri(target, axis, wrap)
    return texture


def new_program(vertex: str, fragment: str) -> int:
    program = glCreateProgram()
    for stage, source in ((GL_VERTEX_SHADER, vertex), (GL_FRAGMENT_SHADER, fragment)):
        shader = glCreateShader(stage)
        glShaderSource(shader, source)
        glCompileShader(shader)
        glAttachShader(program, shader)
    glLinkProgram(program)
    if not glGetProgramiv(program, GL_LINK_STATUS):
        sys.exit(glGetProgramInfoLog(program).decode())
    return program


def textured_rectangle(left: float, bottom: float, right: float, top: float, r: tuple[float, float] = (0, 0)) -> None:
    """Shows a whole texture. `r` is the third coordinate at the bottom and at the top."""
    glBegin(GL_QUADS)
    for s, t in ((0, 0), (1, 0), (1, 1), (0, 1)):
        glTexCoord3f(s, t, r[t])
        glVertex2f((left, right)[s], (bottom, top)[t])
    glEnd()


def rainbow(turn: float) -> list[float]:
    return [0.6 + 0.4 * math.cos(math.tau * (turn - channel / 3)) for channel in range(3)]
