"""Executes the preprocessor's directives, and returns the remaining tokens and the shader's Language."""

from dataclasses import dataclass
from typing import NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.glsl.language import (
    COMPATIBILITY_EXTENSIONS,
    DESKTOP_EXTENSIONS,
    DESKTOP_VERSIONS,
    ES_EXTENSIONS,
    ES_VERSIONS,
    IMPLIED_EXTENSIONS,
    V120,
    Api,
    Language,
    Since,
    version_name,
)
from wgl.glsl.limits import newest_es_version
from wgl.glsl.log import Fault, Log, Span
from wgl.glsl.preprocess.conditions import IntegerEvaluator, integer_value
from wgl.glsl.preprocess.lexer import BLANKS, SOFT_BREAK, WORD_START, Token, logical_lines, tokenize, tokens_to_text
from wgl.glsl.preprocess.macros import Macro, Macros, parse_definition

_PREDEFINED = ("__LINE__", "__FILE__", "__VERSION__")
_LINE_NAMES_THE_NEXT = Since(330, 100)  # in earlier versions, `#line N` numbers the directive's own line


class Preprocessed(NamedTuple):
    tokens: list[Token]  # ends with an empty token
    language: Language
    invariant_all: bool


@dataclass(slots=True)
class _Conditional:
    span: Span
    is_taken: bool  # whether the current branch is being compiled
    skips_later_branches: bool  # whether all later branches are skipped
    has_else: bool = False


def preprocess(text: str, stage: Stage, api: Api, max_version: int, log: Log) -> Preprocessed:
    return _Preprocessor(stage, api, max_version, log).run(text)


class _Preprocessor:
    def __init__(self, stage: Stage, api: Api, max_version: int, log: Log) -> None:
        self.api, self.max_version, self.log = api, max_version, log
        self.max_es_version = newest_es_version(api, max_version)
        self.language = Language(stage, 0, es=False, compatibility=False, extensions=frozenset())
        self.available: list[str] = []  # the extensions that the shader may enable
        self.macros = Macros()
        self.conditionals: list[_Conditional] = []
        self.is_skipping = False
        self.source, self.next_line = 0, 1
        self.unexpanded: list[Token] = []  # buffered until a macro changes, since arguments may span lines
        self.output: list[Token] = []
        self.open_braces = self.braces_counted_to = 0  # braces left open in output[:braces_counted_to]
        self.invariant_all = False

    def run(self, text: str) -> Preprocessed:
        for line in logical_lines(text):
            number = self.next_line
            self.next_line += 1 + line.count(SOFT_BREAK)
            start = line.lstrip(BLANKS)[:1]
            if not start or (self.is_skipping and start != "#"):
                continue
            tokens = tokenize(line, self.source, number)
            self.macros.spend(len(tokens), (self.source, number, 1))
            if start == "#":
                self._directive(tokens)
            else:
                self.unexpanded += tokens
        if self.conditionals:
            raise Fault(self.conditionals[-1].span, "this conditional has no #endif")
        self._ensure_version()
        self._flush()
        self.output.append(("", self.output[-1][1] if self.output else (0, 1, 1)))
        return Preprocessed(self.output, self.language, self.invariant_all)

    def _flush(self) -> None:
        self.output += self.macros.expand(self.unexpanded)
        self.unexpanded = []

    def _directive(self, tokens: list[Token]) -> None:
        name, span = tokens[1] if len(tokens) > 1 else ("", tokens[0][1])
        rest = tokens[2:]
        if name != "version":
            self._ensure_version()
        match name:
            case "if" | "ifdef" | "ifndef":
                is_taken = not self.is_skipping and self._condition(name, span, rest)
                self.conditionals.append(
                    _Conditional(span, is_taken, skips_later_branches=is_taken or self.is_skipping)
                )
            case "elif" | "else" | "endif":
                self._next_group(name, span, rest)
            case _ if self.is_skipping or not name:
                pass
            case "define":
                self._define(self._macro_name(name, span, rest), rest[1:])
            case "undef":
                self._undefine(self._macro_name(name, span, rest))
                _expect_end(name, rest[1:])
            case "version":
                self._version(span, rest)
            case "extension":
                self._extension(span, rest)
            case "line":
                self._line(span, rest)
            case "pragma":
                self._pragma(span, rest)
            case "error":
                raise Fault(span, f"#error {tokens_to_text(rest)}")
            case _:
                raise Fault(span, f"#{name} is not a directive of GLSL")
        self.is_skipping = bool(self.conditionals) and not self.conditionals[-1].is_taken

    def _condition(self, directive: str, span: Span, rest: list[Token]) -> bool:
        if directive in ("ifdef", "ifndef"):
            name, _ = self._macro_name(directive, span, rest)
            _expect_end(directive, rest[1:])
            return (name in self.macros.defined) == (directive == "ifdef")
        integers = IntegerEvaluator(
            self.macros.expand(rest, in_condition=True), span, undefined_is_zero=not self.language.es
        )
        value = integers.read()
        integers.finish()
        return value != 0

    def _next_group(self, directive: str, span: Span, rest: list[Token]) -> None:
        if not self.conditionals:
            raise Fault(span, f"#{directive} without #if")
        current = self.conditionals[-1]
        if directive != "elif":
            _expect_end(directive, rest)
        if directive == "endif":
            self.conditionals.pop()
            return
        if current.has_else:
            raise Fault(span, f"#{directive} after #else")
        current.has_else = directive == "else"
        current.is_taken = not current.skips_later_branches and (
            current.has_else or self._condition(directive, span, rest)
        )
        current.skips_later_branches |= current.is_taken

    def _macro_name(self, directive: str, span: Span, rest: list[Token]) -> Token:
        if not rest or rest[0][0][0] not in WORD_START:
            raise Fault(span, f"#{directive} must be followed by a name")
        return rest[0]

    def _define(self, token: Token, rest: list[Token]) -> None:
        name, span = token
        if name.startswith("GL_") or name == "defined":
            raise Fault(span, f"`{name}` is reserved, and cannot be a macro's name")
        macro = parse_definition(token, rest)
        if self.language.es and "##" in macro.body:
            raise Fault(span, f"macro `{name}` uses `##`, which GLSL ES lacks")
        if self.macros.defined.get(name, macro) != macro:
            raise Fault(span, f"macro `{name}` is already defined differently")
        if "__" in name:
            self.log.warn(span, f"`{name}`: names that contain `__` are reserved")
        self._flush()
        self.macros.defined[name] = macro

    def _undefine(self, token: Token) -> None:
        name, span = token
        if name.startswith("GL_") or (name in _PREDEFINED and self.language.es):
            raise Fault(span, f"`{name}` is built in, and cannot be undefined")
        self._flush()
        self.macros.defined.pop(name, None)

    def _line(self, span: Span, rest: list[Token]) -> None:
        integers = IntegerEvaluator(self.macros.expand(rest), span, undefined_is_zero=False)
        line = integers.read()
        source = self.source if integers.at_end else integers.read()
        integers.finish()
        if line < 0 or source < 0:
            raise Fault(span, f"#line cannot take the negative number {min(line, source)}")
        self.source = source
        self.next_line = line if self.language.has(_LINE_NAMES_THE_NEXT) else line + 1

    def _pragma(self, span: Span, rest: list[Token]) -> None:
        """Check the standard pragmas and apply invariant(all). Ignore all others, as GLSL requires."""
        pragma = "".join(text for text, _ in rest)
        if pragma not in ("debug(on)", "debug(off)", "optimize(on)", "optimize(off)", "STDGLinvariant(all)"):
            return
        self._flush()
        for text, _ in self.output[self.braces_counted_to :]:
            self.open_braces += (text == "{") - (text == "}")
        self.braces_counted_to = len(self.output)
        if self.open_braces > 0:
            raise Fault(span, f"`#pragma {tokens_to_text(rest)}` must be outside functions")
        if pragma.startswith("STDGL"):
            if self.language.has(V120) and self.language.stage == Stage.FRAGMENT:
                raise Fault(span, f"a fragment shader of {self.language} cannot use `#pragma {tokens_to_text(rest)}`")
            self.invariant_all = self.language.has(Since(120, 100))

    def _version(self, span: Span, rest: list[Token]) -> None:
        if self.language.version or self.unexpanded:
            raise Fault(span, "#version must come before everything but comments")
        version = integer_value(rest[0][0]) if rest else None
        if version is None or version.bit_length() > 32:
            raise Fault(span, "#version must be followed by a version's number")
        profile = rest[1][0] if len(rest) > 1 else ""
        _expect_end("version", rest[2:])
        es = profile == "es" or version == 100
        offered = [f"{number}" for number in DESKTOP_VERSIONS if number <= self.max_version and self.api != "es"]
        offered += [
            f"{number} es" if number > 100 else "100" for number in ES_VERSIONS if number <= self.max_es_version
        ]
        if (f"{version} es" if profile == "es" else f"{version}") not in offered:
            raise Fault(span, f"{version_name(version, es)} is not supported; #version may be {', '.join(offered)}")
        if profile not in ("", "es") and (version < 150 or profile not in ("core", "compatibility")):
            raise Fault(span, f"`{profile}` is not a profile of {version_name(version, es)}")
        if profile == "compatibility" and self.api != "compatibility":
            raise Fault(span, "the compatibility profile needs a compatibility context")
        self._set_version(version, es, profile)

    def _ensure_version(self) -> None:
        if not self.language.version:
            self._set_version(100 if self.api == "es" else 110, self.api == "es", "")

    def _set_version(self, version: int, es: bool, profile: str) -> None:
        has_legacy = version < 140 or profile == "compatibility" or (version == 140 and self.api == "compatibility")
        self.language = self.language._replace(
            version=version,
            es=es,
            compatibility=has_legacy and not es,
            extensions=frozenset() if es else frozenset(["GL_ARB_texture_rectangle"]),  # on by default, as in Mesa
        )
        if es:
            self.available = [
                name
                for name, (first, needed) in ES_EXTENSIONS.items()
                if first <= version and needed <= self.max_es_version
            ]
        else:
            self.available = [name for name, needed in DESKTOP_EXTENSIONS.items() if needed <= self.max_version]
            if self.api != "compatibility":
                self.available = [name for name in self.available if name not in COMPATIBILITY_EXTENSIONS]
        flags = [*self.available, "GL_ES"] if es else list(self.available)
        if es or version >= 130:
            flags.append("GL_FRAGMENT_PRECISION_HIGH")
        if version >= 150 and not es:
            flags.append("GL_compatibility_profile" if profile == "compatibility" else "GL_core_profile")
        self.macros.defined |= dict.fromkeys(flags, Macro(None, ("1",)))
        self.macros.defined["__VERSION__"] = Macro(None, (str(version),))

    def _extension(self, span: Span, rest: list[Token]) -> None:
        words = [text for text, _ in rest]
        if len(words) != 3 or words[1] != ":" or words[2] not in ("require", "enable", "warn", "disable"):
            raise Fault(span, "#extension takes a name, `:`, and `require`, `enable`, `warn` or `disable`")
        name, _, behavior = words
        self._flush()
        if self.output:
            raise Fault(span, f"#extension {name} must come before the first declaration")
        if name == "all" and behavior in ("require", "enable"):
            raise Fault(span, f"#extension all cannot take `{behavior}`")
        if name != "all" and name not in self.available:
            message = f"extension `{name}` is not supported in {self.language} by this context"
            if behavior == "require":
                raise Fault(span, message)
            self.log.warn(span, message)
            return
        named = self.available if name == "all" else [name, *IMPLIED_EXTENSIONS.get(name, ())]
        enabled = self.language.extensions
        enabled = enabled.difference(named) if behavior == "disable" else enabled.union(named)
        compatibility = self.language.compatibility or (name == "GL_ARB_compatibility" and name in enabled)
        self.language = self.language._replace(extensions=enabled, compatibility=compatibility)


def _expect_end(directive: str, extra: list[Token]) -> None:
    if extra:
        raise Fault(extra[0][1], f"unexpected `{extra[0][0]}` at the end of #{directive}")
