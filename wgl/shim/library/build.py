"""Building wgl's libGL, once for each Python and each version of its source."""

import sys
from collections.abc import Mapping
from pathlib import Path

from wgl.host.compiler import BuildError, build_folder, build_library, link
from wgl.shim.library import SONAMES, STUBS, source

_OWN_SYMBOLS = ("-fvisibility=hidden", "-Wl,-Bsymbolic")
_C_FILES = ("stubs.c", "interpreter.c", "private_python.c", "reports.c", "system_egl.c")
_FLAGS = ("-O2", *_OWN_SYMBOLS, "-ldl", "-lpthread", "-lrt")


def _make(folder: Path) -> None:
    link(folder, STUBS, *_C_FILES, *_FLAGS)
    # Each of GL's sonames is an empty library that depends on the stubs. Once it is loaded, dlopen of that name
    # returns it, whatever search path the program has.
    for soname in SONAMES:
        link(folder, soname, "-Wl,--no-as-needed,-rpath,$ORIGIN", f"./{STUBS}")
        (folder / soname.rpartition(".")[0]).symlink_to(soname)


def build() -> Path:
    """Return the folder that holds the library under each of its names."""
    if sys.platform != "linux":
        raise BuildError("wgl can take the place of a program's GL library only on Linux")
    sources = {
        **{name: Path(__file__).with_name(name).read_text(encoding="utf-8") for name in (*_C_FILES, "library.h")},
        "config.h": source.config_header(),
        "functions.h": source.functions_header(),
    }
    return build_folder("libgl", sources, _FLAGS, (STUBS, *SONAMES), _make)


def build_preload(file: Path) -> Path:
    """Build one C file into a library for LD_PRELOAD."""
    if sys.platform != "linux":
        raise BuildError("wgl can watch a program's GL library only on Linux")
    return build_library(file.stem, {file.name: file.read_text(encoding="utf-8")}, ("-O2", *_OWN_SYMBOLS, "-ldl"))


def environment(folder: Path, inherited: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that put the library under a process and its children."""
    additions = {"LD_LIBRARY_PATH": [str(folder)]}
    if " " not in str(folder):  # LD_PRELOAD has no way to quote one
        additions["LD_PRELOAD"] = [str(folder / soname) for soname in SONAMES]
        additions["ASAN_OPTIONS"] = ["verify_asan_link_order=0"]
    return {name: ":".join(filter(None, [*first, inherited.get(name)])) for name, first in additions.items()}
