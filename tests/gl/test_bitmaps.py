"""Bitmaps and pixel rectangles, whose fragments meet all that others do."""

import numpy as np
import pytest
from support import assert_close, checked, counting, noise, pixels, program, texture, version

from wgl.gl import *
from wgl.gpu.render.render_pass import RenderPassRecorder

GLYPHS = noise((6, 40))


def text():
    for line in range(4):
        glColor4f(1, line / 4, 0.5, 0.75)
        glWindowPos3f(-2.5 + line, 8 * line - 1, line / 4)
        glColor3f(0, 0, 1)  # too late to count
        for glyph in GLYPHS:
            glBitmap(7, 10, 0.5, -1, 7.25, 0.5, glyph)
    glBitmap(1, 1, 0, 0, -20, -20, bytes(1))
    glPixelStorei(GL_UNPACK_LSB_FIRST, 1)
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1)
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 19)
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 3)
    glBitmap(11, 9, 0, 0, 0, 0, GLYPHS)


def listed_text():
    glNewList(1, GL_COMPILE)
    text()
    glEndList()
    glPixelStorei(GL_UNPACK_SKIP_ROWS, 2)
    glCallList(1)


def text_between_changes():
    glWindowPos2i(0, 3)
    for glyph, change in zip(GLYPHS, CHANGES, strict=False):
        glBitmap(8, 10, 0, 0, 6, 2, glyph)
        if "Mesa" in version():
            glFlush()  # or it would draw the bitmap with the state of later
        change()


def culled_rectangle():
    glColorMask(False, True, True, True)
    glEnable(GL_CULL_FACE)
    glRectf(1, 0, 0, 1)


CHANGES = [
    lambda: glColorMask(True, False, True, True),
    lambda: (glColor3f(0, 1, 1), glRectf(-0.8, -0.6, 0, -0.4)),
    culled_rectangle,
    lambda: glDrawPixels(3, 3, GL_RGBA, GL_UNSIGNED_BYTE, noise(36)),
    lambda: glViewport(0, 0, 4, 4),
]


def zoomed_pixels():
    glWindowPos3f(20, 3, 0.25)
    glPixelZoom(-2, 3)
    glDrawPixels(9, 7, GL_RGBA, GL_UNSIGNED_BYTE, noise((7, 9, 4)))
    glWindowPos2i(3, 30)
    glPixelZoom(1, -1)
    glCopyPixels(8, 4, 10, 10, GL_COLOR)


def blended_and_tested():
    glClearDepth(0.6)
    glClear(GL_DEPTH_BUFFER_BIT)
    glBlendFunc(GL_SRC_ALPHA, GL_ONE)
    glScissor(1, 2, 27, 25)
    for switch in (GL_DEPTH_TEST, GL_BLEND, GL_SCISSOR_TEST):
        glEnable(switch)


def textured_in_fog():
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((1, 1, 4)))
    glFogi(GL_FOG_COORD_SRC, GL_FOG_COORD)
    glFogCoordf(0.5)
    glEnable(GL_TEXTURE_2D)


def inverted():
    glLogicOp(GL_XOR)
    glEnable(GL_COLOR_LOGIC_OP)


def shaded():
    vertex = "void main() { gl_Position = gl_FrontColor = vec4(0.0); }"
    fragment = "uniform float shift; void main() { gl_FragColor = gl_Color.gbra + shift * gl_FragCoord.x / 64.0; }"
    glUseProgram(name := program(vertex, fragment))
    glUniform1f(glGetUniformLocation(name, b"shift"), 0.5)


def plain():
    glPolygonMode(GL_FRONT_AND_BACK, GL_POINT)  # which is no rule for pixels


def drawn(setup, draw):
    setup()
    draw()
    position = np.zeros(4, "f4")
    glGetFloatv(GL_CURRENT_RASTER_POSITION, position)
    return checked((pixels(), position))


@pytest.mark.parametrize(
    "setup, draw",
    [
        *((setup, text) for setup in (plain, blended_and_tested, textured_in_fog, inverted, shaded)),
        *((setup, zoomed_pixels) for setup in (plain, shaded)),
        (plain, listed_text),
        (blended_and_tested, text_between_changes),
    ],
    ids=lambda function: function.__name__,
)
def test_against_mesa(both, setup, draw):
    ours, (their_picture, their_position) = both(drawn, setup, draw, exact=False)
    assert their_picture.any()
    for picture, position in ours:
        assert_close(picture, their_picture, 2)
        assert_close(position, their_position, 1e-5)


def test_a_screen_of_text_is_one_draw(context):
    with counting(RenderPassRecorder, "draw") as draws:
        text()
        assert draws.call_count == 0
        glFinish()
    assert draws.call_count == 1


def test_bits_are_read_back_only_into_bytes(context):
    with pytest.raises(GLError, match="pixels is an array of float32, and GL_BITMAP needs uint8"):
        glGetPolygonStipple(np.ones(128, "f4"))
