"""Lights and materials. Both are immutable, so saving them is copying references."""

from itertools import product
from typing import Any, NamedTuple, TypeVar

from wgl.enums import *

Vector = tuple[float, ...]

MAX_LIGHTS = 8
LIGHTS = range(GL_LIGHT0, GL_LIGHT0 + MAX_LIGHTS)
FACES = {GL_FRONT: (GL_FRONT,), GL_BACK: (GL_BACK,), GL_FRONT_AND_BACK: (GL_FRONT, GL_BACK)}

_BLACK = (0.0, 0.0, 0.0, 1.0)
_WHITE = (1.0, 1.0, 1.0, 1.0)


class Light(NamedTuple):
    ambient: Vector = _BLACK
    diffuse: Vector = _BLACK
    specular: Vector = _BLACK
    position: Vector = (0.0, 0.0, 1.0, 0.0)  # in eye coordinates, like the direction
    spot_direction: Vector = (0.0, 0.0, -1.0)
    spot_exponent: float = 0.0
    spot_cutoff: float = 180.0
    constant_attenuation: float = 1.0
    linear_attenuation: float = 0.0
    quadratic_attenuation: float = 0.0

    @property
    def is_positional(self) -> bool:
        return self.position[3] != 0

    @property
    def is_spot(self) -> bool:
        return self.spot_cutoff != 180


class Material(NamedTuple):
    emission: Vector = _BLACK
    ambient: Vector = (0.2, 0.2, 0.2, 1.0)
    diffuse: Vector = (0.8, 0.8, 0.8, 1.0)
    specular: Vector = _BLACK
    shininess: float = 0.0
    color_indexes: Vector = (0.0, 1.0, 1.0)


Record = TypeVar("Record", Light, Material)


def with_fields(record: Record, fields: tuple[str, ...], value: Vector | float) -> Record:
    values: list[Any] = list(record)
    for field in fields:
        values[record._fields.index(field)] = value
    return type(record)(*values)


LIGHT_FIELDS = {
    GL_AMBIENT: "ambient",
    GL_DIFFUSE: "diffuse",
    GL_SPECULAR: "specular",
    GL_POSITION: "position",
    GL_SPOT_DIRECTION: "spot_direction",
    GL_SPOT_EXPONENT: "spot_exponent",
    GL_SPOT_CUTOFF: "spot_cutoff",
    GL_CONSTANT_ATTENUATION: "constant_attenuation",
    GL_LINEAR_ATTENUATION: "linear_attenuation",
    GL_QUADRATIC_ATTENUATION: "quadratic_attenuation",
}
MATERIAL_COLORS = {
    GL_EMISSION: ("emission",),
    GL_AMBIENT: ("ambient",),
    GL_DIFFUSE: ("diffuse",),
    GL_SPECULAR: ("specular",),
    GL_AMBIENT_AND_DIFFUSE: ("ambient", "diffuse"),
}
MATERIAL_FIELDS = MATERIAL_COLORS | {GL_SHININESS: ("shininess",), GL_COLOR_INDEXES: ("color_indexes",)}
SIDES = {"front": GL_FRONT, "back": GL_BACK}
# The attribute locations of material parameters, for when those change between vertices.
MATERIAL_INPUTS = {
    f"{side}_{field}": location for location, (side, field) in enumerate(product(SIDES, Material._fields[:5]), start=1)
}

INITIAL_LIGHTS = (Light(diffuse=_WHITE, specular=_WHITE), *[Light()] * (MAX_LIGHTS - 1))
