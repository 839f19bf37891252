"""Recording a dispatch."""

from wgl.enums import GL_COMPUTE_SHADER_INVOCATIONS
from wgl.gpu.compute.commands import DISPATCH, DISPATCH_INDIRECT
from wgl.ops import buffers, statistics
from wgl.ops.compute.sync import DispatchState, sync_dispatch_state
from wgl.ops.driver import Driver
from wgl.ops.sync.conflicts import readable_copy
from wgl.ops.sync.storage import note_storage_use
from wgl.state.objects.buffers import BufferObject
from wgl.validate.compute import INDIRECT_BYTES


def _after_recording(driver: Driver, draw: DispatchState) -> None:
    compute_pass = draw.compute_pass
    if draw.must_note_use:
        draw.must_note_use = False
        note_storage_use(driver, draw)
    if len(compute_pass.commands) > compute_pass.command_limit:
        driver.gpu.submit_early()


def dispatch(driver: Driver, x: int, y: int, z: int) -> None:
    draw = sync_dispatch_state(driver)
    commands = draw.compute_pass.commands
    commands.append((DISPATCH, None, x, y, z))
    if driver.state.counts_statistics:
        statistics.count_dispatch(driver.state, (x, y, z))
    # Most dispatches leave `_after_recording` nothing to do, and this test is cheaper than the call.
    if draw.must_note_use or len(commands) > draw.compute_pass.command_limit:
        _after_recording(driver, draw)


def dispatch_indirect(driver: Driver, arguments: BufferObject, offset: int) -> None:
    """wgpu reads the counts on the device, and skips a dispatch that exceeds the limits."""
    store = arguments.store
    assert store
    if GL_COMPUTE_SHADER_INVOCATIONS in driver.state.active_queries:
        groups = buffers.read(driver, arguments, offset, INDIRECT_BYTES).view("u4")
        statistics.count_dispatch(driver.state, tuple(groups.tolist()))
    store.prepare_binding(driver.gpu, offset, offset + INDIRECT_BYTES, writes=False)
    draw, buffer = sync_dispatch_state(driver), store.buffer
    if buffer in draw.storage.written_buffers:
        buffer, offset = readable_copy(driver, buffer, offset, INDIRECT_BYTES, "arguments")
        draw = sync_dispatch_state(driver)
    driver.gpu.used_buffers.add(store.buffer)
    draw.compute_pass.commands.append((DISPATCH_INDIRECT, buffer, buffer.address, offset))
    _after_recording(driver, draw)
