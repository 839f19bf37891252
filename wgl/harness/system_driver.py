"""The system's own GL driver, for comparisons. Use it in a process of its own: wgpu's GL back end takes EGL too."""

import ctypes
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from wgl import capi, enums
from wgl.registry import COMMANDS


class Unavailable(Exception):
    """The driver, or the context or call that was asked of it, is not there."""


class Functions:
    """GL's names for any driver, in C's conventions. Arrays serve as pointers, and `glGen*(1)` returns its name."""

    def __init__(self, address_of: Callable[[str], int | None]) -> None:
        self._address_of = address_of

    def __getattr__(self, name: str) -> Any:
        if name not in COMMANDS:
            return getattr(enums, name)
        if not (address := self._address_of(name)):
            raise Unavailable(f"the driver lacks {name}")
        function = capi.prototype(name)(address)

        def call(*arguments: Any) -> Any:
            if name.startswith(("glGen", "glCreate")) and len(arguments) < len(function.argtypes):
                names = np.zeros(arguments[-1], np.uint32)
                function(*arguments, names.ctypes.data)
                return names if len(names) > 1 else int(names[0])
            result = function(*(each.ctypes.data if isinstance(each, np.ndarray) else each for each in arguments))
            return ctypes.string_at(result) if name.startswith("glGetString") and result else result

        setattr(self, name, call)
        return call


class _Egl:
    """A surfaceless EGL context on a pbuffer."""

    def __init__(self, width: int, height: int, profile: str) -> None:
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
        try:
            egl = self._egl = ctypes.CDLL("libEGL.so.1")
        except OSError as error:
            raise Unavailable("there is no libEGL.so.1") from error
        for name in ("eglGetDisplay", "eglCreateContext", "eglCreatePbufferSurface", "eglGetProcAddress"):
            getattr(egl, name).restype = ctypes.c_void_p

        def attributes(*values: int) -> Any:
            end_of_list = 0x3038
            return (ctypes.c_int * (len(values) + 1))(*values, end_of_list)

        is_es = profile == "gles"
        display = self._display = ctypes.c_void_p(egl.eglGetDisplay(None))
        config, count = ctypes.c_void_p(), ctypes.c_int()
        pbuffer, api_bit = (0x3033, 1), (0x3040, 0x40 if is_es else 8)
        rgba8_depth24_stencil8 = (0x3024, 8, 0x3023, 8, 0x3022, 8, 0x3021, 8, 0x3025, 24, 0x3026, 8)
        if egl.eglInitialize(display, None, None) and egl.eglBindAPI(0x30A0 if is_es else 0x30A2):
            wanted = attributes(*pbuffer, *api_bit, *rgba8_depth24_stencil8)
            egl.eglChooseConfig(display, wanted, ctypes.byref(config), 1, ctypes.byref(count))
        if not count.value:
            raise Unavailable("EGL offers no surfaceless display for GL")
        version = (0x3098, 3) if is_es else (0x3098, 3, 0x30FB, 3, 0x30FD, 1 if profile == "core" else 2)
        self._context = ctypes.c_void_p(egl.eglCreateContext(display, config, None, attributes(*version)))
        self._surface = ctypes.c_void_p(
            egl.eglCreatePbufferSurface(display, config, attributes(0x3057, width, 0x3056, height))
        )
        if not (self._context and egl.eglMakeCurrent(display, self._surface, self._surface, self._context)):
            raise Unavailable(f"EGL gave no {profile} context")

    def address_of(self, name: str) -> int | None:
        return self._egl.eglGetProcAddress(name.encode())

    def close(self) -> None:
        self._egl.eglMakeCurrent(self._display, None, None, None)
        self._egl.eglDestroySurface(self._display, self._surface)
        self._egl.eglDestroyContext(self._display, self._context)


class _HiddenWindow:
    def __init__(self, width: int, height: int, profile: str) -> None:
        try:
            import glfw
        except ImportError as error:
            raise Unavailable("glfw is not installed") from error
        self._glfw: Any = glfw
        glfw.ERROR_REPORTING = "ignore"
        if not glfw.init():
            raise Unavailable("glfw finds no display")
        glfw.default_window_hints()
        # On Windows a decorated window has a least width.
        hints = {glfw.VISIBLE: False, glfw.DECORATED: False, glfw.CONTEXT_VERSION_MAJOR: 3}
        if profile == "gles":
            hints[glfw.CLIENT_API] = glfw.OPENGL_ES_API
        else:
            hints[glfw.CONTEXT_VERSION_MINOR] = 3
            hints[glfw.OPENGL_PROFILE] = glfw.OPENGL_CORE_PROFILE if profile == "core" else glfw.OPENGL_COMPAT_PROFILE
            hints[glfw.OPENGL_FORWARD_COMPAT] = profile == "core"  # macOS has no other core profile
        for hint, value in hints.items():
            glfw.window_hint(hint, value)
        self._window = glfw.create_window(width, height, "wgl", None, None)
        if not self._window:
            raise Unavailable(f"glfw gave no {profile} context")
        glfw.make_context_current(self._window)
        # All at once, since on Windows a look-up between glBegin and glEnd is an error.
        self._addresses: dict[str, int | None] = {name: glfw.get_proc_address(name) for name in COMMANDS}

    def address_of(self, name: str) -> int | None:
        return self._addresses[name]

    def close(self) -> None:
        self._glfw.destroy_window(self._window)


class NativeContext:
    """A current context of the system's driver: through EGL, or else in a hidden glfw window."""

    def __init__(self, width: int, height: int, profile: str = "compatibility") -> None:
        self._context: _Egl | _HiddenWindow
        try:
            self._context = _Egl(width, height, profile)
        except Unavailable as first:
            try:
                self._context = _HiddenWindow(width, height, profile)
            except Unavailable as second:
                raise Unavailable(f"{first}, and {second}") from None
        self.uses_egl = isinstance(self._context, _Egl)
        self.gl = Functions(self._context.address_of)

    def close(self) -> None:
        self._context.close()
