"""The names that PyOpenGL adds to GL's."""

from wgl.gl.pyopengl.short import *
from wgl.gl.pyopengl.typed import *
