"""The buffer ranges that a program's uniform blocks read."""

from wgl.gpu.core.buffer import Source
from wgl.ops import buffers
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.dirty import UNIFORM_BUFFERS
from wgl.state.objects.ranges import BufferRange
from wgl.validate.buffers import unmapped


def _padded(driver: Driver, bound: BufferRange | None, nbytes: int) -> bytes:
    """GL leaves what a block reads past the end of its buffer undefined. Here it is zero."""
    data = buffers.view(driver, bound.buffer, bound.offset, min(bound.nbytes, nbytes)).tobytes() if bound else b""
    return data.ljust(nbytes, b"\0")


def block_sources(driver: Driver, draw: DrawState) -> list[Source]:
    executable, sources = draw.executable, []
    for index, nbytes in draw.program.blocks:
        assert executable
        bound = driver.state.uniform_buffers.get(executable.block_bindings[index])
        source: Source | None = None
        if bound is not None:
            buffer, offset, _ = bound
            buffer.dirty_bits |= UNIFORM_BUFFERS
            if buffer.mapping:
                unmapped(buffer)
                draw.volatile |= UNIFORM_BUFFERS  # the program can write through a persistent mapping at any time
            store = buffer.store
            if store and offset + nbytes <= store.buffer.size:  # past the buffer's size, a store has zeros
                if store.is_renamed or store.is_persistent:
                    source = store.source_for_draw(driver.gpu, offset, offset + nbytes)
                else:
                    source = store.buffer, offset
        sources.append(_padded(driver, bound, nbytes) if source is None else source)
    return sources
