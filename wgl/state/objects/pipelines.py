"""Program pipeline objects, and the executables that are composed from their programs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from wgl import glsl
from wgl.gpu.core.cache import LRUCache
from wgl.state.objects.base import NOTHING_DERIVED
from wgl.state.objects.programs import Executable, ProgramObject

if TYPE_CHECKING:
    from wgl.glsl.program import Program

DRAW_STAGES = ("vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment")
_CACHED_COMPOSITIONS = 64


@lru_cache(_CACHED_COMPOSITIONS)  # so that pipelines of the same programs share a translation
def _compose(programs: tuple[Program, ...]) -> Program:
    return glsl.compose(programs)


class _JoinedUniforms(bytearray):
    """The default uniform blocks of several programs, end to end.

    glUniform writes only to a program's own block. A draw appends this one to its other uniforms, which reads the
    programs' current values, so neither glUniform nor a draw without a pipeline pays anything for pipelines.
    """

    def __init__(self, parts: Sequence[bytearray]) -> None:
        super().__init__(b"".join(parts))
        self._parts = parts

    def __radd__(self, before: bytes) -> bytes:
        return b"".join((before, *self._parts))

    def refresh(self) -> None:
        self[:] = b"".join(self._parts)


class ComposedExecutable(Executable):
    """The executables of a pipeline, which a draw takes for one."""

    def __init__(self, parts: tuple[Executable, ...]) -> None:
        self.parts = parts
        self._joined = _JoinedUniforms([part.uniforms for part in parts])
        self._generations: list[int] = []
        sources = tuple(source for part in parts for source in part.sources)
        super().__init__(_compose(tuple(part.linked for part in parts)), sources, glsl.Bindings(), self._joined)

    @cached_property
    def mismatch(self) -> str | None:
        """Why the interfaces between the programs do not match exactly."""
        return glsl.find_mismatch([part.linked for part in self.parts])

    def follow_parts(self) -> None:
        """Take over the programs' units and block bindings, if any has changed."""
        if (generations := [part.generation for part in self.parts]) != self._generations:
            self._generations, self.derived = generations, NOTHING_DERIVED
            self._joined.refresh()
            self.block_bindings = [binding for part in self.parts for binding in part.block_bindings]
            self.storage_bindings = [binding for part in self.parts for binding in part.storage_bindings]


@dataclass(eq=False)
class ProgramPipeline:
    name: int
    programs: dict[str, ProgramObject] = field(default_factory=dict)  # by stage
    active_program: ProgramObject | None = None  # the one that glUniform sets
    is_validated: bool = False
    log: str = ""
    _composed: LRUCache[tuple[Executable, ...], ComposedExecutable] = field(
        default_factory=lambda: LRUCache(_CACHED_COMPOSITIONS), repr=False
    )

    def __str__(self) -> str:
        return f"program pipeline {self.name}"

    def executable_for(self, stage: str) -> Executable | None:
        """A program that has been linked again may have lost the stage."""
        executable = self.programs[stage].executable if stage in self.programs else None
        return executable if executable and stage in executable.linked.stages else None

    @property
    def draw_executable(self) -> ComposedExecutable | None:
        """The shaders of a draw, or None if there are none or the programs do not follow each other whole."""
        used = [(stage, executable) for stage in DRAW_STAGES if (executable := self.executable_for(stage))]
        parts = tuple(dict.fromkeys(executable for _, executable in used))
        if not parts or used != [(stage, part) for part in parts for stage in part.linked.stages]:
            return None
        composed = self._composed[parts] or self._composed.put(parts, ComposedExecutable(parts))
        composed.follow_parts()
        return composed
