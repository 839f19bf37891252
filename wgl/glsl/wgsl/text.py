"""Pieces of WGSL: operators with the parentheses that they need, literals, and the names of numeric types."""

import math
from collections.abc import Iterable
from functools import lru_cache

from wgl.glsl.ir.tree import Number
from wgl.glsl.ir.types import NAMED, Base, Type
from wgl.glsl.numbers import float_bits
from wgl.glsl.translation import SCALARS

INDENT = "    "
_TIGHTNESS = {"prefix": 3, "*": 2, "/": 2, "%": 2, "+": 1, "-": 1}  # WGSL orders no other operators among themselves


def _spell_numeric(type: Type) -> str:
    if type.base == "double":  # a double is its low and its high word
        column = "vec2u" if type.is_scalar else f"array<vec2u, {type.rows}>"
        return f"array<{column}, {type.columns}>" if type.is_matrix else column
    if type.is_matrix:
        return f"mat{type.columns}x{type.rows}f"
    if type.base == "bool":
        return "bool" if type.is_scalar else f"vec{type.rows}<bool>"
    return SCALARS[type.base] if type.is_scalar else f"vec{type.rows}{type.base[0]}"


NUMERIC_TYPES = {type: _spell_numeric(type) for type in NAMED.values() if type.rows}


class Operation(str):
    """An expression that needs parentheses before it can be an operand. Any other is a plain string."""

    tightness = 0


def _operation(text: str, operator: str) -> Operation:
    made = Operation(text)
    made.tightness = _TIGHTNESS.get(operator, 0)
    return made


def atom(text: str, tightness: int = 4) -> str:
    return f"({text})" if isinstance(text, Operation) and text.tightness < tightness else text


def prefix(operator: str, operand: str) -> str:
    return _operation(operator + atom(operand), "prefix")


def infix(left: str, operator: str, right: str) -> str:
    if operator in _TIGHTNESS:
        tightness = _TIGHTNESS[operator]
        return _operation(f"{atom(left, tightness)} {operator} {atom(right, tightness + 1)}", operator)
    least = 1 if operator in ("<", ">", "<=", ">=", "==", "!=") else 3
    text = f"{atom(left, least)} {operator} {atom(right, least)}"
    # Without parentheses, f(a < b, c > d) would be read as a template.
    return f"({text})" if operator[0] in "<>" else _operation(text, operator)


def call(function: str, arguments: Iterable[str]) -> str:
    return f"{function}({', '.join(arguments)})"


def literal(value: Number, base: Base) -> str:
    """Spell a finite number."""
    if base == "bool":
        return "true" if value else "false"
    if base == "uint":
        return f"{int(value)}u"
    if value == -(1 << 31) and base == "int":
        return "i32(-2147483648)"
    digits = _shortest(abs(value)) if base == "float" else str(abs(int(value)))
    return prefix("-", digits) if math.copysign(1, value) < 0 else digits


@lru_cache(maxsize=1024)
def _shortest(value: float) -> str:
    if value < 1e38:  # above, a rounded value could overflow
        bits = float_bits(value)
        for digits in (6, 7, 8, 9):
            if float_bits(rounded := float(f"{value:.{digits}g}")) == bits:
                return repr(rounded)
    return repr(float(value))


@lru_cache(maxsize=64)  # every translation has the structs of the stages' interface
def structure(name: str, fields: tuple[str, ...], types: tuple[str, ...]) -> str:
    lines = [f"{INDENT}{field}: {type}," for field, type in zip(fields, types, strict=True)]
    return "\n".join([f"struct {name} {{", *lines, "}"])
