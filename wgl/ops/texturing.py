"""The texture units' state, as the constants and values of shaders/draw/fixed_function.wgsl."""

import struct
from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import FLOAT32, Encoding, Kind
from wgl.formats.internal import BASE_CHANNELS, BASE_SWIZZLES, ONE, ZERO
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import snaps
from wgl.ops import storage
from wgl.ops.driver import Driver
from wgl.state import units
from wgl.state.limits import MAX_LOD_BIAS
from wgl.state.samplers import WRAP_PARAMETERS
from wgl.state.textures import SWIZZLE_PARAMETERS, Texture
from wgl.validate.drawing import Sampled
from wgl.validate.parameters import SWIZZLES

VIEWS = ("2d", "2d-array", "3d")  # each unit has a binding for each, from FIRST_BINDING on
FIRST_BINDING = 3
_SHAPES = {GL_TEXTURE_1D: 1, GL_TEXTURE_2D: 2, GL_TEXTURE_3D: 3, GL_TEXTURE_RECTANGLE: 4, GL_TEXTURE_CUBE_MAP: 5}
_VALUES_BYTES = 208


# These three are the WGSL structs of the same names.
class Sampling(NamedTuple):
    shape: int = 0
    view: int = 0
    encoding: Encoding = FLOAT32
    snaps: bool = False
    decode_srgb: bool = False
    border: int = 0
    wrap: tuple[int, ...] = (0, 0, 0)
    min_filter: int = 0
    mag_filter: int = 0
    seamless: bool = False
    comparison: int = 0


class Combiner(NamedTuple):
    function: int = GL_REPLACE
    sources: tuple[int, ...] = (GL_PREVIOUS,) * 3
    operands: tuple[int, ...] = (GL_SRC_COLOR,) * 3
    scale: int = 1


class Unit(NamedTuple):
    sampling: Sampling = Sampling()
    generation: tuple[int, ...] = (0, 0, 0, 0)
    color: Combiner = Combiner()
    alpha: Combiner = Combiner()


class BoundUnit(NamedTuple):
    constants: Unit = Unit()
    values: bytes = bytes(_VALUES_BYTES)
    image: Image | None = None


def _combiners(environment: dict[int, Any], index: int, base: int) -> tuple[Combiner, Combiner]:
    """Tables 16.1 and 16.2, restated as GL_COMBINE."""
    texture, mode = GL_TEXTURE0 + index, environment[GL_TEXTURE_ENV_MODE]
    if mode == GL_COMBINE:

        def combiner(function: int, source: int, operand: int, scale: int) -> Combiner:
            sources = (environment[source + n] for n in range(3))
            return Combiner(
                environment[function],
                tuple(texture if each == GL_TEXTURE else each for each in sources),
                tuple(environment[operand + n] for n in range(3)),
                int(environment[scale]),
            )

        return (
            combiner(GL_COMBINE_RGB, GL_SRC0_RGB, GL_OPERAND0_RGB, GL_RGB_SCALE),
            combiner(GL_COMBINE_ALPHA, GL_SRC0_ALPHA, GL_OPERAND0_ALPHA, GL_ALPHA_SCALE),
        )
    both = (texture, GL_PREVIOUS, texture)
    color = alpha = Combiner(mode, both)
    if mode == GL_DECAL:
        color, alpha = Combiner(GL_INTERPOLATE, both, (GL_SRC_COLOR, GL_SRC_COLOR, GL_SRC_ALPHA)), Combiner()
    elif mode == GL_BLEND:
        color = alpha = Combiner(GL_INTERPOLATE, (GL_CONSTANT, GL_PREVIOUS, texture))
    if mode in (GL_BLEND, GL_ADD) and base != GL_INTENSITY:
        alpha = Combiner(GL_MODULATE, both)
    has_alpha = "A" in BASE_CHANNELS[base] or base == GL_INTENSITY
    return color if base != GL_ALPHA else Combiner(), alpha if has_alpha else Combiner()


def _border_color(texture: Texture, encoding: Encoding) -> list[float]:
    color = np.frombuffer(texture.parameters[GL_TEXTURE_BORDER_COLOR], np.float32)
    return (color.clip(-(encoding.kind is Kind.SNORM), 1) if encoding.kind.is_normalised else color).tolist()


def bind(driver: Driver, index: int, sampled: Sampled, transformed: bool) -> BoundUnit:
    """`transformed` says that the coordinates have been through glTexGen and the texture matrix already."""
    state, texture = driver.state, sampled.texture
    unit, parameters = state.units[index], texture.parameters
    level = texture.levels[sampled.levels[0], 0]
    image = storage.chain(driver, texture, sampled.levels, next(iter(level.planes)))
    base = level.format.base if level.format.is_color else parameters[GL_DEPTH_TEXTURE_MODE]
    selectors: tuple[int, ...] = (*BASE_SWIZZLES[base], ZERO, ONE)
    if not level.format.is_color:  # depth is in red, wherever its mode sends it
        selectors = tuple(0 if selector < ZERO else selector for selector in selectors)
    compares = not level.format.is_color and parameters[GL_TEXTURE_COMPARE_MODE] != GL_NONE
    loads_decode = image.resource.storage.name.endswith("srgb")
    sampling = Sampling(
        _SHAPES[texture.target.enum],
        VIEWS.index(image.resource.view_dimension),
        image.encoding,
        snaps(image, precise=False),
        level.format.srgb and not loads_decode,
        level.border[0],
        tuple(parameters[pname] for pname in WRAP_PARAMETERS),
        parameters[GL_TEXTURE_MIN_FILTER],
        parameters[GL_TEXTURE_MAG_FILTER],
        texture.target.faces > 1 and GL_TEXTURE_CUBE_MAP_SEAMLESS in state.enabled,
        parameters[GL_TEXTURE_COMPARE_FUNC] if compares else 0,
    )
    modes = tuple(
        unit.generation[coordinate, GL_TEXTURE_GEN_MODE] if switch in unit.enabled and not transformed else 0
        for coordinate, switch in zip(units.COORDINATES, units.GENERATION_SWITCHES, strict=True)
    )
    planes = [
        unit.generation[coordinate, GL_OBJECT_PLANE if mode == GL_OBJECT_LINEAR else GL_EYE_PLANE]
        for coordinate, mode in zip(units.COORDINATES, modes, strict=True)
    ]
    bias = min(
        max(parameters[GL_TEXTURE_LOD_BIAS] + unit.environment[GL_TEXTURE_LOD_BIAS], -MAX_LOD_BIAS), MAX_LOD_BIAS
    )
    lod = (parameters[GL_TEXTURE_MIN_LOD], parameters[GL_TEXTURE_MAX_LOD], bias, len(sampled.levels) - 1)
    swizzle = (selectors[SWIZZLES.index(parameters[pname])] for pname in SWIZZLE_PARAMETERS)
    vectors = [
        unit.environment[GL_TEXTURE_ENV_COLOR],
        *(units.IDENTITY if transformed else unit.matrices[-1]).T,
        *planes,
    ]
    values = struct.pack(
        "4i8f4I", *level.interior.size, image.mip, *lod, *_border_color(texture, image.encoding), *swizzle
    )
    values += np.array(vectors, np.float32).tobytes()
    return BoundUnit(Unit(sampling, modes, *_combiners(unit.environment, index, base)), values, image)
