"""glGet and glGetString."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum
from wgl.formats import gles
from wgl.formats.encoding import Aspect
from wgl.gl.entry import entry
from wgl.gl.general.switches import array_key, glIsEnabled
from wgl.gl.legacy import queries as legacy
from wgl.gl.results import answer, queried_color
from wgl.host.kinds import Array, Result
from wgl.ops import debug
from wgl.ops.driver import Driver
from wgl.state.buffers import BUFFER_BINDINGS, ArrayPointer
from wgl.state.changes import NOTHING
from wgl.state.context import State
from wgl.state.framebuffers import MAX_COLOR_ATTACHMENTS, SAMPLES
from wgl.state.targets import TARGETS
from wgl.validate import formats
from wgl.validate.completeness import complete, read_surface
from wgl.validate.drawing import ARRAYS
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice, not_negative, queryable, within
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
    GL_STENCIL_BACK_FUNC: GL_STENCIL_FUNC,
    GL_STENCIL_BACK_REF: GL_STENCIL_REF,
    GL_STENCIL_BACK_VALUE_MASK: GL_STENCIL_VALUE_MASK,
    GL_STENCIL_BACK_WRITEMASK: GL_STENCIL_WRITEMASK,
    GL_STENCIL_BACK_FAIL: GL_STENCIL_FAIL,
    GL_STENCIL_BACK_PASS_DEPTH_FAIL: GL_STENCIL_PASS_DEPTH_FAIL,
    GL_STENCIL_BACK_PASS_DEPTH_PASS: GL_STENCIL_PASS_DEPTH_PASS,
}
# For each stack: its matrix, the transpose, and its depth.
_MATRICES = {
    GL_MODELVIEW: (GL_MODELVIEW_MATRIX, GL_TRANSPOSE_MODELVIEW_MATRIX, GL_MODELVIEW_STACK_DEPTH),
    GL_PROJECTION: (GL_PROJECTION_MATRIX, GL_TRANSPOSE_PROJECTION_MATRIX, GL_PROJECTION_STACK_DEPTH),
    GL_TEXTURE: (GL_TEXTURE_MATRIX, GL_TRANSPOSE_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH),
    GL_COLOR: (GL_COLOR_MATRIX, GL_TRANSPOSE_COLOR_MATRIX, GL_COLOR_MATRIX_STACK_DEPTH),
}
# For each array: its size, type, stride and buffer.
_ARRAY_QUERIES = {
    GL_VERTEX_ARRAY: (
        GL_VERTEX_ARRAY_SIZE,
        GL_VERTEX_ARRAY_TYPE,
        GL_VERTEX_ARRAY_STRIDE,
        GL_VERTEX_ARRAY_BUFFER_BINDING,
    ),
    GL_COLOR_ARRAY: (GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, GL_COLOR_ARRAY_STRIDE, GL_COLOR_ARRAY_BUFFER_BINDING),
    GL_NORMAL_ARRAY: (None, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE, GL_NORMAL_ARRAY_BUFFER_BINDING),
    GL_TEXTURE_COORD_ARRAY: (
        GL_TEXTURE_COORD_ARRAY_SIZE,
        GL_TEXTURE_COORD_ARRAY_TYPE,
        GL_TEXTURE_COORD_ARRAY_STRIDE,
        GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING,
    ),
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


def _draws_to(types: tuple[int, ...], state: State) -> bool:
    return any(format.component_type in types for format in state.draw_framebuffer.draw_formats(Aspect.COLOR))


def _preferred_read(index: int, state: State) -> int:
    return gles.preferred_read_format(read_surface(complete(state, state.read_framebuffer), Aspect.COLOR).format)[index]


def _of_unit(pname: int, state: State) -> Any:
    coordinate_set(state)
    return state.values[pname][state.unit_index]


def _of_stack(mode: int, index: int, state: State) -> Any:
    stack = state.matrix_stack(mode)
    return (stack[-1].T.ravel().tolist(), stack[-1].ravel().tolist(), len(stack))[index]


def _of_array(array: int, index: int, state: State) -> int:
    pointer = state.vertex_array.pointers.get(array_key(state, array), ArrayPointer(4, GL_FLOAT))
    return (pointer.size, pointer.type, pointer.stride, _name_of(pointer.buffer))[index]


def _draw_buffer(index: int, state: State) -> int:
    return (*state.draw_framebuffer.draw_buffers, *[GL_NONE] * MAX_COLOR_ATTACHMENTS)[index]


_DERIVED: dict[int, Callable[[State], Any]] = {
    **legacy.DERIVED,
    GL_MAJOR_VERSION: lambda state: state.profile.version[0],
    GL_MINOR_VERSION: lambda state: state.profile.version[1],
    GL_NUM_EXTENSIONS: lambda state: len(state.profile.extensions),
    GL_CONTEXT_PROFILE_MASK: lambda state: state.profile.profile_mask,
    GL_CONTEXT_FLAGS: lambda state: GL_CONTEXT_FLAG_DEBUG_BIT,
    GL_DOUBLEBUFFER: lambda state: state.double_buffered and not state.draw_framebuffer.name,
    GL_COLOR_WRITEMASK: lambda state: state.values[GL_COLOR_WRITEMASK][0],
    GL_STENCIL_REF: lambda state: min(max(state.values[GL_STENCIL_REF], 0), 2 ** _bits("STENCIL", state) - 1),
    GL_READ_BUFFER: lambda state: state.read_framebuffer.read_buffer,
    GL_READ_FRAMEBUFFER_BINDING: lambda state: state.read_framebuffer.name,
    GL_DRAW_FRAMEBUFFER_BINDING: lambda state: state.draw_framebuffer.name,
    GL_RENDERBUFFER_BINDING: lambda state: _name_of(state.renderbuffer),
    GL_VERTEX_ARRAY_BINDING: lambda state: state.vertex_array.name,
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
    GL_BLEND_COLOR: lambda state: queried_color(state, state.values[GL_BLEND_COLOR]),
    **{pname: partial(_bits, component) for pname, component in _BITS.items()},
    **{pname: partial(_of_unit, pname) for pname in (GL_CURRENT_TEXTURE_COORDS, GL_CURRENT_RASTER_TEXTURE_COORDS)},
    **{
        pname: partial(_of_stack, mode, index)
        for mode, pnames in _MATRICES.items()
        for index, pname in enumerate(pnames)
    },
    **{
        pname: partial(_of_array, array, index)
        for array, pnames in _ARRAY_QUERIES.items()
        for index, pname in enumerate(pnames)
        if pname
    },
    **{GL_DRAW_BUFFER0 + index: partial(_draw_buffer, index) for index in range(MAX_COLOR_ATTACHMENTS)},
    **{
        target.binding: partial(lambda enum, state: state.unit.textures[enum].name, enum)
        for enum, target in TARGETS.items()
    },
    **{
        pname: partial(lambda target, state: _name_of(state.bound_buffer(target)), target)
        for target, pname in BUFFER_BINDINGS.items()
    },
}
_MAP_SIZES = GL_PIXEL_MAP_I_TO_I_SIZE - GL_PIXEL_MAP_I_TO_I  # from each map's name to its size's


def _debug_values(output: debug.DebugOutput) -> dict[int, int]:
    return {
        GL_MAX_DEBUG_MESSAGE_LENGTH: debug.MAX_MESSAGE_LENGTH,
        GL_MAX_DEBUG_LOGGED_MESSAGES: debug.MAX_LOGGED_MESSAGES,
        GL_MAX_DEBUG_GROUP_STACK_DEPTH: debug.MAX_GROUP_DEPTH,
        GL_DEBUG_GROUP_STACK_DEPTH: len(output.groups) + 1,
        GL_DEBUG_LOGGED_MESSAGES: len(output.log),
        GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH: len(output.log[0].text.encode()) + 1 if output.log else 0,
    }


def _value(driver: Driver, pname: int) -> Any:
    state = driver.state
    queryable(state, pname)
    pname = _SYNONYMS.get(pname, pname)
    if pname in _DERIVED:
        return _DERIVED[pname](state)
    for table in (state.values, state.limits, _debug_values(driver.debug)):
        if pname in table:
            return table[pname]
    if pname - _MAP_SIZES in state.imaging.maps:
        return len(state.imaging.maps[pname - _MAP_SIZES])
    if pname in state.profile.switches or pname in ARRAYS:
        return glIsEnabled(driver, pname)
    raise invalid_enum(f"pname {enum_name(pname)} is not a state variable that wgl has")


@entry("glGet{Boolean,Integer,Integer64,Float,Double}v", changes=NOTHING)
def glGet(driver: Driver, pname: int, data: Array = None, *, dtype: str) -> Result:
    """The value of a state variable: written to `data`, or returned as a number or an array."""
    result = answer(_value(driver, pname), dtype, data, normalised=pname in _NORMALISED)
    return result.reshape(4, 4) if data is None and getattr(result, "size", 0) == 16 else result


@entry("glGet{Boolean,Integer,Integer64,Float,Double}i_v", changes=NOTHING)
def glGetIndexed(driver: Driver, pname: int, index: int, data: Array = None, *, dtype: str) -> Result:
    """The value of a state variable at one index."""
    choice("target", pname, (GL_COLOR_WRITEMASK,))
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    return answer(driver.state.values[pname][index], dtype, data)


@entry(changes=NOTHING)
def glGetString(driver: Driver, name: int) -> bytes:
    """The vendor, the renderer, a version or the list of extensions."""
    profile = driver.state.profile
    strings = {
        GL_VENDOR: "wgl",
        GL_RENDERER: f"wgl on {driver.gpu.device.name}",
        GL_VERSION: f"{profile.version_string} wgl {__version__}",
        GL_SHADING_LANGUAGE_VERSION: "0.00 wgl has no GLSL",
    }
    if profile.name != "core":
        strings[GL_EXTENSIONS] = " ".join(profile.extensions)
    choice("name", name, strings)
    return strings[name].encode()


@entry(changes=NOTHING)
def glGetStringi(driver: Driver, name: int, index: int) -> bytes:
    """The name of one extension."""
    extensions = driver.state.profile.extensions
    choice("name", name, (GL_EXTENSIONS,))
    within("index", index, len(extensions) - 1, "GL_NUM_EXTENSIONS")
    return extensions[index].encode()


@entry(changes=NOTHING)
def glGetInternalformativ(
    driver: Driver, target: int, internalformat: int, pname: int, count: int, params: Array = None
) -> Result:
    """The sample counts that an internal format supports."""
    choice("target", target, (GL_RENDERBUFFER,))
    format = formats.internal_format(driver.state, internalformat, "renderbuffer_formats")
    counts = () if format.is_integer and driver.state.profile.strict_formats else (SAMPLES,)
    choice("pname", pname, (GL_SAMPLES, GL_NUM_SAMPLE_COUNTS))
    not_negative(count=count)
    return answer((counts if pname == GL_SAMPLES else (len(counts),))[:count], "i4", params)
