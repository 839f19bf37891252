"""Windows and pbuffers, which programs name by their device contexts, and swapping their buffers.

GDI's SetPixelFormat, GetPixelFormat and SwapBuffers call the functions of those names here.
"""

from wgl.context import Context
from wgl.shim.signatures import Int, Pointer
from wgl.shim.winsys import current, surfaces
from wgl.shim.winsys.exports import Refusal, attribute_list, lock, new_handle, store
from wgl.shim.winsys.surfaces import FORMATS, LARGEST_PBUFFER, NativeSurface, Surface
from wgl.shim.winsys.win32 import errors
from wgl.shim.winsys.win32.enums import *
from wgl.shim.winsys.win32.errors import export
from wgl.shim.winsys.win32.formats import format_for
from wgl.state.objects.drawables import DrawableFormat
from wgl.window import win32
from wgl.window.presenters import Presenter, presenter_for


class Window(NativeSurface):
    """A window has one pixel format for good, whichever of its device contexts it was set through."""

    def __init__(self, format: DrawableFormat, handle: int) -> None:
        super().__init__(format)
        self._handle = handle

    def measure(self) -> bool:
        size = win32.client_size(self._handle)
        self.size = size or self.size
        return size is not None

    def notice_viewport(self, size: tuple[int, int]) -> None:
        self.measure()

    def _can_show(self) -> bool:
        return self.measure() and all(self.size)  # a minimised window is empty

    def _open(self, context: Context) -> Presenter:
        surfaces.showing.add(self)
        return presenter_for(context, {"platform": "windows", "window": self._handle, "vsync": self._vsync})


class _Pbuffer(Surface):
    def __init__(self, format: DrawableFormat, size: tuple[int, int]) -> None:
        super().__init__(format, size)
        self.dc = win32.gdi32().CreateCompatibleDC(None)  # only a name for it, which GDI accepts


_windows: dict[int, Window] = {}
_pbuffers: dict[int, _Pbuffer] = {}


def forget_dead_windows() -> None:
    """Free the surfaces of windows that have gone, since no WGL call destroys those."""
    for handle, window in list(_windows.items()):
        if not window.measure() and not (window.user and window.user.is_current_elsewhere):
            _windows.pop(handle).close()


def _find(dc: int) -> Surface | None:
    window = _windows.get(win32.user32().WindowFromDC(dc))
    return window or next((pbuffer for pbuffer in _pbuffers.values() if pbuffer.dc == dc), None)


def surface_for(dc: int) -> Surface:
    if surface := _find(dc):
        return surface
    if win32.gdi32().GetObjectType(dc):
        raise Refusal(errors.INVALID_PIXEL_FORMAT, f"device context {dc:#x} has no pixel format; call SetPixelFormat")
    raise Refusal(errors.INVALID_HANDLE, f"{dc:#x} is not a device context")


@export()
def wglSetPixelFormat(dc: Pointer, number: Int, descriptor: Pointer) -> Int:
    format = format_for(number)
    if surface := _find(dc):
        if surface.drawable.format != format:
            raise Refusal(
                errors.INVALID_PIXEL_FORMAT, f"the pixel format is {wglGetPixelFormat(dc)}, and cannot change"
            )
    elif handle := win32.user32().WindowFromDC(dc):
        forget_dead_windows()
        _windows[handle] = Window(format, handle)
    else:
        raise Refusal(errors.INVALID_HANDLE, f"{dc:#x} is not a window's device context; wgl does not draw to bitmaps")
    return True


@export()
def wglGetPixelFormat(dc: Pointer) -> Int:
    return FORMATS.index(surface.drawable.format) + 1 if (surface := _find(dc)) else 0


@export(waits=True)
def wglSwapBuffers(dc: Pointer) -> Int:
    with lock:
        surface = surface_for(dc)
    current.swap(surface)
    return True


def _current_surface() -> Surface:
    if not ((context := current.context()) and context.draw):
        raise Refusal(errors.INVALID_OPERATION, "no context is current on this thread")
    return context.draw


@export()
def wglSwapIntervalEXT(interval: Int) -> Int:
    if interval < 0:
        raise Refusal(errors.INVALID_DATA, f"interval {interval} is negative")
    _current_surface().swap_interval = min(interval, 1)
    return True


@export()
def wglGetSwapIntervalEXT() -> Int:
    return _current_surface().swap_interval


def _pbuffer_for(handle: int) -> _Pbuffer:
    if handle not in _pbuffers:
        raise Refusal(errors.INVALID_HANDLE, f"{handle:#x} is not a pbuffer")
    return _pbuffers[handle]


@export()
def wglCreatePbufferARB(dc: Pointer, number: Int, width: Int, height: Int, attributes: Pointer) -> Pointer:
    format, asked = format_for(number), attribute_list(attributes, 0)
    for name in asked.keys() - {WGL_PBUFFER_LARGEST_ARB}:
        raise Refusal(errors.INVALID_DATA, f"{name:#x} is not an attribute of pbuffers")
    outside = f"a pbuffer of {width} x {height} is outside 1 to {LARGEST_PBUFFER}"
    if min(width, height) < 1:
        raise Refusal(errors.INVALID_DATA, outside)
    if max(width, height) > LARGEST_PBUFFER and not asked.get(WGL_PBUFFER_LARGEST_ARB):
        raise Refusal(errors.NO_SYSTEM_RESOURCES, outside)
    _pbuffers[handle := new_handle()] = _Pbuffer(format, (min(width, LARGEST_PBUFFER), min(height, LARGEST_PBUFFER)))
    return handle


@export()
def wglGetPbufferDCARB(pbuffer: Pointer) -> Pointer:
    return _pbuffer_for(pbuffer).dc


@export()
def wglReleasePbufferDCARB(pbuffer: Pointer, dc: Pointer) -> Int:
    """A pbuffer keeps its one device context until it is destroyed, as a window of a CS_OWNDC class does."""
    if dc != _pbuffer_for(pbuffer).dc:
        raise Refusal(errors.INVALID_HANDLE, f"{dc:#x} is not the pbuffer's device context")
    return True


@export()
def wglDestroyPbufferARB(pbuffer: Pointer) -> Int:
    win32.gdi32().DeleteDC(_pbuffer_for(pbuffer).dc)
    del _pbuffers[pbuffer]
    return True


@export()
def wglQueryPbufferARB(pbuffer: Pointer, attribute: Int, value: Pointer) -> Int:
    width, height = _pbuffer_for(pbuffer).size
    values = {WGL_PBUFFER_WIDTH_ARB: width, WGL_PBUFFER_HEIGHT_ARB: height, WGL_PBUFFER_LOST_ARB: False}
    if attribute not in values:
        raise Refusal(errors.INVALID_DATA, f"{attribute:#x} is not an attribute of pbuffers")
    store(value, values[attribute])
    return True
