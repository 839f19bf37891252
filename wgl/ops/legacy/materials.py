"""glMaterial between vertices: the parameters that vary become attributes of fixed function's vertex stage."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from wgl.enums import *
from wgl.ops.driver import Driver
from wgl.ops.vertices.attributes import Key
from wgl.state.current import Primitive
from wgl.state.dirty import LIGHTING, PROGRAM
from wgl.state.legacy.lighting import MATERIAL_INPUTS, SIDES
from wgl.state.objects.buffers import GENERIC


@contextmanager
def as_attributes(driver: Driver, primitive: Primitive) -> Iterator[dict[Key, np.ndarray]]:
    if not primitive.materials:
        yield {}
        return
    state = driver.state
    latest, runs = state.materials, [*primitive.materials, (primitive.count, state.materials)]
    lengths = np.diff([0, *(end for end, _ in runs)])
    used = [materials for (_, materials), length in zip(runs, lengths, strict=True) if length]
    if state.has_shader("vertex"):  # whose uniforms keep the values that they had at glBegin
        used = [runs[0][1]]
    varying = {}
    for name in MATERIAL_INPUTS if GL_LIGHTING in state.enabled and not state.has_shader("vertex") else ():
        side, field = name.split("_")
        values = [getattr(materials[SIDES[side]], field) for materials in used]
        if len(set(values)) > 1:
            varying[name] = np.repeat(np.reshape(values, (len(used), -1)), lengths[lengths > 0], axis=0)
    state.materials, state.varying_materials = used[-1] if used else latest, tuple(varying)
    driver.changed |= LIGHTING | PROGRAM
    try:
        yield {(GENERIC, MATERIAL_INPUTS[name]): rows for name, rows in varying.items()}
    finally:
        state.materials, state.varying_materials = latest, ()
        driver.changed |= LIGHTING | PROGRAM
