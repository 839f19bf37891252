"""Displays, their platforms, and the one device, which is the chosen adapter (EGL 1.5, sections 3.2 and 3.3)."""

import ctypes
import os
import sys

from wgl.errors import AdapterError
from wgl.gpu.core.adapters import find_adapter
from wgl.ops.debug import logger
from wgl.shim.signatures import Int, Pointer, UInt, string
from wgl.shim.winsys import xlib
from wgl.shim.winsys.egl import configs
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import check_names, check_output, export
from wgl.shim.winsys.egl.images import destroy_image
from wgl.shim.winsys.egl.objects import Config, Display, any_display, displays, initialized
from wgl.shim.winsys.egl.surfaces import destroy_surface
from wgl.shim.winsys.exports import Refusal, attribute_list, new_handle, store
from wgl.window import libwayland

_HAS_WINDOWS = sys.platform == "linux"  # elsewhere there are only pbuffers, even if XQuartz has set DISPLAY
_WINDOW_PLATFORMS = (EGL_PLATFORM_X11_KHR, EGL_PLATFORM_WAYLAND_KHR)
_WINDOW_EXTENSIONS = (
    "EGL_EXT_platform_wayland",
    "EGL_EXT_platform_x11",
    "EGL_KHR_platform_wayland",
    "EGL_KHR_platform_x11",
)
CLIENT_EXTENSIONS = (
    "EGL_EXT_client_extensions",
    "EGL_EXT_device_base",
    "EGL_EXT_device_enumeration",
    "EGL_EXT_device_query",
    "EGL_EXT_platform_base",
    "EGL_EXT_platform_device",
    "EGL_KHR_client_get_all_proc_addresses",
    "EGL_MESA_platform_surfaceless",
    *(_WINDOW_EXTENSIONS if _HAS_WINDOWS else ()),
)
DISPLAY_EXTENSIONS = (
    "EGL_EXT_create_context_robustness",
    "EGL_KHR_context_flush_control",
    "EGL_KHR_create_context",
    "EGL_KHR_create_context_no_error",
    "EGL_KHR_get_all_proc_addresses",
    "EGL_KHR_gl_colorspace",
    "EGL_KHR_gl_renderbuffer_image",
    "EGL_KHR_gl_texture_2D_image",
    "EGL_KHR_gl_texture_3D_image",
    "EGL_KHR_gl_texture_cubemap_image",
    "EGL_KHR_image_base",
    "EGL_KHR_no_config_context",
    "EGL_KHR_surfaceless_context",
    "EGL_MESA_configless_context",
)
WAYLAND_EXTENSIONS = (
    "EGL_EXT_buffer_age",
    "EGL_EXT_present_opaque",
    "EGL_EXT_swap_buffers_with_damage",
    "EGL_KHR_swap_buffers_with_damage",
)
_CLIENT_STRINGS = {EGL_VERSION: "1.5 wgl", EGL_EXTENSIONS: " ".join(CLIENT_EXTENSIONS)}
_DISPLAY_STRINGS = {
    EGL_VENDOR: "wgl",
    EGL_VERSION: "1.5",
    EGL_CLIENT_APIS: "OpenGL OpenGL_ES",
    EGL_EXTENSIONS: " ".join(DISPLAY_EXTENSIONS),
}
_WAYLAND_STRINGS = _DISPLAY_STRINGS | {EGL_EXTENSIONS: " ".join(sorted(DISPLAY_EXTENSIONS + WAYLAND_EXTENSIONS))}
# The default display's platform, by the values of Mesa's variable.
_NAMED_PLATFORMS = {
    "device": EGL_PLATFORM_SURFACELESS_MESA,
    "surfaceless": EGL_PLATFORM_SURFACELESS_MESA,
    "wayland": EGL_PLATFORM_WAYLAND_KHR,
}
_DEVICE = new_handle()
_by_request: dict[tuple[int, int, int | None], Display] = {}


def _display(platform: int, native: int, screen: int | None = None) -> int:
    if platform in _WINDOW_PLATFORMS and not _HAS_WINDOWS:
        raise Refusal(EGL_BAD_PARAMETER, "EGL has windows only on Linux; use EGL_DEFAULT_DISPLAY and pbuffers")
    key = (platform, native, screen)
    if key not in _by_request:
        display = _by_request[key] = Display(platform, native if platform == EGL_PLATFORM_X11_KHR else 0, screen)
        display.wl_display = native if platform == EGL_PLATFORM_WAYLAND_KHR else 0
        displays[display.handle] = display
    return _by_request[key].handle


@export()
def eglGetDisplay(native: Pointer) -> Pointer:
    if native:
        is_wayland = _HAS_WINDOWS and libwayland.is_display(native)
        return _display(EGL_PLATFORM_WAYLAND_KHR if is_wayland else EGL_PLATFORM_X11_KHR, native)
    return _display(_NAMED_PLATFORMS.get(os.environ.get("EGL_PLATFORM", ""), 0), 0)


def _check_device(device: int, code: int = EGL_BAD_DEVICE_EXT) -> None:
    if device != _DEVICE:
        raise Refusal(code, f"{device:#x} is not a device")


def _platform_display(platform: int, native: int, attributes: dict[int, int]) -> int:
    if platform == EGL_PLATFORM_DEVICE_EXT:
        _check_device(native, EGL_BAD_PARAMETER)
    elif platform == EGL_PLATFORM_SURFACELESS_MESA and native:
        raise Refusal(EGL_BAD_PARAMETER, "the surfaceless platform has only EGL_DEFAULT_DISPLAY")
    elif platform not in (*_WINDOW_PLATFORMS, EGL_PLATFORM_SURFACELESS_MESA):
        raise Refusal(EGL_BAD_PARAMETER, f"platform {platform:#x} is not X11, Wayland, surfaceless or a device")
    check_names(attributes, [EGL_PLATFORM_X11_SCREEN_KHR] * (platform == EGL_PLATFORM_X11_KHR), "this platform")
    return _display(platform, native, attributes.get(EGL_PLATFORM_X11_SCREEN_KHR))


@export()
def eglGetPlatformDisplay(platform: UInt, native: Pointer, attributes: Pointer) -> Pointer:
    return _platform_display(platform, native, attribute_list(attributes, EGL_NONE, ctypes.c_ssize_t))


@export()
def eglGetPlatformDisplayEXT(platform: UInt, native: Pointer, attributes: Pointer) -> Pointer:
    return _platform_display(platform, native, attribute_list(attributes, EGL_NONE))


def _visual(display: Display) -> int:
    """The X visual of the display's windows, or 0 if it can have none."""
    may_be_x11 = _HAS_WINDOWS and display.platform in (0, EGL_PLATFORM_X11_KHR)
    if may_be_x11 and not display.x_display and os.environ.get("DISPLAY"):
        display.x_display = xlib.library().XOpenDisplay(None) or 0
    if not display.x_display:
        if display.platform == EGL_PLATFORM_X11_KHR:
            raise Refusal(EGL_NOT_INITIALIZED, "there is no X server to connect to")
        return 0
    x = xlib.library()
    screen = x.XDefaultScreen(display.x_display) if display.screen is None else display.screen
    if not 0 <= screen < x.XScreenCount(display.x_display):
        raise Refusal(EGL_NOT_INITIALIZED, f"the X server has no screen {screen}")
    return next(iter(xlib.visuals(display.x_display, screen)), 0)


def _configs(display: Display) -> dict[int, Config]:
    if display.platform != EGL_PLATFORM_WAYLAND_KHR:
        return configs.for_visual(_visual(display))
    if not display.wl_display:
        try:
            libwayland.check_compositor()
        except OSError as error:
            raise Refusal(EGL_NOT_INITIALIZED, f"there is no Wayland compositor to connect to: {error}") from None
    return configs.for_wayland()


@export()
def eglInitialize(display: Pointer, major: Pointer, minor: Pointer) -> UInt:
    found = any_display(display)
    if not found.is_initialized:
        try:
            find_adapter()
        except AdapterError as error:
            logger.error("%s", error)
            raise Refusal(EGL_NOT_INITIALIZED, "there is no adapter") from None
        found.configs = found.configs or _configs(found)
        found.is_initialized = True
    store(major, 1)
    store(minor, 5)
    return True


@export(after_exit=True)
def eglTerminate(display: Pointer) -> UInt:
    """Current contexts and surfaces live until they are released, but their handles become invalid at once."""
    found = any_display(display)
    while found.contexts:
        found.contexts.popitem()[1].destroy()
    for surface in list(found.surfaces.values()):
        destroy_surface(found, surface)
    for image in list(found.images):
        destroy_image(found, image)
    found.syncs.clear()
    found.is_initialized = False
    return True


@export()
def eglQueryString(display: Pointer, name: Int) -> Pointer:
    if not display and name in _CLIENT_STRINGS:
        return string(_CLIENT_STRINGS[name])
    strings = _WAYLAND_STRINGS if initialized(display).platform == EGL_PLATFORM_WAYLAND_KHR else _DISPLAY_STRINGS
    if name not in strings:
        raise Refusal(EGL_BAD_PARAMETER, f"name {name:#x} is none of a display's strings")
    return string(strings[name])


@export()
def eglQueryDevicesEXT(room: Int, devices: Pointer, count: Pointer) -> UInt:
    check_output(count, "num_devices")
    if devices and room <= 0:
        raise Refusal(EGL_BAD_PARAMETER, f"max_devices {room} is not positive")
    store(devices, _DEVICE, ctypes.c_size_t)
    store(count, 1)
    return True


@export()
def eglQueryDeviceStringEXT(device: Pointer, name: Int) -> Pointer:
    _check_device(device)
    if name != EGL_EXTENSIONS:
        raise Refusal(EGL_BAD_PARAMETER, f"name {name:#x} is not EGL_EXTENSIONS")
    return string("")


@export()
def eglQueryDeviceAttribEXT(device: Pointer, attribute: Int, value: Pointer) -> UInt:
    _check_device(device)
    raise Refusal(EGL_BAD_ATTRIBUTE, f"{attribute:#x} is not an attribute of the device, which has none")


@export()
def eglQueryDisplayAttribEXT(display: Pointer, attribute: Int, value: Pointer) -> UInt:
    initialized(display)
    check_names({attribute: 0}, [EGL_DEVICE_EXT], "displays")
    check_output(value, "value")
    store(value, _DEVICE, ctypes.c_size_t)
    return True
