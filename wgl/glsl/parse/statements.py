"""Parses a whole shader, and the statements of its functions. The first syntax error ends the parse."""

from wgl.glsl.ir.tree import Stage
from wgl.glsl.language import GPU_SHADER_4, Language
from wgl.glsl.limits import MAX_STATEMENT_DEPTH
from wgl.glsl.log import Fault, Log
from wgl.glsl.parse import syntax
from wgl.glsl.parse.cursor import Cursor
from wgl.glsl.parse.declarations import condition_declaration, declaration, starts_declaration
from wgl.glsl.parse.expressions import assignment, expression
from wgl.glsl.parse.syntax import Node
from wgl.glsl.preprocess.lexer import Token


def parse(tokens: list[Token], language: Language, log: Log) -> list[Node]:
    cursor = Cursor(_with_pairs_joined(tokens, language) if language.has(GPU_SHADER_4) else tokens, language, log)
    declarations = []
    while cursor.text:
        if cursor.accept(";"):
            continue
        node = declaration(cursor)
        if isinstance(node, syntax.Function) and not cursor.accept(";"):
            node.body = _compound(cursor, 0)
        declarations.append(node)
    return declarations


def _with_pairs_joined(tokens: list[Token], language: Language) -> list[Token]:
    """Make one token of each of the two-word keywords of EXT_gpu_shader4."""
    pairs = {("unsigned", "int"): "unsigned int"}
    if language.stage == Stage.FRAGMENT:
        pairs["varying", "out"] = "out"
    joined: list[Token] = []
    for token in tokens:
        word = pairs.get((joined[-1][0], token[0])) if joined else None
        joined.append((word, joined.pop()[1]) if word else token)
    return joined


def _compound(cursor: Cursor, depth: int) -> syntax.Compound:
    compound = syntax.Compound(cursor.span, [])
    cursor.expect("{")
    while cursor.text != "}":
        if not cursor.text:
            raise Fault(compound.span, "this `{` has no `}`")
        compound.statements.append(_statement(cursor, depth + 1))
    cursor.advance()
    return compound


def _body(cursor: Cursor, depth: int) -> Node:
    """Parse the body of a branch or a loop. It counts as one level of nesting, with or without braces."""
    return _compound(cursor, depth) if cursor.text == "{" else _statement(cursor, depth + 1)


def _statement(cursor: Cursor, depth: int) -> Node:
    text, span = cursor.text, cursor.span
    if depth > MAX_STATEMENT_DEPTH:
        raise Fault(span, f"the statement is nested deeper than the limit of {MAX_STATEMENT_DEPTH}")
    if text == "{":
        return _compound(cursor, depth)
    match text if text in cursor.words.keywords else "":
        case "":
            pass
        case "if":
            return _if(cursor, depth)
        case "for":
            return _for(cursor, depth)
        case "while":
            cursor.advance()
            cursor.expect("(")
            condition = _condition(cursor)
            cursor.expect(")")
            return syntax.Loop(span, None, condition, None, _body(cursor, depth))
        case "do":
            cursor.advance()
            body = _body(cursor, depth)
            cursor.expect("while")
            loop = syntax.Loop(span, None, _parenthesized(cursor), None, body, tests_first=False)
            cursor.expect(";")
            return loop
        case "switch":
            cursor.advance()
            return syntax.Switch(span, _parenthesized(cursor), _compound(cursor, depth).statements)
        case "case" | "default":
            cursor.advance()
            label = syntax.CaseLabel(span, assignment(cursor) if text == "case" else None)
            cursor.expect(":")
            return label
        case "return" | "break" | "continue" | "discard":
            cursor.advance()
            jump = syntax.Jump(span, text, expression(cursor) if text == "return" and cursor.text != ";" else None)
            cursor.expect(";")
            return jump
    return _simple(cursor)


def _simple(cursor: Cursor) -> Node:
    """Parse a declaration, an expression statement or an empty statement, including the semicolon."""
    node: Node
    if cursor.text == ";":
        node = syntax.Compound(cursor.span, [])
    elif starts_declaration(cursor):
        node = declaration(cursor)
        if not isinstance(node, syntax.Function):
            return node
    else:
        node = expression(cursor)
    cursor.expect(";")
    return node


def _parenthesized(cursor: Cursor) -> Node:
    cursor.expect("(")
    node = expression(cursor)
    cursor.expect(")")
    return node


def _condition(cursor: Cursor) -> Node:
    return condition_declaration(cursor) if starts_declaration(cursor) else expression(cursor)


def _if(cursor: Cursor, depth: int) -> Node:
    node = syntax.If(cursor.span, [], None)
    while cursor.accept("if"):
        node.branches.append((_parenthesized(cursor), _body(cursor, depth)))
        if not cursor.accept("else"):
            return node
    node.otherwise = _body(cursor, depth)
    return node


def _for(cursor: Cursor, depth: int) -> Node:
    span = cursor.span
    cursor.advance()
    cursor.expect("(")
    setup = None if cursor.accept(";") else _simple(cursor)
    condition = None if cursor.text == ";" else _condition(cursor)
    cursor.expect(";")
    step = None if cursor.text == ")" else expression(cursor)
    cursor.expect(")")
    return syntax.Loop(span, setup, condition, step, _body(cursor, depth))
