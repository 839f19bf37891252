"""Setting and querying the parameters of textures and of their levels."""

import numpy as np

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.results import answer, color_of, queried_color
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.levels import Level
from wgl.state.objects.samplers import SAMPLING_PARAMETERS, Sampler, sampling_serial
from wgl.state.objects.targets import BINDABLE_TARGETS
from wgl.state.objects.textures import SWIZZLE_PARAMETERS, Texture
from wgl.validate import addressing
from wgl.validate.addressing import Address
from wgl.validate.parameters import has_parameter, texture_parameter
from wgl.validate.rules import choice, listed, queryable

_VECTORS = (GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA)
_COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "LUMINANCE", "INTENSITY", "DEPTH")
_SIZES = {getattr(enums, f"GL_TEXTURE_{name}_SIZE"): name for name in (*_COMPONENTS, "STENCIL", "SHARED")}
_TYPES = {getattr(enums, f"GL_TEXTURE_{name}_TYPE"): name for name in _COMPONENTS}


def scalar_only(pname: int) -> None:
    if pname in _VECTORS:
        raise invalid_enum(f"pname {enum_name(pname)} has four values; use the form that ends in v")


def set_parameter(state: State, owner: Texture | Sampler, pname: int, value: object) -> None:
    if owner.parameters[pname] != value:  # many programs set the same values before each draw
        owner.parameters[pname] = value
        derived = owner.derived
        state.touch(owner)
        if pname in SAMPLING_PARAMETERS:  # these are in the keys of what is derived, as programs switch them to and fro
            owner.sampling_serial, owner.derived = sampling_serial(owner.parameters), derived


def _keeps_integers(call: str) -> bool:
    return "ParameterI" in call


def border_color(params: Array, dtype: str, call: str) -> bytes:
    values = hostmemory.read_values(params, dtype, 4, "params")
    return (np.array(values, dtype) if _keeps_integers(call) else np.array(color_of(values, dtype), "f4")).tobytes()


def border_color_answer(clamping: State | None, color: bytes, dtype: str, call: str, params: Array) -> Result:
    if _keeps_integers(call):
        return answer(np.frombuffer(color, dtype).tolist(), dtype, params)
    values = np.frombuffer(color, "f4").tolist()
    return answer(queried_color(clamping, values) if clamping else values, dtype, params, normalised=True)


def _bound(state: State, target: int) -> Texture:
    return addressing.bound(state, target, addressing.PARAMETER_TARGETS).texture


def _named(state: State, name: int) -> Texture:
    return addressing.named(state, name, addressing.PARAMETER_TARGETS).texture


@entry("glTexParameter{f,i}", find=_bound, given={"code": GL_INVALID_ENUM}, fast_path=True, in_lists="compiled")
@entry("glTextureParameter{f,i}", find=_named, given={"code": GL_INVALID_OPERATION}, fast_path=True)
def glTexParameter(driver: Driver, texture: Texture, pname: int, value: float, *, code: int) -> None:
    """Set a parameter of a texture."""
    has_parameter(driver.state, texture, pname, code)
    scalar_only(pname)
    set_parameter(driver.state, texture, pname, texture_parameter(driver.state, texture, pname, value))


@entry(
    "glTexParameter{f,i,Ii,Iui}v",
    find=_bound,
    given={"code": GL_INVALID_ENUM},
    in_lists="compiled",
    length=lengths.by_pname,
)
@entry("glTextureParameter{f,i,Ii,Iui}v", find=_named, given={"code": GL_INVALID_OPERATION})
def glTexParameterv(
    driver: Driver, texture: Texture, pname: int, params: Array, *, dtype: str, call: str, code: int
) -> None:
    """Set a parameter of a texture from an array. The I forms keep a border colour as integers."""
    has_parameter(driver.state, texture, pname, code)
    if pname == GL_TEXTURE_BORDER_COLOR:
        set_parameter(driver.state, texture, pname, border_color(params, dtype, call))
    elif pname == GL_TEXTURE_SWIZZLE_RGBA:
        pairs = zip(SWIZZLE_PARAMETERS, hostmemory.read_values(params, dtype, 4, "params"), strict=True)
        for name, value in [(name, texture_parameter(driver.state, texture, name, value)) for name, value in pairs]:
            set_parameter(driver.state, texture, name, value)
    else:
        glTexParameter(driver, texture, pname, hostmemory.read_values(params, dtype, 1, "params")[0], code=code)


@entry("glGetTexParameter{f,i,Ii,Iui}v", find=_bound)
@entry("glGetTextureParameter{f,i,Ii,Iui}v", find=_named)
def glGetTexParameter(
    driver: Driver, texture: Texture, pname: int, params: Array = None, *, dtype: str, call: str
) -> Result:
    """A parameter of a texture."""
    derived = {
        GL_TEXTURE_IMMUTABLE_FORMAT: texture.immutable_levels > 0,
        GL_TEXTURE_IMMUTABLE_LEVELS: texture.store.level_count if texture.store else texture.immutable_levels,
        GL_TEXTURE_VIEW_MIN_LEVEL: texture.min_level,
        GL_TEXTURE_VIEW_NUM_LEVELS: texture.immutable_levels,
        GL_TEXTURE_VIEW_MIN_LAYER: texture.min_layer,
        GL_TEXTURE_VIEW_NUM_LAYERS: texture.immutable_layers,
        GL_IMAGE_FORMAT_COMPATIBILITY_TYPE: GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE,
        GL_TEXTURE_TARGET: texture.target.enum,
        GL_TEXTURE_RESIDENT: True,
    }
    if pname in derived:
        queryable(driver.state, pname)
        return answer(derived[pname], dtype, params)
    listed(driver.state, "texture_parameters", "pname", pname)
    if pname == GL_TEXTURE_SWIZZLE_RGBA:
        return answer([texture.parameters[name] for name in SWIZZLE_PARAMETERS], dtype, params)
    value = texture.parameters[pname]
    if pname == GL_TEXTURE_BORDER_COLOR:
        return border_color_answer(driver.state, value, dtype, call, params)
    return answer(value, dtype, params, normalised=pname == GL_TEXTURE_PRIORITY)


def _buffer_level(texture: Texture) -> Level:
    format = texture.buffer_format
    return Level(format.enum, format, (texture.buffer.texels, 1, 1) if texture.buffer else (0, 0, 0))


def _level_values(texture: Texture, level: Level | None) -> dict[int, int]:
    sizes = level.format.sizes if level and (level.size[1] or texture.target.enum != GL_TEXTURE_BUFFER) else {}
    width, height, depth = level.layered_size if level else (0, 0, 0)
    part = texture.buffer.range if texture.buffer else None
    return {
        GL_TEXTURE_WIDTH: width,
        GL_TEXTURE_HEIGHT: height,
        GL_TEXTURE_DEPTH: depth,
        GL_TEXTURE_BORDER: level.border[0] if level else 0,
        GL_TEXTURE_INTERNAL_FORMAT: level.internalformat if level else GL_RGBA,
        GL_TEXTURE_SAMPLES: level.samples if level else 0,
        GL_TEXTURE_FIXED_SAMPLE_LOCATIONS: level.fixed_sample_locations if level else GL_TRUE,
        GL_TEXTURE_COMPRESSED: bool(level and level.format.compression),
        GL_TEXTURE_COMPRESSED_IMAGE_SIZE: level.format.compressed_bytes(level.size) if level else 0,
        GL_TEXTURE_BUFFER_DATA_STORE_BINDING: part.buffer.name if part else 0,
        GL_TEXTURE_BUFFER_OFFSET: part.offset if part else 0,
        GL_TEXTURE_BUFFER_SIZE: (part.size or part.buffer.size) if part else 0,
        **{pname: sizes.get(name, 0) for pname, name in _SIZES.items()},
        **{
            pname: level.format.component_type if level and name in sizes else GL_NONE for pname, name in _TYPES.items()
        },
    }


def _bound_image(state: State, target: int) -> Address:
    return addressing.bound(state, target, addressing.LEVEL_TARGETS)


def _named_image(state: State, name: int) -> Address:
    return addressing.named(state, name, BINDABLE_TARGETS)


@entry("glGetTexLevelParameter{f,i}v", find=_bound_image)
@entry("glGetTextureLevelParameter{f,i}v", find=_named_image)
def glGetTexLevelParameter(
    driver: Driver, address: Address, level: int, pname: int, params: Array = None, *, dtype: str
) -> Result:
    """The size or format of a level of a texture."""
    texture = address.texture
    addressing.level_number(driver.state, texture, level)
    queryable(driver.state, pname)
    is_buffer = texture.target.enum == GL_TEXTURE_BUFFER
    values = _level_values(
        texture, _buffer_level(texture) if is_buffer else texture.levels.get((level, address.face or 0))
    )
    choice("pname", pname, values)
    if pname == GL_TEXTURE_COMPRESSED_IMAGE_SIZE and (texture.is_proxy or not values[GL_TEXTURE_COMPRESSED]):
        raise invalid_operation(f"{address.describe(level)} holds no compressed data")
    return answer(values[pname], dtype, params)
