"""The data-flow state at a point in a shader: which components may be unwritten on the paths that reach it.

Each possibly unwritten variable carries the facts that hold on the paths where it is unwritten. A branch that
contradicts those facts cannot see it unwritten, so `if (found) use(nearest)` is not reported.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from wgl.check.shaders import facts
from wgl.check.shaders.facts import Facts
from wgl.glsl.ir.tree import Constant, Expression, Function, Variable


class MaybeUnwritten(NamedTuple):
    mask: int  # the components that are unwritten on some path
    facts: Facts
    cause: str = ""  # the explanation, unless the variable simply has no initializer


@dataclass
class FlowState:
    maybe_unwritten: dict[Variable, MaybeUnwritten] = field(default_factory=dict)
    never: dict[Variable, int] = field(default_factory=dict)  # the components unwritten on every path
    facts: Facts = field(default_factory=dict)
    is_reached: bool = True

    def copy(self) -> "FlowState":
        return FlowState(dict(self.maybe_unwritten), dict(self.never), self.facts, self.is_reached)

    def declare(self, variable: Variable, mask: int, cause: str = "") -> None:
        self.maybe_unwritten[variable], self.never[variable] = MaybeUnwritten(mask, self.facts, cause), mask

    def mark_written(self, variable: Variable, mask: int) -> None:
        if (unwritten := self.maybe_unwritten.pop(variable, None)) and unwritten.mask & ~mask:
            self.maybe_unwritten[variable] = unwritten._replace(mask=unwritten.mask & ~mask)
        if never := self.never.pop(variable, 0) & ~mask:
            self.never[variable] = never

    def copy_unwritten(self, source: Variable, target: Variable, cause: str) -> None:
        """Copy the source's unwritten components to the target, as passing a parameter does."""
        self.mark_written(target, -1)
        if unwritten := self.maybe_unwritten.get(source):
            self.maybe_unwritten[target] = unwritten._replace(cause=unwritten.cause or cause)
        if never := self.never.get(source):
            self.never[target] = never

    def _change_facts(self, change: Callable[[Facts], Facts | None]) -> None:
        changed = (
            (variable, unwritten, change(unwritten.facts)) for variable, unwritten in self.maybe_unwritten.items()
        )
        self.maybe_unwritten = {
            variable: unwritten._replace(facts=known) for variable, unwritten, known in changed if known is not None
        }
        self.facts = change(self.facts) or {}

    def note_write(self, target: Variable | Function, source: Expression | None = None) -> None:
        self._change_facts(lambda known: facts.after_write(known, target, source))

    def where(self, condition: Expression, outcome: bool) -> "FlowState":
        narrowed = self.copy()
        narrowed._change_facts(lambda known: facts.assuming(known, condition, outcome))
        if isinstance(condition, Constant) and condition.values[0] != outcome:
            narrowed.is_reached = False
        return narrowed


def join(parts: Iterable[FlowState]) -> FlowState:
    reached = [paths for paths in parts if paths.is_reached]
    if not reached:
        return FlowState(is_reached=False)
    joined = reached[0].copy()
    for paths in reached[1:]:
        for variable, unwritten in paths.maybe_unwritten.items():
            if other := joined.maybe_unwritten.get(variable):
                unwritten = MaybeUnwritten(
                    unwritten.mask | other.mask,
                    facts.in_common(unwritten.facts, other.facts),
                    unwritten.cause or other.cause,
                )
            joined.maybe_unwritten[variable] = unwritten
        joined.never = {variable: mask & paths.never.get(variable, 0) for variable, mask in joined.never.items()}
        joined.facts = facts.in_common(joined.facts, paths.facts)
    return joined
