"""From an empty process to the first copied texel. Run as a script, so that the native side never imports wgl.

Takes "wgl" and an adapter's name, or "native". Prints the time of day, the processor time used and the texel, and on
a second line the driver.
"""

import os
import sys
import time
from types import ModuleType


def _open_wgl(adapter: str) -> ModuleType:
    import wgl

    wgl.Context(16, 16, adapter=adapter or None).make_current()
    return wgl.gl


def _open_egl() -> ModuleType:
    os.environ["PYOPENGL_PLATFORM"] = "egl"
    os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    from OpenGL import EGL, GL

    display = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)
    EGL.eglInitialize(display, None, None)
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    context = EGL.eglCreateContext(display, EGL.EGLConfig(), EGL.EGL_NO_CONTEXT, None)
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
    return GL


def _open_glfw() -> ModuleType:
    import glfw
    from OpenGL import GL

    glfw.init()
    glfw.window_hint(glfw.VISIBLE, False)
    glfw.make_context_current(glfw.create_window(16, 16, "wgl", None, None))
    return GL


def _copy_a_texel(gl: ModuleType) -> bytes:
    import numpy as np

    source, target = gl.glGenTextures(2)
    gl.glBindTexture(gl.GL_TEXTURE_2D, source)
    pixels = np.full((16, 16, 4), (0.2, 0.4, 0.6, 0.8), np.float32)
    gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA32F, 16, 16, 0, gl.GL_RGBA, gl.GL_FLOAT, pixels)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, gl.glGenFramebuffers(1))
    gl.glFramebufferTexture2D(gl.GL_FRAMEBUFFER, gl.GL_COLOR_ATTACHMENT0, gl.GL_TEXTURE_2D, source, 0)
    gl.glBindTexture(gl.GL_TEXTURE_3D, target)
    gl.glTexImage3D(gl.GL_TEXTURE_3D, 0, gl.GL_RGBA8, 16, 16, 2, 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, None)
    gl.glCopyTexSubImage3D(gl.GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 16, 16)
    texels = np.zeros(16 * 16 * 2 * 4, np.uint8)
    gl.glGetTexImage(gl.GL_TEXTURE_3D, 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, texels)
    return texels[:4].tobytes()


def main(side: str, adapter: str = "") -> None:
    gl = _open_wgl(adapter) if side == "wgl" else _open_egl() if sys.platform == "linux" else _open_glfw()
    texel = _copy_a_texel(gl)
    print(time.time(), time.process_time(), texel.hex(), flush=True)
    print(", ".join(gl.glGetString(name).decode() for name in (gl.GL_RENDERER, gl.GL_VERSION)))


if __name__ == "__main__":
    main(*sys.argv[1:])
