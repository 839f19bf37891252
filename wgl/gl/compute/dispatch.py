"""Running compute shaders, and ordering what shaders store."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.ops import rendering
from wgl.ops.driver import Driver
from wgl.validate import compute as validate
from wgl.validate.rules import only_bits

_BY_REGION_BITS = (
    GL_ATOMIC_COUNTER_BARRIER_BIT
    | GL_FRAMEBUFFER_BARRIER_BIT
    | GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | GL_SHADER_STORAGE_BARRIER_BIT
    | GL_TEXTURE_FETCH_BARRIER_BIT
    | GL_UNIFORM_BARRIER_BIT
)
_BARRIER_BITS = 0xFFEF


@entry(fast_path=True, in_lists="compiled")
def glDispatchCompute(driver: Driver, x: int, y: int, z: int) -> None:
    """Run the compute shader in use, on a grid of work groups."""
    state = driver.state
    most_x, most_y, most_z = state.limits[GL_MAX_COMPUTE_WORK_GROUP_COUNT]
    if 0 < x <= most_x and 0 < y <= most_y and 0 < z <= most_z and not state.discards_draws:
        return rendering.dispatch(driver, x, y, z)
    validate.compute_program(state)
    validate.work_groups(state, (x, y, z))


@entry(in_lists="refused")
def glDispatchComputeIndirect(driver: Driver, indirect: int) -> None:
    """Run the compute shader in use. The three counts of work groups are at an offset in the bound buffer."""
    state = driver.state
    validate.compute_program(state)
    arguments = validate.indirect_arguments(state, indirect)
    if not state.discards_draws:
        rendering.dispatch_indirect(driver, arguments, indirect)


@entry(fast_path=True)
def glMemoryBarrier(driver: Driver, barriers: int) -> None:
    """Have later commands see what shaders have stored."""
    if barriers & ~_BARRIER_BITS and barriers != GL_ALL_BARRIER_BITS:
        only_bits("barriers", barriers, _BARRIER_BITS)
    # wgpu orders all other commands itself, but not the draws of one render pass.
    if (open_pass := driver.gpu.open_pass) and open_pass.written_serial:
        driver.gpu.close_pass()


@entry
def glMemoryBarrierByRegion(driver: Driver, barriers: int) -> None:
    """Have later fragment shaders see what earlier ones have stored."""
    if barriers != GL_ALL_BARRIER_BITS:
        only_bits("barriers", barriers, _BY_REGION_BITS)
    glMemoryBarrier(driver, barriers)
