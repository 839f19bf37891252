"""Running programs that were not written for wgl: PyOpenGL, glfw and moderngl."""

from wgl.shim.moderngl import Loader, moderngl_context
from wgl.shim.pyopengl import use_with_pyopengl
from wgl.shim.runner import run_script

__all__ = ["Loader", "moderngl_context", "run_script", "use_with_pyopengl"]
