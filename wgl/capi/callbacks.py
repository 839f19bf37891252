"""Entry points made by ctypes."""

import ctypes
from collections.abc import Callable
from typing import Any

from wgl.capi.boundary import contain
from wgl.gl.entry import RESULTS_OF_FAILURE, parameters_of
from wgl.gl.types import C_FUNCTION, C_TYPES
from wgl.host.pointers import FromC
from wgl.registry import COMMANDS

_exported: list[object] = []  # a function that C is given must stay valid for good


def _function_type(name: str, pointer: type) -> Any:
    result = COMMANDS[name][0]
    parameters = [C_TYPES.get(c_type, pointer) for c_type, _ in parameters_of(name)]
    return C_FUNCTION(None if result == "void" else C_TYPES.get(result, ctypes.c_void_p), *parameters)


def prototype(name: str) -> Any:
    """The ctypes function type of a GL command. Every pointer is a void pointer."""
    return _function_type(name, ctypes.c_void_p)


def export(name: str, function: Callable[..., Any]) -> int:
    def without_result(*arguments: object) -> None:
        try:
            function(*arguments)
        except BaseException as failure:
            contain(name, failure)

    def with_result(*arguments: object) -> int:
        try:
            return int(function(*arguments) or 0)
        except BaseException as failure:
            contain(name, failure)
            return RESULTS_OF_FAILURE.get(name, 0)

    callback = _function_type(name, FromC)(without_result if COMMANDS[name][0] == "void" else with_result)
    _exported.append(callback)
    return ctypes.cast(callback, ctypes.c_void_p).value or 0
