"""Programs without a geometry shader that are drawn through the prepass. Their primitives must stay what they were."""

import numpy as np
import pretences
import pytest
from support import *

import wgl
from wgl.gpu.prepass import shading

# A cull distance sends a program through the prepass. This one culls nothing.
VERTEX = """#version 450 compatibility
    out int id;
    void main() { id = gl_VertexID; gl_Position = gl_Vertex; gl_CullDistance[0] = 1; }"""
WHITE = "#version 450 compatibility\nvoid main() { gl_FragColor = vec4(1); }"
NUMBERING = "#version 450 compatibility\nvoid main() { gl_FragColor = vec4(1, gl_PrimitiveID / 4.0, 0, 1); }"
SQUARES = np.float32([(x + dx, 4 + dy) for x in (2, 18) for dx, dy in ((0, 0), (10, 0), (10, 20), (0, 20))])


def placed(corners):
    """Make an array of vertices at the centres of these pixels."""
    array = np.float32((corners + 0.5) * 2 / SIZE - 1)
    glEnableClientState(GL_VERTEX_ARRAY)
    glVertexPointer(2, GL_FLOAT, 0, array)
    return array


def picture_of(draw, *arguments):
    glClear(GL_COLOR_BUFFER_BIT)
    draw(*arguments)
    return pixels()


def between_begin_and_end(mode, corners, flags):
    glBegin(mode)
    for corner, flag in zip(corners, flags, strict=True):
        glEdgeFlag(int(flag))
        glVertex2f(*corner)
    glEnd()


def outlines():
    glUseProgram(program(VERTEX, WHITE))
    corners, flags = placed(SQUARES), np.uint8([1, 0, 1, 1, 0, 1, 1, 1])
    glEdgeFlagPointer(0, flags)
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE)
    pictures = [picture_of(glDrawArrays, GL_QUADS, 0, 8), picture_of(glDrawArrays, GL_POLYGON, 0, 4)]
    glEnableClientState(GL_EDGE_FLAG_ARRAY)
    for convention in (GL_LAST_VERTEX_CONVENTION, GL_FIRST_VERTEX_CONVENTION):
        glProvokingVertex(convention)
        pictures += [
            picture_of(glDrawArrays, GL_QUADS, 0, 8),
            picture_of(glDrawElements, GL_TRIANGLES, 6, GL_UNSIGNED_BYTE, np.uint8([1, 3, 0, 4, 6, 7])),
            picture_of(between_begin_and_end, GL_POLYGON, corners[4:], flags[4:]),
        ]
    return checked(np.array(pictures))


def test_outlines_have_no_diagonals_and_obey_edge_flags(both):
    ours, theirs = both(outlines)
    assert len({each.tobytes() for each in theirs}) == 5
    # Which of two edges has the pixel of their corner is left to the implementation.
    is_corner = np.zeros((SIZE, SIZE), bool)
    is_corner[tuple(np.int32(SQUARES).T[::-1])] = True
    np.testing.assert_array_equal(ours[:, ~is_corner], theirs[:, ~is_corner])


def numbered_quads():
    glUseProgram(program(VERTEX, NUMBERING))
    corners = placed(SQUARES - 0.5)
    return checked(picture_of(glDrawArrays, GL_QUADS, 0, len(corners)))


def test_a_quad_has_one_primitive_id(gl_adapter):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        green = numbered_quads()[4:24, :, 1]
    assert (green[:, 2:12] == 0).all()
    assert (green[:, 18:28] == 64).all()


def stippled_strip():
    glUseProgram(program(VERTEX, WHITE))
    corners = placed(np.float32([(x, 4) for x in (1, 6, 13, 19, 30)]))
    glEnable(GL_LINE_STIPPLE)
    glLineStipple(1, 0x0F33)
    return checked(picture_of(glDrawArrays, GL_LINE_STRIP, 0, len(corners))[..., 0])


def test_the_stipple_goes_on_along_a_strip(both):
    ours, theirs = both(stippled_strip)
    assert theirs.any()
    np.testing.assert_array_equal(ours, theirs)


def capturing(vertex, fragment, names, words):
    name = program(vertex, fragment, link=False)
    glTransformFeedbackVaryings(name, len(names), strings(*names), GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(name)
    glUseProgram(name)
    glBindBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, buffer := glGenBuffers(1))
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 128, np.full(32, -1, "i4"), GL_STREAM_READ)
    glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer, 0, 4 * words)
    glBeginTransformFeedback(GL_POINTS)


def overflowing(names):
    corners, words, query = placed(SQUARES), np.zeros(32, "i4"), glGenQueries(1)
    capturing(VERTEX, WHITE, names, 5 * len(names))
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query)
    glClear(GL_COLOR_BUFFER_BIT)
    for first, count in ((6, 2), (0, len(corners) - 2)):
        glDrawArrays(GL_POINTS, first, count)
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
    glEndTransformFeedback()
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, words.nbytes, words)
    glGetQueryObjectiv(query, GL_QUERY_RESULT, words[-1:])
    return checked((words, pixels()[..., 0]))


@pytest.mark.parametrize("names", [["id"], ["gl_SkipComponents1", "id"]], ids=["packed", "gaps"])
def test_primitives_that_overflow_the_buffer_are_still_drawn(both, monkeypatch, names):
    monkeypatch.setattr(shading, "_DIRECT_BATCH_LIMITS", (1 << 20, 2))
    ours, theirs = both(overflowing, names)
    assert np.count_nonzero(theirs[1]) == len(SQUARES)
    np.testing.assert_equal(ours, theirs)


def test_es_3_0_refuses_an_overflow_whatever_the_number_of_varyings(gl_adapter):
    vertex = """#version 300 es
        out float id; out vec4 values[30];
        void main() { id = 1.0; for (int n = 0; n < 30; n++) values[n] = vec4(n); gl_Position = vec4(0, 0, 0, 1); }"""
    fragment = """#version 300 es
        precision highp float; in vec4 values[30]; out vec4 color;
        void main() { color = values[int(gl_FragCoord.x) % 30]; }"""
    with wgl.Context(SIZE, SIZE, api="gles", adapter=gl_adapter):
        capturing(vertex, fragment, ["id"], 3)
        with pytest.raises(wgl.GLError, match="4 primitives, and the feedback buffers have room for 3"):
            glDrawArrays(GL_POINTS, 0, 4)


def pixels_with_many_inputs():
    coordinates = " + ".join(f"gl_TexCoord[{n}]" for n in range(8))
    color = f"gl_Color + gl_SecondaryColor + ({coordinates}) / 16.0 + gl_FogFragCoord * float(gl_FrontFacing)"
    glUseProgram(program(fragment=f"void main() {{ gl_FragColor = ({color}).aaaa; }}"))
    glWindowPos2i(3, 5)
    return checked(picture_of(glDrawPixels, 4, 2, GL_RGBA, GL_UNSIGNED_BYTE, np.full((2, 4, 4), 255, "u1")))


def test_pixel_rectangles_are_drawn_with_nearly_as_many_varyings_as_the_device_has(pretending):
    ours, theirs = pretending(pretences.basic, pixels_with_many_inputs)
    assert theirs.any()
    np.testing.assert_array_equal(ours, theirs)
