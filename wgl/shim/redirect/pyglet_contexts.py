"""pyglet's config and context classes, on wgl. Only pyglet imports this, while it is choosing its platform."""

import weakref
from types import SimpleNamespace

import pyglet
from pyglet.gl import base

from wgl.shim.redirect.windows import PresentInfo, WindowContext
from wgl.shim.requests import Request
from wgl.state.objects.drawables import DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES

_COLORS = ("red", "green", "blue", "alpha")
# What every config has. A template matches if it asks for no more.
_SIZES = {
    **{f"{color}_size": 8 for color in _COLORS},
    **{f"accum_{color}_size": 16 for color in _COLORS},
    "buffer_size": 32,
    "depth_size": 24,
    "stencil_size": 8,
    "aux_buffers": 0,
    "stereo": 0,
    "transparent_framebuffer": 0,
}
_CompleteConfig = getattr(base, "DisplayConfig", None) or base.CanvasConfig  # renamed in pyglet 2.1


def _request(config: base.Config) -> Request:
    is_es = getattr(config, "opengl_api", "gl") == "gles"
    return Request(
        is_es=is_es,
        version=(config.major_version or (2 if is_es else 1), config.minor_version or 0),
        is_forward_compatible=bool(config.forward_compatible) and not is_es and (config.major_version or 1) >= 3,
    )


class _Window:
    """A pyglet window as a NativeWindow. The reference is weak, because pyglet closes a window that is dropped."""

    def __init__(self, window: "pyglet.window.BaseWindow") -> None:
        self._reference = weakref.ref(window)
        self._canvas = window.canvas

    @property
    def _window(self) -> "pyglet.window.BaseWindow | None":
        """On Cocoa a closing window gives up its canvas, and handles more events, before it destroys its context."""
        window = self._reference()
        return window if window and window.canvas is self._canvas else None

    def pixel_size(self) -> tuple[int, int]:
        width, height = window.get_framebuffer_size() if (window := self._window) else (0, 0)
        return int(width), int(height)

    def is_visible(self) -> bool:
        return bool((window := self._window) and window.visible)

    def present_info(self) -> PresentInfo | None:
        if not (window := self._window):
            return None
        if pyglet.compat_platform == "darwin":
            return {"platform": "cocoa", "window": window._nswindow.ptr.value}
        if pyglet.compat_platform in ("win32", "cygwin"):
            return {"platform": "windows", "window": self._canvas.hwnd}
        from pyglet.libs.x11 import xlib

        from wgl.window import x11

        xlib.XSync(self._canvas.display._display, False)  # wgl's own connection must find the window
        return {"platform": "xcb", "connection": x11.server().connection, "window": self._canvas.x_window}


class Config(base.Config):
    """A template, which stands for pyglet.gl.Config."""

    def match(self, canvas: "pyglet.display.Canvas") -> list["CompleteConfig"]:
        # As on Cocoa, a deeper depth buffer or more samples than there are get the nearest.
        asked = {name: getattr(self, name, None) or 0 for name in _SIZES if name != "depth_size"}
        return [CompleteConfig(canvas, self)] if all(asked[name] <= _SIZES[name] for name in asked) else []


class CompleteConfig(_CompleteConfig):  # type: ignore[misc, valid-type]
    def __init__(self, canvas: "pyglet.display.Canvas", template: Config) -> None:
        super().__init__(canvas, template)
        for name, size in _SIZES.items():
            setattr(self, name, size)
        self.double_buffer = template.double_buffer is None or bool(template.double_buffer)
        self.samples = SAMPLES if template.sample_buffers or template.samples else 0
        self.sample_buffers = int(self.samples > 0)

    def compatible(self, canvas: "pyglet.display.Canvas") -> bool:
        return isinstance(canvas, type(self.canvas))

    def create_context(self, share: "Context | None") -> "Context":
        return Context(self, share)

    def get_visual_info(self) -> SimpleNamespace:
        """For X11: the screen's own visual, since no GLX config constrains the window's."""
        from pyglet.libs.x11 import xlib

        screen = self.canvas.display._display, self.canvas.display.x_screen
        return SimpleNamespace(visual=xlib.XDefaultVisual(*screen), depth=xlib.XDefaultDepth(*screen))


class Context(base.Context):
    def __init__(self, config: CompleteConfig, share: "Context | None") -> None:
        request = _request(config)
        if not request.is_defined:
            raise pyglet.gl.ContextException(f"wgl: there is no version {request.version}")
        if request.shortfall:
            raise pyglet.gl.ContextException(f"wgl: {request.shortfall}")
        super().__init__(config, share)
        format = DrawableFormat(config.double_buffer, config.samples)
        # The name is pyglet's: a window on Windows reads it to learn that its context is attached.
        self._context: WindowContext = WindowContext(request, format, share._context if share else None)

    @property
    def _nscontext(self) -> SimpleNamespace:
        """A Cocoa window finds its size in pixels through its NSOpenGLContext's view."""
        return SimpleNamespace(view=lambda: self.canvas.nsview)

    def attach(self, canvas: "pyglet.display.Canvas") -> None:
        if canvas is self.canvas:
            return
        window = next((each for each in pyglet.app.windows if getattr(each, "canvas", None) is canvas), None)
        if window is None:
            raise pyglet.gl.ContextException(f"wgl: {canvas} is not the canvas of an open pyglet window")
        super().attach(canvas)
        self._context.attach(_Window(window))
        self.set_current()

    def detach(self) -> None:
        self._context.detach()
        super().detach()

    def set_current(self) -> None:
        self._context.make_current()
        super().set_current()

    def update_geometry(self) -> None:
        """Cocoa calls this when the view's size or its screen's scale has changed."""
        self._context.follow()

    def set_full_screen(self) -> None:
        """Cocoa calls this while it makes a window that covers the screen, which is then presented like any other."""
        self._context.make_current()

    def set_vsync(self, vsync: bool = True) -> None:
        self._context.vsync = bool(vsync)
        self._context.follow()

    def get_vsync(self) -> bool:
        return self._context.vsync

    def flip(self) -> None:
        if self.canvas:
            self._context.swap()

    def destroy(self) -> None:
        super().destroy()
        self._context.close()
