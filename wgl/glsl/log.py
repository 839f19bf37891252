"""Source locations, compile errors and the info log."""

from wgl.glsl.limits import MAX_ERRORS

Span = tuple[int, int, int]  # source string number, line and column, after applying #line
NOWHERE: Span = (0, 0, 0)  # the location of built-ins
_MAX_WARNINGS = 100
_MAX_MESSAGE = 2000


def log_line(span: Span, severity: str, message: str) -> str:
    source, line, column = span
    return f"{source}:{line}({column}): {severity}: {message}\n"


class CompileError(Exception):
    """Raised when a shader does not compile. `log` has a line for each error and warning."""

    def __init__(self, log: str) -> None:
        super().__init__(log)
        self.log = log


class SpecializationError(Exception):
    """Raised when a SPIR-V module lacks the entry point or a specialisation constant that is asked for."""


class Fault(Exception):
    """One error in the source. It is caught and logged at a point where compilation can recover."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(message)
        self.span = span
        self.message = message


class Log:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.errors = 0

    @property
    def text(self) -> str:
        return "".join(self.lines)

    def warn(self, span: Span, message: str) -> None:
        if len(self.lines) - self.errors < _MAX_WARNINGS:
            self.lines.append(log_line(span, "warning", message[:_MAX_MESSAGE]))

    def error(self, fault: Fault) -> None:
        self.lines.append(log_line(fault.span, "error", fault.message[:_MAX_MESSAGE]))
        self.errors += 1
        if self.errors >= MAX_ERRORS:
            raise CompileError(self.text) from None
