"""glGetInternalformat: the properties and capabilities of an internal format (OpenGL 4.6, section 22.3)."""

import math

from wgl import enums
from wgl.enums import *
from wgl.errors import GLError
from wgl.formats.encoding import Aspect
from wgl.formats.internal import INTERNAL_FORMATS, InternalFormat
from wgl.gl.entry import entry
from wgl.gl.queries.format_classes import image_properties, view_properties
from wgl.gl.queries.format_support import capabilities, transfer_formats
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.framebuffers import SAMPLES
from wgl.state.objects.targets import BINDABLE_TARGETS, MULTISAMPLE_TARGETS
from wgl.state.profiles import Profile
from wgl.validate import compression
from wgl.validate.rules import check, choice, not_negative

_TARGETS_WITH_SAMPLES = (GL_RENDERBUFFER, *MULTISAMPLE_TARGETS)
_COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "DEPTH", "STENCIL")


def _es_query(profile: Profile, target: int, internalformat: int, pname: int) -> None:
    if profile.is_es:
        choice("target", target, (GL_RENDERBUFFER, *profile.texture_targets.intersection(MULTISAMPLE_TARGETS)))
        choice("internalformat", internalformat, profile.renderbuffer_formats)
        choice("pname", pname, (GL_SAMPLES, GL_NUM_SAMPLE_COUNTS))


def _can_hold(profile: Profile, target: int, internalformat: int) -> bool:
    """Whether the target takes a format that the profile has. The specification calls such a pair a resource."""
    if target in _TARGETS_WITH_SAMPLES:
        return internalformat in profile.renderbuffer_formats
    if target == GL_TEXTURE_BUFFER:
        return internalformat in profile.buffer_formats
    format = INTERNAL_FORMATS[internalformat]
    try:
        compression.definable(BINDABLE_TARGETS[target], format, border=0)
    except GLError:
        return False
    return format.is_color or target != GL_TEXTURE_3D


def _format_properties(profile: Profile, internalformat: int) -> dict[int, int]:
    """Return the properties that do not depend on the target."""
    format = INTERNAL_FORMATS[internalformat]
    renderable = format.enum in profile.renderable_formats
    return {
        GL_INTERNALFORMAT_SUPPORTED: GL_TRUE,
        GL_INTERNALFORMAT_PREFERRED: internalformat,
        **{getattr(enums, f"GL_{aspect.name}_COMPONENTS"): aspect in format.planes for aspect in Aspect},
        **{getattr(enums, f"GL_{aspect.name}_RENDERABLE"): renderable and aspect in format.planes for aspect in Aspect},
    }


def _texel_properties(format: InternalFormat) -> dict[int, int]:
    sizes, coding = format.sizes, format.compression
    types = dict.fromkeys(sizes, format.component_type) | ({"STENCIL": GL_UNSIGNED_INT} if "STENCIL" in sizes else {})
    return {
        **{getattr(enums, f"GL_INTERNALFORMAT_{name}_SIZE"): sizes.get(name, 0) for name in (*_COMPONENTS, "SHARED")},
        **{getattr(enums, f"GL_INTERNALFORMAT_{name}_TYPE"): types.get(name, GL_NONE) for name in _COMPONENTS},
        GL_COLOR_ENCODING: (GL_SRGB if format.srgb else GL_LINEAR) if format.is_color else GL_NONE,
        GL_TEXTURE_COMPRESSED: coding is not None,
        GL_TEXTURE_COMPRESSED_BLOCK_SIZE: coding.block_bytes if coding else 0,
        GL_TEXTURE_COMPRESSED_BLOCK_WIDTH: coding.block_size[0] if coding else 0,
        GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT: coding.block_size[1] if coding else 0,
    }


def _dimensions(state: State, target: int) -> dict[int, int]:
    kind = BINDABLE_TARGETS.get(target, BINDABLE_TARGETS[GL_TEXTURE_2D])
    side = state.limits[GL_MAX_RENDERBUFFER_SIZE if target == GL_RENDERBUFFER else kind.size_limit]
    layers = state.limits[GL_MAX_ARRAY_TEXTURE_LAYERS] if kind.is_array else 0
    width, height, depth = ([side] * kind.spatial_axes + [layers, 0])[:3]
    images = 6 if kind.size_limit == GL_MAX_CUBE_MAP_TEXTURE_SIZE else SAMPLES if kind.is_multisample else 1
    return {
        GL_MAX_WIDTH: width,
        GL_MAX_HEIGHT: height,
        GL_MAX_DEPTH: depth,
        GL_MAX_LAYERS: layers,
        GL_MAX_COMBINED_DIMENSIONS: math.prod(filter(None, (width, height, depth, images))),
        GL_MIPMAP: target != GL_RENDERBUFFER and kind.has_mipmaps,
    }


def _sample_counts(profile: Profile, target: int, format: InternalFormat) -> int:
    if format.is_integer and profile.is_es and profile.version < (3, 1):
        return 0
    return int(target in _TARGETS_WITH_SAMPLES)


def _resource_properties(state: State, target: int, format: InternalFormat) -> dict[int, int]:
    return {
        GL_NUM_SAMPLE_COUNTS: _sample_counts(state.profile, target, format),
        **_texel_properties(format),
        **_dimensions(state, target),
        **capabilities(state.profile, target, format),
        **transfer_formats(state.profile, target, format),
        **view_properties(format, target),
        **image_properties(format, target),
    }


def _properties(state: State, target: int, internalformat: int) -> dict[int, int]:
    """Return the properties that are known of a format and a target. All others are 0."""
    profile = state.profile
    if not any(internalformat in each for each in (profile.internal_formats, profile.renderbuffer_formats)):
        return {}
    properties = _format_properties(profile, internalformat)
    if _can_hold(profile, target, internalformat):
        properties |= _resource_properties(state, target, INTERNAL_FORMATS[internalformat])
    return properties


@entry("glGetInternalformat{i,i64}v")
def glGetInternalformat(
    driver: Driver, target: int, internalformat: int, pname: int, count: int, params: Array = None, *, dtype: str
) -> Result:
    """Return a property of an internal format, such as its sample counts. All are 0 for an unsupported format."""
    state = driver.state
    choice("target", target, (GL_RENDERBUFFER, *BINDABLE_TARGETS))
    check(state, _es_query, target, internalformat, pname)
    not_negative(count=count)
    properties = _properties(state, target, internalformat)
    if pname == GL_SAMPLES:
        return answer([SAMPLES][: min(count, properties.get(GL_NUM_SAMPLE_COUNTS, 0))], dtype, params)
    if pname not in properties:
        choice("pname", pname, (GL_SAMPLES, *_properties(state, GL_RENDERBUFFER, GL_RGBA8)))
    return answer([properties.get(pname, 0)][:count], dtype, params)
