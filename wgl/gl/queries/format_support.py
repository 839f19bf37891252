"""The answers of glGetInternalformat on what can be done with an image, and on how best to transfer its pixels."""

from wgl.enums import *
from wgl.formats import gles
from wgl.formats.encoding import Aspect
from wgl.formats.internal import InternalFormat
from wgl.state.objects.targets import BINDABLE_TARGETS, TARGETS
from wgl.state.profiles import Profile
from wgl.validate.framebuffers import LAYERED_TARGETS

_GATHERED_TARGETS = (
    GL_TEXTURE_2D,
    GL_TEXTURE_2D_ARRAY,
    GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_CUBE_MAP_ARRAY,
    GL_TEXTURE_RECTANGLE,
)
_STAGES = (
    GL_VERTEX_TEXTURE,
    GL_TESS_CONTROL_TEXTURE,
    GL_TESS_EVALUATION_TEXTURE,
    GL_GEOMETRY_TEXTURE,
    GL_FRAGMENT_TEXTURE,
    GL_COMPUTE_TEXTURE,
)


def _is_attachable(profile: Profile, target: int, format: InternalFormat) -> bool:
    return format.enum in profile.renderable_formats and target != GL_TEXTURE_BUFFER


def capabilities(profile: Profile, target: int, format: InternalFormat) -> dict[int, int]:
    attachable, is_texture = _is_attachable(profile, target, format), target != GL_RENDERBUFFER
    has_depth, has_stencil = Aspect.DEPTH in format.planes, Aspect.STENCIL in format.planes
    generates_mipmaps = is_texture and BINDABLE_TARGETS[target].has_mipmaps and format.is_mipmappable
    in_full = {
        GL_FRAMEBUFFER_RENDERABLE: attachable,
        GL_FRAMEBUFFER_RENDERABLE_LAYERED: attachable and target in LAYERED_TARGETS,
        GL_FRAMEBUFFER_BLEND: attachable and format.is_float_color,
        GL_READ_PIXELS: attachable,
        GL_MANUAL_GENERATE_MIPMAP: generates_mipmaps,
        GL_AUTO_GENERATE_MIPMAP: generates_mipmaps and GL_GENERATE_MIPMAP in profile.texture_parameters,
        GL_SRGB_READ: format.srgb,
        GL_SRGB_WRITE: format.srgb and attachable,
        GL_SRGB_DECODE_ARB: format.srgb and target in TARGETS,
        GL_FILTER: target in TARGETS and not format.encoding.kind.is_integer,
        **dict.fromkeys(_STAGES, is_texture),
        GL_TEXTURE_SHADOW: has_depth and target in TARGETS,
        GL_TEXTURE_GATHER: target in _GATHERED_TARGETS,
        GL_TEXTURE_GATHER_SHADOW: has_depth and target in _GATHERED_TARGETS,
        GL_CLEAR_BUFFER: target == GL_TEXTURE_BUFFER,
        GL_CLEAR_TEXTURE: is_texture and target != GL_TEXTURE_BUFFER and not format.compression,
    }
    # A texture that is sampled while it is attached is copied before each draw.
    with_caveat = {
        GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST: is_texture and has_depth,
        GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_WRITE: is_texture and has_depth,
        GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST: is_texture and has_stencil,
        GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE: is_texture and has_stencil,
    }
    return {
        **{pname: GL_FULL_SUPPORT if able else GL_NONE for pname, able in in_full.items()},
        **{pname: GL_CAVEAT_SUPPORT if able else GL_NONE for pname, able in with_caveat.items()},
    }


def _client_pair(format: InternalFormat) -> tuple[int, int]:
    """Return a client format and type that hold every texel of the format."""
    if format.enum in gles.COMBINATIONS and format.compression:
        return format.base, gles.COMBINATIONS[format.enum][0][1]
    if format.is_color or format.enum in gles.COMBINATIONS:
        return gles.preferred_read_format(format)
    return format.base, GL_UNSIGNED_BYTE if format.base == GL_STENCIL_INDEX else GL_UNSIGNED_INT


def transfer_formats(profile: Profile, target: int, format: InternalFormat) -> dict[int, int]:
    encodable = not format.compression or format.compression.scheme.has_encoder
    transfers = {
        (GL_READ_PIXELS_FORMAT, GL_READ_PIXELS_TYPE): _is_attachable(profile, target, format),
        (GL_TEXTURE_IMAGE_FORMAT, GL_TEXTURE_IMAGE_TYPE): target in TARGETS and encodable,
        (GL_GET_TEXTURE_IMAGE_FORMAT, GL_GET_TEXTURE_IMAGE_TYPE): target in TARGETS,
    }
    return {
        pname: value if possible else GL_NONE
        for pnames, possible in transfers.items()
        for pname, value in zip(pnames, _client_pair(format), strict=True)
    }
