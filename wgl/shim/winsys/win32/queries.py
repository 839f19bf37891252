"""WGL's extensions."""

from wgl.shim.signatures import Pointer, string
from wgl.shim.winsys.win32.errors import export

EXTENSIONS = (
    "WGL_ARB_context_flush_control",
    "WGL_ARB_create_context",
    "WGL_ARB_create_context_no_error",
    "WGL_ARB_create_context_profile",
    "WGL_ARB_create_context_robustness",
    "WGL_ARB_extensions_string",
    "WGL_ARB_framebuffer_sRGB",
    "WGL_ARB_make_current_read",
    "WGL_ARB_multisample",
    "WGL_ARB_pbuffer",
    "WGL_ARB_pixel_format",
    "WGL_EXT_create_context_es2_profile",
    "WGL_EXT_create_context_es_profile",
    "WGL_EXT_extensions_string",
    "WGL_EXT_framebuffer_sRGB",
    "WGL_EXT_swap_control",
)


@export()
def wglGetExtensionsStringEXT() -> Pointer:
    return string(" ".join(EXTENSIONS) + " ")


@export()
def wglGetExtensionsStringARB(dc: Pointer) -> Pointer:
    return wglGetExtensionsStringEXT()
