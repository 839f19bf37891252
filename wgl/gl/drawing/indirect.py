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
    """ES 3.1, section 10.5."""
    if not profile.is_es:
        return
    if not state.vertex_array.name:
        raise invalid_operation(f"in {profile.title} this call needs a vertex array; bind one with glBindVertexArray")
    if state.transform_feedback.is_running:
        raise invalid_operation(f"transform feedback is active and not paused, which {profile.title} forbids here")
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


def _host_commands(
    driver: Driver, mode: int, type: int | None, indirect: Array, drawcount: int, stride: int
) -> list[tuple[int, ...]]:
    """Validate a call and return its commands, or none if the device has drawn them without the host."""
    state, layout = driver.state, _ELEMENTS if type else _ARRAYS
    not_negative(drawcount=drawcount, stride=stride)
    if stride % 4:
        raise invalid_value(f"stride {stride} is not a multiple of 4")
    check(state, _in_es, state)
    stride = stride or layout.itemsize
    nbytes = (drawcount - 1) * stride + layout.itemsize if drawcount else 0
    if buffer := state.bound_buffer(GL_DRAW_INDIRECT_BUFFER):
        start = _offset(buffer, indirect, nbytes)
        is_on_device = nbytes and buffer.store and buffer.store.is_stale(start, start + nbytes)
        if (
            is_on_device
            and state.render_mode == GL_RENDER
            and rendering.draw_indirect(driver, mode, type, buffer, start, start + nbytes, stride, drawcount)
        ):
            return []
        data = buffers.read(driver, buffer, start, nbytes)
    else:
        check(state, _takes_client_memory)
        data = np.array(hostmemory.read_values(indirect, "u4", nbytes // 4, "indirect"), "u4")
    validate_state(driver, mode)
    return np.ndarray(drawcount, layout, data, strides=stride).tolist()


@entry("gl{,Multi}DrawArraysIndirect", in_lists="refused")
def glMultiDrawArraysIndirect(driver: Driver, mode: int, indirect: Array, drawcount: int = 1, stride: int = 0) -> None:
    """Draw ranges of vertices. Each command is a count, instances, a first vertex and a base instance."""
    for count, instances, first, base_instance in _host_commands(driver, mode, None, indirect, drawcount, stride):
        glDrawArraysInstanced(driver, mode, first, count, instances, base_instance)


@entry("gl{,Multi}DrawElementsIndirect", in_lists="refused")
def glMultiDrawElementsIndirect(
    driver: Driver, mode: int, type: int, indirect: Array, drawcount: int = 1, stride: int = 0
) -> None:
    """Draw lists of indices. Each command is a count, instances, a first index, a base vertex and a base instance."""
    choice("type", type, INDEX_TYPES)
    validate.bound(driver.state, GL_ELEMENT_ARRAY_BUFFER)
    commands = _host_commands(driver, mode, type, indirect, drawcount, stride)
    for count, instances, first, base_vertex, base_instance in commands:
        offset = first * np.dtype(CLIENT_TYPES[type].dtype).itemsize
        glDrawElementsInstanced(driver, mode, count, type, offset, instances, base_vertex, base_instance)
