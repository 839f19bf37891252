"""OpenGL's texture and pixel path on WebGPU."""

from wgl import gl
from wgl.capi import get_proc_address
from wgl.context import Context, current_context
from wgl.errors import AdapterError, ContextError, GLError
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
