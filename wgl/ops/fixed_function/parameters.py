"""Where an assembly program's parameters lie in the one uniform array of its GLSL."""

from array import array
from functools import lru_cache
from typing import NamedTuple

from wgl.glsl.assembly.program import AssemblyProgram, Constant, Parameter, ParameterArray, StateRow
from wgl.ops.fixed_function.source import CACHED_PROGRAMS

UNIFORMS = {"vertex": "vertex_parameters", "fragment": "fragment_parameters"}
_ROW_BYTES = 16


class Run(NamedTuple):
    """Neighbouring rows of one source, which a draw copies with one slice."""

    source: str  # as in StateRow, or "constants"
    elements: int
    start: int  # in bytes, as is `stop`
    stop: int


class ParameterLayout:
    """Arrays that are addressed relatively come first, and whole. Other constants are literals, and take no rows."""

    def __init__(self, program: AssemblyProgram) -> None:
        self.stage = program.stage
        self.count = 0
        self.rows: dict[StateRow, int] = {}
        self.arrays: dict[ParameterArray, int] = {}  # the first row of each
        self.runs: list[Run] = []
        self.constants = b""
        for each in program.relative_arrays:
            self.arrays[each] = self.count
            for parameter in each.parameters:
                self._append(parameter)
        read = {operand.value for instruction in program.instructions for operand in instruction.operands}
        for row in sorted(value for value in read if isinstance(value, StateRow) and value not in self.rows):
            self._append(row)

    def _append(self, parameter: Parameter) -> None:
        if isinstance(parameter, Constant):
            source, elements, start = "constants", 1, len(self.constants)
            self.constants += array("f", parameter).tobytes()
        else:
            source, elements, start = parameter.source, parameter.elements, _ROW_BYTES * parameter.row
            self.rows[parameter] = self.count
        self.count += 1
        last = self.runs[-1] if self.runs else None
        if last and (last.source, last.elements, last.stop) == (source, elements, start):
            self.runs[-1] = last._replace(stop=start + _ROW_BYTES)
        else:
            self.runs.append(Run(source, elements, start, start + _ROW_BYTES))


layout_of = lru_cache(2 * CACHED_PROGRAMS)(ParameterLayout)
