"""Constant folding of operators and constructors."""

import operator
from collections.abc import Callable

from wgl.glsl.builtin.values import dot
from wgl.glsl.ir.tree import Constant, Number
from wgl.glsl.ir.types import FLOATING, Type
from wgl.glsl.numbers import divide, fit, quotient, remainder

_UNARY: dict[str, Callable[..., Number]] = {"-": operator.neg, "!": operator.not_, "~": operator.inv}
_BINARY: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": remainder,
    "<<": lambda a, b: a << (b & 31),
    ">>": lambda a, b: a >> (b & 31),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "&&": operator.and_,
    "||": operator.or_,
    "^^": operator.xor,
}


def fold_unary(symbol: str, operand: Constant) -> tuple[Number, ...]:
    return fit(operand.type.base, map(_UNARY[symbol], operand.values))


def fold_binary(symbol: str, result: Type, left: Constant, right: Constant) -> tuple[Number, ...]:
    a, b = left.values, right.values
    if symbol in ("==", "!="):
        return (all(map(operator.eq, a, b)) == (symbol == "=="),)
    if symbol == "*" and (left.type.is_matrix or right.type.is_matrix) and len(a) > 1 and len(b) > 1:
        inner = right.type.rows
        rows = len(a) // inner  # a vector on the left is one row
        columns = [b[start : start + inner] for start in range(0, len(b), inner)]
        return fit(result.base, [dot(a[row::rows], column) for column in columns for row in range(rows)])
    if len(a) != len(b):
        a, b = (a * len(b), b) if len(a) == 1 else (a, b * len(a))
    apply = divide if symbol == "/" and result.base in FLOATING else _BINARY[symbol]
    return fit(result.base, map(apply, a, b))


def fold_constructor(result: Type, arguments: list[Constant]) -> tuple[Number, ...]:
    values = [value for argument in arguments for value in argument.values]
    if not result.rows:
        return tuple(values)
    first = arguments[0].type
    if result.is_matrix and (len(values) == 1 or first.is_matrix):
        cells = [(column, row) for column in range(result.columns) for row in range(result.rows)]
        if len(values) == 1:
            return tuple(values[0] if column == row else 0.0 for column, row in cells)
        return tuple(
            values[column * first.rows + row] if column < first.columns and row < first.rows else float(column == row)
            for column, row in cells
        )
    return fit(result.base, values * result.rows if len(values) == 1 else values[: result.components])
