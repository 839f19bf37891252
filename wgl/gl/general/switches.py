"""glEnable, and the calls that set one piece of plain state."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value
from wgl.gl.entry import define, entry
from wgl.ops.drawing import BLEND_FACTORS, STENCIL_OPERATIONS
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.units import GENERATION_SWITCHES, TEXTURING_SWITCHES
from wgl.state.variables import ABSENT_SWITCHES
from wgl.validate.drawing import ARRAYS
from wgl.validate.parameters import COMPARISONS, fixed_function_unit, saturated
from wgl.validate.rules import choice, listed, not_negative, within

_EQUATIONS = (GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX)
_FACES = (GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)


def array_key(state: State, array: int) -> tuple[int, int]:
    return array, state.values[GL_CLIENT_ACTIVE_TEXTURE] - GL_TEXTURE0 if array == GL_TEXTURE_COORD_ARRAY else 0


def _holder(state: State, cap: int) -> set[int]:
    listed(state, "switches", "cap", cap)
    if cap in TEXTURING_SWITCHES or cap in GENERATION_SWITCHES:
        fixed_function_unit(state)
        return state.unit.enabled
    return state.enabled


@entry
def glEnable(driver: Driver, cap: int) -> None:
    enabled = _holder(driver.state, cap)
    if cap in ABSENT_SWITCHES:
        raise invalid_operation(f"{enum_name(cap)} is not implemented in wgl")
    enabled.add(cap)


@entry
def glDisable(driver: Driver, cap: int) -> None:
    _holder(driver.state, cap).discard(cap)


@entry
def glIsEnabled(driver: Driver, cap: int) -> bool:
    state = driver.state
    if cap in ARRAYS and state.profile.name == "compatibility":
        return array_key(state, cap) in state.vertex_array.enabled
    return cap in _holder(state, cap)


Check = Callable[[str, Any], Any]


def _among(accepted: Collection[int]) -> Check:
    def checked(parameter: str, value: int) -> int:
        choice(parameter, value, accepted)
        return value

    return checked


def _any(_parameter: str, value: Any) -> Any:
    return value


def _unit_range(_parameter: str, value: float) -> float:
    return saturated(value)


def _positive(parameter: str, value: float) -> float:
    if not value > 0:
        raise invalid_value(f"{parameter} {value} must be more than 0")
    return value


def _set_each(fields: list[tuple[Check, tuple[int, ...]]], driver: Driver, *arguments: Any) -> None:
    """Each argument is checked, then sets its variables."""
    checked = [
        (pnames, check(enum_name(pnames[0]), value)) for (check, pnames), value in zip(fields, arguments, strict=True)
    ]
    driver.state.values.update({pname: value for pnames, value in checked for pname in pnames})


_FACTOR, _OPERATION, _COMPARISON = _among(BLEND_FACTORS), _among(STENCIL_OPERATIONS), _among(COMPARISONS)
_SETTERS: dict[str, list[tuple[Check, tuple[int, ...]]]] = {
    "glAlphaFunc": [(_COMPARISON, (GL_ALPHA_TEST_FUNC,)), (_unit_range, (GL_ALPHA_TEST_REF,))],
    "glBlendEquation": [(_among(_EQUATIONS), (GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA))],
    "glBlendEquationSeparate": [
        (_among(_EQUATIONS), (pname,)) for pname in (GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA)
    ],
    "glBlendFunc": [
        (_FACTOR, (GL_BLEND_SRC_RGB, GL_BLEND_SRC_ALPHA)),
        (_FACTOR, (GL_BLEND_DST_RGB, GL_BLEND_DST_ALPHA)),
    ],
    "glBlendFuncSeparate": [
        (_FACTOR, (pname,)) for pname in (GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA)
    ],
    "glClearDepth": [(_unit_range, (GL_DEPTH_CLEAR_VALUE,))],
    "glClearDepthf": [(_unit_range, (GL_DEPTH_CLEAR_VALUE,))],
    "glClearStencil": [(_any, (GL_STENCIL_CLEAR_VALUE,))],
    "glCullFace": [(_among(_FACES), (GL_CULL_FACE_MODE,))],
    "glDepthFunc": [(_COMPARISON, (GL_DEPTH_FUNC,))],
    "glDepthMask": [(_any, (GL_DEPTH_WRITEMASK,))],
    "glFrontFace": [(_among((GL_CW, GL_CCW)), (GL_FRONT_FACE,))],
    "glLineWidth": [(_positive, (GL_LINE_WIDTH,))],
    "glMatrixMode": [(_among((GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, GL_COLOR)), (GL_MATRIX_MODE,))],
    "glPixelZoom": [(_any, (GL_ZOOM_X,)), (_any, (GL_ZOOM_Y,))],
    "glPointSize": [(_positive, (GL_POINT_SIZE,))],
    "glPrimitiveRestartIndex": [(_any, (GL_PRIMITIVE_RESTART_INDEX,))],
    "glShadeModel": [(_among((GL_FLAT, GL_SMOOTH)), (GL_SHADE_MODEL,))],
    "glStencilFunc": [(_COMPARISON, (GL_STENCIL_FUNC,)), (_any, (GL_STENCIL_REF,)), (_any, (GL_STENCIL_VALUE_MASK,))],
    "glStencilMask": [(_any, (GL_STENCIL_WRITEMASK,))],
    "glStencilOp": [
        (_OPERATION, (pname,)) for pname in (GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS)
    ],
}
for _name, _fields in _SETTERS.items():
    define(_name, partial(_set_each, _fields))


def _set_together(pname: int, driver: Driver, *values: Any) -> None:
    driver.state.values[pname] = values


define("glBlendColor", partial(_set_together, GL_BLEND_COLOR))
for _name in ("glClearColor", "glClearColorIiEXT", "glClearColorIuiEXT"):
    define(_name, partial(_set_together, GL_COLOR_CLEAR_VALUE))
for _name in ("glDepthRange", "glDepthRangef"):
    define(_name, lambda driver, near, far: _set_together(GL_DEPTH_RANGE, driver, saturated(near), saturated(far)))


@entry
def glScissor(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    not_negative(width=width, height=height)
    driver.state.values[GL_SCISSOR_BOX] = (x, y, width, height)


@entry
def glViewport(driver: Driver, x: int, y: int, width: int, height: int) -> None:
    not_negative(width=width, height=height)
    largest = driver.state.limits[GL_MAX_VIEWPORT_DIMS][0]
    driver.state.values[GL_VIEWPORT] = (x, y, min(width, largest), min(height, largest))


@entry
def glColorMask(driver: Driver, *mask: bool) -> None:
    driver.state.values[GL_COLOR_WRITEMASK] = (mask,) * MAX_COLOR_ATTACHMENTS


@entry
def glColorMaski(driver: Driver, index: int, *mask: bool) -> None:
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    masks = driver.state.values[GL_COLOR_WRITEMASK]
    driver.state.values[GL_COLOR_WRITEMASK] = (*masks[:index], mask, *masks[index + 1 :])


@entry
def glClampColor(driver: Driver, target: int, clamp: int) -> None:
    listed(driver.state, "clamp_targets", "target", target)
    choice("clamp", clamp, (GL_TRUE, GL_FALSE, GL_FIXED_ONLY))
    driver.state.values[target] = clamp


@entry
def glHint(driver: Driver, target: int, mode: int) -> None:
    """Kept for queries. wgl has one way to do each of these things, as GL allows."""
    listed(driver.state, "hints", "target", target)
    choice("mode", mode, (GL_FASTEST, GL_NICEST, GL_DONT_CARE))
    driver.state.values[target] = mode


@entry
def glPolygonMode(driver: Driver, face: int, mode: int) -> None:
    choice("face", face, _FACES)
    choice("mode", mode, (GL_POINT, GL_LINE, GL_FILL))
    if mode != GL_FILL:
        raise invalid_operation(f"mode {enum_name(mode)} is not implemented in wgl; polygons are always filled")
