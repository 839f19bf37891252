"""One HDR image is copied into eight formats. Each is shown at a third of its brightness, with its dark half raised.

Where a format clamps, the sun is a flat grey. Where it has few bits, the sky has bands.
"""

import numpy as np
from _stage import Draw, fit, new_texture, show, textured_rectangle
from PIL import Image, ImageDraw

from wgl import gl
from wgl.gl import *

WIDTH, HEIGHT = 180, 130
FORMATS = ["RGBA32F", "RGBA16F", "R11F_G11F_B10F", "RGB9_E5", "RGB10_A2", "RGBA8", "RGB565", "RGBA4"]


def sunset() -> np.ndarray:
    y, x = np.mgrid[-1 : 1 : HEIGHT * 1j, -1.4 : 1.4 : WIDTH * 1j][..., None]
    ripples = (y < 0) * 0.5 * y * np.sin(9 / (y - 0.12))
    sky = np.array([1.0, 0.42, 0.25]) + np.abs(y) ** 0.6 * np.array([-0.8, -0.12, 0.75])
    sun = np.array([3.0, 2.2, 1.1]) / (1 + (np.hypot(x - 0.3 + ripples, np.abs(y) - 0.3) * 4) ** 2.5)
    return ((sky + sun) * np.where(y < 0, 0.035, 1)).astype("f4")


def caption(text: str) -> np.ndarray:
    image = Image.new("L", (WIDTH, 16))
    ImageDraw.Draw(image).text((2, 0), text, 255, font_size=12)
    return np.asarray(image)[::-1]


def set_up() -> Draw:
    source = new_texture(GL_TEXTURE_2D)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, WIDTH, HEIGHT, 0, GL_RGB, GL_FLOAT, sunset())
    glBindFramebuffer(GL_READ_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, source, 0)
    panels = []
    for name in FORMATS:
        picture, format = new_texture(GL_TEXTURE_2D), getattr(gl, f"GL_{name}")
        glCopyTexImage2D(GL_TEXTURE_2D, 0, format, 0, 0, WIDTH, HEIGHT, 0)  # wgl: allow clamped, wide-storage
        label = new_texture(GL_TEXTURE_2D)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, WIDTH, 16, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, caption(name))
        panels.append((picture, label))
    # Colours above 1 must reach the multiplication by the exposure.
    glClampColor(GL_CLAMP_VERTEX_COLOR, GL_FALSE)
    glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE)
    glEnable(GL_TEXTURE_2D)

    def draw(_phase: float) -> None:
        fit(2 * (WIDTH + 6) + 3, HEIGHT + 26)
        glClear(GL_COLOR_BUFFER_BIT)
        for index, (picture, label) in enumerate(panels):
            left, bottom = (index % 4 - 2) * (WIDTH + 6) + 3, 20 - index // 4 * (HEIGHT + 24)
            glBindTexture(GL_TEXTURE_2D, picture)
            glBegin(GL_QUADS)
            for exposure, low in ((8, 0), (1 / 3, 0.5)):
                glColor3f(exposure, exposure, exposure)
                for s, t in ((0, low), (1, low), (1, low + 0.5), (0, low + 0.5)):
                    glTexCoord2f(s, t)
                    glVertex2f(left + s * WIDTH, bottom + t * HEIGHT)
            glEnd()
            glBindTexture(GL_TEXTURE_2D, label)
            glColor3f(1, 1, 1)
            textured_rectangle(left, bottom - 18, left + WIDTH, bottom - 2)

    return draw


if __name__ == "__main__":
    show(set_up, 4 * (WIDTH + 6) + 6, 2 * (HEIGHT + 26))
