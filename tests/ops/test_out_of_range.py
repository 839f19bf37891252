"""Draws that read outside their arrays are drawn, as by other drivers, and the debug channel gets the complaint."""

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *

QUAD = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], "f4")


def buffer(target, data):
    glBindBuffer(target, glGenBuffers(1))
    glBufferData(target, data.nbytes, data, GL_STATIC_DRAW)


def quad(indices):
    buffer(GL_ARRAY_BUFFER, QUAD)
    glVertexPointer(2, GL_FLOAT, 0, None)
    glEnableClientState(GL_VERTEX_ARRAY)
    buffer(GL_ELEMENT_ARRAY_BUFFER, np.array(indices, "u4"))
    glDrawElements(GL_TRIANGLES, len(indices), GL_UNSIGNED_INT, None)


def one_past_the_end():
    quad([0, 1, 2, 2, 1, 3, 4, 4, 4])


def far_past_the_end():
    quad([0, 1, 2, 2, 1, 3, *[0x7FFFFFF0] * 3])


def short_array_left_enabled():
    buffer(GL_ARRAY_BUFFER, np.zeros(2, "f4"))
    glTexCoordPointer(2, GL_FLOAT, 0, None)
    glEnableClientState(GL_TEXTURE_COORD_ARRAY)
    texture(GL_TEXTURE_2D, GL_RGBA8, np.full((1, 1, 4), 255, "u1"))
    glEnable(GL_TEXTURE_2D)
    quad([0, 1, 2, 2, 1, 3])


DRAWS = [one_past_the_end, far_past_the_end, short_array_left_enabled]


def picture_of(draw):
    draw()
    return checked(pixels())


@pytest.mark.parametrize("draw", [one_past_the_end, short_array_left_enabled])
def test_the_picture_is_mesas(both, draw):
    ours, theirs = both(picture_of, draw)
    assert (theirs == 255).all()
    np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("draw", DRAWS)
def test_the_debug_channel_names_the_array(gl_adapter, draw):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, errors="flag"):
        messages = []
        glDebugMessageCallback(lambda *message: messages.append(message), None)
        assert (picture_of(draw) == 255).all()
    [text] = [message[5] for message in messages if message[1] == GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR]
    assert b"_ARRAY has" in text and b"and the draw reads" in text


@pytest.mark.parametrize("draw", DRAWS)
def test_a_context_that_raises_its_errors_draws_nothing(context, draw):
    with pytest.raises(GLError, match="and the draw reads"):
        draw()
    assert not pixels(16, 16).any()
