"""Write the names that a libGL exports, from Khronos' gl.xml and glx.xml (Debian package khronos-api)."""

import textwrap
from pathlib import Path
from xml.etree import ElementTree

REGISTRY = Path("/usr/share/khronos-api")
OUTPUT = Path(__file__).resolve().parent.parent / "wgl" / "shim" / "library" / "names.txt"


def generate() -> dict[Path, str]:
    roots = [ElementTree.parse(REGISTRY / name).getroot() for name in ("gl.xml", "glx.xml")]
    names = {name.text or "" for root in roots for name in root.findall("commands/command/proto/name")}
    return {OUTPUT: textwrap.fill(" ".join(sorted(names)), 120) + "\n"}


if __name__ == "__main__":
    for path, text in generate().items():
        path.write_text(text, encoding="ascii")
