"""The buffer ranges that a program's uniform blocks read."""

from wgl.gpu.core.buffer import Source
from wgl.ops import buffers
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.dirty import UNIFORM_BUFFERS
from wgl.state.objects.ranges import BufferRange
from wgl.validate.buffers import unmapped


def _padded(driver: Driver, bound: BufferRange, nbytes: int) -> bytes:
    """GL leaves what a block reads past the end of its buffer undefined. Here it is zero."""
    data = buffers.view(driver, bound.buffer, bound.offset, min(bound.nbytes, nbytes)).tobytes()
    return data.ljust(nbytes, b"\0")


def _check_blocks(driver: Driver, draw: DrawState) -> None:
    """Raise GLError if a block's buffer is mapped."""
    for index, _ in draw.block_slots:
        if bound := driver.state.uniform_buffers.get(index):
            unmapped(bound.buffer)


def block_sources(driver: Driver, draw: DrawState) -> list[Source]:
    sources: list[Source] = []
    for index, nbytes in draw.block_slots:
        bound = driver.state.uniform_buffers.get(index)
        if bound is None:
            sources.append(bytes(nbytes))
            continue
        buffer, offset = bound.buffer, bound.offset
        store = buffer.store
        if buffer.mapping:
            unmapped(buffer)
            draw.volatile |= UNIFORM_BUFFERS  # the program can write through a persistent mapping at any time
        if store is None or offset + nbytes > store.capacity:  # between the buffer's size and this, a store has zeros
            sources.append(_padded(driver, bound, nbytes))
        elif store.is_renamed or store.is_persistent:
            if store.is_persistent and store.stale:  # merging on the device would end the pass that this binds in
                store.fetch(driver.gpu, offset, offset + nbytes)
            sources.append(store.source_for_draw(driver.gpu, offset, offset + nbytes))
        else:
            sources.append((store.buffer, offset))
    return sources


def bind_uniform_buffers(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass is None:
        _check_blocks(driver, draw)
    elif draw.block_slots:
        draw.render_pass.set_uniform_blocks(block_sources(driver, draw))
    return 0
