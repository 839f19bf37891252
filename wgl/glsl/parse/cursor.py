"""The parser's position in the token stream, and its syntax errors."""

from wgl.glsl.language import Language
from wgl.glsl.limits import MAX_DESKTOP_NAME_LENGTH, MAX_TOKEN_LENGTH
from wgl.glsl.log import Fault, Log
from wgl.glsl.parse.keywords import WORD_SINCE, words_of
from wgl.glsl.preprocess.lexer import WORD_START, Token


class Cursor:
    def __init__(self, tokens: list[Token], language: Language, log: Log) -> None:
        self.tokens = tokens + tokens[-1:] * 3  # so that looking ahead never runs off the end
        self.position = 0
        self.text, self.span = tokens[0]
        self.language, self.log = language, log
        self.words = words_of(language)

    def advance(self) -> None:
        self.position += 1
        self.text, self.span = self.tokens[self.position]

    def peek(self, ahead: int = 1) -> str:
        return self.tokens[self.position + ahead][0]

    def accept(self, text: str) -> bool:
        if self.text != text:
            return False
        self.advance()
        return True

    def expect(self, text: str) -> None:
        if self.text != text:
            raise self.unexpected(f"`{text}`")
        self.position += 1
        self.text, self.span = self.tokens[self.position]

    def is_name(self, text: str) -> bool:
        return text[:1] in WORD_START and text not in self.words.taken

    def name(self) -> str:
        text = self.text
        if not self.is_name(text):
            raise self.unexpected("a name")
        limit = MAX_TOKEN_LENGTH if self.language.es else MAX_DESKTOP_NAME_LENGTH
        if len(text) > limit:
            raise Fault(self.span, f"`{text[:20]}...` is longer than the limit of {limit} characters")
        self.advance()
        return str(text)

    def unexpected(self, wanted: str) -> Fault:
        text, language = self.text, self.language
        is_reserved = text in self.words.taken and text not in self.words.keywords
        # A keyword of a later version is parsed as a name, so the syntax error appears up to two tokens after it.
        for word, span in reversed(self.tokens[max(self.position - 2, 0) : self.position + 1]):
            if word in WORD_SINCE and not language.has(WORD_SINCE[word]):
                return language.lacks(WORD_SINCE[word], span, f"`{word}`")
        if is_reserved:
            return Fault(self.span, f"`{text}` is a reserved word in {language}")
        found = f"`{ascii(text[:40])[1:-1]}`" if text else "the end of the source"
        return Fault(self.span, f"syntax error: expected {wanted}, found {found}")
