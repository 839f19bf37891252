"""Draws that read outside their arrays.

GL leaves their result undefined and gives no error, and programs that do it work on other drivers. wgl draws them with
zeros for what lies outside, and complains on the debug channel. A context that raises its errors raises instead.
In a context with robust access those zeros are the defined result, so there is no complaint.
"""

import numpy as np

from wgl.errors import Hazard, invalid_operation
from wgl.gpu.descriptors import DrawRange
from wgl.ops.draw_state import DrawState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.vertices.arrays import UNLIMITED, available_bytes, overrun
from wgl.ops.vertices.indices import INDEX_DTYPES, RESTART, Elements, in_order, translate
from wgl.ops.vertices.vertex_input import VertexInput

_MAX_VERTEX_END = 1 << 31
_MAX_PADDED_BYTES = 256 << 20  # of one array
_LONGEST_PRIMITIVE = 6  # in vertices, apart from patches


def complain(driver: Driver, hazard: Hazard) -> None:
    if driver.state.flags.robust_access:
        return
    if driver.inspector:
        driver.inspector.refused(hazard)
    elif driver.raises:
        raise hazard
    else:
        driver.debug.undefined(hazard.description)


def whole_elements(driver: Driver, elements: Elements) -> Elements:
    """Return a call's indices, less any that lie past the end of their buffer or array."""
    available = available_bytes(elements.buffer, elements.data)
    if available >= elements.nbytes:
        return elements
    complain(driver, overrun("indices", available, elements.nbytes))
    return elements._replace(length=max(available, 0) // INDEX_DTYPES[elements.type].itemsize)


def check_vertex_numbers(first: int, end: int) -> None:
    if first < 0 or end > _MAX_VERTEX_END:
        raise invalid_operation(f"the draw reads vertices {first} to {end - 1}, outside 0 to {_MAX_VERTEX_END - 1}")


def padded_range(
    driver: Driver,
    draw: DrawState,
    primitive: PrimitiveState,
    vertex_input: VertexInput,
    count: int,
    elements: Elements | None,
    base_vertex: int,
    instances: range,
) -> DrawRange | None:
    """Return the range of a draw that may reach outside its arrays."""
    recorder, mode, key = driver.gpu, draw.mode, primitive.index_key
    if elements:
        indices = elements.indices(recorder, mode, key)
        first, end = indices.first + base_vertex, indices.end + base_vertex
    else:
        first, end = base_vertex, base_vertex + key.used_vertices(mode, count)
    if first == end:
        return None
    longest = vertex_input.longest_array()
    if (
        driver.raises and not driver.state.flags.robust_access
    ) or longest >= UNLIMITED // 4096:  # there is no end to clamp the indices to
        check_vertex_numbers(first, end)
    if hazard := vertex_input.find_overrun(end, instances):
        complain(driver, hazard)
    elif first < 0:
        complain(driver, Hazard("overrun", f"the draw reads vertex {first}", "check the indices and basevertex"))

    # All vertices past the longest array are alike, so one of them stands for the others.
    if elements and (first < 0 or end > longest + 1):
        given = elements.numbers(recorder).astype(np.int64)
        numbers = given + base_vertex
        numbers[(numbers < 0) | (numbers > longest)] = longest
        numbers[given == elements.restart] = RESTART
        indices, base_vertex = translate(numbers.astype(np.uint32), mode, RESTART, key), 0
    elif not elements:
        if not draw.program.reads_vertex_id:
            count = min(count, max(longest - first, 0) + max(_LONGEST_PRIMITIVE, key.whole))
        _check_padding(vertex_input, count, len(instances))
        indices = in_order(mode, count, key)
    first, end = indices.first + base_vertex, indices.end + base_vertex
    _check_padding(vertex_input, end - first, len(instances))
    streams = vertex_input.read_padded(recorder, first, end, len(instances), instances.start)
    return DrawRange(streams, indices.source(recorder), indices.index_bytes, indices.primitives, -indices.first, first)


def _check_padding(vertex_input: VertexInput, vertices: int, instances: int) -> None:
    for binding in vertex_input.bindings:
        count = instances if binding.is_instanced else vertices
        if (count - binding.length()) * binding.stride > _MAX_PADDED_BYTES:
            raise MemoryError(f"the draw reads {count} elements of an array that has {binding.length()}")
