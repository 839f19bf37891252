"""The values of subroutine uniforms (OpenGL 4.6, section 7.10)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from wgl.enums import GL_INVALID_INDEX
from wgl.glsl.selectors import SELECTORS_PER_ROW
from wgl.state.context import State
from wgl.state.dirty import BUILT_IN_UNIFORMS
from wgl.state.objects.programs import Executable, SubroutineSelection

if TYPE_CHECKING:
    from wgl.glsl.program import StageSubroutines, SubroutineSlots


def by_location(table: StageSubroutines) -> Iterator[tuple[int, int, SubroutineSlots]]:
    """Yield the location and the slot of each element of each subroutine uniform, in the order of the slots."""
    for uniform in table.uniforms:
        for element in range(uniform.length or 1):
            yield uniform.location + element, uniform.slot + element, uniform


def select(state: State, stage: str, executable: Executable, indices: Sequence[int]) -> None:
    """Set a stage's subroutine uniforms from a valid index for each location."""
    elements = by_location(executable.linked.subroutines_of(stage))
    selectors = bytes(uniform.compatible.index(indices[location]) for location, _, uniform in elements)
    state.subroutines[stage] = SubroutineSelection(executable, selectors)
    state.dirty |= BUILT_IN_UNIFORMS


def reset(state: State, stages: Iterable[str]) -> None:
    for stage in list(stages):
        if state.subroutines.pop(stage, None):
            state.dirty |= BUILT_IN_UNIFORMS


def _selectors(state: State, stage: str) -> bytes:
    selection, program = state.subroutines.get(stage), state.program_for(stage)
    return selection.selectors if selection and program and selection.executable is program.executable else b""


def packed_selectors(stage: str, state: State, rows: int) -> bytes:
    """Return a stage's selectors as its shader reads them. Zeros select the defaults, whatever the program."""
    size = rows * SELECTORS_PER_ROW
    return _selectors(state, stage)[:size].ljust(size, b"\0")


def selected(state: State, stage: str, executable: Executable, location: int) -> int:
    """Return the index of the subroutine that a location selects, or GL_INVALID_INDEX if no uniform is there."""
    selectors = _selectors(state, stage)
    for each, slot, uniform in by_location(executable.linked.subroutines_of(stage)):
        if each == location:
            return uniform.compatible[selectors[slot] if selectors else 0]
    return GL_INVALID_INDEX
