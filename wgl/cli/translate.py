"""`wgl translate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from wgl import glsl
from wgl.cli.output import FOUND_PROBLEMS, complain, fail
from wgl.glsl.limits import MAX_SOURCE_CHARACTERS

if TYPE_CHECKING:
    from wgl.glsl.language import Api
    from wgl.glsl.tree import Shader

_STAGES: dict[str, str] = {
    **dict.fromkeys((".vert", ".vs", ".vsh"), "vertex"),
    **dict.fromkeys((".tesc", ".tcs"), "tessellation control"),
    **dict.fromkeys((".tese", ".tes"), "tessellation evaluation"),
    **dict.fromkeys((".geom", ".gs", ".gsh"), "geometry"),
    **dict.fromkeys((".frag", ".fs", ".fsh"), "fragment"),
    **dict.fromkeys((".comp", ".cs", ".csh"), "compute"),
}


def _is_spirv(path: Path) -> bool:
    return path.suffix.lower() == ".spv"


def _stage_of(path: Path) -> str:
    """Return the stage that a file's name tells. A SPIR-V module knows its own, so its name need not."""
    extension = Path(path.name.lower().removesuffix(".glsl").removesuffix(".spv")).suffix
    if _is_spirv(path):
        return _STAGES.get(extension, "")
    if extension not in _STAGES:
        fail(f"{path}: its extension must tell its stage: .vert, .tesc, .tese, .geom, .frag or .comp")
    return _STAGES[extension]


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_SOURCE_CHARACTERS + 1)  # one too many, so that the compiler refuses a longer file
    except OSError as error:
        fail(f"{path}: {error.strerror}")


def _compile(path: Path, stage: str, source: bytes, api: "Api") -> "Shader | None":
    try:
        shader = glsl.compile_shader(source, stage, api=api, max_version=320 if api == "es" else 460)
    except glsl.CompileError as error:
        complain(f"{path} does not compile")
        sys.stderr.write(error.log)
        return None
    if shader.log:
        complain(f"{path} has warnings")
        sys.stderr.write(shader.log)
    return shader


def _specialize(path: Path, stage: str, module: bytes) -> "list[Shader | None]":
    """Read the first entry point of each stage in a module, or only that of `stage`, with the default constants."""
    from wgl.glsl.spirv.reader import entry_points

    try:
        names = {each: name for each, name in reversed(entry_points(module)) if stage in ("", each)}
        if names:
            return [glsl.read_shader(module, each, name) for each, name in names.items()]
        complain(f"{path} has no entry point for {f'a {stage} shader' if stage else 'OpenGL'}")
    except glsl.CompileError as error:
        complain(f"{path} does not compile")
        sys.stderr.write(error.log)
    return [None]


def translate(
    files: Annotated[
        list[Path], typer.Argument(help="The shaders of one program: .vert, .tesc, .tese, .geom and .frag, or .comp.")
    ],
    profile: Annotated[
        Literal["compatibility", "core", "gles"], typer.Option(help="The kind of context to compile for.")
    ] = "compatibility",
) -> None:
    """Print the WGSL that wgl makes of GLSL or SPIR-V shaders, or the compiler's log."""
    from wgl.gpu.listing import program_listing  # imported here, as other commands do not need the draw path

    sources = [(path, _stage_of(path), _read(path)) for path in files]
    shaders: list[Shader | None] = []
    api: Api = "es" if profile == "gles" else profile
    for path, stage, source in sources:
        shaders += _specialize(path, stage, source) if _is_spirv(path) else [_compile(path, stage, source, api)]
    if None in shaders:
        raise typer.Exit(FOUND_PROBLEMS)
    try:
        program = glsl.link([shader for shader in shaders if shader])
    except glsl.LinkError as error:
        complain(f"the shaders do not link\nerror: {error}")
        raise typer.Exit(FOUND_PROBLEMS) from None
    print(program_listing(program))
