"""glTexEnv and glTexGen."""

from functools import partial
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.gl.entry import define
from wgl.gl.results import DTYPES, answer, color_of, queried_color
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.state.units import COORDINATES
from wgl.validate import parameters
from wgl.validate.rules import choice

_GENERATION_NAMES = (GL_TEXTURE_GEN_MODE, GL_OBJECT_PLANE, GL_EYE_PLANE)


def _set_environment(dtype: str, vector: bool, driver: Driver, target: int, pname: int, params: Any) -> None:
    parameters.environment_name(driver.state, target, pname)
    environment = driver.state.unit.environment
    if pname == GL_TEXTURE_ENV_COLOR:
        choice("pname", pname, environment.keys() if vector else environment.keys() - {pname})
        environment[pname] = color_of(hostmemory.read_values(params, dtype, 4, "params"), dtype)
    else:
        environment[pname] = parameters.environment_value(pname, hostmemory.read_values(params, dtype, 1, "params")[0])


def _get_environment(dtype: str, driver: Driver, target: int, pname: int, params: Any = None) -> Any:
    parameters.environment_name(driver.state, target, pname)
    value = driver.state.unit.environment[pname]
    if pname == GL_TEXTURE_ENV_COLOR:
        return answer(queried_color(driver.state, value), dtype, params, normalised=True)
    return answer(value, dtype, params)


def _generation(driver: Driver, coordinate: int, pname: int, pnames: tuple[int, ...]) -> dict[tuple[int, int], Any]:
    choice("coord", coordinate, COORDINATES)
    choice("pname", pname, pnames)
    parameters.fixed_function_unit(driver.state)
    return driver.state.unit.generation


def _set_generation(dtype: str, vector: bool, driver: Driver, coordinate: int, pname: int, params: Any) -> None:
    generation = _generation(driver, coordinate, pname, _GENERATION_NAMES if vector else _GENERATION_NAMES[:1])
    if pname == GL_TEXTURE_GEN_MODE:
        mode = parameters.to_integer(hostmemory.read_values(params, dtype, 1, "params")[0])
        choice("param", mode, parameters.GENERATION_MODES[coordinate])
        generation[coordinate, pname] = mode
        return
    plane = np.array(hostmemory.read_values(params, dtype, 4, "params"), float)
    modelview = driver.state.matrices[GL_MODELVIEW][-1]
    if pname == GL_EYE_PLANE and np.isfinite(modelview).all() and np.linalg.det(modelview):
        plane = plane @ np.linalg.inv(modelview)
    generation[coordinate, pname] = tuple(plane.tolist())


def _get_generation(dtype: str, driver: Driver, coordinate: int, pname: int, params: Any = None) -> Any:
    return answer(_generation(driver, coordinate, pname, _GENERATION_NAMES)[coordinate, pname], dtype, params)


for _name, _set, _get, _suffixes in (
    ("TexEnv", _set_environment, _get_environment, "fi"),
    ("TexGen", _set_generation, _get_generation, "fid"),
):
    for _suffix in _suffixes:
        define(f"gl{_name}{_suffix}", partial(_set, DTYPES[_suffix], False))
        define(f"gl{_name}{_suffix}v", partial(_set, DTYPES[_suffix], True))
        define(f"glGet{_name}{_suffix}v", partial(_get, DTYPES[_suffix]))
