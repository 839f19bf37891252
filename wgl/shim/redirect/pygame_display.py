"""pygame.display's OpenGL mode, on wgl. This is imported once the script has imported pygame.

pygame's own `set_mode` gives a window either a context of the system's or a software surface. On macOS that surface is
a Metal view, which would cover wgl's layer, and SDL never removes it. So wgl asks SDL for a bare window, and makes it
pygame's display through pygame's C API. Events, the mouse, the caption and so on then work as usual.
"""

import atexit
import ctypes
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import wraps
from importlib import import_module
from typing import ParamSpec, TypeVar

import pygame

from wgl.shim.patching import replaced
from wgl.shim.redirect import sdl
from wgl.shim.redirect.pygame_contexts import Contexts, GLWindow, window_class

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_SET_DEFAULT_WINDOW, _SET_DEFAULT_WINDOW_SURFACE = 20, 22  # slots of the C API, from pygame's _pygame.h
_EVENT_PUMPS = ("clear", "get", "peek", "poll", "pump", "wait")
_WINDOW_FLAGS = {pygame.NOFRAME: sdl.BORDERLESS, pygame.RESIZABLE: sdl.RESIZABLE, pygame.HIDDEN: sdl.HIDDEN}


def _c_function(slot: int, parameter: type) -> Callable[[object], None]:
    pointer_of = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_void_p), ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    slots = pointer_of(pygame.base._PYGAME_C_API, b"pygame.base._PYGAME_C_API")
    return ctypes.PYFUNCTYPE(None, parameter)(slots[slot])


_set_default_window = _c_function(_SET_DEFAULT_WINDOW, ctypes.c_void_p)  # which destroys the previous one
_set_default_surface = _c_function(_SET_DEFAULT_WINDOW_SURFACE, ctypes.py_object)


class _DisplaySurface(pygame.Surface):
    """What `set_mode` returns. As in pygame, its pixels are never shown."""

    is_opengl = False

    def get_flags(self) -> int:
        return super().get_flags() | (pygame.OPENGL if self.is_opengl else 0)


def _size_and_flags(size: Sequence[float], flags: int, display: int) -> tuple[tuple[int, int], int]:
    """Return the size of a mode's window, and SDL's flags for it."""
    try:
        width, height = map(int, size)
    except (TypeError, ValueError):
        raise TypeError("size must be two numbers") from None
    if width < 0 or height < 0:
        raise pygame.error("Cannot set negative sized display mode")
    desktops = pygame.display.get_desktop_sizes()
    if not 0 <= display < len(desktops):
        raise pygame.error(f"wgl: display {display} is outside 0 to {len(desktops) - 1}")
    chosen = (width, height) if width or height else desktops[display]
    window_flags = sum(theirs for ours, theirs in _WINDOW_FLAGS.items() if flags & ours)
    if flags & pygame.FULLSCREEN:
        window_flags |= sdl.FULLSCREEN_DESKTOP if chosen == desktops[display] else sdl.FULLSCREEN
    return chosen, window_flags


def _position(display: int) -> tuple[int, int]:
    if given := re.fullmatch(r"\s*(-?\d+)\s*,\s*(-?\d+)\s*", os.environ.get("SDL_VIDEO_WINDOW_POS", "")):
        return int(given[1]), int(given[2])
    return sdl.CENTERED | display, sdl.CENTERED | display


class Display:
    """Replacements for the functions of pygame.display, under their names. They pass other modes on to pygame."""

    def __init__(self, contexts: Contexts) -> None:
        self._contexts = contexts
        self._real = dict(vars(pygame.display))
        self._gl: GLWindow | None = None
        self._surface: _DisplaySurface | None = None
        self._icon: pygame.Surface | None = None

    def set_mode(
        self, size: Sequence[float] = (0, 0), flags: int = 0, depth: int = 0, display: int | None = None, vsync: int = 0
    ) -> pygame.Surface:
        pygame.display.init()
        if not flags & pygame.OPENGL:
            if self._gl:
                self._close()
                _set_default_window(None)
            if pygame.display.get_driver() == "x11":  # SDL would show a software surface through the system's GL
                os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
            where = {} if display is None else {"display": display}
            return self._real["set_mode"](size, flags, depth, vsync=vsync, **where)
        if flags & pygame.SCALED:
            raise pygame.error("wgl: pygame's experimental SCALED | OPENGL is not redirected; leave out SCALED")
        if os.environ.get("SDL_WINDOWID"):
            raise pygame.error("wgl: OpenGL in another toolkit's window is not redirected; unset SDL_WINDOWID")
        window_size, window_flags = _size_and_flags(size, flags, display or 0)
        if not self._gl:
            self._contexts.attributes[pygame.GL_DOUBLEBUFFER] = bool(flags & pygame.DOUBLEBUF)
            self._gl = self._open(window_size, window_flags, display or 0)
        elif not self._gl.window.change(window_size, window_flags):
            raise pygame.error(pygame.get_error())
        self._gl.keeps_viewport = bool(flags & pygame.RESIZABLE)
        self._gl.context.vsync = bool(vsync)
        pygame.event.pump()
        return self.get_surface()

    def _open(self, size: tuple[int, int], flags: int, display: int) -> GLWindow:
        context = self._contexts.create()
        title = (*pygame.display.get_caption(), "pygame window")[0]
        address = self._contexts.sdl.SDL_CreateWindow(title.encode(), *_position(display), *size, flags)
        if not address:
            context.close()
            raise pygame.error(pygame.get_error())
        if self._real["get_surface"]():
            # Have pygame drop its renderer, and give the script's old surface pixels that outlive the old window.
            old = self._real["set_mode"]((1, 1), pygame.HIDDEN)
            pygame.Surface.__init__(old, size, 0, 32)
        _set_default_window(address)
        self._surface = _DisplaySurface(size, 0, 32)
        self._surface.is_opengl = True
        _set_default_surface(self._surface)
        if self._icon:
            self._real["set_icon"](self._icon)
        return self._contexts.adopt(address, context)

    def _close(self) -> None:
        if self._gl and self._surface:
            self._gl.context.close()
            self._surface.is_opengl = False
        self._gl = self._surface = None

    def _reset(self) -> None:
        """Close every context while its window still exists."""
        self._close()
        self._contexts.close()
        self._icon = None

    def get_surface(self) -> pygame.Surface:
        return self._surface or self._real["get_surface"]()

    def set_icon(self, surface: pygame.Surface) -> None:
        self._real["set_icon"](surface)
        self._icon = surface

    def flip(self) -> None:
        (self._gl.flip if self._gl else self._real["flip"])()

    def update(self, *rectangles: object) -> None:
        if self._gl:
            raise pygame.error("Cannot update an OPENGL display")
        self._real["update"](*rectangles)

    def is_vsync(self) -> bool:
        return self._gl.context.vsync if self._gl else self._real["is_vsync"]()

    def toggle_fullscreen(self) -> int:
        if not self._gl:
            return self._real["toggle_fullscreen"]()
        window = self._gl.window
        if not window.set_fullscreen(0 if window.flags & sdl.FULLSCREEN else sdl.FULLSCREEN_DESKTOP):
            raise pygame.error(pygame.get_error())
        pygame.event.pump()
        self._gl.set_viewport(0, 0, *window.pixel_size())
        return 1

    def gl_set_attribute(self, flag: int, value: int) -> None:
        self._real["gl_set_attribute"](flag, value)
        self._contexts.attributes[flag] = value

    def gl_get_attribute(self, flag: int) -> int:
        value = self._contexts.framebuffer_attribute(flag)
        return self._real["gl_get_attribute"](flag) if value is None else value


def _between(
    before: Callable[[], None] | None, function: Callable[Parameters, Result], after: Callable[[], None] | None
) -> Callable[Parameters, Result]:
    @wraps(function)
    def call(*arguments: Parameters.args, **options: Parameters.kwargs) -> Result:
        if before:
            before()
        result = function(*arguments, **options)
        if after:
            after()
        return result

    return call


@contextmanager
def redirected() -> Iterator[None]:
    contexts = Contexts()
    display = Display(contexts)
    names = [name for name in vars(Display) if not name.startswith("_") and hasattr(pygame.display, name)]
    # An SDL event watch would hear of a resize sooner. But SDL calls it under a lock, on any thread that posts an
    # event, and there it would wait for the GIL while the GIL's holder waited for the lock.
    pumps = {name: _between(None, getattr(pygame.event, name), contexts.follow) for name in _EVENT_PUMPS}
    with ExitStack() as stack:
        stack.enter_context(replaced(pygame.display, {name: getattr(display, name) for name in names}))
        stack.enter_context(replaced(pygame.event, pumps))
        for module in (pygame, pygame.display):
            stack.enter_context(replaced(module, {"quit": _between(display._reset, module.quit, None)}))
        if isinstance(getattr(pygame, "Window", None), type):
            import_module("pygame._sdl2.video")  # its Renderer must go on accepting the base class
            stack.enter_context(replaced(pygame, {"Window": window_class(contexts)}))
        atexit.register(display._reset)  # before pygame's own handler destroys the windows
        stack.callback(atexit.unregister, display._reset)
        stack.callback(display._reset)
        yield
