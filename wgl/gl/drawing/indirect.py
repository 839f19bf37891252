"""Indirect draws.

Commands that the device has written stay there. Those that the host has are drawn and validated like direct calls.
"""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.formats.client import CLIENT_TYPES
from wgl.gl.drawing.draws import glDrawArraysInstanced, glDrawElementsInstanced, validate_state
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import buffers, rendering
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.ranges import BufferRange
from wgl.state.profiles import Profile
from wgl.validate import buffers as validate
from wgl.validate.drawing import INDEX_TYPES
from wgl.validate.rules import check, choice, not_negative

_ARRAYS = np.dtype([("count", "u4"), ("instances", "u4"), ("first", "u4"), ("base_instance", "u4")])
_ELEMENTS = np.dtype(
    [("count", "u4"), ("instances", "u4"), ("first", "u4"), ("base_vertex", "i4"), ("base_instance", "u4")]
)


def _takes_client_memory(profile: Profile) -> None:
    if profile.name != "compatibility":
        raise invalid_operation(f"no buffer is bound to GL_DRAW_INDIRECT_BUFFER, which {profile.title} requires")


def _in_es(profile: Profile, state: State) -> None:
    """ES 3.2, section 10.5. With geometry shaders, ES 3.1 too allows transform feedback here."""
    if not profile.is_es:
        return
    if not state.vertex_array.name:
        raise invalid_operation(f"in {profile.title} this call needs a vertex array; bind one with glBindVertexArray")
    arrays = state.vertex_array
    for key in arrays.enabled:
        if not ((pointer := arrays.pointers.get(key)) and pointer.buffer):
            raise invalid_operation(f"array {key} is enabled and has no buffer, which {profile.title} requires here")


def _offset(buffer: BufferObject, indirect: Array, nbytes: int) -> int:
    offset = hostmemory.offset_of(indirect)
    if offset is None:
        raise invalid_operation(f"indirect must be an offset, as {buffer} is bound to GL_DRAW_INDIRECT_BUFFER")
    if offset < 0 or offset % 4:
        raise invalid_value(f"indirect {offset} is not a multiple of 4 that is at least 0")
    if offset + nbytes > buffer.size:
        raise invalid_operation(f"indirect {offset} + {nbytes} bytes is outside {buffer} ({buffer.size} bytes)")
    validate.unmapped(buffer)
    return offset


def _count_range(state: State, offset: int) -> BufferRange:
    """Return the word of the parameter buffer that holds the number of commands."""
    if offset % 4:
        raise invalid_value(f"drawcount {offset} is not a multiple of 4")
    buffer = validate.bound(state, GL_PARAMETER_BUFFER)
    if not 0 <= offset <= buffer.size - 4:
        raise invalid_operation(f"drawcount {offset} + 4 bytes is outside {buffer} ({buffer.size} bytes)")
    validate.unmapped(buffer)
    validate.bound(state, GL_DRAW_INDIRECT_BUFFER)
    return BufferRange(buffer, offset, 4)


def _is_on_device(part: BufferRange | None) -> bool:
    store = part and part.buffer.store
    return bool(part and store and store.is_stale(part.offset, part.offset + part.nbytes))


def _host_commands(
    driver: Driver, mode: int, type: int | None, indirect: Array, drawcount: int, stride: int, count_offset: int | None
) -> list[tuple[int, ...]]:
    """Validate a call and return its commands, or none if the device has drawn them without the host."""
    state, layout = driver.state, _ELEMENTS if type else _ARRAYS
    not_negative(**{"drawcount" if count_offset is None else "maxdrawcount": drawcount}, stride=stride)
    if stride % 4:
        raise invalid_value(f"stride {stride} is not a multiple of 4")
    check(state, _in_es, state)
    count = None if count_offset is None else _count_range(state, count_offset)
    stride = stride or layout.itemsize
    nbytes = (drawcount - 1) * stride + layout.itemsize if drawcount else 0
    if buffer := state.bound_buffer(GL_DRAW_INDIRECT_BUFFER):
        given = BufferRange(buffer, _offset(buffer, indirect, nbytes), nbytes)
        if (
            nbytes
            and (_is_on_device(given) or _is_on_device(count))
            and state.render_mode == GL_RENDER
            and rendering.draw_indirect(driver, mode, type, given, stride, drawcount, count)
        ):
            return []
        data = buffers.read(driver, buffer, given.offset, nbytes)
    else:
        check(state, _takes_client_memory)
        data = np.array(hostmemory.read_values(indirect, "u4", nbytes // 4, "indirect"), "u4")
    validate_state(driver, mode)
    if count:
        drawcount = min(drawcount, int(buffers.read(driver, count.buffer, count.offset, 4).view("u4")[0]))
    return np.ndarray(drawcount, layout, data, strides=stride).tolist()


@entry("gl{,Multi}DrawArraysIndirect", in_lists="refused")
def glMultiDrawArraysIndirect(driver: Driver, mode: int, indirect: Array, drawcount: int = 1, stride: int = 0) -> None:
    """Draw ranges of vertices. Each command is a count, instances, a first vertex and a base instance."""
    _draw_arrays(driver, mode, _host_commands(driver, mode, None, indirect, drawcount, stride, None))


@entry(in_lists="refused")
def glMultiDrawArraysIndirectCount(
    driver: Driver, mode: int, indirect: Array, drawcount: int, maxdrawcount: int, stride: int
) -> None:
    """Like glMultiDrawArraysIndirect, but `drawcount` is the offset of the count in the parameter buffer."""
    _draw_arrays(driver, mode, _host_commands(driver, mode, None, indirect, maxdrawcount, stride, drawcount))


def _draw_arrays(driver: Driver, mode: int, commands: list[tuple[int, ...]]) -> None:
    for draw_id, (count, instances, first, base_instance) in enumerate(commands):
        glDrawArraysInstanced(driver, mode, first, count, instances, base_instance, draw_id)


@entry("gl{,Multi}DrawElementsIndirect", in_lists="refused")
def glMultiDrawElementsIndirect(
    driver: Driver, mode: int, type: int, indirect: Array, drawcount: int = 1, stride: int = 0
) -> None:
    """Draw lists of indices. Each command is a count, instances, a first index, a base vertex and a base instance."""
    _draw_elements(driver, mode, type, indirect, drawcount, stride, None)


@entry(in_lists="refused")
def glMultiDrawElementsIndirectCount(
    driver: Driver, mode: int, type: int, indirect: Array, drawcount: int, maxdrawcount: int, stride: int
) -> None:
    """Like glMultiDrawElementsIndirect, but `drawcount` is the offset of the count in the parameter buffer."""
    _draw_elements(driver, mode, type, indirect, maxdrawcount, stride, drawcount)


def _draw_elements(
    driver: Driver, mode: int, type: int, indirect: Array, drawcount: int, stride: int, count_offset: int | None
) -> None:
    choice("type", type, INDEX_TYPES)
    validate.bound(driver.state, GL_ELEMENT_ARRAY_BUFFER)
    commands = _host_commands(driver, mode, type, indirect, drawcount, stride, count_offset)
    for draw_id, (count, instances, first, base_vertex, base_instance) in enumerate(commands):
        offset = first * np.dtype(CLIENT_TYPES[type].dtype).itemsize
        glDrawElementsInstanced(driver, mode, count, type, offset, instances, base_vertex, base_instance, draw_id)
