"""Capabilities, which glEnable and glDisable set, and hints."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import entry
from wgl.gl.legacy.arrays import glDisableClientState, glEnableClientState
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import ARRAYS as ARRAY_CHANGES
from wgl.state.dirty import (
    BINDINGS,
    FRAMEBUFFER,
    LIGHTING,
    NOTHING,
    PROGRAM,
    RASTER,
    TEXTURES,
)
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.units import GENERATION_CAPABILITIES, TEXTURING_CAPABILITIES
from wgl.state.variables import ABSENT_CAPABILITIES, BLEND_CAPABILITIES
from wgl.validate.arrays import ARRAYS, array_key
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice, listed, within

# What some capabilities change besides RASTER and PROGRAM.
_FURTHER_CHANGES = {
    **dict.fromkeys(TEXTURING_CAPABILITIES, BINDINGS),
    **dict.fromkeys((GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_FIXED_INDEX), ARRAY_CHANGES),
    GL_COLOR_MATERIAL: LIGHTING,
    GL_FRAMEBUFFER_SRGB: FRAMEBUFFER,
    GL_TEXTURE_CUBE_MAP_SEAMLESS: TEXTURES,
}


def _is_array(state: State, cap: int) -> bool:
    """EXT_vertex_array switched arrays with glEnable, and drivers still take that."""
    return cap in ARRAYS and state.profile.name == "compatibility"


def _holder(state: State, cap: int) -> set[int]:
    listed(state, "capabilities", "cap", cap)
    if cap in TEXTURING_CAPABILITIES:
        return state.unit.enabled
    if cap in GENERATION_CAPABILITIES:
        coordinate_set(state)
        return state.unit.enabled
    return state.enabled


@entry(changes=RASTER | PROGRAM, fast_path=True)
def glEnable(driver: Driver, cap: int) -> None:
    """Turn a capability on."""
    if _is_array(driver.state, cap):
        driver.changed |= ARRAY_CHANGES
        return glEnableClientState(driver, cap)
    enabled = _holder(driver.state, cap)
    if cap in ABSENT_CAPABILITIES:
        raise invalid_operation(f"{enum_name(cap)} is not implemented in wgl")
    if cap == GL_BLEND:
        enabled.update(BLEND_CAPABILITIES)
    else:
        enabled.add(cap)
    driver.changed |= _FURTHER_CHANGES.get(cap, NOTHING)


@entry(changes=RASTER | PROGRAM, fast_path=True)
def glDisable(driver: Driver, cap: int) -> None:
    """Turn a capability off."""
    if _is_array(driver.state, cap):
        driver.changed |= ARRAY_CHANGES
        return glDisableClientState(driver, cap)
    enabled = _holder(driver.state, cap)
    if cap == GL_COLOR_MATERIAL:
        driver.state.keep_tracked_colors()
    if cap == GL_BLEND:
        enabled.difference_update(BLEND_CAPABILITIES)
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


def _indexed_capability(cap: int, index: int) -> int:
    """The scissor test is indexed by viewport, of which there is one."""
    choice("target", cap, (GL_BLEND, GL_SCISSOR_TEST))
    if cap == GL_SCISSOR_TEST:
        within("index", index, 0, "GL_MAX_VIEWPORTS")
        return cap
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    return BLEND_CAPABILITIES[index]


@entry(changes=RASTER)
def glEnablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending on for one draw buffer."""
    driver.state.enabled.add(_indexed_capability(cap, index))


@entry(changes=RASTER)
def glDisablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending off for one draw buffer."""
    driver.state.enabled.discard(_indexed_capability(cap, index))


@entry(changes=NOTHING)
def glIsEnabledi(driver: Driver, cap: int, index: int) -> bool:
    """Whether blending is on for one draw buffer."""
    return _indexed_capability(cap, index) in driver.state.enabled


@entry
def glHint(driver: Driver, target: int, mode: int) -> None:
    """Kept for queries. wgl has one way to do each of these things, as GL allows."""
    listed(driver.state, "hints", "target", target)
    choice("mode", mode, (GL_FASTEST, GL_NICEST, GL_DONT_CARE))
    driver.state.values[target] = mode
