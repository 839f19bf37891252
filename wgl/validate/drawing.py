"""What a draw needs: a framebuffer it can write, textures it can sample, and vertex arrays that hold its vertices."""

from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.formats.encoding import Aspect
from wgl.host import hostmemory
from wgl.state.buffers import ArrayPointer
from wgl.state.context import State
from wgl.state.framebuffers import Framebuffer
from wgl.state.profiles import Profile
from wgl.state.textures import Texture
from wgl.state.units import FIXED_FUNCTION_UNITS, TEXTURING_SWITCHES
from wgl.validate.completeness import complete
from wgl.validate.rules import check, choice, not_negative

ARRAY_DTYPES = {
    GL_BYTE: "i1",
    GL_UNSIGNED_BYTE: "u1",
    GL_SHORT: "i2",
    GL_UNSIGNED_SHORT: "u2",
    GL_INT: "i4",
    GL_UNSIGNED_INT: "u4",
    GL_HALF_FLOAT: "f2",
    GL_FLOAT: "f4",
    GL_DOUBLE: "f8",
}
INDEX_TYPES = (GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT)
_COORDINATE_TYPES = (GL_SHORT, GL_INT, GL_HALF_FLOAT, GL_FLOAT, GL_DOUBLE)
# The sizes and types of each array (table 10.3).
ARRAYS = {
    GL_VERTEX_ARRAY: ((2, 3, 4), _COORDINATE_TYPES),
    GL_COLOR_ARRAY: ((3, 4), tuple(ARRAY_DTYPES)),
    GL_NORMAL_ARRAY: ((3,), (GL_BYTE, *_COORDINATE_TYPES)),
    GL_TEXTURE_COORD_ARRAY: ((1, 2, 3, 4), _COORDINATE_TYPES),
}


class Sampled(NamedTuple):
    texture: Texture
    levels: range


class Canvas(NamedTuple):
    framebuffer: Framebuffer
    sampled: dict[int, Sampled]  # by unit


def _sampled(state: State, index: int) -> Sampled | None:
    """An incomplete texture turns its unit off."""
    unit = state.units[index]
    target = next((switch for switch in TEXTURING_SWITCHES if switch in unit.enabled), None)
    if target is None:
        return None
    texture = unit.textures[target]
    if not (levels := texture.complete_levels(texture.is_mipmapped)):
        return None
    format = texture.levels[levels[0], 0].format
    reads_stencil = (
        Aspect.STENCIL in format.planes and texture.parameters[GL_DEPTH_STENCIL_TEXTURE_MODE] == GL_STENCIL_INDEX
    )
    if format.encoding.kind.is_integer or reads_stencil:
        raise invalid_operation(f"{texture} on unit {index} gives integers ({format}), which only GLSL can sample")
    return Sampled(texture, levels)


def _fixed_function(profile: Profile) -> None:
    if profile.name != "compatibility":
        raise invalid_operation(f"{profile.title} draws only with GLSL programs, which wgl does not have")


def canvas(state: State) -> Canvas:
    check(state, _fixed_function)
    framebuffer = complete(state, state.draw_framebuffer)
    for _, attachment in framebuffer.draw_attachments(Aspect.COLOR):
        if (format := attachment.surface().format).is_integer:
            raise invalid_operation(f"{framebuffer} has an integer buffer ({format}), which only GLSL can draw into")
    units = {index: _sampled(state, index) for index in range(FIXED_FUNCTION_UNITS)}
    return Canvas(framebuffer, {index: sampled for index, sampled in units.items() if sampled})


def array_bytes(data: Any, type: int, parameter: str) -> np.ndarray:
    """A client array's bytes. They are the caller's own unless they had to be converted, so later changes show."""
    dtype = np.dtype(ARRAY_DTYPES[type])
    return hostmemory.flat_bytes(hostmemory.as_elements(data, dtype, parameter, enum_name(type)), dtype)


def array_pointer(state: State, array: int, size: int, type: int, stride: int, pointer: Any) -> ArrayPointer:
    sizes, types = ARRAYS[array]
    if size not in sizes:
        raise invalid_value(f"size {size} must be one of {sizes}")
    choice("type", type, types)
    not_negative(stride=stride)
    step = stride or size * np.dtype(ARRAY_DTYPES[type]).itemsize
    is_normalised = array in (GL_COLOR_ARRAY, GL_NORMAL_ARRAY)
    buffer, offset = state.bound_buffer(GL_ARRAY_BUFFER), hostmemory.offset_of(pointer)
    if state.vertex_array.name and not buffer and offset != 0:  # section 10.3.9
        raise invalid_operation(
            f"vertex array {state.vertex_array.name} is bound, and only the default one takes client memory; "
            "bind a buffer to GL_ARRAY_BUFFER"
        )
    if offset is not None:
        not_negative(pointer=offset)
        return ArrayPointer(size, type, stride, buffer, offset, step, is_normalised)
    if buffer:
        raise invalid_operation(f"{buffer} is bound to GL_ARRAY_BUFFER, so pointer must be an offset into it")
    return ArrayPointer(size, type, stride, None, array_bytes(pointer, type, "pointer"), step, is_normalised)
