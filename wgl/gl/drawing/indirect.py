"""Indirect draws. Their arguments are read on the host, and each draw is validated like a direct one."""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.formats.client import CLIENT_TYPES
from wgl.gl.drawing.draws import glDrawArraysInstanced, glDrawElementsInstanced, validate_state
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import buffers
from wgl.ops.driver import Driver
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


def _bytes(driver: Driver, indirect: Array, nbytes: int) -> np.ndarray:
    buffer = driver.state.bound_buffer(GL_DRAW_INDIRECT_BUFFER)
    if not buffer:
        check(driver.state, _takes_client_memory)
        return np.array(hostmemory.read_values(indirect, "u4", nbytes // 4, "indirect"), "u4")
    offset = hostmemory.offset_of(indirect)
    if offset is None:
        raise invalid_operation(f"indirect must be an offset, as {buffer} is bound to GL_DRAW_INDIRECT_BUFFER")
    if offset < 0 or offset % 4:
        raise invalid_value(f"indirect {offset} is not a multiple of 4 that is at least 0")
    if offset + nbytes > buffer.size:
        raise invalid_operation(f"indirect {offset} + {nbytes} bytes is outside {buffer} ({buffer.size} bytes)")
    validate.unmapped(buffer)
    return buffers.read(driver, buffer, offset, nbytes)


def _commands(driver: Driver, indirect: Array, layout: np.dtype, drawcount: int, stride: int) -> list[tuple[int, ...]]:
    not_negative(drawcount=drawcount, stride=stride)
    if stride % 4:
        raise invalid_value(f"stride {stride} is not a multiple of 4")
    stride = stride or layout.itemsize
    data = _bytes(driver, indirect, (drawcount - 1) * stride + layout.itemsize if drawcount else 0)
    return np.ndarray(drawcount, layout, data, strides=stride).tolist()


@entry("gl{,Multi}DrawArraysIndirect", in_lists="refused")
def glMultiDrawArraysIndirect(driver: Driver, mode: int, indirect: Array, drawcount: int = 1, stride: int = 0) -> None:
    """Draw ranges of vertices. Each command is a count, instances, a first vertex and a base instance."""
    commands = _commands(driver, indirect, _ARRAYS, drawcount, stride)
    validate_state(driver, mode)
    for count, instances, first, base_instance in commands:
        glDrawArraysInstanced(driver, mode, first, count, instances, base_instance)


@entry("gl{,Multi}DrawElementsIndirect", in_lists="refused")
def glMultiDrawElementsIndirect(
    driver: Driver, mode: int, type: int, indirect: Array, drawcount: int = 1, stride: int = 0
) -> None:
    """Draw lists of indices. Each command is a count, instances, a first index, a base vertex and a base instance."""
    choice("type", type, INDEX_TYPES)
    validate.bound(driver.state, GL_ELEMENT_ARRAY_BUFFER)
    commands = _commands(driver, indirect, _ELEMENTS, drawcount, stride)
    validate_state(driver, mode)
    for count, instances, first, base_vertex, base_instance in commands:
        offset = first * np.dtype(CLIENT_TYPES[type].dtype).itemsize
        glDrawElementsInstanced(driver, mode, count, type, offset, instances, base_vertex, base_instance)
