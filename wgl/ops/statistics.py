"""The pipeline statistics that the host can count (OpenGL 4.6, sections 10.11, 11.1.3.12, 13.7.2 and 19.1).

wgpu has its own only on Vulkan, and they would include the work that wgl adds.
"""

from math import prod

import numpy as np

from wgl.enums import *
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.vertices.indices import Elements
from wgl.ops.vertices.primitives import primitive_count
from wgl.state.context import State


def add(state: State, target: int, count: int) -> None:
    if query := state.active_queries.get(target):
        query.value += count


def _run_lengths(driver: Driver, count: int, elements: Elements | None) -> list[int]:
    """Return the number of vertices between one primitive restart and the next."""
    if not elements or elements.restart is None:
        return [elements.length if elements else count]
    restarts = np.flatnonzero(elements.numbers(driver.gpu) == elements.restart)
    lengths: list[int] = (np.diff(restarts, prepend=-1, append=elements.length) - 1).tolist()
    return lengths


def count_draw(driver: Driver, draw: DrawState, count: int, elements: Elements | None, instances: int) -> None:
    """Count a draw's input. What tessellation or a geometry shader makes of that is counted on the GPU."""
    state = driver.state
    if state.discards_draws or draw.inputs.pixels or not draw.inputs.rasterizes:
        return
    lengths = _run_lengths(driver, count, elements)
    if draw.mode == GL_PATCHES:
        primitives = sum(length // state.values[GL_PATCH_VERTICES] for length in lengths)
    else:
        primitives = sum(primitive_count(draw.mode, length) for length in lengths)
    add(state, GL_VERTICES_SUBMITTED, sum(lengths) * instances)
    add(state, GL_VERTEX_SHADER_INVOCATIONS, sum(lengths) * instances)
    add(state, GL_PRIMITIVES_SUBMITTED, primitives * instances)
    if not draw.program.traits.makes_primitives and GL_RASTERIZER_DISCARD not in state.enabled:
        # Clipping is the adapter's, and GL lets a primitive count as output even if it is wholly outside.
        add(state, GL_CLIPPING_INPUT_PRIMITIVES, primitives * instances)
        add(state, GL_CLIPPING_OUTPUT_PRIMITIVES, primitives * instances)


def count_dispatch(state: State, groups: tuple[int, ...]) -> None:
    executable = state.compute_executable
    assert executable
    (shader,) = executable.linked.stages.values()
    add(state, GL_COMPUTE_SHADER_INVOCATIONS, prod(groups) * prod(shader.layout.local_size or ()))
