"""The size of patches, and their tessellation levels where no control shader gives any."""

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.glsl.limits import MAX_PATCH_VERTICES
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.validate.rules import choice


@entry(fast_path=True, in_lists="compiled")
def glPatchParameteri(driver: Driver, pname: int, value: int) -> None:
    """Set how many vertices make one patch."""
    choice("pname", pname, (GL_PATCH_VERTICES,))
    if not 1 <= value <= MAX_PATCH_VERTICES:
        raise invalid_value(f"value {value} is outside 1 to GL_MAX_PATCH_VERTICES ({MAX_PATCH_VERTICES})")
    driver.state.set(pname, value)


@entry(in_lists="compiled", length=lengths.by_pname)
def glPatchParameterfv(driver: Driver, pname: int, values: Array) -> None:
    """Set the outer or the inner tessellation levels, for programs without a tessellation control shader."""
    choice("pname", pname, (GL_PATCH_DEFAULT_OUTER_LEVEL, GL_PATCH_DEFAULT_INNER_LEVEL))
    count = len(driver.state.values[pname])
    driver.state.set(pname, tuple(map(float, hostmemory.read_values(values, "f4", count, "values"))))
