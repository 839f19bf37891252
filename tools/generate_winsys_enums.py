"""Write the enums that wgl's EGL and GLX use, from Khronos' headers (Debian packages libegl-dev and libglx-dev)."""

import re
from pathlib import Path

INCLUDE = Path("/usr/include")
WINSYS = Path(__file__).resolve().parent.parent / "wgl" / "shim" / "winsys"
HEADERS = {"EGL": ("EGL/egl.h", "EGL/eglext.h"), "GLX": ("GL/glx.h", "GL/glxext.h")}


def module(system: str) -> str:
    headers = "".join((INCLUDE / name).read_text(encoding="utf-8") for name in HEADERS[system])
    defined = dict(re.findall(rf"^#define\s+({system}_\w+)\s+(0x[0-9A-Fa-f]+|\d+)\s*$", headers, re.MULTILINE))
    sources = (path for path in (WINSYS / system.lower()).glob("*.py") if path.name != "enums.py")
    used = {name for path in sources for name in re.findall(rf'(?<!")\b{system}_\w+', path.read_text(encoding="utf-8"))}
    lines = [f"{name} = 0x{int(value, 0):04X}" for name, value in defined.items() if name in used]
    notice = (
        f"The {system} enums in use. Generated from Khronos' headers by tools/generate_winsys_enums.py. Do not edit."
    )
    return "\n".join([f'"""{notice}"""', "", *lines, ""])


def generate() -> dict[Path, str]:
    return {WINSYS / system.lower() / "enums.py": module(system) for system in HEADERS}


if __name__ == "__main__":
    for path, text in generate().items():
        path.write_text(text, encoding="utf-8")
