"""Parses expressions by precedence climbing. `depth` is the nesting depth of the current expression."""

import re

from wgl.glsl.ir.types import BOOL, DOUBLE, FLOAT, INT, UINT
from wgl.glsl.language import DOUBLES, PACK_420, V120, V130, V130_OR_GPU_SHADER_4
from wgl.glsl.limits import MAX_EXPRESSION_DEPTH, MAX_TOKEN_LENGTH
from wgl.glsl.log import Fault, Span
from wgl.glsl.numbers import single, wrap
from wgl.glsl.parse import syntax
from wgl.glsl.parse.cursor import Cursor
from wgl.glsl.parse.syntax import Node
from wgl.glsl.preprocess.conditions import integer_value
from wgl.glsl.preprocess.lexer import WORD_START

_LEVELS = ("||", "^^", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
_ASSIGNMENTS = frozenset(["=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^="])
_PREFIXES = frozenset(["+", "-", "!", "~", "++", "--"])
_SUFFIXES = frozenset(["[", ".", "(", "++", "--"])
_DIGITS = frozenset("0123456789")
_FLOAT = re.compile(r"((?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+)(f|F|lf|LF)?")


def too_deep(span: Span) -> Fault:
    return Fault(span, f"the expression is nested deeper than the limit of {MAX_EXPRESSION_DEPTH}")


def expression(cursor: Cursor, depth: int = 0) -> Node:
    first = assignment(cursor, depth)
    if cursor.text != ",":
        return first
    comma = syntax.Comma(cursor.span, [first])
    while cursor.accept(","):
        comma.operands.append(assignment(cursor, depth))
    return comma


def assignment(cursor: Cursor, depth: int = 0) -> Node:
    left = _unary(cursor, depth)
    if cursor.text in _PRECEDENCE:
        left = _chain(cursor, left, 1, depth)
    text, span = cursor.text, cursor.span
    if text == "?":
        cursor.advance()
        if_true = expression(cursor, depth + 1)
        cursor.expect(":")
        return syntax.Conditional(span, left, if_true, assignment(cursor, depth + 1))
    if text in _ASSIGNMENTS:
        cursor.advance()
        return syntax.Assignment(span, text, left, assignment(cursor, depth + 1))
    return left


def initializer(cursor: Cursor, depth: int = 0) -> Node:
    if cursor.text != "{":
        return assignment(cursor, depth)
    span = cursor.span
    cursor.language.require(PACK_420, span, "an initializer list")
    if depth > MAX_EXPRESSION_DEPTH:
        raise too_deep(span)
    cursor.advance()
    items = [initializer(cursor, depth + 1)]
    while cursor.accept(",") and cursor.text != "}":
        items.append(initializer(cursor, depth + 1))
    cursor.expect("}")
    return syntax.InitializerList(span, items)


def array_sizes(cursor: Cursor, depth: int = 0) -> list[Node | None]:
    sizes = []
    while cursor.accept("["):
        sizes.append(None if cursor.text == "]" else assignment(cursor, depth + 1))
        cursor.expect("]")
    return sizes


def _bracketed(cursor: Cursor, depth: int) -> Node | None:
    cursor.advance()
    inner = None if cursor.text == "]" else expression(cursor, depth + 1)
    cursor.expect("]")
    return inner


def _chain(cursor: Cursor, first: Node, lowest: int, depth: int) -> Node:
    links = []
    while (precedence := _PRECEDENCE.get(cursor.text, 0)) >= lowest:
        operator, span = cursor.text, cursor.span
        cursor.advance()
        right = _unary(cursor, depth)
        if _PRECEDENCE.get(cursor.text, 0) > precedence:
            right = _chain(cursor, right, precedence + 1, depth + 1)
        links.append((operator, span, right))
    return syntax.Chain(first.span, first, links)


def _unary(cursor: Cursor, depth: int) -> Node:
    text, span = cursor.text, cursor.span
    if depth > MAX_EXPRESSION_DEPTH:
        raise too_deep(span)
    start = text[:1]
    node: Node
    if start in WORD_START:
        if text not in cursor.words.taken:
            cursor.advance()
            node = syntax.Identifier(span, text)
        elif text in cursor.words.types:
            cursor.advance()
            node = syntax.Call(span, text, array_sizes(cursor, depth), _arguments(cursor, depth))
        elif text in ("true", "false"):
            cursor.advance()
            node = syntax.Literal(span, BOOL, text == "true")
        else:
            raise cursor.unexpected("an expression")
    elif start in _DIGITS or (start == "." and text != "."):
        node = _number(cursor)
    elif text == "(":
        cursor.advance()
        node = expression(cursor, depth + 1)
        cursor.expect(")")
        if cursor.text == "(":
            raise cursor.unexpected("an operator")
    elif text in _PREFIXES:
        cursor.advance()
        return syntax.Unary(span, text, _unary(cursor, depth + 1))
    else:
        raise cursor.unexpected("an expression")
    while cursor.text in _SUFFIXES:
        depth += 1
        if depth > MAX_EXPRESSION_DEPTH:
            raise too_deep(span)
        node = _suffix(cursor, node, depth - 1)
    return node


def _suffix(cursor: Cursor, base: Node, depth: int) -> Node:
    text, span = cursor.text, cursor.span
    if text == "[":
        return syntax.Subscript(span, base, _bracketed(cursor, depth))
    if text == "(":
        sizes: list[Node | None] = []
        while isinstance(base, syntax.Subscript):
            sizes.insert(0, base.index)
            base = base.base
        if not isinstance(base, syntax.Identifier):
            raise cursor.unexpected("an operator")
        return syntax.Call(base.span, base.name, sizes, _arguments(cursor, depth))
    cursor.advance()
    if text != ".":
        return syntax.Unary(span, text, base, is_postfix=True)
    span = cursor.span
    name = cursor.name()
    if cursor.text != "(":
        return syntax.Selection(span, base, name)
    if name != "length":
        raise Fault(span, f"`{name}` is not a method; GLSL has only length()")
    if _arguments(cursor, depth):
        raise Fault(span, "length() takes no arguments")
    return syntax.Length(span, base)


def _arguments(cursor: Cursor, depth: int) -> list[Node]:
    cursor.expect("(")
    arguments = []
    if cursor.text == "void" and cursor.peek() == ")":
        cursor.advance()
    elif cursor.text != ")":
        arguments.append(assignment(cursor, depth + 1))
        while cursor.text == ",":
            cursor.advance()
            arguments.append(assignment(cursor, depth + 1))
    cursor.expect(")")
    return arguments


def _number(cursor: Cursor) -> Node:
    text, span, language = cursor.text, cursor.span, cursor.language
    cursor.advance()
    if len(text) > MAX_TOKEN_LENGTH:
        raise Fault(span, f"`{text[:20]}...` is longer than the limit of {MAX_TOKEN_LENGTH} characters")
    if match := _FLOAT.fullmatch(text):
        digits, suffix = match.groups()
        if suffix in ("lf", "LF"):
            language.require(DOUBLES, span, f"the suffix of `{text}`")
            return syntax.Literal(span, DOUBLE, float(digits))
        if suffix:
            language.tolerate(V120, span, f"the suffix of `{text}`", cursor.log)
        return syntax.Literal(span, FLOAT, single(float(digits)))
    value = integer_value(text)
    if value is None:
        raise Fault(span, f"`{text[:40]}` is not a number")
    is_unsigned = text[-1] in "uU"
    if is_unsigned:
        language.require(V130_OR_GPU_SHADER_4, span, f"the suffix of `{text}`")
    if value >= 1 << 32:
        if language.has(V130):
            raise Fault(span, f"`{text[:40]}` does not fit in 32 bits")
        cursor.log.warn(span, f"`{text[:40]}` does not fit in 32 bits")
    elif value > 1 << 31 and not is_unsigned and text[0] != "0":
        cursor.log.warn(span, f"`{text}` is too large for an int, and is read as {wrap('int', value)}")
    kind = UINT if is_unsigned else INT
    return syntax.Literal(span, kind, wrap(kind.base, value))
