"""Selection, feedback, evaluators and accumulation against Mesa."""

import numpy as np
import pytest
from support import assert_close, checked, noise, pixels, program, python
from virtual_screen import *

from wgl import GLError
from wgl.gl import *

POINTS = noise((6, 3), "f4") - 0.5


def view():
    glMatrixMode(GL_PROJECTION)
    glFrustum(-0.5, 0.5, -0.5, 0.5, 1, 5)
    glMatrixMode(GL_MODELVIEW)
    glTranslatef(0, 0, -3)


def shape(mode, points):
    glBegin(mode)
    for x, y, z in points.tolist():
        glColor4f(abs(x), abs(y), abs(z), 0.5)
        glTexCoord2f(x, y)
        glVertex3f(x, y, z)
    glEnd()


def selected(size, culls):
    view()
    glClipPlane(GL_CLIP_PLANE1, np.array([1, 1, 0.5, 1.0]))
    glEnable(GL_CLIP_PLANE1)
    if culls:
        glEnable(GL_CULL_FACE)
    buffer = np.zeros(size, "u4")
    glSelectBuffer(size, buffer)
    glRenderMode(GL_SELECT)
    glPushName(99)
    glPushName(0)
    for name, points in enumerate(noise((40, 3, 3), "f4") * 6 - 3):
        glLoadName(name)
        shape((GL_POINTS, GL_LINE_LOOP, GL_TRIANGLES, GL_TRIANGLES)[name % 4], points)
    glInitNames()
    points = noise((6, 3), "f4") - 0.5
    glVertexPointer(3, GL_FLOAT, 0, points)
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, np.array([4, 1], "u1"))
    glClearColor(1, 1, 1, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    return checked((glRenderMode(GL_RENDER), buffer, pixels()))


@pytest.mark.parametrize(("size", "culls"), [(300, False), (300, True), (12, False)])
def test_selection(both, size, culls):
    (hits, records, picture), (their_hits, their_records, _) = both(selected, size, culls)
    assert hits == their_hits != 0
    their_records[(records == 0xFFFFFFFF) & (their_records == 0)] = 0xFFFFFFFF  # Mesa's farthest depth wraps round
    is_depth = their_records > 1000
    np.testing.assert_array_equal(records[~is_depth], their_records[~is_depth])
    assert_close(records[is_depth] / 2**32, their_records[is_depth] / 2**32, 1e-5)
    assert not picture.any()


def fed_back(type, draw, *arguments):
    buffer = np.zeros(20000, "f4")
    glFeedbackBuffer(len(buffer), type, buffer)
    glRenderMode(GL_FEEDBACK)
    view()
    draw(*arguments)
    values = buffer[: checked(glRenderMode(GL_RENDER))]
    return np.where(values == GL_LINE_RESET_TOKEN, GL_LINE_TOKEN, values)  # Mesa resets only stippled lines


def convex(mode):
    angles = np.linspace(0, 5, 6)
    shape(mode, np.column_stack([np.cos(angles), np.sin(angles), angles / 9]))
    glPassThrough(7.5)


@pytest.mark.parametrize("mode", [GL_POINTS, GL_LINES, GL_LINE_LOOP, GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN])
def test_feedback_of_primitives(both, mode):
    assert_close(*both(fed_back, GL_3D_COLOR_TEXTURE, convex, mode), 1e-4)


def shaded():
    glUseProgram(
        program("""void main() {
            gl_Position = ftransform() + vec4(0.25, 0, 0, 0);
            gl_FrontColor = gl_Color.bgra;
            gl_TexCoord[0] = 2.0 * gl_Vertex;
        }""")
    )
    convex(GL_TRIANGLE_FAN)
    glVertexPointer(3, GL_FLOAT, 0, POINTS)
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawElements(GL_LINES, 4, GL_UNSIGNED_BYTE, np.array([5, 2, 2, 4], "u1"))
    glRasterPos3f(0.25, 0.5, 0)
    glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, np.ones(4, "u1"))


def listed_and_clipped():
    glNewList(1, GL_COMPILE)
    shape(GL_LINE_STRIP, noise((5, 3), "f4") * 5 - 2.5)
    convex(GL_LINE_STRIP)
    glEndList()
    glCallList(1)


def with_materials():
    glEnable(GL_LIGHTING)
    glEnable(GL_LIGHT0)
    glBegin(GL_POINTS)
    for color in noise((4, 4), "f4"):
        glVertex3fv(color)
        glMaterialfv(GL_FRONT, GL_DIFFUSE, color)
    glEnd()


@pytest.mark.parametrize("draw", [shaded, listed_and_clipped, with_materials], ids=lambda draw: draw.__name__)
def test_feedback_of_other_draws(both, draw):
    results, theirs = both(fed_back, GL_3D_COLOR_TEXTURE, draw, exact=False)
    for values in results:
        assert_close(values, theirs, 1e-4)


def pixel_operations():
    glColor3f(0.25, 0.5, 0.75)
    glRasterPos3f(0.3, 0.2, 0.5)
    glBitmap(1, 1, 0, 0, 2, 3, np.ones(4, "u1"))
    glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, np.ones(4, "u1"))
    glCopyPixels(0, 0, 1, 1, GL_COLOR)


@pytest.mark.parametrize("type", [GL_2D, GL_3D, GL_3D_COLOR, GL_4D_COLOR_TEXTURE])
def test_feedback_of_pixel_operations(both, type):
    assert_close(*both(fed_back, type, pixel_operations), 1e-4)


def test_short_forms_give_records(context):
    glFeedbackBuffer(100, GL_3D_COLOR)
    glRenderMode(GL_FEEDBACK)
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE)
    glRectf(0, 0, 0.5, 0.5)
    glSelectBuffer(20)
    edges = glRenderMode(GL_SELECT)
    corners = [(8, 8), (12, 8), (12, 12), (8, 12)]
    assert {(tuple(start.vertex[:2]), tuple(end.vertex[:2])) for _, start, end in edges} == set(
        zip(corners, corners[1:] + corners[:1], strict=True)
    )
    glPushName(5)
    glRasterPos3f(0, 0, 1)
    assert glRenderMode(GL_RENDER) == [(1.0, 1.0, [5])]


def curve():
    glMap1f(GL_MAP1_VERTEX_3, 1, 3, 5, 4, noise(20, "f4"))
    glMap1d(GL_MAP1_COLOR_4, 0, 4, 4, 2, noise(8, "f8", 1))
    glMap1f(GL_MAP1_TEXTURE_COORD_2, 1, 3, 2, 3, noise(6, "f4", 2))
    for target in (GL_MAP1_VERTEX_3, GL_MAP1_COLOR_4, GL_MAP1_TEXTURE_COORD_1, GL_MAP1_TEXTURE_COORD_2):
        glEnable(target)
    glMapGrid1f(5, 1, 3)
    glEvalMesh1(GL_LINE, 1, 5)
    glBegin(GL_POINTS)
    glEvalCoord1f(1.7)
    glEvalPoint1(2)
    glEnd()
    shape(GL_POINTS, np.zeros((1, 3)))


def patch(mode, target):
    components = 3 if target == GL_MAP2_VERTEX_3 else 4
    u, v = np.mgrid[-1:1:4j, -1:1:3j]
    points = np.dstack([u, v, noise((4, 3), "f4"), 1 + noise((4, 3), "f4", 1) / 3])[..., :components].astype("f4")
    glMap2f(target, 0, 1, 3 * components, 4, 0, 2, components, 3, points)
    for switch in (target, GL_AUTO_NORMAL, GL_LIGHTING, GL_LIGHT0):
        glEnable(switch)
    glMapGrid2f(3, 0, 1, 4, 0, 2)
    glEvalMesh2(mode, 0, 3, 1, 4)
    glBegin(GL_POINTS)
    glEvalCoord2f(0.3, 1.1)
    glEvalPoint2(1, 2)
    glEnd()


def test_curves(both):
    assert_close(*both(fed_back, GL_3D_COLOR_TEXTURE, curve), 1e-4)


@pytest.mark.parametrize(("mode", "target"), [(GL_POINT, GL_MAP2_VERTEX_4), (GL_LINE, GL_MAP2_VERTEX_3)])
def test_patches(both, mode, target):
    assert_close(*both(fed_back, GL_3D_COLOR, patch, mode, target), 1e-4)


def filled_patch():
    view()
    patch(GL_FILL, GL_MAP2_VERTEX_3)
    return checked(pixels())


def test_filled_patches(both):
    pictures, theirs = both(filled_patch, exact=False)
    assert theirs.any()
    for picture in pictures:
        assert_close(picture, theirs, 2)


def test_maps_take_short_forms_and_answer_queries(context):
    points = noise((3, 2, 4), "f4")
    glMap2f(GL_MAP2_COLOR_4, 0, 1, 2, 3, points)
    np.testing.assert_array_equal(glGetMapfv(GL_MAP2_COLOR_4, GL_COEFF), points.ravel())
    assert glGetMapiv(GL_MAP2_COLOR_4, GL_ORDER).tolist() == [3, 2]
    assert glGetMapdv(GL_MAP2_COLOR_4, GL_DOMAIN).tolist() == [0, 1, 2, 3]
    glMap1d(GL_MAP1_NORMAL, 0, 1, [[1, 2, 3], [4, 5, 6]])
    assert glGetMapdv(GL_MAP1_NORMAL, GL_COEFF).tolist() == [1, 2, 3, 4, 5, 6]


def test_accumulation(context):
    first, second = noise((2, 16, 16, 4))
    glClearAccum(0.5, -0.25, 0, 0.125)
    glClear(GL_ACCUM_BUFFER_BIT)
    glDrawPixels(16, 16, GL_RGBA, GL_UNSIGNED_BYTE, first)
    glAccum(GL_ACCUM, 0.5)
    expected = np.array([0.5, -0.25, 0, 0.125]) + first / 510
    glDrawPixels(16, 16, GL_RGBA, GL_UNSIGNED_BYTE, second)
    glEnable(GL_SCISSOR_TEST)
    glScissor(2, 3, 5, 6)
    glAccum(GL_LOAD, 0.75)
    expected[3:9, 2:7] = second[3:9, 2:7] / 340
    glDisable(GL_SCISSOR_TEST)
    glAccum(GL_MULT, 0.5)
    glAccum(GL_ADD, 0.0625)
    glColorMask(True, True, False, True)
    glAccum(GL_RETURN, 2)
    expected = (expected + 0.125).clip(0, 1) * 255
    expected[..., 2] = second[..., 2]
    assert_close(pixels(16, 16), expected, 0.51)
    assert glGetIntegerv(GL_ACCUM_RED_BITS) == 16
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    with pytest.raises(GLError, match="only the default one has an accumulation buffer"):
        glAccum(GL_LOAD, 1)


def test_accumulation_in_a_window(adapters, mesa, screen):
    """Only Mesa's windows have an accumulation buffer."""
    script = PROGRAMS / "motion_blur.py"
    runs = wgl_run(script), python(script, **screen)
    assert not any(run.returncode for run in runs), [run.stderr for run in runs]
    (our_name, ours), (their_name, theirs) = (run.stdout.splitlines()[-2:] for run in runs)
    assert our_name.startswith("wgl") and not their_name.startswith("wgl")
    ours, theirs = (np.frombuffer(bytes.fromhex(text), "u1") / 255 for text in (ours, theirs))
    # Mesa 22 encodes what it returns if the window could be sRGB, though GL_FRAMEBUFFER_SRGB is off.
    decoded = np.where(theirs <= 0.04045, theirs / 12.92, ((theirs + 0.055) / 1.055) ** 2.4)
    assert len(np.unique(ours)) > 8
    assert min(np.abs(ours - each).max() for each in (theirs, decoded)) < 2 / 255
