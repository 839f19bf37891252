"""Lowers all arithmetic on doubles to calls.

In WGSL a double is a vec2u of its words, a vector of doubles is an array of those, and a matrix is an array of columns.
So variables, memory and interfaces are the same on every adapter, and only the arithmetic in wgsl/doubles differs.
The earlier passes have treated doubles as floats, and have left the operators and functions that WGSL has for those.
"""

from collections.abc import Iterable

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression
from wgl.glsl.ir.types import Type
from wgl.glsl.ir.visitor import Rewriter, operands
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.double_algebra import Algebra
from wgl.glsl.passes.features import DOUBLES, EFFECT
from wgl.glsl.passes.temporaries import Temporaries

_OPERATORS = {
    "+": "add",
    "-": "subtract",
    "*": "multiply",
    "/": "divide",
    "==": "equal",
    "!=": "not_equal",
    "<": "less",
    "<=": "less_equal",
    ">": "greater",
    ">=": "greater_equal",
}
_SYNONYMS = {"roundEven": "round", "inverse2": "inverse", "inverse3": "inverse", "inverse4": "inverse"}


def _is_made_of(type: Type, arguments: list[Expression]) -> bool:
    """Whether a constructor has one argument for each element of the array that stands for the type."""
    return not arguments or len(arguments) == (type.columns if type.is_matrix else type.rows)


class Doubles(Pass):
    trigger = DOUBLES

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._algebra = Algebra(self.define, rolls_loops=not context.options.native_doubles)

    def run(self, module: tree.Module) -> tree.Module:
        definitions = {function: self.definition(each) for function, each in module.definitions.items()}
        return tree.Module(module.stage, self._added | definitions, module.roots)

    def statements(self, nodes: Iterable[tree.Statement]) -> list[tree.Statement]:
        return Rewriter.statements(self, nodes)

    def expression(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        given, type = operands(node), node.type
        if type.base != "double" and not (given and given[0].type.base == "double"):
            return node
        match node:
            case tree.Unary():
                return self._algebra.apply("negate", type, *given)
            case tree.Binary():
                return self._operation(node.operator, type, node.left, node.right)
            case tree.Assign() if node.operator:
                return self._compound_assignment(node)
            case tree.Convert():
                name = f"from_{node.operand.type.base}" if type.base == "double" else f"to_{type.base}"
                return self._algebra.apply(name, type, node.operand)
            case tree.BuiltinCall() | tree.Intrinsic() | tree.Polyfill() if node.name != "bitcast":
                return self._algebra.apply(_SYNONYMS.get(node.name, node.name), type, *given)
            case tree.Construct() if type.rows and not _is_made_of(type, node.arguments):
                return self._construct(type, node.arguments)
            case tree.Swizzle() if type.is_vector:  # the writer repeats the base for each component
                temporaries = Temporaries(self.features)
                base = temporaries.once(temporaries.in_order(given)[0])
                return temporaries.around(build.swizzle(base, node.components))
        return node

    def _operation(self, operator: str, type: Type, left: Expression, right: Expression) -> Expression:
        is_product = (left.type.is_matrix or right.type.is_matrix) and not (left.type.is_scalar or right.type.is_scalar)
        name = "product" if operator == "*" and is_product else _OPERATORS[operator]
        return self._algebra.apply(name, type, left, right)

    def _compound_assignment(self, node: tree.Assign) -> Expression:
        temporaries = Temporaries(self.features)
        target = temporaries.pin(node.target)
        value = temporaries.bind(node.value) if self.features[node.value] & EFFECT else node.value
        return temporaries.around(build.assign(target, self._operation(node.operator, node.type, target, value)))

    def _construct(self, type: Type, arguments: list[Expression]) -> Expression:
        temporaries = Temporaries(self.features)
        parts = map(temporaries.once, temporaries.in_order(arguments))
        scalars = [build.swizzle(part, [index]) for part in parts for index in range(part.type.rows)]
        if len(scalars) == 1:
            scalars *= type.rows
        starts = range(0, len(scalars), type.rows)
        columns = [build.construct(type.column, scalars[start : start + type.rows]) for start in starts]
        return temporaries.around(build.construct(type, columns))
