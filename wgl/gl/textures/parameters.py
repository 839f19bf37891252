"""Setting and querying the parameters of textures and of their levels."""

from functools import partial
from typing import Any

import numpy as np

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation
from wgl.gl.entry import define_both
from wgl.gl.results import DTYPES, answer, color_of, queried_color
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.state.levels import Level
from wgl.state.targets import IMAGE_TARGETS, PROXY_TARGETS
from wgl.state.textures import SWIZZLE_PARAMETERS
from wgl.validate import addressing
from wgl.validate.addressing import Address
from wgl.validate.parameters import texture_parameter
from wgl.validate.rules import choice, listed, queryable

_VECTORS = (GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA)
_COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "LUMINANCE", "INTENSITY", "DEPTH")
_SIZES = {getattr(enums, f"GL_TEXTURE_{name}_SIZE"): name for name in (*_COMPONENTS, "STENCIL", "SHARED")}
_TYPES = {getattr(enums, f"GL_TEXTURE_{name}_TYPE"): name for name in _COMPONENTS}


def _set_scalar(driver: Driver, address: Address, pname: int, value: float) -> None:
    listed(driver.state, "texture_parameters", "pname", pname)
    if pname in _VECTORS:
        raise invalid_enum(f"pname {enum_name(pname)} has four values; use the form that ends in v")
    address.texture.parameters[pname] = texture_parameter(driver.state, address.texture, pname, value)


def _set_vector(suffix: str, driver: Driver, address: Address, pname: int, params: Any) -> None:
    listed(driver.state, "texture_parameters", "pname", pname)
    texture, dtype = address.texture, DTYPES[suffix]
    values = hostmemory.read_values(params, dtype, 4 if pname in _VECTORS else 1, "params")
    if pname == GL_TEXTURE_BORDER_COLOR:
        color = np.array(values, dtype) if suffix[0] == "I" else np.array(color_of(values, dtype), np.float32)
        texture.parameters[pname] = color.tobytes()
    else:
        pairs = zip(SWIZZLE_PARAMETERS if pname in _VECTORS else [pname], values, strict=True)
        texture.parameters.update(
            {name: texture_parameter(driver.state, texture, name, value) for name, value in pairs}
        )


def _get(suffix: str, driver: Driver, address: Address, pname: int, params: Any = None) -> Any:
    texture, dtype = address.texture, DTYPES[suffix]
    derived = {
        GL_TEXTURE_IMMUTABLE_FORMAT: texture.immutable_levels > 0,
        GL_TEXTURE_IMMUTABLE_LEVELS: texture.immutable_levels,
        GL_TEXTURE_TARGET: texture.target.enum,
        GL_TEXTURE_RESIDENT: True,
    }
    if pname in derived:
        return answer(derived[pname], dtype, params)
    listed(driver.state, "texture_parameters", "pname", pname)
    if pname == GL_TEXTURE_SWIZZLE_RGBA:
        return answer([texture.parameters[name] for name in SWIZZLE_PARAMETERS], dtype, params)
    value = texture.parameters[pname]
    if pname == GL_TEXTURE_BORDER_COLOR:
        value = np.frombuffer(value, dtype if suffix[0] == "I" else "f4").tolist()
        value = value if suffix[0] == "I" else queried_color(driver.state, value)
    return answer(value, dtype, params, normalised=pname in (GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_PRIORITY))


def _level_values(level: Level | None) -> dict[int, int]:
    sizes = level.format.sizes if level else {}
    width, height, depth = level.size if level else (0, 0, 0)
    return {
        GL_TEXTURE_WIDTH: width,
        GL_TEXTURE_HEIGHT: height,
        GL_TEXTURE_DEPTH: depth,
        GL_TEXTURE_BORDER: level.border[0] if level else 0,
        GL_TEXTURE_INTERNAL_FORMAT: level.internalformat if level else GL_RGBA,
        GL_TEXTURE_FIXED_SAMPLE_LOCATIONS: GL_TRUE,
        **dict.fromkeys(
            (
                GL_TEXTURE_COMPRESSED,
                GL_TEXTURE_SAMPLES,
                GL_TEXTURE_BUFFER_OFFSET,
                GL_TEXTURE_BUFFER_SIZE,
                GL_TEXTURE_BUFFER_DATA_STORE_BINDING,
            ),
            0,
        ),
        **{pname: sizes.get(name, 0) for pname, name in _SIZES.items()},
        **{
            pname: level.format.component_type if level and name in sizes else GL_NONE for pname, name in _TYPES.items()
        },
    }


def _get_level(suffix: str, driver: Driver, address: Address, level: int, pname: int, params: Any = None) -> Any:
    addressing.level_number(driver.state, address.texture, level)
    queryable(driver.state, pname)
    if pname == GL_TEXTURE_COMPRESSED_IMAGE_SIZE:
        raise invalid_operation(f"{address.describe(level)} is not compressed")
    values = _level_values(address.texture.levels.get((level, address.face or 0)))
    choice("pname", pname, values)
    return answer(values[pname], DTYPES[suffix], params)


def _define(pattern: str, action: Any, bound: Any = addressing.bound) -> None:
    define_both((pattern.format("Tex"), bound), (pattern.format("Texture"), addressing.named), action)


for _suffix in ("f", "i", "Ii", "Iui"):
    _define(f"gl{{}}Parameter{_suffix}v", partial(_set_vector, _suffix))
    _define(f"glGet{{}}Parameter{_suffix}v", partial(_get, _suffix))
for _suffix in ("f", "i"):
    _define(f"gl{{}}Parameter{_suffix}", _set_scalar)
    _define(
        f"glGet{{}}LevelParameter{_suffix}v",
        partial(_get_level, _suffix),
        partial(addressing.bound, accepted=IMAGE_TARGETS | PROXY_TARGETS),
    )
