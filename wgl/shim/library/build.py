"""Compiling the library into the user's cache, once for each Python and each version of its source."""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from wgl.shim.library import SONAMES, STUBS, source


class BuildError(Exception):
    """Says why there is no library, and what to install."""


def _compiler() -> list[str]:
    named = shlex.split(os.environ.get("CC", ""))
    for command in [named] if named else [["cc"], ["gcc"], ["clang"]]:
        if shutil.which(command[0]):
            return command
    raise BuildError(
        f"wgl's libGL is built on first use, and no C compiler was found{f' (CC is {named[0]})' if named else ''}. "
        "Install one: `apt-get install gcc` on Debian or Ubuntu, `dnf install gcc` on Fedora"
    )


def _link(compiler: list[str], folder: Path, name: str, *inputs: str) -> None:
    command = [*compiler, "-shared", "-fPIC", f"-Wl,-soname,{name},-z,nodelete", "-o", name, *inputs]
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise BuildError(
            f"{compiler[0]} could not build wgl's libGL. It needs the C library's headers (`apt-get install gcc "
            f"libc6-dev`). It said:\n{done.stderr[-2000:].strip()}"
        )


def _compile(compiler: list[str], folder: Path) -> None:
    _link(
        compiler, folder, STUBS, "-O0", "-fvisibility=hidden", "-Wl,-Bsymbolic", "stubs.c", "-ldl", "-lpthread", "-lrt"
    )
    # An empty library for each name. Once it is loaded, the name means it, whatever search path a program has.
    for soname in SONAMES:
        _link(compiler, folder, soname, "-Wl,--no-as-needed,-rpath,$ORIGIN", f"./{STUBS}")
        (folder / soname.rpartition(".")[0]).symlink_to(soname)


def _cache() -> Path:
    """The first folder that can be written to. A colon would split it in the loader's search path."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = (Path(home, "wgl"), Path(tempfile.gettempdir(), f"wgl-{os.getuid()}"))
    for folder in choices:
        try:
            if folder.is_absolute() and not set(":;") & set(str(folder)):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                    return folder
        except OSError:
            continue
    raise BuildError(f"wgl's libGL is built into {choices[0]}, which cannot be written; set XDG_CACHE_HOME")


def _built(
    name: str, sources: Mapping[str, str], products: Sequence[str], compile: Callable[[list[str], Path], None]
) -> Path:
    """The folder in the cache that holds what `compile` makes of these sources."""
    import fcntl

    digest = hashlib.sha256(repr((sources, products, platform.machine())).encode()).hexdigest()
    cache = _cache()
    folder = cache / f"{name}-{digest[:16]}"
    # The lock spares a second run the work. The folder appears whole or not at all, even if a build is killed.
    with open(cache / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not all((folder / product).exists() for product in products):
            with tempfile.TemporaryDirectory(dir=cache) as work:
                (unfinished := Path(work, "library")).mkdir()
                for file, text in sources.items():
                    (unfinished / file).write_text(text, encoding="utf-8")
                compile(_compiler(), unfinished)
                shutil.rmtree(folder, ignore_errors=True)
                unfinished.rename(folder)
    return folder


def build() -> Path:
    """The folder that holds the library under each of its names."""
    if sys.platform != "linux":
        raise BuildError("wgl can take the place of a program's GL library only on Linux")
    sources = {
        "stubs.c": Path(__file__).with_name("stubs.c").read_text(encoding="utf-8"),
        "config.h": source.config_header(),
        "functions.h": source.functions_header(),
    }
    return _built("libgl", sources, (STUBS, *SONAMES), _compile)


def build_preload(file: Path) -> Path:
    """A library of one C file, for LD_PRELOAD."""
    if sys.platform != "linux":
        raise BuildError("wgl can watch a program's GL library only on Linux")
    name = f"libwgl-{file.stem}.so"

    def compile(compiler: list[str], folder: Path) -> None:
        _link(compiler, folder, name, "-O2", "-fvisibility=hidden", "-Wl,-Bsymbolic", file.name, "-ldl")

    return _built(file.stem, {file.name: file.read_text(encoding="utf-8")}, (name,), compile) / name


def environment(folder: Path, inherited: Mapping[str, str]) -> dict[str, str]:
    """The variables that put the library under a process and its children."""
    additions = {"LD_LIBRARY_PATH": [str(folder)]}
    if " " not in str(folder):  # LD_PRELOAD has no way to quote one
        additions["LD_PRELOAD"] = [str(folder / soname) for soname in SONAMES]
        additions["ASAN_OPTIONS"] = ["verify_asan_link_order=0"]
    return {name: ":".join(filter(None, [*first, inherited.get(name)])) for name, first in additions.items()}
