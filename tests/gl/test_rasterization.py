"""Classic points, lines and polygons against Mesa: widths, stipples, smoothing, sprites and edge flags."""

import numpy as np
import pytest
from support import SIZE, assert_close, checked, noise, pixels, texture

import wgl
from wgl.gl import *


def in_pixels():
    glOrtho(0, SIZE, 0, SIZE, -4, 4)


def shape(mode, *corners, flags=None):
    glBegin(mode)
    for index, corner in enumerate(corners):
        if flags:
            glEdgeFlag(flags[index])
        glVertex3f(*(*corner, 0)[:3])
    glEnd()


def stippled_lines():
    glEnable(GL_LINE_STIPPLE)
    glLineStipple(2, 0x3A71)
    shape(GL_LINE_STRIP, (1.5, 1.5), (30.5, 1.5), (30.5, 12.5), (3.5, 12.5))
    shape(GL_LINES, (2.5, 16.5), (13.5, 16.5), (15.5, 16.5), (29.5, 16.5))
    glLineWidth(3)
    glLineStipple(1, 0x00F3)
    shape(GL_LINES, (1.5, 22.5), (28.5, 22.5))


def stippled_outline():
    glEnable(GL_LINE_STIPPLE)
    glLineStipple(1, 0x1F1B)
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE)
    shape(GL_TRIANGLES, (2.5, 2.5), (29.5, 2.5), (2.5, 29.5), flags=(1, 0, 0))


def stippled_polygon():
    glEnable(GL_POLYGON_STIPPLE)
    glPolygonStipple(noise(128))
    glRectf(3, 2, 29, 25)
    shape(GL_LINES, (1.5, 28.5), (30.5, 28.5))


def edge_flags():
    glPolygonMode(GL_FRONT, GL_LINE)
    glPolygonMode(GL_BACK, GL_POINT)
    shape(GL_QUADS, (2.5, 2.5), (12.5, 2.5), (12.5, 12.5), (2.5, 12.5), flags=(1, 0, 1, 1))
    shape(GL_POLYGON, (16.5, 2.5), (16.5, 12.5), (22.5, 14.5), (28.5, 12.5), (28.5, 2.5), flags=(1, 1, 0, 1, 0))
    corners, flags = np.array([(16.5, 18.5), (28.5, 18.5), (28.5, 28.5), (16.5, 28.5)]), np.array([0, 1, 1, 0], "u1")
    glVertexPointer(2, GL_DOUBLE, 0, corners)
    glEdgeFlagPointerEXT(0, 4, flags)
    glEnable(GL_VERTEX_ARRAY)  # as EXT_vertex_array has it
    glEnableClientState(GL_EDGE_FLAG_ARRAY)
    glDrawArrays(GL_POLYGON, 0, 4)


def sprites():
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glEnable(GL_TEXTURE_2D)
    glEnable(GL_POINT_SPRITE)
    glPointSize(8)
    shape(GL_POINTS, (6, 6))
    glTexEnvi(GL_POINT_SPRITE, GL_COORD_REPLACE, 1)
    shape(GL_POINTS, (16, 16))
    glPointParameteri(GL_POINT_SPRITE_COORD_ORIGIN, GL_LOWER_LEFT)
    shape(GL_POINTS, (26, 26))


def attenuated_points():
    glLoadIdentity()
    glMatrixMode(GL_PROJECTION)
    in_pixels()
    glPointSize(12)
    glPointParameterf(GL_POINT_SIZE_MAX, 8)
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, np.array([0, 0, 1], "f4"))
    shape(GL_POINTS, (6, 6, -1), (16, 16, -2), (26, 26, -3))


def planes_through_pixel_centres():
    glEnable(GL_CLIP_PLANE0)
    glColor4f(1, 1, 1, 0.5)
    for plane in ((1, 0, 0, -20.5), (-1, 0, 0, 20.5), (1, 0, 0, -5.5), (0, 1, 0, -9.5), (0, -1, 0, 9.5)):
        glClipPlane(GL_CLIP_PLANE0, np.array(plane, "f8"))
        glRectf(0, 0, SIZE, SIZE)


def smooth_points():
    glEnable(GL_POINT_SMOOTH)
    glPointSize(13)
    shape(GL_POINTS, (9.3, 9.8), (23, 22))


def smooth_lines():
    glEnable(GL_LINE_SMOOTH)
    glLineWidth(2.5)
    shape(GL_LINES, (2, 3), (29, 12), (5, 10), (11, 30))


def drawn(draw):
    in_pixels()
    glEnable(GL_BLEND)
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)
    draw()
    return checked(pixels())


@pytest.mark.parametrize(
    "draw",
    [
        stippled_lines,
        stippled_outline,
        stippled_polygon,
        edge_flags,
        sprites,
        attenuated_points,
        planes_through_pixel_centres,
    ],
    ids=lambda draw: draw.__name__,
)
def test_the_same_pixels_as_mesa(both, draw):
    pictures, theirs = both(drawn, draw, exact=False)
    assert theirs.any()
    for picture in pictures:
        assert_close(picture, theirs, 1)


def covered_share(is_inside):
    y, x = (np.mgrid[: SIZE * 16, : SIZE * 16] + 0.5) / 16
    return is_inside(x, y).reshape(SIZE, 16, SIZE, 16).mean(axis=(1, 3))


def in_discs(x, y):
    return np.minimum(np.hypot(x - 9.3, y - 9.8), np.hypot(x - 23, y - 22)) < 6.5


def in_lines(x, y):
    ends = [(2 + 3j, 29 + 12j), (5 + 10j, 11 + 30j)]
    places = [((x + 1j * y - start) / (end - start), abs(end - start)) for start, end in ends]
    return np.any([(abs(at.real - 0.5) < 0.5) & (abs(at.imag) * length < 1.25) for at, length in places], axis=0)


def smooth_polygon():
    glEnable(GL_POLYGON_SMOOTH)
    shape(GL_POLYGON, (16, 2.25), (29.75, 16), (16, 29.75), (2.25, 16))


@pytest.mark.parametrize(
    "draw, is_inside",
    [
        (smooth_points, in_discs),
        (smooth_lines, in_lines),
        (smooth_polygon, lambda x, y: abs(x - 16) + abs(y - 16) < 13.75),
    ],
    ids=["points", "lines", "polygon"],
)
def test_smoothing_gives_the_share_of_a_pixel_that_is_covered(gl_adapter, draw, is_inside):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        shares = drawn(draw)[..., 0] / 255
    assert_close(shares, covered_share(is_inside), 0.15)
