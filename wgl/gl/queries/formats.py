"""glGetInternalformat: the properties and capabilities of an internal format."""

from wgl import enums
from wgl.enums import *
from wgl.formats import gles
from wgl.formats.encoding import BLOCK_SIDE, Aspect
from wgl.formats.internal import INTERNAL_FORMATS, InternalFormat
from wgl.gl.entry import entry
from wgl.gl.queries.format_classes import image_properties, view_properties
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.framebuffers import SAMPLES
from wgl.state.objects.targets import BINDABLE_TARGETS, MULTISAMPLE_TARGETS
from wgl.state.profiles import Profile
from wgl.validate import compression
from wgl.validate.rules import check, choice, not_negative

_SAMPLED_TARGETS = (GL_RENDERBUFFER, *MULTISAMPLE_TARGETS)
_GATHERED_TARGETS = (*compression.TARGETS, GL_TEXTURE_RECTANGLE)
_STAGES = (GL_VERTEX_TEXTURE, GL_GEOMETRY_TEXTURE, GL_FRAGMENT_TEXTURE, GL_COMPUTE_TEXTURE)
_COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "DEPTH", "STENCIL")


def _es_query(profile: Profile, target: int, internalformat: int, pname: int) -> None:
    if profile.is_es:
        choice("target", target, (GL_RENDERBUFFER, *profile.texture_targets.intersection(MULTISAMPLE_TARGETS)))
        choice("internalformat", internalformat, profile.renderbuffer_formats)
        choice("pname", pname, (GL_SAMPLES, GL_NUM_SAMPLE_COUNTS))


def _is_supported(profile: Profile, target: int, internalformat: int) -> bool:
    if target in _SAMPLED_TARGETS:
        return internalformat in profile.renderbuffer_formats
    if target == GL_TEXTURE_BUFFER:
        return internalformat in profile.buffer_formats
    if internalformat not in profile.internal_formats:
        return False
    format = INTERNAL_FORMATS[internalformat]
    return target in compression.TARGETS if format.compression else format.is_color or target != GL_TEXTURE_3D


def _client_pair(format: InternalFormat) -> tuple[int, int]:
    if format.is_color or format.enum in gles.COMBINATIONS:
        return gles.preferred_read_format(format)
    return format.base, GL_UNSIGNED_BYTE if format.base == GL_STENCIL_INDEX else GL_UNSIGNED_INT


def _largest_size(state: State, target: int) -> dict[int, int]:
    kind = BINDABLE_TARGETS.get(target, BINDABLE_TARGETS[GL_TEXTURE_2D])
    layers = state.limits[GL_MAX_ARRAY_TEXTURE_LAYERS] if kind.is_array else 0
    sides = [state.limits[kind.size_limit]] * kind.spatial_axes + [layers, 0]
    return {GL_MAX_WIDTH: sides[0], GL_MAX_HEIGHT: sides[1], GL_MAX_DEPTH: sides[2], GL_MAX_LAYERS: layers}


def _properties(state: State, target: int, internalformat: int) -> dict[int, int]:
    """Return a supported format's properties (OpenGL 4.5, section 22.3). Support is always either full or none."""
    format = INTERNAL_FORMATS[internalformat]
    renderable = format.enum in state.profile.renderable_formats and target != GL_TEXTURE_BUFFER
    has_samples = target in _SAMPLED_TARGETS and not (format.is_integer and state.profile.version < (3, 1))
    has_mipmaps = target != GL_RENDERBUFFER and BINDABLE_TARGETS[target].has_mipmaps
    is_filtered = format.is_filterable and target not in (*_SAMPLED_TARGETS, GL_TEXTURE_BUFFER)
    sizes, coding = format.sizes, format.compression
    client_format, client_type = _client_pair(format)
    capabilities = {
        **dict.fromkeys((GL_FRAMEBUFFER_RENDERABLE, GL_READ_PIXELS), renderable),
        **dict.fromkeys(_STAGES, target != GL_RENDERBUFFER),
        GL_TEXTURE_GATHER: target in _GATHERED_TARGETS,
        GL_TEXTURE_GATHER_SHADOW: target in _GATHERED_TARGETS and Aspect.DEPTH in format.planes,
        **dict.fromkeys((GL_SRGB_READ, GL_SRGB_WRITE), format.srgb),
        GL_FRAMEBUFFER_BLEND: renderable and format.is_float_color,
        GL_FILTER: is_filtered,
        GL_MANUAL_GENERATE_MIPMAP: has_mipmaps and format.is_mipmappable,
        GL_TEXTURE_SHADOW: Aspect.DEPTH in format.planes and target not in _SAMPLED_TARGETS,
    }
    return {
        GL_INTERNALFORMAT_SUPPORTED: GL_TRUE,
        GL_INTERNALFORMAT_PREFERRED: internalformat,
        GL_NUM_SAMPLE_COUNTS: has_samples,
        GL_MIPMAP: has_mipmaps,
        GL_COLOR_ENCODING: (GL_SRGB if format.srgb else GL_LINEAR) if format.is_color else GL_NONE,
        GL_INTERNALFORMAT_SHARED_SIZE: sizes.get("SHARED", 0),
        GL_TEXTURE_COMPRESSED: coding is not None,
        GL_TEXTURE_COMPRESSED_BLOCK_SIZE: coding.block_bytes if coding else 0,
        **dict.fromkeys(
            (GL_TEXTURE_COMPRESSED_BLOCK_WIDTH, GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT), BLOCK_SIDE if coding else 0
        ),
        **dict.fromkeys((GL_READ_PIXELS_FORMAT, GL_TEXTURE_IMAGE_FORMAT, GL_GET_TEXTURE_IMAGE_FORMAT), client_format),
        **dict.fromkeys((GL_READ_PIXELS_TYPE, GL_TEXTURE_IMAGE_TYPE, GL_GET_TEXTURE_IMAGE_TYPE), client_type),
        **{pname: GL_FULL_SUPPORT if able else GL_NONE for pname, able in capabilities.items()},
        **{getattr(enums, f"GL_{aspect.name}_COMPONENTS"): aspect in format.planes for aspect in Aspect},
        **{getattr(enums, f"GL_{aspect.name}_RENDERABLE"): renderable and aspect in format.planes for aspect in Aspect},
        **{getattr(enums, f"GL_INTERNALFORMAT_{name}_SIZE"): sizes.get(name, 0) for name in _COMPONENTS},
        **{
            getattr(enums, f"GL_INTERNALFORMAT_{name}_TYPE"): format.component_type if name in sizes else GL_NONE
            for name in _COMPONENTS
        },
        GL_INTERNALFORMAT_STENCIL_TYPE: GL_UNSIGNED_INT if "STENCIL" in sizes else GL_NONE,
        **_largest_size(state, target),
        **view_properties(format, target),
        **image_properties(format, target),
    }


@entry("glGetInternalformat{i,i64}v")
def glGetInternalformat(
    driver: Driver, target: int, internalformat: int, pname: int, count: int, params: Array = None, *, dtype: str
) -> Result:
    """Return a property of an internal format, such as its sample counts. All are 0 for an unsupported format."""
    state = driver.state
    choice("target", target, (GL_RENDERBUFFER, *BINDABLE_TARGETS))
    check(state, _es_query, target, internalformat, pname)
    not_negative(count=count)
    if _is_supported(state.profile, target, internalformat):
        properties = _properties(state, target, internalformat)
    else:
        properties = dict.fromkeys(_properties(state, GL_TEXTURE_2D, GL_RGBA8), 0)
    choice("pname", pname, (GL_SAMPLES, *properties))
    values = [SAMPLES] * properties[GL_NUM_SAMPLE_COUNTS] if pname == GL_SAMPLES else [properties[pname]]
    return answer(values[:count], dtype, params)
