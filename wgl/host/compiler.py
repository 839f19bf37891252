"""Running a C compiler, for this machine or for a wheel.

The modules that only a build needs are imported when one is made, since most processes find their library built.
"""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

Sources = Mapping[str, str]  # the text of each file, by its name
Binaries = Mapping[str, Sequence[str]]  # the compiler's arguments for each file to make, in order

ZIG = (sys.executable, "-m", "ziglang", "cc")


class BuildError(Exception):
    """A library could not be built. The message says why, and what to install."""


def find_compiler() -> list[str]:
    """Return the compiler that CC names, or else Linux's own, or else that of PyPI's ziglang.

    Other systems' own are used only through CC: without Xcode, macOS's `cc` opens a dialog that offers to install it.
    """
    import shlex
    import shutil
    from importlib.util import find_spec

    # On Windows a backslash is no escape, and shlex then leaves the quotes in.
    named = [word.strip('"') for word in shlex.split(os.environ.get("CC", ""), posix=os.name == "posix")]
    usual = [["cc"], ["gcc"], ["clang"]] if sys.platform == "linux" else []
    for command in [named] if named else usual:
        if shutil.which(command[0]):
            return command
    if not named and find_spec("ziglang"):
        return [*ZIG]
    raise BuildError(
        f"no C compiler was found{f' (CC is {named[0]})' if named else ''}, and this copy of wgl builds its libraries "
        "on first use. Install wgl's wheel for this platform, or a compiler: "
        f"`pip install ziglang`{', or `apt-get install gcc` on Debian or Ubuntu' if usual else ''}"
    )


def _output_arguments(file: str) -> list[str]:
    """The name tells a shared library from a program. Linux is told never to unload one, as threads may be in it."""
    suffixes = Path(file).suffixes
    if ".so" in suffixes:
        return ["-shared", "-fPIC", f"-Wl,-soname,{file},-z,nodelete", "-o", file]
    if ".dylib" in suffixes:
        return ["-shared", f"-Wl,-install_name,@rpath/{file}", "-o", file]
    return ["-shared", "-o", file] if ".dll" in suffixes else ["-o", file]


def _run(command: Sequence[str], folder: str, file: str) -> None:
    import subprocess

    try:
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise BuildError(f"{command[0]} could not be run: {error}") from None
    if done.returncode:
        raise BuildError(
            f"the C compiler could not build {file}. It needs the C library's headers (on Debian, `apt-get install gcc "
            f"libc6-dev`). It said:\n{done.stderr[-2000:].strip()}"
        )


def compile_into(folder: Path, compiler: Sequence[str], sources: Sources, binaries: Binaries) -> None:
    """Make the binaries, and put them and nothing else into `folder`."""
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory(dir=folder) as work:
        for file, text in sources.items():
            Path(work, file).write_text(text, encoding="utf-8")
        for file, arguments in binaries.items():
            _run([*compiler, *_output_arguments(file), *arguments], work, file)
            shutil.copy(Path(work, file), folder)
