"""Windows that show a context's default framebuffer. They need the `window` extra."""

from wgl.window.canvas import Window, has_display

__all__ = ["Window", "has_display"]
