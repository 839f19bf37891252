"""Fixed function as GLSL programs, made from the state that they depend on, and compiled like any others."""

from wgl.ops.fixed_function.assembly import assembly_program
from wgl.ops.fixed_function.fragment import fragment_program
from wgl.ops.fixed_function.vertex import vertex_program

__all__ = ["assembly_program", "fragment_program", "vertex_program"]
