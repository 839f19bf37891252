"""The tokens of an assembly program, which are read on demand because any text may follow END."""

import re
from collections.abc import Collection

from wgl.glsl.assembly.program import AssemblyError

_TOKEN = re.compile(
    r"""(?:[ \t\r\n]|\#[^\r\n]*)*+
    (?: (?P<word>[A-Za-z_$][\w$]*|[123]D\b)
      | (?P<float>(?:\d*\.\d+|\d+\.(?!\.))(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)
      | (?P<integer>\d+)
      | (?P<symbol>\.\.|.|\Z) )""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
_LARGEST_FLOAT = 3.4028234663852886e38


class Tokens:
    """A cursor. `text`, `kind` and `position` describe the next token, whose text is empty at the end."""

    def __init__(self, source: str, start: int) -> None:
        self._source = source
        self._end = start
        self.text, self.kind, self.position = "", "", start
        self.take()

    def _token_at(self, position: int) -> tuple[str, str, int]:
        found = _TOKEN.match(self._source, position)
        assert found
        assert found.lastgroup
        return found[found.lastgroup], found.lastgroup, found.end()

    def take(self) -> str:
        taken = self.text
        self.text, self.kind, self._end = self._token_at(self._end)
        self.position = self._end - len(self.text)
        return taken

    def error(self, message: str, position: int | None = None) -> AssemblyError:
        position = self.position if position is None else position
        line, column = self._source.count("\n", 0, position) + 1, position - self._source.rfind("\n", 0, position)
        return AssemblyError(position, f"line {line}, column {column}: {message}")

    def unexpected(self, wanted: str) -> AssemblyError:
        return self.error(f"expected {wanted}, found {repr(self.text) if self.text else 'the end of the text'}")

    def accept(self, text: str) -> bool:
        if found := self.text == text:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def one_of(self, words: Collection[str]) -> str:
        if self.text not in words:
            raise self.unexpected(" or ".join(words))
        return self.take()

    def member(self, words: Collection[str]) -> str:
        """Read a dot and one of the words."""
        self.expect(".")
        return self.one_of(words)

    def optional_member(self, words: Collection[str], default: str = "") -> str:
        """Like `member`, but leave a dot that something else follows, such as a swizzle."""
        return self.member(words) if self.text == "." and self._token_at(self._end)[0] in words else default

    def integer(self, what: str, least: int, most: int) -> int:
        if self.kind != "integer":
            raise self.unexpected("an integer")
        if not least <= float(self.text) <= most:
            raise self.error(f"{what} {self.text} is outside {least} to {most}")
        return int(float(self.take()))

    def subscript(self, what: str, count: int, is_optional: bool = False) -> int:
        if is_optional and self.text != "[":
            return 0
        self.expect("[")
        index = self.integer(what, 0, count - 1)
        self.expect("]")
        return index

    def is_negative(self) -> bool:
        """Read an optional sign."""
        return not self.accept("+") and self.accept("-")

    def number(self) -> float:
        sign = -1.0 if self.is_negative() else 1.0
        if self.kind not in ("integer", "float"):
            raise self.unexpected("a number")
        return sign * min(float(self.take()), _LARGEST_FLOAT)
