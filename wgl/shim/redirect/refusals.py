"""Ending a script that is about to draw on the system's driver, through a library that wgl cannot redirect."""

import ctypes
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from types import ModuleType
from typing import NoReturn

from wgl.host import compiler
from wgl.ops.debug import logger
from wgl.shim.redirect import pyglet
from wgl.shim.redirect.imports import Action, after_import

Refuse = Callable[[str], NoReturn]

WHAT_WORKS = "Python scripts that draw through glfw, pyglet, Arcade, pygame or moderngl, with or without PyOpenGL"

_QT_BINDINGS = ("PySide2", "PySide6", "PyQt5", "PyQt6")
# Modules that are imported only to draw with the system's GL.
_MODULES = {
    **{f"{binding}.{part}": "Qt" for binding in _QT_BINDINGS for part in ("QtOpenGL", "QtOpenGLWidgets")},
    "wx.glcanvas": "wxPython",
    "pyopengltk": "Tk",
    "kivy.core.window": "Kivy",
    "direct.showbase.ShowBase": "Panda3D",
    "vtkmodules.vtkRenderingOpenGL2": "VTK",
    "raylib": "raylib",
    "polyscope": "Polyscope",
}
# Functions that make a context, for scripts that look them up through ctypes.
_FUNCTIONS = {
    r"SDL_GL_CreateContext": "SDL through ctypes",
    r"glutInit": "GLUT",
    r"CGLCreateContext": "CGL",
    r"eglCreateContext": "the system's EGL",
    r"glXCreate\w*Context\w*": "GLX",
    r"wglCreate\w*Context\w*": "WGL",
    r"OSMesaCreateContext\w*": "OSMesa",
}
_STARTS_A_PROCESS = ("subprocess.Popen", "os.system", "os.exec")


def _refuse_module(refuse: Refuse, name: str, _module: ModuleType) -> None:
    refuse(name)


def _check_pyglet(refuse: Refuse, module: ModuleType) -> None:
    if module.version.partition(".")[0] not in pyglet.MAJOR_VERSIONS:
        refuse(f"pyglet {module.version} (1.5 and 2 are redirected)")


def _check_symbol(refuse: Refuse, library: ctypes.CDLL, symbol: str) -> None:
    for pattern, name in _FUNCTIONS.items():
        if re.fullmatch(pattern, symbol) and not hasattr(library, "wgl_claim"):  # wgl's own libEGL has that
            refuse(name)


def _is_compiling() -> bool:
    """Whether wgl itself is starting a process, to build a library on first use."""
    return any(frame.f_globals is vars(compiler) for frame, _ in traceback.walk_stack(None))


@cache
def _tell_of_child(program: str) -> None:
    """For macOS, where the launcher cannot watch a script's children as it does on Linux."""
    logger.error("the script starts %s, which is not on wgl: any GL there runs on the system's driver", program)


@contextmanager
def refusing(refuse: Refuse) -> Iterator[None]:
    """Call `refuse` with the name of any library that would make a context of the system's.

    An audit hook cannot be removed, so this is for a process that runs one script.
    """

    def audit(event: str, arguments: tuple[object, ...]) -> None:
        if event == "ctypes.dlsym" and isinstance(arguments[0], ctypes.CDLL):
            _check_symbol(refuse, arguments[0], str(arguments[1]))
        elif event in _STARTS_A_PROCESS and sys.platform == "darwin" and not _is_compiling():
            program = arguments[0]
            _tell_of_child(os.fsdecode(program) if isinstance(program, str | bytes | os.PathLike) else "a program")

    def refuse_glut(module: ModuleType) -> None:
        """Many scripts import GLUT and never call it, so the import is let through."""
        calls = {name: lambda *_, **__: refuse("GLUT") for name in ("glutInit", "glutCreateWindow")}
        vars(module).update(calls)

    actions: dict[str, Action] = {module: partial(_refuse_module, refuse, name) for module, name in _MODULES.items()}
    actions |= {"OpenGL.GLUT": refuse_glut, "pyglet": partial(_check_pyglet, refuse)}
    if sys.platform == "darwin":
        actions["multiprocessing.popen_spawn_posix"] = lambda _: _tell_of_child("a process through multiprocessing")
    sys.addaudithook(audit)
    with after_import(actions):
        yield
