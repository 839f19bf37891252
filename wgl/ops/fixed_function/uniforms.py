"""GLSL's built-in uniforms, packed from GL's state: a row of four floats for each scalar, vector and matrix column."""

import math
from array import array
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.glsl.selectors import selectors_name
from wgl.ops.programs.subroutines import packed_selectors
from wgl.state.context import State
from wgl.state.legacy import matrices
from wgl.state.legacy.lighting import Light, Material, Vector
from wgl.state.objects.programs import STAGES
from wgl.state.units import IDENTITY

_CACHED = 256  # packed lights, and materials


class Source(Enum):
    """The state that a built-in uniform is packed from."""

    MATRICES = auto()
    MATERIAL = auto()  # and the lights
    OTHER = auto()


class BuiltIn(NamedTuple):
    pack: Callable[..., bytes]  # takes the state, the number of elements, and for Source.MATERIAL the material
    source: Source = Source.OTHER
    face: int = GL_FRONT


def _rows(*rows: float | Sequence[float]) -> bytes:
    floats = array("f")
    for row in rows:
        floats.extend((*row, 0.0, 0.0, 0.0)[:4] if isinstance(row, Sequence) else (row, 0.0, 0.0, 0.0))
    return floats.tobytes()


def _modelview(state: State, _elements: int) -> bytes:
    return matrices.columns(state.matrices[GL_MODELVIEW][-1])


def _modelview_projection(state: State, _elements: int) -> bytes:
    projection, modelview = state.matrices[GL_PROJECTION][-1], state.matrices[GL_MODELVIEW][-1]
    if projection is IDENTITY:
        return matrices.columns(modelview)
    return matrices.product_as_queried(projection, modelview).tobytes("F")


def _normal_matrix(state: State, _elements: int) -> bytes:
    return matrices.columns(matrices.normal_matrix(state.matrices[GL_MODELVIEW][-1]))[:48]


def _normal_scale(state: State, _elements: int) -> bytes:
    return _rows(matrices.normal_scale(state.matrices[GL_MODELVIEW][-1]))


def _matrix(find: Callable[[State, int], np.ndarray], inverted: bool, transposed: bool) -> BuiltIn:
    def pack(state: State, elements: int) -> bytes:
        found = [find(state, index) for index in range(elements)]
        if inverted:
            found = [matrices.inverse(matrix) for matrix in found]
        return b"".join([matrices.columns(matrix.T if transposed else matrix) for matrix in found])

    return BuiltIn(pack, Source.MATRICES)


def _depth_range(state: State, _elements: int) -> bytes:
    near, far = state.values[GL_DEPTH_RANGE]
    return _rows(near, far, far - near)


def _sample_count(state: State, _elements: int) -> bytes:
    return array("i", (max(state.draw_framebuffer.samples, 1), 0, 0, 0)).tobytes()


def _clip_planes(state: State, elements: int) -> bytes:
    return _rows(*state.clip_planes[:elements])


def _point(state: State, _elements: int) -> bytes:
    sizes = state.select((GL_POINT_SIZE, GL_POINT_SIZE_MIN, GL_POINT_SIZE_MAX, GL_POINT_FADE_THRESHOLD_SIZE))
    return _rows(*sizes, *state.values[GL_POINT_DISTANCE_ATTENUATION])


def _fog(state: State, _elements: int) -> bytes:
    color, density, start, end = state.select((GL_FOG_COLOR, GL_FOG_DENSITY, GL_FOG_START, GL_FOG_END))
    return _rows(_fragment_color(state, color), density, start, end, 1 / (end - start) if end != start else math.inf)


def _fragment_color(state: State, color: Vector) -> Vector:
    if (min(color) >= 0 and max(color) <= 1) or not state.clamps(GL_CLAMP_FRAGMENT_COLOR):
        return color
    return tuple(min(max(channel, 0.0), 1.0) for channel in color)


def _environment_colors(state: State, elements: int) -> bytes:
    colors = (state.units[index].environment[GL_TEXTURE_ENV_COLOR] for index in range(elements))
    return _rows(*(_fragment_color(state, color) for color in colors))


def _planes(coordinate: int, pname: int) -> BuiltIn:
    def pack(state: State, elements: int) -> bytes:
        return _rows(*(state.units[index].generation[coordinate, pname] for index in range(elements)))

    return BuiltIn(pack)


def _unit_vector(x: float, y: float, z: float) -> Vector:
    length = math.hypot(x, y, z) or 1.0
    return x / length, y / length, z / length


@lru_cache(_CACHED)
def _light(light: Light) -> bytes:
    x, y, z = _unit_vector(*light.position[:3])
    return _rows(
        light.ambient,
        light.diffuse,
        light.specular,
        light.position,
        (*_unit_vector(x, y, z + 1), 1.0),
        light.spot_direction,
        light.spot_exponent,
        light.spot_cutoff,
        math.cos(math.radians(light.spot_cutoff)),
        light.constant_attenuation,
        light.linear_attenuation,
        light.quadratic_attenuation,
    )


def _lights(state: State, elements: int) -> bytes:
    return b"".join(map(_light, state.lights[:elements]))


def _light_model(state: State, _elements: int) -> bytes:
    return array("f", state.values[GL_LIGHT_MODEL_AMBIENT]).tobytes()


def _material(_state: State, _elements: int, material: Material) -> bytes:
    colors = material.emission + material.ambient + material.diffuse + material.specular
    return array("f", (*colors, material.shininess, 0.0, 0.0, 0.0)).tobytes()


def _reflected(light: Vector, surface: Vector) -> Vector:
    return light[0] * surface[0], light[1] * surface[1], light[2] * surface[2], surface[3]


def _scene_color(state: State, _elements: int, material: Material) -> bytes:
    ambient = _reflected(state.values[GL_LIGHT_MODEL_AMBIENT], material.ambient)
    return _rows([*(material.emission[channel] + ambient[channel] for channel in range(3)), material.diffuse[3]])


def _light_products(state: State, elements: int, material: Material) -> bytes:
    return b"".join(
        _rows(
            _reflected(light.ambient, material.ambient),
            _reflected(light.diffuse, material.diffuse),
            _reflected(light.specular, material.specular),
        )
        for light in state.lights[:elements]
    )


def _shininess(_state: State, _elements: int, material: Material) -> bytes:
    return _rows((material.shininess, 0.0, 0.0, 1.0))


def _light_attenuations(state: State, elements: int) -> bytes:
    lights = state.lights[:elements]
    return _rows(
        *(
            (each.constant_attenuation, each.linear_attenuation, each.quadratic_attenuation, each.spot_exponent)
            for each in lights
        )
    )


def _spot_directions(state: State, elements: int) -> bytes:
    lights = state.lights[:elements]
    return _rows(*((*each.spot_direction[:3], math.cos(math.radians(each.spot_cutoff))) for each in lights))


def _gathered(scalars: Callable[[State, int], bytes], rows: range) -> BuiltIn:
    """Return the vector of some scalar members of a built-in uniform. If there are three, w is 1."""

    def pack(state: State, elements: int) -> bytes:
        return _rows([*array("f", scalars(state, elements))[4 * rows.start : 4 * rows.stop : 4], 1.0])

    return BuiltIn(pack)


_MATRICES: dict[str, Callable[[State, int], np.ndarray]] = {
    "gl_ModelViewMatrix": lambda state, _: state.matrices[GL_MODELVIEW][-1],
    "gl_ProjectionMatrix": lambda state, _: state.matrices[GL_PROJECTION][-1],
    "gl_ModelViewProjectionMatrix": lambda state, _: matrices.product_as_queried(
        state.matrices[GL_PROJECTION][-1], state.matrices[GL_MODELVIEW][-1]
    ),
    "gl_TextureMatrix": lambda state, index: state.units[index].matrices[-1],
    "ProgramMatrix": lambda state, index: state.matrices[GL_MATRIX0_ARB + index][-1],
}
BUILT_INS = {
    **{selectors_name(stage): BuiltIn(partial(packed_selectors, stage)) for stage in STAGES.values()},
    **{
        name + inverse + transpose: _matrix(find, bool(inverse), bool(transpose))
        for name, find in _MATRICES.items()
        for inverse in ("", "Inverse")
        for transpose in ("", "Transpose")
    },
    # These three are packed for nearly every draw, so they have functions of their own.
    "gl_ModelViewMatrix": BuiltIn(_modelview, Source.MATRICES),
    "gl_ModelViewProjectionMatrix": BuiltIn(_modelview_projection, Source.MATRICES),
    "gl_NormalMatrix": BuiltIn(_normal_matrix, Source.MATRICES),
    "gl_NormalScale": BuiltIn(_normal_scale, Source.MATRICES),
    "gl_DepthRange": BuiltIn(_depth_range),
    "gl_NumSamples": BuiltIn(_sample_count),
    "gl_ClipPlane": BuiltIn(_clip_planes),
    "gl_Point": BuiltIn(_point),
    "gl_Fog": BuiltIn(_fog),
    "gl_TextureEnvColor": BuiltIn(_environment_colors),
    "gl_LightSource": BuiltIn(_lights),
    "gl_LightModel": BuiltIn(_light_model),
    "gl_FrontMaterial": BuiltIn(_material, Source.MATERIAL, GL_FRONT),
    "gl_BackMaterial": BuiltIn(_material, Source.MATERIAL, GL_BACK),
    "gl_FrontLightModelProduct": BuiltIn(_scene_color, Source.MATERIAL, GL_FRONT),
    "gl_BackLightModelProduct": BuiltIn(_scene_color, Source.MATERIAL, GL_BACK),
    "gl_FrontLightProduct": BuiltIn(_light_products, Source.MATERIAL, GL_FRONT),
    "gl_BackLightProduct": BuiltIn(_light_products, Source.MATERIAL, GL_BACK),
    "gl_EyePlaneS": _planes(GL_S, GL_EYE_PLANE),
    "gl_EyePlaneT": _planes(GL_T, GL_EYE_PLANE),
    "gl_EyePlaneR": _planes(GL_R, GL_EYE_PLANE),
    "gl_EyePlaneQ": _planes(GL_Q, GL_EYE_PLANE),
    "gl_ObjectPlaneS": _planes(GL_S, GL_OBJECT_PLANE),
    "gl_ObjectPlaneT": _planes(GL_T, GL_OBJECT_PLANE),
    "gl_ObjectPlaneR": _planes(GL_R, GL_OBJECT_PLANE),
    "gl_ObjectPlaneQ": _planes(GL_Q, GL_OBJECT_PLANE),
    # The vectors that only assembly programs have, besides the program matrices.
    "FrontShininess": BuiltIn(_shininess, Source.MATERIAL, GL_FRONT),
    "BackShininess": BuiltIn(_shininess, Source.MATERIAL, GL_BACK),
    "LightAttenuation": BuiltIn(_light_attenuations),
    "SpotDirection": BuiltIn(_spot_directions),
    "FogParameters": _gathered(_fog, range(1, 5)),
    "PointSize": _gathered(_point, range(4)),
    "PointAttenuation": _gathered(_point, range(4, 7)),
    "DepthRange": _gathered(_depth_range, range(3)),
}
