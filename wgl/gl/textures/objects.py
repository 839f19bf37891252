"""Creating, binding and deleting textures."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import entry
from wgl.gl.framebuffers.objects import detach
from wgl.gl.names import bind_each, delete, found_or_made, generate
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import STORAGE, TEXTURES
from wgl.state.objects.targets import BINDABLE_TARGETS
from wgl.state.objects.textures import Texture
from wgl.state.units import MAX_UNITS
from wgl.validate.rules import existing, listed, within

UNIT_LIMIT = "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS"


def _unbind_texture(state: State, texture: Texture) -> None:
    detach(state, texture)
    for unit in state.units.values():
        if unit.textures[texture.target.enum] is texture:
            unit.textures[texture.target.enum] = state.default_textures[texture.target.enum]
            state.dirty |= TEXTURES
    for index in [index for index, image_unit in state.image_units.items() if image_unit.texture is texture]:
        del state.image_units[index]
        state.dirty |= STORAGE


@entry
def glGenTextures(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for textures."""
    return generate(driver.state.textures, n, names)


@entry
def glCreateTextures(driver: Driver, target: int, n: int, names: Array = None) -> Result:
    """Create textures of one target, and return their names."""
    state = driver.state
    listed(state, "texture_targets", "target", target, BINDABLE_TARGETS)
    return generate(state.textures, n, names, lambda name: state.new_texture(name, BINDABLE_TARGETS[target]))


@entry(loose=["n"])
def glDeleteTextures(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete textures. The count may be left out."""
    delete(driver.state, driver.state.textures, n, names, _unbind_texture)
    driver.forget_last_dispatch()


@entry
def glIsTexture(driver: Driver, name: int) -> bool:
    """Whether a name is that of a texture."""
    return name in driver.state.textures.objects


@entry(fast_path=True, in_lists="compiled")
def glActiveTexture(driver: Driver, texture: int) -> None:
    """Choose the unit that later texture calls act on."""
    state = driver.state
    if texture == state.values[GL_ACTIVE_TEXTURE]:
        return
    within("texture unit", texture - GL_TEXTURE0, MAX_UNITS - 1, UNIT_LIMIT, GL_INVALID_ENUM)
    state.values[GL_ACTIVE_TEXTURE] = texture
    state.unit = state.units[texture - GL_TEXTURE0]


def _texture_to_bind(state: State, target: int, name: int) -> Texture:
    listed(state, "texture_targets", "target", target, BINDABLE_TARGETS)
    if not name:
        return state.default_textures[target]
    texture = found_or_made(state, state.textures, name, lambda name: state.new_texture(name, BINDABLE_TARGETS[target]))
    if texture.target.enum != target:
        raise invalid_operation(f"{texture} is a {texture.target}, so it cannot be bound to {enum_name(target)}")
    return texture


@entry(fast_path=True, in_lists="compiled")
def glBindTexture(driver: Driver, target: int, name: int) -> None:
    """Bind a texture to a target of the active unit. The first binding creates it."""
    state = driver.state
    texture = state.textures.objects.get(name)
    if texture is None or texture.target.enum != target or state.also_checked:
        texture = _texture_to_bind(state, target, name)
    bound = state.unit.textures
    if bound[target] is not texture:
        bound[target] = texture
        state.dirty |= TEXTURES


@entry(fast_path=True)
def glBindTextureUnit(driver: Driver, unit: int, name: int) -> None:
    """Bind a texture to its own target of a unit."""
    state = driver.state
    within("unit", unit, MAX_UNITS - 1, UNIT_LIMIT)
    if name:
        texture = existing(state.textures, name)
        state.units[unit].textures[texture.target.enum] = texture
    else:
        state.units[unit].textures.update(state.default_textures)
    state.dirty |= TEXTURES


@entry
def glBindTextures(driver: Driver, first: int, count: int, names: Array) -> None:
    """Bind textures to their own targets of consecutive units. With no array, unbind all their textures."""
    bind_each(first, count, names, MAX_UNITS, UNIT_LIMIT, lambda unit, name: glBindTextureUnit(driver, unit, name))
