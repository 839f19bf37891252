"""wgl's libGL: what it is built from, and putting it under a program."""

import sys
from collections.abc import Mapping
from pathlib import Path

from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, read_sources
from wgl.shim.library import SONAMES, STUBS, installation, source

OWN_SYMBOLS = ("-fvisibility=hidden", "-Wl,-Bsymbolic")
_HERE = Path(__file__).parent
_SHARED_FILES = ("stubs.c", "interpreter.c", "settings.c", "reports.c")
_LINUX_FILES = (*_SHARED_FILES, "linux.c", "private_python.c", "system_egl.c")
_MACOS_FILES = (*_SHARED_FILES, "macos.c")

LIBGL = Library(
    "libgl",
    lambda: read_sources(_HERE, *_LINUX_FILES, "library.h") | source.linux_headers() | {"empty.c": ""},
    {
        "linux": {
            STUBS: (*_LINUX_FILES, "-O2", *OWN_SYMBOLS, "-ldl", "-lpthread", "-lrt"),
            # Each of GL's sonames is an empty library that depends on the stubs. Once it is loaded, dlopen of that name
            # returns it, whatever search path the program has.
            **dict.fromkeys(SONAMES, ("empty.c", "-O2", "-Wl,--no-as-needed,-rpath,$ORIGIN", "-L.", "-lwgl-stubs")),
        }
    },
    links={soname.rpartition(".")[0]: soname for soname in SONAMES},
)

# The two libraries that ANGLE's users load.
MACOS_EGL = Library(
    "egl",
    lambda: read_sources(_HERE, *_MACOS_FILES, "egl.c", "library.h") | source.macos_headers(),
    {
        "darwin": {
            "libGLESv2.dylib": (*_MACOS_FILES, "-O2", "-fvisibility=hidden", "-DWITHOUT_GLX", "-DWITHOUT_SYSTEM_EGL"),
            "libEGL.dylib": ("egl.c", "-O2", "-fvisibility=hidden", "-Wl,-rpath,@loader_path", "-L.", "-lGLESv2"),
        }
    },
)


def build() -> Path:
    """Return the folder that holds the library under each of its names, set up for this Python."""
    if sys.platform != "linux":
        raise BuildError("wgl can take the place of a program's GL library only on Linux")
    return LIBGL.configured(installation.settings())


def loadable_folder() -> Path:
    """Return the folder from which a program can load wgl without `wgl run`."""
    if sys.platform == "win32":
        raise BuildError("wgl has no libEGL for Windows; `wgl run` gives a program its opengl32.dll")
    return MACOS_EGL.configured(installation.settings()) if sys.platform == "darwin" else build()


def environment(folder: Path, inherited: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that put the library under a process and its children."""
    additions = {"LD_LIBRARY_PATH": [str(folder)]}
    if " " not in str(folder):  # LD_PRELOAD has no way to quote one
        additions["LD_PRELOAD"] = [str(folder / soname) for soname in SONAMES]
        additions["ASAN_OPTIONS"] = ["verify_asan_link_order=0"]
    return {name: ":".join(filter(None, [*first, inherited.get(name)])) for name, first in additions.items()}
