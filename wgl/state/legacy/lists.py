"""Display lists. What their steps are, and how calls become steps, is up to wgl.gl.lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol


class Step(Protocol):
    @property
    def call(self) -> str:
        """The GL call to name if the step fails."""

    def run(self, driver: Any, /) -> None: ...


@dataclass(eq=False)
class DisplayList:
    name: int
    steps: Sequence[Step] = ()


class OpenList(Protocol):
    """The list between glNewList and glEndList."""

    name: int
    mode: int

    def take(self, driver: Any, call: str, arguments: Sequence[object], /) -> bool:
        """Compile a call, if it is one that lists hold. Says whether it is to run now."""

    def take_attribute(self, call: str, arguments: Sequence[object], /) -> bool:
        """A quick way for most of a large list's calls. Says whether nothing is left to do for this one."""

    def finish(self) -> DisplayList: ...
