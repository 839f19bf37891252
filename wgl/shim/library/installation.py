"""What wgl's libGL is told of this installation, since it is built for none in particular. settings.c reads it."""

import ctypes
import os
import sys
import sysconfig
from pathlib import Path

from wgl.shim.guest import with_import_path
from wgl.shim.library import loaded
from wgl.shim.library.callers import locate

_BOOT = "import wgl.shim.library.boot"


def _shared_python() -> str:
    suffix = ".dylib" if sys.platform == "darwin" else ".so.1.0"
    name = sysconfig.get_config_var("PYTHONFRAMEWORK") or f"libpython{sysconfig.get_config_var('LDVERSION')}{suffix}"
    # Conda's and Debian's executables are linked statically, yet come with the library.
    folders = (sysconfig.get_config_var("LIBDIR") or "", Path(sys.base_prefix, "lib"), sys.base_prefix)
    return next((str(path) for folder in folders if (path := Path(folder, name)).is_file()), name)


def _system_egl() -> str:
    if library := loaded():  # inside another `wgl run`, libEGL.so.1 is wgl's own
        setting = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_char_p)(("wgl_setting", library))
        return os.fsdecode(setting(b"SYSTEM_EGL"))
    try:
        function = ctypes.CDLL("libEGL.so.1").eglGetError
    except OSError:
        return ""
    return locate(ctypes.cast(function, ctypes.c_void_p).value or 0)[0]


def settings() -> dict[str, str]:
    package = f"Install it (apt-get install libpython{sysconfig.get_python_version()}), or"
    return {
        "EXECUTABLE": sys.executable,
        "PREFIX": sys.prefix,
        "LIBPYTHON": _shared_python(),
        "WITHOUT_LIBPYTHON": "a compiled program needs Python as a shared library. "
        f"{package if sys.platform == 'linux' else 'Use'} a Python built with --enable-shared. ",
        "BOOT": f"exec({_BOOT!a}, {{}})",
        "BOOT_WITH_PATH": f"exec({with_import_path(_BOOT)!a}, {{}})",
        "SYSTEM_EGL": _system_egl() if sys.platform == "linux" else "",
    }
