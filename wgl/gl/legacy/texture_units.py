"""glTexEnv and glTexGen."""

from typing import Any

from wgl.enums import *
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.results import answer, color_of, queried_color
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.dirty import BUILT_IN_UNIFORMS, FIXED_FUNCTION, RASTER, TEXTURES
from wgl.state.legacy import matrices
from wgl.state.units import COORDINATES
from wgl.validate import parameters
from wgl.validate.rules import choice

_ENVIRONMENT_BITS = {GL_TEXTURE_ENV_COLOR: BUILT_IN_UNIFORMS, GL_TEXTURE_LOD_BIAS: TEXTURES, GL_COORD_REPLACE: RASTER}
_GENERATION_NAMES = (GL_TEXTURE_GEN_MODE, GL_OBJECT_PLANE, GL_EYE_PLANE)


@entry("glTexEnv{f,i}{,v}", fast_path=True, in_lists="compiled", length=lengths.by_pname)
def glTexEnv(driver: Driver, target: int, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set how the active unit's texture is combined with the fragment's colour."""
    state = driver.state
    parameters.environment_name(state, target, pname)
    environment = state.unit.environment
    value: object
    if pname == GL_TEXTURE_ENV_COLOR:
        choice("pname", pname, environment.keys() if vector else environment.keys() - {pname})
        value = color_of(hostmemory.read_values(params, dtype, 4, "params"), dtype)
    else:
        given = hostmemory.read_values(params, dtype, 1, "params")[0] if vector else params
        value = parameters.environment_value(pname, given)  # type: ignore[arg-type]
    if environment[pname] != value:
        environment[pname] = value
        state.dirty |= _ENVIRONMENT_BITS.get(pname, FIXED_FUNCTION)


@entry("glGetTexEnv{f,i}v")
def glGetTexEnv(driver: Driver, target: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A parameter of the active unit's texture environment."""
    parameters.environment_name(driver.state, target, pname)
    value = driver.state.unit.environment[pname]
    if pname == GL_TEXTURE_ENV_COLOR:
        return answer(queried_color(driver.state, value), dtype, params, normalised=True)
    return answer(value, dtype, params)


def _generation(driver: Driver, coordinate: int, pname: int, pnames: tuple[int, ...]) -> dict[tuple[int, int], Any]:
    choice("coord", coordinate, COORDINATES)
    choice("pname", pname, pnames)
    parameters.coordinate_set(driver.state)
    return driver.state.unit.generation


@entry("glTexGen{f,i,d}{,v}", in_lists="compiled", length=lengths.by_pname)
def glTexGen(driver: Driver, coordinate: int, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set how a texture coordinate of the active unit is generated."""
    generation = _generation(driver, coordinate, pname, _GENERATION_NAMES if vector else _GENERATION_NAMES[:1])
    if pname == GL_TEXTURE_GEN_MODE:
        mode = parameters.to_integer(hostmemory.read_values(params, dtype, 1, "params")[0])
        choice("param", mode, parameters.GENERATION_MODES[coordinate])
        if generation[coordinate, pname] != mode:
            generation[coordinate, pname] = mode
            driver.state.dirty |= FIXED_FUNCTION
        return
    plane = tuple(map(float, hostmemory.read_values(params, dtype, 4, "params")))
    modelview = driver.state.matrices[GL_MODELVIEW][-1]
    generation[coordinate, pname] = matrices.moved_plane(modelview, plane) if pname == GL_EYE_PLANE else plane
    driver.state.dirty |= BUILT_IN_UNIFORMS


@entry("glGetTexGen{f,i,d}v")
def glGetTexGen(driver: Driver, coordinate: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """How a texture coordinate of the active unit is generated."""
    return answer(_generation(driver, coordinate, pname, _GENERATION_NAMES)[coordinate, pname], dtype, params)
