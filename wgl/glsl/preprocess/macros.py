"""Macros: their definition and their expansion, by C's rules."""

from typing import NamedTuple

from wgl.glsl.limits import MAX_MACRO_NESTING, MAX_TOKEN_LENGTH, MAX_TOKENS
from wgl.glsl.log import Fault, Span
from wgl.glsl.preprocess.lexer import WORD_START, Token, is_one_token, tokens_to_text, too_many_tokens


class Macro(NamedTuple):
    parameters: tuple[str, ...] | None  # None for an object-like macro
    body: tuple[str, ...]
    spelling: str = ""  # the body's text, which a redefinition must match


class _NoExpand(str):
    """A macro's name found inside its own expansion. As in C, it is never expanded afterwards."""


class _EndOfExpansion(str):
    """A marker token for the end of the named macro's expansion."""


_FROM_SPAN = {"__FILE__": 0, "__LINE__": 1}


def parse_definition(name: Token, rest: list[Token]) -> Macro:
    text, span = name
    words = [word for word, _ in rest]
    parameters = None
    if rest and words[0] == "(" and rest[0][1] == (span[0], span[1], span[2] + len(text)):
        if ")" not in words:
            raise Fault(span, f"the parameters of macro `{text}` have no `)`")
        end = words.index(")")
        listed, words = words[1:end], words[end + 1 :]
        parameters = tuple(listed[::2])
        separated = listed[1::2] == [","] * (len(parameters) - 1)
        if not separated or any(parameter[0] not in WORD_START for parameter in parameters):
            raise Fault(span, f"the parameters of macro `{text}` must be names with commas between them")
        if len(set(parameters)) < len(parameters):
            raise Fault(span, f"macro `{text}` has two parameters of one name")
    if "#" in words:
        raise Fault(span, f"macro `{text}` uses `#`, but GLSL has no strings")
    if words and "##" in (words[0], words[-1]):
        raise Fault(span, f"`##` cannot begin or end macro `{text}`")
    return Macro(parameters, tuple(words), tokens_to_text(rest[len(rest) - len(words) :]))


class Macros:
    def __init__(self) -> None:
        self.defined: dict[str, Macro] = dict.fromkeys(_FROM_SPAN, Macro(None, ()))
        self._active: set[str] = set()
        self._tokens_left = MAX_TOKENS

    def spend(self, count: int, span: Span) -> None:
        self._tokens_left -= count
        if self._tokens_left < 0:
            raise too_many_tokens(span)

    def expand(self, tokens: list[Token], *, in_condition: bool = False, depth: int = 0) -> list[Token]:
        """Return the tokens with their macros expanded. With `in_condition`, also evaluate `defined`."""
        defined, active = self.defined, self._active
        if not in_condition and defined.keys().isdisjoint([text for text, _ in tokens]):
            return list(tokens)
        pending, result = tokens[::-1], []
        while pending:
            token = pending.pop()
            text, span = token
            if text not in defined:
                if in_condition and text == "defined":
                    token = (self._evaluate_defined(pending, span), span)
                result.append(token)
            elif type(text) is _EndOfExpansion:
                active.discard(text)
            elif type(text) is _NoExpand or text in active:
                result.append((_NoExpand(text), span))
            elif text in _FROM_SPAN and not defined[text].body:
                result.append((str(span[_FROM_SPAN[text]]), span))
            elif defined[text].parameters is not None and self._peek(pending) != "(":
                result.append(token)
            else:
                if depth + len(active) >= MAX_MACRO_NESTING:
                    raise Fault(span, f"macro `{text}` is nested deeper than the limit of {MAX_MACRO_NESTING}")
                replacement = self._replace(token, pending, in_condition, depth)
                active.add(text)
                pending.append((_EndOfExpansion(text), span))
                pending += reversed(replacement)
        return result

    def _peek(self, pending: list[Token]) -> str:
        while pending and type(pending[-1][0]) is _EndOfExpansion:
            self._active.discard(pending.pop()[0])
        return pending[-1][0] if pending else ""

    def _take(self, pending: list[Token]) -> str:
        return self._peek(pending) and pending.pop()[0]

    def _evaluate_defined(self, pending: list[Token], span: Span) -> str:
        name = self._take(pending)
        if name == "(":
            name = self._take(pending)
            if self._take(pending) != ")":
                raise Fault(span, "`defined(` must be followed by one name and `)`")
        if name[:1] not in WORD_START:
            raise Fault(span, "`defined` must be followed by a name")
        return "1" if name in self.defined else "0"

    def _arguments(self, name: Token, count: int, pending: list[Token]) -> list[list[Token]]:
        text, span = name
        pending.pop()
        arguments: list[list[Token]] = [[]]
        level = 0
        while word := self._peek(pending):
            token = pending.pop()
            if level == 0 and word == ",":
                arguments.append([])
            elif level == 0 and word == ")":
                break
            else:
                level += (word == "(") - (word == ")")
                arguments[-1].append((_NoExpand(word), token[1]) if word in self._active else token)
        else:
            raise Fault(span, f"the arguments of macro `{text}` have no `)`")
        if count == 0 and arguments == [[]]:
            return []
        if len(arguments) != count:
            raise Fault(span, f"macro `{text}` takes {count} arguments, and is given {len(arguments)}")
        self.spend(sum(map(len, arguments)), span)
        return arguments

    def _replace(self, name: Token, pending: list[Token], in_condition: bool, depth: int) -> list[Token]:
        text, span = name
        parameters, body, _ = self.defined[text]
        self.spend(len(body) + 1, span)
        given: dict[str, list[Token]] = {}
        if parameters is not None:
            given = dict(zip(parameters, self._arguments(name, len(parameters), pending), strict=True))
        expanded: dict[str, list[Token]] = {}
        result: list[Token] = []
        has_left_side = False
        for position, word in enumerate(body):
            if word == "##":
                continue
            is_pasted = body[position - 1] == "##"
            if word not in given:
                part = [(word, span)]
            else:
                if is_pasted or body[position + 1 : position + 2] == ("##",):
                    part = given[word]
                elif word in expanded:
                    part = expanded[word]
                else:
                    part = expanded[word] = self.expand(given[word], in_condition=in_condition, depth=depth + 1)
                self.spend(len(part), span)
            if is_pasted and has_left_side and part:
                result[-1] = (_paste(result[-1][0], part[0][0], span), span)
                result += part[1:]
            else:
                result += part
            has_left_side = bool(part) or (is_pasted and has_left_side)
        return result


def _paste(left: str, right: str, span: Span) -> str:
    text = "".join((left, right))
    if len(text) > MAX_TOKEN_LENGTH:
        raise Fault(span, f"`##` makes a token longer than the limit of {MAX_TOKEN_LENGTH} characters")
    if not is_one_token(text):
        raise Fault(span, f"pasting `{left}` and `{right}` does not make one token")
    return text
