"""A PyOpenGL program that opens its window with glfw, and knows nothing of wgl."""

import glfw
import numpy as np
from OpenGL.GL import *
from OpenGL.GLU import gluOrtho2D

assert glfw.init()
window = glfw.create_window(64, 48, "triangle", None, None)
glfw.make_context_current(window)
glfw.swap_interval(1)
glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, np.array([0, 255, 0, 255], np.uint8))
glEnable(GL_TEXTURE_2D)
gluOrtho2D(0, 1, 0, 1)

frame = 0
while not glfw.window_should_close(window):
    frame += 1
    glViewport(0, 0, *glfw.get_framebuffer_size(window))
    glClearColor(min(frame, 5) / 5, 0, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glBegin(GL_TRIANGLES)
    for corner in ((0, 0), (1, 0), (0, 1)):
        glVertex2f(*corner)
    glEnd()
    glfw.swap_buffers(window)
    glfw.poll_events()
print("frames:", frame, glGetString(GL_RENDERER).decode())
glfw.terminate()
