"""Arguments as people pass them: pointers, byte orders, numbers of other kinds, and PyOpenGL's own forms."""

import ctypes
import inspect
import re

import numpy as np
import pytest
from support import ROOT, noise

import wgl
from wgl.gl import *
from wgl.gl.entry import ENTRIES
from wgl.registry import ALIASES


@pytest.fixture
def context(adapters):
    with wgl.Context(4, 4, adapter=adapters[0]) as context:
        yield context


def uploaded(data, size=(1, 1), format=GL_RGBA, type=GL_UNSIGNED_BYTE, internalformat=GL_RGBA8):
    glTexImage2D(GL_TEXTURE_2D, 0, internalformat, *size, 0, format, type, data)
    glPixelStorei(GL_PACK_SWAP_BYTES, 0)
    return glGetTexImage(GL_TEXTURE_2D, 0, format, type).ravel().tolist()


def as_floats(data):
    return uploaded(data, type=GL_FLOAT, internalformat=GL_RGBA32F)


def test_byref_keeps_its_offset(context):
    memory = (ctypes.c_ubyte * 8)(*range(1, 9))
    assert uploaded(ctypes.byref(memory, 4)) == [5, 6, 7, 8]
    with pytest.raises(GLError, match="3 bytes"):
        uploaded(ctypes.byref(memory, 5))
    out = (ctypes.c_ubyte * 8)()
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, ctypes.byref(out, 4))
    assert list(out) == [0, 0, 0, 0, 5, 6, 7, 8]

    names = (GLuint * 2)()
    for offset in (4, 0):
        glCreateTextures(GL_TEXTURE_2D, 1, ctypes.byref(names, offset))
    assert list(names) == [2, 1]
    glDeleteTextures(1, ctypes.byref(names, 4))
    assert (glIsTexture(1), glIsTexture(2)) == (False, True)


def test_byref_of_an_element_reaches_those_after_it(context):
    floats = (GLfloat * 4)(1, 2, 3, 4)
    assert as_floats(ctypes.byref(ctypes.cast(floats, ctypes.POINTER(GLfloat)).contents)) == [1, 2, 3, 4]


def test_a_vertex_pointer_by_reference_skips_what_is_before_it(context):
    corners = (GLfloat * 8)(9, 9, -1, -1, 3, -1, -1, 3)
    glVertexPointer(2, GL_FLOAT, 0, ctypes.byref(corners, 8))
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    assert context.screenshot().min() == 255


@pytest.mark.parametrize("kind", [ctypes.c_void_p, ctypes.POINTER(ctypes.c_ubyte), int])
def test_a_pointer_into_a_view_means_the_memory_there(context, kind):
    def pointer(view):
        return view.ctypes.data if kind is int else view.ctypes.data_as(kind)

    for mode in (GL_UNPACK_ROW_LENGTH, GL_PACK_ROW_LENGTH):
        glPixelStorei(mode, 8)
    table, out = np.arange(64, dtype="u1").reshape(8, 8), np.zeros((8, 8), "u1")
    assert uploaded(pointer(table[2:, 3:]), (2, 2), GL_RED) == [19, 20, 27, 28]
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RED, GL_UNSIGNED_BYTE, pointer(out[2:3, 3:4]))
    assert np.flatnonzero(out).tolist() == out[out > 0].tolist() == [19, 20, 27, 28]


def test_a_pointer_ends_where_its_array_does(context):
    with pytest.raises(GLError, match="2 bytes"):
        uploaded(np.zeros(8, "u1")[6:].ctypes.data_as(ctypes.c_void_p))


@pytest.mark.parametrize("dtype", [">f4", ">f8"])
@pytest.mark.parametrize("swaps", [False, True])
def test_the_other_byte_order_is_swapped_once(context, dtype, swaps):
    glPixelStorei(GL_UNPACK_SWAP_BYTES, swaps)
    assert as_floats(np.full(4, 0.25, dtype)) == [0.25] * 4
    glPixelStorei(GL_PACK_SWAP_BYTES, swaps)
    assert glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT, np.zeros(4, ">f4")).tolist() == [0.25] * 4


class LikeCupy:
    def __init__(self):
        self.__cuda_array_interface__, host = {}, np.zeros(64, "u1")
        self.get = lambda: host


class OnDevice:
    def __dlpack_device__(self):
        return 2, 0

    def __dlpack__(self, **options):
        return np.zeros(64, "u1").__dlpack__()


class GivesCopies:
    def __array__(self, *_, **__):
        return np.zeros(64, "u1")


def every_other_record():
    return np.zeros(64, [("a", "u4")])[::2]


@pytest.mark.parametrize("make", [LikeCupy, OnDevice, GivesCopies, every_other_record])
def test_an_output_that_would_be_a_copy_is_refused(context, make):
    glBindBuffer(GL_ARRAY_BUFFER, 1)
    glBufferData(GL_ARRAY_BUFFER, bytes(4), GL_STATIC_DRAW)
    for call in (
        lambda out: glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, out),
        lambda out: glGetIntegerv(GL_VIEWPORT, out),
        lambda out: glGetBufferSubData(GL_ARRAY_BUFFER, 0, 4, out),
        lambda out: glGenTextures(1, out),
    ):
        with pytest.raises(TypeError, match=type(make()).__name__):
            call(make())


def test_arrays_convert_by_value_where_nothing_is_lost(context):
    for dtype in ("i1", "u1", "i2", "i4", "u4", "i8"):
        assert as_floats(np.array([1, 2, 3, 100], dtype)) == [1, 2, 3, 100]
        assert as_floats(np.array([[[1, 2, 3, 100]]], dtype)) == [1, 2, 3, 100]
    for dtype in ("f2", "f4", "f8", "i4"):
        assert uploaded(np.array([0, 1, 128, 255], dtype)) == [0, 1, 128, 255]


def test_a_ctypes_array_is_raw_memory(context):
    assert uploaded((GLuint * 1)(0x04030201)) == [1, 2, 3, 4]
    ones = (GLint * 4)(*[0x3F800000] * 4)
    assert as_floats(ones) == [1, 1, 1, 1]
    glColor4f(0, 0, 0, 0)
    glColor4fv(ones)
    assert glGetFloatv(GL_CURRENT_COLOR).tolist() == [1, 1, 1, 1]


def test_numbers_of_every_kind(context):
    for x in (2.0, np.float32(2), np.int8(2), GLint(2), GLfloat(2), np.array(2)):
        glViewport(x, 0, 8 / 2, 4)
        glTexCoord2f(x, 0)
        assert glGetIntegerv(GL_VIEWPORT).tolist() == [2, 0, 4, 4]
        assert glGetFloatv(GL_CURRENT_TEXTURE_COORDS)[0] == 2
    with pytest.raises(TypeError, match=r"glViewport: width must be an integer, not 2\.5"):
        glViewport(0, 0, 2.5, 4)
    with pytest.raises(TypeError, match="glTexCoord2f: t must be a number, not str"):
        glTexCoord2f(0, "1")


def test_a_vector_in_every_form(context):
    values = np.array([0.1, 0.2, 0.3], "f4")
    longer = np.append(values, values)
    forms = [values, longer, values.astype(float), values.tolist(), [values.tolist()], tuple(values), values.tobytes()]
    forms += [GLfloat_3(*values), ctypes.c_void_p(values.ctypes.data), values.ctypes.data, np.repeat(values, 2)[::2]]
    for form in forms:
        glNormal3f(0, 0, 0)
        glNormal3fv(form)
        assert glGetDoublev(GL_CURRENT_NORMAL).tolist() == values.tolist()
    for short in (values[:2], [1, 2], GLfloat_2(), ctypes.c_void_p(8), None):
        with pytest.raises(GLError, match="glNormal3fv: v "):
            glNormal3fv(short)


def test_short_forms(context):
    for arguments in ((1, 0, 0.5), ([1, 0, 0.5],), (np.array([1, 0, 0.5, 1]),)):
        glColor4f(0, 0, 0, 0)
        glColor(*arguments)
        assert glGetFloat(GL_CURRENT_COLOR).tolist() == [1, 0, 0.5, 1]
    for pname, value in ((GL_TEXTURE_MIN_FILTER, GL_LINEAR), (GL_TEXTURE_MAX_LOD, 2.5)):
        glTexParameter(GL_TEXTURE_2D, pname, value)
        assert glGetTexParameterfv(GL_TEXTURE_2D, pname) == value
    with pytest.raises(TypeError, match="glVertex takes 2 to 4 numbers"):
        glVertex(1, 2, 3, 4, 5)


def test_typed_forms_take_their_width_from_the_first_axis(context):
    pixels = noise((3, 2, 4), "f4")
    glTexImage2Df(GL_TEXTURE_2D, 0, GL_RGBA32F, 0, GL_RGBA, pixels.tolist())
    np.testing.assert_array_equal(glGetTexImagef(GL_TEXTURE_2D, 0, GL_RGBA), pixels.reshape(2, 3, 4))
    glVertexPointerf([(-1, -1), (3, -1), (-1, 3)])
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawElementsui(GL_TRIANGLES, [0, 1, 2])
    assert glReadPixelsf(0, 0, 4, 4, GL_RED).min() == 1
    assert glReadPixels(0, 0, 2, 1, GL_RED, GL_UNSIGNED_BYTE, outputType=bytes) == b"\xff\xff"
    assert glReadPixels(0, 0, 2, 1, GL_RED, GL_UNSIGNED_BYTE, outputType=None).shape == (1, 2, 1)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: uploaded(None, internalformat=7), r"internalformat 7 is not accepted; it must be GL_(?!TRUE|LINE)"),
        (lambda: uploaded(None, format=3), "format 3 is not"),
        (lambda: glBlendFunc(2, 0), "2 is not accepted; it must be GL_ZERO, GL_ONE,"),
        (lambda: glBegin(99), "GL_POINTS, GL_LINES,"),
        (lambda: glClampColor(GL_CLAMP_READ_COLOR, 2), "GL_FALSE, GL_TRUE or GL_FIXED_ONLY"),
    ],
    ids=range(5),
)
def test_an_enum_is_named_by_its_group(context, call, message):
    with pytest.raises(GLError, match=message):
        call()


def test_a_count_that_may_be_left_out_is_named_as_its_call_names_it(context):
    with pytest.raises(TypeError, match="numAttachments must be an integer, not str"):
        glInvalidateFramebuffer(GL_FRAMEBUFFER, "one", [GL_COLOR])


def test_a_call_without_a_short_form_does_not_take_its_count_for_a_name(context):
    glBindTexture(GL_TEXTURE_2D, 1)
    with pytest.raises(GLError, match="textures is a null pointer"):
        glPrioritizeTextures(1, None, [0.25])
    assert glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_PRIORITY) == 1


def test_every_call_is_a_described_function_that_a_search_finds():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "wgl" / "gl" / "generated").glob("*.py"))
    assert set(re.findall(r"^def (gl\w+)\(", source, re.MULTILINE)) == ENTRIES.keys()
    assert not [name for name, entry in ENTRIES.items() if not entry.implementation.__doc__]
    for name, entry in ENTRIES.items():
        assert list(inspect.signature(getattr(wgl.gl, name)).parameters)[: len(entry.names)] == entry.names
    assert all(getattr(wgl.gl, alias) is getattr(wgl.gl, name) for alias, name in ALIASES.items() if name in ENTRIES)


def test_a_hot_call_is_refused_where_any_other_is(adapters):
    with wgl.Context(4, 4, adapter=adapters[0], profile="core"), pytest.raises(GLError, match=r"not in .* core"):
        glTexCoord2f(0, 0)
    with wgl.Context(4, 4, adapter=adapters[0], errors="flag") as context:
        glDepthFunc(0)
        assert (glGetError(), glGetError()) == (GL_INVALID_ENUM, GL_NO_ERROR)
        assert glGetIntegerv(GL_DEBUG_LOGGED_MESSAGES) == 1
        glBegin(GL_POINTS)
        glDepthFunc(GL_ALWAYS)
        glEnd()
        assert (glGetError(), glGetIntegerv(GL_DEPTH_FUNC)) == (GL_INVALID_OPERATION, GL_LESS)
        context.close()
        with pytest.raises(wgl.ContextError):
            glTexCoord2f(0, 0)
