"""Defines the functions of vectors and matrices of doubles, in terms of the scalar functions of wgsl/doubles.

A driver inlines every call, and an operation in software has a hundred instructions or more. So without native doubles
these functions loop over their components: a product of two dmat4 then has one addition and one multiplication in its
code, and not 112.
"""

from collections.abc import Callable, Sequence
from functools import reduce

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Function, Statement
from wgl.glsl.ir.types import BOOL, DOUBLE, INT, Type, matrix, vector

Term = Callable[[Expression], Expression]  # gives an element, or a term of a sum, from its index

_CHEAP = frozenset({"negate", "abs", "select", "from_bool"})  # less code than a loop
_ZERO, _ONE = build.constant(DOUBLE, 0.0), build.constant(DOUBLE, 1.0)


def _length(type: Type) -> int:
    return type.columns if type.is_matrix else type.rows


def _element(type: Type) -> Type:
    return type.column if type.is_matrix else type.scalar


def _at(value: Expression, index: Expression) -> Expression:
    """Return a column or a component. A scalar stands for all of them."""
    return value if value.type.is_scalar else build.index(value, index)


class Algebra:
    def __init__(self, define: Callable[[Function, list[Statement]], None], rolls_loops: bool) -> None:
        self._define = define
        self._rolls_loops = rolls_loops
        self._functions: dict[tuple[str, tuple[Type, ...]], Function] = {}

    def apply(self, name: str, result: Type, *arguments: Expression) -> Expression:
        """Call a function by the name that it has in `_FORMULAS`, or for each component in wgsl/doubles."""
        types = tuple(each.type for each in arguments)
        if name not in _FORMULAS and result.is_scalar:
            return build.polyfill(f"double_{name}", result, *arguments)
        if (name, types) not in self._functions:
            parameters = [build.variable(type, letter, "parameter") for type, letter in zip(types, "abc", strict=False)]
            body = _Body(self, self._rolls_loops)
            value = _FORMULAS[name](body, *parameters) if name in _FORMULAS else body.map(name, result, parameters)
            stem = "_".join(dict.fromkeys(type.name for type in types))
            function = self._functions[name, types] = build.function(f"$wgl_{stem}_{name}", result, parameters)
            self._define(function, [*body.statements, build.returns(value)])
        return build.call(self._functions[name, types], *arguments)


class _Body:
    """The statements of one function. Each method returns an expression that is valid after them."""

    def __init__(self, algebra: Algebra, rolls_loops: bool) -> None:
        self.apply = algebra.apply
        self.statements: list[Statement] = []
        self._rolls_loops = rolls_loops

    def let(self, value: Expression) -> tree.Name:
        held = build.variable(value.type)
        self.statements.append(build.declare(held, value))
        return held

    def _loop(
        self, result: tree.Name, initial: Expression, count: int, step: Callable[[Expression], Statement]
    ) -> None:
        outer, self.statements = self.statements, []
        index = build.variable(INT, "i", is_written=True)
        last = step(index)
        self.statements = [*outer, build.declare(result, initial), build.count(index, count, [*self.statements, last])]

    def tabulate(self, type: Type, term: Term, is_cheap: bool = False) -> Expression:
        """Make a vector of its components, or a matrix of its columns."""
        if is_cheap or not self._rolls_loops or type.base != "double":
            return build.construct(type, [term(build.integer(index)) for index in range(_length(type))])
        result = build.variable(type, "result", is_written=True)
        self._loop(result, build.zero(type), _length(type), lambda i: build.store(build.index(result, i), term(i)))
        return result

    def sum(self, type: Type, count: int, term: Term) -> Expression:
        if count == 1 or not self._rolls_loops:
            return reduce(self.add, [term(build.integer(index)) for index in range(count)])
        total = build.variable(type, "sum", is_written=True)
        self._loop(total, build.constant(type, -0.0), count, lambda i: build.store(total, self.add(total, term(i))))
        return total

    def map(self, name: str, type: Type, arguments: Sequence[Expression]) -> Expression:
        def term(index: Expression) -> Expression:
            return self.apply(name, _element(type), *(_at(each, index) for each in arguments))

        return self.tabulate(type, term, name in _CHEAP)

    def _arithmetic(self, name: str, a: Expression, b: Expression) -> Expression:
        return self.apply(name, b.type if a.type.is_scalar else a.type, a, b)

    def add(self, a: Expression, b: Expression) -> Expression:
        return self._arithmetic("add", a, b)

    def subtract(self, a: Expression, b: Expression) -> Expression:
        return self._arithmetic("subtract", a, b)

    def multiply(self, a: Expression, b: Expression) -> Expression:
        return self._arithmetic("multiply", a, b)

    def divide(self, a: Expression, b: Expression) -> Expression:
        return self._arithmetic("divide", a, b)

    def dot(self, a: Expression, b: Expression) -> Expression:
        return self.apply("dot", DOUBLE, a, b)

    def is_negative(self, value: Expression) -> Expression:
        return self.apply("less", BOOL, value, _ZERO)

    def negate_if(self, value: Expression, condition: Expression) -> Expression:
        value = self.let(value)
        return self.apply("select", value.type, value, self.apply("negate", value.type, value), condition)


# The formulas of GLSL 4.60, sections 5.10, 8.5 and 8.6.


def _dot(body: _Body, a: Expression, b: Expression) -> Expression:
    return body.sum(DOUBLE, a.type.rows, lambda i: body.multiply(_at(a, i), _at(b, i)))


def _vector_length(body: _Body, x: Expression) -> Expression:
    return body.apply("abs", DOUBLE, x) if x.type.is_scalar else body.apply("sqrt", DOUBLE, body.dot(x, x))


def _cross(body: _Body, a: Expression, b: Expression) -> Expression:
    a_next, a_last, b_next, b_last = (build.swizzle(each, order) for each in (a, b) for order in ((1, 2, 0), (2, 0, 1)))
    return body.subtract(body.multiply(a_next, b_last), body.multiply(a_last, b_next))


def _faceforward(body: _Body, normal: Expression, incident: Expression, reference: Expression) -> Expression:
    return body.negate_if(normal, build.logical_not(body.is_negative(body.dot(reference, incident))))


def _reflect(body: _Body, incident: Expression, normal: Expression) -> Expression:
    cosine = body.let(body.dot(normal, incident))
    return body.subtract(incident, body.multiply(body.add(cosine, cosine), normal))


def _refract(body: _Body, incident: Expression, normal: Expression, eta: Expression) -> Expression:
    cosine = body.let(body.dot(normal, incident))
    sine_squared = body.subtract(_ONE, body.multiply(cosine, cosine))
    k = body.let(body.subtract(_ONE, body.multiply(body.multiply(eta, eta), sine_squared)))
    along_normal = body.add(body.multiply(eta, cosine), body.apply("sqrt", DOUBLE, k))
    refracted = body.subtract(body.multiply(eta, incident), body.multiply(along_normal, normal))
    return body.apply("select", incident.type, refracted, _ZERO, body.is_negative(k))


def _product(body: _Body, a: Expression, b: Expression) -> Expression:
    if a.type.is_vector:
        return body.tabulate(vector("double", b.type.columns), lambda i: body.dot(a, _at(b, i)))
    if b.type.is_vector:
        return body.sum(a.type.column, a.type.columns, lambda i: body.multiply(_at(a, i), _at(b, i)))
    type = matrix(b.type.columns, a.type.rows, "double")
    return body.tabulate(type, lambda i: body.apply("product", type.column, a, _at(b, i)))


def _of_cells(
    body: _Body, type: Type, cell: Callable[[Expression, Expression], Expression], is_cheap: bool
) -> Expression:
    """Make a matrix from a function of the column and the row."""
    return body.tabulate(type, lambda i: body.tabulate(type.column, lambda j: cell(i, j), is_cheap), is_cheap)


def _transpose(body: _Body, m: Expression) -> Expression:
    type = matrix(m.type.rows, m.type.columns, "double")
    return _of_cells(body, type, lambda column, row: _at(_at(m, row), column), is_cheap=True)


def _cofactor(body: _Body, m: Expression, column: Expression, row: Expression) -> Expression:
    def skipping(index: Expression, skipped: Expression) -> Expression:
        return build.binary(index, "+", build.convert(build.compare(index, ">=", skipped), INT))

    def cell(i: Expression, j: Expression) -> Expression:
        return _at(_at(m, skipping(i, column)), skipping(j, row))

    size, zero, one = m.type.rows - 1, build.integer(0), build.integer(1)
    if size == 1:
        minor = cell(zero, zero)
    else:
        minor = body.apply("determinant", DOUBLE, _of_cells(body, matrix(size, size, "double"), cell, is_cheap=True))
    return body.negate_if(minor, build.compare(build.binary(build.binary(column, "+", row), "&", one), "==", one))


def _determinant(body: _Body, m: Expression) -> Expression:
    first = build.integer(0)
    return body.sum(
        DOUBLE, m.type.rows, lambda i: body.multiply(_at(_at(m, first), i), body.apply("cofactor", DOUBLE, m, first, i))
    )


def _inverse(body: _Body, m: Expression) -> Expression:
    cofactors = body.let(_of_cells(body, m.type, lambda i, j: body.apply("cofactor", DOUBLE, m, i, j), is_cheap=False))
    determinant = body.dot(build.index(m, 0), build.index(cofactors, 0))
    return body.divide(body.apply("transpose", m.type, cofactors), determinant)


_FORMULAS: dict[str, Callable[..., Expression]] = {
    "dot": _dot,
    "length": _vector_length,
    "distance": lambda body, a, b: body.apply("length", DOUBLE, body.subtract(a, b)),
    "normalize": lambda body, x: body.divide(x, body.apply("length", DOUBLE, x)),
    "cross": _cross,
    "faceforward": _faceforward,
    "reflect": _reflect,
    "refract": _refract,
    "product": _product,
    "transpose": _transpose,
    "cofactor": _cofactor,
    "determinant": _determinant,
    "inverse": _inverse,
}
