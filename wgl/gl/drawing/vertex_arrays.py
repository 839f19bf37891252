"""Creating, binding and deleting vertex array objects."""

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import entry
from wgl.gl.names import delete, found_or_made, generate
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import VERTEX_ARRAY
from wgl.state.objects.vertex_arrays import VertexArray


def _unbind_vertex_array(state: State, arrays: VertexArray) -> None:
    if state.vertex_array is arrays:
        state.vertex_array = state.default_vertex_array
        state.dirty |= VERTEX_ARRAY


@entry
def glGenVertexArrays(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for vertex arrays."""
    return generate(driver.state.vertex_arrays, n, names)


@entry
def glCreateVertexArrays(driver: Driver, n: int, names: Array = None) -> Result:
    """Create vertex arrays, and return their names."""
    return generate(driver.state.vertex_arrays, n, names, VertexArray)


@entry(loose=["n"])
def glDeleteVertexArrays(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete vertex arrays. The count may be left out."""
    delete(driver.state, driver.state.vertex_arrays, n, names, _unbind_vertex_array)


@entry
def glIsVertexArray(driver: Driver, name: int) -> bool:
    """Whether a name is that of a vertex array."""
    return name in driver.state.vertex_arrays.objects


@entry(fast_path=True)
def glBindVertexArray(driver: Driver, name: int) -> None:
    """Bind a vertex array. The first binding creates it."""
    state = driver.state
    arrays = state.vertex_arrays.objects.get(name) if name else state.default_vertex_array
    if arrays is None:
        if name not in state.vertex_arrays:
            raise invalid_operation(f"vertex array {name} was never generated, or is deleted")
        arrays = found_or_made(state, state.vertex_arrays, name, VertexArray)
    state.vertex_array = arrays
    state.dirty |= VERTEX_ARRAY


@entry
def glPrimitiveRestartIndex(driver: Driver, index: int) -> None:
    """Set the index that ends one primitive and begins the next."""
    driver.state.set(GL_PRIMITIVE_RESTART_INDEX, index)
