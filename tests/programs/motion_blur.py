"""A PyOpenGL program that blurs with the accumulation buffer, and prints its renderer and its picture."""

import glfw
from OpenGL.GL import *

assert glfw.init()
for hint in (glfw.ACCUM_RED_BITS, glfw.ACCUM_GREEN_BITS, glfw.ACCUM_BLUE_BITS, glfw.ACCUM_ALPHA_BITS):
    glfw.window_hint(hint, 16)
glfw.make_context_current(glfw.create_window(32, 32, "blur", None, None))
glViewport(0, 0, 32, 32)
glClearAccum(0.125, -0.125, 0, 0)
glClear(GL_ACCUM_BUFFER_BIT)
for step in range(4):
    glClear(GL_COLOR_BUFFER_BIT)
    glColor3f(1, step % 2, step // 2)
    glRectf(step / 4 - 1, -0.5, step / 4, 0.5)
    glAccum(GL_ACCUM, 0.1875)
glEnable(GL_SCISSOR_TEST)
glScissor(4, 12, 20, 16)
glAccum(GL_MULT, 0.5)
glScissor(20, 2, 8, 9)
glAccum(GL_LOAD, 0.75)
glDisable(GL_SCISSOR_TEST)
glAccum(GL_ADD, 0.0625)
glColorMask(True, True, False, True)
glAccum(GL_RETURN, 1.25)
print(glGetString(GL_RENDERER).decode())
print(bytes(glReadPixels(0, 0, 32, 32, GL_RGB, GL_UNSIGNED_BYTE)).hex())
glfw.terminate()
