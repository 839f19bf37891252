"""The parts of the compiler's types that the rest of wgl uses."""

from wgl.glsl.ir.types import NAMED, Type

__all__ = ["NAMED", "Type"]
