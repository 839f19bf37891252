"""Splits a long chain of `else if` into short ones, which a flag joins. Drivers limit how deeply code may nest."""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Statement
from wgl.glsl.ir.types import BOOL
from wgl.glsl.log import NOWHERE
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import LONG_CHAIN, LONGEST_CHAIN


class Branch(NamedTuple):
    preparation: list[Statement]  # runs before the condition, and only if no earlier branch was taken
    condition: Expression
    statements: list[Statement]


def join_branches(branches: Sequence[Branch], otherwise: list[Statement]) -> list[Statement]:
    """Return statements that run the first branch whose condition holds, or else `otherwise`."""
    chains: list[list[Branch]] = []
    for branch in branches:
        if not chains or branch.preparation or len(chains[-1]) == LONGEST_CHAIN:
            chains.append([])
        chains[-1].append(branch)
    if len(chains) == 1:
        return _chain(chains[0], otherwise)
    undecided = build.variable(BOOL, "$undecided", is_written=True)
    decide, go_on = (build.store(undecided, build.boolean(value)) for value in (False, True))
    return [
        build.declare(undecided, build.boolean(False)),
        *_chain(chains[0], [go_on]),
        *(build.when(undecided, [decide, *_chain(chain, [go_on])]) for chain in chains[1:-1]),
        build.when(undecided, _chain(chains[-1], otherwise)),
    ]


def _chain(chain: list[Branch], otherwise: list[Statement]) -> list[Statement]:
    branches = [(branch.condition, build.block(branch.statements)) for branch in chain]
    return [*chain[0].preparation, tree.If(NOWHERE, branches, build.block(otherwise) if otherwise else None)]


class LongChains(Pass):
    trigger = LONG_CHAIN

    def statement(self, node: Statement) -> Sequence[Statement]:
        if not isinstance(node, tree.If):
            return super().statement(node)
        branches = [Branch([], condition, self.statements(body.statements)) for condition, body in node.branches]
        return join_branches(branches, self.statements(node.otherwise.statements) if node.otherwise else [])
