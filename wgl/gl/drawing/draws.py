"""Drawing from vertex arrays."""

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.dirty import NOTHING
from wgl.validate.arrays import array_bytes
from wgl.validate.drawing import INDEX_TYPES
from wgl.validate.rules import choice, not_negative


@entry("glDrawArrays", changes=NOTHING, fast_path=True, keeps_routes=True)
@entry("glDrawArraysInstanced{,BaseInstance}", changes=NOTHING, fast_path=True, keeps_routes=True)
def glDrawArrays(
    driver: Driver, mode: int, first: int, count: int, instancecount: int = 1, baseinstance: int = 0
) -> None:
    """Draw consecutive vertices of the arrays."""
    if first < 0 or count < 0 or instancecount < 0:
        not_negative(first=first, count=count, instancecount=instancecount)
    driver.draws.arrays(driver, mode, first, count, instancecount, baseinstance)


def _indices(indices: Array, type: int) -> np.ndarray | int:
    """An offset or an address, or else the client's bytes."""
    if type not in INDEX_TYPES:
        choice("type", type, INDEX_TYPES)
    offset = hostmemory.offset_of(indices)
    if offset is None:
        return array_bytes(indices, type, "indices")
    if offset < 0:
        not_negative(indices=offset)
    return offset


@entry("glDrawElements", changes=NOTHING, fast_path=True, keeps_routes=True)
@entry(
    "glDrawElementsInstanced{,BaseVertex,BaseVertexBaseInstance}", changes=NOTHING, fast_path=True, keeps_routes=True
)
def glDrawElements(
    driver: Driver,
    mode: int,
    count: int,
    type: int,
    indices: Array,
    instancecount: int = 1,
    basevertex: int = 0,
    baseinstance: int = 0,
) -> None:
    """Draw the vertices that a list of indices names."""
    if count < 0 or instancecount < 0:
        not_negative(count=count, instancecount=instancecount)
    driver.draws.elements(driver, mode, count, type, _indices(indices, type), instancecount, basevertex, baseinstance)


@entry(changes=NOTHING, fast_path=True, keeps_routes=True)
def glDrawElementsBaseVertex(driver: Driver, mode: int, count: int, type: int, indices: Array, basevertex: int) -> None:
    """Draw by indices, to each of which a number is added."""
    glDrawElements(driver, mode, count, type, indices, 1, basevertex)


@entry(changes=NOTHING, fast_path=True, keeps_routes=True)
def glDrawElementsInstancedBaseInstance(
    driver: Driver, mode: int, count: int, type: int, indices: Array, instancecount: int, baseinstance: int
) -> None:
    """Draw instances by indices, with the instanced arrays read from an element on."""
    glDrawElements(driver, mode, count, type, indices, instancecount, 0, baseinstance)


@entry("glDrawRangeElements{,BaseVertex}", changes=NOTHING, fast_path=True, keeps_routes=True)
def glDrawRangeElements(
    driver: Driver, mode: int, start: int, end: int, count: int, type: int, indices: Array, basevertex: int = 0
) -> None:
    """Draw by indices that all lie from start to end."""
    if end < start:
        raise invalid_value(f"end {end} is less than start {start}")
    glDrawElements(driver, mode, count, type, indices, 1, basevertex)


def _counts(values: Array, drawcount: int, parameter: str) -> list[int]:
    not_negative(drawcount=drawcount)
    counts: list[int] = hostmemory.read_values(values, "i4", drawcount, parameter)
    not_negative(**{parameter: min(counts, default=0)})
    return counts


@entry(changes=NOTHING)
def glMultiDrawArrays(driver: Driver, mode: int, first: Array, count: Array, drawcount: int) -> None:
    """Draw several runs of consecutive vertices."""
    runs = list(zip(_counts(first, drawcount, "first"), _counts(count, drawcount, "count"), strict=True))
    driver.draws.ready(driver, mode)
    for start, length in runs:
        driver.draws.arrays(driver, mode, start, length)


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


@entry("glMultiDrawElementsBaseVertex", changes=NOTHING)
def glMultiDrawElementsBaseVertex(
    driver: Driver, mode: int, count: Array, type: int, indices: Array, drawcount: int, basevertex: Array
) -> None:
    """Draw several lists of indices, each with a number to add to them."""
    choice("type", type, INDEX_TYPES)
    counts, lists = _counts(count, drawcount, "count"), _index_lists(indices, drawcount, type)
    bases = hostmemory.read_values(basevertex, "i4", drawcount, "basevertex")
    driver.draws.ready(driver, mode)
    for length, data, base in zip(counts, lists, bases, strict=True):
        driver.draws.elements(driver, mode, length, type, data, 1, base)


@entry(changes=NOTHING)
def glMultiDrawElements(driver: Driver, mode: int, count: Array, type: int, indices: Array, drawcount: int) -> None:
    """Draw several lists of indices."""
    bases = np.zeros(len(_counts(count, drawcount, "count")), np.int32)
    glMultiDrawElementsBaseVertex(driver, mode, count, type, indices, drawcount, bases)
