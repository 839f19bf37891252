"""WGL, the window system of Windows. Only opengl32.dll has these functions, so `winsys` itself does not import them."""

from wgl.shim.winsys.win32 import contexts, drawables, fonts, formats, layers, queries

__all__ = ["contexts", "drawables", "fonts", "formats", "layers", "queries"]
