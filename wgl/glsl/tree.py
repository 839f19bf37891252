"""The parts of the compiler's tree that the rest of wgl uses."""

from wgl.glsl.ir.tree import INPUT_VERTICES, OUTPUT_VERTICES, Shader, Stage

__all__ = ["INPUT_VERTICES", "OUTPUT_VERTICES", "Shader", "Stage"]
