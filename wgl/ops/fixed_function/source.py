"""Assembles and compiles the GLSL of a fixed-function stage."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from wgl.gpu.core.shaders import FOLDER

if TYPE_CHECKING:
    from wgl.glsl.program import Program

CACHED_PROGRAMS = 256  # of each stage


def function(signature: str, statements: Iterable[str]) -> str:
    return "\n".join([f"{signature} {{", *(f"    {statement};" for statement in statements), "}"])


def assemble(stage: str, macros: Mapping[str, int], definitions: Iterable[str]) -> str:
    """The stage's file from shaders/fixed_function, between its macros and the definitions that it expects."""
    return "\n".join(
        [
            "#version 330 compatibility",
            "#extension GL_ARB_shading_language_420pack : require",
            *(f"#define {name} {value:d}" for name, value in macros.items()),
            (FOLDER / "fixed_function" / f"{stage}.glsl").read_text(encoding="utf-8"),
            *definitions,
            "",
        ]
    )


def build(stage: Literal["vertex", "fragment"], text: str) -> "Program":
    from wgl import glsl

    return glsl.link([glsl.compile_shader(text, stage)])
