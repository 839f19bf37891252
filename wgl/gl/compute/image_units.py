"""Binding levels of textures to image units."""

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import entry
from wgl.gl.names import bind_each
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import STORAGE
from wgl.state.objects.image_units import ImageUnit
from wgl.state.objects.textures import Texture
from wgl.validate import compute as validate
from wgl.validate.rules import choice, existing, not_negative, within

_ACCESSES = (GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE)


def _has_layers(texture: Texture) -> bool:
    target = texture.target
    return target.is_array or target.faces > 1 or target.spatial_axes == 3


def _bind(state: State, index: int, unit: ImageUnit) -> None:
    if not (unit.texture and _has_layers(unit.texture)):
        unit = unit._replace(layered=False, layer=0)
    if state.image_units.get(index) != unit:
        state.image_units[index] = unit
        state.dirty |= STORAGE


@entry(fast_path=True)
def glBindImageTexture(
    driver: Driver, unit: int, name: int, level: int, layered: bool, layer: int, access: int, format: int
) -> None:
    """Bind a level of a texture, or one layer of it, for shaders to load and store in a format."""
    state = driver.state
    within("unit", unit, state.limits[GL_MAX_IMAGE_UNITS] - 1, "GL_MAX_IMAGE_UNITS")
    not_negative(level=level, layer=layer)
    choice("access", access, _ACCESSES, GL_INVALID_VALUE)
    validate.image_format(state, format, GL_INVALID_VALUE)
    texture = existing(state.textures, name, GL_INVALID_VALUE) if name else None
    if texture:
        validate.image_texture(state, texture)
    _bind(state, unit, ImageUnit(texture, level, bool(layered), layer, access, format))


def _own_format(texture: Texture) -> int:
    if texture.target.enum == GL_TEXTURE_BUFFER:
        return texture.buffer_format.enum
    level = texture.levels.get((0, 0))
    if level is None or level.interior.is_empty:
        raise invalid_operation(f"level 0 of {texture} has no texels")
    return level.internalformat


@entry
def glBindImageTextures(driver: Driver, first: int, count: int, names: Array) -> None:
    """Bind all of level 0 of textures to consecutive image units, in their own formats. With no array, unbind them."""
    state = driver.state

    def bind(index: int, name: int) -> None:
        unit = ImageUnit()
        if name:
            texture = existing(state.textures, name)
            unit = ImageUnit(texture, layered=True, access=GL_READ_WRITE, format=_own_format(texture))
            validate.image_format(state, unit.format, GL_INVALID_OPERATION)
        _bind(state, index, unit)

    bind_each(first, count, names, state.limits[GL_MAX_IMAGE_UNITS], "GL_MAX_IMAGE_UNITS", bind)
