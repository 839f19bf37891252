"""GLX's version and extensions."""

from wgl.shim.signatures import Int, Pointer, string
from wgl.shim.winsys import xlib
from wgl.shim.winsys.exports import store
from wgl.shim.winsys.glx.enums import *
from wgl.shim.winsys.glx.errors import export

EXTENSIONS = (
    "GLX_ARB_context_flush_control",
    "GLX_ARB_create_context",
    "GLX_ARB_create_context_no_error",
    "GLX_ARB_create_context_profile",
    "GLX_ARB_create_context_robustness",
    "GLX_ARB_framebuffer_sRGB",
    "GLX_ARB_get_proc_address",
    "GLX_ARB_multisample",
    "GLX_EXT_create_context_es2_profile",
    "GLX_EXT_create_context_es_profile",
    "GLX_EXT_framebuffer_sRGB",
    "GLX_EXT_swap_control",
    "GLX_EXT_visual_info",
    "GLX_EXT_visual_rating",
    "GLX_MESA_swap_control",
    "GLX_SGI_make_current_read",
    "GLX_SGI_swap_control",
)
_STRINGS = {GLX_VENDOR: "wgl", GLX_VERSION: "1.4", GLX_EXTENSIONS: " ".join(EXTENSIONS) + " "}


@export()
def glXQueryExtension(display: Pointer, error_base: Pointer, event_base: Pointer) -> Int:
    _, first_event, first_error = xlib.glx_codes(display)
    store(error_base, first_error)
    store(event_base, first_event)
    return True


@export()
def glXQueryVersion(display: Pointer, major: Pointer, minor: Pointer) -> Int:
    store(major, 1)
    store(minor, 4)
    return True


@export()
def glXGetClientString(display: Pointer, name: Int) -> Pointer:
    return string(_STRINGS[name]) if name in _STRINGS else 0


@export()
def glXQueryServerString(display: Pointer, screen: Int, name: Int) -> Pointer:
    return glXGetClientString(display, name)


@export()
def glXQueryExtensionsString(display: Pointer, screen: Int) -> Pointer:
    return glXGetClientString(display, GLX_EXTENSIONS)
