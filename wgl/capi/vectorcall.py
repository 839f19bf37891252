"""Entry points from the C helper, wgl/helper/entry_points.c."""

import ctypes
import re
from collections.abc import Callable
from functools import cache

from wgl import helper
from wgl.capi.boundary import contain
from wgl.gl.arguments import DTYPES
from wgl.gl.entry import ENTRIES, RESULTS_OF_FAILURE, failed, finish_call
from wgl.host.pointers import FromC
from wgl.ops.driver import Driver, current
from wgl.registry import COMMANDS

_C_KINDS = {"i": "int", "u": "uint"}
# These parameters are offsets or addresses. They are passed as plain integers, which are quicker than FromC.
_OFFSETS = re.compile(r"void\* (indices|pointer)\b")
_exported: list[object] = []  # the library borrows its references


class _Command(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.py_object),
        ("public_function", ctypes.py_object),
        ("direct_function", ctypes.py_object),
        ("mask", ctypes.c_uint64),
    )


class _Callbacks(ctypes.Structure):
    _fields_ = tuple((name, ctypes.py_object) for name in ("pointer_type", "bind_thread", "finish_call", "recover"))


def _c_type(gl_type: str) -> tuple[str, str]:
    """Return the C type of a GL type, and its letter in the `kinds` of entry_points.c."""
    if gl_type == "offset":
        return "uintptr_t", "u"
    if gl_type not in DTYPES:
        return ("void", "v") if gl_type == "void" else ("uintptr_t", "p")
    kind, size = DTYPES[gl_type][0], DTYPES[gl_type][1]
    if kind == "f":
        return "float" if size == "4" else "double", "r"
    return f"{_C_KINDS[kind]}{8 * int(size)}_t", "b" if gl_type == "GLboolean" else "s" if kind == "i" else "u"


@cache
def _signature(result: str, parameters: tuple[str, ...]) -> tuple[str, str, str]:
    """Return a function's result type, its parameter list, and the arguments of `call` after the command."""
    (c_result, result_kind), *types = map(_c_type, (result, *parameters))
    declared = ", ".join(f"{c_type} a{index}" for index, (c_type, _) in enumerate(types)) or "void"
    values = ", ".join(f"{{.{'real' if kind == 'r' else 'integer'} = a{n}}}" for n, (_, kind) in enumerate(types))
    kinds = result_kind + "".join(kind for _, kind in types)
    return c_result, declared, f'"{kinds}", (Value[]){{{values or "{0}"}}}'


def _function(name: str) -> str:
    result, parameters, _ = COMMANDS[name]
    c_result, declared, arguments = _signature(result, tuple(_OFFSETS.sub("offset _", parameters).split()[::2]))
    statement = f"{'' if result == 'void' else 'return '}call(&wgl_command_{name}, {arguments});"
    return f"EXPORT Command wgl_command_{name};\nEXPORT {c_result} wgl_{name}({declared}) {{ {statement} }}\n"


ENTRY_POINTS = helper.describe("entry_points", lambda: {"commands.h": "".join(map(_function, COMMANDS))})


class _ThreadBinding:
    """Keeps a thread's driver and gate alive while the library points to them."""

    def __init__(self, library: ctypes.PyDLL, driver: Driver) -> None:
        self._bind = library.wgl_bind_thread
        self._driver, self._gate = driver, (ctypes.c_uint8 * 1).from_buffer(driver.gate)
        self._bind(ctypes.py_object(driver), self._gate)

    def __del__(self) -> None:
        self._bind(None, None)


def _recover(name: str, driver: Driver | int, failure: BaseException, *arguments: object) -> object:
    """`driver` is 0 unless a direct function raised, in which case the error has yet to be reported."""
    try:
        if isinstance(driver, Driver) and isinstance(failure, Exception):
            return failed(driver, name, failure, *arguments)
    except BaseException as reported:
        failure = reported
    contain(name, failure)
    return RESULTS_OF_FAILURE.get(name, 0)


@cache
def _library() -> ctypes.PyDLL | None:
    library = helper.load(ENTRY_POINTS)
    if library is None:
        return None

    def bind_thread() -> None:
        current.binding = None
        if current.driver:
            current.binding = _ThreadBinding(library, current.driver)

    callbacks = _Callbacks.in_dll(library, "wgl_callbacks")
    callbacks.pointer_type, callbacks.finish_call = FromC, finish_call
    callbacks.bind_thread, callbacks.recover = bind_thread, _recover
    _exported.append(bind_thread)
    return library


def export(name: str, function: Callable[..., object]) -> int:
    """Make a function the helper's entry point for a command. Return its address, or 0 if there is no helper."""
    if (library := _library()) is None:
        return 0
    direct = getattr(function, "direct", None)
    _exported.append((name, function))
    command = _Command.in_dll(library, f"wgl_command_{name}")
    command.mask = 0
    command.name, command.public_function, command.direct_function = name, function, direct
    command.mask = ENTRIES[name].gate_mask if direct else 0
    return ctypes.cast(library[f"wgl_{name}"], ctypes.c_void_p).value or 0
