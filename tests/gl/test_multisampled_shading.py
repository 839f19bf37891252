"""A multisampled pixel is shaded at its centre, however the adapter draws its samples."""

import numpy as np
from support import *

from wgl.gl import *


def texels_drawn_one_to_one(given):
    name = glGenRenderbuffers(1)
    glBindRenderbuffer(GL_RENDERBUFFER, name)
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, SIZE, SIZE)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name)
    texture(GL_TEXTURE_2D, GL_RGBA8, given)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)
    glEnable(GL_TEXTURE_2D)
    glBegin(GL_QUADS)
    for s, t in ((0, 0), (1, 0), (1, 1), (0, 1)):
        glTexCoord2f(s, t)
        glVertex2f(2 * s - 1, 2 * t - 1)
    glEnd()
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    return checked(pixels())


def test_a_texture_drawn_texel_for_pixel_stays_sharp(both):
    ours, theirs = both(texels_drawn_one_to_one, given := noise((SIZE, SIZE, 4)), exact=False)
    assert_close(np.array([theirs, *ours]), [given] * (1 + len(ours)), 2)
