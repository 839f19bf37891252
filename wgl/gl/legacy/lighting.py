"""Lights, materials, fog and clip planes."""

from typing import cast

import numpy as np

from wgl.enums import *
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.results import answer, color_of
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import BUILT_IN_UNIFORMS, FIXED_FUNCTION
from wgl.state.legacy import classic, matrices
from wgl.state.legacy.lighting import FACES, LIGHT_FIELDS, LIGHTS, MATERIAL_COLORS, MATERIAL_FIELDS, Vector, with_fields
from wgl.validate import lighting as validate
from wgl.validate.rules import choice

_LIGHT_MODEL = (
    GL_LIGHT_MODEL_AMBIENT,
    GL_LIGHT_MODEL_LOCAL_VIEWER,
    GL_LIGHT_MODEL_TWO_SIDE,
    GL_LIGHT_MODEL_COLOR_CONTROL,
)


def _read(pname: int, params: Array, dtype: str, vector: bool) -> Vector | float:
    size = validate.size_of(pname, vector)
    values = hostmemory.read_values(params, dtype, size, "params")
    if size == 1:
        return validate.scalar(pname, values[0])
    return color_of(values, dtype) if pname in validate.COLORS else tuple(map(float, values))


def _in_eye_coordinates(state: State, vector: Vector) -> Vector:
    """Transform a position (four numbers) or a direction (three) by the modelview matrix."""
    size = len(vector)
    return tuple(matrices.product(state.matrices[GL_MODELVIEW][-1][:size, :size], np.array(vector)).tolist())


@entry("glLight{f,i}{,v}", fast_path=True, in_lists="compiled", length=lengths.by_pname)
def glLight(driver: Driver, light: int, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set a parameter of a light. Its position and direction go through the current modelview matrix."""
    state = driver.state
    choice("light", light, LIGHTS)
    choice("pname", pname, LIGHT_FIELDS)
    value = _read(pname, params, dtype, vector)
    if pname in (GL_POSITION, GL_SPOT_DIRECTION):
        value = _in_eye_coordinates(state, cast(Vector, value))
    old = state.lights[light - GL_LIGHT0]
    new = state.lights[light - GL_LIGHT0] = with_fields(old, (LIGHT_FIELDS[pname],), value)
    if new != old:
        state.dirty |= BUILT_IN_UNIFORMS
        if (new.is_positional, new.is_spot) != (old.is_positional, old.is_spot):
            state.dirty |= FIXED_FUNCTION


@entry("glGetLight{f,i}v")
def glGetLight(driver: Driver, light: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """Query a parameter of a light. Its position and direction are in eye coordinates."""
    choice("light", light, LIGHTS)
    choice("pname", pname, LIGHT_FIELDS)
    value = getattr(driver.state.lights[light - GL_LIGHT0], LIGHT_FIELDS[pname])
    return answer(value, dtype, params, normalised=pname in validate.COLORS)


@entry("glLightModel{f,i}{,v}", fast_path=True, in_lists="compiled", length=lengths.by_pname)
def glLightModel(driver: Driver, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set a parameter that applies to all lighting."""
    choice("pname", pname, _LIGHT_MODEL)
    driver.state.set(pname, _read(pname, params, dtype, vector))


@entry("glMaterial{f,i}{,v}", fast_path=True, in_primitive=True, in_lists="compiled", length=lengths.by_pname)
def glMaterial(driver: Driver, face: int, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set a parameter of the front material, the back one, or both."""
    choice("face", face, FACES)
    choice("pname", pname, MATERIAL_FIELDS)
    value = _read(pname, params, dtype, vector)
    materials, primitive = driver.state.materials, driver.state.primitive
    if primitive and (primitive.attributes or driver.state.is_programmed("vertex")):
        primitive.materials.append((primitive.count, materials.copy()))
    for side in FACES[face]:
        fields = MATERIAL_FIELDS[pname]
        if getattr(materials[side], fields[0]) != value or len(fields) > 1:
            materials[side] = with_fields(materials[side], fields, value)
            driver.state.dirty |= BUILT_IN_UNIFORMS


@entry("glGetMaterial{f,i}v")
def glGetMaterial(driver: Driver, face: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """Query a parameter of one face's material."""
    choice("face", face, (GL_FRONT, GL_BACK))
    choice("pname", pname, MATERIAL_FIELDS.keys() - {GL_AMBIENT_AND_DIFFUSE})
    value = getattr(driver.state.material(face), MATERIAL_FIELDS[pname][0])
    return answer(value, dtype, params, normalised=pname in validate.COLORS)


@entry(fast_path=True, in_lists="compiled")
def glColorMaterial(driver: Driver, face: int, mode: int) -> None:
    """Choose which of a material's colours follow the current colour while GL_COLOR_MATERIAL is enabled."""
    choice("face", face, FACES)
    choice("mode", mode, MATERIAL_COLORS)
    driver.state.keep_tracked_colors()
    driver.state.update({GL_COLOR_MATERIAL_FACE: face, GL_COLOR_MATERIAL_PARAMETER: mode})


@entry("glFog{f,i}{,v}", fast_path=True, in_lists="compiled", length=lengths.by_pname)
def glFog(driver: Driver, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set a parameter of fog."""
    choice("pname", pname, classic.VARIABLES[GL_FOG_BIT])
    driver.state.set(pname, _read(pname, params, dtype, vector))


@entry(in_lists="compiled", length=4)
def glClipPlane(driver: Driver, plane: int, equation: Array) -> None:
    """Set a clip plane, in the coordinates of the current modelview matrix. Its negative side is clipped."""
    choice("plane", plane, classic.CLIP_PLANES)
    given = hostmemory.read_values(equation, "f8", 4, "equation")
    driver.state.clip_planes[plane - GL_CLIP_PLANE0] = matrices.moved_plane(
        driver.state.matrices[GL_MODELVIEW][-1], given
    )
    driver.state.dirty |= BUILT_IN_UNIFORMS


@entry
def glGetClipPlane(driver: Driver, plane: int, equation: Array = None) -> Result:
    """Query a clip plane, in eye coordinates."""
    choice("plane", plane, classic.CLIP_PLANES)
    return answer(driver.state.clip_planes[plane - GL_CLIP_PLANE0], "f8", equation)
