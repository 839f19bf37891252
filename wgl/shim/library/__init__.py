"""A shared library that answers to the names of libGL, libGLX, libOpenGL, libEGL and libGLESv2, on Linux.

macOS has only the last two. Windows' opengl32.dll is in `windows`.
"""

from wgl.host.libgl import STUBS, loaded

__all__ = ["SONAMES", "STUBS", "SYSTEM_EGL_MARK", "loaded"]

SONAMES = ("libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so.1", "libGLESv2.so.2")
SYSTEM_EGL_MARK = "wgl-opened-system-egl"
