"""GLSL's built-in uniforms, packed from GL's state: a row of four floats for each scalar, vector and matrix column."""

import math
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.legacy import matrices
from wgl.state.legacy.lighting import Light, Material, Vector
from wgl.state.units import IDENTITY

_CACHED = 256  # packed lights, and materials

Pack = Callable[[State, int], bytes]  # given the number of elements


class _Uniform(NamedTuple):
    pack: Pack
    depends_on: int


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


def _matrix(find: Callable[[State, int], np.ndarray], inverted: bool, transposed: bool) -> _Uniform:
    def pack(state: State, elements: int) -> bytes:
        found = [find(state, index) for index in range(elements)]
        if inverted:
            found = [matrices.inverse(matrix) for matrix in found]
        return b"".join([matrices.columns(matrix.T if transposed else matrix) for matrix in found])

    return _Uniform(pack, dirty.MATRICES)


def _depth_range(state: State, _elements: int) -> bytes:
    near, far = state.values[GL_DEPTH_RANGE]
    return _rows(near, far, far - near)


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


def _planes(coordinate: int, pname: int) -> _Uniform:
    def pack(state: State, elements: int) -> bytes:
        return _rows(*(state.units[index].generation[coordinate, pname] for index in range(elements)))

    return _Uniform(pack, dirty.LIGHTING)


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


def _material(_state: State, material: Material, _elements: int) -> bytes:
    colors = material.emission + material.ambient + material.diffuse + material.specular
    return array("f", (*colors, material.shininess, 0.0, 0.0, 0.0)).tobytes()


def _reflected(light: Vector, surface: Vector) -> Vector:
    return light[0] * surface[0], light[1] * surface[1], light[2] * surface[2], surface[3]


def _scene_color(state: State, material: Material, _elements: int) -> bytes:
    ambient = _reflected(state.values[GL_LIGHT_MODEL_AMBIENT], material.ambient)
    return _rows([*(material.emission[channel] + ambient[channel] for channel in range(3)), material.diffuse[3]])


def _light_products(state: State, material: Material, elements: int) -> bytes:
    return b"".join(
        _rows(
            _reflected(light.ambient, material.ambient),
            _reflected(light.diffuse, material.diffuse),
            _reflected(light.specular, material.specular),
        )
        for light in state.lights[:elements]
    )


def _of_material(face: int, pack: Callable[[State, Material, int], bytes]) -> _Uniform:
    """A material may follow the current colour."""
    return _Uniform(lambda state, elements: pack(state, state.material(face), elements), dirty.LIGHTING | dirty.CURRENT)


_MATRICES: dict[str, Callable[[State, int], np.ndarray]] = {
    "gl_ModelViewMatrix": lambda state, _: state.matrices[GL_MODELVIEW][-1],
    "gl_ProjectionMatrix": lambda state, _: state.matrices[GL_PROJECTION][-1],
    "gl_ModelViewProjectionMatrix": lambda state, _: matrices.product_as_queried(
        state.matrices[GL_PROJECTION][-1], state.matrices[GL_MODELVIEW][-1]
    ),
    "gl_TextureMatrix": lambda state, index: state.units[index].matrices[-1],
}
_UNIFORMS = {
    **{
        name + inverse + transpose: _matrix(find, bool(inverse), bool(transpose))
        for name, find in _MATRICES.items()
        for inverse in ("", "Inverse")
        for transpose in ("", "Transpose")
    },
    # These three are packed for nearly every draw, so they have functions of their own.
    "gl_ModelViewMatrix": _Uniform(_modelview, dirty.MATRICES),
    "gl_ModelViewProjectionMatrix": _Uniform(_modelview_projection, dirty.MATRICES),
    "gl_NormalMatrix": _Uniform(_normal_matrix, dirty.MATRICES),
    "gl_NormalScale": _Uniform(_normal_scale, dirty.MATRICES),
    "gl_DepthRange": _Uniform(_depth_range, dirty.RASTER),
    "gl_ClipPlane": _Uniform(_clip_planes, dirty.LIGHTING),
    "gl_Point": _Uniform(_point, dirty.LIGHTING | dirty.RASTER),
    "gl_Fog": _Uniform(_fog, dirty.LIGHTING | dirty.FRAMEBUFFER),
    "gl_TextureEnvColor": _Uniform(_environment_colors, dirty.LIGHTING | dirty.FRAMEBUFFER),
    "gl_LightSource": _Uniform(_lights, dirty.LIGHTING),
    "gl_LightModel": _Uniform(_light_model, dirty.LIGHTING),
    "gl_FrontMaterial": _of_material(GL_FRONT, _material),
    "gl_BackMaterial": _of_material(GL_BACK, _material),
    "gl_FrontLightModelProduct": _of_material(GL_FRONT, _scene_color),
    "gl_BackLightModelProduct": _of_material(GL_BACK, _scene_color),
    "gl_FrontLightProduct": _of_material(GL_FRONT, _light_products),
    "gl_BackLightProduct": _of_material(GL_BACK, _light_products),
    "gl_EyePlaneS": _planes(GL_S, GL_EYE_PLANE),
    "gl_EyePlaneT": _planes(GL_T, GL_EYE_PLANE),
    "gl_EyePlaneR": _planes(GL_R, GL_EYE_PLANE),
    "gl_EyePlaneQ": _planes(GL_Q, GL_EYE_PLANE),
    "gl_ObjectPlaneS": _planes(GL_S, GL_OBJECT_PLANE),
    "gl_ObjectPlaneT": _planes(GL_T, GL_OBJECT_PLANE),
    "gl_ObjectPlaneR": _planes(GL_R, GL_OBJECT_PLANE),
    "gl_ObjectPlaneQ": _planes(GL_Q, GL_OBJECT_PLANE),
}


def pack(state: State, name: str, elements: int) -> bytes:
    """The rows of a built-in uniform; of an array, those of its first `elements`."""
    return _UNIFORMS[name].pack(state, elements)


def packer(name: str) -> Pack:
    """`pack` for one uniform, for a caller that will need it again."""
    return _UNIFORMS[name].pack


def depends_on(name: str) -> int:
    """The groups of wgl.state.dirty after which a built-in uniform must be packed anew."""
    return _UNIFORMS[name].depends_on
