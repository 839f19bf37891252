"""Running programs that were not written for wgl: through a libGL of its own, or by redirecting Python's libraries."""

from wgl.shim.moderngl import Loader, moderngl_context
from wgl.shim.pyopengl import use_with_pyopengl
from wgl.shim.runner import run_script

__all__ = ["Loader", "moderngl_context", "run_script", "use_with_pyopengl"]
