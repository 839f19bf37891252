"""Capabilities, which glEnable and glDisable set, and hints."""

from collections.abc import Set

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.legacy.arrays import glDisableClientState, glEnableClientState
from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import AT_EVERY_INDEX, CAPABILITIES, FIXED_FUNCTION, TEXTURES
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.units import GENERATION_CAPABILITIES, TEXTURING_CAPABILITIES
from wgl.state.variables import BLEND_CAPABILITIES, SCISSOR_CAPABILITIES
from wgl.validate.arrays import ARRAYS, array_key
from wgl.validate.parameters import coordinate_set
from wgl.validate.rules import choice, listed, within


def _is_array(state: State, cap: int) -> bool:
    """Whether `cap` names a client array. EXT_vertex_array enabled those with glEnable, and drivers still accept it."""
    return cap in ARRAYS and state.profile.name == "compatibility"


def _holder(state: State, cap: int) -> Set[int]:
    listed(state, "capabilities", "cap", cap)
    if cap in TEXTURING_CAPABILITIES:
        return state.unit.enabled
    if cap in GENERATION_CAPABILITIES:
        coordinate_set(state)
        return state.unit.enabled
    return state.enabled


def _set_enabled(driver: Driver, cap: int, is_enabled: bool) -> None:
    state, unit = driver.state, driver.state.unit
    if _is_array(state, cap):
        return (glEnableClientState if is_enabled else glDisableClientState)(driver, cap)
    enabled = _holder(state, cap)
    if enabled is state.enabled:
        if cap == GL_COLOR_MATERIAL and not is_enabled:
            state.keep_tracked_colors()
        (state.enable if is_enabled else state.disable)(AT_EVERY_INDEX.get(cap) or CAPABILITIES[cap])
    elif (cap in enabled) != is_enabled:
        unit.set_enabled(unit.enabled ^ {cap})
        state.dirty |= TEXTURES if cap in TEXTURING_CAPABILITIES else FIXED_FUNCTION


@entry(fast_path=True, in_lists="compiled")
def glEnable(driver: Driver, cap: int) -> None:
    """Turn a capability on."""
    state = driver.state
    if (capability := state.plain_capabilities.get(cap)) and not state.also_checked:
        state.enable(capability)
    else:
        _set_enabled(driver, cap, True)


@entry(fast_path=True, in_lists="compiled")
def glDisable(driver: Driver, cap: int) -> None:
    """Turn a capability off."""
    state = driver.state
    if (capability := state.plain_capabilities.get(cap)) and not state.also_checked:
        state.disable(capability)
    else:
        _set_enabled(driver, cap, False)


@entry(fast_path=True)
def glIsEnabled(driver: Driver, cap: int) -> bool:
    """Whether a capability is on."""
    state = driver.state
    if _is_array(state, cap):
        return array_key(state, cap) in state.vertex_array.enabled
    return cap in _holder(state, cap)


def _indexed_capability(cap: int, index: int) -> int:
    """Return the key of an indexed capability. Blending is indexed by draw buffer, and the scissor test by viewport."""
    choice("target", cap, (GL_BLEND, GL_SCISSOR_TEST))
    if cap == GL_SCISSOR_TEST:
        within("index", index, MAX_VIEWPORTS - 1, "GL_MAX_VIEWPORTS")
        return SCISSOR_CAPABILITIES[index]
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    return BLEND_CAPABILITIES[index]


@entry(fast_path=True, in_lists="compiled")
def glEnablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending on for one draw buffer, or the scissor test for one viewport."""
    driver.state.enable(CAPABILITIES[_indexed_capability(cap, index)])


@entry(fast_path=True, in_lists="compiled")
def glDisablei(driver: Driver, cap: int, index: int) -> None:
    """Turn blending off for one draw buffer, or the scissor test for one viewport."""
    driver.state.disable(CAPABILITIES[_indexed_capability(cap, index)])


@entry
def glIsEnabledi(driver: Driver, cap: int, index: int) -> bool:
    """Whether blending is on for one draw buffer, or the scissor test for one viewport."""
    return _indexed_capability(cap, index) in driver.state.enabled


@entry(fast_path=True, in_lists="compiled")
def glHint(driver: Driver, target: int, mode: int) -> None:
    """Set a hint. It affects only queries, as GL allows."""
    listed(driver.state, "hints", "target", target)
    choice("mode", mode, (GL_FASTEST, GL_NICEST, GL_DONT_CARE))
    driver.state.set(target, mode)
