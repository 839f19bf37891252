"""Sampler objects."""

from wgl.enums import *
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.names import bind_each, delete, generate
from wgl.gl.results import answer, as_size
from wgl.gl.textures.objects import UNIT_LIMIT
from wgl.gl.textures.parameters import border_color, border_color_answer, scalar_only, set_parameter
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import TEXTURES
from wgl.state.objects.samplers import SAMPLING_PARAMETERS, Sampler
from wgl.state.units import MAX_UNITS
from wgl.validate.parameters import sampling_parameter
from wgl.validate.rules import existing, listed, within


def _named(state: State, name: int) -> Sampler:
    return existing(state.samplers, name)


def _unbind(state: State, sampler: Sampler) -> None:
    for unit in state.units.values():
        if unit.sampler is sampler:
            unit.sampler = None
            state.dirty |= TEXTURES


@entry("glGenSamplers", "glCreateSamplers")
def glGenSamplers(driver: Driver, n: int, names: Array = None) -> Result:
    """Create samplers, and return their names."""
    return generate(driver.state.samplers, n, names, Sampler)


@entry(loose=["count"])
def glDeleteSamplers(driver: Driver, count: Array, names: Array = None) -> None:
    """Delete samplers. The count may be left out."""
    count = count if names is None else as_size(count, "count")
    delete(driver.state, driver.state.samplers, count, names, _unbind)


@entry
def glIsSampler(driver: Driver, name: int) -> bool:
    """Whether a name is that of a sampler."""
    return name in driver.state.samplers.objects


@entry(fast_path=True, in_lists="compiled")
def glBindSampler(driver: Driver, unit: int, name: int) -> None:
    """Bind a sampler, whose parameters override those of the unit's textures. 0 unbinds it."""
    within("unit", unit, MAX_UNITS - 1, UNIT_LIMIT)
    state = driver.state
    sampler = _named(state, name) if name else None
    if state.units[unit].sampler is not sampler:
        state.units[unit].sampler = sampler
        state.dirty |= TEXTURES


@entry
def glBindSamplers(driver: Driver, first: int, count: int, names: Array) -> None:
    """Bind samplers to consecutive units. With no array, unbind them."""
    bind_each(first, count, names, MAX_UNITS, UNIT_LIMIT, lambda unit, name: glBindSampler(driver, unit, name))


@entry("glSamplerParameter{f,i}", find=_named, fast_path=True, in_lists="compiled")
def glSamplerParameter(driver: Driver, sampler: Sampler, pname: int, value: float) -> None:
    """Set a parameter of a sampler."""
    listed(driver.state, "texture_parameters", "pname", pname, SAMPLING_PARAMETERS)
    scalar_only(pname)
    set_parameter(driver.state, sampler, pname, sampling_parameter(driver.state, pname, value))


@entry("glSamplerParameter{f,i,Ii,Iui}v", find=_named, in_lists="compiled", length=lengths.by_pname)
def glSamplerParameterv(driver: Driver, sampler: Sampler, pname: int, params: Array, *, dtype: str, call: str) -> None:
    """Set a parameter of a sampler from an array. The I forms keep a border colour as integers."""
    listed(driver.state, "texture_parameters", "pname", pname, SAMPLING_PARAMETERS)
    if pname == GL_TEXTURE_BORDER_COLOR:
        set_parameter(driver.state, sampler, pname, border_color(params, dtype, call))
    else:
        glSamplerParameter(driver, sampler, pname, hostmemory.read_values(params, dtype, 1, "params")[0])


@entry("glGetSamplerParameter{f,i,Ii,Iui}v", find=_named)
def glGetSamplerParameter(
    driver: Driver, sampler: Sampler, pname: int, params: Array = None, *, dtype: str, call: str
) -> Result:
    """A parameter of a sampler."""
    listed(driver.state, "texture_parameters", "pname", pname, SAMPLING_PARAMETERS)
    if pname == GL_TEXTURE_BORDER_COLOR:
        return border_color_answer(None, sampler.parameters[pname], dtype, call, params)
    return answer(sampler.parameters[pname], dtype, params)
