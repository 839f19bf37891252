"""A knot is drawn one cross-section at a time, each is copied into a slice of a 3D texture, and the volume turns."""

import numpy as np
from _stage import Draw, fit, new_texture, offscreen, rainbow, show, textured_rectangle

from wgl.gl import *

SIZE, RADIUS, LAYERS = 128, 0.15, 110
LIGHT = np.array([-0.4, 0.7, 0.6])

TURNS = np.linspace(0, 1, 400, endpoint=False)
ANGLES = 2 * np.pi * TURNS
REACH = 0.55 + 0.24 * np.cos(3 * ANGLES)
CENTRES = np.column_stack([REACH * np.cos(2 * ANGLES), REACH * np.sin(2 * ANGLES), 0.3 * np.sin(3 * ANGLES)])
COLORS = np.array([rainbow(turn) for turn in TURNS])
# A disc as triangles: for each, its centre and two points of its rim.
DISC = np.array(
    [
        (r * np.cos(a), r * np.sin(a))
        for k in range(16)
        for r, a in ((0, 0), (1, k * np.pi / 8), (1, (k + 1) * np.pi / 8))
    ]
)


def draw_section(z: float) -> None:
    """The knot is a chain of balls. Depth is the distance from a ball's centre, so the nearest ball wins."""
    cut = np.abs(z - CENTRES[:, 2]) < RADIUS
    height = (z - CENTRES[cut, 2, None, None]) / RADIUS
    normals = np.concatenate([DISC * np.sqrt(1 - height**2), height.repeat(len(DISC), axis=1)], axis=-1)
    depths = np.linalg.norm(normals, axis=-1, keepdims=True)
    glVertexPointer(
        3, GL_FLOAT, 0, np.concatenate([CENTRES[cut, None, :2] + RADIUS * normals[..., :2], depths * 0.9], -1)
    )
    glColorPointer(3, GL_FLOAT, 0, COLORS[cut, None] * (0.62 + 0.5 * (normals @ LIGHT)[..., None]))
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    glDrawArrays(GL_TRIANGLES, 0, cut.sum() * len(DISC))


def set_up() -> Draw:
    new_texture(GL_TEXTURE_3D)
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, SIZE, SIZE, SIZE)
    offscreen(SIZE)
    glPushAttrib(GL_ENABLE_BIT)
    glEnable(GL_DEPTH_TEST)
    glEnableClientState(GL_VERTEX_ARRAY)
    glEnableClientState(GL_COLOR_ARRAY)
    for slice in range(SIZE):
        draw_section((slice + 0.5) / SIZE * 2 - 1)
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, slice, 0, 0, SIZE, SIZE)
    glPopAttrib()
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glEnable(GL_TEXTURE_3D)
    glEnable(GL_BLEND)
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA)
    glClearColor(0.06, 0.07, 0.11, 1)
    return draw


def draw(phase: float) -> None:
    """Layers that face the eye, back to front, through a volume that the texture matrix turns."""
    fit(1, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glMatrixMode(GL_TEXTURE)
    glLoadIdentity()
    glTranslatef(0.5, 0.5, 0.5)
    glRotatef(20 + 360 * phase, 0.3, 1, 0)
    glTranslatef(-0.5, -0.5, -0.5)
    for r in np.linspace(0.02, 0.98, LAYERS):
        textured_rectangle(-1, -1, 1, 1, (r, r))


if __name__ == "__main__":
    show(set_up, 300, 300, frames=36)
