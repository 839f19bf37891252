"""Draws in selection and feedback mode, whose vertices stay on the host."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from wgl.enums import *
from wgl.ops import render_modes
from wgl.ops.draw import attributes, meshes, primitives, vertex_formats
from wgl.ops.draw.attributes import EDGE_FLAG, POSITION, Key
from wgl.ops.draw.layouts import elements_of
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.on_host import HostVertices
from wgl.state.buffers import ArrayPointer
from wgl.state.context import State
from wgl.state.lighting import MATERIAL_INPUTS

# What a report can depend on, besides the position.
KEYS = ((GL_NORMAL_ARRAY, 0), (GL_COLOR_ARRAY, 0), (GL_TEXTURE_COORD_ARRAY, 0), EDGE_FLAG)


def as_arrays(numbers: list[float]) -> dict[Key, np.ndarray]:
    """Of vertices between glBegin and glEnd."""
    return dict(zip((POSITION, *KEYS), np.reshape(numbers, (-1, 1 + len(KEYS), 4)).swapaxes(0, 1), strict=True))


def _attribute(state: State, values: Mapping[Key, np.ndarray], name: str) -> np.ndarray:
    key = attributes.key_of(MATERIAL_INPUTS.get(name, name))
    if key not in values:
        return np.array(attributes.reader(state, key)())
    rows = np.tile((0.0, 0.0, 0.0, 1.0), (len(values[key]), 1))
    rows[:, : values[key].shape[1]] = values[key]
    return rows


def _first_provokes(state: State) -> bool:
    return state.values[GL_SHADE_MODEL] == GL_FLAT and state.values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION


@np.errstate(all="ignore")
def _report(state: State, mode: int, values: Mapping[Key, np.ndarray], rows: np.ndarray) -> None:
    if not len(rows) or state.discards_draws:
        return
    vertices = HostVertices(state, partial(_attribute, state, values))
    corners, bits = rows[:, : primitives.CORNERS[mode]], rows[:, 3:]
    if corners.shape[1] == 3:
        is_marked = (vertices.given("gl_EdgeFlag")[corners, 0] != 0) | (bits & primitives.OBEYS_EDGE_FLAGS == 0)
        flags = (bits >> np.arange(3) & 1 == 1) & is_marked
    else:
        flags = bits & primitives.CONTINUES_STRIP == 0
    provoking = corners[:, 0 if corners.shape[1] == 2 and _first_provokes(state) else -1]
    render_modes.report(state, vertices, render_modes.Primitives(corners, provoking, flags))


def vertices(state: State, mode: int, values: Mapping[Key, np.ndarray], numbers: np.ndarray | None) -> None:
    numbers = np.arange(len(values[POSITION])) if numbers is None else numbers
    _report(state, mode, values, primitives.assemble_indexed(mode, numbers, meshes.RESTART, _first_provokes(state)))


def _column(driver: Driver, key: Key, pointer: ArrayPointer, numbers: np.ndarray) -> np.ndarray:
    first = int(numbers.min())
    elements = elements_of(driver, key, pointer, first, int(numbers.max()) + 1 - first)
    return vertex_formats.converted(elements[numbers - first], pointer)


def _from_arrays(driver: Driver, mode: int, rows: np.ndarray, base_vertex: int, instances: range) -> None:
    keys, corners = (POSITION, *KEYS), primitives.CORNERS[mode]
    pointers = dict(zip(keys, attributes.pointers_for(driver.state.vertex_array, keys), strict=True))
    if not (pointers[POSITION] and len(rows)):
        return
    used, renumbered = np.unique(rows[:, :corners], return_inverse=True)
    used = used.astype(np.int64) + base_vertex
    meshes.check_vertices(range(used[0], used[-1] + 1))
    rows = rows.copy()
    rows[:, :corners] = renumbered.reshape(-1, corners)
    for instance in range(len(instances)):
        values = {}
        for key, pointer in pointers.items():
            if pointer:
                numbers = np.full_like(used, instances.start + instance // pointer.divisor) if pointer.divisor else used
                values[key] = _column(driver, key, pointer, numbers)
        _report(driver.state, mode, values, rows)


def arrays(driver: Driver, mode: int, first: int, count: int, instances: range) -> None:
    meshes.check_count(count, len(instances))
    _from_arrays(driver, mode, primitives.assemble(mode, count, _first_provokes(driver.state)), first, instances)


def elements(
    driver: Driver, mode: int, count: int, type: int, data: np.ndarray | int, base_vertex: int, instances: range
) -> None:
    state = driver.state
    meshes.check_count(count, len(instances))
    numbers = meshes.numbers_of(driver, state.vertex_array.element_buffer, data, count, type)
    rows = primitives.assemble_indexed(mode, numbers, meshes.restart_index(state, type), _first_provokes(state))
    _from_arrays(driver, mode, rows, base_vertex, instances)
