"""Assembles and compiles the GLSL of a fixed-function stage."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from wgl.gpu.core.shaders import FOLDER

if TYPE_CHECKING:
    from wgl.glsl.program import Program

CACHED_PROGRAMS = 256  # of each stage


def function(signature: str, statements: Iterable[str]) -> str:
    return "\n".join([f"{signature} {{", *(f"    {statement};" for statement in statements), "}"])


def assemble(files: Iterable[str], macros: Mapping[str, int], definitions: Iterable[str]) -> str:
    """Files from shaders/fixed_function, between their macros and the definitions that they expect."""
    return "\n".join(
        [
            "#version 330 compatibility",
            "#extension GL_ARB_shading_language_420pack : require",
            *(f"#define {name} {value:d}" for name, value in macros.items()),
            *((FOLDER / "fixed_function" / f"{name}.glsl").read_text(encoding="utf-8") for name in files),
            *definitions,
            "",
        ]
    )


def build(stage: Literal["vertex", "fragment"], text: str, state_uniform: str = "") -> "Program":
    """Compile and link. `state_uniform` names a uniform that draws fill from GL's state, as they do built-in ones."""
    from wgl import glsl

    shader = glsl.compile_shader(text, stage)
    for variable in shader.globals:
        variable.is_builtin |= variable.name == state_uniform
    return glsl.link([shader])
