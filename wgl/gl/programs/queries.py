"""The values of glGet and glGetString that concern programs."""

from collections.abc import Callable

from wgl.enums import *
from wgl.glsl import limits
from wgl.glsl.limits import newest_es_version
from wgl.state.context import State
from wgl.state.objects.programs import BINARY_FORMAT
from wgl.state.profiles import Profile

_DESKTOP_VERSIONS = (460, 450, 440, 430, 420, 410, 400, 330, 150, 140, 130, 120, 110)


def language_version(profile: Profile) -> str:
    number = f"{profile.glsl_version / 100:.2f}"
    return f"OpenGL ES GLSL ES {number}" if profile.is_es else number


def language_versions(profile: Profile) -> list[str]:
    """Return the GLSL versions as #version spells them. The empty string means a source without #version."""
    desktop = [str(version) for version in _DESKTOP_VERSIONS if version <= profile.glsl_version]
    newest = newest_es_version("es" if profile.is_es else "core", profile.glsl_version)
    es = [*(f"{version} es" for version in (320, 310, 300) if version <= newest), "100"]
    return es if profile.is_es else [*desktop, "", *es]


DERIVED: dict[int, Callable[[State], object]] = {
    GL_CURRENT_PROGRAM: lambda state: state.program.name if state.program else 0,
    GL_PROGRAM_PIPELINE_BINDING: lambda state: state.program_pipeline.name if state.program_pipeline else 0,
    GL_NUM_SHADING_LANGUAGE_VERSIONS: lambda state: len(language_versions(state.profile)),
    GL_NUM_PROGRAM_BINARY_FORMATS: lambda state: 1,
    GL_PROGRAM_BINARY_FORMATS: lambda state: (BINARY_FORMAT,),
    GL_NUM_SHADER_BINARY_FORMATS: lambda state: int(state.profile.has_spirv),
    GL_SHADER_BINARY_FORMATS: lambda state: (GL_SHADER_BINARY_FORMAT_SPIR_V,) * state.profile.has_spirv,
    GL_NUM_SPIR_V_EXTENSIONS: lambda state: len(limits.SPIRV_EXTENSIONS),
    GL_MAX_UNIFORM_LOCATIONS: lambda state: limits.MAX_UNIFORM_LOCATIONS,
}
