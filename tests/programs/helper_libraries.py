"""Draws through the C helper's entry points and its replay, and prints the path of each of the helper's libraries."""

import ctypes
import sys

import wgl
from wgl import helper
from wgl.capi.vectorcall import ENTRY_POINTS
from wgl.gl import *
from wgl.gpu.pixels.frames import CONVERTER

entry_points = helper.load(ENTRY_POINTS)
assert entry_points and helper.load(helper.REPLAY), "the C helper is missing"
with wgl.Context(4, 4):
    address = wgl.get_proc_address("glColor3f")
    assert address == ctypes.cast(entry_points.wgl_glColor3f, ctypes.c_void_p).value
    ctypes.CFUNCTYPE(None, *[ctypes.c_float] * 3)(address)(1, 0.2, 0)
    glRectf(-1, -1, 1, 1)
    assert list(bytes(glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE))) == [255, 51, 0, 255]
for library in (ENTRY_POINTS, helper.REPLAY, CONVERTER):
    if sys.platform in library.binaries:
        print(ctypes.CDLL(str(library.path()))._name)
