"""Loading WGSL from shaders/.

WGSL has neither includes nor generics, so a program gets two things from here: `#include "file"` lines are expanded,
and its constants are declared ahead of it. A string constant is not declared but put in place of `{NAME}`.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"


@cache
def _read(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def literal(value: Any) -> str:
    """A named tuple becomes the WGSL struct of the same name, and a plain tuple a vector of u32."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return f"{value:d}u"
    constructor = type(value).__name__ if hasattr(value, "_fields") else f"vec{len(value)}u"
    return f"{constructor}({', '.join(map(literal, value))})"


def assemble(program: str, constants: Mapping[str, Any]) -> str:
    included: set[str] = set()

    def expand(name: str) -> str:
        if name in included:
            return ""
        included.add(name)
        text = re.sub(r"\{([A-Z_]+)\}", lambda match: constants[match[1]], _read(name))
        return re.sub(r'^#include "(.+)"$', lambda match: expand(match[1]), text, flags=re.MULTILINE)

    declarations = [
        f"const {name} = {literal(value)};" for name, value in constants.items() if not isinstance(value, str)
    ]
    return "\n".join([*declarations, expand(f"{program}.wgsl")])
