"""Fixed function as GLSL programs, made from the state that they depend on, and compiled like any others."""

from wgl.ops.fixed_function.fragment import PIXELS_COORDINATES, PIXELS_UNIT, fragment_program
from wgl.ops.fixed_function.vertex import vertex_program

__all__ = ["PIXELS_COORDINATES", "PIXELS_UNIT", "fragment_program", "vertex_program"]
