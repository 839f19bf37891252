"""Buffers that a shader stores to, and that the same command also reads as vertices, indices, uniforms or arguments.

GL allows that for different ranges. wgpu refuses it for the whole buffer, so the command reads a copy.
"""

from collections.abc import Hashable

from wgl.formats.geometry import round_up
from wgl.gpu.core.buffer import Buffer, Source
from wgl.gpu.core.ring import MAX_ALIGNMENT
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.pixels.linear import copy_buffer
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.sync.uniform_buffers import block_sources
from wgl.state.dirty import UNIFORM_BUFFERS


def readable_copy(
    driver: Driver, buffer: Buffer, offset: int, nbytes: int | None, purpose: Hashable
) -> tuple[Buffer, int]:
    """Copy `nbytes` of a buffer, or else all from `offset` on, to scratch memory. This ends the open pass."""
    recorder, start = driver.gpu, offset - offset % MAX_ALIGNMENT
    length = (buffer.size if nbytes is None else round_up(offset + nbytes, 4)) - start
    copy = recorder.scratch_buffer(("readable", purpose), length, any_use=True)
    copy_buffer(recorder, buffer, start, copy, 0, length)
    return copy, offset - start


def readable(driver: Driver, draw: DrawState, source: Source, nbytes: int | None, purpose: Hashable) -> Source:
    """Return a source that the command may read. Each `purpose` has scratch memory of its own."""
    if isinstance(source, tuple) and source[0] in draw.storage.written_buffers:
        draw.volatile |= UNIFORM_BUFFERS  # the next command needs a new copy
        return readable_copy(driver, *source, nbytes, purpose)
    return source


def readable_blocks(driver: Driver, draw: DrawState) -> list[Source]:
    sources = block_sources(driver, draw)
    if not draw.storage.written_buffers:
        return sources
    pairs = enumerate(zip(sources, draw.block_slots, strict=True))
    return [readable(driver, draw, source, nbytes, ("block", index)) for index, (source, (_, nbytes)) in pairs]


def readable_range(driver: Driver, draw: DrawState, draw_range: DrawRange) -> DrawRange:
    if not draw.storage.written_buffers:
        return draw_range
    streams = [readable(driver, draw, each, None, ("stream", index)) for index, each in enumerate(draw_range.streams)]
    indices = draw_range.indices and readable(driver, draw, draw_range.indices, None, "indices")
    return draw_range._replace(streams=streams, indices=indices)
