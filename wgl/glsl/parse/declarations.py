"""Parses qualifiers, types and declarations, up to a function's body."""

from wgl.glsl.language import GPU_SHADER_4, PACK_420_OR_ES_310
from wgl.glsl.limits import MAX_TYPE_DEPTH
from wgl.glsl.log import Fault
from wgl.glsl.parse import syntax
from wgl.glsl.parse.cursor import Cursor
from wgl.glsl.parse.expressions import array_sizes, assignment, initializer
from wgl.glsl.parse.keywords import MEMORY_QUALIFIERS, QUALIFIER_KINDS
from wgl.glsl.parse.syntax import Node, Qualifiers
from wgl.glsl.preprocess.lexer import WORD_START

_NO_QUALIFIERS = Qualifiers()
_REQUALIFIERS = frozenset({"invariant", "precise"})  # these may be given to a variable after its declaration
# For each kind of qualifier, the kinds that may not follow it before GLSL 4.20.
_CANNOT_FOLLOW = {
    "invariant": {"precise"},
    "interpolation": {"precise", "invariant"},
    "layout": {"layout"},
    "auxiliary": {"precise", "invariant", "interpolation", "layout"},
    "const": {"invariant", "interpolation", "layout", "auxiliary"},
    "storage": {"precise", "invariant", "interpolation", "layout", "auxiliary", "const"},
    "precision": set(QUALIFIER_KINDS.values()),
}


def starts_declaration(cursor: Cursor) -> bool:
    """Return whether a declaration starts at the cursor.

    A type starts one unless it is used as a constructor. A name starts one if another name follows it.
    """
    text, words = cursor.text, cursor.words
    if text in words.keywords and text not in words.types:
        return text in words.qualifiers or text in ("struct", "precision")
    if text[:1] not in WORD_START:
        return False
    ahead = 1
    while cursor.peek(ahead) == "[":
        level = 1
        while level:
            ahead += 1
            inner = cursor.peek(ahead)
            if not inner:
                return False
            level += (inner == "[") - (inner == "]")
        ahead += 1
    following = cursor.peek(ahead)
    return following != "(" if text in words.types else following[:1] in WORD_START


def declaration(cursor: Cursor) -> Node:
    """Parse a declaration and its semicolon. For a function, stop at the `;` or `{` after the parameters."""
    span = cursor.span
    if cursor.text == "precision" and "precision" in cursor.words.keywords:
        return _default_precision(cursor)
    qualifiers = _qualifiers(cursor)
    if qualifiers.words and "subroutine" not in qualifiers.words:
        if cursor.accept(";"):
            return syntax.Requalification(span, qualifiers, [])
        if cursor.is_name(cursor.text) and cursor.peek() == "{":
            return _interface_block(cursor, qualifiers)
        if _REQUALIFIERS.issuperset(qualifiers.words) and cursor.peek() in (",", ";"):
            names = _names(cursor)
            cursor.expect(";")
            return syntax.Requalification(span, qualifiers, names)
    type_name = _type_name(cursor)
    if cursor.peek() == "(" and cursor.text != ";":
        return syntax.Function(cursor.span, qualifiers, type_name, cursor.name(), _parameters(cursor))
    declarators = []
    if cursor.text != ";":
        declarators.append(_initialized(cursor))
        while cursor.accept(","):
            declarators.append(_initialized(cursor))
    cursor.expect(";")
    return syntax.Declaration(span, qualifiers, type_name, declarators)


def condition_declaration(cursor: Cursor) -> syntax.Declaration:
    """Parse a declaration used as a loop condition, as in `while (bool more = next())`."""
    result = syntax.Declaration(cursor.span, _qualifiers(cursor), _type_name(cursor), [_initialized(cursor)])
    if result.declarators[0].initializer is None:
        raise cursor.unexpected("`=`")
    return result


def _default_precision(cursor: Cursor) -> Node:
    cursor.advance()
    precision, span = cursor.text, cursor.span
    if QUALIFIER_KINDS.get(precision) != "precision":
        raise cursor.unexpected("`lowp`, `mediump` or `highp`")
    cursor.advance()
    result = syntax.DefaultPrecision(span, precision, _type_name(cursor))
    cursor.expect(";")
    return result


def _qualifiers(cursor: Cursor) -> Qualifiers:
    if cursor.text not in cursor.words.qualifiers:
        return _NO_QUALIFIERS
    found: dict[str, str] = {}
    layout: list[syntax.LayoutItem] = []
    subroutine_types: list[syntax.Identifier] = []
    while cursor.text in cursor.words.qualifiers:
        word, span = cursor.text, cursor.span
        kind = QUALIFIER_KINDS[word]
        if kind in found and kind != "layout":
            raise Fault(span, f"`{word}` cannot be combined with `{found[kind]}`")
        for earlier_kind, earlier in found.items():
            is_free = (earlier_kind, kind) == ("auxiliary", "interpolation") and cursor.language.has(GPU_SHADER_4)
            if kind in _CANNOT_FOLLOW.get(earlier_kind, ()) and not is_free:
                cursor.language.require(PACK_420_OR_ES_310, span, f"`{word}` after `{earlier}`")
        found[kind] = word
        cursor.advance()
        if word == "layout":
            layout += _layout(cursor)
        elif word == "subroutine" and cursor.accept("("):
            subroutine_types = _names(cursor)
            cursor.expect(")")
    return Qualifiers(
        words=tuple(found.values()),
        const="const" in found,
        storage=found.get("storage"),
        interpolation=found.get("interpolation"),
        precision=found.get("precision"),
        centroid=found.get("auxiliary") == "centroid",
        patch=found.get("auxiliary") == "patch",
        sample=found.get("auxiliary") == "sample",
        invariant="invariant" in found,
        precise="precise" in found,
        memory=MEMORY_QUALIFIERS.intersection(found),
        layout=tuple(layout),
        subroutine_types=tuple(subroutine_types),
    )


def _names(cursor: Cursor) -> list[syntax.Identifier]:
    names = [syntax.Identifier(cursor.span, cursor.name())]
    while cursor.accept(","):
        names.append(syntax.Identifier(cursor.span, cursor.name()))
    return names


def _layout(cursor: Cursor) -> list[syntax.LayoutItem]:
    cursor.expect("(")
    items = []
    while True:
        name, span = cursor.text, cursor.span
        if name[:1] not in WORD_START:
            raise cursor.unexpected("a layout qualifier")
        cursor.advance()
        value = assignment(cursor) if cursor.accept("=") else None
        items.append(syntax.LayoutItem(span, name if cursor.language.es else name.lower(), value))
        if not cursor.accept(","):
            cursor.expect(")")
            return items


def _type_name(cursor: Cursor, depth: int = 0) -> syntax.TypeName:
    text, span = cursor.text, cursor.span
    if cursor.accept("struct"):
        if depth >= MAX_TYPE_DEPTH:
            raise Fault(span, f"the struct is nested deeper than the limit of {MAX_TYPE_DEPTH}")
        name = "" if cursor.text == "{" else cursor.name()
        fields = _members(cursor, depth + 1)
        return syntax.TypeName(span, name, array_sizes(cursor), fields)
    if text not in cursor.words.types and not cursor.is_name(text):
        raise cursor.unexpected("a type")
    cursor.advance()
    return syntax.TypeName(span, text, array_sizes(cursor))


def _members(cursor: Cursor, depth: int) -> list[syntax.Declaration]:
    cursor.expect("{")
    members: list[syntax.Declaration] = []
    while not members or not cursor.accept("}"):
        member = syntax.Declaration(cursor.span, _qualifiers(cursor), _type_name(cursor, depth), [_declarator(cursor)])
        while cursor.accept(","):
            member.declarators.append(_declarator(cursor))
        cursor.expect(";")
        members.append(member)
    return members


def _interface_block(cursor: Cursor, qualifiers: Qualifiers) -> Node:
    block = syntax.InterfaceBlock(cursor.span, qualifiers, cursor.name(), _members(cursor, 0), None)
    if cursor.text != ";":
        block.instance = _declarator(cursor)
    cursor.expect(";")
    return block


def _declarator(cursor: Cursor) -> syntax.Declarator:
    return syntax.Declarator(cursor.span, cursor.name(), array_sizes(cursor))


def _initialized(cursor: Cursor) -> syntax.Declarator:
    declarator = _declarator(cursor)
    if cursor.accept("="):
        declarator.initializer = initializer(cursor)
    return declarator


def _parameters(cursor: Cursor) -> list[syntax.Parameter]:
    cursor.expect("(")
    parameters: list[syntax.Parameter] = []
    while cursor.text != ")":
        if parameters:
            cursor.expect(",")
        qualifiers, type_name, span = _qualifiers(cursor), _type_name(cursor), cursor.span
        name = "" if cursor.text in (",", ")") else cursor.name()
        parameters.append(syntax.Parameter(span, qualifiers, type_name, name, array_sizes(cursor)))
    cursor.advance()
    return parameters
