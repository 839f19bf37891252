"""Declaring entry points, and the general path through one, which converts arguments and reports errors.

`@entry` marks an implementation. tools/generate_entry_points.py writes the public function of each call into
wgl/gl/generated. That function comes here through `call`, unless it has a fast path and the driver's gate is open.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, wraps
from struct import Struct
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar, overload

import numpy as np

from wgl.enums import GL_CONTEXT_LOST, GL_DEBUG_OUTPUT, GL_INVALID_INDEX, GL_OUT_OF_MEMORY, GL_WAIT_FAILED
from wgl.errors import ArgumentTypeError, ContextError, GLError, Hazard, invalid_operation
from wgl.gl.arguments import DTYPES, NOT_PLAIN, Converter, converter
from wgl.gl.families import Binding, Finder, Implementation, Numbers, expand, parameters_of
from wgl.gl.lengths import Length
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import DeviceLost, OutOfMemory
from wgl.host.hostmemory import STRUCT_CODES
from wgl.ops.debug import logger
from wgl.ops.driver import CLOSED, COMPATIBILITY, CORE, GLES, GLES_3_1, GLES_3_2, IN_PRIMITIVE, Driver, current
from wgl.registry import COMMANDS
from wgl.state.profiles import Profile
from wgl.validate.rules import check

__all__ = ["ENTRIES", "Numbers", "call", "current_driver", "entry", "guarded", "parameters_of", "usable"]

P = ParamSpec("P")
T = TypeVar("T")
W = TypeVar("W", bound=Implementation)

_PROFILE_BITS = {"compatibility": COMPATIBILITY, "core": CORE, "gles": GLES, "gles31": GLES_3_1, "gles32": GLES_3_2}


KEYWORD_SYNONYMS = {"array": "pixels", "data": "pixels", "internalFormat": "internalformat"}  # PyOpenGL's spellings

# What these calls return after a flagged error. The others return 0, which for these is a valid result.
RESULTS_OF_FAILURE = {
    **dict.fromkeys(expand("glGet{Uniform,Attrib,FragData,ProgramResource}Location"), -1),
    **dict.fromkeys(expand("glGet{FragData,ProgramResourceLocation}Index"), -1),
    **dict.fromkeys(expand("glGet{UniformBlock,ProgramResource}Index"), GL_INVALID_INDEX),
    "glGetSubroutineUniformLocation": -1,
    "glGetSubroutineIndex": GL_INVALID_INDEX,
    "glClientWaitSync": GL_WAIT_FAILED,
}


# What a call does while a display list is open (OpenGL 4.5 compatibility, section 21.4.1): it is executed at once,
# it is an error, or it is compiled. The last five are compiled with a copy of the memory that they read. Where Mesa
# differs from the specification, as for glBlitFramebuffer and the named forms of calls, wgl follows Mesa.
InLists = Literal[
    "executed", "refused", "compiled", "vertices", "array element", "pixels", "bitmap", "list names", "text"
]


class Options(NamedTuple):
    fast_path: bool
    try_first: Callable[..., bool] | None
    sets: str | None
    in_primitive: bool
    numbers: Numbers | None
    find: Finder | None
    given: Mapping[str, object]
    loose: Collection[str]
    survives_loss: bool
    in_lists: InLists
    takes_proxies: bool
    length: Length | None


def _offered(profile: Profile, profiles: Collection[str]) -> None:
    if profile.command_set not in profiles:
        raise invalid_operation(f"this call is not in {profile.title}")


class Entry:
    """One GL call. Whatever is needed only to run it is computed on first use, to keep the import fast."""

    def __init__(self, name: str, implementation: Implementation, options: Options) -> None:
        self.name = name
        self.implementation = implementation
        self.options = options

    @cached_property
    def profiles(self) -> list[str]:
        return COMMANDS[self.name][2].split()

    @cached_property
    def gate_mask(self) -> int:
        """The values of a driver's gate under which the call may take its fast path."""
        mask = sum(_PROFILE_BITS[profile] for profile in self.profiles)
        return mask | IN_PRIMITIVE if self.options.in_primitive and mask & COMPATIBILITY else mask

    @cached_property
    def names(self) -> list[str]:
        return [parameter.name for parameter in parameters_of(self.name)]

    @cached_property
    def binding(self) -> Binding:
        return Binding(self.name, self.implementation, self.options.numbers, self.options.find, self.options.given)

    @cached_property
    def action(self) -> Implementation:
        return self.binding.action

    @cached_property
    def required(self) -> int:
        """How many arguments must be given. Those that the implementation defaults to None may be left out."""
        optional = (self.implementation.__defaults__ or ()).count(None)
        if not optional:
            return len(self.names)
        return min(
            len(self.names), self.implementation.__code__.co_argcount - 1 - optional - len(self.binding.absent_axes)
        )

    @cached_property
    def _converters(self) -> list[tuple[int, Converter]]:
        return [
            (position, convert)
            for position, (c_type, name) in enumerate(parameters_of(self.name))
            if name not in self.options.loose and (convert := converter(c_type, name))
        ]

    @cached_property
    def _packing(self) -> Struct | None:
        """If every argument is a number, packing checks and converts them all at once."""
        c_types = [parameter.c_type for parameter in parameters_of(self.name)]
        if len(self._converters) < len(c_types) or "GLboolean" in c_types:
            return None
        return Struct("".join(STRUCT_CODES[DTYPES[c_type]] for c_type in c_types))

    def converted(self, arguments: Sequence[object]) -> list[Any]:
        if packing := self._packing:
            try:
                return [*packing.unpack(packing.pack(*arguments))]
            except NOT_PLAIN:
                pass
        values = list(arguments)
        for position, convert in self._converters:
            if values[position] is not None or position < self.required:
                values[position] = convert(values[position])
        return values

    def name_argument(self, error: ArgumentTypeError, arguments: Sequence[object]) -> None:
        """Put the call's own parameter name in the error. A shared implementation knows only a generic name."""
        if error.parameter not in self.names:
            given = (name for name, each in zip(self.names, arguments, strict=False) if each is error.value)
            error.parameter = next(given, error.parameter)

    def run(self, driver: Driver, arguments: Sequence[object]) -> Any:
        options, state = self.options, driver.state
        if not options.survives_loss:
            usable(driver, in_primitive=True)
        if state.also_checked or state.profile.command_set not in self.profiles:
            check(state, _offered, self.profiles)
        try:
            if state.open_list and not state.open_list.take(driver, self.name, arguments):
                return None
            if state.primitive and not options.in_primitive:
                outside_primitive(driver)
            values = self.converted(arguments)
            result = self.action(driver, *values)
        except ArgumentTypeError as error:
            self.name_argument(error, arguments)
            raise
        for observe in driver.on_call:
            observe(self.name, values)
        return result


ENTRIES: dict[str, Entry] = {}


@overload
def entry(implementation: W, /) -> W: ...
@overload
def entry(
    *patterns: str,
    fast_path: bool = ...,
    try_first: Callable[..., bool] | None = ...,
    sets: str | None = ...,
    in_primitive: bool = ...,
    numbers: Numbers | None = ...,
    find: Finder | None = ...,
    given: Mapping[str, object] | None = ...,
    loose: Collection[str] = ...,
    survives_loss: bool = ...,
    in_lists: InLists = ...,
    takes_proxies: bool = ...,
    length: Length | None = ...,
) -> Callable[[W], W]: ...
def entry(
    *patterns: Any,
    fast_path: bool = False,
    try_first: Callable[..., bool] | None = None,
    sets: str | None = None,
    in_primitive: bool = False,
    numbers: Numbers | None = None,
    find: Finder | None = None,
    given: Mapping[str, object] | None = None,
    loose: Collection[str] = (),
    survives_loss: bool = False,
    in_lists: InLists = "executed",
    takes_proxies: bool = False,
    length: Length | None = None,
) -> Any:
    """Make a function the implementation of the calls that the patterns name, or of the call that has its name.

    It takes the driver, then the C arguments in order. docs/architecture.md describes the options.
    """
    options = Options(
        fast_path=fast_path,
        try_first=try_first,
        sets=sets,
        in_primitive=in_primitive,
        numbers=numbers,
        find=find,
        given=given or {},
        loose=loose,
        survives_loss=survives_loss,
        in_lists=in_lists,
        takes_proxies=takes_proxies,
        length=length,
    )
    is_bare = bool(patterns) and callable(patterns[0])

    def declare(implementation: Implementation) -> Implementation:
        for pattern in patterns if patterns and not is_bare else [implementation.__name__]:
            for name in expand(pattern):
                if name not in COMMANDS:
                    raise ValueError(
                        f"{implementation.__name__} is declared for {name}, which is not in wgl.registry.COMMANDS"
                    )
                if name in ENTRIES:
                    raise ValueError(
                        f"{name} already has an implementation in {ENTRIES[name].implementation.__module__}"
                    )
                ENTRIES[name] = Entry(name, implementation, options)
        return implementation

    return declare(patterns[0]) if is_bare else declare


def current_driver(call: str) -> Driver:
    driver = current.driver
    if driver is None:
        raise ContextError(f"{call}: no context is current on this thread; use `with wgl.Context(width, height):`")
    if driver.is_closed:
        raise ContextError(f"{call}: the current context is closed")
    return driver


def outside_primitive(driver: Driver) -> None:
    if driver.state.primitive:
        raise invalid_operation("this call is not allowed between glBegin and glEnd")


def usable(driver: Driver, in_primitive: bool = False) -> None:
    if driver.gpu.device.is_lost:
        raise driver.gpu.device.loss()
    if not in_primitive:
        outside_primitive(driver)


def flag(driver: Driver, error: GLError) -> None:
    """Keep an error for glGetError, in place of raising it."""
    logger.error("%s", str(error))
    if not driver.state.flags.no_error or error.err in (GL_OUT_OF_MEMORY, GL_CONTEXT_LOST):
        driver.error = driver.error or error.err


def as_gl_error(device: Device, failure: Exception) -> Exception:
    """Convert a failure of the device, or a lack of memory. Return any other exception unchanged."""
    failure = device.translated(failure)
    if isinstance(failure, OutOfMemory | MemoryError):
        return GLError(GL_OUT_OF_MEMORY, str(failure) or "the host has no memory left")
    return GLError(GL_CONTEXT_LOST, str(failure)) if isinstance(failure, DeviceLost) else failure


def report(driver: Driver, call: str, raises: bool, failure: Exception) -> int | None:
    """Raise or flag what went wrong in a call, as a GL error if it is one. Return the call's result."""
    if isinstance(failure, TypeError):
        raise TypeError(f"{call}: {failure}") from failure
    failure = as_gl_error(driver.gpu.device, failure)
    if not isinstance(failure, GLError):
        raise failure
    if isinstance(failure, Hazard) and driver.inspector:  # `wgl check` skips the draw and continues
        driver.inspector.refused(failure)
        return None
    failure.call = call
    driver.debug.error(failure.err, str(failure))
    if raises:
        raise failure from None
    flag(driver, failure)
    return RESULTS_OF_FAILURE.get(call)


def finish_call(driver: Driver) -> None:
    """End a call: decide whether later calls may take their fast paths, and deliver the debug messages."""
    state = driver.state
    is_watched = state.open_list or driver.watcher or state.also_checked or driver.recent_calls is not None
    if is_watched or driver.is_closed or driver.gpu.device.is_lost:
        driver.gate[0] = CLOSED
    else:
        driver.gate[0] = IN_PRIMITIVE if state.primitive else _PROFILE_BITS[state.profile.command_set]
    if driver.debug.pending:
        driver.debug.deliver(GL_DEBUG_OUTPUT in state.enabled)


@np.errstate(all="ignore")  # overflow and NaN are ordinary values to GL
def guarded(driver: Driver, call: str, raises: bool, action: Callable[..., Any], *arguments: object) -> Any:
    """Run an action for a GL call or a method of Context, and raise or flag what goes wrong."""
    driver.call = call
    driver.call_count += 1
    if driver.recent_calls is not None:
        driver.recent_calls.append(call)
    try:
        return action(*arguments)
    except Exception as failure:
        return report(driver, call, raises, failure)
    finally:
        finish_call(driver)


def call(name: str, *arguments: object) -> Any:
    """The general path of a call on the current context."""
    driver = current_driver(name)
    if driver.state.open_list and driver.state.open_list.take_attribute(name, arguments):
        return None
    return guarded(driver, name, driver.raises, ENTRIES[name].run, driver, arguments)


def failed(driver: Driver, name: str, failure: Exception, *arguments: object) -> Any:
    """End a call whose implementation raised on its fast path."""
    if isinstance(failure, ArgumentTypeError):
        ENTRIES[name].name_argument(failure, arguments)
    try:
        return report(driver, name, driver.raises, failure)
    finally:
        finish_call(driver)


def keyword_synonyms(function: Callable[P, T]) -> Callable[P, T]:
    """Let a public function take its keywords in PyOpenGL's spellings too."""

    @wraps(function)
    def respelled(*arguments: P.args, **keywords: P.kwargs) -> T:
        for synonym in keywords.keys() & KEYWORD_SYNONYMS.keys():
            if synonym not in function.__code__.co_varnames and KEYWORD_SYNONYMS[synonym] not in keywords:
                keywords[KEYWORD_SYNONYMS[synonym]] = keywords.pop(synonym)
        return function(*arguments, **keywords)

    return respelled
