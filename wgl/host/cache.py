"""The folders of the user's cache that hold C libraries. Each appears whole, and is made again if it is damaged."""

import hashlib
import os
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from wgl.host.compiler import BuildError

_CHECKSUM = "checksum"


def cache_folder() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen, "wgl")
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~"), "wgl", "cache")
    return Path(os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache"), "wgl")


def _candidates() -> Iterator[Path]:
    yield cache_folder()
    import tempfile

    yield Path(tempfile.gettempdir(), "wgl" if sys.platform == "win32" else f"wgl-{os.getuid()}")


def _is_ours(folder: Path) -> bool:
    return os.access(folder, os.W_OK) and (sys.platform == "win32" or folder.stat().st_uid == os.getuid())


def _root() -> Path:
    """Return the first cache that this user owns and can write to, and that the loader's search path can name."""
    for folder in _candidates():
        try:
            if folder.is_absolute() and not {os.pathsep, ";"} & set(str(folder)):
                folder.mkdir(0o700, parents=True, exist_ok=True)
                if _is_ours(folder):
                    return folder
        except OSError:
            continue
    raise BuildError(f"wgl's libraries are kept in {cache_folder()}, which cannot be written; set XDG_CACHE_HOME")


def checksum(folder: Path, files: Collection[str]) -> bytes:
    return hashlib.sha256(b"".join((folder / file).read_bytes() for file in files)).hexdigest().encode()


def _is_intact(folder: Path, files: Collection[str]) -> bool:
    """A full disk or a power cut can truncate a library, and loading that one would end the process with SIGBUS."""
    try:
        return (folder / _CHECKSUM).read_bytes() == checksum(folder, files)
    except OSError:
        return False


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The lock spares a second process the work. On Windows both do it, and the first to finish is kept."""
    with open(path, "w") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _remake(folder: Path, files: Collection[str], make: Callable[[Path], None]) -> None:
    import shutil
    import tempfile

    with _locked(folder.with_name("lock")), tempfile.TemporaryDirectory(dir=folder.parent) as work:
        if _is_intact(folder, files):
            return
        (unfinished := Path(work, "library")).mkdir()
        make(unfinished)
        (unfinished / _CHECKSUM).write_bytes(checksum(unfinished, files))
        if not _is_intact(folder, files):
            shutil.rmtree(folder, ignore_errors=True)
            unfinished.rename(folder)  # so that the folder appears whole, even if a build is killed


def cached_folder(name: str, key: object, files: Collection[str], make: Callable[[Path], None]) -> Path:
    """Return the folder for `key`. If one of its files is missing or damaged, `make` writes them into an empty one."""
    folder = _root() / f"{name}-{hashlib.sha256(ascii(key).encode()).hexdigest()[:16]}"
    if not _is_intact(folder, files):
        try:
            _remake(folder, files, make)
        except OSError as error:
            raise BuildError(f"wgl could not write a library into {folder.parent}: {error}") from None
    return folder
