"""EGL 1.5."""

from wgl.shim.winsys.egl import configs, contexts, displays, errors, images, surfaces, sync

__all__ = ["configs", "contexts", "displays", "errors", "images", "surfaces", "sync"]
