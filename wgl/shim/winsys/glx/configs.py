"""Framebuffer configs, and the visuals of GLX 1.2 that stand for them (GLX 1.4, sections 3.3.3 and 3.4.2)."""

import ctypes
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wgl.shim.signatures import Int, Pointer
from wgl.shim.winsys import xlib
from wgl.shim.winsys.exports import attribute_list, new_handle, store, words
from wgl.shim.winsys.glx.enums import *
from wgl.shim.winsys.glx.errors import BAD_FB_CONFIG, GlxError, XError, export
from wgl.shim.winsys.matching import DONT_CARE, Criteria, at_least, bits_asked_for, exactly, has_bits, ignored, matches
from wgl.shim.winsys.surfaces import FORMATS, LARGEST_PBUFFER
from wgl.state.objects.drawables import DrawableFormat

_COLORS = (GLX_RED_SIZE, GLX_GREEN_SIZE, GLX_BLUE_SIZE, GLX_ALPHA_SIZE)
_ACCUMULATORS = (GLX_ACCUM_RED_SIZE, GLX_ACCUM_GREEN_SIZE, GLX_ACCUM_BLUE_SIZE, GLX_ACCUM_ALPHA_SIZE)
_TRANSPARENT_VALUES = range(GLX_TRANSPARENT_INDEX_VALUE, GLX_TRANSPARENT_ALPHA_VALUE + 1)
_SIZES = (GLX_BUFFER_SIZE, GLX_AUX_BUFFERS, GLX_DEPTH_SIZE, GLX_STENCIL_SIZE, GLX_SAMPLE_BUFFERS, GLX_SAMPLES)
_UNSELECTED = (GLX_MAX_PBUFFER_WIDTH, GLX_MAX_PBUFFER_HEIGHT, GLX_MAX_PBUFFER_PIXELS, GLX_VISUAL_ID)
_CRITERIA: Criteria = {
    **dict.fromkeys((*_COLORS, *_ACCUMULATORS, *_SIZES), (at_least, 0)),
    **dict.fromkeys((GLX_DOUBLEBUFFER, GLX_X_RENDERABLE, GLX_X_VISUAL_TYPE, GLX_CONFIG_CAVEAT), (exactly, DONT_CARE)),
    **dict.fromkeys((*_TRANSPARENT_VALUES, *_UNSELECTED), (ignored, 0)),
    GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB: (exactly, DONT_CARE),
    GLX_LEVEL: (exactly, 0),
    GLX_STEREO: (exactly, False),
    GLX_TRANSPARENT_TYPE: (exactly, GLX_NONE),
    GLX_RENDER_TYPE: (has_bits, GLX_RGBA_BIT),
    GLX_DRAWABLE_TYPE: (has_bits, GLX_WINDOW_BIT),
}
# Attributes that take no value in glXChooseVisual's lists.
_FLAGS = (GLX_USE_GL, GLX_RGBA, GLX_DOUBLEBUFFER, GLX_STEREO)


@dataclass(eq=False)
class Config:
    format: DrawableFormat
    attributes: dict[int, int]
    handle: int = field(default_factory=new_handle)


def _attributes(format: DrawableFormat, number: int, screen: int, visual: int) -> dict[int, int]:
    return {
        **dict.fromkeys((GLX_LEVEL, GLX_STEREO, GLX_AUX_BUFFERS, *_TRANSPARENT_VALUES), 0),
        **dict(zip(_COLORS, (8, 8, 8, 8 * format.alpha), strict=True)),
        **dict.fromkeys(_ACCUMULATORS, 16),
        GLX_USE_GL: True,
        GLX_RGBA: True,
        GLX_BUFFER_SIZE: 24 + 8 * format.alpha,
        GLX_DOUBLEBUFFER: format.double_buffered,
        GLX_DEPTH_SIZE: 24 * format.depth,
        GLX_STENCIL_SIZE: 8 * format.stencil,
        GLX_SAMPLE_BUFFERS: format.samples > 0,
        GLX_SAMPLES: format.samples,
        GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB: format.srgb,
        GLX_FBCONFIG_ID: number,
        GLX_SCREEN: screen,
        GLX_VISUAL_ID: visual,
        GLX_X_RENDERABLE: True,
        GLX_X_VISUAL_TYPE: GLX_TRUE_COLOR,
        GLX_CONFIG_CAVEAT: GLX_NONE,
        GLX_TRANSPARENT_TYPE: GLX_NONE,
        GLX_RENDER_TYPE: GLX_RGBA_BIT,
        GLX_DRAWABLE_TYPE: GLX_WINDOW_BIT | GLX_PIXMAP_BIT | GLX_PBUFFER_BIT,
        GLX_MAX_PBUFFER_WIDTH: LARGEST_PBUFFER,
        GLX_MAX_PBUFFER_HEIGHT: LARGEST_PBUFFER,
        GLX_MAX_PBUFFER_PIXELS: LARGEST_PBUFFER**2,
    }


_by_handle: dict[int, Config] = {}


class _Screen:
    def __init__(self, number: int, visuals: Sequence[int]) -> None:
        self.configs = [
            Config(format, _attributes(format, index + 1, number, visuals[index % len(visuals)]))
            for index, format in enumerate(FORMATS if visuals else ())
        ]
        _by_handle.update((config.handle, config) for config in self.configs)
        # If a server has fewer visuals than configs, a visual stands for the config that it was last returned for.
        self.by_visual = {visual: self.configs[index % len(self.configs)] for index, visual in enumerate(visuals)}


_screens: dict[tuple[bytes, int], _Screen] = {}


def _screen(display: int, number: int) -> _Screen:
    key = (xlib.library().XDisplayString(display), number)
    if key not in _screens:
        exists = 0 <= number < xlib.library().XScreenCount(display)
        _screens[key] = _Screen(number, xlib.visuals(display, number) if exists else ())
    return _screens[key]


def config_for(display: int, handle: int) -> Config:
    if handle not in _by_handle:
        raise GlxError(display, BAD_FB_CONFIG, f"config {handle:#x} is not a GLXFBConfig")
    return _by_handle[handle]


def _of_visual(display: int, visual_info: int) -> Config | None:
    info = xlib.VisualInfo.from_address(visual_info) if visual_info else None
    return _screen(display, info.screen).by_visual.get(info.id) if info else None


def config_for_visual(display: int, visual_info: int) -> Config:
    if not (config := _of_visual(display, visual_info)):
        raise XError(display, xlib.BAD_VALUE, "the visual has no GL; wgl needs TrueColor of depth 24")
    return config


def _chosen(configs: Sequence[Config], asked: Mapping[int, int]) -> list[Config]:
    if asked.get(GLX_FBCONFIG_ID, DONT_CARE) != DONT_CARE:
        return [config for config in configs if config.attributes[GLX_FBCONFIG_ID] == asked[GLX_FBCONFIG_ID]]

    def order(config: Config) -> tuple[int, ...]:
        has = config.attributes
        depth = -has[GLX_DEPTH_SIZE] if asked.get(GLX_DEPTH_SIZE, 0) else has[GLX_DEPTH_SIZE]
        smaller = (has[name] for name in (GLX_BUFFER_SIZE, GLX_DOUBLEBUFFER, GLX_SAMPLES))
        return (-bits_asked_for(has, asked, _COLORS), *smaller, depth, has[GLX_STENCIL_SIZE])

    return sorted((config for config in configs if matches(config.attributes, asked, _CRITERIA)), key=order)


def _as_array(configs: Sequence[Config], count: int) -> int:
    """Return the address of an array of the configs' handles, which the program frees with XFree."""
    store(count, len(configs))
    if not configs:
        return 0
    handles = (ctypes.c_size_t * len(configs))(*(config.handle for config in configs))
    malloc = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)(("malloc", ctypes.CDLL(None)))
    return ctypes.memmove(malloc(ctypes.sizeof(handles)), handles, ctypes.sizeof(handles))


@export()
def glXGetFBConfigs(display: Pointer, screen: Int, count: Pointer) -> Pointer:
    return _as_array(_screen(display, screen).configs, count)


@export()
def glXChooseFBConfig(display: Pointer, screen: Int, attributes: Pointer, count: Pointer) -> Pointer:
    configs, asked = _screen(display, screen).configs, attribute_list(attributes, 0)
    # Programs pass GLX 1.2's attributes and those of extensions too, and other drivers let them.
    return _as_array(_chosen(configs, asked) if attributes else configs, count)


def _get(config: Config | None, attribute: int, value: int) -> int:
    if not config:
        return GLX_BAD_VISUAL
    if attribute not in config.attributes:
        return GLX_BAD_ATTRIBUTE
    store(value, config.attributes[attribute])
    return 0


@export()
def glXGetFBConfigAttrib(display: Pointer, config: Pointer, attribute: Int, value: Pointer) -> Int:
    return _get(_by_handle.get(config), attribute, value)


@export()
def glXGetVisualFromFBConfig(display: Pointer, config: Pointer) -> Pointer:
    if not (found := _by_handle.get(config)):
        return 0
    visual = found.attributes[GLX_VISUAL_ID]
    _screen(display, found.attributes[GLX_SCREEN]).by_visual[visual] = found
    return xlib.visual_info(display, visual)


@export()
def glXChooseVisual(display: Pointer, screen: Int, attributes: Pointer) -> Pointer:
    items = words(attributes)
    asked: dict[int, int] = {GLX_DOUBLEBUFFER: False}
    while name := next(items, 0):
        asked[name] = True if name in _FLAGS else next(items)
    chosen = _chosen(_screen(display, screen).configs, asked)
    # Without GLX_RGBA the list asks for colour indices. Programs forget it, and Mesa gives them RGBA all the same.
    return glXGetVisualFromFBConfig(display, chosen[0].handle) if chosen else 0


@export()
def glXGetConfig(display: Pointer, visual: Pointer, attribute: Int, value: Pointer) -> Int:
    config = _of_visual(display, visual)
    if not config and attribute == GLX_USE_GL:
        store(value, False)
        return 0
    return _get(config, attribute, value)
