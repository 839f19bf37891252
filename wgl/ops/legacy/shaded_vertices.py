"""What a vertex shader makes of vertices, for selection, feedback and the raster position, by transform feedback."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from wgl.enums import *
from wgl.glsl.linker import captures
from wgl.glsl.program import Bindings, Program
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.on_host import Attributes, HostVertices
from wgl.state.context import State
from wgl.state.dirty import EVERYTHING
from wgl.state.legacy import matrices
from wgl.state.legacy.classic import CLIP_PLANES
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.programs import ProgramObject
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.transform_feedback import Recording, TransformFeedback

Outputs = dict[str, np.ndarray]

_COLORS = ("gl_FrontColor", "gl_BackColor", "gl_FrontSecondaryColor")
_WANTED = ("gl_Position", *_COLORS, "gl_TexCoord", "gl_FogFragCoord", "gl_ClipVertex", "gl_ClipDistance")


@lru_cache(maxsize=32)
def _capturing(program: Program) -> Program:
    written = {variable.name for variable in program.used["vertex"]} | {"gl_Position"}
    result = replace(program, stages={"vertex": program.stages["vertex"]}, sources={})
    captures.resolve(result, Bindings(captures=tuple(name for name in _WANTED if name in written)))
    return result


def outputs_of(driver: Driver, count: int, draw_points: Callable[[], None]) -> Outputs:
    """Each has a row for each of the points that are drawn."""
    state, own = driver.state, driver.state.program
    assert own and own.executable
    executable = copy(own.executable)
    executable.linked = linked = _capturing(executable.linked)
    program, buffer = ProgramObject(own.name, executable=executable), BufferObject(0)
    buffers.define(driver, buffer, count * linked.capture_strides[0], None, GL_STREAM_READ)
    discarded, state.discards_draws = state.discards_draws, False
    saved = state.render_mode, state.transform_feedback, state.active_queries, state.enabled
    state.program, state.render_mode, state.active_queries = program, GL_RENDER, {}
    state.transform_feedback = TransformFeedback(0, {0: BufferRange(buffer)}, Recording(GL_POINTS, program))
    state.enabled = state.enabled | {GL_RASTERIZER_DISCARD}
    driver.changed = EVERYTHING
    try:
        draw_points()
    finally:
        state.render_mode, state.transform_feedback, state.active_queries, state.enabled = saved
        state.program, state.discards_draws, driver.changed = own, discarded, EVERYTHING
    rows = buffers.read(driver, buffer, 0, buffer.size).view(np.float32).reshape(count, -1).astype(float)
    return {each.name: rows[:, each.offset // 4 :][:, : each.type.components] for each in linked.captures}


class ShadedVertices(HostVertices):
    """A colour or coordinates that the shader does not write are the attribute's."""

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
