"""A PyOpenGL program with one mistake of each kind. A comment names the finding that its line must get."""

import numpy as np
from OpenGL.GL import *


def texture(format):
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    glTexImage2D(GL_TEXTURE_2D, 0, format, 8, 8, 0, GL_RGBA, GL_FLOAT, None)
    return name


hdr = texture(GL_RGBA32F)
glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, hdr, 0)
glReadPixels(0, 0, 2, 2, GL_RGBA, GL_FLOAT)  # unwritten
glClearBufferfv(GL_COLOR, 0, [4, 0, 0, 1])
glReadPixels(0, 0, 2, 2, GL_RGBA, GL_FLOAT)
for _ in range(3):
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 1, 0, 0, 4, 4)  # overlap
glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 4, 4, 0, 0, 4, 4)
glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 6, 6, 4, 4)  # outside
glEnable(GL_TEXTURE_2D)  # gles
glRectf(0, 0, 1, 1)  # feedback gles
glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 8, 8, 0)  # clamped gles
glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16F, 0, 0, 8, 8, 0)  # gles
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB565, 4, 4, 0, GL_RGB, GL_UNSIGNED_BYTE, None)  # wide-storage
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 3, 3, 0, GL_RGB, GL_UNSIGNED_BYTE, np.zeros((3, 3, 3), "u1"))  # alignment
glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 3, 3, 0, GL_RGB, GL_UNSIGNED_BYTE, np.zeros((3, 12), "u1"))
glGetTexImage(GL_TEXTURE_2D, 0, GL_RGB, GL_UNSIGNED_BYTE)  # gles
