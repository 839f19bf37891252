"""Drawing from vertex arrays."""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import rendering
from wgl.ops.driver import Driver
from wgl.validate.arrays import array_bytes
from wgl.validate.drawing import INDEX_TYPES
from wgl.validate.rules import choice, not_negative


@entry(fast_path=True, in_lists="vertices")
def glDrawArrays(driver: Driver, mode: int, first: int, count: int) -> None:
    """Draw consecutive vertices of the arrays."""
    if first < 0 or count < 0 or not rendering.repeat_arrays(driver, mode, first, count):
        glDrawArraysInstanced(driver, mode, first, count, 1)


@entry("glDrawArraysInstanced{,BaseInstance}", fast_path=True, in_lists="refused")
def glDrawArraysInstanced(
    driver: Driver, mode: int, first: int, count: int, instancecount: int, baseinstance: int = 0, draw_id: int = 0
) -> None:
    """Draw instances of consecutive vertices of the arrays."""
    if first < 0 or count < 0 or instancecount < 0:
        not_negative(first=first, count=count, instancecount=instancecount)
    state = driver.state
    if state.render_mode == GL_RENDER:
        rendering.draw_arrays(driver, state.vertex_array, mode, first, count, instancecount, baseinstance, draw_id)
    else:
        instances = range(baseinstance, baseinstance + instancecount)
        rendering.report_arrays(driver, state.vertex_array, mode, first, count, instances)


def _indices(indices: Array, type: int) -> np.ndarray | int:
    """An offset or an address, or else the client's bytes."""
    if type not in INDEX_TYPES:
        choice("type", type, INDEX_TYPES)
    offset = indices if indices.__class__ is int else hostmemory.offset_of(indices)
    if offset is None:
        return array_bytes(indices, type, "indices")
    if offset < 0:
        not_negative(indices=offset)
    return offset


@entry(fast_path=True, in_lists="vertices")
def glDrawElements(driver: Driver, mode: int, count: int, type: int, indices: Array) -> None:
    """Draw the vertices that a list of indices names."""
    offset = indices if indices.__class__ is int else hostmemory.offset_of(indices)
    if (
        offset is None
        or count < 0
        or type not in INDEX_TYPES
        or not rendering.repeat_elements(driver, mode, count, type, offset)
    ):
        glDrawElementsInstanced(driver, mode, count, type, indices, 1)


@entry("glDrawElementsInstanced{,BaseVertex,BaseVertexBaseInstance}", fast_path=True, in_lists="refused")
def glDrawElementsInstanced(
    driver: Driver,
    mode: int,
    count: int,
    type: int,
    indices: Array,
    instancecount: int,
    basevertex: int = 0,
    baseinstance: int = 0,
    draw_id: int = 0,
) -> None:
    """Draw instances of the vertices that a list of indices names."""
    if count < 0 or instancecount < 0:
        not_negative(count=count, instancecount=instancecount)
    state = driver.state
    data = _indices(indices, type)
    if state.render_mode == GL_RENDER:
        rendering.draw_elements(
            driver, state.vertex_array, mode, count, type, data, instancecount, basevertex, baseinstance, draw_id
        )
    else:
        instances = range(baseinstance, baseinstance + instancecount)
        rendering.report_elements(driver, state.vertex_array, mode, count, type, data, basevertex, instances)


@entry(fast_path=True, in_lists="vertices")
def glDrawElementsBaseVertex(driver: Driver, mode: int, count: int, type: int, indices: Array, basevertex: int) -> None:
    """Draw by indices, to each of which a number is added."""
    glDrawElementsInstanced(driver, mode, count, type, indices, 1, basevertex)


@entry(fast_path=True, in_lists="refused")
def glDrawElementsInstancedBaseInstance(
    driver: Driver, mode: int, count: int, type: int, indices: Array, instancecount: int, baseinstance: int
) -> None:
    """Draw instances by indices, with the instanced arrays read from an element on."""
    glDrawElementsInstanced(driver, mode, count, type, indices, instancecount, 0, baseinstance)


@entry("glDrawRangeElements{,BaseVertex}", fast_path=True, in_lists="vertices")
def glDrawRangeElements(
    driver: Driver, mode: int, start: int, end: int, count: int, type: int, indices: Array, basevertex: int = 0
) -> None:
    """Draw by indices that all lie from start to end."""
    if end < start:
        raise invalid_value(f"end {end} is less than start {start}")
    if basevertex:
        glDrawElementsInstanced(driver, mode, count, type, indices, 1, basevertex)
    else:
        glDrawElements(driver, mode, count, type, indices)


def validate_state(driver: Driver, mode: int) -> None:
    """A call of several draws has the errors of a draw, even if it makes none."""
    glDrawArrays(driver, mode, 0, 0)


def _counts(values: Array, drawcount: int, parameter: str) -> list[int]:
    not_negative(drawcount=drawcount)
    counts: list[int] = hostmemory.read_values(values, "i4", drawcount, parameter)
    not_negative(**{parameter: min(counts, default=0)})
    return counts


@entry(in_lists="vertices")
def glMultiDrawArrays(driver: Driver, mode: int, first: Array, count: Array, drawcount: int) -> None:
    """Draw several runs of consecutive vertices."""
    runs = list(zip(_counts(first, drawcount, "first"), _counts(count, drawcount, "count"), strict=True))
    validate_state(driver, mode)
    is_numbered = driver.draw_state is not None and driver.draw_state.program.reads_draw_parameters
    for draw_id, (start, length) in enumerate(runs):
        if is_numbered:
            glDrawArraysInstanced(driver, mode, start, length, 1, 0, draw_id)
        else:
            glDrawArrays(driver, mode, start, length)


def _index_lists(indices: Array, drawcount: int, type: int) -> list[np.ndarray | int]:
    """C gives an array of pointers. Python may also give a list of arrays, or of offsets."""
    if not isinstance(indices, list | tuple):
        return [
            _indices(each, type)
            for each in hostmemory.read_values(indices, np.dtype(np.intp).str[1:], drawcount, "indices")
        ]
    if len(indices) < drawcount:
        raise invalid_value(f"indices has {len(indices)} entries, and drawcount is {drawcount}")
    return [_indices(each, type) for each in indices[:drawcount]]


@entry("glMultiDrawElementsBaseVertex", in_lists="vertices")
def glMultiDrawElementsBaseVertex(
    driver: Driver, mode: int, count: Array, type: int, indices: Array, drawcount: int, basevertex: Array
) -> None:
    """Draw several lists of indices, each with a number to add to them."""
    choice("type", type, INDEX_TYPES)
    counts, lists = _counts(count, drawcount, "count"), _index_lists(indices, drawcount, type)
    bases = hostmemory.read_values(basevertex, "i4", drawcount, "basevertex")
    validate_state(driver, mode)
    for draw_id, (length, data, base) in enumerate(zip(counts, lists, bases, strict=True)):
        glDrawElementsInstanced(driver, mode, length, type, data, 1, base, 0, draw_id)


@entry(in_lists="vertices")
def glMultiDrawElements(driver: Driver, mode: int, count: Array, type: int, indices: Array, drawcount: int) -> None:
    """Draw several lists of indices."""
    bases = np.zeros(len(_counts(count, drawcount, "count")), np.int32)
    glMultiDrawElementsBaseVertex(driver, mode, count, type, indices, drawcount, bases)
