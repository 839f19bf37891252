"""The contexts of pygame's windows: SDL's attributes, and the viewport that pygame keeps to a window's size."""

import ctypes
import threading
from contextlib import suppress
from functools import cached_property

import pygame

from wgl import gl
from wgl.errors import ContextError
from wgl.shim.redirect import sdl, windows
from wgl.shim.redirect.windows import WindowContext
from wgl.shim.requests import Request
from wgl.state.objects.drawables import DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES

_NOTIFIES_RESET, _NO_ERROR = 25, 26  # the values of SDL_GLattr that pygame has no name for
_COLORS = ("RED", "GREEN", "BLUE", "ALPHA")
# What every window has, by the name of the attribute.
_SIZES = {
    **{f"GL_{color}_SIZE": 8 for color in _COLORS},
    **{f"GL_ACCUM_{color}_SIZE": 16 for color in _COLORS},
    "GL_BUFFER_SIZE": 32,
    "GL_DEPTH_SIZE": 24,
    "GL_STENCIL_SIZE": 8,
    "GL_STEREO": 0,
}


class GLWindow:
    """An SDL window and its context."""

    def __init__(self, window: sdl.Window, context: WindowContext) -> None:
        self.window = window
        self.context = context
        self.keeps_viewport = True  # whether a resize sets the viewport
        self._thread = threading.current_thread()
        self._size = window.pixel_size()
        context.attach(window)
        context.make_current()

    def follow(self) -> None:
        if self.context.gl.closed or threading.current_thread() is not self._thread:
            return
        self.context.follow()
        size, self._size = self._size, self.window.pixel_size()
        if size != self._size and self.keeps_viewport:
            self.set_viewport(0, 0, *self._size)

    def set_viewport(self, x: int, y: int, width: int, height: int) -> None:
        """As in pygame, this makes the context current, and does nothing while another thread has it."""
        with suppress(ContextError):
            self.context.make_current()
            gl.glViewport(x, y, width, height)

    def flip(self) -> None:
        self.context.swap()
        self.follow()


class Contexts:
    """The attributes that the script has set, and the windows that have been given contexts."""

    def __init__(self) -> None:
        self.attributes: dict[int, int] = {}
        self._windows: list[GLWindow] = []

    @cached_property
    def sdl(self) -> ctypes.CDLL:
        if not sdl.OLDEST_VERSION <= (version := pygame.get_sdl_version()) < (3,):
            raise pygame.error(
                f"wgl: OpenGL needs SDL 2.26 or a later SDL 2, and pygame has {'.'.join(map(str, version))}"
            )
        return sdl.load(pygame.display.__file__)

    def _request(self) -> Request:
        attribute = self.attributes.get
        profile, flags = attribute(pygame.GL_CONTEXT_PROFILE_MASK, 0), attribute(pygame.GL_CONTEXT_FLAGS, 0)
        is_es = profile == pygame.GL_CONTEXT_PROFILE_ES
        version = attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 2), attribute(pygame.GL_CONTEXT_MINOR_VERSION, 1)
        if is_es and version == (2, 1):  # SDL's default is a desktop version
            version = (2, 0)
        is_core = profile == pygame.GL_CONTEXT_PROFILE_CORE
        # Cocoa gives its core profile whatever the version, and scripts that were written on a Mac rely on that.
        version = max(version, (3, 2)) if is_core else version
        return Request(
            is_es=is_es,
            version=version,
            wants_core=is_core,
            is_forward_compatible=bool(flags & pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG) and version >= (3, 0),
            wants_debug=not attribute(_NO_ERROR),
            is_robust=bool(flags & pygame.GL_CONTEXT_ROBUST_ACCESS_FLAG),
            wants_no_error=bool(attribute(_NO_ERROR)),
            notifies_reset=bool(attribute(_NOTIFIES_RESET)),
            flushes_on_release=bool(attribute(pygame.GL_CONTEXT_RELEASE_BEHAVIOR, True)),
        )

    def _format(self) -> DrawableFormat:
        """As on Cocoa, a deeper depth buffer or more samples than there are get the nearest."""
        attribute = self.attributes.get
        for name, most in _SIZES.items():
            if (asked := attribute(getattr(pygame, name), 0)) > most and name != "GL_DEPTH_SIZE":
                raise pygame.error(f"wgl: {name} {asked} is above {most}")
        is_multisampled = attribute(pygame.GL_MULTISAMPLEBUFFERS) or attribute(pygame.GL_MULTISAMPLESAMPLES)
        return DrawableFormat(
            bool(attribute(pygame.GL_DOUBLEBUFFER, True)),
            samples=SAMPLES if is_multisampled else 0,
            srgb=bool(attribute(pygame.GL_FRAMEBUFFER_SRGB_CAPABLE)),
        )

    def create(self) -> WindowContext:
        """Make a context with the attributes that are set, or raise pygame.error."""
        request, format = self._request(), self._format()
        share = windows.current() if self.attributes.get(pygame.GL_SHARE_WITH_CURRENT_CONTEXT) else None
        if not request.is_defined:
            raise pygame.error(f"wgl: there is no version {request.version}")
        if reason := request.shortfall or request.conflict(share.gl if share else None):
            raise pygame.error(f"wgl: {reason}")
        # Without this SDL makes every window on macOS an OpenGL one, and loads Apple's library for it.
        self.sdl.SDL_SetHint(b"SDL_VIDEO_EXTERNAL_CONTEXT", b"1")
        return WindowContext(request, format, share)

    def adopt(self, address: int, context: WindowContext) -> GLWindow:
        self._windows = [each for each in self._windows if not each.context.gl.closed]
        self._windows.append(GLWindow(sdl.Window(self.sdl, address), context))
        return self._windows[-1]

    def framebuffer_attribute(self, attribute: int) -> int | None:
        """Return what the current window has, or None for an attribute that SDL knows without asking GL."""
        if not (context := windows.current()):
            return None
        return {
            **{getattr(pygame, name): size for name, size in _SIZES.items()},
            pygame.GL_DOUBLEBUFFER: int(context.format.double_buffered),
            pygame.GL_MULTISAMPLEBUFFERS: int(context.format.samples > 0),
            pygame.GL_MULTISAMPLESAMPLES: context.format.samples,
            pygame.GL_CONTEXT_RELEASE_BEHAVIOR: int(context.gl.driver.state.flags.flushes_on_release),
        }.get(attribute)

    def follow(self) -> None:
        for window in self._windows:
            window.follow()

    def close(self) -> None:
        while self._windows:
            self._windows.pop().context.close()
        self.attributes.clear()


def window_class(contexts: Contexts) -> type:
    """Return a subclass of pygame-ce's Window whose `opengl` gives a context of wgl's."""
    base = pygame.Window

    class Window(base):  # type: ignore[misc, valid-type]
        __doc__ = base.__doc__
        __gl: GLWindow | None = None

        def __init__(self, *arguments: object, opengl: bool = False, **options: object) -> None:
            context = contexts.create() if opengl else None
            try:
                super().__init__(*arguments, **options)
            except BaseException:
                if context:
                    context.close()
                raise
            if context:
                self.__gl = contexts.adopt(contexts.sdl.SDL_GetWindowFromID(self.id), context)

        @property
        def opengl(self) -> bool:
            return self.__gl is not None or super().opengl

        @property
        def size(self) -> tuple[int, int]:
            return super().size

        @size.setter
        def size(self, size: tuple[int, int]) -> None:
            base.size.__set__(self, size)
            contexts.follow()

        def flip(self) -> None:
            if self.__gl and not self.__gl.context.gl.closed:
                self.__gl.flip()
            else:
                super().flip()

        def __del__(self) -> None:
            if self.__gl:
                self.__gl.context.close()

        def destroy(self) -> None:
            Window.__del__(self)
            super().destroy()

    return Window
