"""Display lists against Mesa."""

import re

import numpy as np
import pytest
from support import assert_close, checked, noise, pixels, texels

from wgl import GLError
from wgl.gl import *
from wgl.gl.arguments import DTYPES
from wgl.gl.entry import ENTRIES, parameters_of
from wgl.gpu.render.commands import DRAW_INDEXED


def floats(pname, count=1):
    values = np.zeros(count, "f4")
    glGetFloatv(pname, values)
    return values


def compiled(record, *arguments, mode=GL_COMPILE):
    name = glGenLists(1)
    glNewList(name, mode)
    record(*arguments)
    glEndList()
    return name


def names_and_nesting():
    seen = [first := glGenLists(3), glGenLists(0), glIsList(first + 2), glIsList(first + 3)]
    for offset in range(3):
        glNewList(first + offset, GL_COMPILE)
        seen += [*floats(GL_LIST_INDEX), *floats(GL_LIST_MODE)]
        glTranslatef(10**offset, 0, 0)
        glEndList()
    endless = glGenLists(1)
    glNewList(endless, GL_COMPILE)
    glTranslatef(0, 1, 0)
    glCallList(endless)
    glEndList()
    glCallList(endless)
    glNewList(first, GL_COMPILE_AND_EXECUTE)  # the old list of its name serves until the end
    glCallList(first)
    glScalef(1, 1, 2)
    glEndList()
    glListBase(first + 1)
    for type, offsets in ((GL_UNSIGNED_BYTE, "u1"), (GL_SHORT, "i2"), (GL_FLOAT, "f4"), (GL_2_BYTES, ">u2")):
        glCallLists(4, type, np.array([0, 1, 1, 77], offsets))
    glDeleteLists(first + 1, 2)
    glCallList(first + 1)
    return checked([*seen, glIsList(first + 1), *floats(GL_MODELVIEW_MATRIX, 16)])


def test_names_and_nesting(both):
    np.testing.assert_equal(*both(names_and_nesting))


def copied_arguments(mode):
    vector, image = noise(16, "f4"), noise((4, 6, 4))

    def record():
        glLightfv(GL_LIGHT2, GL_POSITION, vector)
        glMaterialfv(GL_FRONT, GL_SHININESS, vector)
        glFogfv(GL_FOG_COLOR, vector)
        glColor3fv(vector)
        glMultMatrixf(vector)
        glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 4, vector)
        glPixelStorei(GL_UNPACK_ROW_LENGTH, 6)
        glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 3, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, image)
        glPixelStorei(GL_UNPACK_ROW_LENGTH, 0)
        glPixelStorei(GL_UNPACK_LSB_FIRST, 1)
        glPolygonStipple(noise(256))
        glMap1f(GL_MAP1_VERTEX_3, 0, 1, 4, 3, vector)

    def look():
        position, curve, stipple = np.zeros(4, "f4"), np.zeros(9, "f4"), np.zeros(128, "u1")
        glGetLightfv(GL_LIGHT2, GL_POSITION, position)
        glGetMapfv(GL_MAP1_VERTEX_3, GL_COEFF, curve)
        glGetPolygonStipple(stipple)
        values = (floats(pname, 16) for pname in (GL_FOG_COLOR, GL_CURRENT_COLOR, GL_MODELVIEW_MATRIX))
        return np.concatenate([position, curve, stipple, *values, floats(GL_UNPACK_SKIP_PIXELS)])

    name = compiled(record, mode=mode)
    before = look()
    vector[:], image[:] = 0, 0
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 2)
    glCallList(name)
    return checked(np.concatenate([before, look(), texels(GL_TEXTURE_2D).ravel()]))


@pytest.mark.parametrize("mode", [GL_COMPILE, GL_COMPILE_AND_EXECUTE])
def test_a_list_keeps_copies_of_its_arguments(both, mode):
    assert_close(*both(copied_arguments, mode), 1e-5)


def test_every_pointer_that_a_list_takes_has_a_length():
    assert not [
        call
        for call, entry in ENTRIES.items()
        if entry.options.in_lists == "compiled" and not entry.options.numbers and entry.options.length is None
        if any(c_type not in (*DTYPES, "GLsync") for c_type, _ in parameters_of(call))
    ]


def when_errors_come(calls):
    """Each call gets a wrong enum. One that is compiled says so only when its list runs."""
    room, times = np.zeros(4096, "u1"), {}
    for call, types in calls.items():
        glNewList(1, GL_COMPILE)
        globals()[call](*(0x7777 if c_type == "GLenum" else 1 if c_type in DTYPES else room for c_type in types))
        at_once = glGetError() != GL_NO_ERROR
        glEndList()
        glCallList(1)
        times[call] = "at once" if at_once else "later" if glGetError() else "never"
    return times


def test_the_same_calls_are_compiled_as_in_mesa(both):
    # Mesa lacks imaging, lets some wrong enums pass, and checks packed attributes as it compiles them.
    left_out = r"gl(Get|NewList|Multi(Tex|DrawEl)|DrawTransform|\w+P\dui)"
    left_out += r"|gl\w*(Color\w*Table|Convolution|Separable|Histogram|Minmax)"
    calls = {
        call: [c_type for c_type, _ in parameters_of(call)]
        for call, entry in ENTRIES.items()
        if "compatibility" in entry.profiles and not re.match(left_out, call)
    }
    calls = {call: types for call, types in calls.items() if "GLenum" in types and "GLsync" not in types}
    ours, theirs = both(when_errors_come, calls)
    assert {call: (ours[call], theirs[call]) for call in calls if ours[call] != theirs[call]} == {}


def test_a_failure_names_its_list_and_the_rest_still_runs(context):
    glNewList(5, GL_COMPILE)
    glDepthFunc(0)
    glDepthFunc(GL_ALWAYS)
    glEndList()
    with pytest.raises(GLError, match="glCallList: in list 5, glDepthFunc: func"):
        glCallList(5)
    assert glGetIntegerv(GL_DEPTH_FUNC) == GL_ALWAYS


def scattered(mode, seed, colors=True):
    angles = np.linspace(0, 5, 6) if mode not in (GL_TRIANGLE_STRIP, GL_QUAD_STRIP) else [0, 5, 1, 4, 2, 3]
    centre = noise(2, "f4", seed) * 1.4 - 0.7
    glBegin(mode)
    for index, (angle, color) in enumerate(zip(angles, noise((6, 3), "f4", seed), strict=True)):
        if colors and (index or seed % 5):  # some begin with the colour of before
            glColor3fv(color)
        glEdgeFlag(index != 1)
        glVertex2f(*(centre + 0.3 * np.array([np.cos(angle), np.sin(angle)])))
    glEnd()


def primitives():
    scattered(GL_POLYGON, 1, colors=False)
    for seed, mode in enumerate(noise(24, seed=3) % 10):
        scattered(int(mode), seed)
        if seed % 9 == 8:
            glRotatef(5, 0, 0, 1)
    glRectf(-0.9, -0.9, -0.6, -0.5)
    glColor3f(0, 0.5, 1)


def from_arrays():
    corners, colors = noise((9, 2), "f8") * 2 - 1, noise((9, 3))
    glVertexPointer(2, GL_DOUBLE, 0, corners)
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors)
    glEnableClientState(GL_VERTEX_ARRAY)
    glEnableClientState(GL_COLOR_ARRAY)
    glDrawArrays(GL_TRIANGLE_FAN, 2, 5)
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, np.array([8, 0, 4], "u2"))
    glMultiDrawArrays(GL_LINE_LOOP, np.array([0, 5], "i4"), np.array([3, 4], "i4"), 2)
    glBegin(GL_TRIANGLES)
    for index in (1, 7, 3):
        glArrayElement(index)
    glEnd()
    glDisableClientState(GL_COLOR_ARRAY)
    glDisableClientState(GL_VERTEX_ARRAY)
    corners[:] = 0


STATES = {
    "plain": lambda: None,
    "flat": lambda: glShadeModel(GL_FLAT),
    "first provokes": lambda: (glShadeModel(GL_FLAT), glProvokingVertex(GL_FIRST_VERTEX_CONVENTION)),
    "outlined": lambda: glPolygonMode(GL_FRONT_AND_BACK, GL_LINE),
    "stippled": lambda: (glEnable(GL_LINE_STIPPLE), glLineStipple(1, 0x0FCC)),
    "restarting": lambda: (glEnable(GL_PRIMITIVE_RESTART), glPrimitiveRestartIndex(1)),
}


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("record", [primitives, from_arrays])
def test_a_list_draws_what_its_calls_would(context, record, state):
    STATES[state]()
    name, results = compiled(record), []
    for draw in (record, lambda: glCallList(name)):
        glLoadIdentity()
        glClear(GL_COLOR_BUFFER_BIT)
        glColor3f(1, 0, 1)
        draw()
        results.append(np.append(pixels(16, 16), floats(GL_CURRENT_COLOR, 4) * 255))
    assert results[0].any()
    assert_close(*results, 1)


def filled_from_a_list():
    glCallList(compiled(lambda: [scattered(mode, mode) for mode in range(GL_TRIANGLES, GL_POLYGON + 1)]))
    return checked(pixels())


def test_a_list_draws_as_in_mesa(both):
    pictures, theirs = both(filled_from_a_list, exact=False)
    for picture in pictures:
        assert_close(picture, theirs, 2)


def test_a_lists_vertices_stay_on_the_device_and_draw_as_one(context):
    name = compiled(lambda: [scattered(GL_TRIANGLES + seed % 6, 1 + 5 * seed) for seed in range(300)])
    glCallList(name)
    glFinish()
    glCallList(name)
    recorder = context.driver.gpu
    assert [command[0] for command in recorder.open_pass.commands].count(DRAW_INDEXED) == 1
    assert len(recorder.ring.data) < 2048  # the uniforms, and neither vertices nor indices


def test_a_list_may_redefine_a_texture_between_two_uploads(context):
    def record():
        for size in (2, 4):
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([size] * 4))

    glCallList(compiled(record))
    assert glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE)[0, 0].tolist() == [4] * 4


def test_a_list_follows_state_that_changes_between_its_calls(context):
    name = compiled(glRectf, -1, -1, 1, 1)
    glCallList(name)
    glBeginQuery(GL_PRIMITIVES_GENERATED, query := glGenQueries(1))
    glCallList(name)
    glEndQuery(GL_PRIMITIVES_GENERATED)
    glColorMask(True, False, False, True)
    glColor3f(0, 0, 0)
    glCallList(name)
    assert glGetQueryObjectuiv(query, GL_QUERY_RESULT) == 2
    assert (pixels(16, 16) == (0, 255, 255, 255)).all()
