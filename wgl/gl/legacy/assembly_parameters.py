"""The environment and local parameters of assembly programs. They are held as the bytes that a draw copies."""

from array import array

from wgl.errors import invalid_value
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.families import Numbers
from wgl.gl.results import answer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import NEW_UNIFORM_PARTS
from wgl.state.legacy.assembly import PARAMETER_BYTES
from wgl.validate.assembly import assembly_target
from wgl.validate.rules import not_negative


def _env(state: State, target: int) -> bytearray:
    return assembly_target(state, target).env_parameters


def _local(state: State, target: int) -> bytearray:
    return assembly_target(state, target).bound.local_parameters


def _span(parameters: bytearray, index: int, count: int) -> slice:
    if PARAMETER_BYTES * (index + count) > len(parameters):
        given = f"index {index}" if count == 1 else f"index {index} with count {count}"
        raise invalid_value(f"{given} is past the last of the {len(parameters) // PARAMETER_BYTES} parameters")
    return slice(PARAMETER_BYTES * index, PARAMETER_BYTES * (index + count))


@entry(
    "glProgramEnvParameter4{f,d}{,v}ARB",
    find=_env,
    numbers=Numbers.FLOATS,
    fast_path=True,
    in_lists="compiled",
    length=4,
)
@entry(
    "glProgramLocalParameter4{f,d}{,v}ARB",
    find=_local,
    numbers=Numbers.FLOATS,
    fast_path=True,
    in_lists="compiled",
    length=4,
)
def glProgramParameter4(
    driver: Driver, parameters: bytearray, index: int, x: float, y: float, z: float, w: float
) -> None:
    """Set one of a target's environment parameters, or one of its bound program's local parameters."""
    parameters[_span(parameters, index, 1)] = array("f", (x, y, z, w)).tobytes()
    driver.state.dirty |= NEW_UNIFORM_PARTS


@entry("glProgramEnvParameters4fvEXT", find=_env, fast_path=True, in_lists="compiled", length=lengths.of_vectors)
@entry("glProgramLocalParameters4fvEXT", find=_local, fast_path=True, in_lists="compiled", length=lengths.of_vectors)
def glProgramParameters4(driver: Driver, parameters: bytearray, index: int, count: int, params: Array) -> None:
    """Set `count` environment or local parameters."""
    not_negative(count=count)
    span = _span(parameters, index, count)
    parameters[span] = array("f", hostmemory.read_values(params, "f4", 4 * count, "params")).tobytes()
    driver.state.dirty |= NEW_UNIFORM_PARTS


@entry("glGetProgramEnvParameter{f,d}vARB", find=_env)
@entry("glGetProgramLocalParameter{f,d}vARB", find=_local)
def glGetProgramParameter(
    driver: Driver, parameters: bytearray, index: int, params: Array = None, *, dtype: str
) -> Result:
    """The value of an environment or a local parameter."""
    return answer(array("f", parameters[_span(parameters, index, 1)]).tolist(), dtype, params)
