"""Pointing PyOpenGL at wgl."""

import os
import sys

_PLATFORM = "wgl.shim.platform.WglPlatform"


def use_with_pyopengl() -> None:
    """Make PyOpenGL call wgl, on the current wgl.Context. Call this before `OpenGL.GL` is first imported."""
    if loaded := sys.modules.get("OpenGL.platform"):
        if type(loaded.PLATFORM).__name__ != "WglPlatform":
            raise RuntimeError(
                "PyOpenGL has already chosen a platform; call use_with_pyopengl() before importing OpenGL.GL"
            )
        return
    os.environ["PYOPENGL_DISPATCH"] = "ctypes"  # its C dispatcher looks entry points up in the system's library
    try:
        import OpenGL
        from OpenGL.plugins import PlatformPlugin
    except ImportError as error:
        raise ImportError("PyOpenGL is not installed; install it, or wgl's `pyopengl` extra") from error
    OpenGL.ERROR_DEBUG_OUTPUT = False  # checking by debug output misses errors in a first call and later contexts
    # Whichever platform the environment or the script asks for, it gets this one.
    PlatformPlugin("wgl", _PLATFORM)
    for plugin in PlatformPlugin.all():
        plugin.import_path = _PLATFORM
