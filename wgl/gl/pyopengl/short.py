"""PyOpenGL's calls without a type suffix, which choose the GL call from their arguments, and its other aliases."""

from __future__ import annotations

import ctypes
from ctypes import sizeof
from typing import TYPE_CHECKING, cast

from wgl import enums
from wgl.errors import GLError
from wgl.gl import generated as gl
from wgl.gl.types import GLdouble, GLfloat, GLubyte
from wgl.host import hostmemory
from wgl.host.kinds import Array, Float, Int

if TYPE_CHECKING:
    from collections.abc import Callable

__all__ = [
    "GL_OBJECT_ACTIVE_UNIFORMS",
    "GL_OBJECT_ACTIVE_UNIFORM_MAX_LENGTH",
    "GL_OBJECT_COMPILE_STATUS",
    "GL_OBJECT_LINK_STATUS",
    "GLdouble_2",
    "GLdouble_3",
    "GLdouble_4",
    "GLerror",
    "GLfloat_2",
    "GLfloat_3",
    "GLfloat_4",
    "GLubyte_3",
    "GLulong",
    "glColor",
    "glGetBoolean",
    "glGetDouble",
    "glGetFloat",
    "glGetInteger",
    "glLight",
    "glMaterial",
    "glNormal",
    "glRasterPos",
    "glRotate",
    "glScale",
    "glTexCoord",
    "glTexParameter",
    "glTranslate",
    "glVertex",
    "sizeof",
]

GLerror = GLError
GLfloat_2, GLfloat_3, GLfloat_4 = GLfloat * 2, GLfloat * 3, GLfloat * 4
GLdouble_2, GLdouble_3, GLdouble_4 = GLdouble * 2, GLdouble * 3, GLdouble * 4
GLubyte_3 = GLubyte * 3
GLulong = ctypes.c_ulong

GL_OBJECT_COMPILE_STATUS = enums.GL_COMPILE_STATUS
GL_OBJECT_LINK_STATUS = enums.GL_LINK_STATUS
GL_OBJECT_ACTIVE_UNIFORMS = enums.GL_ACTIVE_UNIFORMS
GL_OBJECT_ACTIVE_UNIFORM_MAX_LENGTH = enums.GL_ACTIVE_UNIFORM_MAX_LENGTH

glTranslate = gl.glTranslated
glRotate = gl.glRotated
glScale = gl.glScaled
glGetBoolean = gl.glGetBooleanv
glGetInteger = gl.glGetIntegerv
glGetFloat = gl.glGetFloatv
glGetDouble = gl.glGetDoublev


def _by_size(name: str, forms: dict[int, Callable[..., None]], arguments: tuple[Float | Array, ...]) -> None:
    if len(arguments) == 1 and not isinstance(arguments[0], int | float):
        vector = cast("Array", arguments[0])
        arguments = tuple(vector if isinstance(vector, tuple | list) else hostmemory.as_array(vector, "v").ravel())
    if len(arguments) not in forms:
        raise TypeError(f"{name} takes {min(forms)} to {max(forms)} numbers, or an array of them; got {len(arguments)}")
    forms[len(arguments)](*arguments)


def glVertex(*coordinates: Float | Array) -> None:
    """Add a vertex, from two to four numbers or an array of them."""
    _by_size("glVertex", {2: gl.glVertex2d, 3: gl.glVertex3d, 4: gl.glVertex4d}, coordinates)


def glColor(*channels: Float | Array) -> None:
    """Set the current colour, from three or four numbers or an array of them. Integers are not normalised."""
    _by_size("glColor", {3: gl.glColor3d, 4: gl.glColor4d}, channels)


def glNormal(*coordinates: Float | Array) -> None:
    """Set the current normal, from three numbers or an array of them."""
    _by_size("glNormal", {3: gl.glNormal3d}, coordinates)


def glTexCoord(*coordinates: Float | Array) -> None:
    """Set the current texture coordinates, from one to four numbers or an array of them."""
    _by_size(
        "glTexCoord", {1: gl.glTexCoord1d, 2: gl.glTexCoord2d, 3: gl.glTexCoord3d, 4: gl.glTexCoord4d}, coordinates
    )


def glRasterPos(*coordinates: Float | Array) -> None:
    """Set the raster position, from two to four numbers or an array of them."""
    _by_size("glRasterPos", {2: gl.glRasterPos2d, 3: gl.glRasterPos3d, 4: gl.glRasterPos4d}, coordinates)


def glTexParameter(target: Int, pname: Int, parameter: Array) -> None:
    """Set a parameter of the bound texture, from a number or an array."""
    if isinstance(parameter, int):
        gl.glTexParameteri(target, pname, parameter)
    elif isinstance(parameter, float):
        gl.glTexParameterf(target, pname, parameter)
    else:
        gl.glTexParameterfv(target, pname, parameter)


def glLight(light: Int, pname: Int, params: Array) -> None:
    """Set a parameter of a light, from a number or an array."""
    gl.glLightfv(light, pname, params)


def glMaterial(face: Int, pname: Int, params: Array) -> None:
    """Set a parameter of the material, from a number or an array."""
    gl.glMaterialfv(face, pname, params)
