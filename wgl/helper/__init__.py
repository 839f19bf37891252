"""The C helper: two small libraries that speed up the same Python. wgl gives the same results without them.

replay.c        replays the commands of a pass into wgpu-native
entry_points.c  gives C callers GL functions that reach Python by vectorcall, where ctypes takes five times as long

Neither links to Python or wgpu. Each is given the addresses of the functions that it calls, so one build serves every
version of Python. WGL_HELPER=0 turns them off.
"""

import ctypes
import logging
import os
import re
from collections.abc import Callable
from pathlib import Path

from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, on_every_system, read_sources

_FOLDER = Path(__file__).parent
_PYTHON_FUNCTION = re.compile(r"\(\*(Py\w+)\)")  # a member of the table in python.h


def describe(name: str, headers: Callable[[], dict[str, str]] = dict) -> Library:
    """Describe the library of one C file. `headers` generates those that it includes."""
    return Library(
        name,
        lambda: read_sources(_FOLDER, f"{name}.c", "python.h") | headers(),
        on_every_system(f"libwgl-{name}", (f"{name}.c", "-O1")),
    )


REPLAY = describe("replay")


def load(library: Library) -> ctypes.PyDLL | None:
    """Return the loaded library, or None if it is turned off or cannot be built."""
    if os.environ.get("WGL_HELPER") == "0":
        return None
    try:
        loaded = ctypes.PyDLL(str(library.path()))
    except (BuildError, OSError) as error:
        logging.getLogger("wgl").info("running without the C helper, which makes draws slower: %s", error)
        return None
    functions = _PYTHON_FUNCTION.findall((_FOLDER / "python.h").read_text(encoding="utf-8"))
    table = (ctypes.c_void_p * len(functions)).in_dll(loaded, "wgl_python")
    table[:] = [ctypes.cast(getattr(ctypes.pythonapi, function), ctypes.c_void_p) for function in functions]
    return loaded
