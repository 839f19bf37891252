"""Families of calls, which share one implementation. Maps each member's C arguments to the implementation's."""

import re
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from types import FunctionType
from typing import Any, NamedTuple, cast

from wgl.gl.arguments import DTYPES, integer_range
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.registry import COMMANDS
from wgl.state.context import State

Implementation = Callable[..., Any]
Finder = Callable[[State, int], object]

# What a 3D implementation gets for the axes that a 1D or 2D call lacks.
_ABSENT_AXES = {"yoffset": 0, "zoffset": 0, "height": 1, "depth": 1}


class Numbers(Enum):
    """How an implementation receives a vector. It always gets separate components, in the `v` forms too."""

    FLOATS = "as floats"
    NORMALISED = "as floats, with the range of an integer type mapped to [0, 1] or [-1, 1]"
    AS_GIVEN = "as integers or floats, by the call's type"


class Parameter(NamedTuple):
    c_type: str
    name: str


def parameters_of(name: str) -> list[Parameter]:
    return [Parameter(*each.split()) for each in COMMANDS[name][1].split(", ") if each]


def expand(pattern: str) -> list[str]:
    """The names that a pattern such as `glRect{f,d}{,v}` stands for."""
    head, brace, rest = pattern.partition("{")
    if not brace:
        return [pattern]
    choices, _, tail = rest.partition("}")
    endings = expand(tail)
    return [head + choice + ending for choice in choices.split(",") for ending in endings]


def facts_of(name: str) -> dict[str, object]:
    """Return what an implementation can learn about its call by declaring a keyword-only parameter of that name."""
    digits = re.search(r"(\d)(?:x(\d))?\D*$", name)
    size = int(digits[1]) if digits else 1
    last = COMMANDS[name][1].rpartition(", ")[2].partition(" ")[0]
    return {
        "call": name,
        "dtype": DTYPES.get(last.rstrip("*")),
        "vector": last.endswith("*"),
        "size": size,
        "dimensions": size,
        "columns": size,
        "rows": int(digits[2]) if digits and digits[2] else size,
    }


class Components(NamedTuple):
    """The vector that ends a call's arguments."""

    size: int
    dtype: str
    array: str | None  # the parameter that holds it, in the forms that end in v
    divisor: int | None  # integer components are divided by this to normalise them

    def of(self, arguments: Sequence[Any]) -> list[Any]:
        if self.array:
            leading, values = arguments[:-1], hostmemory.read_values(arguments[-1], self.dtype, self.size, self.array)
        else:
            leading, values = arguments[: -self.size], list(arguments[-self.size :])
        if self.divisor == 1:
            values = [float(value) for value in values]
        elif self.divisor:
            values = [max(value / self.divisor, -1.0) for value in values]
        return [*leading, *values]


def _components(name: str, numbers: Numbers, size: int) -> Components:
    last = parameters_of(name)[-1]
    dtype = DTYPES[last.c_type.rstrip("*")]
    divisor = None
    if dtype[0] != "f" and numbers is not Numbers.AS_GIVEN:
        divisor = integer_range(dtype)[1] if numbers is Numbers.NORMALISED else 1
    return Components(size, dtype, last.name if last.c_type.endswith("*") else None, divisor)


def with_keywords(implementation: Implementation, **keywords: object) -> Implementation:
    """Like functools.partial, but calling the result costs no more than calling the implementation."""
    code, defaults = implementation.__code__, implementation.__defaults__
    copy = FunctionType(code, implementation.__globals__, implementation.__name__, defaults)
    copy.__kwdefaults__ = (implementation.__kwdefaults__ or {}) | keywords
    return copy


class Binding:
    """How a call's C arguments reach its implementation. The generator writes the same steps out for fast paths."""

    def __init__(
        self,
        name: str,
        implementation: Implementation,
        numbers: Numbers | None,
        find: Finder | None,
        given: Mapping[str, object],
    ) -> None:
        code, facts = implementation.__code__, facts_of(name)
        taken = code.co_varnames[1 : code.co_argcount]
        keyword_only = code.co_varnames[code.co_argcount : code.co_argcount + code.co_kwonlyargcount]
        own = {parameter.name for parameter in parameters_of(name)}
        self.implementation = implementation
        self.find = find
        self.keywords = {key: facts[key] for key in keyword_only if key in facts} | dict(given)
        self.components = _components(name, numbers, cast(int, facts["size"])) if numbers else None
        self.absent_axes = [
            (position, _ABSENT_AXES[parameter])
            for position, parameter in enumerate(taken)
            if "dimensions" in keyword_only and parameter in _ABSENT_AXES.keys() - own
        ]

    def with_all_axes(self, arguments: Sequence[Any]) -> list[Any]:
        arguments = list(arguments)
        for position, value in self.absent_axes:
            arguments.insert(position, value)
        return arguments

    def _call(self, driver: Driver, *given: Any) -> Any:
        arguments = self.with_all_axes(self.components.of(given) if self.components else given)
        if self.find:
            arguments[0] = self.find(driver.state, arguments[0])
        return self.implementation(driver, *arguments, **self.keywords)

    @property
    def action(self) -> Implementation:
        """The function to call with the driver and the call's converted C arguments."""
        if self.components or self.absent_axes or self.find:
            return self._call
        return with_keywords(self.implementation, **self.keywords) if self.keywords else self.implementation
