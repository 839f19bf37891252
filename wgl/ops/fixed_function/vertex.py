"""The vertex stage: which variant of shaders/fixed_function/vertex.glsl the state asks for."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from wgl.enums import *
from wgl.ops.fixed_function import source
from wgl.ops.fixed_function.fragment import sums_colors
from wgl.state.context import State
from wgl.state.legacy.classic import CLIP_PLANES
from wgl.state.legacy.lighting import LIGHTS, MATERIAL_INPUTS
from wgl.state.units import COORDINATES, GENERATION_CAPABILITIES, IDENTITY, Unit

if TYPE_CHECKING:
    from wgl.glsl.program import Program

_GIVEN = (GL_NONE,) * 4
_NO_ATTENUATION = (1.0, 0.0, 0.0)
_GENERATED = {
    GL_NONE: "gl_MultiTexCoord{index}.{component}",
    GL_OBJECT_LINEAR: "dot(gl_Vertex, gl_ObjectPlane{plane}[{index}])",
    GL_EYE_LINEAR: "dot(eye, gl_EyePlane{plane}[{index}])",
    GL_SPHERE_MAP: "sphere_map().{component}",
    GL_REFLECTION_MAP: "reflection_map().{component}",
    GL_NORMAL_MAP: "normal.{component}",
}


class LightKind(NamedTuple):
    number: int
    is_positional: bool
    is_spot: bool


class Lighting(NamedTuple):
    lights: tuple[LightKind, ...]
    is_two_sided: bool
    has_local_viewer: bool
    separates_specular: bool
    front_tracks: tuple[str, ...]  # the material colours that track the vertex colour
    back_tracks: tuple[str, ...]
    inputs: tuple[str, ...]  # those of MATERIAL_INPUTS that vary


class CoordinateSet(NamedTuple):
    number: int
    generation: tuple[int, ...] = _GIVEN
    has_matrix: bool = False


class VertexKey(NamedTuple):
    coordinates: tuple[CoordinateSet, ...]
    has_secondary_color: bool
    fog_source: int
    is_transformed: bool = False
    lighting: Lighting | None = None
    normalizes: bool = False
    rescales: bool = False
    has_clip_planes: bool = False
    attenuates_points: bool = False


def generation_modes(unit: Unit) -> tuple[int, ...]:
    """Return the generation mode of s, t, r and q. It is GL_NONE for a coordinate that is not generated."""
    if unit.enabled.isdisjoint(GENERATION_CAPABILITIES):
        return _GIVEN
    return tuple(
        unit.generation[coordinate, GL_TEXTURE_GEN_MODE] if capability in unit.enabled else GL_NONE
        for coordinate, capability in zip(COORDINATES, GENERATION_CAPABILITIES, strict=True)
    )


def _lighting(state: State, varying_materials: tuple[str, ...]) -> Lighting:
    values, enabled = state.values, state.enabled
    return Lighting(
        tuple(
            LightKind(number, light.is_positional, light.is_spot)
            for number, light in enumerate(state.lights)
            if LIGHTS[number] in enabled
        ),
        is_two_sided=values[GL_LIGHT_MODEL_TWO_SIDE],
        has_local_viewer=values[GL_LIGHT_MODEL_LOCAL_VIEWER],
        separates_specular=values[GL_LIGHT_MODEL_COLOR_CONTROL] == GL_SEPARATE_SPECULAR_COLOR,
        front_tracks=state.tracked_colors(GL_FRONT),
        back_tracks=state.tracked_colors(GL_BACK),
        inputs=varying_materials,
    )


def vertex_key(
    state: State, coordinates: frozenset[int], transformed: bool, varying_materials: tuple[str, ...] = ()
) -> VertexKey:
    values, enabled, units = state.values, state.enabled, state.units
    # A fragment shader or program may read these whatever is enabled.
    feeds_shader = state.draw_executable is not None or GL_FRAGMENT_PROGRAM_ARB in enabled
    has_secondary_color = feeds_shader or sums_colors(state)
    has_fog = feeds_shader or GL_FOG in enabled
    if transformed:
        sets = tuple(map(CoordinateSet, sorted(coordinates)))
        return VertexKey(sets, has_secondary_color, GL_FOG_COORD if has_fog else GL_NONE, is_transformed=True)
    return VertexKey(
        tuple(
            CoordinateSet(number, generation_modes(units[number]), units[number].matrices[-1] is not IDENTITY)
            for number in sorted(coordinates)
        ),
        has_secondary_color,
        fog_source=values[GL_FOG_COORD_SRC] if has_fog else GL_NONE,
        lighting=_lighting(state, varying_materials) if GL_LIGHTING in enabled else None,
        normalizes=GL_NORMALIZE in enabled,
        rescales=GL_RESCALE_NORMAL in enabled,
        has_clip_planes=not enabled.isdisjoint(CLIP_PLANES),
        attenuates_points=values[GL_POINT_DISTANCE_ATTENUATION] != _NO_ATTENUATION,
    )


def _coordinate_statement(coordinates: CoordinateSet) -> str:
    index = coordinates.number
    value = f"gl_MultiTexCoord{index}"
    if coordinates.generation != _GIVEN:
        components = (
            _GENERATED[mode].format(index=index, component=component, plane=plane)
            for mode, component, plane in zip(coordinates.generation, "xyzw", "STRQ", strict=True)
        )
        value = f"vec4({', '.join(components)})"
    if coordinates.has_matrix:
        value = f"gl_TextureMatrix[{index}] * {value}"
    return f"gl_TexCoord[{index}] = {value}"


def _material_function(side: str, tracks: tuple[str, ...], inputs: tuple[str, ...]) -> str:
    statements = [
        f"gl_MaterialParameters material = gl_{side.title()}Material",
        *(f"material.{name.removeprefix(side)[1:]} = {name}" for name in inputs if name.startswith(side)),
        *(f"material.{color} = gl_Color" for color in tracks),
        "return material",
    ]
    return source.function(f"gl_MaterialParameters {side}_material()", statements)


def _lighting_functions(lighting: Lighting) -> Iterator[str]:
    yield source.function(
        "void shine_all(inout Illumination sum, vec3 facing, float shininess)",
        (
            f"shine(sum, gl_LightSource[{number}], {str(is_positional).lower()}, {str(is_spot).lower()}, "
            "facing, shininess)"
            for number, is_positional, is_spot in lighting.lights
        ),
    )
    for name in lighting.inputs:
        yield f"layout(location = {MATERIAL_INPUTS[name]}) in {'float' if 'shininess' in name else 'vec4'} {name};"
    yield _material_function("front", lighting.front_tracks, lighting.inputs)
    if lighting.is_two_sided:
        yield _material_function("back", lighting.back_tracks, lighting.inputs)


def vertex_source(key: VertexKey) -> str:
    lighting = key.lighting
    modes = {mode for coordinates in key.coordinates for mode in coordinates.generation}
    reflects = not modes.isdisjoint((GL_SPHERE_MAP, GL_REFLECTION_MAP))
    lights_use_eye = lighting is not None and (
        lighting.has_local_viewer or any(light.is_positional for light in lighting.lights)
    )
    macros = {
        "TRANSFORMED": key.is_transformed,
        "USES_EYE": lights_use_eye
        or reflects
        or GL_EYE_LINEAR in modes
        or key.has_clip_planes
        or key.attenuates_points
        or key.fog_source == GL_FRAGMENT_DEPTH,
        "USES_NORMAL": lighting is not None or reflects or GL_NORMAL_MAP in modes,
        "NORMALIZE": key.normalizes,
        "RESCALE_NORMAL": key.rescales,
        "REFLECTS": reflects,
        "LIGHTING": lighting is not None,
        "TWO_SIDED": lighting is not None and lighting.is_two_sided,
        "LOCAL_VIEWER": lighting is not None and lighting.has_local_viewer,
        "SEPARATE_SPECULAR": lighting is not None and lighting.separates_specular,
        "SECONDARY_COLOR": key.has_secondary_color,
        "CLIP_PLANES": key.has_clip_planes,
        "POINT_ATTENUATION": key.attenuates_points,
        "FOG_FROM_DEPTH": key.fog_source == GL_FRAGMENT_DEPTH,
        "FOG_FROM_COORDINATE": key.fog_source == GL_FOG_COORD,
    }
    definitions = [source.function("void write_texture_coordinates()", map(_coordinate_statement, key.coordinates))]
    if lighting:
        definitions += _lighting_functions(lighting)
    return source.assemble(["vertex"], macros, definitions)


@lru_cache(source.CACHED_PROGRAMS)
def _program(key: VertexKey) -> "Program":
    return source.build("vertex", vertex_source(key))


def vertex_program(
    state: State, coordinates: frozenset[int], transformed: bool = False, varying_materials: tuple[str, ...] = ()
) -> "Program":
    """Return the vertex stage.

    `coordinates` are the sets that the fragment stage reads. If `transformed`, vertices pass through unchanged.
    """
    return _program(vertex_key(state, coordinates, transformed, varying_materials))
