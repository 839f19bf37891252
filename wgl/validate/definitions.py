"""Defining levels: glTexImage, glTexStorage, glCopyTexImage, glGenerateMipmap and renderbuffer storage."""

from typing import NamedTuple

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation, invalid_value
from wgl.formats.geometry import Size
from wgl.formats.internal import InternalFormat, is_sized
from wgl.state.context import State
from wgl.state.objects.framebuffers import SAMPLES
from wgl.state.objects.levels import Level
from wgl.state.objects.targets import Target
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.validate import compression
from wgl.validate.addressing import EXTENTS, Address, cube_complete, level_number
from wgl.validate.formats import internal_format
from wgl.validate.rules import check, not_negative, within

MIPMAP_TARGETS = frozenset(
    {
        GL_TEXTURE_1D,
        GL_TEXTURE_2D,
        GL_TEXTURE_3D,
        GL_TEXTURE_1D_ARRAY,
        GL_TEXTURE_2D_ARRAY,
        GL_TEXTURE_CUBE_MAP,
        GL_TEXTURE_CUBE_MAP_ARRAY,
    }
)


class Definition(NamedTuple):
    """A level that has no storage yet. `fits` is False only for a proxy texture that exceeds the limits."""

    level: Level
    fits: bool = True


def _size_problem(state: State, target: Target, size: Size, level: int, border: int) -> GLError | None:
    for axis in range(target.dimensions):
        if axis < target.spatial_axes:
            name, least = target.size_limit, 2 * border
            most = (state.limits[name] >> level) + least
        else:
            name, least, most = GL_MAX_ARRAY_TEXTURE_LAYERS, 0, state.limits[GL_MAX_ARRAY_TEXTURE_LAYERS]
        if not least <= size[axis] <= most:
            limit = f"{enum_name(name)} is {state.limits[name]}"
            return invalid_value(
                f"{EXTENTS[axis]} {size[axis]} is outside {least} to {most} for level {level} ({limit})"
            )
    if target.size_limit == GL_MAX_CUBE_MAP_TEXTURE_SIZE and size[0] != size[1]:
        return invalid_value(f"width {size[0]} differs from height {size[1]}, and the faces of a cube are square")
    if target.enum == GL_TEXTURE_CUBE_MAP_ARRAY and size[2] % 6:
        return invalid_value(f"depth {size[2]} is not a multiple of 6, the faces of a cube")
    return None


def _border(profile: Profile, target: Target, border: int) -> None:
    accepted = {0} if target.enum == GL_TEXTURE_RECTANGLE else profile.borders
    if border not in accepted:
        raise invalid_value(
            f"border {border} must be {' or '.join(map(str, accepted))} for a {target} in {profile.title}"
        )


def color_for_volume(target: Target, client_format: int) -> None:
    """This comes before the internal format's check, since ES lacks the unsized depth formats altogether."""
    if target.enum == GL_TEXTURE_3D and client_format in (GL_DEPTH_COMPONENT, GL_DEPTH_STENCIL):
        raise invalid_operation(f"a {target} cannot hold format {enum_name(client_format)}; use GL_TEXTURE_2D_ARRAY")


def mutable(texture: Texture) -> None:
    if texture.immutable_levels and not texture.is_proxy:
        raise invalid_operation(f"{texture} has immutable storage; use the SubImage calls, or make a new texture")


def not_default(texture: Texture) -> None:
    if not texture.name and not texture.is_proxy:
        raise invalid_operation(f"{texture} is bound, and it cannot have immutable storage; bind a texture first")


def image(
    state: State, texture: Texture, level: int, internalformat: int, format: InternalFormat, size: Size, border: int
) -> Definition:
    target = texture.target
    level_number(state, texture, level)
    check(state, _border, target, border)
    compression.definable(target, format, border)
    not_negative(width=size[0], height=size[1], depth=size[2])
    if target.enum == GL_TEXTURE_3D and not format.is_color:
        raise invalid_operation(f"a {target} cannot hold {format}; use GL_TEXTURE_2D_ARRAY")
    mutable(texture)
    problem = _size_problem(state, target, size, level, border)
    if problem and not texture.is_proxy:
        raise problem
    return Definition(Level(internalformat, format, size, target.borders(border)), fits=problem is None)


def storage(state: State, texture: Texture, levels: int, internalformat: int, size: Size) -> Definition:
    format = internal_format(state, internalformat, "storage_formats")
    for parameter, value in zip(("levels", *EXTENTS), (levels, *size), strict=True):
        if value < 1:
            raise invalid_value(f"{parameter} {value} is less than 1")
    definition = image(state, texture, 0, internalformat, format, size, 0)
    if levels > (most := texture.target.chain_length(size)):
        raise invalid_operation(f"levels {levels} is more than the {most} that a {texture.target} of {size} has")
    not_default(texture)
    return definition


def _gles_mipmappable(profile: Profile, level: Level) -> None:
    format = level.format
    accepted = not is_sized(level.internalformat) or format.enum in profile.renderable_formats
    if profile.strict_formats and not (accepted and format.is_color):
        raise invalid_operation(f"{profile.title} generates mipmaps only of renderable colour formats, not of {format}")


def mipmap_base(state: State, address: Address) -> Level | None:
    """Return the base level for glGenerateMipmap, or None if there is nothing to generate."""
    texture = address.texture
    if texture.base_level >= texture.parameters[GL_TEXTURE_MAX_LEVEL]:
        return None
    cube_complete(address, texture.base_level)
    base = texture.levels.get((texture.base_level, 0))
    if not base:
        raise invalid_operation(f"{address.describe(texture.base_level)}, the base level, has not been defined")
    if not base.format.is_filterable:
        raise invalid_operation(f"{texture} holds {base.format}, which cannot be filtered")
    compression.encodable(base.format)
    check(state, _gles_mipmappable, base)
    return None if base.interior.is_empty else base


def _gles_multisample(profile: Profile, format: InternalFormat) -> None:
    if profile.is_es and profile.version < (3, 1) and format.is_integer:
        raise invalid_operation(f"{profile.title} has no multisampled integer formats such as {format}")


def renderbuffer(state: State, samples: int, internalformat: int, width: int, height: int) -> Level:
    format = internal_format(state, internalformat, "renderbuffer_formats")
    for parameter, value in (("width", width), ("height", height)):
        within(parameter, value, state.limits[GL_MAX_RENDERBUFFER_SIZE], "GL_MAX_RENDERBUFFER_SIZE")
    not_negative(samples=samples)
    within("samples", samples, SAMPLES, "GL_MAX_SAMPLES", GL_INVALID_OPERATION)
    if samples:
        check(state, _gles_multisample, format)
    return Level(internalformat, format, (width, height, SAMPLES if samples else 1), samples=SAMPLES if samples else 0)


def multisample_image(
    state: State, texture: Texture, samples: int, internalformat: int, size: Size, fixed_locations: bool
) -> Definition:
    """Validate the definition of a multisample texture's image (OpenGL 4.5, section 8.8)."""
    if samples < 1:
        raise invalid_value(f"samples {samples} is less than 1")
    format = internal_format(state, internalformat, "renderbuffer_formats")
    if not texture.is_proxy:
        within("samples", samples, SAMPLES, "GL_MAX_SAMPLES", GL_INVALID_OPERATION)
    level, fits = image(state, texture, 0, internalformat, format, size, 0)
    level.size = (size[0], size[1], size[2] * SAMPLES)
    level.samples, level.fixed_sample_locations = SAMPLES, fixed_locations
    return Definition(level, fits and samples <= SAMPLES)


def multisample_storage(
    state: State, texture: Texture, samples: int, internalformat: int, size: Size, fixed_locations: bool
) -> Definition:
    storage(state, texture, 1, internalformat, size)
    return multisample_image(state, texture, samples, internalformat, size, fixed_locations)
