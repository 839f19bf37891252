"""What programs that see 4.5 reach for past 3.3, beside Mesa; and how the rest refuses."""

import ctypes
from itertools import product

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.registry import COMMANDS, ENUMS_NOT_IN_CORE

VERTEX = """#version 450
layout (location = 0) in vec3 corner; layout (location = 1) in vec2 place; out vec2 hue;
void main() { gl_Position = vec4(corner + vec3(place, 0), 1); hue = vec2(gl_InstanceID, gl_VertexID / 3); }"""
FRAGMENT = """#version 450
in vec2 hue; out vec4 colour;
void main() { colour = vec4(hue / 5, gl_FragCoord.z, gl_FrontFacing); }"""
# Vertices lie on sixteenths of a pixel, the finest steps that every rasteriser has.
CORNERS = np.array([(0, 0, -128), (103, 0, 77), (0, 76, 230), (0, 0, 128), (0, -76, 128), (-103, 0, 128)], "f4") / 256
PLACES = np.array([(-133, -134), (122, -134), (-133, 118), (122, 118)], "f4") / 256


def offset(nbytes):
    return ctypes.c_void_p(nbytes)


def immutable(target, data, flags=0):
    glBindBuffer(target, name := glGenBuffers(1))
    glBufferStorage(target, data.nbytes, data, flags)
    return name


def set_up(flags=0):
    """Two triangles, and a place for each of four instances. The places stay bound."""
    glUseProgram(program(VERTEX, FRAGMENT))
    glBindVertexArray(glGenVertexArrays(1))
    for index, data in enumerate((CORNERS, PLACES)):
        glBindVertexBuffer(5 - index, immutable(GL_ARRAY_BUFFER, data, flags), 0, data.strides[0])
        glVertexBindingDivisor(5 - index, index)
        glVertexAttribFormat(index, data.shape[1], GL_FLOAT, False, 0)
        glVertexAttribBinding(index, 5 - index)
        glEnableVertexAttribArray(index)
    immutable(GL_ELEMENT_ARRAY_BUFFER, np.array([9, 2, 1, 0, 3, 4, 5], "u2"))


def drawn(draw, *arguments):
    glClear(GL_COLOR_BUFFER_BIT)
    draw(*arguments)
    return checked(pixels())


def base_instances():
    set_up()
    return [
        drawn(glDrawArraysInstancedBaseInstance, GL_TRIANGLES, 3, 3, 2, 1),
        drawn(glDrawElementsInstancedBaseInstance, GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, offset(2), 1, 3),
        drawn(glDrawElementsInstancedBaseVertexBaseInstance, GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, offset(2), 2, 3, 2),
    ]


def indirect_draws():
    set_up()
    immutable(GL_DRAW_INDIRECT_BUFFER, np.array([(3, 2, 0, 1, 0), (3, 1, 3, 0, 0)], "i4"))
    pictures = [
        drawn(glDrawArraysIndirect, GL_TRIANGLES, offset(20)),
        drawn(glMultiDrawArraysIndirect, GL_TRIANGLES, None, 2, 20),
    ]
    immutable(GL_DRAW_INDIRECT_BUFFER, np.array([(3, 2, 1, 3, 0), (3, 1, 4, -3, 3)], "i4"))
    return [
        *pictures,
        drawn(glDrawElementsIndirect, GL_TRIANGLES, GL_UNSIGNED_SHORT, None),
        drawn(glMultiDrawElementsIndirect, GL_TRIANGLES, GL_UNSIGNED_SHORT, None, 2, 0),
    ]


def clip_control():
    set_up()
    pictures = []
    for origin, depth in product((GL_LOWER_LEFT, GL_UPPER_LEFT), (GL_NEGATIVE_ONE_TO_ONE, GL_ZERO_TO_ONE)):
        glClipControl(origin, depth)
        pictures.append(drawn(glDrawArraysInstanced, GL_TRIANGLES, 0, 6, 3))
    return pictures


def persistent_mapping():
    set_up(access := GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT)
    address = glMapBufferRange(GL_ARRAY_BUFFER, 0, PLACES.nbytes, access)
    pictures = []
    for places in (PLACES, PLACES[::-1].copy()):
        ctypes.memmove(address, places.ctypes.data, places.nbytes)
        pictures.append(drawn(glDrawArraysInstanced, GL_TRIANGLES, 0, 6, 2))
    return pictures


def viewport_by_index():
    set_up()
    glViewportArrayv(0, 1, np.array([3, 2, 26, 28], "f4"))
    glScissorIndexed(0, 0, 0, 24, 24)
    glDepthRangeIndexed(0, 0.5, 0.25)
    glEnablei(GL_SCISSOR_TEST, 0)
    return [drawn(glDrawArraysInstanced, GL_TRIANGLES, 0, 6, 4)]


def texture_barrier():
    set_up()
    source(noise((SIZE, SIZE, 4)))
    halving = "#version 450\nuniform sampler2D own; out vec4 colour;\n"
    halving += "void main() { colour = texelFetch(own, ivec2(gl_FragCoord), 0).gbra / 2; }"
    glUseProgram(program(VERTEX, halving))
    for _ in range(2):
        glDrawArraysInstanced(GL_TRIANGLES, 0, 6, 4)
        glTextureBarrier()
    return [checked(pixels())]


@pytest.mark.parametrize(
    "scenario", [base_instances, indirect_draws, clip_control, persistent_mapping, viewport_by_index, texture_barrier]
)
def test_it_draws_as_on_mesa(both, scenario):
    ours, theirs = both(scenario, profile="core", exact=False)
    assert all(picture.any() for picture in theirs)
    for pictures in ours:
        assert_close(pictures, theirs, 1)


def indirect_errors():
    set_up()
    glDrawArraysIndirect(GL_TRIANGLES, None)
    errors = [glGetError()]
    immutable(GL_DRAW_INDIRECT_BUFFER, np.zeros(8, "u4"))
    for arguments in ((offset(2), 1, 0), (offset(20), 1, 0), (None, 3, 0), (None, 2, 18), (None, -1, 0), (None, 0, 0)):
        glMultiDrawArraysIndirect(GL_TRIANGLES, *arguments)
        errors.append(glGetError())
    glDrawElementsIndirect(GL_TRIANGLES, GL_FLOAT, None)
    errors.append(glGetError())
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0)
    glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, None)
    return [*errors, glGetError()]


def test_indirect_draws_refuse_as_on_mesa(both):
    ours, theirs = both(indirect_errors, profile="core")
    assert ours == theirs


def unanswered(names):
    return {name for name in names if (glGetIntegerv(gl(name), np.zeros(64, "i4")), glGetError())[1]}


def test_every_limit_of_4_5_has_an_answer(both):
    names = [name for name in vars(enums) if name.startswith(("GL_MAX_", "GL_MIN_"))]
    names = [name for name in names if gl(name) not in ENUMS_NOT_IN_CORE and not name.endswith("_ARB")]
    ours, theirs = both(unanswered, names, profile="core")
    assert len(names) - len(theirs) > 100 and ours <= theirs


def test_every_call_of_the_registry_has_an_address(context):
    """moderngl and GLU call what they look up without testing it for NULL."""
    assert [name for name in COMMANDS if not wgl.get_proc_address(name)] == []


def second_pass_from_queried_matrices():
    """As MuJoCo draws each light: the camera is saved in floats, and the depths must meet."""
    glEnable(GL_DEPTH_TEST)
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    glMatrixMode(GL_PROJECTION)
    glFrustum(-0.31, 0.3, -0.3, 0.31, 0.7, 33.3)
    glMatrixMode(GL_MODELVIEW)
    glTranslatef(0.1, 0.2, -1.37)
    glRotatef(41, 1, 0.3, 0.2)
    glColor3f(1, 0, 0)
    glRectf(-1, -1, 1, 1)
    for mode, pname in ((GL_PROJECTION, GL_PROJECTION_MATRIX), (GL_MODELVIEW, GL_MODELVIEW_MATRIX)):
        glGetFloatv(pname, saved := np.zeros(16, "f4"))
        glMatrixMode(mode)
        glLoadMatrixf(saved)
    glDepthFunc(GL_EQUAL)
    glColor3f(0, 1, 0)
    glRectf(-1, -1, 1, 1)
    return checked(pixels().max((0, 1))[:2].tolist())


def test_matrices_that_are_queried_and_loaded_give_the_same_depths(both):
    assert both(second_pass_from_queried_matrices) == ([0, 255], [0, 255])
