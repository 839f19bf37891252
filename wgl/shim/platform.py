"""PyOpenGL's platform plug-in. Only PyOpenGL imports this, while it is choosing its platform."""

import ctypes
import re
import sys
from functools import cached_property
from operator import attrgetter
from typing import Any

from OpenGL.platform import baseplatform, ctypesloader

from wgl import capi
from wgl.context import current_context
from wgl.gl.types import C_FUNCTION
from wgl.registry import ALIASES
from wgl.shim import glu, library

_LOOK_UP = "wglGetProcAddress" if sys.platform == "win32" else "glXGetProcAddress"
_UPLOADS = re.compile(r"gl(Tex(ture)?(Sub)?Image\dD|DrawPixels)")


def _address(name: str) -> int:
    """Prefer wgl's libGL, whose functions track window sizes and are safe to call after Python has shut down."""
    stubs = library.loaded()
    if stubs and (name.startswith(("egl", "glX", "wgl")) or capi.get_proc_address(name)):
        return ctypes.CFUNCTYPE(ctypes.c_size_t, ctypes.c_char_p)((_LOOK_UP, stubs))(name.encode())
    return glu.get_proc_address(name) or capi.get_proc_address(name)


def _beside_the_stubs(name: str) -> ctypes.CDLL | None:
    """Load GLU, GLUT or GLE only over wgl's libGL. Without that, they would call the system's driver."""
    return ctypesloader.loadLibrary(ctypes.cdll, name, ctypes.RTLD_GLOBAL) if library.loaded() else None


class _Library:
    """Stands in for the shared library."""

    FunctionType = staticmethod(C_FUNCTION)

    def __getattr__(self, name: str) -> Any:
        if not _address(name):
            raise AttributeError(name)
        return capi.prototype(ALIASES.get(name, name))(_address(name))


def _lending(argument_type: Any) -> Any:
    """Wrap an argument type to tell wgl which array a pointer is into, so a short array is an error, not a crash."""

    class Lending:
        @staticmethod
        def from_param(value: Any) -> Any:
            capi.lend(value)
            return argument_type.from_param(value)

    return Lending


class WglPlatform(baseplatform.BasePlatform):
    GL = OpenGL = GLES2 = GLES3 = _Library()
    GLES1 = None
    EGL = GLX = library.loaded()
    DEFAULT_FUNCTION_TYPE = staticmethod(C_FUNCTION)

    @cached_property
    def GLU(self) -> ctypes.CDLL | _Library:
        return _beside_the_stubs("GLU") or self.GL

    @cached_property
    def GLUT(self) -> ctypes.CDLL | None:
        return _beside_the_stubs("glut")

    @cached_property
    def GLE(self) -> ctypes.CDLL | None:
        return _beside_the_stubs("gle")

    def getGLUTFontPointer(self, constant: str) -> ctypes.c_void_p:
        """Return a GLUT font's address. GLUT_BITMAP_8_BY_13, for example, is the address of glutBitmap8By13."""
        name = "glut" + constant.removeprefix("GLUT").title().replace("_", "")
        return ctypes.cast(getattr(self.GLUT, name), ctypes.c_void_p)

    @staticmethod
    def GetCurrentContext() -> int:
        context = current_context()
        return context.serial if context and not context.closed else 0

    @staticmethod
    def getExtensionProcedure(name: bytes) -> int:
        return _address(name.decode())

    def constructFunction(
        self, functionName: str, dll: Any, resultType: Any = ctypes.c_int, argTypes: Any = (), **options: Any
    ) -> Any:
        if dll is None:
            raise AttributeError(functionName)
        if isinstance(dll, ctypes.CDLL):
            return super().constructFunction(functionName, dll, resultType, argTypes, **options)
        argTypes = [self.finalArgType(each) for each in argTypes]
        if _UPLOADS.match(functionName):
            argTypes[-1] = _lending(argTypes[-1])
        options |= {"extension": None, "force_extension": True}
        return super().constructFunction(functionName, dll, resultType, argTypes, **options)


if sys.platform == "win32" and library.loaded():
    from OpenGL.platform.win32 import Win32Platform

    class WglPlatform(WglPlatform):
        """PyOpenGL's own platform finds GDI, GLU, GLUT and GLE, all of which stand on wgl's opengl32.dll."""

        _system = Win32Platform()
        EGL = GLX = None
        WGL, GDI32 = library.loaded(), _system.GDI32
        GLU, GLUT, GLE = (property(attrgetter(f"_system.{name}")) for name in ("GLU", "GLUT", "GLE"))
        GLUT_GUARD_CALLBACKS, GLUT_CALLBACK_TYPE = True, staticmethod(ctypes.CFUNCTYPE)
        getGLUTFontPointer = _system.getGLUTFontPointer

        def constructFunction(self, functionName: str, dll: object, *arguments: object, **options: object) -> object:
            """OpenGL.WGL declares SwapBuffers and the pixel format calls with its own, but they are GDI's."""
            owner = self.GDI32 if dll is self.WGL and not functionName.startswith("wgl") else dll
            return super().constructFunction(functionName, owner, *arguments, **options)
