"""PyOpenGL's platform plug-in. Only PyOpenGL imports this, while it is choosing its platform."""

import ctypes
import re
from typing import Any

from OpenGL.platform import baseplatform

from wgl import capi
from wgl.context import current_context
from wgl.gl.types import C_FUNCTION
from wgl.registry import ALIASES
from wgl.shim import glu

_UPLOADS = re.compile(r"gl(Tex(ture)?(Sub)?Image\dD|DrawPixels)")


def _address(name: str) -> int:
    return glu.get_proc_address(name) or capi.get_proc_address(name)


class _Library:
    """Stands in for the shared library."""

    FunctionType = staticmethod(C_FUNCTION)

    def __getattr__(self, name: str) -> Any:
        if not _address(name):
            raise AttributeError(name)
        return capi.prototype(ALIASES.get(name, name))(_address(name))


def _lending(argument_type: Any) -> Any:
    """An argument type that tells wgl which array a pointer is into, so that a short one is an error and no crash."""

    class Lending:
        @staticmethod
        def from_param(value: Any) -> Any:
            capi.lend(value)
            return argument_type.from_param(value)

    return Lending


class WglPlatform(baseplatform.BasePlatform):
    GL = OpenGL = GLES2 = GLES3 = GLU = _Library()
    GLES1 = GLUT = GLE = EGL = GLX = None
    DEFAULT_FUNCTION_TYPE = staticmethod(C_FUNCTION)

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
        argTypes = [self.finalArgType(each) for each in argTypes]
        if _UPLOADS.match(functionName):
            argTypes[-1] = _lending(argTypes[-1])
        options |= {"extension": None, "force_extension": True}
        return super().constructFunction(functionName, dll, resultType, argTypes, **options)
