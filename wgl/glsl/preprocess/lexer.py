"""Splits a source into logical lines, and a line into tokens."""

import re
from collections.abc import Sequence

from wgl.glsl.limits import MAX_SOURCE_CHARACTERS, MAX_TOKENS
from wgl.glsl.log import Fault, Span

Token = tuple[str, Span]  # a token's kind follows from its first characters
WORD_START = frozenset("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_")
# Marks a line break that does not end a directive: one inside a comment, or after a backslash.
SOFT_BREAK = "\r"
BLANKS = " \t\v\f" + SOFT_BREAK

_TOKEN = re.compile(
    r"""[A-Za-z_]\w*
      | [(),;{}\[\]]
      | 0[xX]\w* | (?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*
      | <<=? | >>=? | \+\+ | -- | && | \|\| | \^\^ | \#\# | [-+*/%<>=!&|^]=
      | \S""",
    re.VERBOSE | re.ASCII,
)
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_BYTE_ORDER_MARKS = ("\ufeff", "\xef\xbb\xbf")  # the second is UTF-8's, read as Latin-1


def join_sources(sources: str | bytes | Sequence[str | bytes]) -> str:
    """Join glShaderSource's strings into one text. Each string ends at its first NUL.

    Byte-order marks are removed wherever they are, because programs prepend their own lines to a file's contents.
    """
    strings = [sources] if isinstance(sources, str | bytes) else sources
    size = sum(map(len, strings))
    if size > MAX_SOURCE_CHARACTERS:
        raise Fault((0, 1, 1), f"the source has {size} characters, and the limit is {MAX_SOURCE_CHARACTERS}")
    texts = []
    for string in strings:
        text = string if isinstance(string, str) else string.decode("utf-8", "replace")
        for mark in _BYTE_ORDER_MARKS:
            text = text.replace(mark, "")
        texts.append(text.partition("\0")[0])
    return "".join(texts)


def logical_lines(text: str) -> list[str]:
    """Split the text into lines, joining continuations and blanking comments so that tokens keep their positions."""
    if "\r" in text:
        text = re.sub(r"\r\n|\n\r|\r", "\n", text)
    if "\\\n" in text:
        text = _join_continued(text)
    return _COMMENT.sub(_blank_out, text).split("\n")


def _join_continued(text: str) -> str:
    """Join continued lines.

    The removed breaks move to the end of the line, because a continuation may split a token.
    """
    pieces, hidden = [], 0
    for line in text.split("\n"):
        if line.endswith("\\"):
            pieces.append(line[:-1])
            hidden += 1
        else:
            pieces.append(line + SOFT_BREAK * hidden + "\n")
            hidden = 0
    return "".join(pieces)


def _blank_out(match: re.Match[str]) -> str:
    comment = match[0]
    if comment[1] == "/":
        return SOFT_BREAK * comment.count(SOFT_BREAK)
    if len(comment) < 4 or not comment.endswith("*/"):
        before = match.string[: match.start()].replace(SOFT_BREAK, "\n")
        raise Fault((0, before.count("\n") + 1, len(before) - before.rfind("\n")), "this comment has no `*/`")
    breaks = comment.count("\n") + comment.count(SOFT_BREAK)
    return SOFT_BREAK * breaks + " " * (len(comment) - 1 - comment.rfind("\n"))


def tokenize(line: str, source: int, number: int) -> list[Token]:
    if len(line) > MAX_TOKENS and _TOKEN.subn("", line, MAX_TOKENS)[1] == MAX_TOKENS:
        raise too_many_tokens((source, number, 1))
    if SOFT_BREAK not in line:
        return [(match[0], (source, number, match.start() + 1)) for match in _TOKEN.finditer(line)]
    tokens = []
    for offset, part in enumerate(line.split(SOFT_BREAK)):
        tokens += tokenize(part, source, number + offset)
    return tokens


def tokens_to_text(tokens: list[Token]) -> str:
    """Return the tokens as text, with one space wherever the source has white space."""
    pieces, end = [], 0
    for text, (_, _, column) in tokens:
        pieces.append(text if column == end else " " + text)
        end = column + len(text)
    return "".join(pieces).strip().encode("ascii", "backslashreplace").decode()


def is_one_token(text: str) -> bool:
    match = _TOKEN.match(text)
    return match is not None and match.end() == len(text)


def too_many_tokens(span: Span) -> Fault:
    return Fault(span, f"the source and its macros make more than the limit of {MAX_TOKENS} tokens")
