"""Run real programs on the native driver and on each adapter, and write the table and pictures of docs/programs.md.

Name programs to run only those, and keep the other rows. It needs a display, the extra `gallery`, and the packages
that the page lists.
"""

import ast
import importlib
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "programs.md"
IMAGES = ROOT / "docs" / "images" / "programs"
ADAPTERS = ("Vulkan", "OpenGL")
HEADING = f"| Picture | Program | {' | '.join(ADAPTERS)} |\n| --- | --- |{' --- |' * len(ADAPTERS)}\n"
SIDE = 192
# The description and command of each compiled program. They animate by the clock, so only first frames can agree.
COMPILED = {
    "glxgears": ("glxgears: display lists and lighting, through GLX.", ["glxgears"]),
    "es2gears": ("es2gears_x11: ES 2.0, through EGL.", ["es2gears_x11"]),
    "glmark2": ("glmark2: its refracting bunny.", ["glmark2", "--size=256x256", "--benchmark=refract"]),
    "glmark2_es2": ("glmark2-es2: its shadow map.", ["glmark2-es2", "--size=256x256", "--benchmark=shadow"]),
}

sys.path.insert(0, str(ROOT / "tests"))
real_programs = importlib.import_module("real_programs")


def _row(name: str, description: str, picture: Image.Image | None, statuses: list[str]) -> str:
    if picture:
        ImageOps.fit(picture.convert("RGB"), (SIDE, SIDE)).save(IMAGES / f"{name}.jpg", quality=88, subsampling=0)
    shown = f"![{name}](images/programs/{name}.jpg)" if picture else name
    return f"| {shown} | {description} | {' | '.join(statuses)} |\n"


def _script_row(name: str) -> str:
    path = real_programs.FOLDER / f"{name}.py"
    expected, shown, statuses = real_programs.picture(name), None, []
    for adapter in ADAPTERS:
        try:
            actual = real_programs.picture(name, adapter)
        except (real_programs.Failure, subprocess.TimeoutExpired) as failure:
            print(failure, file=sys.stderr)
            statuses.append("**Fails**")
            continue
        share = real_programs.unmatched(actual, expected)
        statuses.append(f"{'Matches' if share <= real_programs.MOST_UNMATCHED else '**Differs**'} ({share:.1%})")
        shown = shown or Image.fromarray(actual)
    description = f"{ast.get_docstring(ast.parse(path.read_bytes()))} [Script](../{path.relative_to(ROOT).as_posix()})"
    return _row(name, description, shown, statuses)


def _wgl(*arguments: str | Path) -> int:
    return subprocess.run([sys.executable, "-m", "wgl", *arguments], stdout=subprocess.DEVNULL).returncode


def _compiled_row(name: str) -> str:
    description, command = COMPILED[name]
    codes = [_wgl("compare", "--frames=1", "--adapter", adapter, "--", *command) for adapter in ADAPTERS]
    statuses = [{0: "Agrees", 1: "**Differs**"}.get(code, "**Fails**") for code in codes]
    with tempfile.TemporaryDirectory() as folder:
        has_failed = _wgl("run", "--screenshot", file := Path(folder, "frame.png"), "--", *command)
        return _row(name, description, None if has_failed else Image.open(file), statuses)


def main() -> None:
    names = [*sorted(path.stem for path in real_programs.FOLDER.glob("*.py")), *COMPILED]
    if unknown := set(sys.argv[1:]) - set(names):
        sys.exit(f"there is no {', '.join(sorted(unknown))}; the programs are {', '.join(names)}")
    IMAGES.mkdir(exist_ok=True)
    for name in sys.argv[1:] or names:
        row = _compiled_row(name) if name in COMPILED else _script_row(name)
        print(row, end="", flush=True)
        text, _, table = PAGE.read_text(encoding="utf-8").partition(HEADING)
        rows = {match[1]: match[0] for match in re.finditer(r"\| (?:!\[)?(\w+).*\n", table)} | {name: row}
        PAGE.write_text(text + HEADING + "".join(rows.get(each, "") for each in names), encoding="utf-8")


if __name__ == "__main__":
    main()
