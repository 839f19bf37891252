"""The rules of texture views (OpenGL 4.5, section 8.18)."""

from typing import NamedTuple

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value, one_of
from wgl.formats.internal import INTERNAL_FORMATS, InternalFormat, are_view_compatible
from wgl.state.context import State
from wgl.state.objects.targets import BINDABLE_TARGETS, Target
from wgl.state.objects.textures import Texture
from wgl.validate.rules import existing, listed, within

_FLAT = (GL_TEXTURE_2D, GL_TEXTURE_2D_ARRAY)
_CUBES = (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY)
_ROWS = (GL_TEXTURE_1D, GL_TEXTURE_1D_ARRAY)
_MULTISAMPLE = (GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY)
# The targets that a view of each target may have (table 8.21).
VIEW_TARGETS: dict[int, tuple[int, ...]] = {
    **dict.fromkeys(_ROWS, _ROWS),
    GL_TEXTURE_2D: _FLAT,
    **dict.fromkeys((GL_TEXTURE_2D_ARRAY, *_CUBES), _FLAT + _CUBES),
    GL_TEXTURE_3D: (GL_TEXTURE_3D,),
    GL_TEXTURE_RECTANGLE: (GL_TEXTURE_RECTANGLE,),
    **dict.fromkeys(_MULTISAMPLE, _MULTISAMPLE),
}


class View(NamedTuple):
    """A valid view. Its levels and layers count from the original's first."""

    original: Texture
    target: Target
    internalformat: int
    format: InternalFormat
    levels: range
    layers: range


def unused_name(state: State, name: int) -> None:
    if not name:
        raise invalid_value("texture 0 cannot be a view; take a name from glGenTextures")
    if name not in state.textures:
        raise invalid_operation(f"texture {name} is not a name from glGenTextures")
    if texture := state.textures.objects.get(name):
        raise invalid_operation(f"{texture} is a {texture.target} already; a view needs a name that was never bound")


def _format(state: State, original: Texture, internalformat: int) -> InternalFormat:
    level = original.levels[0, 0]
    if internalformat == level.internalformat:
        return level.format
    listed(state, "storage_formats", "internalformat", internalformat, code=GL_INVALID_OPERATION)
    format = INTERNAL_FORMATS[internalformat]
    if not are_view_compatible(level.format, format):
        raise invalid_operation(
            f"internalformat {enum_name(internalformat)} is not in the view class of {original}, {level.format}"
        )
    if format.planes != level.format.planes and any(image.resource.is_shared for image in level.planes.values()):
        raise invalid_operation(
            f"internalformat {format} would reinterpret {original}, which is shared with other wgpu code"
        )
    if format.planes != level.format.planes and original.store and original.store.is_borrowed:
        raise invalid_operation(f"internalformat {format} would reinterpret {original}, which is an EGL image's target")
    return format


def _shape(state: State, target: Target, original: Texture, level: int, given: int, layers: int) -> None:
    """`layers` is what remains of the `given` count within the original."""
    width, height, _ = original.levels[level, 0].size
    if target.enum in _CUBES:
        if layers % 6 or not layers or (layers != 6 and not target.is_array):
            needed = "a multiple of 6" if target.is_array else "6"
            raise invalid_value(f"numlayers {given} gives {layers} layers of {original}, and a {target} needs {needed}")
        if width != height:
            raise invalid_operation(f"{original} is {width}x{height}, and the faces of a {target} are square")
        within("width", width, state.limits[target.size_limit], enum_name(target.size_limit), GL_INVALID_OPERATION)
    elif not target.is_array and given != 1:
        raise invalid_value(f"numlayers {given} is not 1, the only layer of a {target}")
    elif not given:
        raise invalid_value(f"numlayers 0 leaves the view of {original} without a layer")


def view(
    state: State,
    target: int,
    name: int,
    internalformat: int,
    min_level: int,
    levels: int,
    min_layer: int,
    layers: int,
) -> View:
    original = existing(state.textures, name, GL_INVALID_VALUE)
    if not original.immutable_levels:
        raise invalid_operation(f"origtexture is {original}, whose storage is not immutable; use glTexStorage")
    accepted = VIEW_TARGETS[original.target.enum]
    if target not in accepted:
        raise invalid_operation(
            f"target {enum_name(target)} cannot view {original}, a {original.target}; it must be {one_of(accepted)}"
        )
    listed(state, "texture_targets", "target", target, code=GL_INVALID_OPERATION)
    format = _format(state, original, internalformat)
    within("minlevel", min_level, original.immutable_levels - 1, f"the levels of {original}")
    within("minlayer", min_layer, original.immutable_layers - 1, f"the layers of {original}")
    level_range = range(min_level, min(min_level + levels, original.immutable_levels))
    layer_range = range(min_layer, min(min_layer + layers, original.immutable_layers))
    _shape(state, BINDABLE_TARGETS[target], original, min_level, layers, len(layer_range))
    if not levels:
        raise invalid_value(f"numlevels 0 leaves the view of {original} without a level")
    return View(original, BINDABLE_TARGETS[target], internalformat, format, level_range, layer_range)
