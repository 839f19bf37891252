"""The last frames of a turning wheel sit in a ring of slices. On the right, each row shows a different moment."""

import math

from _stage import Draw, fit, new_texture, offscreen, rainbow, show, textured_rectangle

from wgl.gl import *

SIZE, RING = 256, 96
TICKS = 576  # frames of the wheel in one period


def wheel(tick: int) -> None:
    glClear(GL_COLOR_BUFFER_BIT)
    glLoadIdentity()
    glRotatef(720 * tick / TICKS, 0, 0, 1)
    glBegin(GL_TRIANGLES)
    for blade in range(6):
        glColor3f(1, 1, 1)
        glVertex2f(0, 0)
        glColor3f(*rainbow(blade / 6))
        for angle in (blade * math.tau / 6 - 0.22, blade * math.tau / 6 + 0.22):
            glVertex2f(0.92 * math.cos(angle), 0.92 * math.sin(angle))
    glEnd()


def set_up() -> Draw:
    new_texture(GL_TEXTURE_3D, wrap=GL_REPEAT)
    glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, SIZE, SIZE, RING)
    camera = offscreen(SIZE)
    glClearColor(0.06, 0.07, 0.11, 1)
    recorded = -RING

    def draw(phase: float) -> None:
        nonlocal recorded
        now = round(phase * TICKS)
        glBindFramebuffer(GL_FRAMEBUFFER, camera)
        glViewport(0, 0, SIZE, SIZE)
        glMatrixMode(GL_PROJECTION)
        glLoadIdentity()
        glMatrixMode(GL_MODELVIEW)
        for tick in range(max(recorded, now - RING) + 1, now + 1):
            wheel(tick)
            glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, tick % RING, 0, 0, SIZE, SIZE)
        recorded = now

        glBindFramebuffer(GL_FRAMEBUFFER, 0)
        fit(2, 1)
        glClear(GL_COLOR_BUFFER_BIT)
        glEnable(GL_TEXTURE_3D)
        glColor3f(1, 1, 1)
        newest = (now % RING + 0.5) / RING
        textured_rectangle(-2, -1, 0, 1, (newest, newest))
        textured_rectangle(0, -1, 2, 1, (newest - (RING - 1) / RING, newest))
        glDisable(GL_TEXTURE_3D)

    return draw


if __name__ == "__main__":
    show(set_up, 512, 256, frames=48)
