"""OpenGL 3.3, core and compatibility, and ES 2.0 and 3.0, on WebGPU.

Make a `Context`, and call the functions of `wgl.gl`, which has GL's names with PyOpenGL's conventions. C code takes the
same calls from `get_proc_address`. `wgl run` puts a program that knows nothing of wgl on it.
"""

import sys

from wgl import gl
from wgl.capi import get_proc_address
from wgl.context import Context, current_context
from wgl.errors import AdapterError, ContextError, GLError
from wgl.host import interrupts as _interrupts
from wgl.host import libgl as _libgl
from wgl.ops.watch import PortabilityWarning, UndefinedResult
from wgl.version import __version__

__all__ = [
    "AdapterError",
    "Context",
    "ContextError",
    "GLError",
    "PortabilityWarning",
    "UndefinedResult",
    "__version__",
    "current_context",
    "get_proc_address",
    "gl",
]


def _serve_host_program(context: Context) -> None:
    if context.driver.state.profile.is_es:
        from wgl.shim.library.embedded import offer_gles

        offer_gles()


_interrupts.keep_unraisable_interrupts()
_libgl.claim_if_loaded()
if sys.platform == "linux" and not sys.orig_argv:  # Python is embedded in a C program
    Context.observers.append(_serve_host_program)
