"""The fast path of glDrawArrays and glDrawElements: a draw in the mode of the last one, whose indices are cached.

Nearly all draws of a game are such. Each function returns False if the draw needs wgl.ops.draw.draw, and has then
recorded nothing but state.
"""

from wgl.gpu.render.commands import DRAW
from wgl.host.pointers import memory_at
from wgl.ops.draw.draw import record_cached
from wgl.ops.driver import Driver
from wgl.ops.sync.table import run_updaters
from wgl.ops.vertices.indices import INDEX_BYTES, MAX_CACHED_CLIENT_INDICES


def repeat_arrays(driver: Driver, mode: int, first: int, count: int) -> bool:
    state, draw = driver.state, driver.draw_state
    if draw is None or mode != draw.repeatable_mode or state.epoch != state.share_group.epoch:
        return False
    if state.dirty:
        draw.arrays = state.vertex_array
        run_updaters(driver, draw)
    indices, render_pass = draw.array_indices[draw.index_serial, count], draw.render_pass
    if indices is None or render_pass is None:
        return False
    if first + indices.end > draw.vertex_input.ready_limit or not indices.is_in_order:
        return record_cached(driver, draw, indices, first, 1, 0)
    commands = render_pass.commands
    commands.append((DRAW, None, indices.end, 1, first, 0))
    if len(commands) > render_pass.command_limit:
        driver.gpu.submit_early()
    return True


def repeat_elements(driver: Driver, mode: int, count: int, type: int, offset: int) -> bool:
    state, draw = driver.state, driver.draw_state
    if draw is None or mode != draw.repeatable_mode or state.epoch != state.share_group.epoch:
        return False
    if state.dirty:
        draw.arrays = state.vertex_array
        run_updaters(driver, draw)
    buffer, render_pass = state.vertex_array.element_buffer, draw.render_pass
    if render_pass is None:
        return False
    if buffer is not None:
        indices = buffer.derived[offset, count, type, draw.index_serial]
    elif 0 < count <= MAX_CACHED_CLIENT_INDICES and offset > 0:
        given = memory_at(offset, count * INDEX_BYTES[type], "indices").tobytes()
        indices = draw.client_indices[given, type, draw.index_serial]
    else:
        return False
    if indices is None:
        return False
    if indices.end > draw.vertex_input.ready_limit or not indices.draw_command:
        return record_cached(driver, draw, indices, 0, 1, 0)
    if indices.bind_command is not render_pass.index_command:
        render_pass.set_index_buffer(indices.bind_command)
    commands = render_pass.commands
    commands.append(indices.draw_command)
    if len(commands) > render_pass.command_limit:
        driver.gpu.submit_early()
    return True
