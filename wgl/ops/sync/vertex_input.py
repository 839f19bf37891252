"""Finding a draw's VertexInput. A vertex array owns one for each set of attributes that programs read from it."""

from wgl.glsl.translation import Scalar
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.descriptors import VECTOR_FORMATS, VertexAttribute, VertexBufferLayout, VertexInputState
from wgl.ops.draw_state import DrawState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.executable import ProgramExecutable
from wgl.ops.vertices import attributes
from wgl.ops.vertices.attributes import EDGE_FLAG, FIRST_GENERIC, POSITION, Key
from wgl.ops.vertices.layouts import VertexLayout, indirect_layout_for, layout_for, shapes_of
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state.dirty import BIND_VERTICES, NEW_PIPELINE_KEY, VERTEX_ARRAY
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate import drawing as validate

_NEW_LAYOUT = BIND_VERTICES | NEW_PIPELINE_KEY
_PULLING_BUFFERS = 4  # a pulled draw also binds its primitives, and a prepass its three outputs
_SHARED_SLOTS = 14  # of Metal's 16, after the default uniforms and wgpu's own table of buffer sizes


def vertex_buffer_limit(device: Device, program: ProgramExecutable, is_pulled: bool) -> int:
    limit = device.limits["max-vertex-buffers"]
    if is_pulled:
        limit = device.limits["max-storage-buffers-per-shader-stage"] - _PULLING_BUFFERS - program.stored_blocks
    if device.workarounds.shared_vertex_stage_slots:
        return min(limit, _SHARED_SLOTS - program.competing_blocks - is_pulled)
    return limit


def _of_immediate_vertices(program: ProgramExecutable, keys: tuple[Key, ...], is_pulled: bool) -> VertexInput:
    """Each vertex between glBegin and glEnd has its position, and then a vec4 for every other attribute."""
    others = [key for key in keys if key != POSITION]
    scalars: list[Scalar] = [*program.attribute_scalars, "f32"]
    fields = (
        VertexAttribute(0, 0 if key == POSITION else 16 * (1 + others.index(key)), VECTOR_FORMATS[scalar], scalar)
        for key, scalar in zip(keys, scalars, strict=False)
    )
    state = VertexInputState((VertexBufferLayout(16 * (1 + len(others)), 0),), tuple(fields))
    return VertexInput(keys, [None] * len(keys), VertexLayout(state, serial_of(state), (), None), is_pulled)


def _create(driver: Driver, program: ProgramExecutable, arrays: VertexArray, primitive: PrimitiveState) -> VertexInput:
    is_pulled = primitive.emulation.is_pulled
    keys = (*program.attribute_keys, EDGE_FLAG) if primitive.emulation.has_edge_flags else program.attribute_keys
    if arrays.is_immediate:
        return _of_immediate_vertices(program, keys, is_pulled)
    state = driver.state
    has_vertices = program.traits.has_vertex_shader or (
        state.has_fixed_function and (POSITION in arrays.enabled or FIRST_GENERIC in arrays.enabled)
    )
    if not (has_vertices or state.has_fixed_function):
        driver.debug.undefined(
            f"nothing is drawn, since {state.profile.title} has no fixed function; call glUseProgram"
        )
    pointers = attributes.pointers_for(arrays, keys) if has_vertices else [None] * len(keys)
    if primitive.emulation.is_indirect:
        layout = indirect_layout_for(shapes_of(pointers))
        pointers = [each and each._replace(divisor=min(each.divisor, 1)) for each in pointers]  # the shader divides
    else:
        layout = layout_for(shapes_of(pointers), is_pulled, vertex_buffer_limit(driver.gpu.device, program, is_pulled))
    if layout.slow_path:
        driver.debug.slow_path(layout.slow_path)
    if FIRST_GENERIC in arrays.enabled:  # so that errors name the array that is read
        keys = tuple(attributes.array_key(arrays, key) for key in keys)
    found = VertexInput(keys, pointers, layout, is_pulled)
    if not has_vertices:
        found.has_vertices, found.serial = False, 0
    found.refresh(driver.gpu)
    return found


def _find_or_create(driver: Driver, draw: DrawState, primitive: PrimitiveState) -> VertexInput:
    """Programs without vertex array objects set the same pointers again in each frame, so these are cached by value."""
    state, program, arrays = driver.state, draw.program, draw.arrays
    if arrays is not state.default_vertex_array or state.also_checked or state.share_group.is_shared:
        return _create(driver, program, arrays, primitive)
    enabled = arrays.enabled
    key: tuple[object, ...] = (
        program.attributes_serial,
        primitive.vertex_fetch,
        *enabled,
        *map(arrays.pointers.get, enabled),
    )
    try:
        found = draw.vertex_inputs[key]
    except TypeError:  # a client array from Python cannot be hashed
        return _create(driver, program, arrays, primitive)
    return found or draw.vertex_inputs.put(key, _create(driver, program, arrays, primitive))


def vertex_input_for(driver: Driver, draw: DrawState, primitive: PrimitiveState) -> VertexInput:
    arrays, key = draw.arrays, (draw.program.attributes_serial, primitive.vertex_fetch)
    found: VertexInput | None = arrays.derived[key]
    if found is None or driver.state.also_checked:
        if arrays is driver.state.vertex_array:
            validate.vertex_array(driver.state)
        arrays.dirty_bits = VERTEX_ARRAY
        found = arrays.remember(key, _find_or_create(driver, draw, primitive))
    # Most writes to a buffer leave its bindings as they are. A store has observers if arrays in it are converted.
    for buffer, store, size, is_streamed in found.stores:
        if (
            buffer.mapping
            or buffer.store is not store
            or buffer.size != size
            or (store and (store.is_renamed is not is_streamed or store.observers))
        ):
            found.refresh(driver.gpu)
            break
    return found


def update_vertex_input(driver: Driver, draw: DrawState, bits: int) -> int:
    primitive = draw.prepass if draw.prepass and draw.program.is_shaded_ahead else draw.primitive
    found = vertex_input_for(driver, draw, primitive)
    is_new = draw.is_fresh or found.serial != draw.vertex_input.serial
    draw.vertex_input = found
    return _NEW_LAYOUT if is_new else BIND_VERTICES


def update_mapped_arrays(driver: Driver, draw: DrawState, bits: int) -> int:
    """A draw has come while these buffers are mapped, so they count as changed after all."""
    state = driver.state
    while state.mapped_arrays:
        state.touch(state.mapped_arrays.pop())
    return VERTEX_ARRAY
