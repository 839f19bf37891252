"""GL errors, and the names of enums for their messages."""

from collections.abc import Iterable

from wgl import enums
from wgl.enums import *

# The oldest spelling of a value wins. Bit masks share values with everything, so they are left out.
_NAMES = {
    value: name
    for name, value in reversed(vars(enums).items())
    if name.startswith("GL_") and "_BIT" not in name.replace("_BITS", "").replace("_BITMAP", "")
} | {0: "GL_NONE"}


def enum_name(value: int) -> str:
    return _NAMES.get(value) or f"{value:#06x}"


def one_of(values: Iterable[int]) -> str:
    """Name the accepted enums for a message, as far as a reader would follow."""
    names = [enum_name(value) for value in sorted(values)]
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
