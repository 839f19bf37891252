"""Configs, and choosing among them (EGL 1.5, section 3.4)."""

import ctypes
from collections.abc import Mapping, Sequence
from itertools import product

from wgl.shim.signatures import Int, Pointer, UInt
from wgl.shim.winsys import xlib
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import answer, check_names, check_output, check_values, export
from wgl.shim.winsys.egl.objects import Config, initialized
from wgl.shim.winsys.exports import Refusal, attribute_list, store
from wgl.shim.winsys.matching import DONT_CARE, Criteria, at_least, bits_asked_for, exactly, has_bits, ignored, matches
from wgl.shim.winsys.surfaces import LARGEST_PBUFFER
from wgl.state.objects.drawables import DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES

_COLORS = (EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE)
_SMALLER_FIRST = (EGL_BUFFER_SIZE, EGL_SAMPLE_BUFFERS, EGL_SAMPLES, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE)
_ABSENT_SIZES = (EGL_LUMINANCE_SIZE, EGL_ALPHA_MASK_SIZE)
_FLAGS = (EGL_BIND_TO_TEXTURE_RGB, EGL_BIND_TO_TEXTURE_RGBA, EGL_NATIVE_RENDERABLE)
_TRANSPARENT_VALUES = (EGL_TRANSPARENT_RED_VALUE, EGL_TRANSPARENT_GREEN_VALUE, EGL_TRANSPARENT_BLUE_VALUE)
_UNSELECTED = (EGL_MAX_PBUFFER_WIDTH, EGL_MAX_PBUFFER_HEIGHT, EGL_MAX_PBUFFER_PIXELS, EGL_NATIVE_VISUAL_ID)
_EXACT = (EGL_CONFIG_CAVEAT, EGL_CONFIG_ID, EGL_MIN_SWAP_INTERVAL, EGL_MAX_SWAP_INTERVAL, EGL_NATIVE_VISUAL_TYPE)


def _has_apis(has: int, asked: int) -> bool:
    """Ignore the ES 1 bit: it is EGL's default, even for programs of other APIs. Making an ES 1 context fails."""
    return has_bits(has, asked & ~EGL_OPENGL_ES_BIT)


_CRITERIA: Criteria = {
    **dict.fromkeys((*_COLORS, *_SMALLER_FIRST, *_ABSENT_SIZES), (at_least, 0)),
    **dict.fromkeys((*_FLAGS, *_EXACT), (exactly, DONT_CARE)),
    **dict.fromkeys((*_TRANSPARENT_VALUES, *_UNSELECTED), (ignored, 0)),
    EGL_COLOR_BUFFER_TYPE: (exactly, EGL_RGB_BUFFER),
    EGL_LEVEL: (exactly, 0),
    EGL_TRANSPARENT_TYPE: (exactly, EGL_NONE),
    EGL_CONFORMANT: (has_bits, 0),
    EGL_RENDERABLE_TYPE: (_has_apis, 0),
    EGL_SURFACE_TYPE: (has_bits, EGL_WINDOW_BIT),
}
_VALUES = {
    **dict.fromkeys((*_COLORS, *_SMALLER_FIRST, *_ABSENT_SIZES), range(DONT_CARE, 2**31)),
    **dict.fromkeys(_FLAGS, (DONT_CARE, False, True)),
    EGL_COLOR_BUFFER_TYPE: (DONT_CARE, EGL_RGB_BUFFER, EGL_LUMINANCE_BUFFER),
    EGL_CONFIG_CAVEAT: (DONT_CARE, EGL_NONE, EGL_SLOW_CONFIG, EGL_NON_CONFORMANT_CONFIG),
    EGL_TRANSPARENT_TYPE: (DONT_CARE, EGL_NONE, EGL_TRANSPARENT_RGB),
}
_APIS = EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT
_WINDOWS = EGL_WINDOW_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT


def _attributes(format: DrawableFormat, number: int, native_surfaces: int, visual: int) -> dict[int, int]:
    return {
        **dict.fromkeys((*_ABSENT_SIZES, *_FLAGS, *_TRANSPARENT_VALUES, EGL_LEVEL, EGL_MIN_SWAP_INTERVAL), 0),
        **dict(zip(_COLORS, (8, 8, 8, 8 * format.alpha), strict=True)),
        EGL_BUFFER_SIZE: 24 + 8 * format.alpha,
        EGL_DEPTH_SIZE: 24 * format.depth,
        EGL_STENCIL_SIZE: 8 * format.stencil,
        EGL_SAMPLE_BUFFERS: format.samples > 0,
        EGL_SAMPLES: format.samples,
        EGL_COLOR_BUFFER_TYPE: EGL_RGB_BUFFER,
        EGL_CONFIG_CAVEAT: EGL_NONE,
        EGL_CONFIG_ID: number,
        EGL_CONFORMANT: _APIS,
        EGL_RENDERABLE_TYPE: _APIS,
        EGL_SURFACE_TYPE: EGL_PBUFFER_BIT | native_surfaces,
        EGL_NATIVE_VISUAL_ID: visual,
        EGL_NATIVE_VISUAL_TYPE: xlib.TRUE_COLOR if visual else EGL_NONE,
        EGL_TRANSPARENT_TYPE: EGL_NONE,
        EGL_MAX_SWAP_INTERVAL: 1,
        EGL_MAX_PBUFFER_WIDTH: LARGEST_PBUFFER,
        EGL_MAX_PBUFFER_HEIGHT: LARGEST_PBUFFER,
        EGL_MAX_PBUFFER_PIXELS: LARGEST_PBUFFER**2,
    }


def for_visual(visual: int) -> dict[int, Config]:
    """The configs of an X display, or without a visual those of a display that has no windows."""
    return _configs(_WINDOWS | EGL_PIXMAP_BIT if visual else 0, visual)


def for_wayland() -> dict[int, Config]:
    return _configs(_WINDOWS, 0)


def _configs(native_surfaces: int, visual: int) -> dict[int, Config]:
    formats = [
        DrawableFormat(True, samples, alpha, depth, stencil)
        for samples, alpha, (depth, stencil) in product(
            (0, SAMPLES), (True, False), ((True, True), (True, False), (False, False))
        )
    ]
    configs = [
        Config(format, _attributes(format, number, native_surfaces, visual)) for number, format in enumerate(formats, 1)
    ]
    return {config.handle: config for config in configs}


def _give(configs: Sequence[Config], output: int, room: int, count: int) -> bool:
    check_output(count, "num_config")
    if output:
        configs = configs[: max(room, 0)]
        (ctypes.c_size_t * len(configs)).from_address(output)[:] = [config.handle for config in configs]
    store(count, len(configs))
    return True


@export()
def eglGetConfigs(display: Pointer, configs: Pointer, room: Int, count: Pointer) -> UInt:
    return _give(list(initialized(display).configs.values()), configs, room, count)


def _chosen(configs: Sequence[Config], asked: Mapping[int, int]) -> list[Config]:
    if asked.get(EGL_CONFIG_ID, DONT_CARE) != DONT_CARE:
        return [config for config in configs if config.attributes[EGL_CONFIG_ID] == asked[EGL_CONFIG_ID]]

    def order(config: Config) -> tuple[int, ...]:
        has = config.attributes
        return (-bits_asked_for(has, asked, _COLORS), *(has[name] for name in _SMALLER_FIRST))

    return sorted((config for config in configs if matches(config.attributes, asked, _CRITERIA)), key=order)


@export()
def eglChooseConfig(display: Pointer, attributes: Pointer, configs: Pointer, room: Int, count: Pointer) -> UInt:
    found, asked = initialized(display), attribute_list(attributes, EGL_NONE)
    check_names(asked, (*_CRITERIA, EGL_MATCH_NATIVE_PIXMAP), "configs")
    check_values(asked, _VALUES)
    if DONT_CARE in (asked.get(EGL_LEVEL), asked.get(EGL_MATCH_NATIVE_PIXMAP)):
        raise Refusal(EGL_BAD_ATTRIBUTE, "EGL_LEVEL and EGL_MATCH_NATIVE_PIXMAP cannot be EGL_DONT_CARE")
    chosen = _chosen(list(found.configs.values()), asked)
    if (pixmap := asked.get(EGL_MATCH_NATIVE_PIXMAP, EGL_NONE)) != EGL_NONE:
        geometry = xlib.geometry(found.x_display, pixmap) if found.x_display else None
        chosen = chosen if geometry and geometry.depth >= 24 else []
    return _give(chosen, configs, room, count)


@export()
def eglGetConfigAttrib(display: Pointer, config: Pointer, attribute: Int, value: Pointer) -> UInt:
    return answer(initialized(display).config(config).attributes, attribute, value, "configs")
