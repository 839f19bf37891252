"""libGLESv2 for a C program that embeds Python and makes an ES context with `wgl.Context`.

EGL before 1.5 gave no addresses for core calls, so ES loaders take them from libGLESv2 by dlsym. The system's library
knows nothing of wgl's contexts: its glGetString gives NULL, and the program crashes.
"""

import ctypes
import os
from functools import cache

from wgl.host.compiler import BuildError
from wgl.host.libgl import claim
from wgl.ops.debug import logger
from wgl.shim.library.build import build

_GLES = "libGLESv2.so.2"


def _is_loaded(soname: str) -> bool:
    try:
        ctypes.CDLL(soname, os.RTLD_NOLOAD)
    except OSError:
        return False
    return True


@cache
def offer_gles() -> None:
    """Load wgl's libGLESv2, so that the program's own dlopen of that name returns it."""
    if _is_loaded(_GLES):
        return
    try:
        library = ctypes.CDLL(str(build() / _GLES))
    except (BuildError, OSError) as error:
        logger.warning("only wgl.get_proc_address gives this context's calls, not %s: %s", _GLES, error)
    else:
        claim(library)
        ctypes.c_int.in_dll(library, "wgl_is_beside_system").value = True
