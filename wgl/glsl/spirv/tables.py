"""Turns a local array whose only write is a whole constant into one that has that constant as its initializer.

glslang copies a constant array to such a local wherever it is indexed at run time. A local that is never written is
then read in place by the pass `array_copies`, where the copy would cost every invocation a store for each element.
"""

from collections import Counter
from collections.abc import Sequence

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression, Statement, Variable
from wgl.glsl.ir.visitor import Rewriter


class _Tables(Rewriter):
    def __init__(self, candidates: set[Variable]) -> None:
        self._candidates = candidates
        self.values: dict[Variable, Constant] = {}

    def expression(self, node: Expression) -> Expression:
        return node

    def statement(self, node: Statement) -> Sequence[Statement]:
        match node:
            case tree.Evaluate(expression=tree.Assign(target=tree.Name(variable=local), value=Constant() as value)):
                if local in self._candidates:
                    self.values[local] = value
                    return []
        return super().statement(node)


def with_constant_tables(statements: list[Statement], writes: Counter[Variable]) -> list[Statement]:
    """`writes` counts the instructions of the function that write each variable, or a part of it."""
    declarations = {
        each.variable: each for each in statements if isinstance(each, tree.Declare) and not each.initializer
    }
    candidates = {each for each in declarations if writes[each] == 1 and "array" in each.type.bases}
    if not candidates:
        return statements
    tables = _Tables(candidates)
    statements = tables.statements(statements)
    for local, value in tables.values.items():
        declarations[local].initializer, local.is_written = value, False
    return statements
