"""Running programs that were not written for wgl: through a libGL of its own, or by redirecting Python's libraries."""

import sys

from wgl.shim.redirect import glfw, moderngl, pyopengl
from wgl.shim.redirect.moderngl import Loader, moderngl_context
from wgl.shim.redirect.pyopengl import use_with_pyopengl
from wgl.shim.runner import run_script

__all__ = ["Loader", "moderngl_context", "run_script", "use_with_pyopengl"]

# These modules were released as wgl.shim.glfw and so on.
sys.modules.update({f"{__name__}.glfw": glfw, f"{__name__}.moderngl": moderngl, f"{__name__}.pyopengl": pyopengl})
