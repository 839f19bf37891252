"""glMaterial between vertices: the parameters that vary become attributes of fixed function's vertex stage."""

import numpy as np

from wgl.enums import *
from wgl.ops.draw_state import DrawInputs
from wgl.ops.vertices.attributes import Key
from wgl.state.context import State
from wgl.state.current import Primitive
from wgl.state.legacy.lighting import MATERIAL_INPUTS, SIDES
from wgl.state.objects.buffers import GENERIC


def as_inputs(state: State, primitive: Primitive) -> tuple[DrawInputs, dict[Key, np.ndarray]]:
    """Return the materials to draw a block with, and an attribute for each parameter that varies within it."""
    runs = [*primitive.materials, (primitive.count, state.materials)]
    lengths = np.diff([0, *(end for end, _ in runs)])
    used = [materials for (_, materials), length in zip(runs, lengths, strict=True) if length]
    if state.is_programmed("vertex"):  # its uniforms keep the values that they had at glBegin
        used = [runs[0][1]]
    varying = {}
    for name in MATERIAL_INPUTS if GL_LIGHTING in state.enabled and not state.is_programmed("vertex") else ():
        side, field = name.split("_")
        values = [getattr(materials[SIDES[side]], field) for materials in used]
        if len(set(values)) > 1:
            varying[name] = np.repeat(np.reshape(values, (len(used), -1)), lengths[lengths > 0], axis=0)
    inputs = DrawInputs(materials=dict(used[-1] if used else state.materials), varying_materials=tuple(varying))
    return inputs, {(GENERIC, MATERIAL_INPUTS[name]): rows for name, rows in varying.items()}
