"""Windows, pbuffers and pixmaps, and posting them (EGL 1.5, sections 3.5, 3.6 and 3.10)."""

import ctypes
from contextlib import closing

import numpy as np

from wgl.shim.signatures import XID, Int, Pointer, UInt
from wgl.shim.winsys import xlib
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import answer, check_names, check_output, check_values, export
from wgl.shim.winsys.egl.objects import Config, Display, EglContext, EglSurface, current_context, initialized
from wgl.shim.winsys.egl.wayland import WaylandSurface
from wgl.shim.winsys.exports import Refusal, attribute_list
from wgl.shim.winsys.surfaces import LARGEST_PBUFFER, Surface, XSurface
from wgl.state.objects.drawables import DrawableFormat
from wgl.window import x11

_COMMON = {
    EGL_GL_COLORSPACE: EGL_GL_COLORSPACE_LINEAR,
    EGL_VG_COLORSPACE: EGL_VG_COLORSPACE_sRGB,
    EGL_VG_ALPHA_FORMAT: EGL_VG_ALPHA_FORMAT_NONPRE,
}
_OF_PBUFFERS = {
    **dict.fromkeys((EGL_WIDTH, EGL_HEIGHT, EGL_LARGEST_PBUFFER, EGL_MIPMAP_TEXTURE), 0),
    **dict.fromkeys((EGL_TEXTURE_FORMAT, EGL_TEXTURE_TARGET), EGL_NO_TEXTURE),
}
# By kind of surface: the attributes that it is made with, and their defaults.
_DEFAULTS = {
    EGL_WINDOW_BIT: _COMMON | {EGL_RENDER_BUFFER: EGL_BACK_BUFFER},
    EGL_PIXMAP_BIT: _COMMON,
    EGL_PBUFFER_BIT: _COMMON | _OF_PBUFFERS,
}
_VALUES = {
    EGL_GL_COLORSPACE: (EGL_GL_COLORSPACE_LINEAR, EGL_GL_COLORSPACE_SRGB),
    EGL_RENDER_BUFFER: (EGL_BACK_BUFFER, EGL_SINGLE_BUFFER),
    EGL_TEXTURE_FORMAT: (EGL_NO_TEXTURE,),  # no config can be bound to a texture
    EGL_TEXTURE_TARGET: (EGL_NO_TEXTURE,),
}
_KINDS = {EGL_WINDOW_BIT: "windows", EGL_PIXMAP_BIT: "pixmaps", EGL_PBUFFER_BIT: "pbuffers"}
_NO_NATIVE = {EGL_WINDOW_BIT: EGL_BAD_NATIVE_WINDOW, EGL_PIXMAP_BIT: EGL_BAD_NATIVE_PIXMAP}


def _settings(kind: int, given: dict[int, int]) -> dict[int, int]:
    check_names(given, _DEFAULTS[kind], _KINDS[kind])
    check_values(given, _VALUES)
    return {
        **dict.fromkeys((EGL_HORIZONTAL_RESOLUTION, EGL_VERTICAL_RESOLUTION, EGL_PIXEL_ASPECT_RATIO), -1),
        EGL_MULTISAMPLE_RESOLVE: EGL_MULTISAMPLE_RESOLVE_DEFAULT,
        EGL_SWAP_BEHAVIOR: EGL_BUFFER_DESTROYED,  # until the program says otherwise; wgl keeps the pixels anyway
        EGL_RENDER_BUFFER: EGL_SINGLE_BUFFER if kind == EGL_PIXMAP_BIT else EGL_BACK_BUFFER,
        **({EGL_MIPMAP_LEVEL: 0} if kind == EGL_PBUFFER_BIT else {}),
        **_DEFAULTS[kind],
        **given,
    }


def _format(kind: int, config: Config, settings: dict[int, int]) -> DrawableFormat:
    is_single = kind != EGL_WINDOW_BIT or settings[EGL_RENDER_BUFFER] == EGL_SINGLE_BUFFER
    return config.format._replace(front_is_back=is_single, srgb=settings[EGL_GL_COLORSPACE] == EGL_GL_COLORSPACE_SRGB)


def _add(display: Display, surface: EglSurface) -> int:
    display.surfaces[surface.handle] = surface
    return surface.handle


def _on_wayland(display: Display, config: int, kind: int, window: int, given: dict[int, int]) -> int:
    chosen = display.config(config)
    if kind == EGL_PIXMAP_BIT:
        raise Refusal(EGL_BAD_MATCH, "no config has EGL_PIXMAP_BIT, as Wayland has no pixmaps")
    if not display.wl_display:
        raise Refusal(EGL_BAD_NATIVE_WINDOW, "the display is EGL_DEFAULT_DISPLAY, and not the window's wl_display")
    check_values(given, {EGL_PRESENT_OPAQUE_EXT: (False, True)})
    is_opaque = given.pop(EGL_PRESENT_OPAQUE_EXT, False)
    # A compositor shows only what is committed, so a request for a single buffer cannot be granted.
    settings = _settings(kind, given) | {EGL_PRESENT_OPAQUE_EXT: is_opaque, EGL_RENDER_BUFFER: EGL_BACK_BUFFER}
    format = _format(kind, chosen, settings)
    surface = WaylandSurface(format, display.wl_display, window, has_alpha=format.alpha and not is_opaque)
    return _add(display, EglSurface(kind, chosen, surface, settings))


def _over(display: int, config: int, kind: int, xid: int, given: dict[int, int]) -> int:
    found = initialized(display)
    if found.platform == EGL_PLATFORM_WAYLAND_KHR:
        return _on_wayland(found, config, kind, xid, given)
    if not found.x_display:
        raise Refusal(_NO_NATIVE[kind], f"this display has no window system, and so no {_KINDS[kind]}")
    chosen = found.config(config)
    geometry = xlib.geometry(found.x_display, xid) if xid else None
    if not geometry:
        raise Refusal(_NO_NATIVE[kind], f"{xid:#x} is not one of the display's {_KINDS[kind]}")
    if geometry.depth < 24 or not chosen.attributes[EGL_SURFACE_TYPE] & kind:
        raise Refusal(EGL_BAD_MATCH, f"the config does not suit {_KINDS[kind]} of depth {geometry.depth}")
    if any(isinstance(each.surface, XSurface) and each.surface.xid == xid for each in found.surfaces.values()):
        raise Refusal(EGL_BAD_ALLOC, f"{xid:#x} already has a surface")
    settings = _settings(kind, given)
    surface = XSurface(_format(kind, chosen, settings), found.x_display, xid, is_pixmap=kind == EGL_PIXMAP_BIT)
    surface.size = geometry.size
    return _add(found, EglSurface(kind, chosen, surface, settings))


def _native(display: int, address: int) -> int:
    """The platform calls take the address of an XID, but a wl_egl_window as the older calls do."""
    if initialized(display).platform == EGL_PLATFORM_WAYLAND_KHR:
        return address
    return ctypes.c_ulong.from_address(address).value if address else 0


@export()
def eglCreateWindowSurface(display: Pointer, config: Pointer, window: XID, attributes: Pointer) -> Pointer:
    return _over(display, config, EGL_WINDOW_BIT, window, attribute_list(attributes, EGL_NONE))


@export()
def eglCreatePlatformWindowSurface(display: Pointer, config: Pointer, window: Pointer, attributes: Pointer) -> Pointer:
    given = attribute_list(attributes, EGL_NONE, ctypes.c_ssize_t)
    return _over(display, config, EGL_WINDOW_BIT, _native(display, window), given)


@export()
def eglCreatePlatformWindowSurfaceEXT(
    display: Pointer, config: Pointer, window: Pointer, attributes: Pointer
) -> Pointer:
    return eglCreateWindowSurface(display, config, _native(display, window), attributes)


@export()
def eglCreatePixmapSurface(display: Pointer, config: Pointer, pixmap: XID, attributes: Pointer) -> Pointer:
    return _over(display, config, EGL_PIXMAP_BIT, pixmap, attribute_list(attributes, EGL_NONE))


@export()
def eglCreatePlatformPixmapSurface(display: Pointer, config: Pointer, pixmap: Pointer, attributes: Pointer) -> Pointer:
    given = attribute_list(attributes, EGL_NONE, ctypes.c_ssize_t)
    return _over(display, config, EGL_PIXMAP_BIT, _native(display, pixmap), given)


@export()
def eglCreatePlatformPixmapSurfaceEXT(
    display: Pointer, config: Pointer, pixmap: Pointer, attributes: Pointer
) -> Pointer:
    return eglCreatePixmapSurface(display, config, _native(display, pixmap), attributes)


@export()
def eglCreatePbufferSurface(display: Pointer, config: Pointer, attributes: Pointer) -> Pointer:
    found = initialized(display)
    chosen = found.config(config)
    settings = _settings(EGL_PBUFFER_BIT, attribute_list(attributes, EGL_NONE))
    width, height = settings[EGL_WIDTH], settings[EGL_HEIGHT]
    if min(width, height) < 0:
        raise Refusal(EGL_BAD_PARAMETER, f"the size {width} x {height} is negative")
    if max(width, height) > LARGEST_PBUFFER and not settings[EGL_LARGEST_PBUFFER]:
        raise Refusal(EGL_BAD_ALLOC, f"the size {width} x {height} is above {LARGEST_PBUFFER} (EGL_MAX_PBUFFER_WIDTH)")
    size = (min(width, LARGEST_PBUFFER), min(height, LARGEST_PBUFFER))
    surface = Surface(_format(EGL_PBUFFER_BIT, chosen, settings), size)
    return _add(found, EglSurface(EGL_PBUFFER_BIT, chosen, surface, settings))


@export()
def eglCreatePbufferFromClientBuffer(
    display: Pointer, kind: UInt, buffer: Pointer, config: Pointer, attributes: Pointer
) -> Pointer:
    initialized(display).config(config)
    raise Refusal(EGL_BAD_PARAMETER, "only OpenVG has such buffers, and wgl has no OpenVG")


def destroy_surface(display: Display, surface: EglSurface) -> None:
    """Destroy a surface. Its buffers stay alive while a context is current with it."""
    del display.surfaces[surface.handle]
    user = surface.surface.user
    if not (user and user.is_current_elsewhere):
        surface.surface.close()


@export(after_exit=True)
def eglDestroySurface(display: Pointer, surface: Pointer) -> UInt:
    found = initialized(display)
    destroy_surface(found, found.surface(surface))
    return True


@export()
def eglQuerySurface(display: Pointer, surface: Pointer, attribute: Int, value: Pointer) -> UInt:
    found = initialized(display).surface(surface)
    if attribute == EGL_BUFFER_AGE_EXT and initialized(display).platform == EGL_PLATFORM_WAYLAND_KHR:
        _drawing_to(found)
        age = found.surface.buffer_age if isinstance(found.surface, WaylandSurface) else 0
        return answer({attribute: age}, attribute, value, "surfaces")
    if attribute in (EGL_WIDTH, EGL_HEIGHT) and found.surface.measure():
        context = current_context()
        if context and found.surface is context.draw:
            context.follow_size()
    width, height = found.surface.size
    values = found.attributes | {
        EGL_WIDTH: width,
        EGL_HEIGHT: height,
        EGL_CONFIG_ID: found.config.attributes[EGL_CONFIG_ID],
    }
    if attribute not in values and attribute in (*_OF_PBUFFERS, EGL_MIPMAP_LEVEL):
        check_output(value, "value")
        return True  # it is no error to ask these of a window, but they have no value
    return answer(values, attribute, value, "surfaces")


@export()
def eglSurfaceAttrib(display: Pointer, surface: Pointer, attribute: Int, value: Int) -> UInt:
    found = initialized(display).surface(surface)
    # Each value, with the bits of EGL_SURFACE_TYPE that it needs.
    choices = {
        EGL_MIPMAP_LEVEL: {value: 0},
        EGL_MULTISAMPLE_RESOLVE: {
            EGL_MULTISAMPLE_RESOLVE_DEFAULT: 0,
            EGL_MULTISAMPLE_RESOLVE_BOX: EGL_MULTISAMPLE_RESOLVE_BOX_BIT,
        },
        EGL_SWAP_BEHAVIOR: {EGL_BUFFER_DESTROYED: 0, EGL_BUFFER_PRESERVED: EGL_SWAP_BEHAVIOR_PRESERVED_BIT},
    }
    check_names({attribute: value}, choices, "surfaces that can be set")
    if value not in choices[attribute]:
        raise Refusal(EGL_BAD_PARAMETER, f"attribute {attribute:#x} cannot be {value:#x}")
    if choices[attribute][value] & ~found.config.attributes[EGL_SURFACE_TYPE]:
        raise Refusal(EGL_BAD_MATCH, f"the config's EGL_SURFACE_TYPE does not allow {value:#x}")
    found.attributes[attribute] = value
    return True


@export("eglReleaseTexImage")
def eglBindTexImage(display: Pointer, surface: Pointer, buffer: Int) -> UInt:
    if initialized(display).surface(surface).kind != EGL_PBUFFER_BIT:
        raise Refusal(EGL_BAD_SURFACE, "the surface is not a pbuffer")
    if buffer != EGL_BACK_BUFFER:
        raise Refusal(EGL_BAD_PARAMETER, f"buffer {buffer:#x} is not EGL_BACK_BUFFER")
    raise Refusal(EGL_BAD_MATCH, "the pbuffer's EGL_TEXTURE_FORMAT is EGL_NO_TEXTURE")


def _drawing_to(surface: EglSurface) -> EglContext:
    context = current_context()
    if not context or context.draw is not surface.surface:
        raise Refusal(EGL_BAD_SURFACE, "the surface is not the one that this thread's context draws to")
    return context


@export(after_exit=True, waits=True)
def eglSwapBuffers(display: Pointer, surface: Pointer) -> UInt:
    found = initialized(display).surface(surface)
    _drawing_to(found).swap(found.surface)
    if isinstance(found.surface, XSurface | WaylandSurface) and not found.surface.is_alive:
        raise Refusal(EGL_BAD_NATIVE_WINDOW, "the surface's window has been destroyed")
    return True


@export("eglSwapBuffersWithDamageEXT", after_exit=True, waits=True)
def eglSwapBuffersWithDamageKHR(display: Pointer, surface: Pointer, rectangles: Pointer, count: Int) -> UInt:
    found = initialized(display).surface(surface)
    _drawing_to(found)
    if count < 0:
        raise Refusal(EGL_BAD_PARAMETER, f"n_rects {count} is negative")
    if count:
        check_output(rectangles, "rects")
    if isinstance(found.surface, WaylandSurface):
        given = (ctypes.c_int32 * 4 * count).from_address(rectangles)
        found.surface.damage = [(x, y, width, height) for x, y, width, height in given]
    return eglSwapBuffers(display, surface)


@export(waits=True)
def eglCopyBuffers(display: Pointer, surface: Pointer, pixmap: XID) -> UInt:
    found = initialized(display)
    source = found.surface(surface)
    context = _drawing_to(source)
    geometry = xlib.geometry(found.x_display, pixmap) if found.x_display else None
    if not geometry:
        raise Refusal(EGL_BAD_NATIVE_PIXMAP, f"{pixmap:#x} is not a pixmap")
    if geometry.depth < 24 or geometry.size != source.surface.size:
        raise Refusal(EGL_BAD_MATCH, f"the pixmap is not of the surface's size, {source.surface.size}, and depth")
    words = np.ascontiguousarray(context.gl.screenshot()).view(">u4")[..., 0] >> 8
    with closing(x11.Picture(xlib.server(found.x_display), pixmap, context.gl.size, geometry.depth)) as picture:
        picture.draw(lambda pixels: np.copyto(pixels, words))
        picture.wait()
    return True


@export()
def eglSwapInterval(display: Pointer, interval: Int) -> UInt:
    initialized(display)
    if not (context := current_context()):
        raise Refusal(EGL_BAD_CONTEXT, "no context is current")
    if not context.draw:
        raise Refusal(EGL_BAD_SURFACE, "the current context has no surface")
    context.draw.swap_interval = min(max(interval, 0), 1)
    return True
