"""Draws whose commands or indices the device has written, and which the host does not read back.

Plain triangles from arrays that WebGPU reads in place use its own indirect draws. For all others the vertex stage
assembles the primitives and fetches their vertices. Each function returns False if the draw needs the host after all,
and has then drawn nothing.
"""

from wgl.gpu.core.buffer import Buffer, BufferSlice, Source
from wgl.gpu.core.ring import in_own_buffer
from wgl.gpu.descriptors import NO_PARAMETERS, DrawParameters, DrawRange
from wgl.gpu.render import indirect
from wgl.gpu.render.indirect import Commands, IndexBuffer
from wgl.ops import buffers
from wgl.ops.draw.submit import submit, submit_plan
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.sync.pipeline import create_plan
from wgl.ops.sync.table import sync_state
from wgl.ops.sync.uniforms import uniforms_for
from wgl.ops.sync.vertex_input import vertex_buffer_limit, vertex_input_for
from wgl.ops.vertices import primitives
from wgl.ops.vertices.bindings import GatheredBinding
from wgl.ops.vertices.indices import INDEX_BYTES, Elements, restart_index
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state.dirty import RENDER_PASS
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.ranges import BufferRange
from wgl.validate.buffers import unmapped

_NO_ELEMENTS = bytes(4)
_EVERY_ELEMENT = 0xFFFFFFFF  # the length of an array without a stride


def _needs_host(driver: Driver, draw: DrawState, read: list[BufferObject]) -> bool:
    """Whether the host must know a draw's counts. `read` has the buffers of its commands and its indices."""
    if driver.watcher:  # `wgl check` wants to see the ranges
        return True
    arrays = draw.vertex_input
    if driver.state.counts_statistics:
        reason = "pipeline statistics are being counted"
    elif draw.prepass:
        reason = "the draw starts with a compute pass, as for tessellation, a geometry shader or transform feedback"
    elif draw.targets.draws_primitives_apart:
        reason = "blending in the shader needs that"
    elif any(pointer and not pointer.buffer for pointer in arrays.pointers):
        reason = "an array is in the program's own memory"
    elif not all(each.store.is_bindable for each in (*read, *arrays.buffers) if each.store):
        reason = "a buffer is larger than a shader can bind"
    else:
        return False
    _report_wait(driver, reason)
    return True


def _report_wait(driver: Driver, reason: str) -> None:
    driver.debug.slow_path(f"the draw waits for the commands or indices that the device has written, since {reason}")


def _on_device(driver: Driver, buffer: BufferObject, start: int, end: int) -> Buffer:
    with buffers.on_device(driver, buffer, start, end - start) as device_buffer:
        return device_buffer


def _is_native(draw: DrawState, indices: IndexBuffer | None) -> bool:
    if not draw.primitive.index_key.takes_as_given(draw.mode) or draw.program.reads_draw_parameters:
        return False
    if indices and (indices.index_bytes == 1 or indices.restart is not None):
        return False
    arrays = draw.vertex_input
    is_gathered = any(type(binding) is GatheredBinding for binding in arrays.bindings)
    return arrays.vertex_limit > 0 and arrays.instance_limit > 0 and not is_gathered


def _takes_base_instance(driver: Driver, draw: DrawState) -> bool:
    """Whether WebGPU's first instance can stand for GL's base instance, which gl_InstanceID does not include."""
    if not any(binding.is_instanced for binding in draw.vertex_input.bindings):
        return True
    reads_id = "gl_InstanceID" in draw.program.shaders.translation.vertex.reads
    return "indirect-first-instance" in driver.gpu.device.features and not reads_id


def _whole_arrays(driver: Driver, arrays: VertexInput, base_instance: int = 0) -> list[Source]:
    """Return each vertex buffer for WebGPU to fetch from. It keeps a fetch within the buffer, so none is the ring."""
    sources = []
    for binding in arrays.bindings:
        first = base_instance if binding.is_instanced else 0
        sources.append(binding.read(driver.gpu, first, binding.length() - first))
    return [in_own_buffer(driver.gpu.device, source) for source in sources]


def _draw_native(driver: Driver, draw: DrawState, commands: Commands, indices: IndexBuffer | None) -> None:
    arrays = draw.vertex_input
    streams = _whole_arrays(driver, arrays)
    instance_limit = arrays.instance_limit if any(binding.is_instanced for binding in arrays.bindings) else 0
    room, arguments = indirect.repack(
        driver.gpu, draw.render_pass, commands, indices, arrays.vertex_limit, instance_limit
    )
    source, index_bytes = ((indices.buffer, 0), indices.index_bytes) if indices else (None, 0)
    submit(driver, draw, DrawRange(streams, source, index_bytes, 0, 0, indirect=arguments), 1)
    room.finish()


def _pulled_plan(driver: Driver, draw: DrawState, arrays: VertexInput) -> DrawPlan:
    program, primitive, targets = draw.program, draw.primitive.as_indirect, draw.targets
    key = (targets.formats_serial, primitive.serial, arrays.serial, draw.resource_set.serial)
    plan, _ = program.plans[key] or program.plans.put(
        key, (create_plan(driver, draw, program.shaders, primitive, arrays.layout, arrays.keys, targets), None)
    )
    assert plan
    return plan


def _why_not_pulled(driver: Driver, draw: DrawState, arrays: VertexInput, indices: IndexBuffer | None) -> str | None:
    device = driver.gpu.device
    spare = device.limits["max-storage-buffers-per-shader-stage"] - len(draw.storage.key.buffers) - 1  # for the table
    if len(arrays.layout.streams) > min(spare, vertex_buffer_limit(device, draw.program, is_pulled=True)):
        return "there are more vertex arrays than the device has storage buffers"
    if indices and indices.restart is not None:
        if "gl_PrimitiveID" in draw.program.shaders.translation.fragment.reads:
            return "gl_PrimitiveID counts across primitive restarts"
        if len(indices.positions) > indirect.MAX_RESTARTED_INDICES:
            return f"primitive restart applies to more than {indirect.MAX_RESTARTED_INDICES} indices"
    return None


def _draw_pulled(
    driver: Driver,
    draw: DrawState,
    commands: Commands,
    indices: IndexBuffer | None,
    parameters: DrawParameters = NO_PARAMETERS,
) -> bool:
    arrays = vertex_input_for(driver, draw, draw.primitive.as_indirect)
    if reason := _why_not_pulled(driver, draw, arrays, indices):
        _report_wait(driver, reason)
        return False
    plan = _pulled_plan(driver, draw, arrays)
    streams: list[Source] = []
    lengths = []
    for binding, layout in zip(arrays.bindings, arrays.layout.streams, strict=False):
        length = binding.length()
        streams.append(binding.read(driver.gpu, 0, length if layout.stride else 1) if length else _NO_ELEMENTS)
        lengths.append(min(length, _EVERY_ELEMENT))
    streams.append((indices.buffer, 0) if indices else _NO_ELEMENTS)
    topology = primitives.topology(draw.mode, draw.primitive.index_key.first_provokes)
    room, arguments = indirect.tabulate(
        driver.gpu, draw.render_pass, commands, indices, topology, plan.key.rasterized_vertices, lengths
    )
    draw_range = DrawRange(streams, (room.buffer, room.offset), 4, 0, 0, indirect=arguments, parameters=parameters)
    driver.state.dirty |= RENDER_PASS  # the next draw must bind its own pipeline again
    submit_plan(driver, draw, plan, uniforms_for(driver.state, draw, plan), draw_range, 1)
    room.finish()
    return True


def draw_indirect(
    driver: Driver, mode: int, type: int | None, given: BufferRange, stride: int, draws: int, count: BufferRange | None
) -> bool:
    """Draw the commands in a range of a buffer. `type` is that of the indices, if there are any.

    With `count`, which holds the number of commands, `draws` is the most that are drawn.
    """
    state, buffer, start = driver.state, given.buffer, given.offset
    draw = sync_state(driver, mode, state.vertex_array)
    elements = state.vertex_array.element_buffer if type else None
    if draws > indirect.MAX_COMMANDS:
        _report_wait(driver, f"there are more than {indirect.MAX_COMMANDS} commands")
        return False
    if _needs_host(driver, draw, [each for each in (buffer, elements, count and count.buffer) if each]):
        return False
    if not draw.plan or (elements and not elements.size):
        return True
    indices = None
    if elements and type:
        unmapped(elements)
        positions = range(elements.size // INDEX_BYTES[type])
        on_device = _on_device(driver, elements, 0, elements.size)
        indices = IndexBuffer(on_device, INDEX_BYTES[type], positions, restart_index(state, type))
    counted = None
    if count:
        counted = BufferSlice(_on_device(driver, count.buffer, count.offset, count.offset + 4), count.offset)
    commands = Commands(_on_device(driver, buffer, start, start + given.nbytes), start, stride, draws, counted=counted)
    if not (_is_native(draw, indices) and _takes_base_instance(driver, draw)):
        return _draw_pulled(driver, draw, commands, indices)
    _draw_native(driver, draw, commands, indices)
    return True


def draw_computed_elements(
    driver: Driver, draw: DrawState, elements: Elements, base_vertex: int, instances: range, parameters: DrawParameters
) -> bool:
    """Record a direct draw, if a shader has written its indices. They must lie within their buffer."""
    buffer, start, index_bytes = elements.buffer, elements.data, INDEX_BYTES[elements.type]
    if not (buffer and buffer.store and isinstance(start, int)) or start % index_bytes:
        return False
    if not buffer.store.is_computed(start, start + elements.nbytes) or _needs_host(driver, draw, [buffer]):
        return False
    unmapped(buffer)
    if not draw.plan:
        return True
    positions = range(start // index_bytes, start // index_bytes + elements.length)
    on_device = _on_device(driver, buffer, start, start + elements.nbytes)
    indices = IndexBuffer(on_device, index_bytes, positions, elements.restart)
    if not _is_native(draw, indices) or instances.stop > draw.vertex_input.instance_limit:
        given = (elements.length, len(instances), positions.start, base_vertex, instances.start)
        return _draw_pulled(driver, draw, Commands(on_device, 0, 0, 0, given), indices, parameters)
    streams = _whole_arrays(driver, draw.vertex_input, instances.start)
    submit(
        driver,
        draw,
        DrawRange(streams, (on_device, start), index_bytes, elements.length // 3, base_vertex),
        len(instances),
    )
    return True
