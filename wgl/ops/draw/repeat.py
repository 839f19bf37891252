"""The fast path of glDrawArrays and glDrawElements: a draw in the mode of the last one, whose indices are cached.

Nearly all draws of a game are such. Each function returns False if the draw needs wgl.ops.draw.draw, and has then
recorded nothing but state.
"""

from wgl.gpu.render.commands import DRAW, DRAW_INDEXED
from wgl.gpu.render.render_pass import RenderPassRecorder
from wgl.host.pointers import SHORT_READ, memory_at
from wgl.ops.draw.draw import record_cached, stream_indices
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.sync.table import run_updaters
from wgl.ops.vertices.bindings import VertexBinding
from wgl.ops.vertices.indices import INDEX_BYTES, MAX_CACHED_CLIENT_INDICES
from wgl.ops.vertices.vertex_input import ClientDraw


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


def _note_client_draw(driver: Driver, draw: DrawState, call: tuple[int, int, int, int]) -> bool:
    """Record a draw with the client's indices, and note its memory if the vertices are the client's too."""
    address, count, type, serial = call
    if not (0 < count <= MAX_CACHED_CLIENT_INDICES and address > 0):
        return False
    index_memory = memory_at(address, count * INDEX_BYTES[type], "indices")
    given, vertex_input = index_memory.tobytes(), draw.vertex_input
    indices = draw.client_indices[given, type, serial]
    if indices is None or not record_cached(driver, draw, indices, 0, 1, 0):
        return False
    binding = vertex_input.only_binding
    if binding is not None and binding.__class__ is VertexBinding:
        vertex_memory = binding.read(driver.gpu, indices.first, indices.end - indices.first)
        if len(vertex_memory) <= SHORT_READ:  # longer reads have their pages checked each time
            vertex_input.client_draw = ClientDraw(call, index_memory, given, indices, vertex_memory, binding.stride)
    return True


def _repeat_client_elements(
    driver: Driver, draw: DrawState, render_pass: RenderPassRecorder, call: tuple[int, int, int, int]
) -> bool:
    last = draw.vertex_input.client_draw
    if last is None or render_pass.pipeline.reads_call:
        return _note_client_draw(driver, draw, call)
    last_call, index_memory, given, indices, vertex_memory, stride = last
    if call != last_call or index_memory.tobytes() != given:
        return _note_client_draw(driver, draw, call)
    base_vertex = render_pass.stream_vertices(vertex_memory, stride) - indices.first
    bind, first_index = render_pass.streamed_indices.get(indices) or stream_indices(render_pass, indices)
    if bind is not render_pass.index_command:
        render_pass.set_index_buffer(bind)
    commands = render_pass.commands
    commands.append((DRAW_INDEXED, None, 3 * indices.primitives, 1, first_index, base_vertex, 0))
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
    if buffer is None:
        return _repeat_client_elements(driver, draw, render_pass, (offset, count, type, draw.index_serial))
    indices = buffer.derived[offset, count, type, draw.index_serial]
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
