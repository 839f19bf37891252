"""Validates internal formats, client formats and types, and their combinations."""

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_enum, invalid_operation, invalid_value, one_of
from wgl.formats import gles
from wgl.formats.client import FORMATS_FOR_TYPE, PixelFormat, pixel_format
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.internal import BASE_CHANNELS, INTERNAL_FORMATS, SIZED_FORMATS, InternalFormat, is_sized
from wgl.state.context import State
from wgl.state.profiles import Profile
from wgl.validate import compression
from wgl.validate.rules import check, choice, listed


def internal_format(
    state: State, value: int, table: str = "internal_formats", code: int = GL_INVALID_ENUM
) -> InternalFormat:
    if table == "storage_formats" and value in INTERNAL_FORMATS and not is_sized(value):
        raise invalid_enum(
            f"internalformat {enum_name(value)} has no size; use a sized format such as {INTERNAL_FORMATS[value]}"
        )
    listed(state, table, "internalformat", value, code=code)
    return INTERNAL_FORMATS[value]


def client_format(state: State, format: int, type: int, packing: bool = False, swaps: bool = True) -> PixelFormat:
    listed(state, "client_formats", "format", format)
    listed(state, "client_types", "type", type)
    if type == GL_HALF_FLOAT_OES:
        type = GL_HALF_FLOAT
    if type == GL_BITMAP:
        choice("with the type GL_BITMAP, format", format, (GL_COLOR_INDEX, GL_STENCIL_INDEX))
    elif format not in FORMATS_FOR_TYPE[type]:
        fitting = one_of(FORMATS_FOR_TYPE[type] & state.profile.client_formats)
        # A mismatch is GL_INVALID_ENUM for depth-stencil (section 8.4.4), and for an integer format with a float type
        # (EXT_texture_integer).
        is_plain = GL_RED in FORMATS_FOR_TYPE[type]
        is_enum_error = is_plain or (format == GL_DEPTH_STENCIL and not state.profile.strict_formats)
        code = GL_INVALID_ENUM if is_enum_error else GL_INVALID_OPERATION
        raise GLError(code, f"type {enum_name(type)} cannot hold format {enum_name(format)}; it takes {fitting}")
    if packing and format == GL_COLOR_INDEX:
        raise invalid_operation("format GL_COLOR_INDEX cannot be read back: no image holds colour indices")
    swap_bytes = swaps and state.values[GL_PACK_SWAP_BYTES if packing else GL_UNPACK_SWAP_BYTES]
    return pixel_format(format, type, swap_bytes, packing)


def _kind_word(is_integer: bool) -> str:
    return "an integer" if is_integer else "not an integer"


def same_component_kind(pixels: PixelFormat, format: InternalFormat, aspects: set[Aspect]) -> None:
    """Raise GLError unless the client pixels and the image both have `aspects`, and both or neither are integer."""
    if not aspects or not aspects <= pixels.layouts.keys() & format.planes.keys():
        given, held = (" and ".join(aspect.value for aspect in each) for each in (pixels.layouts, format.planes))
        raise invalid_operation(f"format {enum_name(pixels.format)} is {given}, and {format} holds {held}")
    if pixels.is_integer != format.is_integer:
        raise invalid_operation(
            f"format {enum_name(pixels.format)} is {_kind_word(pixels.is_integer)} format, "
            f"and {format} is {_kind_word(format.is_integer)} format"
        )


def clear_value_format(state: State, format: int, type: int, held: InternalFormat) -> PixelFormat:
    """Validate glClearBufferData's format and type. An unusable pair is GL_INVALID_VALUE there (section 6.2.1)."""
    try:
        pixels = client_format(state, format, type, swaps=False)
    except GLError as error:
        raise invalid_value(error.description) from None
    if Aspect.COLOR not in pixels.layouts or format == GL_COLOR_INDEX:
        raise invalid_value(f"format {enum_name(format)} is no colour format")
    same_component_kind(pixels, held, {Aspect.COLOR})
    return pixels


def _gles_combination(profile: Profile, internalformat: int, pixels: PixelFormat) -> None:
    pairs = profile.combinations.get(internalformat, ())
    if pairs and (pixels.format, pixels.type) not in pairs:
        accepted = " or ".join(f"({enum_name(format)}, {enum_name(type)})" for format, type in pairs)
        raise invalid_operation(
            f"{profile.title} fills {enum_name(internalformat)} from {accepted}, not from ({pixels})"
        )


def uploadable(state: State, pixels: PixelFormat, internalformat: int, format: InternalFormat) -> None:
    """Raise GLError unless the pixels can be uploaded to the format. Depth and depth-stencil may mix (section 8.5)."""
    same_component_kind(pixels, format, {Aspect.DEPTH} if Aspect.DEPTH in format.planes else set(pixels.layouts))
    compression.encodable(format)
    check(state, _gles_combination, internalformat, pixels)


def effective_format(state: State, internalformat: int, pixels: PixelFormat) -> InternalFormat:
    if state.profile.strict_formats and not is_sized(internalformat):
        return SIZED_FORMATS[gles.EXTENDED_FORMATS[pixels.format, pixels.type]]
    return INTERNAL_FORMATS[internalformat]


def _gles_readable(profile: Profile, pixels: PixelFormat, format: InternalFormat) -> None:
    if not profile.strict_formats:
        return
    if not format.is_color:
        raise invalid_operation(f"{profile.title} cannot read depth or stencil")
    always = {
        Kind.UNORM: (GL_RGBA, GL_UNSIGNED_BYTE),
        Kind.UINT: (GL_RGBA_INTEGER, GL_UNSIGNED_INT),
        Kind.SINT: (GL_RGBA_INTEGER, GL_INT),
    }.get(format.encoding.kind, (GL_RGBA, GL_FLOAT))
    pairs = dict.fromkeys([always, gles.preferred_read_format(format)])
    if format.enum in gles.RENDERABLE_NORM16_FORMATS:
        pairs[GL_RGBA, GL_UNSIGNED_SHORT] = None
    if (pixels.format, pixels.type) not in pairs:
        accepted = " or ".join(f"({enum_name(each)}, {enum_name(type)})" for each, type in pairs)
        raise invalid_operation(f"{profile.title} reads {format} as {accepted}, not as ({pixels})")


def readable(state: State, pixels: PixelFormat, format: InternalFormat, aspect: Aspect) -> None:
    same_component_kind(pixels, format, {aspect})
    check(state, _gles_readable, pixels, format)


def _gles_copyable(profile: Profile, source: InternalFormat, target: InternalFormat) -> None:
    """Apply ES's restrictions on the formats of a copy (OpenGL ES 3.0, section 3.8.5)."""
    if not profile.strict_formats:
        return
    problem = None
    if not target.is_color or target.compression or target.encoding.kind is Kind.SHARED_EXPONENT:
        problem = "no copy can write that format"
    elif invented := set(BASE_CHANNELS[target.base]) - set(BASE_CHANNELS[source.base]):
        problem = f"the read buffer lacks the channels {''.join(sorted(invented, key='RGBA'.index))}"
    elif source.component_type != target.component_type:
        problem = f"a copy cannot turn {enum_name(source.component_type)} into {enum_name(target.component_type)}"
    elif source.srgb != target.srgb:
        problem = "a copy cannot change the sRGB encoding"
    if problem:
        raise invalid_operation(f"{profile.title} cannot copy {source} into {target}: {problem}")


def copyable(state: State, source: InternalFormat, target: InternalFormat) -> None:
    if source.is_integer != target.is_integer:
        raise invalid_operation(
            f"the read buffer's {source} is {_kind_word(source.is_integer)} format, "
            f"and the texture's {target} is {_kind_word(target.is_integer)} format"
        )
    check(state, _gles_copyable, source, target)


def _same_sizes(source: InternalFormat, target: InternalFormat) -> bool:
    return all(bits in (0, held) for bits, held in zip(target.encoding.bits, source.encoding.bits, strict=True))


def _gles_copy_sizes(profile: Profile, source: InternalFormat, internalformat: int) -> None:
    if not profile.strict_formats:
        return
    if is_sized(internalformat) and not _same_sizes(source, INTERNAL_FORMATS[internalformat]):
        raise invalid_operation(
            f"{profile.title} needs the channels of {enum_name(internalformat)} to be as large as those of {source}"
        )
    if not is_sized(internalformat) and max(source.encoding.bits) > 8:
        raise invalid_operation(f"{profile.title} has no unsized format that holds {source}")


def copied_format(state: State, source: InternalFormat, internalformat: int) -> InternalFormat:
    """Return the format that glCopyTexImage gives the texture."""
    format = INTERNAL_FORMATS[internalformat]
    copyable(state, source, format)
    compression.encodable(format)
    check(state, _gles_copy_sizes, source, internalformat)
    if state.profile.strict_formats and not is_sized(internalformat):
        options = (
            SIZED_FORMATS[sized] for (base, _), sized in gles.EFFECTIVE_FORMATS.items() if base == internalformat
        )
        return next((option for option in options if _same_sizes(source, option)), format)
    return format
