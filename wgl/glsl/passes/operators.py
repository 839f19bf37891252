"""Rewrites the operators that WGSL lacks or defines differently, such as == on structs, or integer division."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function, Statement
from wgl.glsl.ir.types import BOOL, INT, UINT, Type, identifier, vector
from wgl.glsl.passes import native
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import GLSL_OPERATOR
from wgl.glsl.passes.temporaries import Temporaries


def by_columns(temporaries: Temporaries, left: Expression, operator: str, right: Expression) -> Expression:
    """Apply an operator to each column. One operand is a matrix, and the other a matrix or a scalar."""
    type = left.type if left.type.is_matrix else right.type
    left, right = map(temporaries.once, temporaries.in_order([left, right]))

    def column(operand: Expression, index: int) -> Expression:
        return build.index(operand, index) if operand.type.is_matrix else operand

    columns = (build.binary(column(left, index), operator, column(right, index)) for index in range(type.columns))
    return temporaries.around(build.construct(type, list(columns)))


def _negate(value: Expression) -> Expression:
    if value.type.is_matrix:
        return build.binary(value, "*", build.constant(value.type.scalar, -1.0))
    return build.binary(build.constant(UINT, 0), "-", value)


def _shift(node: tree.Binary) -> Expression:
    """WGSL's count is unsigned and has the operand's size. Only its low five bits count, as on Mesa."""
    type = vector("uint", node.right.type.rows)
    count: Expression
    if isinstance(node.right, Constant):
        count = Constant(type, node.span, tuple(int(value) & 31 for value in node.right.values))
    else:
        count = build.binary(build.convert(node.right, type), "&", build.constant(type, 31))
    return tree.Binary(node.type, node.span, node.operator, node.left, build.splat(count, node.type.rows))


def _integer_operation(node: tree.Binary) -> Expression:
    type, operator = node.type, node.operator
    left, right = build.splat(node.left, type.rows), build.splat(node.right, type.rows)
    if operator in ("&", "|", "^"):
        return build.binary(left, operator, right)
    is_positive = isinstance(node.right, Constant) and min(node.right.values) > 0
    if is_positive and (operator == "/" or type.base == "uint"):
        return node
    return build.polyfill(f"divide_{type.base}" if operator == "/" else "remainder", type, left, right)


class Operators(Pass):
    trigger = GLSL_OPERATOR

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._comparisons: dict[Type, Function] = {}

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if isinstance(node, tree.Unary) and not native.has_unary(node):
            return _negate(node.operand)
        if not isinstance(node, tree.Binary) or native.has_binary(node):
            return node
        left, operator, right = node.left, node.operator, node.right
        if operator == "^^":
            return build.compare(left, "!=", right)
        if operator in ("==", "!="):
            equal = self._equal(left, right)
            return equal if operator == "==" else build.logical_not(equal)
        if node.type.is_matrix:
            return by_columns(Temporaries(self.features), left, operator, right)
        return _shift(node) if operator in ("<<", ">>") else _integer_operation(node)

    def _equal(self, left: Expression, right: Expression) -> Expression:
        type = left.type
        if type.is_scalar:
            return build.compare(left, "==", right)
        if type.is_vector:
            return build.intrinsic("all", BOOL, build.compare(left, "==", right))
        if type not in self._comparisons:
            a, b = (build.variable(type, name, "parameter") for name in "ab")
            self._comparisons[type] = build.function(f"$wgl_equal_{identifier(type)}", BOOL, [a, b])
            self.define(self._comparisons[type], self._comparison_body(a, b))
        return build.call(self._comparisons[type], left, right)

    def _comparison_body(self, a: Expression, b: Expression) -> list[Statement]:
        type, same = a.type, build.variable(BOOL, "same", is_written=True)

        def test(left: Expression, right: Expression) -> Statement:
            return build.store(same, self._equal(left, right), "&")

        if type.is_array:
            left, right = build.variable(type, "left"), build.variable(type, "right")
            index = build.variable(INT, "i", is_written=True)
            loop = build.count(index, type.length, [test(build.index(left, index), build.index(right, index))])
            tests = [build.declare(left, a), build.declare(right, b), loop]
        elif type.is_struct:
            tests = [test(build.member(a, index), build.member(b, index)) for index in range(len(type.fields))]
        else:
            tests = [test(build.index(a, index), build.index(b, index)) for index in range(type.columns)]
        return [build.declare(same, build.boolean(True)), *tests, build.returns(same)]
