"""Clears rectangles in a glfw window, for ever. Its argument picks a misdeed."""

import os
import sys

import glfw
from OpenGL.GL import *

MARKUP = "</script><img src=x onerror='document.title=`injected`'>"
mode = sys.argv[1] if len(sys.argv) > 1 else ""

glfw.init()
window = glfw.create_window(48, 32, "shapes", None, None)
glfw.make_context_current(window)
is_on_wgl = glGetString(GL_VENDOR) == b"wgl"
print(MARKUP)
# State that whoever takes the frames must set aside, and put back.
glPixelStorei(GL_PACK_ROW_LENGTH, 100)
glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer := glGenBuffers(1))
glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer := glGenFramebuffers(1))

for frame in range(1, 1000):
    glDisable(GL_SCISSOR_TEST)
    glClearColor(0, 0, frame * 50 / 255, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glEnable(GL_SCISSOR_TEST)
    glScissor(4, 2, 8, 6)
    glClearColor(1, mode == "by-vendor" and is_on_wgl and frame == 2, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    for x in range(16, 48, 4) if mode == "random" else ():
        glScissor(x, 0, 4, 32)
        glClearColor(*(byte / 255 for byte in os.urandom(3)), 1)
        glClear(GL_COLOR_BUFFER_BIT)
    if mode == "crash" and is_on_wgl:
        sys.exit("no luck")
    glfw.swap_buffers(window)
    bindings = (GL_PACK_ROW_LENGTH, GL_PIXEL_PACK_BUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING)
    assert [glGetInteger(each) for each in bindings] == [100, buffer, framebuffer]
