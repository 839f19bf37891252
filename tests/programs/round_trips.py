"""Draws frames through GLX under `wgl run`, and prints how often wgl measured the window at each stage."""

import ctypes as c
import json
import time

import wgl
from wgl.shim.winsys import xlib

GLX_RGBA, GLX_DOUBLEBUFFER, GL_COLOR_BUFFER_BIT = 4, 5, 0x4000

x, glx = c.CDLL("libX11.so.6"), c.CDLL("libGL.so.1")
x.XOpenDisplay.restype = glx.glXChooseVisual.restype = glx.glXCreateContext.restype = c.c_void_p
display, window_manager = (c.c_void_p(x.XOpenDisplay(None)) for _ in range(2))
window = c.c_ulong(x.XCreateSimpleWindow(display, c.c_ulong(x.XDefaultRootWindow(display)), 0, 0, 20, 10, 0, 0, 0))
x.XMapWindow(display, window)
visual = c.c_void_p(glx.glXChooseVisual(display, 0, (c.c_int * 3)(GLX_RGBA, GLX_DOUBLEBUFFER, 0)))
glx.glXMakeCurrent(display, window, c.c_void_p(glx.glXCreateContext(display, visual, None, 1)))
glx.glXSwapIntervalMESA(0)

measurements = []
geometry = xlib.geometry
xlib.geometry = lambda *arguments: measurements.append(arguments) or geometry(*arguments)


def frames(count, *viewports):
    """The round trips that they take, and the size of the default framebuffer afterwards."""
    measurements.clear()
    for _ in range(count):
        for size in viewports:
            glx.glViewport(0, 0, *size)
        glx.glClear(GL_COLOR_BUFFER_BIT)
        glx.glXSwapBuffers(display, window)
    glx.glFinish()
    return len(measurements), wgl.current_context().size


def resize_from_outside(width, height):
    x.XResizeWindow(window_manager, window, width, height)
    x.XSync(window_manager, 0)
    time.sleep(0.1)


seen = {}
frames(2, (64, 64), (8, 8), (20, 10))
seen["steady"] = frames(20, (64, 64), (8, 8), (20, 10))
resize_from_outside(30, 15)
seen["resized by another client"] = frames(20)
x.XResizeWindow(display, window, 40, 25)
seen["resized by the program"] = frames(1)
frames(2, (64, 64))
resize_from_outside(64, 64)
glx.glViewport(0, 0, 64, 64)
seen["resized to a viewport's size"] = frames(0)
print(json.dumps(seen))
