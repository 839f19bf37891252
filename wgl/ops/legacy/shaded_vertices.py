"""Captures the outputs of shaders by transform feedback, for selection, feedback and the raster position."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from wgl.enums import *
from wgl.glsl.linker import captures
from wgl.glsl.program import Program
from wgl.glsl.tree import Stage
from wgl.ops.draw.draw import draw_arrays
from wgl.ops.draw_state import PROGRAM_DRAW, DrawInputs
from wgl.ops.driver import Driver
from wgl.ops.fixed_function import assembly_program
from wgl.ops.fixed_function.on_host import Attributes, HostVertices
from wgl.state.context import State
from wgl.state.legacy import matrices
from wgl.state.legacy.classic import CLIP_PLANES
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate.assembly import running_program

Outputs = dict[str, np.ndarray]

_COLORS = ("gl_FrontColor", "gl_BackColor", "gl_FrontSecondaryColor")
_WANTED = (
    "gl_Position",
    *_COLORS,
    "gl_TexCoord",
    "gl_FogFragCoord",
    "gl_ClipVertex",
    "gl_ClipDistance",
    "gl_CullDistance",
)


@lru_cache(maxsize=32)
def _capturing(program: Program, is_vertex_only: bool) -> Program:
    stages = [Stage.VERTEX] if is_vertex_only else [stage for stage in program.stages if stage != Stage.FRAGMENT]
    outputs = (variable for variable in program.used[stages[-1]] if variable.storage == "out" and not variable.stream)
    written = {variable.name for variable in outputs}
    result = replace(program, stages={stage: program.stages[stage] for stage in stages})
    captures.resolve_names(result, program.stages[stages[-1]], [name for name in _WANTED if name in written])
    return result


def outputs_of(
    driver: Driver, arrays: VertexArray, vertices: range, instances: range, inputs: DrawInputs = PROGRAM_DRAW
) -> Outputs:
    """Run the vertex shader in use. Each output has a row for each vertex of each instance."""

    def draw(given: DrawInputs) -> None:
        draw_arrays(
            driver, arrays, GL_POINTS, vertices.start, len(vertices), len(instances), instances.start, inputs=given
        )

    outputs = captured_outputs(driver, draw, inputs, is_vertex_only=True)
    return outputs or {"gl_Position": np.zeros((len(vertices) * len(instances), 4))}


def captured_outputs(
    driver: Driver, draw: Callable[[DrawInputs], None], inputs: DrawInputs, is_vertex_only: bool = False
) -> Outputs:
    """Run a draw as far as the rasteriser. Each output has a row for each vertex of each primitive that gets there.

    There are no outputs if the position is not written.
    """
    state = driver.state
    if is_vertex_only and (assembly := running_program(state, "vertex")):
        program = assembly_program(state, assembly)
    else:
        assert state.draw_executable
        program = state.draw_executable.linked
    linked = _capturing(program, is_vertex_only)
    if not any(each.name == "gl_Position" for each in linked.captures):
        return {}
    captured = [np.zeros((0, linked.capture_strides[0] // 4), np.uint32)]
    draw(inputs._replace(rasterizes=False, program=linked, captured=captured))
    rows = np.concatenate(captured).view(np.float32).astype(float)
    return {each.name: rows[:, each.offset // 4 :][:, : each.type.components] for each in linked.captures}


class ShadedVertices(HostVertices):
    """Vertices from a vertex shader. A colour or coordinate set that it does not write comes from the attribute."""

    def __init__(self, state: State, attributes: Attributes, outputs: Outputs) -> None:
        self._outputs = outputs
        super().__init__(state, attributes)
        self.clip = outputs["gl_Position"]
        self.positions = np.broadcast_to(self.positions, self.clip.shape)

    @cached_property
    def plane_distances(self) -> np.ndarray:
        state, outputs = self.state, self._outputs
        enabled = [index for index, capability in enumerate(CLIP_PLANES) if capability in state.enabled]
        if (distances := outputs.get("gl_ClipDistance")) is not None:
            return distances[:, [index for index in enabled if index < distances.shape[1]]]
        from_position = self.clip @ matrices.inverse(state.matrices[GL_PROJECTION][-1]).T
        return outputs.get("gl_ClipVertex", from_position) @ np.array(state.clip_planes)[enabled].T

    def texture_coordinates(self, number: int) -> np.ndarray:
        written = self._outputs.get("gl_TexCoord", self.clip[:, :0])[:, 4 * number : 4 * number + 4]
        return written if written.size else self.given(f"gl_MultiTexCoord{number}")

    def colors(self, face: int = GL_FRONT) -> tuple[np.ndarray, np.ndarray]:
        is_back = face == GL_BACK and GL_VERTEX_PROGRAM_TWO_SIDE in self.state.enabled
        primary = self._outputs.get("gl_BackColor" if is_back else "gl_FrontColor", self.given("gl_Color"))
        return primary, self._outputs.get("gl_FrontSecondaryColor", self.given("gl_SecondaryColor"))
