"""The integer expressions of #if and #line, in 64 bits."""

import operator
import re
from collections.abc import Callable

from wgl.glsl.limits import MAX_EXPRESSION_DEPTH, MAX_TOKEN_LENGTH
from wgl.glsl.log import Fault, Span
from wgl.glsl.numbers import quotient, remainder
from wgl.glsl.preprocess.lexer import WORD_START, Token

_INTEGER = re.compile(r"(?:0[xX](?P<hex>[0-9a-fA-F]+)|(?P<octal>0[0-7]*)|(?P<decimal>[1-9][0-9]*))[uU]?")
_RADIX = {"hex": 16, "octal": 8, "decimal": 10}


def integer_value(text: str) -> int | None:
    """Return the value of an integer literal, or None if the text is not one."""
    match = _INTEGER.fullmatch(text) if len(text) <= MAX_TOKEN_LENGTH else None
    if match is None or match.lastgroup is None:
        return None
    return int(match[match.lastgroup], _RADIX[match.lastgroup])


_UNARY: dict[str, Callable[[int], int]] = {"+": operator.pos, "-": operator.neg, "~": operator.inv, "!": operator.not_}
_BINARY: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "||": (1, lambda a, b: bool(a or b)),
    "&&": (2, lambda a, b: bool(a and b)),
    "|": (3, operator.or_),
    "^": (4, operator.xor),
    "&": (5, operator.and_),
    "==": (6, operator.eq),
    "!=": (6, operator.ne),
    "<": (7, operator.lt),
    ">": (7, operator.gt),
    "<=": (7, operator.le),
    ">=": (7, operator.ge),
    "<<": (8, lambda a, b: a << (b & 63)),
    ">>": (8, lambda a, b: a >> (b & 63)),
    "+": (9, operator.add),
    "-": (9, operator.sub),
    "*": (10, operator.mul),
    "/": (10, quotient),
    "%": (10, remainder),
}


def _wrap(value: int) -> int:
    return (value + (1 << 63)) % (1 << 64) - (1 << 63)


class IntegerEvaluator:
    """Evaluates integer expressions from tokens whose macros have been expanded."""

    def __init__(self, tokens: list[Token], span: Span, *, undefined_is_zero: bool) -> None:
        self._pending = [("", tokens[-1][1] if tokens else span), *reversed(tokens)]
        self._undefined_is_zero = undefined_is_zero

    @property
    def at_end(self) -> bool:
        return len(self._pending) == 1

    def finish(self) -> None:
        if not self.at_end:
            text, span = self._pending[-1]
            raise Fault(span, f"unexpected `{text}` after the directive's expression")

    def read(self, lowest: int = 1, is_live: bool = True, depth: int = 0) -> int:
        """Evaluate one expression. `is_live` is False in an operand that && or || skips, which may divide by zero."""
        value = self._operand(is_live, depth)
        while (text := self._pending[-1][0]) in _BINARY and _BINARY[text][0] >= lowest:
            span = self._pending.pop()[1]
            precedence, apply = _BINARY[text]
            is_skipped = (text == "&&" and not value) or (text == "||" and bool(value))
            right = self.read(precedence + 1, is_live and not is_skipped, depth + 1)
            if text in ("/", "%") and right == 0 and is_live:
                raise Fault(span, "division by zero in a directive")
            value = _wrap(apply(value, right))
        return value

    def _operand(self, is_live: bool, depth: int) -> int:
        text, span = self._pending.pop()
        if depth > MAX_EXPRESSION_DEPTH:
            raise Fault(span, f"the expression is nested deeper than the limit of {MAX_EXPRESSION_DEPTH}")
        if not text:
            raise Fault(span, "the directive ends where it needs an integer")
        if text in _UNARY:
            return _wrap(_UNARY[text](self._operand(is_live, depth + 1)))
        if text == "(":
            inner = self.read(1, is_live, depth + 1)
            if self._pending.pop()[0] != ")":
                raise Fault(span, "this `(` has no `)`")
            return inner
        if text[0] in WORD_START:
            if is_live and not self._undefined_is_zero:
                raise Fault(span, f"`{text}` is not a defined macro")
            return 0
        value = integer_value(text)
        if value is None:
            raise Fault(span, f"a directive needs an integer here, not `{text}`")
        return _wrap(value)
