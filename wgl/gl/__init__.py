"""GL's names, with PyOpenGL's calling conventions: `from wgl.gl import *`.

Each module of this package defines entry points, which convert their arguments, validate, and then act.
"""

import ctypes
from typing import Any

from wgl import enums, registry
from wgl.enums import *
from wgl.errors import GLError
from wgl.gl import (  # noqa: F401
    arrays,
    attributes,
    buffers,
    clears,
    copies,
    debug,
    framebuffers,
    imaging,
    imaging_statistics,
    immediate,
    matrices,
    objects,
    pixels,
    queries,
    renderbuffers,
    switches,
    sync,
    texture_images,
    texture_parameters,
    texture_units,
)
from wgl.gl.entry import ENTRIES

C_TYPES = {
    "GLboolean": ctypes.c_ubyte,
    "GLbyte": ctypes.c_byte,
    "GLubyte": ctypes.c_ubyte,
    "GLshort": ctypes.c_short,
    "GLushort": ctypes.c_ushort,
    "GLint": ctypes.c_int,
    "GLsizei": ctypes.c_int,
    "GLuint": ctypes.c_uint,
    "GLenum": ctypes.c_uint,
    "GLbitfield": ctypes.c_uint,
    "GLint64": ctypes.c_int64,
    "GLuint64": ctypes.c_uint64,
    "GLintptr": ctypes.c_ssize_t,
    "GLsizeiptr": ctypes.c_ssize_t,
    "GLfloat": ctypes.c_float,
    "GLdouble": ctypes.c_double,
}
_PYOPENGL_NAMES = {
    **{f"gl{name}": f"gl{name}d" for name in ("Translate", "Rotate", "Scale")},
    **{f"glGet{name}": f"glGet{name}v" for name in ("Boolean", "Integer", "Float", "Double")},
}

_namespace: dict[str, Any] = {name: entry.function for name, entry in ENTRIES.items()}
_namespace |= {
    alias: _namespace[name] for alias, name in (registry.ALIASES | _PYOPENGL_NAMES).items() if name in ENTRIES
}
_namespace |= C_TYPES | {"GLDEBUGPROC": debug.GLDEBUGPROC, "GLError": GLError}
globals().update(_namespace)
__all__ = [*_namespace, *(name for name in vars(enums) if name.startswith("GL_"))]


def __getattr__(name: str) -> Any:
    known = "is part of OpenGL, but wgl does not implement it" if name in registry.COMMANDS else "is not in wgl.gl"
    raise AttributeError(f"{name} {known}")
