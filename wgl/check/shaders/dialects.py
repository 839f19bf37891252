"""Finds what another profile's compiler would reject in a shader."""

import re
from collections.abc import Iterator

from wgl.check.shaders import Remark
from wgl.glsl.ir.tree import Shader
from wgl.glsl.language import version_name
from wgl.ops.programs.linking import compile_source
from wgl.state.profiles import Profile

_VERSION = re.compile(rb"^[ \t]*#[ \t]*version\b.*", re.MULTILINE)
_LEADING = re.compile(rb"^[ \t]*#[ \t]*(version|extension)\b.*", re.MULTILINE)
_WITHOUT_PRECISION = (
    *("float", "sampler3D", "sampler2DArray", "sampler2DShadow", "sampler2DArrayShadow", "samplerCubeShadow"),
    *(f"{kind}sampler{shape}" for kind in "iu" for shape in ("2D", "3D", "Cube", "2DArray")),
)
_ERROR = re.compile(r"^\d+:(\d+)\(\d+\): error: (.*)", re.MULTILINE)


def _directive(shader: Shader, profile: Profile) -> tuple[int, str]:
    """Return the profile's GLSL version that is closest to the shader's, and its #version directive."""
    if profile.is_es:
        return (100, "#version 100") if shader.version <= 120 else (300, "#version 300 es")
    return max(shader.version, 330), f"#version {max(shader.version, 330)} core"


def _errors(source: bytes, type: int, profile: Profile) -> list[tuple[int, str]]:
    return [(int(line), problem) for line, problem in _ERROR.findall(compile_source(profile, type, source).log)]


def _errors_with_precisions(source: bytes, type: int, profile: Profile) -> list[tuple[int, str]]:
    start = max((match.end() + 1 for match in _LEADING.finditer(source)), default=0)
    types = _WITHOUT_PRECISION if b"300" in source[:start] else _WITHOUT_PRECISION[:1]
    added = " ".join(f"precision highp {each};" for each in types).encode() + b"\n"
    added_line = source.count(b"\n", 0, start) + 1
    errors = _errors(source[:start] + added + source[start:], type, profile)
    return [(line - (line > added_line), problem) for line, problem in errors]


def compile_errors(source: bytes, type: int, shader: Shader, profile: Profile) -> Iterator[Remark]:
    """Yield the errors that `profile` would report for the shader.

    A wrong #version or a missing precision hides all other errors, so each is reported, fixed, and the shader compiled
    again.
    """
    errors = _errors(source, type, profile)
    advice = f"rewrite it in the GLSL of {profile.title}"
    found = _VERSION.search(source)
    if found and errors and errors[0][0] == source.count(b"\n", 0, found.start()) + 1:
        version, directive = _directive(shader, profile)
        yield Remark(shader.stage, *errors[0], f"write `{directive}`")
        source = _VERSION.sub(directive.encode(), source, 1)
        errors, advice = _errors(source, type, profile), f"rewrite it in {version_name(version, profile.is_es)}"
    if imprecise := [error for error in errors if "precision" in error[1]]:
        yield Remark(shader.stage, *imprecise[0], "state the precision, as in `precision highp float;`")
        errors = [error for error in _errors_with_precisions(source, type, profile) if error != imprecise[0]]
    yield from (Remark(shader.stage, line, problem, advice) for line, problem in errors)
