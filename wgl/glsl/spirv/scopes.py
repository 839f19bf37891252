"""Moves a local to the top of its function if it is used outside the scope of its declaration.

A SPIR-V result is visible in every block that its own block dominates, such as those after the loop that defines it.
"""

from collections.abc import Iterable, Sequence

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Node, Statement, Variable
from wgl.glsl.ir.visitor import Rewriter, children, expressions_in
from wgl.glsl.limits import MAX_STATEMENT_DEPTH
from wgl.glsl.spirv.module import ModuleError


class _Scopes(Rewriter):
    def __init__(self) -> None:
        self.escaping: dict[Variable, None] = {}
        self._visible: set[Variable] = set()

    def find_escaping(self, nodes: Iterable[Node], depth: int) -> None:
        if depth > MAX_STATEMENT_DEPTH:
            raise ModuleError(f"control flow is nested deeper than the limit of {MAX_STATEMENT_DEPTH}")
        declared = []
        for node in nodes:
            if isinstance(node, Expression):
                named = (each.variable for each in expressions_in([node]) if isinstance(each, tree.Name))
                self.escaping |= {each: None for each in named if each.storage == "local" and each not in self._visible}
                continue
            self.find_escaping(children(node), depth + isinstance(node, tree.Block | tree.Case))
            if isinstance(node, tree.Declare):
                declared.append(node.variable)
                self._visible.add(node.variable)
        self._visible.difference_update(declared)

    def expression(self, node: Expression) -> Expression:
        return node

    def statement(self, node: Statement) -> Sequence[Statement]:
        if isinstance(node, tree.Declare) and node.variable in self.escaping:
            return [build.store(build.name(node.variable), node.initializer)] if node.initializer else []
        return super().statement(node)


def with_valid_scopes(statements: list[Statement]) -> list[Statement]:
    """Return the statements of a function, with each local declared before its uses."""
    scopes = _Scopes()
    scopes.find_escaping(statements, 0)
    for variable in scopes.escaping:
        variable.is_written = True
    return [*(build.declare(build.name(each)) for each in scopes.escaping), *scopes.statements(statements)]
