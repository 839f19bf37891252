"""Operators, conversions and constructors, on operands that have been written and have no side effects."""

from typing import NamedTuple

from wgl.glsl.ir.tree import Number
from wgl.glsl.ir.types import Type, vector
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.text import Body, atom, call, infix, prefix, spell_numeric, splat, swizzle


class Operand(NamedTuple):
    text: str
    type: Type
    values: tuple[Number, ...] | None = None  # set if the operand is a constant


def columns(body: Body, operand: Operand, count: int) -> list[str]:
    """Return the columns of a matrix, or a scalar once for each column."""
    text = body.once(operand.text)
    return [f"{atom(text)}[{column}]" if operand.type.is_matrix else text for column in range(count)]


def by_columns(body: Body, operator: str, left: Operand, right: Operand) -> str:
    type = left.type if left.type.is_matrix else right.type
    pairs = zip(columns(body, left, type.columns), columns(body, right, type.columns), strict=True)
    return call(spell_numeric(type), [infix(a, operator, b) for a, b in pairs])


def unary(operator: str, operand: Operand) -> str:
    """Write a unary operator. WGSL cannot negate a matrix or an unsigned integer."""
    if operand.type.is_matrix:
        return infix(operand.text, "*", prefix("-", "1.0"))
    if operator == "-" and operand.type.base == "uint":
        return infix("0u", "-", operand.text)
    return prefix(operator, operand.text)


def is_native(operator: str, left: Type, right: Type) -> bool:
    """Whether WGSL's operator is GLSL's, whatever the values."""
    if left.is_matrix or right.is_matrix:
        return operator == "*" or (operator in "+-" and left is right)
    if operator in ("&", "|", "^"):
        return left is right
    return operator in ("+", "-", "*", "<", ">", "<=", ">=") or (operator == "/" and left.base == "float")


def binary(module: Module, body: Body, operator: str, left: Operand, right: Operand) -> str:
    if operator in ("==", "!=", "^^"):
        if operator != "==" and left.type.is_scalar and left.type.base != "float":
            return infix(left.text, "!=", right.text)
        equal = module.equal(left.text, right.text, left.type)
        return equal if operator == "==" else prefix("!", equal)  # on Vulkan, != is false for NaN
    if is_native(operator, left.type, right.type):
        return infix(left.text, operator, right.text)
    if left.type.is_matrix or right.type.is_matrix:
        return by_columns(body, operator, left, right)
    size = max(left.type.rows, right.type.rows)
    if operator in ("<<", ">>"):
        return infix(left.text, operator, _shift_count(module, right, size))
    a, b = splat(left.text, left.type, size), splat(right.text, right.type, size)
    if operator in ("&", "|", "^"):
        return infix(a, operator, b)
    type = vector(left.type.base, size)
    is_positive = right.values is not None and min(right.values) > 0
    if is_positive and (operator == "/" or type.base == "uint"):
        return infix(left.text, operator, right.text)
    return call(module.helper(f"divide_{type.base}" if operator == "/" else "remainder", type), [a, b])


def _shift_count(module: Module, count: Operand, size: int) -> str:
    type = vector("uint", count.type.rows)
    if count.values:
        text = module.constant(type, [int(value) & 31 for value in count.values])
    else:
        text = infix(convert(count, type), "&", splat("31u", type.scalar, type.rows))
    return splat(text, type, size)


def convert(operand: Operand, type: Type) -> str:
    return operand.text if operand.type is type else f"{spell_numeric(type)}({operand.text})"


def construct(module: Module, body: Body, type: Type, arguments: list[Operand]) -> str:
    spelled, first = module.spell(type), arguments[0]
    if type.is_array or type.is_struct:
        return call(spelled, [argument.text for argument in arguments])
    if len(arguments) == 1 and first.type is type:
        return first.text
    if not type.is_matrix:
        if len(arguments) == 1 and first.type.is_scalar:
            return f"{spelled}({first.text})"
        parts = _vectors(body, arguments, type, 1)[0]
        return parts[0] if len(parts) == 1 else call(spelled, parts)
    if len(arguments) == 1 and (first.type.is_scalar or first.type.is_matrix):
        grouped = _resized(body, first, type)
    else:
        grouped = _vectors(body, arguments, type.column, type.columns)
    column = spell_numeric(type.column)
    return call(spelled, [parts[0] if len(parts) == 1 else call(column, parts) for parts in grouped])


def _resized(body: Body, given: Operand, type: Type) -> list[list[str]]:
    """The parts of each column of a matrix that is made from a scalar or from another matrix."""
    text = body.once(given.text)
    diagonal = text if given.type.is_scalar else "1.0"
    grouped = []
    for column in range(type.columns):
        kept = min(given.type.rows, type.rows) if given.type.is_matrix and column < given.type.columns else 0
        parts = [swizzle(f"{atom(text)}[{column}]", given.type.rows, range(kept))] if kept else []
        grouped.append(parts + [diagonal if row == column else "0.0" for row in range(kept, type.rows)])
    return grouped


def _vectors(body: Body, arguments: list[Operand], type: Type, count: int) -> list[list[str]]:
    """The parts of `count` vectors of `type`, which take the arguments' components in order."""
    pieces: list[Operand] = []
    for argument in arguments:
        if argument.type.is_matrix:
            pieces += [Operand(text, argument.type.column) for text in columns(body, argument, argument.type.columns)]
        else:
            pieces.append(argument)
    grouped: list[list[str]] = [[] for _ in range(count)]
    filled, total = 0, count * type.rows
    for piece in pieces:
        size, taken = piece.type.rows, 0
        is_split = count > 1 and filled % type.rows + size > type.rows
        text = body.once(piece.text) if is_split else piece.text
        while taken < size and filled < total:
            run = min(size - taken, type.rows - filled % type.rows)
            part = Operand(swizzle(text, size, range(taken, taken + run)), vector(piece.type.base, run))
            grouped[filled // type.rows].append(convert(part, vector(type.base, run)))
            taken, filled = taken + run, filled + run
    return grouped
