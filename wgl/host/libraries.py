"""Describing wgl's C libraries, and finding them: in a platform's wheel, or else compiled into the user's cache.

tools/build_wheels.py compiles the same descriptions, so their sources may hold no path and no version of Python.
"""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wgl.host import cache
from wgl.host.compiler import Binaries, BuildError, Sources, compile_into, find_compiler

PREBUILT = Path(__file__).parent.parent / "lib"  # only a platform's wheel has it
_SUFFIXES = {"linux": ".so", "darwin": ".dylib", "win32": ".dll"}


def read_sources(folder: Path, *files: str) -> dict[str, str]:
    return {file: (folder / file).read_text(encoding="utf-8") for file in files}


def on_every_system(stem: str, arguments: Sequence[str]) -> dict[str, Binaries]:
    """Return the binaries of one shared library that is portable C."""
    return {system: {f"{stem}{suffix}": arguments} for system, suffix in _SUFFIXES.items()}


@dataclass(frozen=True)
class Library:
    """Binaries that are built from the same sources, and kept in one folder."""

    name: str
    sources: Callable[[], Sources]
    binaries: Mapping[str, Binaries]  # by sys.platform
    links: Mapping[str, str] = field(default_factory=dict)  # further names in a configured copy; a wheel can hold none

    def folder(self) -> Path:
        """Return the folder of this system's binaries, or raise BuildError."""
        if not (binaries := self.binaries.get(sys.platform)):
            raise BuildError(f"wgl has no {self.name} library for {sys.platform}")
        if all((PREBUILT / self.name / file).exists() for file in binaries):
            return PREBUILT / self.name
        sources = self.sources()
        processor = os.environ.get("PROCESSOR_ARCHITECTURE") if sys.platform == "win32" else os.uname().machine
        key = (sources, binaries, processor)
        return cache.cached_folder(
            self.name, key, binaries, lambda folder: compile_into(folder, find_compiler(), sources, binaries)
        )

    def path(self) -> Path:
        """Return the first binary."""
        return self.folder() / next(iter(self.binaries[sys.platform]))

    def configured(self, settings: Mapping[str, str]) -> Path:
        """Return a copy of the folder in the cache, with a file `settings` that has NAME=value and a NUL for each.

        The copy works in a process whatever its environment, and the loader's variables can name it wherever wgl is.
        """
        original, binaries = self.folder(), self.binaries[sys.platform]

        def copy(folder: Path) -> None:
            import shutil

            for file in binaries:
                shutil.copy(original / file, folder)
            for link, file in self.links.items():
                (folder / link).symlink_to(file)
            (folder / "settings").write_bytes(os.fsencode("".join(f"{n}={value}\0" for n, value in settings.items())))

        key = (cache.checksum(original, binaries), settings, self.links)
        return cache.cached_folder(f"{self.name}-configured", key, (*binaries, "settings"), copy)
