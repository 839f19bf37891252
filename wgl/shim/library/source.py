"""The generated headers of wgl's libGL."""

import ctypes
from collections.abc import Iterable, Sequence
from pathlib import Path

from wgl.registry import ALIASES, COMMANDS
from wgl.shim.library import STUBS, SYSTEM_EGL_MARK
from wgl.shim.winsys import FUNCTIONS

_IN_C = ("eglGetProcAddress", "glXGetProcAddress", "glXGetProcAddressARB")
_GL_TYPES = {
    "void": ("void",),
    "float": ("GLfloat", "GLclampf"),
    "double": ("GLdouble", "GLclampd"),
    "int8_t": ("GLbyte",),
    "uint8_t": ("GLubyte", "GLboolean"),
    "int16_t": ("GLshort",),
    "uint16_t": ("GLushort",),
    "int32_t": ("GLint", "GLsizei", "GLfixed"),
    "uint32_t": ("GLuint", "GLenum", "GLbitfield"),
    "int64_t": ("GLint64",),
    "uint64_t": ("GLuint64",),
}
_C_TYPES = {name: c_type for c_type, names in _GL_TYPES.items() for name in names}
_WORD = "uintptr_t"  # pointers, offsets and handles


def c_type(gl_type: str) -> str:
    return _C_TYPES.get(gl_type, _WORD)


def _function(name: str, result: str, parameters: Sequence[str], after_exit: int = 0) -> str:
    declared = ", ".join(f"{c_type} a{index}" for index, c_type in enumerate(parameters)) or "void"
    passed = ", ".join(f"a{index}" for index in range(len(parameters)))
    find = "egl_target" if name.startswith("egl") else "target"
    if result == "void":
        return f"PROCEDURE({find}, {name}, ({declared}), ({passed}))"
    return f"FUNCTION({find}, {name}, ({declared}), ({passed}), {result}, {after_exit:d})"


def _gl_function(name: str) -> str:
    result, parameters = COMMANDS[ALIASES.get(name, name)][:2]
    types = [_C_TYPES.get(parameter.split()[0], _WORD) for parameter in parameters.split(", ") if parameter]
    return _function(name, _C_TYPES.get(result, _WORD), types)


def _spelled(c_type: type | None) -> str:
    return "void" if c_type is None else "float" if c_type is ctypes.c_float else f"uint{8 * ctypes.sizeof(c_type)}_t"


def _lines(*prefixes: str) -> dict[str, str]:
    """Return a line for each function of GL, and of the window systems that have these prefixes."""
    lines = {name: _gl_function(name) for name in (*COMMANDS, *ALIASES)}
    for name, each in FUNCTIONS.items():
        if name.startswith(prefixes):
            lines[name] = _function(name, _spelled(each.result), [*map(_spelled, each.parameters)], each.after_exit)
    return lines


def _header(lines: dict[str, str], found: Iterable[str]) -> str:
    table = [f'    {{"{name}", {name}}},' for name in sorted(found)]
    return "\n".join(
        [*(lines[name] for name in sorted(lines)), "static const struct named by_name[] = {", *table, "};", ""]
    )


def functions_header(has_glx: bool = True) -> str:
    lines = _lines("egl", "glX")
    implemented = {*lines, *_IN_C}
    # A program that is linked against a function that wgl lacks must still load. Such a stub only reports its name.
    others = set(Path(__file__).with_name("names.txt").read_text(encoding="ascii").split()) - implemented
    lines |= {name: _function(name, _WORD, ()) for name in others}
    if not has_glx:
        lines = {name: line for name, line in lines.items() if not name.startswith("glX")}
        implemented = {name for name in implemented if not name.startswith("glX")}
    # As on other drivers, every GL name has an address. A missing GLX function has none, as programs test for that.
    return _header(lines, implemented | {name for name in others if not name.startswith("glX")})


def windows_header() -> str:
    """Programs link only against GL 1.1, and wglGetProcAddress gives NULL for a function that a driver lacks."""
    lines = _lines("wgl")
    return _header(lines, lines)


def linux_headers() -> dict[str, str]:
    names = f'#define STUBS "{STUBS}"\n#define SYSTEM_EGL_MARK "{SYSTEM_EGL_MARK}"\n'
    return {"names.h": names, "functions.h": functions_header()}


def macos_headers() -> dict[str, str]:
    functions = functions_header(has_glx=False)
    of_egl = (line for line in functions.splitlines(keepends=True) if "(egl_target, " in line)
    return {"functions.h": functions, "egl_functions.h": "".join(of_egl)}
