"""Compiling C sources into shared libraries in the user's cache, on Linux.

The modules that only a build needs are imported when one is made, since most processes find their library cached.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

_CHECKSUM = "checksum"


class BuildError(Exception):
    """A library could not be built. The message says why, and what to install."""


def find_compiler() -> list[str]:
    import shlex
    import shutil

    named = shlex.split(os.environ.get("CC", ""))
    for command in [named] if named else [["cc"], ["gcc"], ["clang"]]:
        if shutil.which(command[0]):
            return command
    raise BuildError(
        f"wgl's libraries are built on first use, and no C compiler was found{f' (CC is {named[0]})' if named else ''}"
        ". Install one: `apt-get install gcc` on Debian or Ubuntu, `dnf install gcc` on Fedora"
    )


def link(folder: Path, soname: str, *arguments: str) -> None:
    """Run the C compiler in `folder` to make the shared library `soname`, which can never be unloaded."""
    import subprocess

    compiler = find_compiler()
    command = [*compiler, "-shared", "-fPIC", f"-Wl,-soname,{soname},-z,nodelete", "-o", soname, *arguments]
    try:
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise BuildError(f"{compiler[0]} could not be run: {error}") from None
    if done.returncode:
        raise BuildError(
            f"{compiler[0]} could not build {soname}. It needs the C library's headers (`apt-get install gcc "
            f"libc6-dev`). It said:\n{done.stderr[-2000:].strip()}"
        )


def _cache_candidates() -> Iterator[Path]:
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "wgl")
    import tempfile

    yield Path(tempfile.gettempdir(), f"wgl-{os.getuid()}")


def cache_folder() -> Path:
    """Return the first cache that this user owns and can write to, and that the loader's search path can name."""
    for folder in _cache_candidates():
        try:
            if folder.is_absolute() and not set(":;") & set(str(folder)):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                    return folder
        except OSError:
            continue
    raise BuildError(
        f"wgl's libraries are built into {next(_cache_candidates())}, which cannot be written; set XDG_CACHE_HOME"
    )


def _checksum(folder: Path, products: Sequence[str]) -> bytes:
    return hashlib.sha256(b"".join((folder / product).read_bytes() for product in products)).hexdigest().encode()


def _is_intact(folder: Path, products: Sequence[str]) -> bool:
    """A full disk or a power cut can truncate a library, and loading that one would end the process with SIGBUS."""
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder, products)
    except OSError:
        return False


def _rebuild(folder: Path, sources: Mapping[str, str], products: Sequence[str], make: Callable[[Path], None]) -> None:
    import fcntl
    import shutil
    import tempfile

    # The lock spares a second process the work. The rename makes the folder appear whole, even if a build is killed.
    with open(folder.with_name("lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if _is_intact(folder, products):
            return
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            (unfinished := Path(work, "library")).mkdir()
            for file, text in sources.items():
                (unfinished / file).write_text(text, encoding="utf-8")
            make(unfinished)
            (unfinished / _CHECKSUM).write_bytes(_checksum(unfinished, products))
            shutil.rmtree(folder, ignore_errors=True)
            unfinished.rename(folder)


def build_folder(
    name: str, sources: Mapping[str, str], flags: Sequence[str], products: Sequence[str], make: Callable[[Path], None]
) -> Path:
    """Return the cached folder that holds `products`. If any is missing or damaged, `make` builds them from `sources`.

    `sources` maps file names to their text. They and `flags` are the cache's key.
    """
    if sys.platform != "linux":
        raise BuildError("wgl builds its C libraries only on Linux")
    key = repr((dict(sources), tuple(flags), tuple(products), os.uname().machine))
    folder = cache_folder() / f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
    if not _is_intact(folder, products):
        try:
            _rebuild(folder, sources, products, make)
        except OSError as error:
            raise BuildError(f"wgl could not build a library in {folder.parent}: {error}") from None
    return folder


def build_library(name: str, sources: Mapping[str, str], flags: Sequence[str] = ()) -> Path:
    """Compile the .c files among `sources` into one shared library in the cache, and return its path.

    `flags` follow the files on the compiler's command line, so they may name libraries.
    """
    soname = f"libwgl-{name}.so"
    files = [file for file in sources if file.endswith(".c")]
    return build_folder(name, sources, flags, [soname], lambda folder: link(folder, soname, *files, *flags)) / soname
