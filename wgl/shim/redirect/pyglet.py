"""Giving pyglet, and so Arcade, wgl's entry points and contexts.

For each platform pyglet has one module that loads GL functions and one with its config and context classes. Modules of
wgl's take their places before pyglet imports them, so it never loads the system's GL. Windows and events stay pyglet's.
"""

import ctypes
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType

from wgl import capi
from wgl.gl.types import C_FUNCTION
from wgl.ops.debug import logger
from wgl.shim import glu
from wgl.shim.redirect import windows
from wgl.shim.redirect.imports import after_import

MAJOR_VERSIONS = ("1", "2")
_LOADERS = ("lib_agl", "lib_glx", "lib_wgl")
_LINKERS = ("link_GL", "link_GLU", "link_AGL", "link_GLX", "link_WGL")
_CONFIGS = {"cocoa": "CocoaConfig", "xlib": "XlibConfig", "win32": "Win32Config"}


def _link(
    name: str,
    restype: type | None,
    argtypes: Sequence[type],
    requires: str | None = None,
    suggestions: Sequence[str] | None = None,
) -> Callable[..., object]:
    from pyglet.gl.lib import decorate_function, missing_function

    address = glu.get_proc_address(name) or capi.get_proc_address(name)
    if not address:
        return missing_function(name, requires, suggestions)
    function = ctypes.cast(address, C_FUNCTION(restype, *argtypes))
    decorate_function(function, name)
    return function


def _after_viewport(x: int, y: int, width: int, height: int) -> None:
    """pyglet answers a resize with a viewport. Follow it now, since the swap would be a frame too late."""
    if (context := windows.current()) and (width, height) != context.gl.size:
        context.follow()


def _loader_module(name: str) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(dict.fromkeys(_LINKERS, _link))
    return module


def _config_module(name: str, config_name: str) -> ModuleType:
    def find(attribute: str) -> type:
        """wgl's classes derive from pyglet's, so they cannot be made until pyglet asks for them."""
        if attribute != config_name:
            raise AttributeError(f"wgl has taken the place of {name}, and has no {attribute}")
        from wgl.shim.redirect.pyglet_contexts import Config

        return Config

    module = ModuleType(name)
    vars(module)["__getattr__"] = find
    return module


def _redirect(pyglet: ModuleType) -> None:
    if pyglet.version.partition(".")[0] not in MAJOR_VERSIONS:
        return
    if loaded := sys.modules.get("pyglet.gl.lib"):
        if loaded.link_GL is not _link:
            logger.error("pyglet.gl was imported before the script ran, so it stays on the system's driver")
        return
    windows.follow_flushes()
    capi.wrap("glViewport", _after_viewport)
    modules = [_loader_module(f"pyglet.gl.{name}") for name in _LOADERS]
    modules += [_config_module(f"pyglet.gl.{name}", config) for name, config in _CONFIGS.items()]
    sys.modules.update({module.__name__: module for module in modules})


@contextmanager
def redirected() -> Iterator[None]:
    """Redirect pyglet if it is imported. It keeps the functions that it has loaded, so it then stays on wgl."""
    with after_import({"pyglet": _redirect}):
        yield
