"""The data-flow state at a point in a shader: which components may be unwritten on the paths that reach it.

Each possibly unwritten variable carries the facts that hold on the paths where it is unwritten. A branch that
contradicts those facts cannot see it unwritten, so `if (found) use(nearest)` is not reported.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from wgl.check.shaders import facts
from wgl.check.shaders.facts import Facts
from wgl.glsl.tree import Constant, Expression, Function, Variable


class Gap(NamedTuple):
    mask: int  # the components that are unwritten on some path
    facts: Facts
    cause: str = ""  # the explanation, unless the variable simply has no initializer


@dataclass
class Paths:
    gaps: dict[Variable, Gap] = field(default_factory=dict)
    never: dict[Variable, int] = field(default_factory=dict)  # the components unwritten on every path
    facts: Facts = field(default_factory=dict)
    is_reached: bool = True

    def copy(self) -> "Paths":
        return Paths(dict(self.gaps), dict(self.never), self.facts, self.is_reached)

    def declare(self, variable: Variable, mask: int, cause: str = "") -> None:
        self.gaps[variable], self.never[variable] = Gap(mask, self.facts, cause), mask

    def fill(self, variable: Variable, mask: int) -> None:
        if (gap := self.gaps.pop(variable, None)) and gap.mask & ~mask:
            self.gaps[variable] = gap._replace(mask=gap.mask & ~mask)
        if never := self.never.pop(variable, 0) & ~mask:
            self.never[variable] = never

    def pass_on(self, source: Variable, target: Variable, cause: str) -> None:
        """Copy the source's unwritten components to the target, as passing a parameter does."""
        self.fill(target, -1)
        if gap := self.gaps.get(source):
            self.gaps[target] = gap._replace(cause=gap.cause or cause)
        if never := self.never.get(source):
            self.never[target] = never

    def _change_facts(self, change: Callable[[Facts], Facts | None]) -> None:
        changed = ((variable, gap, change(gap.facts)) for variable, gap in self.gaps.items())
        self.gaps = {variable: gap._replace(facts=known) for variable, gap, known in changed if known is not None}
        self.facts = change(self.facts) or {}

    def note_write(self, target: Variable | Function, source: Expression | None = None) -> None:
        self._change_facts(lambda known: facts.after_write(known, target, source))

    def where(self, condition: Expression, outcome: bool) -> "Paths":
        narrowed = self.copy()
        narrowed._change_facts(lambda known: facts.assuming(known, condition, outcome))
        if isinstance(condition, Constant) and condition.values[0] != outcome:
            narrowed.is_reached = False
        return narrowed


def join(parts: Iterable[Paths]) -> Paths:
    reached = [paths for paths in parts if paths.is_reached]
    if not reached:
        return Paths(is_reached=False)
    joined = reached[0].copy()
    for paths in reached[1:]:
        for variable, gap in paths.gaps.items():
            if other := joined.gaps.get(variable):
                gap = Gap(gap.mask | other.mask, facts.in_common(gap.facts, other.facts), gap.cause or other.cause)
            joined.gaps[variable] = gap
        joined.never = {variable: mask & paths.never.get(variable, 0) for variable, mask in joined.never.items()}
        joined.facts = facts.in_common(joined.facts, paths.facts)
    return joined
