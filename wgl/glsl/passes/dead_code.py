"""Removes statements that follow a jump or have no effect, and ends each function that has a result with `return`.

WGSL refuses a function that may end without its result. Code that is removed here uses no resources.
"""

from collections.abc import Iterable, Sequence

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Definition, Statement
from wgl.glsl.ir.types import VOID
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import DEAD_CODE, EFFECT


class DeadCode(Pass):
    trigger = DEAD_CODE

    def definition(self, node: Definition) -> Definition:
        statements = self.statements(node.statements)
        if node.return_type is not VOID and not (statements and isinstance(statements[-1], tree.Return)):
            statements.append(build.returns(build.zero(node.return_type)))
        return Definition(node.return_type, node.parameters, statements)

    def statements(self, nodes: Iterable[Statement]) -> list[Statement]:
        kept: list[Statement] = []
        for node in nodes:
            if isinstance(node, tree.Block):  # variables are objects and not names, so scopes can be merged
                kept += self.statements(node.statements)
            else:
                kept += self.statement(node) if self.features[node] & DEAD_CODE else [node]
            if kept and isinstance(kept[-1], tree.Jump):
                break
        return kept

    def statement(self, node: Statement) -> Sequence[Statement]:
        if isinstance(node, tree.Evaluate) and not self.features[node] & EFFECT:
            return []
        return super().statement(node)
