"""GLU's common functions, through PyOpenGL. It saves what they gave in the file that its argument names."""

import sys

import glfw
import numpy as np
from OpenGL.GL import *
from OpenGL.GLU import *

glfw.init()
glfw.window_hint(glfw.VISIBLE, False)
glfw.make_context_current(glfw.create_window(96, 96, "glu", None, None))
seen = {}

glMatrixMode(GL_PROJECTION)
gluPickMatrix(40, 50, 90, 80, glGetIntegerv(GL_VIEWPORT))
gluPerspective(50, 1.1, 1, 20)
glMatrixMode(GL_MODELVIEW)
gluLookAt(1, -4, 5, 0, 0, 0, 0, 0, 1)
seen["projected"] = [*gluProject(0.5, 1, -0.25), *gluUnProject(30, 70, 0.8)]

y, x = np.mgrid[:16, :28]
ramp = np.dstack([x * 9, y * 16, 255 - x * 9]).astype("u1")
gluBuild2DMipmaps(GL_TEXTURE_2D, GL_RGB8, 16, 16, GL_RGB, GL_UNSIGNED_BYTE, ramp[:, :16].copy())
seen["mipmap"] = np.frombuffer(glGetTexImage(GL_TEXTURE_2D, 2, GL_RGB, GL_UNSIGNED_BYTE), "u1")
gluBuild2DMipmaps(GL_TEXTURE_2D, GL_RGB8, 28, 11, GL_RGB, GL_UNSIGNED_BYTE, ramp)
seen["sizes"] = [glGetTexLevelParameteriv(GL_TEXTURE_2D, 1, side) for side in (GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT)]

for switch in (GL_TEXTURE_2D, GL_LIGHTING, GL_LIGHT0, GL_CULL_FACE, GL_DEPTH_TEST):
    glEnable(switch)
glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
quadric = gluNewQuadric()
gluQuadricTexture(quadric, True)
for place, orientation, draw, shape in (
    ((-1, -1), GLU_OUTSIDE, gluSphere, (0.8, 12, 8)),
    ((1, -1), GLU_OUTSIDE, gluCylinder, (0.8, 0.3, 1.2, 9, 2)),
    ((-1, 1), GLU_OUTSIDE, gluPartialDisk, (0.3, 1, 8, 2, 30, -250)),
    ((1, 1), GLU_INSIDE, gluSphere, (0.9, 12, 8)),
):
    glPushMatrix()
    glTranslatef(*place, 0)
    gluQuadricOrientation(quadric, orientation)
    draw(quadric, *shape)
    glPopMatrix()
gluDeleteQuadric(quadric)
seen["picture"] = np.frombuffer(glReadPixels(0, 0, 96, 96, GL_RGB, GL_UNSIGNED_BYTE), "u1")
np.savez(sys.argv[1], **seen)
glfw.terminate()
