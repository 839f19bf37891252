"""The fragment stage: which variant of shaders/fixed_function/fragment.glsl the state asks for."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

from wgl.enums import *
from wgl.ops.fixed_function import source
from wgl.ops.fixed_function.environment import Environment, environment_of, expression
from wgl.state.context import State
from wgl.state.units import PIXELS_COORDINATES, PIXELS_UNIT, Unit
from wgl.validate.drawing import Sampled

if TYPE_CHECKING:
    from wgl.glsl.program import Program

# Where a pixel rectangle's fragments come from: an image of colours or depths, or the attributes of its quads.
Pixels = Literal[None, "color", "depth", "quads"]

# By target and whether depths are compared: the sampler's type, and how it is read.
_LOOKUPS = {
    (GL_TEXTURE_1D, False): ("sampler1D", "textureProj({sampler}, {coordinates})"),
    (GL_TEXTURE_2D, False): ("sampler2D", "textureProj({sampler}, {coordinates})"),
    (GL_TEXTURE_3D, False): ("sampler3D", "textureProj({sampler}, {coordinates})"),
    (GL_TEXTURE_RECTANGLE, False): ("sampler2DRect", "textureProj({sampler}, {coordinates})"),
    (GL_TEXTURE_CUBE_MAP, False): ("samplerCube", "texture({sampler}, {coordinates}.xyz)"),
    (GL_TEXTURE_1D, True): ("sampler1DShadow", "shadow1DProj({sampler}, {coordinates})"),
    (GL_TEXTURE_2D, True): ("sampler2DShadow", "shadow2DProj({sampler}, {coordinates})"),
    (GL_TEXTURE_RECTANGLE, True): ("sampler2DRectShadow", "shadow2DRectProj({sampler}, {coordinates})"),
    (GL_TEXTURE_CUBE_MAP, True): ("samplerCubeShadow", "vec4(texture({sampler}, {coordinates}))"),
}


class UnitKey(NamedTuple):
    number: int
    target: int
    compares: bool
    environment: Environment


class FragmentKey(NamedTuple):
    units: tuple[UnitKey, ...]
    clamps: bool
    sums_colors: bool
    fog_mode: int
    pixels: Pixels


def sums_colors(state: State) -> bool:
    if GL_COLOR_SUM in state.enabled:
        return True
    return GL_LIGHTING in state.enabled and state.values[GL_LIGHT_MODEL_COLOR_CONTROL] == GL_SEPARATE_SPECULAR_COLOR


def texture_key(unit: Unit, sampled: Sampled) -> tuple[int, bool]:
    """Return the properties of a unit's texture that the shader depends on: base format and depth comparison."""
    texture = sampled.texture
    format = texture.levels[sampled.levels[0], 0].format
    if format.is_color:
        return format.base, False
    return texture.parameters[GL_DEPTH_TEXTURE_MODE], unit.sampling(texture)[GL_TEXTURE_COMPARE_MODE] != GL_NONE


def _unit_key(state: State, number: int, sampled: Sampled) -> UnitKey:
    unit = state.units[number]
    base, compares = texture_key(unit, sampled)
    return UnitKey(number, sampled.texture.target.enum, compares, environment_of(unit.environment, base))


def fragment_key(state: State, sampled: Mapping[int, Sampled], pixels: Pixels) -> FragmentKey:
    return FragmentKey(
        tuple(_unit_key(state, number, sampled[number]) for number in sorted(sampled)),
        clamps=state.clamps(GL_CLAMP_FRAGMENT_COLOR),
        sums_colors=sums_colors(state),
        fog_mode=state.values[GL_FOG_MODE] if GL_FOG in state.enabled else GL_NONE,
        pixels=pixels,
    )


def fragment_source(key: FragmentKey) -> str:
    macros = {
        "CLAMP_COLOR": key.clamps,
        "COLOR_SUM": key.sums_colors,
        "FOG_LINEAR": key.fog_mode == GL_LINEAR,
        "FOG_EXP": key.fog_mode == GL_EXP,
        "FOG_EXP2": key.fog_mode == GL_EXP2,
        "COLOR_PIXELS": key.pixels == "color",
        "DEPTH_PIXELS": key.pixels == "depth",
        "PIXELS_UNIT": PIXELS_UNIT,
        "PIXELS_COORDINATES": PIXELS_COORDINATES,
    }
    numbers = [unit.number for unit in key.units]
    samplers, lookups, stages = [], [], []
    for number, target, compares, environment in key.units:
        sampler_type, lookup = _LOOKUPS[target, compares]
        lookup = lookup.format(sampler=f"unit_{number}", coordinates=f"gl_TexCoord[{number}]")
        samplers.append(f"layout(binding = {number}) uniform {sampler_type} unit_{number};")
        lookups.append(f"vec4 texel_{number} = {lookup}")
        stages.append(f"previous = limited({expression(environment, number, numbers)})")
    statements = [*lookups, "vec4 previous = primary", *stages, "return previous"]
    return source.assemble(
        ["fog", "fragment"], macros, [*samplers, source.function("vec4 textured(vec4 primary)", statements)]
    )


@lru_cache(source.CACHED_PROGRAMS)
def _program(key: FragmentKey) -> "Program":
    return source.build("fragment", fragment_source(key))


def fragment_program(state: State, sampled: Mapping[int, Sampled], pixels: Pixels = None) -> "Program":
    """Return the fragment stage. `sampled` has the textures of the enabled units."""
    return _program(fragment_key(state, sampled, pixels))
