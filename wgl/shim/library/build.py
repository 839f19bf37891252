"""wgl's libGL: what it is built from, and putting it under a program."""

import sys
from collections.abc import Mapping
from pathlib import Path

from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, read_sources
from wgl.shim.library import SONAMES, STUBS, installation, source

OWN_SYMBOLS = ("-fvisibility=hidden", "-Wl,-Bsymbolic")
_HERE = Path(__file__).parent
_C_FILES = ("stubs.c", "interpreter.c", "settings.c", "reports.c", "private_python.c", "system_egl.c")

LIBGL = Library(
    "libgl",
    lambda: read_sources(_HERE, *_C_FILES, "library.h") | source.headers() | {"empty.c": ""},
    {
        "linux": {
            STUBS: (*_C_FILES, "-O2", *OWN_SYMBOLS, "-ldl", "-lpthread", "-lrt"),
            # Each of GL's sonames is an empty library that depends on the stubs. Once it is loaded, dlopen of that name
            # returns it, whatever search path the program has.
            **dict.fromkeys(SONAMES, ("empty.c", "-O2", "-Wl,--no-as-needed,-rpath,$ORIGIN", "-L.", "-lwgl-stubs")),
        }
    },
    links={soname.rpartition(".")[0]: soname for soname in SONAMES},
)


def build() -> Path:
    """Return the folder that holds the library under each of its names, set up for this Python."""
    if sys.platform != "linux":
        raise BuildError("wgl can take the place of a program's GL library only on Linux")
    return LIBGL.configured(installation.settings())


def environment(folder: Path, inherited: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that put the library under a process and its children."""
    additions = {"LD_LIBRARY_PATH": [str(folder)]}
    if " " not in str(folder):  # LD_PRELOAD has no way to quote one
        additions["LD_PRELOAD"] = [str(folder / soname) for soname in SONAMES]
        additions["ASAN_OPTIONS"] = ["verify_asan_link_order=0"]
    return {name: ":".join(filter(None, [*first, inherited.get(name)])) for name, first in additions.items()}
