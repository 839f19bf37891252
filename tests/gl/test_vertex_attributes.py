"""The state of vertex arrays and of current attributes, beside Mesa."""

import ctypes

import numpy as np
import pytest
from support import assert_close, checked

from wgl.errors import enum_name
from wgl.gl import *

PARAMETERS = (
    GL_VERTEX_ATTRIB_ARRAY_ENABLED,
    GL_VERTEX_ATTRIB_ARRAY_SIZE,
    GL_VERTEX_ATTRIB_ARRAY_TYPE,
    GL_VERTEX_ATTRIB_ARRAY_STRIDE,
    GL_VERTEX_ATTRIB_ARRAY_NORMALIZED,
    GL_VERTEX_ATTRIB_ARRAY_INTEGER,
    GL_VERTEX_ATTRIB_ARRAY_DIVISOR,
    GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING,
)
TYPES = (GL_BYTE, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_INT, GL_HALF_FLOAT, GL_FLOAT, GL_DOUBLE, GL_RGBA)
TYPES += (GL_INT_2_10_10_10_REV, GL_UNSIGNED_INT_2_10_10_10_REV, GL_UNSIGNED_INT_10F_11F_11F_REV)
WORD = 0x9_2A5_F3C1


def error_of(call, *arguments):
    call(*arguments)
    return enum_name(glGetError())


def got(call, *arguments, dtype="i4", count=1):
    values = np.zeros(count, dtype)
    call(*arguments, values)
    return values.tolist()


def attribute(index):
    return [got(glGetVertexAttribiv, index, pname) for pname in PARAMETERS]


def new_buffer():
    glBindBuffer(GL_ARRAY_BUFFER, name := glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, 256, np.arange(64, dtype="f4"), GL_STATIC_DRAW)
    return name


def generic_formats():
    glBindVertexArray(glGenVertexArrays(1))
    new_buffer()
    seen = []
    for type in (*TYPES, GL_FIXED):
        for size in (3, 4, GL_BGRA) if type != GL_RGBA else (4,):
            seen.append((type, size, error_of(glVertexAttribPointer, 2, size, type, True, 12, 8), attribute(2)))
        seen.append((type, error_of(glVertexAttribIPointer, 3, 4, type, 0, None), attribute(3)))
    for index, size, stride in ((16, 4, 0), (1, 0, 0), (1, 5, 0), (1, 4, -1)):
        seen.append(error_of(glVertexAttribPointer, index, size, GL_FLOAT, False, stride, None))
    return [*seen, got(glGetVertexAttribPointerv, 2, GL_VERTEX_ATTRIB_ARRAY_POINTER, dtype="u8")]


def test_generic_formats(both):
    ours, theirs = both(generic_formats, profile="core")
    assert ours == theirs


def where_arrays_may_be():
    client = np.zeros(16, "f4")
    seen = [error_of(glVertexAttribPointer, 1, 4, GL_FLOAT, False, 0, client)]
    glBindVertexArray(glGenVertexArrays(1))
    seen += [error_of(glVertexAttribPointer, 1, 4, GL_FLOAT, False, 0, pointer) for pointer in (client, None)]
    seen += [error_of(glVertexAttribPointer, 1, 4, GL_DOUBLE, False, 0, None)]
    return [*seen, error_of(glGetVertexAttribfv, 0, GL_CURRENT_VERTEX_ATTRIB, client)]


@pytest.mark.parametrize("profile", ["compatibility", "core", "gles"])
def test_what_each_profile_allows(both, profile):
    ours, theirs = both(where_arrays_may_be, profile=profile)
    assert ours == theirs


def bindings():
    glBindVertexArray(name := glGenVertexArrays(1))
    first, second = new_buffer(), new_buffer()

    def state():
        pnames = (GL_VERTEX_BINDING_BUFFER, GL_VERTEX_BINDING_STRIDE, GL_VERTEX_BINDING_DIVISOR)
        more = (GL_VERTEX_ATTRIB_BINDING, GL_VERTEX_ATTRIB_RELATIVE_OFFSET)
        return [
            [attribute(index), *(got(glGetIntegeri_v, pname, index) for pname in pnames)]
            + [got(glGetVertexAttribiv, index, pname) for pname in more]
            for index in range(4)
        ]

    glVertexAttribPointer(1, 2, GL_SHORT, True, 0, 4)
    glVertexArrayAttribIFormat(name, 2, 3, GL_INT, 12)
    glVertexAttribBinding(2, 1)
    glVertexBindingDivisor(1, 5)
    glEnableVertexArrayAttrib(name, 2)
    seen = [checked(state())]
    buffers, offsets, strides = np.array([first, 99, first], "u4"), np.array([8, 0, 16], "i8"), np.full(3, 20, "i4")
    seen += [error_of(glBindVertexBuffers, 1, 3, buffers, offsets, strides), state()]
    seen += [got(glGetVertexArrayIndexed64iv, name, 3, GL_VERTEX_BINDING_OFFSET, dtype="i8")]
    glVertexAttribDivisor(2, 7)
    glBindVertexBuffer(2, second, 0, 0)
    glDeleteBuffers(1, buffers)
    return checked([*seen, state()])


def test_formats_and_bindings(both):
    ours, theirs = both(bindings, profile="core")
    assert ours == theirs


def current_values():
    seen = []
    for call, *arguments in (
        (glVertexAttrib2s, -3, 4),
        (glVertexAttrib4Nub, 0, 51, 255, 1),
        (glVertexAttrib4Nsv, np.array([-32767, 0, 1000, 32767], "i2")),
        (glVertexAttrib4ubv, np.array([1, 2, 3, 255], "u1")),
        (glVertexAttribP4ui, GL_INT_2_10_10_10_REV, True, WORD),
        (glVertexAttribP4ui, GL_INT_2_10_10_10_REV, False, WORD),
        (glVertexAttribP2uiv, GL_UNSIGNED_INT_2_10_10_10_REV, True, np.array([WORD], "u4")),
        (glVertexAttribP3ui, GL_UNSIGNED_INT_10F_11F_11F_REV, False, WORD),
    ):
        call(5, *arguments)
        seen.append(got(glGetVertexAttribfv, 5, GL_CURRENT_VERTEX_ATTRIB, dtype="f4", count=4))
    glVertexAttribI4i(6, -(2**31), 2**31 - 1, -1, 0)
    seen.append(got(glGetVertexAttribIiv, 6, GL_CURRENT_VERTEX_ATTRIB, count=4))
    seen.append(got(glGetVertexAttribIuiv, 6, GL_CURRENT_VERTEX_ATTRIB, dtype="u4", count=4))
    glColorP4ui(GL_UNSIGNED_INT_2_10_10_10_REV, WORD)
    glNormalP3ui(GL_INT_2_10_10_10_REV, WORD)
    glTexCoordP2ui(GL_INT_2_10_10_10_REV, WORD)
    glSecondaryColor3ub(1, 2, 3)
    glFogCoordf(2.5)
    glEdgeFlag(False)
    return checked(seen + built_in_values())


def built_in_values():
    pnames = (GL_CURRENT_COLOR, GL_CURRENT_NORMAL, GL_CURRENT_TEXTURE_COORDS, GL_CURRENT_SECONDARY_COLOR)
    return [got(glGetFloatv, pname, dtype="f4", count=4) for pname in (*pnames, GL_CURRENT_FOG_COORD, GL_EDGE_FLAG)]


def test_current_values(both):
    assert_close(*both(current_values), 1e-4)


def interleaved():
    new_buffer()
    seen = []
    for format in range(GL_V2F, GL_T4F_C4F_N3F_V4F + 1):
        glInterleavedArrays(format, 0, ctypes.c_void_p(8))
        arrays = (GL_VERTEX_ARRAY, GL_NORMAL_ARRAY, GL_COLOR_ARRAY, GL_TEXTURE_COORD_ARRAY)
        pnames = (GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_STRIDE, GL_COLOR_ARRAY_TYPE, GL_TEXTURE_COORD_ARRAY_SIZE)
        seen += [got(glGetIntegerv, pname, count=4) for pname in (*arrays, *pnames)]
        seen.append(got(glGetPointerv, GL_VERTEX_ARRAY_POINTER, dtype="u8", count=4))
        glColor4f(1, 1, 1, 1)
        glBegin(GL_POINTS)
        glArrayElement(2)
        glEnd()
        seen += built_in_values()
    return checked(seen)


def test_interleaved_arrays_and_their_elements(both):
    assert_close(*both(interleaved), 1e-4)
