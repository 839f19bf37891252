"""Places in the source, and the log that names them."""

Span = tuple[int, int, int]  # the source string, the line and the column, as #line leaves them
NOWHERE: Span = (0, 0, 0)  # of what is built in


def log_line(span: Span, severity: str, message: str) -> str:
    source, line, column = span
    return f"{source}:{line}({column}): {severity}: {message}\n"


class CompileError(Exception):
    """A shader that does not compile. `log` has a line for each error and warning."""

    def __init__(self, log: str) -> None:
        super().__init__(log)
        self.log = log
