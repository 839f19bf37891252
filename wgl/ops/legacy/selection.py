"""Draws in selection and feedback mode."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from wgl.enums import *
from wgl.ops.draw.draw import arrays_of, draw_arrays, draw_elements, draw_vertices
from wgl.ops.draw.out_of_range import check_vertex_numbers
from wgl.ops.draw_state import DrawInputs
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.on_host import HostVertices
from wgl.ops.legacy import render_modes
from wgl.ops.legacy.shaded_vertices import Outputs, ShadedVertices, captured_outputs, outputs_of
from wgl.ops.sync.table import sync_state
from wgl.ops.vertices import attributes, indices, primitives, vertex_formats
from wgl.ops.vertices.arrays import available_bytes, elements_of, find_overrun, overrun
from wgl.ops.vertices.attributes import EDGE_FLAG, POSITION, Key
from wgl.state import current
from wgl.state.context import State
from wgl.state.legacy.lighting import MATERIAL_INPUTS
from wgl.state.objects.buffers import ArrayPointer
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate import geometry as validate_geometry

# The attributes besides the position that fixed-function selection and feedback can depend on.
KEYS = ((GL_NORMAL_ARRAY, 0), (GL_COLOR_ARRAY, 0), (GL_TEXTURE_COORD_ARRAY, 0), EDGE_FLAG)
_LISTS = {1: GL_POINTS, 2: GL_LINES, 3: GL_TRIANGLES}
SELECTING = DrawInputs(rasterizes=False)


def is_shaded(state: State) -> bool:
    return state.is_programmed("vertex")


def _makes_primitives(state: State) -> bool:
    return state.has_shader("geometry") or state.has_shader("tessellation evaluation")


def _attribute(state: State, values: Mapping[Key, np.ndarray], name: str) -> np.ndarray:
    key = attributes.key_of(MATERIAL_INPUTS.get(name, name))
    if key not in values:
        return np.array(current.unpack(state.current[current.slot_of(key)]))
    rows = np.tile((0.0, 0.0, 0.0, 1.0), (len(values[key]), 1))
    rows[:, : values[key].shape[1]] = values[key]
    return rows


def _first_provokes(state: State) -> bool:
    return state.values[GL_SHADE_MODEL] == GL_FLAT and state.values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION


@np.errstate(all="ignore")
def _report(
    state: State,
    mode: int,
    values: Mapping[Key, np.ndarray],
    rows: np.ndarray,
    outputs: Outputs | None,
    inputs: DrawInputs = SELECTING,
) -> None:
    given = partial(_attribute, state, values)
    vertices = (
        ShadedVertices(state, given, outputs)
        if outputs
        else HostVertices(state, given, inputs.materials, inputs.varying_materials)
    )
    if outputs and (distances := outputs.get("gl_CullDistance")) is not None:
        rows = rows[~(distances[rows[:, : primitives.VERTICES_PER_PRIMITIVE[mode]]] < 0).all(axis=1).any(axis=1)]
    numbers, bits = rows[:, : primitives.VERTICES_PER_PRIMITIVE[mode]], rows[:, 3:]
    if numbers.shape[1] == 3:
        is_marked = (vertices.given("gl_EdgeFlag")[numbers, 0] != 0) | (bits & primitives.OBEYS_EDGE_FLAGS == 0)
        flags = (bits >> np.arange(3) & 1 == 1) & is_marked
    else:
        flags = bits & primitives.CONTINUES_STRIP == 0
    provoking = numbers[:, 0 if numbers.shape[1] == 2 and _first_provokes(state) else -1]
    render_modes.report(state, vertices, render_modes.Primitives(numbers, provoking, flags))


def _report_emitted(driver: Driver, draw: Callable[[DrawInputs], None], inputs: DrawInputs = SELECTING) -> None:
    """Report the primitives that tessellation or a geometry shader makes, each as one of a list."""
    state = driver.state
    outputs = {} if state.discards_draws else captured_outputs(driver, draw, inputs)
    if outputs and (count := len(outputs["gl_Position"])):
        assert driver.draw_state
        mode = _LISTS[driver.draw_state.primitive.emulation.vertices_per_primitive]
        rows = primitives.assemble(mode, count, _first_provokes(state))
        _report(state, mode, {POSITION: outputs["gl_Position"]}, rows, outputs)


def report_vertices(
    driver: Driver,
    mode: int,
    values: Mapping[Key, np.ndarray],
    numbers: np.ndarray | None = None,
    inputs: DrawInputs = SELECTING,
) -> None:
    state, count = driver.state, len(values[POSITION])
    if _makes_primitives(state):
        sync_state(driver, mode, arrays_of(values), inputs._replace(rasterizes=False))
        return _report_emitted(driver, lambda given: draw_vertices(driver, mode, values, numbers, inputs=given), inputs)
    numbers = np.arange(count) if numbers is None else numbers
    rows = primitives.assemble_indexed(mode, numbers, indices.RESTART, _first_provokes(state))
    if len(rows) and not state.discards_draws:
        outputs = outputs_of(driver, arrays_of(values), range(count), range(1), inputs) if is_shaded(state) else None
        _report(state, mode, values, rows, outputs, inputs)


def _column(driver: Driver, key: Key, pointer: ArrayPointer, numbers: np.ndarray) -> np.ndarray:
    first = int(numbers.min())
    end = int(numbers.max()) + 1
    if hazard := find_overrun(key, pointer._replace(divisor=0), end, range(1)):
        raise hazard
    elements = elements_of(driver.gpu, key, pointer, first, end - first)
    return vertex_formats.converted(elements[numbers - first], pointer)


def _from_arrays(
    driver: Driver, arrays: VertexArray, mode: int, rows: np.ndarray, base_vertex: int, instances: range
) -> None:
    state, keys, vertex_count = driver.state, (POSITION, *KEYS), primitives.VERTICES_PER_PRIMITIVE[mode]
    pointers = dict(zip(keys, attributes.pointers_for(arrays, keys), strict=True))
    if state.discards_draws or not ((pointers[POSITION] or is_shaded(state)) and len(rows) and instances):
        return
    used, renumbered = np.unique(rows[:, :vertex_count], return_inverse=True)
    used = used.astype(np.int64) + base_vertex
    span, outputs = range(used[0], used[-1] + 1), {}
    check_vertex_numbers(span.start, span.stop)
    if is_shaded(state):
        outputs = outputs_of(driver, arrays, span, instances)
    rows = rows.copy()
    rows[:, :vertex_count] = renumbered.reshape(-1, vertex_count)
    for instance in range(len(instances)):
        values = {}
        for key, pointer in pointers.items():
            if pointer:
                numbers = np.full_like(used, instances.start + instance // pointer.divisor) if pointer.divisor else used
                values[key] = _column(driver, key, pointer, numbers)
        chosen = used - span.start + instance * len(span)
        _report(state, mode, values, rows, {name: each[chosen] for name, each in outputs.items()})


def report_arrays(driver: Driver, arrays: VertexArray, mode: int, first: int, count: int, instances: range) -> None:
    sync_state(driver, mode, arrays, SELECTING)
    indices.check_count(count, len(instances))
    if _makes_primitives(driver.state):
        return _report_emitted(
            driver,
            lambda given: draw_arrays(
                driver, arrays, mode, first, count, len(instances), instances.start, inputs=given
            ),
        )
    _from_arrays(
        driver, arrays, mode, primitives.assemble(mode, count, _first_provokes(driver.state)), first, instances
    )


def report_elements(
    driver: Driver,
    arrays: VertexArray,
    mode: int,
    count: int,
    type: int,
    data: np.ndarray | int,
    base_vertex: int,
    instances: range,
) -> None:
    state = driver.state
    sync_state(driver, mode, arrays, SELECTING)
    validate_geometry.elements(state)
    indices.check_count(count, len(instances))
    if _makes_primitives(state):
        call = (mode, count, type, data, len(instances), base_vertex, instances.start)
        return _report_emitted(driver, lambda given: draw_elements(driver, arrays, *call, inputs=given))
    restart = indices.RESTART if arrays.has_own_restarts else indices.restart_index(state, type)
    elements = indices.Elements(arrays.element_buffer, data, count, type, restart)
    if (available := available_bytes(elements.buffer, data)) < elements.nbytes:
        raise overrun("indices", available, elements.nbytes)
    rows = primitives.assemble_indexed(mode, elements.numbers(driver.gpu), restart, _first_provokes(state))
    _from_arrays(driver, arrays, mode, rows, base_vertex, instances)
