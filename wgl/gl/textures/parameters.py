"""Setting and querying the parameters of textures and of their levels."""

import numpy as np

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation
from wgl.gl.entry import entry
from wgl.gl.results import answer, color_of, queried_color
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.changes import NOTHING, TEXTURES
from wgl.state.context import State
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


@entry("glTexParameter{f,i}", find=addressing.bound, changes=TEXTURES, hot=True)
@entry("glTextureParameter{f,i}", find=addressing.named, changes=TEXTURES, hot=True)
def glTexParameter(driver: Driver, address: Address, pname: int, value: float) -> None:
    """Set a parameter of a texture."""
    listed(driver.state, "texture_parameters", "pname", pname)
    if pname in _VECTORS:
        raise invalid_enum(f"pname {enum_name(pname)} has four values; use the form that ends in v")
    address.texture.parameters[pname] = texture_parameter(driver.state, address.texture, pname, value)


@entry("glTexParameter{f,i,Ii,Iui}v", find=addressing.bound, changes=TEXTURES)
@entry("glTextureParameter{f,i,Ii,Iui}v", find=addressing.named, changes=TEXTURES)
def glTexParameterv(driver: Driver, address: Address, pname: int, params: Array, *, dtype: str, call: str) -> None:
    """Set a parameter of a texture from an array. The I forms keep a border colour as integers."""
    listed(driver.state, "texture_parameters", "pname", pname)
    texture, keeps_integers = address.texture, "ParameterI" in call
    values = hostmemory.read_values(params, dtype, 4 if pname in _VECTORS else 1, "params")
    if pname == GL_TEXTURE_BORDER_COLOR:
        color = np.array(values, dtype) if keeps_integers else np.array(color_of(values, dtype), np.float32)
        texture.parameters[pname] = color.tobytes()
    else:
        pairs = zip(SWIZZLE_PARAMETERS if pname in _VECTORS else [pname], values, strict=True)
        texture.parameters.update(
            {name: texture_parameter(driver.state, texture, name, value) for name, value in pairs}
        )


@entry("glGetTexParameter{f,i,Ii,Iui}v", find=addressing.bound, changes=NOTHING)
@entry("glGetTextureParameter{f,i,Ii,Iui}v", find=addressing.named, changes=NOTHING)
def glGetTexParameter(
    driver: Driver, address: Address, pname: int, params: Array = None, *, dtype: str, call: str
) -> Result:
    """A parameter of a texture."""
    texture, keeps_integers = address.texture, "ParameterI" in call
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
        value = np.frombuffer(value, dtype if keeps_integers else "f4").tolist()
        value = value if keeps_integers else queried_color(driver.state, value)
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


def _bound_image(state: State, target: int) -> Address:
    return addressing.bound(state, target, IMAGE_TARGETS | PROXY_TARGETS)


@entry("glGetTexLevelParameter{f,i}v", find=_bound_image, changes=NOTHING)
@entry("glGetTextureLevelParameter{f,i}v", find=addressing.named, changes=NOTHING)
def glGetTexLevelParameter(
    driver: Driver, address: Address, level: int, pname: int, params: Array = None, *, dtype: str
) -> Result:
    """The size or format of a level of a texture."""
    addressing.level_number(driver.state, address.texture, level)
    queryable(driver.state, pname)
    if pname == GL_TEXTURE_COMPRESSED_IMAGE_SIZE:
        raise invalid_operation(f"{address.describe(level)} is not compressed")
    values = _level_values(address.texture.levels.get((level, address.face or 0)))
    choice("pname", pname, values)
    return answer(values[pname], dtype, params)
