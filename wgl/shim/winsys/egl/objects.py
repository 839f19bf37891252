"""EGL's objects, and finding them by their handles."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from wgl.shim.requests import Request
from wgl.shim.winsys import current
from wgl.shim.winsys.current import ClientContext
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.exports import Refusal, new_handle
from wgl.shim.winsys.surfaces import Surface
from wgl.state.objects.drawables import DrawableFormat

Object = TypeVar("Object")


@dataclass(eq=False)
class Config:
    format: DrawableFormat
    attributes: dict[int, int]
    handle: int = field(default_factory=new_handle)


@dataclass(eq=False)
class EglSurface:
    kind: int  # its bit in EGL_SURFACE_TYPE
    config: Config
    surface: Surface
    attributes: dict[int, int]
    handle: int = field(default_factory=new_handle)


class EglContext(ClientContext):
    def __init__(self, request: Request, share: ClientContext | None, display: "Display", config: Config | None):
        super().__init__(request, share)
        self.display = display
        self.config = config
        self.handle = new_handle()
        self.surfaces: dict[int, EglSurface] = {}  # by EGL_DRAW and EGL_READ, while it is current

    @property
    def api(self) -> int:
        return EGL_OPENGL_ES_API if self.request.is_es else EGL_OPENGL_API


def _found(table: Mapping[int, Object], handle: int, code: int, kind: str) -> Object:
    if handle not in table:
        raise Refusal(code, f"{handle:#x} is not {kind}")
    return table[handle]


@dataclass(eq=False)
class Display:
    platform: int  # or 0 for the default display, which is X's if there is one
    x_display: int
    screen: int | None
    wl_display: int = 0  # the program's
    is_initialized: bool = False
    configs: dict[int, Config] = field(default_factory=dict)
    contexts: dict[int, EglContext] = field(default_factory=dict)
    surfaces: dict[int, EglSurface] = field(default_factory=dict)
    images: set[int] = field(default_factory=set)
    syncs: set[int] = field(default_factory=set)
    handle: int = field(default_factory=new_handle)

    def config(self, handle: int) -> Config:
        return _found(self.configs, handle, EGL_BAD_CONFIG, "a config of this display")

    def context(self, handle: int) -> EglContext:
        return _found(self.contexts, handle, EGL_BAD_CONTEXT, "a context of this display")

    def surface(self, handle: int) -> EglSurface:
        return _found(self.surfaces, handle, EGL_BAD_SURFACE, "a surface of this display")


displays: dict[int, Display] = {}


def any_display(handle: int) -> Display:
    return _found(displays, handle, EGL_BAD_DISPLAY, "a display")


def initialized(handle: int) -> Display:
    display = any_display(handle)
    if not display.is_initialized:
        raise Refusal(EGL_NOT_INITIALIZED, "the display has not been initialised; call eglInitialize")
    return display


def current_context() -> EglContext | None:
    context = current.context()
    return context if isinstance(context, EglContext) else None
