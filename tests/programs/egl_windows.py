"""Shows frames through EGL on X11, and prints what the X server then has."""

import ctypes as c
import json

EGL_SURFACE_TYPE, EGL_WINDOW_BIT, EGL_NONE, EGL_CONTEXT_CLIENT_VERSION = 0x3033, 4, 0x3038, 0x3098
GL_COLOR_BUFFER_BIT, Z_PIXMAP = 0x4000, 2

x, egl, gl = c.CDLL("libX11.so.6"), c.CDLL("libEGL.so.1"), c.CDLL("libGLESv2.so.2")
for function in (x.XOpenDisplay, x.XGetImage, egl.eglGetDisplay, egl.eglCreateContext, egl.eglCreateWindowSurface):
    function.restype = c.c_void_p


def color_of(drawable):
    return x.XGetPixel(c.c_void_p(x.XGetImage(server, drawable, 6, 4, 1, 1, c.c_long(-1), Z_PIXMAP)), 0, 0) & 0xFFFFFF


def clear(*color):
    gl.glClearColor(*map(c.c_float, color))
    gl.glClear(GL_COLOR_BUFFER_BIT)


server = c.c_void_p(x.XOpenDisplay(None))
window = c.c_ulong(x.XCreateSimpleWindow(server, c.c_ulong(x.XDefaultRootWindow(server)), 0, 0, 7, 5, 0, 0, 0))
display, config = c.c_void_p(egl.eglGetDisplay(server)), c.c_void_p()
egl.eglInitialize(display, None, None)
wanted = (c.c_int * 3)(EGL_SURFACE_TYPE, EGL_WINDOW_BIT, EGL_NONE)
egl.eglChooseConfig(display, wanted, c.byref(config), 1, c.byref(c.c_int()))
version = (c.c_int * 3)(EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE)
context = c.c_void_p(egl.eglCreateContext(display, config, None, version))
surface = c.c_void_p(egl.eglCreateWindowSurface(display, config, window, None))
egl.eglMakeCurrent(display, surface, surface, context)

seen = {}
x.XMapWindow(server, window)  # which is still in Xlib's buffer at the swap
clear(1, 0, 0, 1)
egl.eglSwapBuffers(display, surface)
seen["window"] = color_of(window)

pixmap = c.c_ulong(x.XCreatePixmap(server, window, 7, 5, 24))
clear(0, 0, 1, 1)
egl.eglCopyBuffers(display, surface, pixmap)
seen["pixmap"] = color_of(pixmap)

egl.eglSwapBuffers(display, surface)
x.XDestroyWindow(server, window)
seen["window has gone"] = egl.eglSwapBuffers(display, surface), egl.eglGetError()
print(json.dumps(seen))
