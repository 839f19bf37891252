"""Write the enums that wgl's EGL, GLX and WGL use, from Debian's libegl-dev, libglx-dev and khronos-api."""

import re
from pathlib import Path
from xml.etree import ElementTree

INCLUDE = Path("/usr/include")
WINSYS = Path(__file__).resolve().parent.parent / "wgl" / "shim" / "winsys"
FOLDERS = {"EGL": WINSYS / "egl", "GLX": WINSYS / "glx", "WGL": WINSYS / "win32"}
WGL_REGISTRY = Path("/usr/share/khronos-api/wgl.xml")
HEADERS = {"EGL": ("EGL/egl.h", "EGL/eglext.h"), "GLX": ("GL/glx.h", "GL/glxext.h")}


def _defined(system: str) -> dict[str, str]:
    if system == "WGL":
        enums = ElementTree.parse(WGL_REGISTRY).findall("enums/enum")
        return {enum.attrib["name"]: enum.attrib["value"] for enum in enums}
    headers = "".join((INCLUDE / name).read_text(encoding="utf-8") for name in HEADERS[system])
    return dict(re.findall(rf"^#define\s+({system}_\w+)\s+(0x[0-9A-Fa-f]+|\d+)\s*$", headers, re.MULTILINE))


def module(system: str) -> str:
    defined = _defined(system)
    sources = (path for path in FOLDERS[system].glob("*.py") if path.name != "enums.py")
    used = {
        name
        for path in sources
        for name in re.findall(rf'(?<!")\b(?:{system}|ERROR)_\w+', path.read_text(encoding="utf-8"))
    }
    lines = [f"{name} = 0x{int(value, 0):04X}" for name, value in defined.items() if name in used]
    notice = (
        f"The {system} enums in use. Generated from Khronos' headers by tools/generate_winsys_enums.py. Do not edit."
    )
    return "\n".join([f'"""{notice}"""', "", *lines, ""])


def generate() -> dict[Path, str]:
    return {folder / "enums.py": module(system) for system, folder in FOLDERS.items()}


if __name__ == "__main__":
    for path, text in generate().items():
        path.write_text(text, encoding="utf-8")
