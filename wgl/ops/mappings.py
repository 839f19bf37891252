"""Persistent mappings. The program's memory is a copy, which is compared with how it was when it was last passed on."""

import numpy as np

from wgl.enums import *
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.dirty import BUFFERS
from wgl.state.objects.buffers import BufferObject

_NEAR_BYTES = 64  # changes that are closer than this go in one write


def begin(driver: Driver, buffer: BufferObject) -> None:
    if buffer.mapping and buffer.mapping.is_persistent:
        driver.state.share_group.persistent[buffer] = buffer.mapping.memory.copy()


def end(driver: Driver, buffer: BufferObject) -> None:
    pass_on_buffer(driver, buffer)
    del driver.state.share_group.persistent[buffer]
    buffer.mapping = None


def flush(driver: Driver, buffer: BufferObject, offset: int, length: int) -> None:
    """Pass on a range of any mapping."""
    assert buffer.mapping
    written = buffer.mapping.memory[offset : offset + length].copy()  # another thread may be writing
    buffers.write(driver, buffer, buffer.mapping.offset + offset, written)
    if (last := driver.state.share_group.persistent.get(buffer)) is not None:
        last[offset : offset + length] = written


def pass_on_buffer(driver: Driver, buffer: BufferObject) -> None:
    """Before a command uses a buffer: give it what the program has written through a persistent mapping."""
    mapping, last = buffer.mapping, driver.state.share_group.persistent.get(buffer)
    if (
        not mapping
        or last is None
        or mapping.access & (GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT) != GL_MAP_WRITE_BIT
    ):
        return
    changed = np.flatnonzero(mapping.memory != last)
    if not len(changed):
        return
    gaps = np.flatnonzero(np.diff(changed) > _NEAR_BYTES)
    starts, ends = changed[np.r_[0, gaps + 1]], changed[np.r_[gaps, -1]] + 1
    for start, stop in zip(starts.tolist(), ends.tolist(), strict=True):
        flush(driver, buffer, start, stop - start)
    driver.changed |= BUFFERS


def pass_on(driver: Driver) -> None:
    """Before a draw, which may use any buffer."""
    for buffer in list(driver.state.share_group.persistent):
        pass_on_buffer(driver, buffer)


def take_back(driver: Driver) -> None:
    """After the program has waited for GL: show it what commands have written."""
    for buffer, last in list(driver.state.share_group.persistent.items()):
        pass_on_buffer(driver, buffer)
        if mapping := buffer.mapping:
            contents = buffers.host_copy(driver, buffer)[mapping.offset : mapping.offset + len(last)]
            written = contents != last
            mapping.memory[written] = last[written] = contents[written]
