"""Set up a private environment in .venv, then run `wgl` or the tests in it. Needs only Python.

python3 start.py                                    examples/galaxy.py on wgl, in a window or else to galaxy.png
python3 start.py sheet photo.jpg --format RGB565    any `wgl` command
python3 start.py test                               the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXAMPLE, PICTURE = ROOT / "examples" / "galaxy.py", "galaxy.png"


def install(extras: str) -> None:
    """Does nothing if this has been installed since pyproject.toml last changed."""
    digest = hashlib.sha256(f"{ROOT}{extras}".encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{digest[:12]}"
    if stamp.exists():
        return
    print(f"Setting up {ENVIRONMENT} ...", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu: apt-get install python3-venv")
    if subprocess.call(
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"],
        cwd=ROOT,
    ):
        sys.exit("pip could not install wgl's dependencies; its messages are above.")
    stamp.touch()


def wgl(*arguments: str) -> int:
    try:
        return subprocess.call([str(PYTHON), "-m", "wgl", *arguments])
    except KeyboardInterrupt:
        return 130


def show_example() -> int:
    print(f"Running {EXAMPLE}, an ordinary PyOpenGL program, on wgl.", flush=True)
    has_display = not subprocess.call([str(PYTHON), "-c", "import wgl.window as w; exit(not w.has_display())"])
    if has_display and (status := wgl("run", str(EXAMPLE))) != 1:  # with which it says that no window opened
        return status
    status = wgl("run", "--screenshot", PICTURE, str(EXAMPLE))
    if not status:
        print(f"Wrote {PICTURE}")
    return status


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("wgl needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]], cwd=ROOT
        )
    install("[test]" if arguments[:1] == ["hardware"] else "[pyopengl,window]")  # its report has a sample of the tests
    return wgl(*arguments) if arguments else show_example()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
