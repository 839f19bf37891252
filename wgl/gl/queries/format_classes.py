"""The answers of glGetInternalformat on texture views and image units (OpenGL 4.5, tables 8.22, 8.27 and 22.3)."""

from wgl import enums
from wgl.enums import *
from wgl.formats.encoding import Kind, Scheme
from wgl.formats.images import IMAGE_FORMATS
from wgl.formats.internal import InternalFormat, view_class

# By a part of the format's name, and the first that matches counts.
_COMPRESSED_VIEW_CLASSES = {
    "R11_EAC": GL_VIEW_CLASS_EAC_R11,
    "RG11_EAC": GL_VIEW_CLASS_EAC_RG11,
    "ETC2_EAC": GL_VIEW_CLASS_ETC2_EAC_RGBA,
    "ALPHA1_ETC2": GL_VIEW_CLASS_ETC2_RGBA,
    "ETC2": GL_VIEW_CLASS_ETC2_RGB,
    "RGTC1": GL_VIEW_CLASS_RGTC1_RED,
    "RGTC2": GL_VIEW_CLASS_RGTC2_RG,
    "ALPHA_S3TC_DXT1": GL_VIEW_CLASS_S3TC_DXT1_RGBA,
    "RGBA_S3TC_DXT1": GL_VIEW_CLASS_S3TC_DXT1_RGBA,
    "DXT1": GL_VIEW_CLASS_S3TC_DXT1_RGB,
    "DXT3": GL_VIEW_CLASS_S3TC_DXT3_RGBA,
    "DXT5": GL_VIEW_CLASS_S3TC_DXT5_RGBA,
    "BPTC_UNORM": GL_VIEW_CLASS_BPTC_UNORM,
    "BPTC": GL_VIEW_CLASS_BPTC_FLOAT,
}
_PACKED_IMAGES = {
    GL_R11F_G11F_B10F: (GL_IMAGE_CLASS_11_11_10, GL_UNSIGNED_INT_10F_11F_11F_REV),
    **dict.fromkeys((GL_RGB10_A2, GL_RGB10_A2UI), (GL_IMAGE_CLASS_10_10_10_2, GL_UNSIGNED_INT_2_10_10_10_REV)),
}
_INTEGER_FORMATS = {GL_RED: GL_RED_INTEGER, GL_RG: GL_RG_INTEGER, GL_RGBA: GL_RGBA_INTEGER}
_UNSIGNED_TYPES = {8: GL_UNSIGNED_BYTE, 16: GL_UNSIGNED_SHORT, 32: GL_UNSIGNED_INT}
_SIGNED_TYPES = {8: GL_BYTE, 16: GL_SHORT, 32: GL_INT}
_TYPES = {
    **dict.fromkeys((Kind.UNORM, Kind.UINT), _UNSIGNED_TYPES),
    **dict.fromkeys((Kind.SNORM, Kind.SINT), _SIGNED_TYPES),
    Kind.FLOAT: {16: GL_HALF_FLOAT, 32: GL_FLOAT},
}
_IMAGE_NAMES = (
    GL_SHADER_IMAGE_LOAD,
    GL_SHADER_IMAGE_STORE,
    GL_SHADER_IMAGE_ATOMIC,
    GL_IMAGE_TEXEL_SIZE,
    GL_IMAGE_COMPATIBILITY_CLASS,
    GL_IMAGE_PIXEL_FORMAT,
    GL_IMAGE_PIXEL_TYPE,
)


def _view_class(format: InternalFormat) -> int:
    if format.compression and format.compression.scheme is Scheme.ASTC:
        return int(getattr(enums, "GL_VIEW_CLASS_ASTC_{}x{}_RGBA".format(*format.compression.block_size)))
    if format.compression:
        return next((enum for part, enum in _COMPRESSED_VIEW_CLASSES.items() if part in str(format)), GL_NONE)
    bits = view_class(format)
    return getattr(enums, f"GL_VIEW_CLASS_{bits}_BITS") if bits else GL_NONE


def view_properties(format: InternalFormat, target: int) -> dict[int, int]:
    has_views = target not in (GL_RENDERBUFFER, GL_TEXTURE_BUFFER)
    return {
        GL_TEXTURE_VIEW: GL_FULL_SUPPORT if has_views else GL_NONE,
        GL_VIEW_COMPATIBILITY_CLASS: _view_class(format) if has_views else GL_NONE,
    }


def image_properties(format: InternalFormat, target: int) -> dict[int, int]:
    # This one is defined as the answer of glGetTexParameter, which takes neither of these targets.
    criterion = GL_NONE if target in (GL_RENDERBUFFER, GL_TEXTURE_BUFFER) else GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
    matching = {GL_IMAGE_FORMAT_COMPATIBILITY_TYPE: criterion}
    if format.enum not in IMAGE_FORMATS or target == GL_RENDERBUFFER:
        return matching | dict.fromkeys(_IMAGE_NAMES, GL_NONE)
    kind, bits = format.encoding
    image_class, type = _PACKED_IMAGES.get(format.enum) or (
        getattr(enums, f"GL_IMAGE_CLASS_{sum(bits) // bits[0]}_X_{bits[0]}"),
        _TYPES[kind][bits[0]],
    )
    return matching | {
        **dict.fromkeys((GL_SHADER_IMAGE_LOAD, GL_SHADER_IMAGE_STORE), GL_FULL_SUPPORT),
        GL_SHADER_IMAGE_ATOMIC: GL_FULL_SUPPORT if format.enum in (GL_R32I, GL_R32UI) else GL_NONE,
        GL_IMAGE_TEXEL_SIZE: sum(bits),
        GL_IMAGE_COMPATIBILITY_CLASS: image_class,
        GL_IMAGE_PIXEL_FORMAT: _INTEGER_FORMATS[format.base] if format.is_integer else format.base,
        GL_IMAGE_PIXEL_TYPE: type,
    }
