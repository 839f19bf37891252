"""The names that PyOpenGL adds to GL's."""

from wgl.gl import generated as gl

__all__ = ["glGetBoolean", "glGetDouble", "glGetFloat", "glGetInteger", "glRotate", "glScale", "glTranslate"]

glTranslate, glRotate, glScale = gl.glTranslated, gl.glRotated, gl.glScaled
glGetBoolean, glGetInteger, glGetFloat, glGetDouble = (
    gl.glGetBooleanv,
    gl.glGetIntegerv,
    gl.glGetFloatv,
    gl.glGetDoublev,
)
