"""Display lists. wgl.gl.lists defines their steps, and compiles calls into them."""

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
        """Compile a call, if it is one that lists hold. Return whether it must also run now."""

    def take_attribute(self, call: str, arguments: Sequence[object], /) -> bool:
        """The fast path for attribute calls, which are most of a large list. Return whether it handled the call."""

    def finish(self) -> DisplayList: ...
