"""GL errors, and the names of enums for their messages."""

from collections.abc import Collection, Iterable

from wgl import enums
from wgl.enums import *

# The oldest name of each value is used. Bit masks are left out, because their values collide with other enums.
_NAMES = {
    value: name
    for name, value in reversed(vars(enums).items())
    if name.startswith("GL_") and "_BIT" not in name.replace("_BITS", "").replace("_BITMAP", "")
} | {0: "GL_NONE"}


# Small values such as 0 and 1 have a different name in each group. The group is recognised by its other members.
_PRIMITIVES = {value: _NAMES[value] for value in range(GL_LINE_LOOP, GL_PATCHES + 1)} | {
    GL_POINTS: "GL_POINTS",
    GL_LINES: "GL_LINES",
}
_ZERO_AND_ONE = {GL_ZERO: "GL_ZERO", GL_ONE: "GL_ONE"}
_BOOLEANS = {GL_FALSE: "GL_FALSE", GL_TRUE: "GL_TRUE"}


def _small_names(group: Collection[int]) -> dict[int, str]:
    if GL_RGBA in group:  # internal formats, where 1 to 4 are component counts
        return {GL_NONE: "GL_NONE"}
    if GL_SRC_ALPHA in group or GL_KEEP in group or GL_BLUE in group:
        return _ZERO_AND_ONE
    if GL_TRUE in group and GL_FALSE in group and not any(value in group for value in range(2, GL_PATCHES + 1)):
        return _BOOLEANS
    return _PRIMITIVES if group and max(group) <= GL_PATCHES else {GL_NONE: "GL_NONE"}


def enum_name(value: int, group: Collection[int] | None = None) -> str:
    """Return an enum's name. `group`, the enums that the parameter accepts, picks the name of an ambiguous value."""
    if group is not None and 0 <= value <= GL_PATCHES:
        return _small_names(group).get(value) or str(value)
    return _NAMES.get(value) or f"{value:#06x}"


def format_name(value: int) -> str:
    return enum_name(value, (GL_RGBA,))


def primitive_name(value: int) -> str:
    return enum_name(value, _PRIMITIVES)


def one_of(values: Iterable[int]) -> str:
    """List the accepted enums for an error message, abbreviating a long list."""
    group = set(values)
    counts = group & {1, 2, 3, 4} if GL_RGBA in group else set()  # list the legacy component counts last
    names = [enum_name(value, group) for value in [*sorted(group - counts), *sorted(counts)]]
    if len(names) > 12:
        return f"{', '.join(names[:8])} or {len(names) - 8} others"
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "nothing"


class GLError(Exception):
    """Raised when GL rejects a call. `err` is the GL error code. The call has changed nothing."""

    def __init__(self, err: int, description: str, call: str = "") -> None:
        super().__init__(err, description)
        self.err = err
        self.description = description
        self.call = call

    def __str__(self) -> str:
        return f"{self.call}: {self.description}" if self.call else self.description


class Hazard(GLError):
    """A draw that wgl rejects but other drivers may accept. `wgl check` reports it as a finding of type `kind`."""

    def __init__(self, kind: str, problem: str, advice: str) -> None:
        super().__init__(GL_INVALID_OPERATION, f"{problem}; {advice}")
        self.args = (kind, problem, advice)
        self.kind, self.problem, self.advice = self.args


class ArgumentTypeError(TypeError):
    def __init__(self, parameter: str, value: object, problem: str) -> None:
        super().__init__(parameter, problem)
        self.parameter = parameter
        self.value = value

    def __str__(self) -> str:
        return f"{self.parameter} {self.args[1]}"


class ContextError(RuntimeError):
    """Raised when no context is current on this thread, or the context is closed."""


class AdapterError(RuntimeError):
    """Raised when no suitable wgpu adapter is available."""


def invalid_enum(description: str) -> GLError:
    return GLError(GL_INVALID_ENUM, description)


def invalid_value(description: str) -> GLError:
    return GLError(GL_INVALID_VALUE, description)


def invalid_operation(description: str) -> GLError:
    return GLError(GL_INVALID_OPERATION, description)
