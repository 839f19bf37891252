"""Draws from vertex arrays.

Most draws find their state bound by `sync_state` and their indices cached, and append one ready command to the render
pass. The others build a DrawRange, whose vertices and indices may still be on the host.
"""

from collections.abc import Mapping

import numpy as np

from wgl.enums import *
from wgl.gpu.descriptors import NO_PARAMETERS, DrawParameters, DrawRange
from wgl.gpu.render.commands import DRAW, DRAW_INDEXED, Command
from wgl.gpu.render.render_pass import RenderPassRecorder
from wgl.ops import statistics
from wgl.ops.draw import indirect, out_of_range, prepass, tessellation
from wgl.ops.draw.submit import submit
from wgl.ops.draw_state import PROGRAM_DRAW, DrawInputs, DrawState, PatchState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.sync.table import sync_state
from wgl.ops.sync.verify import verify_indices
from wgl.ops.sync.vertex_input import vertex_input_for
from wgl.ops.vertices import attributes
from wgl.ops.vertices.attributes import Key
from wgl.ops.vertices.indices import (
    MAX_CACHED_CLIENT_INDICES,
    RESTART,
    Elements,
    Indices,
    check_count,
    in_order,
    restart_index,
)
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state.dirty import BIND_VERTICES
from wgl.state.objects.buffers import ArrayPointer
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate import geometry as validate_geometry


def draw_arrays(
    driver: Driver,
    arrays: VertexArray,
    mode: int,
    first: int,
    count: int,
    instances: int = 1,
    base_instance: int = 0,
    draw_id: int = 0,
    inputs: DrawInputs = PROGRAM_DRAW,
) -> None:
    draw = sync_state(driver, mode, arrays, inputs)
    indices = draw.array_indices[draw.index_serial, count]
    if draw_id and draw.program.reads_draw_parameters:
        indices = None
    if not (indices and record_cached(driver, draw, indices, first, instances, base_instance)):
        _draw(driver, draw, count, None, first, instances, base_instance, draw_id)


def draw_elements(
    driver: Driver,
    arrays: VertexArray,
    mode: int,
    count: int,
    type: int,
    data: np.ndarray | int,
    instances: int = 1,
    base_vertex: int = 0,
    base_instance: int = 0,
    draw_id: int = 0,
    inputs: DrawInputs = PROGRAM_DRAW,
) -> None:
    """`data` is an offset into the element buffer; without one, an address or the client's bytes."""
    draw = sync_state(driver, mode, arrays, inputs)
    buffer = arrays.element_buffer
    if buffer and data.__class__ is int and not ((base_vertex or draw_id) and draw.program.reads_draw_parameters):
        indices = buffer.derived[data, count, type, draw.index_serial]
        if indices and record_cached(driver, draw, indices, base_vertex, instances, base_instance):
            return
    if driver.state.transform_feedback.recording:
        validate_geometry.elements(driver.state)
    restart = RESTART if arrays.has_own_restarts else restart_index(driver.state, type)
    elements = Elements(buffer, data, count, type, restart)
    _draw(driver, draw, count, elements, base_vertex, instances, base_instance, draw_id)


def draw_vertices(
    driver: Driver,
    mode: int,
    values: Mapping[Key, np.ndarray],
    numbers: np.ndarray | None = None,
    inputs: DrawInputs = PROGRAM_DRAW,
) -> None:
    """Draw attributes that wgl has made, each with a row for each vertex. The others have their current values."""
    arrays = arrays_of(values)
    if numbers is None:
        draw_arrays(driver, arrays, mode, 0, len(values[attributes.POSITION]), inputs=inputs)
    else:
        data = numbers.astype(np.uint32).reshape(-1).view(np.uint8)
        draw_elements(driver, arrays, mode, numbers.size, GL_UNSIGNED_INT, data, inputs=inputs)


def arrays_of(values: Mapping[Key, np.ndarray]) -> VertexArray:
    rows = {key: np.ascontiguousarray(each, np.float32) for key, each in values.items()}
    pointers = {
        key: ArrayPointer(each.shape[1], GL_FLOAT, data=each.reshape(-1).view(np.uint8), step=4 * each.shape[1])
        for key, each in rows.items()
    }
    return VertexArray.internal(pointers)


def stream_indices(render_pass: RenderPassRecorder, indices: Indices) -> tuple[Command, int]:
    assert indices.data is not None
    first_index = render_pass.stream_indices(indices.data, indices.index_bytes)
    found = render_pass.streamed_indices[indices] = render_pass.index_command, first_index
    return found


def record_cached(
    driver: Driver, draw: DrawState, indices: Indices, base_vertex: int, instances: int, base_instance: int
) -> bool:
    """Record a draw whose state is bound in the open pass. Return False if it needs the checks of `_draw`."""
    render_pass, vertex_input = draw.render_pass, draw.vertex_input
    if not (render_pass and (indices.draw_command or indices.is_streamed)) or base_vertex < 0:
        return False
    if instances != 1 or base_instance:
        if not 0 < instances <= vertex_input.instance_limit - base_instance:
            return False
        check_count(3 * indices.primitives, instances)
    end = indices.end + base_vertex
    if base_instance or end > vertex_input.ready_limit:  # bind just the vertices that the draw reads
        if end > vertex_input.vertex_limit or not vertex_input.instance_limit or render_pass.pipeline.reads_call:
            return False
        recorder, first = driver.gpu, indices.first + base_vertex
        if binding := vertex_input.only_binding:
            source = binding.read(recorder, first, end - first)
            if render_pass is not recorder.open_pass:  # reading has ended it
                return False
            base_vertex = render_pass.stream_vertices(source, binding.stride) - indices.first
        else:
            sources = vertex_input.read(recorder, first, end, instances, base_instance)
            if render_pass is not recorder.open_pass:
                return False
            render_pass.stream_vertex_buffers(sources)
            base_vertex = -indices.first
        if vertex_input.ready_limit:
            driver.state.dirty |= BIND_VERTICES
    if indices.is_in_order:
        render_pass.commands.append((DRAW, None, indices.end, instances, base_vertex, 0))
    else:
        if indices.is_streamed:
            bind, first_index = render_pass.streamed_indices.get(indices) or stream_indices(render_pass, indices)
        else:
            bind, first_index = indices.bind_command, indices.first_index
        if bind is not render_pass.index_command:
            render_pass.set_index_buffer(bind)
        command = DRAW_INDEXED, None, 3 * indices.primitives, instances, first_index, base_vertex, 0
        render_pass.commands.append(command)
    if len(render_pass.commands) > render_pass.command_limit:
        driver.gpu.submit_early()
    return True


def _indices(
    driver: Driver, draw: DrawState, primitive: PrimitiveState, count: int, elements: Elements | None
) -> Indices:
    """Return a call's indices. Those in a buffer are cached by their place, and the client's by their bytes."""
    mode, key, recorder = draw.mode, primitive.index_key, driver.gpu
    serial = draw.index_serial if primitive is draw.primitive else (draw.index_serial, key)
    # With WGL_DEBUG=state no draw takes a fast path, so that each verifies its indices.
    is_drawn = primitive is draw.primitive and not key.is_pulled and driver.recent_calls is None
    if elements is None:
        if (indices := draw.array_indices[serial, count]) is None:
            indices = in_order(mode, count, key).make_ready(recorder, is_drawn)
            draw.array_indices.put((serial, count), indices, indices.weight)
        return indices
    buffer = elements.buffer
    # The serial stands for the context's primitive restart, which wgl's own vertex arrays do not obey.
    if buffer is None and elements.length <= MAX_CACHED_CLIENT_INDICES and not draw.arrays.has_own_restarts:
        client_key = (elements.numbers(recorder).tobytes(), elements.type, serial)
        if (indices := draw.client_indices[client_key]) is None:
            indices = elements.indices(recorder, mode, key).make_ready(recorder, is_drawn, may_allocate=False)
            draw.client_indices.put(client_key, indices, 2 * indices.weight)
        return indices
    if not (buffer and isinstance(elements.data, int)) or buffer.mapping:
        return elements.indices(recorder, mode, key)
    cache_key = (elements.data, elements.length, elements.type, serial)
    if (indices := buffer.derived[cache_key]) is None:
        indices = elements.indices(recorder, mode, key)
        if indices.store and indices.store.is_renamed:  # they are read from its shadow until the next submit
            return indices
        indices.make_ready(recorder, is_drawn)
        return buffer.remember(cache_key, indices, indices.weight)
    if driver.recent_calls is not None:
        verify_indices(driver, indices, elements.indices(recorder, mode, key))
    return indices


def draw_range_of(
    driver: Driver,
    draw: DrawState,
    primitive: PrimitiveState,
    vertex_input: VertexInput,
    count: int,
    elements: Elements | None,
    base_vertex: int,
    instances: range,
    parameters: DrawParameters = NO_PARAMETERS,
) -> DrawRange | None:
    """Return the vertices and indices of a call, or None if it has no whole primitive."""
    if parameters is not NO_PARAMETERS:
        draw_range = draw_range_of(driver, draw, primitive, vertex_input, count, elements, base_vertex, instances)
        return draw_range and draw_range._replace(parameters=parameters)
    if (
        elements is None
        and base_vertex + primitive.index_key.used_vertices(draw.mode, count) > vertex_input.vertex_limit
    ):
        # Checked ahead, so that no indices are made for a wild count.
        return out_of_range.padded_range(driver, draw, primitive, vertex_input, count, None, base_vertex, instances)
    indices = _indices(driver, draw, primitive, count, elements)
    if not indices.primitives:
        return None
    first, end = indices.first + base_vertex, indices.end + base_vertex
    if first < 0 or end > min(vertex_input.vertex_limit, 1 << 31) or instances.stop > vertex_input.instance_limit:
        return out_of_range.padded_range(driver, draw, primitive, vertex_input, count, elements, base_vertex, instances)
    streams = vertex_input.read(driver.gpu, first, end, len(instances), instances.start)
    source = indices.source(driver.gpu)
    return DrawRange(
        streams, source, indices.index_bytes, indices.primitives, -indices.first, first, bool(draw.inputs.pixels)
    )


def _draw(
    driver: Driver,
    draw: DrawState,
    count: int,
    elements: Elements | None,
    base_vertex: int,
    instances: int,
    base_instance: int,
    draw_id: int,
) -> None:
    if not (count and instances and draw.vertex_input.has_vertices):
        return
    check_count(count, instances)
    instance_range = range(base_instance, base_instance + instances)
    parameters = NO_PARAMETERS
    if draw.program.reads_draw_parameters:
        parameters = DrawParameters(base_vertex if elements else 0, base_instance, draw_id)
    if elements:
        elements = out_of_range.whole_elements(driver, elements)
        if elements.buffer and indirect.draw_computed_elements(
            driver, draw, elements, base_vertex, instance_range, parameters
        ):
            return
    if driver.state.counts_statistics:
        statistics.count_draw(driver, draw, count, elements, instances)
    call = (count, elements, base_vertex, instance_range, parameters)
    if primitive := draw.prepass:
        vertex_input = vertex_input_for(driver, draw, primitive)
        if draw_range := draw_range_of(driver, draw, primitive, vertex_input, *call):
            if isinstance(primitive, PatchState):
                tessellation.run(driver, draw, primitive, vertex_input, draw_range, instances)
            else:
                prepass.run(driver, draw, primitive, vertex_input, draw_range, instances)
        if not draw.plan:
            return
    if draw_range := draw_range_of(driver, draw, draw.primitive, draw.vertex_input, *call):
        submit(driver, draw, draw_range, instances)
