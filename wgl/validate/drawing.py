"""Validates draws: the primitive mode, the draw framebuffer, and the textures that are sampled."""

from collections.abc import Iterable
from typing import NamedTuple

from wgl.enums import *
from wgl.errors import Hazard, enum_name, invalid_operation
from wgl.formats.encoding import Aspect
from wgl.state.context import State
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.programs import Executable
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.state.units import FIXED_FUNCTION_UNITS
from wgl.state.variables import ADVANCED_EQUATIONS, indexed
from wgl.validate.completeness import complete
from wgl.validate.programs import sampler_conflict
from wgl.validate.rules import check, listed

INDEX_TYPES = (GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT)
_ONE_LEVEL = (GL_NEAREST, GL_LINEAR)


class Sampled(NamedTuple):
    texture: Texture
    levels: range


def mode(state: State, mode: int) -> None:
    listed(state, "primitive_modes", "mode", mode)


def _has_vertex_array(profile: Profile, state: State) -> None:
    if profile.name == "core" and not state.vertex_array.name:
        raise invalid_operation(f"{profile.title} has no default vertex array; bind one with glBindVertexArray")


def vertex_array(state: State) -> None:
    check(state, _has_vertex_array, state)


def _has_fixed_function(profile: Profile) -> None:
    if profile.name != "compatibility":
        raise invalid_operation(f"{profile.title} has no fixed function, and draws nothing without a GLSL program")


def fixed_function(state: State) -> None:
    """Check that the profile has fixed function. `wgl check --target` uses this to report fixed-function draws."""
    check(state, _has_fixed_function)


def samplers(executable: Executable) -> None:
    if conflict := sampler_conflict(executable):
        raise Hazard("samplers", conflict, "give each its own with glUniform1i")


def framebuffer(state: State, has_fragment_shader: bool) -> Framebuffer:
    found = complete(state, state.draw_framebuffer)
    for format in () if has_fragment_shader else found.draw_formats(Aspect.COLOR):
        if format.is_integer:
            raise invalid_operation(f"{found} has an integer buffer ({format}), which only GLSL can draw into")
    return found


def advanced_blending(state: State, index: int, supported: frozenset[str]) -> None:
    """Check a draw buffer that has an advanced equation. `supported` has those that the fragment shader allows."""
    found, equation = state.draw_framebuffer, state.values[indexed(GL_BLEND_EQUATION_RGB, index)]
    if any(found.draw_buffers[1:]) or len(found.selected(found.draw_buffers[0])) > 1:
        names = ", ".join(map(enum_name, found.draw_buffers))
        raise invalid_operation(
            f"{enum_name(equation)} blends into one colour buffer, as draw buffer 0, and {found} draws into {names}"
        )
    if (name := ADVANCED_EQUATIONS[equation]) not in supported:
        raise invalid_operation(
            f"{enum_name(equation)} needs a fragment shader with `layout(blend_support_{name}) out`"
        )


def enabled_units(state: State) -> list[tuple[int, int]]:
    """Return the index and target of each unit that has fixed-function texturing enabled."""
    return [(index, target) for index in range(FIXED_FUNCTION_UNITS) if (target := state.units[index].enabled_target)]


def fixed_function_texture(state: State, index: int, target: int) -> Sampled | None:
    """Return the texture that fixed function samples on a unit. An incomplete one gives None, disabling the unit."""
    unit = state.units[index]
    texture = unit.textures[target]
    if not (levels := texture.complete_levels(unit.sampling(texture)[GL_TEXTURE_MIN_FILTER] not in _ONE_LEVEL)):
        return None
    format = texture.levels[levels[0], 0].format
    if format.planes[texture.sampled_aspect(format)].kind.is_integer:
        raise invalid_operation(f"{texture} on unit {index} gives integers ({format}), which only GLSL can sample")
    return Sampled(texture, levels)


def fixed_function_textures(state: State, units: Iterable[tuple[int, int]]) -> dict[int, Sampled]:
    found = {index: fixed_function_texture(state, index, target) for index, target in units}
    return {index: sampled for index, sampled in found.items() if sampled}
