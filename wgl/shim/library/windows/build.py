"""What opengl32.dll is built from, and what it is told of this installation."""

import ctypes
from pathlib import Path

from wgl.host.libraries import Library, read_sources
from wgl.shim.guest import with_import_path
from wgl.shim.library import source
from wgl.shim.library.callers import locate

_HERE = Path(__file__).parent
# The files that wgl's opengl32.dll shares with that of `wgl compare`. Each adds files that decide where its calls go.
_STUB_FILES = ("stubs.c", "children.c", "preload.c", "reports.c")
STUB_ARGUMENTS = (*_STUB_FILES, "-O2", "-lntdll")


def stub_sources() -> dict[str, str]:
    from wgl.shim.winsys import win32  # noqa: F401 - its functions register themselves

    return read_sources(_HERE, *_STUB_FILES, "opengl32.h") | {"functions.h": source.windows_header()}


OPENGL32 = Library(
    "opengl32",
    lambda: stub_sources() | read_sources(_HERE, "interpreter.c", "drivers.c"),
    {
        "win32": {
            "opengl32.dll": ("interpreter.c", "drivers.c", *STUB_ARGUMENTS),
            # For the launcher, which must not load wgl's opengl32.dll itself.
            "preload.dll": ("preload.c", "-DLAUNCHER", "-O2", "-lntdll"),
        }
    },
)


def environment() -> dict[str, str]:
    """Return the variables from which interpreter.c starts this Python in a compiled program."""
    python, _ = locate(ctypes.cast(ctypes.pythonapi.Py_IsInitialized, ctypes.c_void_p).value or 0)
    return {"WGL_PYTHON_DLL": python, "WGL_BOOT": with_import_path("import wgl.shim.library.boot")}
