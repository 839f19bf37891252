"""How a function becomes an entry point: its arguments are converted by their C types, and its errors reported."""

import ctypes
import inspect
import operator
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import ArgumentTypeError, ContextError, GLError, invalid_operation
from wgl.gpu.core.failures import DeviceLost, OutOfMemory
from wgl.ops.debug import logger
from wgl.ops.driver import Driver, current
from wgl.registry import COMMANDS
from wgl.state.profiles import Profile
from wgl.validate.rules import check

Converter = Callable[[Any], Any]

_INTEGER_BITS = {
    "GLbyte": -8,
    "GLubyte": 8,
    "GLshort": -16,
    "GLushort": 16,
    "GLint": -32,
    "GLsizei": -32,
    "GLuint": 32,
    "GLenum": 32,
    "GLbitfield": 32,
    "GLintptr": -64,
    "GLsizeiptr": -64,
    "GLuint64": 64,
}
_KEYWORDS = {"array": "pixels", "data": "pixels", "internalFormat": "internalformat"}  # PyOpenGL's spellings

ENTRIES: dict[str, "Entry"] = {}
KEEP_ROUTES = {"glBindTexture"}  # the calls that leave Driver.routes true


def parameters_of(name: str) -> list[tuple[str, str]]:
    """The C type and the name of each parameter."""
    return [(each.split()[0], each.split()[1]) for each in COMMANDS[name][1].split(", ") if each]


def _integer(c_type: str, parameter: str) -> Converter:
    bits = _INTEGER_BITS[c_type]
    low, high = (-(1 << (-bits - 1)), (1 << (-bits - 1)) - 1) if bits < 0 else (0, (1 << bits) - 1)

    def convert(value: Any) -> int:
        if type(value) is not int:
            try:
                value = int(operator.index(value.value if isinstance(value, ctypes._SimpleCData) else value))
            except TypeError:
                raise TypeError(f"{parameter} must be an integer, not {type(value).__name__}") from None
        if low <= value <= high:
            return value
        if (c_type, parameter) == ("GLuint", "mask") and -high <= value < 0:
            return value & high  # ~0 is how C programs spell all bits
        code = GL_INVALID_ENUM if c_type == "GLenum" else GL_INVALID_VALUE
        raise GLError(code, f"{parameter} {value} is outside {low} to {high}, the range of a {c_type}")

    return convert


def _number(c_type: str, parameter: str) -> Converter:
    narrow: Converter = {"GLboolean": bool, "GLfloat": lambda value: ctypes.c_float(value).value}.get(c_type, float)

    def convert(value: Any) -> Any:
        try:
            return narrow(float.__float__(value) if type(value) is float else ctypes.c_double(value).value)
        except (TypeError, OverflowError, ValueError):
            raise TypeError(f"{parameter} must be a number, not {type(value).__name__}") from None

    return convert


def converter(c_type: str, parameter: str) -> Converter | None:
    if c_type in _INTEGER_BITS:
        return _integer(c_type, parameter)
    return _number(c_type, parameter) if c_type in ("GLfloat", "GLdouble", "GLboolean") else None


def _offered(profile: Profile, profiles: Collection[str]) -> None:
    if profile.name not in profiles:
        raise invalid_operation(f"this call is not in {profile.title}")


def current_driver(call: str) -> Driver:
    driver = current.driver
    if driver is None:
        raise ContextError(f"{call}: no context is current on this thread; use `with wgl.Context(width, height):`")
    if driver.is_closed:
        raise ContextError(f"{call}: the current context is closed")
    return driver


@np.errstate(all="ignore")  # overflow and NaN are ordinary values to GL
def guarded(driver: Driver, call: str, raises: bool, action: Callable[..., Any], *arguments: Any) -> Any:
    """Run an action, and raise or flag what goes wrong as a GL error."""
    if call not in KEEP_ROUTES:
        driver.routes.clear()
    driver.call = call
    driver.call_count += 1
    try:
        try:
            return action(*arguments)
        except (OutOfMemory, MemoryError) as failure:
            raise GLError(GL_OUT_OF_MEMORY, str(failure) or "the host has no memory left") from None
        except DeviceLost as failure:
            raise GLError(GL_CONTEXT_LOST, str(failure)) from None
    except GLError as error:
        error.call = call
        driver.debug.error(error.err, str(error))
        if raises:
            raise
        logger.error("%s", str(error))
        driver.error = driver.error or error.err
        return None
    except TypeError as error:
        raise TypeError(f"{call}: {error}") from error
    finally:
        if driver.debug.pending:
            driver.debug.deliver(GL_DEBUG_OUTPUT in driver.state.enabled)


def usable(driver: Driver, in_primitive: bool = False) -> None:
    if driver.gpu.device.is_lost:
        raise DeviceLost(f"the device on {driver.gpu.device.name} is lost; make a new context")
    if driver.state.primitive and not in_primitive:
        raise invalid_operation("this call is not allowed between glBegin and glEnd")


class Entry:
    def __init__(
        self, name: str, action: Callable[..., Any], loose: Collection[str], in_primitive: bool, survives_loss: bool
    ) -> None:
        self.name = name
        self.action = action
        self.in_primitive = in_primitive
        self.survives_loss = survives_loss
        self.profiles = COMMANDS[name][2].split()
        parameters = parameters_of(name)
        self.names = [parameter for _, parameter in parameters]
        self.converters = [
            None if parameter in loose else converter(c_type, parameter) for c_type, parameter in parameters
        ]
        declared = inspect.signature(action).parameters.values()
        optional = sum(each.default is None and each.kind is each.POSITIONAL_OR_KEYWORD for each in declared)
        self.required = len(parameters) - optional
        self.function = self._python_function()

    def run(self, driver: Driver, arguments: tuple[Any, ...]) -> Any:
        if not self.survives_loss:
            usable(driver, self.in_primitive)
        if driver.state.also_checked or driver.state.profile.name not in self.profiles:
            check(driver.state, _offered, self.profiles)
        converted = [
            convert(each) if convert else each for convert, each in zip(self.converters, arguments, strict=False)
        ]
        try:
            return self.action(driver, *converted)
        except ArgumentTypeError as error:
            # Workers that serve many calls know an array only by its role.
            if error.parameter not in self.names:
                given = (name for name, each in zip(self.names, arguments, strict=False) if each is error.value)
                error.parameter = next(given, error.parameter)
            raise

    def _positional(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, ...]:
        given = {name if name in self.names else _KEYWORDS.get(name, name): value for name, value in keywords.items()}
        rest = self.names[len(arguments) :]
        if len(arguments) > len(self.names) or not set(
            self.names[len(arguments) : self.required]
        ) <= given.keys() <= set(rest):
            raise TypeError(
                f"{self.name} takes ({', '.join(self.names)}); "
                f"got {len(arguments)} positional arguments and keywords {sorted(keywords)}"
            )
        while rest and rest[-1] not in given:
            rest = rest[:-1]
        return (*arguments, *map(given.get, rest))

    def _python_function(self) -> Callable[..., Any]:
        def function(*arguments: Any, **keywords: Any) -> Any:
            if keywords or not self.required <= len(arguments) <= len(self.names):
                arguments = self._positional(arguments, keywords)
            driver = current_driver(self.name)
            return guarded(driver, self.name, driver.raises, self.run, driver, arguments)

        function.__name__ = function.__qualname__ = self.name
        function.__module__ = "wgl.gl"
        function.__doc__ = f"{COMMANDS[self.name][0]} {self.name}({COMMANDS[self.name][1]})"
        return function


def define(
    name: str,
    action: Callable[..., Any],
    loose: Collection[str] = (),
    in_primitive: bool = False,
    survives_loss: bool = False,
) -> None:
    """`action` takes the driver, then the C arguments. Those that default to None may be left out.

    `loose` parameters are not converted, because one of PyOpenGL's short forms puts something else in their place.
    """
    ENTRIES[name] = Entry(name, action, loose, in_primitive, survives_loss)


def entry(action: Callable[..., Any]) -> Callable[..., Any]:
    """Define the entry point that a function is named after."""
    define(action.__name__, action)
    return action


def define_both(
    bound: tuple[str, Callable[..., Any]],
    named: tuple[str, Callable[..., Any]],
    action: Callable[..., Any],
    loose: Collection[str] = (),
) -> None:
    """Define the bound and the named form of a call. Each has its way to find the object from its first argument."""
    for name, find in (bound, named):

        def found(driver: Driver, key: int, *arguments: Any, find: Callable[..., Any] = find) -> Any:
            return action(driver, find(driver.state, key), *arguments)

        found.__signature__ = inspect.signature(action)  # type: ignore[attr-defined]
        define(name, found, loose)
