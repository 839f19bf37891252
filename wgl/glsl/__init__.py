"""The GLSL compiler. It turns source text into a linked program, its reflection data and WGSL.

It depends on neither GL state nor wgpu. `import wgl` reads this package's limits, so the compiler's stages are imported
on first use, to keep that import fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wgl.glsl.compiler import compile_shader
    from wgl.glsl.linker import link
    from wgl.glsl.linker.pipelines import compose, find_mismatch
    from wgl.glsl.log import CompileError, SpecializationError
    from wgl.glsl.program import Bindings, LinkError
    from wgl.glsl.spirv.reader import read_shader
    from wgl.glsl.translator import translate

__all__ = [
    "Bindings",
    "CompileError",
    "LinkError",
    "SpecializationError",
    "compile_shader",
    "compose",
    "find_mismatch",
    "link",
    "read_shader",
    "translate",
]

_MODULES = {
    "Bindings": "program",
    "CompileError": "log",
    "LinkError": "program",
    "SpecializationError": "log",
    "compile_shader": "compiler",
    "compose": "linker.pipelines",
    "find_mismatch": "linker.pipelines",
    "link": "linker",
    "read_shader": "spirv.reader",
    "translate": "translator",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
