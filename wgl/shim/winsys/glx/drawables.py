"""Windows, pixmaps and pbuffers, and swapping their buffers (GLX 1.4, sections 3.3.4 to 3.3.6 and 3.3.10)."""

import ctypes
from dataclasses import dataclass
from typing import Literal

from wgl.shim.signatures import XID, Int, Pointer, UInt
from wgl.shim.winsys import current, xlib
from wgl.shim.winsys.exports import attribute_list, lock, store
from wgl.shim.winsys.glx import errors
from wgl.shim.winsys.glx.configs import Config, config_for, config_for_visual
from wgl.shim.winsys.glx.enums import *
from wgl.shim.winsys.glx.errors import GlxError, XError, export
from wgl.shim.winsys.surfaces import LARGEST_PBUFFER, Surface, XSurface

Kind = Literal["window", "pixmap", "pbuffer", "plain window"]  # the last is X's own, used as in GLX 1.2
_NOT_FOUND = {"window": errors.BAD_WINDOW, "pixmap": errors.BAD_PIXMAP, "pbuffer": errors.BAD_PBUFFER}


@dataclass
class GlxDrawable:
    kind: Kind
    config: Config
    surface: Surface
    event_mask: int = 0  # GLX's only event reports lost pixels, and wgl never loses any
    is_largest: bool = False


_drawables: dict[tuple[bytes, int], GlxDrawable] = {}
_early_intervals: dict[tuple[bytes, int], int] = {}  # of plain windows that have not yet been made current


def _key(display: int, xid: int) -> tuple[bytes, int]:
    return xlib.library().XDisplayString(display), xid


def forget_dead_windows() -> None:
    """Free the surfaces of plain windows that have gone, since no GLX call destroys those."""
    for key, drawable in list(_drawables.items()):
        surface = drawable.surface
        if drawable.kind == "plain window" and isinstance(surface, XSurface):
            is_abandoned = surface.user is not None and surface.user.gl.closed
            if not surface.server.geometry(surface.xid):
                del _drawables[key]
            elif not is_abandoned:
                continue
            surface.close()


def _find(display: int, xid: int) -> GlxDrawable | None:
    found = _drawables.get(_key(display, xid))
    if found and isinstance(found.surface, XSurface):
        found.surface.display = display  # the display that it was made with may have been closed
    return found


def _no_such_drawable(display: int, xid: int) -> GlxError:
    return GlxError(display, errors.BAD_DRAWABLE, f"drawable {xid:#x} is no window, GLX pixmap or pbuffer")


def drawable_for(display: int, xid: int, config: Config) -> GlxDrawable:
    """Return the drawable of an XID. A plain window has the config of its first context for as long as that lives."""
    found = _find(display, xid)
    if found and found.kind == "plain window" and found.config is not config:
        user = found.surface.user
        if user and user.gl.closed:
            found.surface.close()
            found = None
    drawable = found or GlxDrawable("plain window", config, XSurface(config.format, display, xid))
    if not drawable.surface.measure():
        raise _no_such_drawable(display, xid)
    if not found:
        forget_dead_windows()
        drawable.surface.swap_interval = _early_intervals.pop(_key(display, xid), 1)
        _drawables[_key(display, xid)] = drawable
    return drawable


def _add(display: int, drawable: GlxDrawable) -> int:
    xid = xlib.server(display).new_id()
    _drawables[_key(display, xid)] = drawable
    return xid


def _destroy(display: int, xid: int, kind: Kind) -> None:
    """Destroy a drawable. Its buffers stay alive while a context is current with it."""
    found = _find(display, xid)
    if not found or found.kind != kind:
        raise GlxError(display, _NOT_FOUND[kind], f"{xid:#x} is not a GLX {kind}")
    del _drawables[_key(display, xid)]
    if not (found.surface.user and found.surface.user.is_current_elsewhere):
        found.surface.close()


def _over(display: int, config: Config, xid: int, kind: Kind) -> int:
    is_pixmap = kind == "pixmap"
    geometry = xlib.geometry(display, xid)
    if not geometry:
        raise XError(display, xlib.BAD_PIXMAP if is_pixmap else xlib.BAD_WINDOW, f"{xid:#x} is not a {kind}")
    if geometry.depth < 24:
        raise XError(display, xlib.BAD_MATCH, f"the {kind} has depth {geometry.depth}, and the config's is 24")
    format = config.format._replace(double_buffered=False) if is_pixmap else config.format
    surface = XSurface(format, display, xid, is_pixmap)
    surface.size = geometry.size
    return _add(display, GlxDrawable(kind, config, surface))


@export()
def glXCreateWindow(display: Pointer, config: Pointer, window: XID, attributes: Pointer) -> XID:
    return _over(display, config_for(display, config), window, "window")


@export()
def glXDestroyWindow(display: Pointer, window: XID) -> None:
    _destroy(display, window, "window")


@export()
def glXCreatePixmap(display: Pointer, config: Pointer, pixmap: XID, attributes: Pointer) -> XID:
    return _over(display, config_for(display, config), pixmap, "pixmap")


@export()
def glXCreateGLXPixmap(display: Pointer, visual: Pointer, pixmap: XID) -> XID:
    return _over(display, config_for_visual(display, visual), pixmap, "pixmap")


@export("glXDestroyGLXPixmap")
def glXDestroyPixmap(display: Pointer, pixmap: XID) -> None:
    _destroy(display, pixmap, "pixmap")


@export()
def glXCreatePbuffer(display: Pointer, config: Pointer, attributes: Pointer) -> XID:
    found, asked = config_for(display, config), attribute_list(attributes, 0)
    width, height = asked.get(GLX_PBUFFER_WIDTH, 0), asked.get(GLX_PBUFFER_HEIGHT, 0)
    is_largest = bool(asked.get(GLX_LARGEST_PBUFFER))
    if min(width, height) < 0 or (max(width, height) > LARGEST_PBUFFER and not is_largest):
        raise XError(display, xlib.BAD_ALLOC, f"a pbuffer of {width} x {height} is outside 0 to {LARGEST_PBUFFER}")
    surface = Surface(found.format, (min(width, LARGEST_PBUFFER), min(height, LARGEST_PBUFFER)))
    return _add(display, GlxDrawable("pbuffer", found, surface, is_largest=is_largest))


@export()
def glXDestroyPbuffer(display: Pointer, pbuffer: XID) -> None:
    _destroy(display, pbuffer, "pbuffer")


@export()
def glXQueryDrawable(display: Pointer, drawable: XID, attribute: Int, value: Pointer) -> None:
    values = {GLX_PRESERVED_CONTENTS: 1, GLX_MAX_SWAP_INTERVAL_EXT: 1}
    if found := _find(display, drawable):
        found.surface.measure()
        size, interval = found.surface.size, found.surface.swap_interval
        values |= {GLX_FBCONFIG_ID: found.config.attributes[GLX_FBCONFIG_ID], GLX_LARGEST_PBUFFER: found.is_largest}
    elif geometry := xlib.geometry(display, drawable):
        size, interval = geometry.size, _early_intervals.get(_key(display, drawable), 1)
    else:
        raise _no_such_drawable(display, drawable)
    values |= {GLX_WIDTH: size[0], GLX_HEIGHT: size[1], GLX_SWAP_INTERVAL_EXT: interval}
    if attribute in values:
        store(value, values[attribute])


@export()
def glXSelectEvent(display: Pointer, drawable: XID, mask: XID) -> None:
    if found := _find(display, drawable):
        found.event_mask = mask
    elif not xlib.geometry(display, drawable):
        raise _no_such_drawable(display, drawable)


@export()
def glXGetSelectedEvent(display: Pointer, drawable: XID, mask: Pointer) -> None:
    found = _find(display, drawable)
    if not found and not xlib.geometry(display, drawable):
        raise _no_such_drawable(display, drawable)
    store(mask, found.event_mask if found else 0, ctypes.c_ulong)


def _surface_of_window(display: int, xid: int) -> Surface | None:
    """`xid` is a GLX drawable, or the X window under the current GLX window, which programs also pass."""
    context = current.context()
    if context and isinstance(context.draw, XSurface) and context.draw.xid == xid:
        return context.draw
    found = _find(display, xid)
    if not found and not xlib.geometry(display, xid):
        raise _no_such_drawable(display, xid)
    return found.surface if found else None


@export(waits=True)
def glXSwapBuffers(display: Pointer, drawable: XID) -> None:
    with lock:
        surface = _surface_of_window(display, drawable)
    if surface:
        current.swap(surface)


@export()
def glXSwapIntervalEXT(display: Pointer, drawable: XID, interval: Int) -> None:
    if interval < 0:
        raise XError(display, xlib.BAD_VALUE, f"interval {interval} is negative")
    if surface := _surface_of_window(display, drawable):
        surface.swap_interval = min(interval, 1)
    else:
        _early_intervals[_key(display, drawable)] = min(interval, 1)


@export()
def glXSwapIntervalMESA(interval: Int) -> Int:
    context = current.context()
    if not context or not context.draw:
        return GLX_BAD_CONTEXT
    if interval < 0:
        return GLX_BAD_VALUE
    context.draw.swap_interval = min(interval, 1)
    return 0


@export()
def glXSwapIntervalSGI(interval: Int) -> Int:
    return glXSwapIntervalMESA(interval or -1)  # this extension does not allow 0


@export()
def glXGetSwapIntervalMESA() -> UInt:
    context = current.context()
    return context.draw.swap_interval if context and context.draw else 0
