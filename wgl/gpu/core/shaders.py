"""Loads and preprocesses the WGSL in shaders/.

WGSL has neither includes nor generics. So `#include "file"` lines are expanded here, and a program's constants are
declared ahead of its code. A string constant is instead substituted for `{NAME}`.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import cast

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"
_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
_IF_FLAG = re.compile(r"^( +)if ([A-Z_]+) (\{\n.*?^\1\})(?: else (.*?^\1\}))?$", re.MULTILINE | re.DOTALL)


@cache
def _read(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def literal(value: object) -> str:
    """Return a value as a WGSL literal. A named tuple becomes the struct of that name; a plain tuple, a u32 vector."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return f"{value:d}u"
    parts = cast(tuple[object, ...], value)
    constructor = type(parts).__name__ if hasattr(parts, "_fields") else f"vec{len(parts)}u"
    return f"{constructor}({', '.join(map(literal, parts))})"


def _pruned(code: str, constants: Mapping[str, object]) -> str:
    """Remove the untaken branch of each `if FLAG`. Mesa would inline the calls in it before discarding it."""

    def taken(match: re.Match[str]) -> str:
        indent, flag, then, otherwise = match.groups("")
        if flag not in constants:
            return match[0]
        return _pruned(indent + (then if constants[flag] else otherwise), constants)

    return _IF_FLAG.sub(taken, code)


def expand(text: str, constants: Mapping[str, object]) -> str:
    """Expand the `#include` lines. Each file is included once, at its first mention."""
    included: set[str] = set()

    def contents(line: re.Match[str]) -> str:
        if line[1] in included:
            return ""
        included.add(line[1])
        filled = re.sub(r"\{([A-Z_]+)\}", lambda match: str(constants[match[1]]), _read(line[1]))
        return _INCLUDE.sub(contents, filled)

    return _INCLUDE.sub(contents, text)


def assemble(program: str, constants: Mapping[str, object]) -> str:
    declarations = [
        f"const {name} = {literal(value)};" for name, value in constants.items() if not isinstance(value, str)
    ]
    code = expand(f'#include "{program}.wgsl"', constants)
    return "\n".join([*declarations, _pruned(code, constants)])
