"""Pieces of WGSL: operators with the parentheses that they need, literals, and the lines of a function."""

import math
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from wgl.glsl.ir.tree import Number
from wgl.glsl.ir.types import Base, Type
from wgl.glsl.translation import Scalar
from wgl.glsl.wgsl.names import Names

SCALARS: dict[Base, Scalar] = {"float": "f32", "int": "i32", "uint": "u32"}
_INDENT = "    "
_TIGHTNESS = {"prefix": 3, "*": 2, "/": 2, "%": 2, "+": 1, "-": 1}  # WGSL orders no other operators among themselves
_IS_TRIVIAL = re.compile(r"-?[\w.]+|\(\*\w+\)[\w.]*").fullmatch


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


def swizzle(text: str, size: int, components: Iterable[int]) -> str:
    """Select components of a vector of `size`. A scalar counts as a vector of size 1."""
    letters = "".join("xyzw"[component] for component in components)
    return text if letters == "xyzw"[:size] else f"{atom(text)}.{letters}"


def spell_numeric(type: Type) -> str:
    if type.is_matrix:
        return f"mat{type.columns}x{type.rows}f"
    if type.base == "bool":
        return "bool" if type.is_scalar else f"vec{type.rows}<bool>"
    return SCALARS[type.base] if type.is_scalar else f"vec{type.rows}{type.base[0]}"


def splat(text: str, given: Type, size: int) -> str:
    return f"vec{size}({text})" if given.is_scalar and size > 1 else text


def float_bits(value: float) -> int:
    return int.from_bytes(struct.pack("<f", value), "little")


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


def _shortest(value: float) -> str:
    if value < 1e38:  # above, a rounded value could overflow
        bits = float_bits(value)
        for digits in (6, 7, 8, 9):
            if float_bits(rounded := float(f"{value:.{digits}g}")) == bits:
                return repr(rounded)
    return repr(float(value))


class Body:
    """The lines of one function."""

    def __init__(self, module_names: Names) -> None:
        self.names = Names(module_names)
        self.lines: list[str] = []
        self._temporaries = 0
        self._snapshots: set[str] = set()

    def add(self, line: str) -> None:
        self.lines.append(line)

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collect lines apart, for the caller to place."""
        outer, self.lines = self.lines, []
        yield self.lines
        self.lines = outer

    def add_block(self, head: str, lines: list[str]) -> None:
        if head.startswith("else"):
            head = f"{self.lines.pop()} {head}"
        self.lines += [f"{head} {{", *(_INDENT + line for line in lines), "}"]

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        with self.aside() as lines:
            yield
        self.add_block(head, lines)

    def fresh(self) -> str:
        self._temporaries += 1
        return self.names.take_exactly(f"t{self._temporaries}")

    def snapshot(self, text: str) -> str:
        """Bind the current value with `let`. That also makes it a run-time value, which WGSL allows to overflow."""
        if text in self._snapshots:
            return text
        name = self.fresh()
        self._snapshots.add(name)
        self.add(f"let {name} = {text};")
        return name

    def once(self, text: str) -> str:
        """Return the value in a form that costs nothing to repeat."""
        return text if _IS_TRIVIAL(text) else self.snapshot(text)

    def function(self, signature: str) -> str:
        return function(signature, self.lines)


def function(signature: str, lines: Iterable[str]) -> str:
    return "\n".join([f"fn {signature} {{", *(_INDENT + line for line in lines), "}"])


def structure(name: str, fields: Iterable[tuple[str, str]]) -> str:
    return "\n".join([f"struct {name} {{", *(f"{_INDENT}{field}: {type}," for field, type in fields), "}"])
