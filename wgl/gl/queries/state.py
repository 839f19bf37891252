"""glGet and glGetString."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum
from wgl.formats import gles
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.internal import BASE_SWIZZLES, ETC2_FORMATS
from wgl.gl.drawing import array_queries
from wgl.gl.entry import entry
from wgl.gl.legacy import queries as legacy
from wgl.gl.pipeline.capabilities import glIsEnabled
from wgl.gl.programs import queries as programs
from wgl.gl.queries import indexed
from wgl.gl.results import answer, queried_color
from wgl.glsl.limits import SPIRV_EXTENSIONS
from wgl.host.kinds import Array, Result
from wgl.ops import debug
from wgl.ops.driver import Driver
from wgl.state import viewports
from wgl.state.context import State
from wgl.state.flags import DEFAULT_FLAGS
from wgl.state.objects.buffers import BUFFER_BINDINGS, BufferObject
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.objects.targets import BINDABLE_TARGETS
from wgl.state.objects.textures import Texture
from wgl.validate.arrays import ARRAYS
from wgl.validate.completeness import complete, read_surface
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice, queryable, within
from wgl.version import __version__

_NORMALISED = {
    *legacy.NORMALISED,
    GL_COLOR_CLEAR_VALUE,
    GL_BLEND_COLOR,
    GL_CURRENT_COLOR,
    GL_CURRENT_NORMAL,
    GL_CURRENT_RASTER_COLOR,
    GL_DEPTH_CLEAR_VALUE,
    GL_DEPTH_RANGE,
    GL_ALPHA_TEST_REF,
}
_SYNONYMS = {
    GL_BLEND_SRC: GL_BLEND_SRC_RGB,
    GL_BLEND_DST: GL_BLEND_DST_RGB,
    GL_DRAW_BUFFER: GL_DRAW_BUFFER0,
}
# For each stack: its matrix, the transpose, and its depth.
_MATRICES = {
    GL_MODELVIEW: (GL_MODELVIEW_MATRIX, GL_TRANSPOSE_MODELVIEW_MATRIX, GL_MODELVIEW_STACK_DEPTH),
    GL_PROJECTION: (GL_PROJECTION_MATRIX, GL_TRANSPOSE_PROJECTION_MATRIX, GL_PROJECTION_STACK_DEPTH),
    GL_TEXTURE: (GL_TEXTURE_MATRIX, GL_TRANSPOSE_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH),
    GL_MATRIX_MODE: (GL_CURRENT_MATRIX_ARB, GL_TRANSPOSE_CURRENT_MATRIX_ARB, GL_CURRENT_MATRIX_STACK_DEPTH_ARB),
    GL_COLOR: (GL_COLOR_MATRIX, GL_TRANSPOSE_COLOR_MATRIX, GL_COLOR_MATRIX_STACK_DEPTH),
}
_BITS = {
    GL_RED_BITS: "RED",
    GL_GREEN_BITS: "GREEN",
    GL_BLUE_BITS: "BLUE",
    GL_ALPHA_BITS: "ALPHA",
    GL_DEPTH_BITS: "DEPTH",
    GL_STENCIL_BITS: "STENCIL",
}


def _name_of(found: Any) -> int:
    return found.name if found else 0


def _bits(component: str, state: State) -> int:
    held = state.draw_framebuffer.draw_formats(Aspect.__members__.get(component, Aspect.COLOR))
    return held[0].sizes.get(component, 0) if held else 0


def _stencil_reference(pname: int, state: State) -> int:
    return min(max(state.values[pname], 0), 2 ** _bits("STENCIL", state) - 1)


def _general_compressed_formats(state: State) -> list[int]:
    """Return GL_COMPRESSED_TEXTURE_FORMATS.

    ES lists all formats. Desktop GL lists only general-purpose ones, which excludes RGTC and DXT1 with alpha.
    """
    if state.profile.is_es:
        return sorted(state.profile.compressed_formats)
    s3tc = (GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT3_EXT, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT)
    return [*s3tc, *(format.enum for format in ETC2_FORMATS)]


def _buffer_of(texture: Texture) -> BufferObject | None:
    return texture.buffer.range.buffer if texture.buffer else None


def _signed_components(state: State) -> list[bool]:
    framebuffer = state.draw_framebuffer
    attachments = [attachment for index, attachment in framebuffer.draw_attachments(Aspect.COLOR) if index == 0]
    for format in (surface.format for attachment in attachments for surface in attachment.surfaces()):
        kind, bits = format.encoding
        if kind in (Kind.SNORM, Kind.FLOAT, Kind.SINT):
            return [channel < 4 and bits[channel] > 0 for channel in BASE_SWIZZLES[format.base]]
    return [False] * 4


def _draws_to(types: tuple[int, ...], state: State) -> bool:
    return any(format.component_type in types for format in state.draw_framebuffer.draw_formats(Aspect.COLOR))


def _preferred_read(index: int, state: State) -> int:
    return gles.preferred_read_format(read_surface(complete(state, state.read_framebuffer), Aspect.COLOR).format)[index]


def _of_stack(mode: int, index: int, state: State) -> Any:
    if mode == GL_MATRIX_MODE:
        mode = state.values[GL_MATRIX_MODE]
    if mode == GL_TEXTURE:
        coordinate_set(state)
    stack = state.matrix_stack(mode)
    return (stack[-1].T.ravel().tolist(), stack[-1].ravel().tolist(), len(stack))[index]


def _draw_buffer(index: int, state: State) -> int:
    return (*state.draw_framebuffer.draw_buffers, *[GL_NONE] * MAX_COLOR_ATTACHMENTS)[index]


_DERIVED: dict[int, Callable[[State], Any]] = {
    **legacy.DERIVED,
    **array_queries.DERIVED,
    **programs.DERIVED,
    GL_MAJOR_VERSION: lambda state: state.profile.version[0],
    GL_MINOR_VERSION: lambda state: state.profile.version[1],
    GL_NUM_EXTENSIONS: lambda state: len(state.profile.extensions),
    GL_CONTEXT_PROFILE_MASK: lambda state: state.profile.profile_mask,
    **{pname: partial(lambda pname, state: state.flags.values[pname], pname) for pname in DEFAULT_FLAGS.values},
    GL_DOUBLEBUFFER: lambda state: state.double_buffered and not state.draw_framebuffer.name,
    GL_COLOR_WRITEMASK: lambda state: state.values[GL_COLOR_WRITEMASK][0],
    GL_VIEWPORT: partial(viewports.value_at, GL_VIEWPORT),
    GL_STENCIL_REF: partial(_stencil_reference, GL_STENCIL_REF),
    GL_STENCIL_BACK_REF: partial(_stencil_reference, GL_STENCIL_BACK_REF),
    GL_SAMPLER_BINDING: lambda state: _name_of(state.unit.sampler),
    GL_COMPRESSED_TEXTURE_FORMATS: _general_compressed_formats,
    GL_NUM_COMPRESSED_TEXTURE_FORMATS: lambda state: len(_general_compressed_formats(state)),
    GL_TEXTURE_BUFFER_DATA_STORE_BINDING: lambda state: _name_of(_buffer_of(state.unit.textures[GL_TEXTURE_BUFFER])),
    GL_TEXTURE_BUFFER_FORMAT_ARB: lambda state: state.unit.textures[GL_TEXTURE_BUFFER].buffer_format.enum,
    GL_TIMESTAMP: lambda state: time.monotonic_ns(),
    GL_RGBA_SIGNED_COMPONENTS_EXT: _signed_components,
    GL_READ_BUFFER: lambda state: state.read_framebuffer.read_buffer,
    GL_READ_FRAMEBUFFER_BINDING: lambda state: state.read_framebuffer.name,
    GL_DRAW_FRAMEBUFFER_BINDING: lambda state: state.draw_framebuffer.name,
    GL_RENDERBUFFER_BINDING: lambda state: _name_of(state.renderbuffer),
    GL_VERTEX_ARRAY_BINDING: lambda state: state.vertex_array.name,
    GL_TRANSFORM_FEEDBACK_BINDING: lambda state: state.transform_feedback.name,
    GL_TRANSFORM_FEEDBACK_ACTIVE: lambda state: bool(state.transform_feedback.recording),
    GL_TRANSFORM_FEEDBACK_PAUSED: lambda state: (
        bool(state.transform_feedback.recording) and not state.transform_feedback.is_running
    ),
    GL_SAMPLES: lambda state: state.draw_framebuffer.samples,
    GL_SAMPLE_BUFFERS: lambda state: state.draw_framebuffer.samples > 0,
    GL_ATTRIB_STACK_DEPTH: lambda state: len(state.attribute_stack),
    GL_CLIENT_ATTRIB_STACK_DEPTH: lambda state: len(state.client_attribute_stack),
    GL_IMPLEMENTATION_COLOR_READ_FORMAT: partial(_preferred_read, 0),
    GL_IMPLEMENTATION_COLOR_READ_TYPE: partial(_preferred_read, 1),
    GL_RGBA_FLOAT_MODE_ARB: partial(_draws_to, (GL_FLOAT,)),
    GL_RGBA_INTEGER_MODE_EXT: partial(_draws_to, (GL_INT, GL_UNSIGNED_INT)),
    GL_FRAMEBUFFER_SRGB_CAPABLE_EXT: lambda state: any(
        each.srgb for each in state.draw_framebuffer.draw_formats(Aspect.COLOR)
    ),
    GL_COLOR_CLEAR_VALUE: lambda state: queried_color(state, state.values[GL_COLOR_CLEAR_VALUE]),
    GL_ALPHA_TEST_REF: lambda state: queried_color(state, [state.values[GL_ALPHA_TEST_REF]])[0],
    GL_BLEND_COLOR: lambda state: queried_color(state, state.values[GL_BLEND_COLOR]),
    **{pname: partial(_bits, component) for pname, component in _BITS.items()},
    **{
        pname: partial(_of_stack, mode, index)
        for mode, pnames in _MATRICES.items()
        for index, pname in enumerate(pnames)
    },
    **{GL_DRAW_BUFFER0 + index: partial(_draw_buffer, index) for index in range(MAX_COLOR_ATTACHMENTS)},
    **{
        target.binding: partial(lambda enum, state: state.unit.textures[enum].name, enum)
        for enum, target in BINDABLE_TARGETS.items()
    },
    **{
        pname: partial(lambda target, state: _name_of(state.bound_buffer(target)), target)
        for target, pname in BUFFER_BINDINGS.items()
    },
}
_MAP_SIZES = GL_PIXEL_MAP_I_TO_I_SIZE - GL_PIXEL_MAP_I_TO_I  # the distance from a map's enum to its size's enum


def _debug_values(output: debug.DebugOutput) -> dict[int, int]:
    return {
        GL_MAX_DEBUG_MESSAGE_LENGTH: debug.MAX_MESSAGE_LENGTH,
        GL_MAX_DEBUG_LOGGED_MESSAGES: debug.MAX_LOGGED_MESSAGES,
        GL_MAX_DEBUG_GROUP_STACK_DEPTH: debug.MAX_GROUP_DEPTH,
        GL_DEBUG_GROUP_STACK_DEPTH: len(output.groups) + 1,
        GL_DEBUG_LOGGED_MESSAGES: len(output.log),
        GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH: len(output.log[0].text) + 1 if output.log else 0,
    }


def _value(driver: Driver, pname: int) -> Any:
    state = driver.state
    queryable(state, pname)
    pname = _SYNONYMS.get(pname, pname)
    if pname in indexed.ONLY_INDEXED:
        raise invalid_enum(f"pname {enum_name(pname)} has an index; use glGetIntegeri_v")
    if pname in _DERIVED:
        return _DERIVED[pname](state)
    for table in (state.values, state.limits, _debug_values(driver.debug)):
        if pname in table and not pname >> 16:  # larger keys are internal; see variables.indexed
            return table[pname]
    if pname - _MAP_SIZES in state.imaging.maps:
        return len(state.imaging.maps[pname - _MAP_SIZES])
    if pname in state.profile.capabilities or pname in ARRAYS:
        return glIsEnabled(driver, pname)
    raise invalid_enum(f"pname {enum_name(pname)} is not a state variable that wgl has")


@entry("glGet{Boolean,Integer,Integer64,Float,Double}v")
def glGet(driver: Driver, pname: int, data: Array = None, *, dtype: str) -> Result:
    """The value of a state variable: written to `data`, or returned as a number or an array."""
    result = answer(_value(driver, pname), dtype, data, normalised=pname in _NORMALISED)
    return result.reshape(4, 4) if data is None and getattr(result, "size", 0) == 16 else result


@entry("glGet{Boolean,Integer,Integer64,Float,Double}i_v")
def glGetIndexed(driver: Driver, pname: int, index: int, data: Array = None, *, dtype: str) -> Result:
    """The value of a state variable at one index."""
    value = indexed.value(driver.state, _SYNONYMS.get(pname, pname), index)
    return answer(value, dtype, data, normalised=pname in _NORMALISED)


@entry
def glGetString(driver: Driver, name: int) -> bytes:
    """The vendor, the renderer, a version or the list of extensions."""
    profile = driver.state.profile
    strings = {
        GL_VENDOR: "wgl",
        GL_RENDERER: f"wgl on {driver.gpu.device.name}",
        GL_VERSION: f"{profile.version_string} wgl {__version__}",
        GL_SHADING_LANGUAGE_VERSION: programs.language_version(profile),
    }
    if profile.name != "core":
        strings[GL_EXTENSIONS] = " ".join(profile.extensions)
    if driver.state.has_fixed_function:
        strings[GL_PROGRAM_ERROR_STRING_ARB] = driver.state.assembly_error[1]
    choice("name", name, strings)
    return strings[name].encode()


@entry
def glGetStringi(driver: Driver, name: int, index: int) -> bytes:
    """The name of one extension of OpenGL or of SPIR-V, or one version of GLSL."""
    profile = driver.state.profile
    lists = {GL_EXTENSIONS: ("GL_NUM_EXTENSIONS", list(profile.extensions))}
    if profile.version >= (4, 3):
        lists[GL_SHADING_LANGUAGE_VERSION] = "GL_NUM_SHADING_LANGUAGE_VERSIONS", programs.language_versions(profile)
    if profile.has_spirv:
        lists[GL_SPIR_V_EXTENSIONS] = "GL_NUM_SPIR_V_EXTENSIONS", list(SPIRV_EXTENSIONS)
    choice("name", name, lists)
    count_name, strings = lists[name]
    within("index", index, len(strings) - 1, count_name)
    return strings[index].encode()
