"""Gives each `switch` WGSL's form: it has a default, no case falls through, and no case sees another's variables."""

from collections.abc import Sequence

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Case, Expression, Statement
from wgl.glsl.ir.types import INT
from wgl.glsl.ir.visitor import always_jumps
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import SWITCH


def _switch(node: tree.Switch, selector: Expression, bodies: Sequence[list[Statement]]) -> tree.Switch:
    """Return a switch with the labels of `node`. A case ends by itself in WGSL, so a last `break` is left out."""
    cases = [
        Case(case.labels, body[:-1] if body and isinstance(body[-1], tree.Break) else body)
        for case, body in zip(node.cases, bodies, strict=True)
    ]
    if not any(None in case.labels for case in cases):
        cases.append(Case([None], []))
    return tree.Switch(node.span, selector, cases)


def _without_declarations(statements: list[Statement], declarations: list[Statement]) -> list[Statement]:
    """Move the declarations to `declarations`, and leave an assignment for each initializer."""
    kept = []
    for statement in statements:
        if not isinstance(statement, tree.Declare):
            kept.append(statement)
            continue
        declarations.append(tree.Declare(statement.span, statement.variable))
        if statement.initializer:
            kept.append(build.store(build.name(statement.variable), statement.initializer))
    return kept


class Switches(Pass):
    trigger = SWITCH

    def statement(self, node: Statement) -> Sequence[Statement]:
        if not isinstance(node, tree.Switch):
            return super().statement(node)
        declarations: list[Statement] = []
        bodies = [self.statements(case.statements) for case in node.cases]
        bodies[:-1] = [_without_declarations(body, declarations) for body in bodies[:-1]]
        if all(map(always_jumps, bodies[:-1])):
            return [*declarations, _switch(node, node.selector, bodies)]
        # Find the first case to run. Then run each case from there on, inside a switch that `break` can leave.
        first = build.variable(INT, "$first_case", is_written=True)
        choices: list[list[Statement]] = [[build.store(first, build.integer(index))] for index in range(len(bodies))]
        runs: list[Statement] = [
            build.when(build.compare(first, "<=", build.integer(index)), body) for index, body in enumerate(bodies)
        ]
        return [
            *declarations,
            build.declare(first, build.integer(len(bodies))),
            _switch(node, node.selector, choices),
            tree.Switch(node.span, build.integer(0), [Case([None], runs)]),
        ]
