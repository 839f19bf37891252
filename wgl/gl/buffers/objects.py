"""Creating, binding and deleting buffer objects."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.names import delete, found_or_made, generate
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import STORAGE, UNIFORM_BUFFERS
from wgl.state.objects.buffers import BufferObject
from wgl.validate.rules import listed


def _unbind_buffer(state: State, buffer: BufferObject) -> None:
    buffer.mapping = None
    state.share_group.persistent.discard(buffer)
    state.dirty |= UNIFORM_BUFFERS | STORAGE
    for ranges in (
        state.uniform_buffers,
        state.storage_buffers,
        state.counter_buffers,
        state.transform_feedback.buffers,
    ):
        for index in [index for index, part in ranges.items() if part.buffer is buffer]:
            del ranges[index]
    state.buffer_bindings = {target: each for target, each in state.buffer_bindings.items() if each is not buffer}
    if state.vertex_array.unbind(buffer):
        state.touch(state.vertex_array)


@entry
def glGenBuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for buffers."""
    return generate(driver.state.buffers, n, names)


@entry
def glCreateBuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Create buffers, and return their names."""
    return generate(driver.state.buffers, n, names, BufferObject)


@entry(loose=["n"])
def glDeleteBuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete buffers. The count may be left out."""

    def unbind(state: State, buffer: BufferObject) -> None:
        _unbind_buffer(state, buffer)
        driver.release_store(buffer)

    delete(driver.state, driver.state.buffers, n, names, unbind)


@entry
def glIsBuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a buffer."""
    return name in driver.state.buffers.objects


@entry(fast_path=True)
def glBindBuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a buffer to a target. The first binding creates it."""
    state = driver.state
    listed(state, "buffer_targets", "target", target)
    buffer = (
        state.buffers.objects.get(name) or found_or_made(state, state.buffers, name, BufferObject) if name else None
    )
    if target == GL_ELEMENT_ARRAY_BUFFER:
        state.vertex_array.element_buffer = buffer
    else:
        state.buffer_bindings[target] = buffer
