"""The C helper: two small libraries that speed up the same Python. wgl gives the same results without them.

replay.c        replays the commands of a pass into wgpu-native
entry_points.c  gives C callers GL functions that reach Python by vectorcall, where ctypes takes five times as long

Neither links to Python or wgpu. Each is compiled into the user's cache on first use, and is then given the addresses of
the functions that it calls. WGL_HELPER=0 turns them off.
"""

import ctypes
import logging
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from wgl.host.compiler import BuildError, build_library

_FOLDER = Path(__file__).parent
_PYTHON_FUNCTION = re.compile(r"\(\*(Py\w+)\)")  # a member of the table in python.h


def load(name: str, headers: Callable[[], Mapping[str, str]] = dict) -> ctypes.PyDLL | None:
    """Return a library, or None if it is turned off or cannot be built. `headers` generates those that it includes."""
    if os.environ.get("WGL_HELPER") == "0":
        return None
    sources = {file: (_FOLDER / file).read_text(encoding="utf-8") for file in (f"{name}.c", "python.h")}
    try:
        library = ctypes.PyDLL(str(build_library(f"wgl-{name}", {**sources, **headers()}, ["-O1"])))
    except (BuildError, OSError) as error:
        logging.getLogger("wgl").info("running without the C helper, which makes draws slower: %s", error)
        return None
    functions = _PYTHON_FUNCTION.findall(sources["python.h"])
    table = (ctypes.c_void_p * len(functions)).in_dll(library, "wgl_python")
    table[:] = [ctypes.cast(getattr(ctypes.pythonapi, function), ctypes.c_void_p) for function in functions]
    return library
