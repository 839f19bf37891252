"""Sixteen drawn tiles are scattered over an atlas in one call. Beside the atlas stand its mipmaps."""

import math

import numpy as np
from _stage import Draw, fit, new_texture, offscreen, rainbow, show, textured_rectangle

import wgl
from wgl.gl import *

TILE, ATLAS = 32, 256


def tile(index: int) -> None:
    """A star with more points for each index."""
    glViewport(index % 4 * TILE, index // 4 * TILE, TILE, TILE)
    glColor3f(*(0.3 * channel for channel in rainbow(index / 16)))
    glRectf(-0.94, -0.94, 0.94, 0.94)
    points = 3 + index % 6
    glBegin(GL_TRIANGLE_FAN)
    glColor3f(1, 1, 1)
    glVertex2f(0, 0)
    glColor3f(*rainbow(index / 16))
    for corner in range(2 * points + 1):
        reach, angle = (0.85, 0.45)[corner % 2], corner * math.pi / points
        glVertex2f(reach * math.sin(angle), reach * math.cos(angle))
    glEnd()


def set_up() -> Draw:
    offscreen(4 * TILE)
    glClearColor(0.06, 0.07, 0.11, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    for index in range(16):
        tile(index)

    atlas = new_texture(GL_TEXTURE_2D, GL_NEAREST_MIPMAP_NEAREST)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glTexStorage2D(GL_TEXTURE_2D, 9, GL_RGBA8, ATLAS, ATLAS)
    cells = [(x, y, (x + y) % 16) for x, y in np.ndindex(ATLAS // TILE, ATLAS // TILE)]
    rects = [(x * TILE, y * TILE, 0, index % 4 * TILE, index // 4 * TILE, TILE, TILE) for x, y, index in cells]
    wgl.current_context().copy_rects(atlas, 0, rects)
    glGenerateMipmap(GL_TEXTURE_2D)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glEnable(GL_TEXTURE_2D)
    glColor3f(1, 1, 1)
    return draw


def draw(_phase: float) -> None:
    fit(264, 136)
    glClear(GL_COLOR_BUFFER_BIT)
    for level, (left, bottom, size) in enumerate(
        [(-258, -128, 256), (4, 2, 126), (134, 2, 126), (4, -128, 126), (134, -128, 126)]
    ):
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, level)
        textured_rectangle(left, bottom, left + size, bottom + size)


if __name__ == "__main__":
    show(set_up, 528, 272)
