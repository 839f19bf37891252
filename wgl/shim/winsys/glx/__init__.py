"""GLX 1.4."""

from wgl.shim.winsys.glx import configs, contexts, drawables, fonts, queries

__all__ = ["configs", "contexts", "drawables", "fonts", "queries"]
