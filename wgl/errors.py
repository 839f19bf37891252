"""GL errors, and the names of enums for their messages."""

from collections.abc import Collection, Iterable

from wgl import enums
from wgl.enums import *

# The oldest spelling of a value wins. Bit masks share values with everything, so they are left out.
_NAMES = {
    value: name
    for name, value in reversed(vars(enums).items())
    if name.startswith("GL_") and "_BIT" not in name.replace("_BITS", "").replace("_BITMAP", "")
} | {0: "GL_NONE"}


# Small values mean one thing in each group. Other members tell which group a set of enums is.
_PRIMITIVES = {value: _NAMES[value] for value in range(GL_LINE_LOOP, GL_PATCHES + 1)} | {
    GL_POINTS: "GL_POINTS",
    GL_LINES: "GL_LINES",
}
_ZERO_AND_ONE = {GL_ZERO: "GL_ZERO", GL_ONE: "GL_ONE"}
_BOOLEANS = {GL_FALSE: "GL_FALSE", GL_TRUE: "GL_TRUE"}


def _small_names(group: Collection[int]) -> dict[int, str]:
    if GL_RGBA in group:  # formats, among which 1 to 4 count components
        return {GL_NONE: "GL_NONE"}
    if GL_SRC_ALPHA in group or GL_KEEP in group or GL_BLUE in group:
        return _ZERO_AND_ONE
    if GL_TRUE in group and GL_FALSE in group and not any(value in group for value in range(2, GL_PATCHES + 1)):
        return _BOOLEANS
    return _PRIMITIVES if group and max(group) <= GL_PATCHES else {GL_NONE: "GL_NONE"}


def enum_name(value: int, group: Collection[int] | None = None) -> str:
    """`group` is the enums that the parameter takes."""
    if group is not None and 0 <= value <= GL_PATCHES:
        return _small_names(group).get(value) or str(value)
    return _NAMES.get(value) or f"{value:#06x}"


def format_name(value: int) -> str:
    return enum_name(value, (GL_RGBA,))


def primitive_name(value: int) -> str:
    return enum_name(value, _PRIMITIVES)


def one_of(values: Iterable[int]) -> str:
    """Name the accepted enums for a message, as far as a reader would follow."""
    group = set(values)
    counts = group & {1, 2, 3, 4} if GL_RGBA in group else set()  # the least useful formats come last
    names = [enum_name(value, group) for value in [*sorted(group - counts), *sorted(counts)]]
    if len(names) > 12:
        return f"{', '.join(names[:8])} or {len(names) - 8} others"
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "nothing"


class GLError(Exception):
    """A call that GL refuses. `err` is GL's error code. The call has changed nothing."""

    def __init__(self, err: int, description: str, call: str = "") -> None:
        super().__init__(err, description)
        self.err = err
        self.description = description
        self.call = call

    def __str__(self) -> str:
        return f"{self.call}: {self.description}" if self.call else self.description


class Hazard(GLError):
    """A draw that wgl refuses, and that other drivers may let through. To `wgl check` it is a finding of some kind."""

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
    """There is no context to act on: none is current on this thread, or it is closed."""


class AdapterError(RuntimeError):
    """No wgpu adapter fits."""


def invalid_enum(description: str) -> GLError:
    return GLError(GL_INVALID_ENUM, description)


def invalid_value(description: str) -> GLError:
    return GLError(GL_INVALID_VALUE, description)


def invalid_operation(description: str) -> GLError:
    return GLError(GL_INVALID_OPERATION, description)
