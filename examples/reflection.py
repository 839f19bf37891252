"""Each frame, the scene is drawn six times and copied into the faces of a cube map, which a chrome ball reflects."""

import numpy as np
from _stage import Draw, new_texture, offscreen, rainbow, show

import wgl
from wgl.gl import *

FACE = 256
# The two turns, about x and then y, and the roll, that point the camera at each face.
VIEWS = [(0, 90, 180), (0, -90, 180), (-90, 0, 0), (90, 0, 0), (0, 180, 180), (0, 0, 180)]

_LATITUDE, _LONGITUDE = np.mgrid[-0.5:0.5:33j, 0:2:49j] * np.pi
_GRID = np.stack(
    [np.cos(_LATITUDE) * np.sin(_LONGITUDE), np.sin(_LATITUDE), np.cos(_LATITUDE) * np.cos(_LONGITUDE)], -1
)
BALL = np.stack([_GRID[:-1, :-1], _GRID[:-1, 1:], _GRID[1:, 1:], _GRID[1:, :-1]], 2).reshape(-1, 3).astype("f4")
SKY = np.array([1, 0.72, 0.5]) + np.abs(BALL[:, 1:2]) ** 0.5 * np.array([-0.9, -0.47, 0.15])
SHADING = 0.6 + 0.45 * BALL @ np.array([[0.3], [0.8], [0.5]])


def ball(centre: tuple[float, ...], radius: float, colors: np.ndarray) -> None:
    glPushMatrix()
    glTranslatef(*centre)
    glScalef(radius, radius, radius)
    glColorPointer(3, GL_FLOAT, 0, colors)
    glDrawArrays(GL_QUADS, 0, len(BALL))
    glPopMatrix()


def scene(phase: float) -> None:
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    ball((0, 0, 0), 40, SKY)
    for index in range(5):
        angle = 2 * np.pi * (phase + (index + 0.5) / 5)
        ball((1.9 * np.sin(angle), 0.5 * np.sin(2 * angle), 1.9 * np.cos(angle)), 0.33, SHADING * rainbow(index / 5))
    glEnable(GL_TEXTURE_2D)
    glColor3f(1, 1, 1)
    glBegin(GL_QUADS)
    for x, z in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
        glTexCoord2f(16 * x, 16 * z)
        glVertex3f(40 * x, -1.3, 40 * z)
    glEnd()
    glDisable(GL_TEXTURE_2D)


def camera(width: float, height: float) -> None:
    glMatrixMode(GL_PROJECTION)
    glLoadIdentity()
    glFrustum(-width / 2, width / 2, -height / 2, height / 2, 0.5, 100)
    glMatrixMode(GL_MODELVIEW)
    glLoadIdentity()


def set_up() -> Draw:
    new_texture(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_LINEAR, GL_REPEAT)
    squares = np.array([(45, 50, 70, 255), (235, 225, 215, 255)], "u1")[(np.indices((64, 64)) // 32).sum(axis=0) % 2]
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, squares)
    glGenerateMipmap(GL_TEXTURE_2D)
    new_texture(GL_TEXTURE_CUBE_MAP)
    glTexStorage2D(GL_TEXTURE_CUBE_MAP, 1, GL_RGBA8, FACE, FACE)
    for coordinate in (GL_S, GL_T, GL_R):
        glTexGeni(coordinate, GL_TEXTURE_GEN_MODE, GL_REFLECTION_MAP)
    for array in (GL_VERTEX_ARRAY, GL_NORMAL_ARRAY, GL_COLOR_ARRAY):
        glEnableClientState(array)
    glVertexPointer(3, GL_FLOAT, 0, BALL)
    glNormalPointer(GL_FLOAT, 0, BALL)
    glEnable(GL_DEPTH_TEST)
    faces = offscreen(FACE)

    def draw(phase: float) -> None:
        glBindFramebuffer(GL_FRAMEBUFFER, faces)
        glViewport(0, 0, FACE, FACE)
        for face, (pitch, yaw, roll) in enumerate(VIEWS):
            camera(1, 1)
            glRotatef(roll, 0, 0, 1)
            glRotatef(pitch, 1, 0, 0)
            glRotatef(yaw, 0, 1, 0)
            scene(phase)
            glCopyTexSubImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 0, 0, 0, 0, FACE, FACE)

        width, height = wgl.current_context().size
        glBindFramebuffer(GL_FRAMEBUFFER, 0)
        glViewport(0, 0, width, height)
        camera(0.42 * width / height, 0.42)
        glTranslatef(0, 0, -4.6)
        scene(phase)
        glPushAttrib(GL_ENABLE_BIT)
        for switch in (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_GEN_S, GL_TEXTURE_GEN_T, GL_TEXTURE_GEN_R):
            glEnable(switch)
        ball((0, 0, 0), 1, np.full_like(BALL, 0.92))
        glPopAttrib()

    return draw


if __name__ == "__main__":
    show(set_up, 400, 300, frames=36)
