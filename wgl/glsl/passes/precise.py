"""Keeps the driver from fusing or reordering the arithmetic that a `precise` variable consumes.

WGSL has no such qualifier (GLSL 4.50, section 4.9). So each operand of that arithmetic goes through an exclusive or
with a uniform that is always zero. The bits stay the same, and no compiler can tell where they came from.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Definition, Expression, Function, Module, Node, Statement, Variable
from wgl.glsl.ir.types import FLOATING, Type, identifier
from wgl.glsl.ir.visitor import Rewriter, children, expressions_in, operands, root_of, with_operands
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.resources import STATE
from wgl.glsl.passes.storage import from_words, to_words
from wgl.glsl.passes.temporaries import Temporaries

_ARITHMETIC = ("+", "-", "*", "/")


class _Computation(NamedTuple):
    """A statement's whole expression, and the variables that it writes. A function stands for its result."""

    expression: Expression
    targets: list[Variable | Function]


def _targets(expression: Expression) -> Iterator[Expression]:
    for each in expressions_in([expression]):
        if isinstance(each, tree.Assign):
            yield each.target
        elif isinstance(each, tree.Call):
            pairs = zip(each.function.parameters, each.arguments, strict=True)
            yield from (argument for parameter, argument in pairs if parameter.direction != "in")


def _variables(target: Expression) -> Iterator[Variable]:
    """Yield the variable that holds an l-value, and the members too if that is the instance of a block."""
    if isinstance(root := root_of(target), tree.Name):
        yield root.variable
        if (block := root.variable.block) and block.instance is root.variable:
            yield from block.members


def _computations(function: Function, node: Node) -> Iterator[_Computation]:
    for child in children(node):
        if not isinstance(child, Expression):
            yield from _computations(function, child)
            continue
        targets: list[Variable | Function] = [each for target in _targets(child) for each in _variables(target)]
        if isinstance(node, tree.Declare | tree.Return):
            targets.append(node.variable if isinstance(node, tree.Declare) else function)
        yield _Computation(child, targets)


def _consumed(function: Function, definition: Definition) -> set[Expression]:
    """Return the whole expressions whose values may reach a precise variable within the function."""
    writers: dict[Variable | Function, list[Expression]] = {}
    for expression, targets in _computations(function, definition):
        for target in targets:
            writers.setdefault(target, []).append(expression)
    consumed: set[Expression] = set()
    pending = [target for target in writers if target.precise]
    while pending:
        expressions = set(writers.pop(pending.pop(), ())) - consumed
        consumed |= expressions
        pending += [each.variable for each in expressions_in(expressions) if isinstance(each, tree.Name)]
    return consumed


class Precise(Pass):
    trigger = -1  # `is_enabled` alone decides, so that other shaders pay nothing for a feature

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._consumed: set[Expression] = set()
        self._fences: dict[Type, Function] = {}

    @classmethod
    def is_enabled(cls, context: Context) -> bool:
        return context.program.stages[context.stage].uses_precise

    def run(self, module: Module) -> Module:
        definitions = {}
        for function, definition in module.definitions.items():
            self._consumed = _consumed(function, definition)
            definitions[function] = self.definition(definition) if self._consumed else definition
        return Module(module.stage, self._added | definitions, module.roots)

    def statements(self, nodes: Iterable[Statement]) -> list[Statement]:
        return Rewriter.statements(self, nodes)

    def expression(self, node: Expression) -> Expression:
        return self._separate(node) if node in self._consumed else node

    def _separate(self, node: Expression) -> Expression:
        node = with_operands(node, map(self._separate, operands(node)))
        if node.type.base not in FLOATING:
            return node
        match node:
            case tree.Binary() if node.operator in _ARITHMETIC:
                return self._operation(node, node.left, node.right)
            case tree.Assign() if node.operator:
                temporaries = Temporaries(self.features)
                target = temporaries.pin(node.target)
                value = self._operation(node, target, temporaries.bind(node.value))
                return temporaries.around(build.assign(target, value))
            case tree.BuiltinCall(name="fma"):
                return with_operands(node, map(self._fenced, node.arguments))
        return node

    def _operation(self, node: tree.Binary | tree.Assign, left: Expression, right: Expression) -> Expression:
        return tree.Binary(node.type, node.span, node.operator, self._fenced(left), self._fenced(right))

    def _fenced(self, operand: Expression) -> Expression:
        return operand if isinstance(operand, Constant) else build.call(self._fence(operand.type), operand)

    def _fence(self, type: Type) -> Function:
        if type not in self._fences:
            value = build.variable(type, "value", "parameter")
            if type.is_matrix or (type.is_vector and type.base == "double"):
                parts = range(type.columns if type.is_matrix else type.rows)
                result = build.construct(type, [self._fenced(build.index(value, each)) for each in parts])
            else:
                row, word = divmod(self.context.resources.store_zero(), 4)
                zeros = build.index(STATE, build.binary(self.context.resources.tables_row, "+", build.integer(row)))
                result = from_words(build.binary(to_words(value), "^", build.swizzle(zeros, [word])), type)
            self._fences[type] = build.function(f"$wgl_precise_{identifier(type)}", type, [value])
            self.define(self._fences[type], [build.returns(result)])
        return self._fences[type]
