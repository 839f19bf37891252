"""glEnable, and the calls that set one piece of plain state."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.legacy.arrays import glDisableClientState, glEnableClientState
from wgl.ops.driver import Driver
from wgl.state.changes import ARRAYS as ARRAY_CHANGES
from wgl.state.changes import (
    BINDINGS,
    FRAMEBUFFER,
    LIGHTING,
    NOTHING,
    PROGRAM,
    RASTER,
    TEXTURES,
)
from wgl.state.context import State
from wgl.state.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.units import GENERATION_SWITCHES, TEXTURING_SWITCHES
from wgl.state.variables import ABSENT_SWITCHES, BLEND_SWITCHES
from wgl.validate.arrays import ARRAYS, array_key
from wgl.validate.parameters import COMPARISONS, coordinate_set, saturated
from wgl.validate.rules import choice, listed, not_negative, within

_FACES = (GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)
# What some switches change besides RASTER and PROGRAM.
_FURTHER_CHANGES = {
    **dict.fromkeys(TEXTURING_SWITCHES, BINDINGS),
    **dict.fromkeys((GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_FIXED_INDEX), ARRAY_CHANGES),
    GL_COLOR_MATERIAL: LIGHTING,
    GL_FRAMEBUFFER_SRGB: FRAMEBUFFER,
    GL_TEXTURE_CUBE_MAP_SEAMLESS: TEXTURES,
}


def _is_array(state: State, cap: int) -> bool:
    """EXT_vertex_array switched arrays with glEnable, and drivers still take that."""
    return cap in ARRAYS and state.profile.name == "compatibility"


def _holder(state: State, cap: int) -> set[int]:
    listed(state, "switches", "cap", cap)
    if cap in TEXTURING_SWITCHES:
        return state.unit.enabled
    if cap in GENERATION_SWITCHES:
        coordinate_set(state)
        return state.unit.enabled
    return state.enabled


@entry(changes=RASTER | PROGRAM, hot=True)
def glEnable(driver: Driver, cap: int) -> None:
    """Turn a capability on."""
    if _is_array(driver.state, cap):
        driver.changed |= ARRAY_CHANGES
        return glEnableClientState(driver, cap)
    enabled = _holder(driver.state, cap)
    if cap in ABSENT_SWITCHES:
        raise invalid_operation(f"{enum_name(cap)} is not implemented in wgl")
    if cap == GL_BLEND:
        enabled.update(BLEND_SWITCHES)
    else:
        enabled.add(cap)
    driver.changed |= _FURTHER_CHANGES.get(cap, NOTHING)


@entry(changes=RASTER | PROGRAM, hot=True)
def glDisable(driver: Driver, cap: int) -> None:
    """Turn a capability off."""
    if _is_array(driver.state, cap):
        driver.changed |= ARRAY_CHANGES
        return glDisableClientState(driver, cap)
    enabled = _holder(driver.state, cap)
    if cap == GL_COLOR_MATERIAL:
        driver.state.keep_tracked_colors()
    if cap == GL_BLEND:
        enabled.difference_update(BLEND_SWITCHES)
    else:
        enabled.discard(cap)
    driver.changed |= _FURTHER_CHANGES.get(cap, NOTHING)


@entry(changes=NOTHING)
def glIsEnabled(driver: Driver, cap: int) -> bool:
    """Whether a capability is on."""
    state = driver.state
    if _is_array(state, cap):
        return array_key(state, cap) in state.vertex_array.enabled
    return cap in _holder(state, cap)


def _indexed_switch(cap: int, index: int) -> int:
    """The scissor test is indexed by viewport, of which there is one."""
    choice("target", cap, (GL_BLEND, GL_SCISSOR_TEST))
    if cap == GL_SCISSOR_TEST:
        within("index", index, 0, "GL_MAX_VIEWPORTS")
        return cap
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    return BLEND_SWITCHES[index]


@entry(changes=RASTER)
def glEnablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending on for one draw buffer."""
    driver.state.enabled.add(_indexed_switch(cap, index))


@entry(changes=RASTER)
def glDisablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending off for one draw buffer."""
    driver.state.enabled.discard(_indexed_switch(cap, index))


@entry(changes=NOTHING)
def glIsEnabledi(driver: Driver, cap: int, index: int) -> bool:
    """Whether blending is on for one draw buffer."""
    return _indexed_switch(cap, index) in driver.state.enabled


def _positive(parameter: str, value: float) -> None:
    if not value > 0:
        raise invalid_value(f"{parameter} {value} must be more than 0")


@entry(changes=RASTER | PROGRAM | LIGHTING)
def glAlphaFunc(driver: Driver, func: int, ref: float) -> None:
    """Set how the alpha test compares a fragment's alpha, and with what."""
    choice("func", func, COMPARISONS)
    driver.state.values.update({GL_ALPHA_TEST_FUNC: func, GL_ALPHA_TEST_REF: ref})


@entry("glClearColor", "glClearColorI{i,ui}EXT", changes=NOTHING, hot=True, keeps_routes=True)
def glClearColor(driver: Driver, red: float, green: float, blue: float, alpha: float) -> None:
    """Set the colour that glClear writes."""
    driver.state.values[GL_COLOR_CLEAR_VALUE] = (red, green, blue, alpha)


@entry("glClearDepth{,f}", changes=NOTHING, hot=True)
def glClearDepth(driver: Driver, depth: float) -> None:
    """Set the depth that glClear writes."""
    driver.state.values[GL_DEPTH_CLEAR_VALUE] = saturated(depth)


@entry(changes=NOTHING, hot=True)
def glClearStencil(driver: Driver, stencil: int) -> None:
    """Set the stencil value that glClear writes."""
    driver.state.values[GL_STENCIL_CLEAR_VALUE] = stencil


@entry(changes=RASTER, hot=True)
def glCullFace(driver: Driver, mode: int) -> None:
    """Choose the faces that GL_CULL_FACE discards."""
    choice("mode", mode, _FACES)
    driver.state.values[GL_CULL_FACE_MODE] = mode


@entry(changes=RASTER, hot=True)
def glFrontFace(driver: Driver, mode: int) -> None:
    """Choose the winding of front faces."""
    choice("mode", mode, (GL_CW, GL_CCW))
    driver.state.values[GL_FRONT_FACE] = mode


@entry(changes=RASTER, hot=True)
def glDepthFunc(driver: Driver, func: int) -> None:
    """Set the comparison of the depth test."""
    choice("func", func, COMPARISONS)
    driver.state.values[GL_DEPTH_FUNC] = func


@entry(changes=RASTER, hot=True)
def glDepthMask(driver: Driver, flag: bool) -> None:
    """Allow or stop writes to the depth buffer."""
    driver.state.values[GL_DEPTH_WRITEMASK] = flag


@entry("glDepthRange{,f}", changes=RASTER | LIGHTING)
def glDepthRange(driver: Driver, near: float, far: float) -> None:
    """Set the window depths of the near and the far plane."""
    driver.state.values[GL_DEPTH_RANGE] = (saturated(near), saturated(far))


@entry(changes=RASTER, hot=True)
def glLineWidth(driver: Driver, width: float) -> None:
    """Set the width of lines, in pixels."""
    _positive("width", width)
    driver.state.values[GL_LINE_WIDTH] = width


@entry(changes=RASTER | PROGRAM | LIGHTING, hot=True)
def glPointSize(driver: Driver, size: float) -> None:
    """Set the size of points, in pixels."""
    _positive("size", size)
    driver.state.values[GL_POINT_SIZE] = size


@entry(changes=NOTHING)
def glPixelZoom(driver: Driver, xfactor: float, yfactor: float) -> None:
    """Set how glDrawPixels and glCopyPixels magnify."""
    driver.state.values.update({GL_ZOOM_X: xfactor, GL_ZOOM_Y: yfactor})


@entry
def glPrimitiveRestartIndex(driver: Driver, index: int) -> None:
    """Set the index that ends one primitive and begins the next."""
    driver.state.values[GL_PRIMITIVE_RESTART_INDEX] = index


@entry(changes=RASTER | PROGRAM, hot=True)
def glShadeModel(driver: Driver, mode: int) -> None:
    """Choose flat or smooth colours."""
    choice("mode", mode, (GL_FLAT, GL_SMOOTH))
    driver.state.values[GL_SHADE_MODEL] = mode


@entry(changes=RASTER, hot=True)
def glScissor(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the box outside which GL_SCISSOR_TEST discards."""
    not_negative(width=width, height=height)
    driver.state.values[GL_SCISSOR_BOX] = (x, y, width, height)


@entry(changes=RASTER, hot=True)
def glViewport(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    """Set the window rectangle that clip space maps to."""
    not_negative(width=width, height=height)
    largest = driver.state.limits[GL_MAX_VIEWPORT_DIMS][0]
    driver.state.values[GL_VIEWPORT] = (x, y, min(width, largest), min(height, largest))


@entry(changes=RASTER, hot=True)
def glColorMask(driver: Driver, red: bool, green: bool, blue: bool, alpha: bool) -> None:
    """Choose the colour channels that may be written."""
    driver.state.values[GL_COLOR_WRITEMASK] = ((red, green, blue, alpha),) * MAX_COLOR_ATTACHMENTS


@entry(changes=RASTER, hot=True)
def glColorMaski(driver: Driver, index: int, red: bool, green: bool, blue: bool, alpha: bool) -> None:
    """Choose the channels that may be written in one draw buffer."""
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    masks = driver.state.values[GL_COLOR_WRITEMASK]
    driver.state.values[GL_COLOR_WRITEMASK] = (*masks[:index], (red, green, blue, alpha), *masks[index + 1 :])


@entry
def glClampColor(driver: Driver, target: int, clamp: int) -> None:
    """Choose whether vertex, fragment or read colours are clamped to [0, 1]."""
    listed(driver.state, "clamp_targets", "target", target)
    choice("clamp", clamp, (GL_TRUE, GL_FALSE, GL_FIXED_ONLY))
    driver.state.values[target] = clamp


@entry
def glHint(driver: Driver, target: int, mode: int) -> None:
    """Kept for queries. wgl has one way to do each of these things, as GL allows."""
    listed(driver.state, "hints", "target", target)
    choice("mode", mode, (GL_FASTEST, GL_NICEST, GL_DONT_CARE))
    driver.state.values[target] = mode
