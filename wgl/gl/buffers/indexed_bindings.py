"""The indexed binding points of buffers: for uniform and storage blocks, atomic counters and transform feedback."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import entry
from wgl.gl.names import bind_each, found_or_made
from wgl.glsl import limits
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import STORAGE, UNIFORM_BUFFERS
from wgl.state.objects import transform_feedback
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.ranges import BufferRange
from wgl.validate.buffers import bindable_range
from wgl.validate.rules import choice, existing, listed, within


class IndexedTarget(NamedTuple):
    enum: int
    points: int
    limit: str
    ranges: Callable[[State], dict[int, BufferRange]]
    dirty_bits: int
    alignment_limit: int | None = None  # the limit that gives the alignment of offsets, if that is not 4
    size_alignment: int = 1

    def offset_alignment(self, state: State) -> int:
        return state.limits[self.alignment_limit] if self.alignment_limit else 4

    def check_index(self, index: int) -> None:
        within("index", index, self.points - 1, self.limit)


UNIFORM = IndexedTarget(
    GL_UNIFORM_BUFFER,
    limits.MAX_UNIFORM_BUFFER_BINDINGS,
    "GL_MAX_UNIFORM_BUFFER_BINDINGS",
    attrgetter("uniform_buffers"),
    UNIFORM_BUFFERS,
    GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT,
)
FEEDBACK = IndexedTarget(
    GL_TRANSFORM_FEEDBACK_BUFFER,
    transform_feedback.MAX_BUFFERS,
    "GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS",
    attrgetter("transform_feedback.buffers"),
    dirty_bits=0,
    size_alignment=4,
)
SHADER_STORAGE = IndexedTarget(
    GL_SHADER_STORAGE_BUFFER,
    limits.MAX_SHADER_STORAGE_BUFFER_BINDINGS,
    "GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS",
    attrgetter("storage_buffers"),
    STORAGE,
    GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
)
ATOMIC_COUNTERS = IndexedTarget(
    GL_ATOMIC_COUNTER_BUFFER,
    limits.MAX_ATOMIC_COUNTER_BINDINGS,
    "GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS",
    attrgetter("counter_buffers"),
    STORAGE,
)
_TARGETS = {target.enum: target for target in (UNIFORM, FEEDBACK, SHADER_STORAGE, ATOMIC_COUNTERS)}


def _target(state: State, enum: int) -> IndexedTarget:
    listed(state, "buffer_targets", "target", enum, among=_TARGETS)
    if enum == GL_TRANSFORM_FEEDBACK_BUFFER and state.transform_feedback.recording:
        raise invalid_operation(f"{state.transform_feedback} is active, so its buffers cannot change")
    return _TARGETS[enum]


def _bind(state: State, target: IndexedTarget, index: int, part: BufferRange | None) -> None:
    state.dirty |= target.dirty_bits
    if part:
        part.buffer.dirty_bits |= target.dirty_bits
        target.ranges(state)[index] = part
    else:
        target.ranges(state).pop(index, None)


@entry(find=_target, fast_path=True)
def glBindBufferBase(driver: Driver, target: IndexedTarget, index: int, name: int) -> None:
    """Bind a whole buffer to an indexed binding point, and to the target."""
    state = driver.state
    target.check_index(index)
    buffer = state.buffer_bindings[target.enum] = (
        found_or_made(state, state.buffers, name, BufferObject) if name else None
    )
    _bind(state, target, index, BufferRange(buffer) if buffer else None)


@entry(fast_path=True)
def glBindBufferRange(driver: Driver, enum: int, index: int, name: int, offset: int, size: int) -> None:
    """Bind part of a buffer to an indexed binding point, and the buffer to the target."""
    state = driver.state
    buffer = state.buffers.objects.get(name)
    bound = state.uniform_buffers.get(index) if enum == GL_UNIFORM_BUFFER else None
    alignment = state.limits[GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT]
    if bound is not None and bound.buffer is buffer and offset >= 0 and size > 0 and not offset % alignment:
        # This is a fast path, because engines move a block within its buffer before each draw.
        bound.offset, bound.size = offset, size
        state.buffer_bindings[enum] = buffer
        state.dirty |= UNIFORM_BUFFERS
        return
    target = _target(state, enum)
    target.check_index(index)
    if name:
        bindable_range(offset, size, target.offset_alignment(state), target.size_alignment)
    buffer = state.buffer_bindings[target.enum] = (
        found_or_made(state, state.buffers, name, BufferObject) if name else None
    )
    _bind(state, target, index, BufferRange(buffer, offset, size) if buffer else None)


@entry(find=_target)
def glBindBufferOffsetEXT(driver: Driver, target: IndexedTarget, index: int, name: int, offset: int) -> None:
    """Bind a buffer from an offset to its end, for transform feedback."""
    state = driver.state
    choice("target", target.enum, (GL_TRANSFORM_FEEDBACK_BUFFER,))
    target.check_index(index)
    bindable_range(offset, target.size_alignment, target.offset_alignment(state), target.size_alignment)
    buffer = state.buffer_bindings[target.enum] = existing(state.buffers, name) if name else None
    _bind(state, target, index, BufferRange(buffer, offset) if buffer else None)


@entry(find=_target)
def glBindBuffersBase(driver: Driver, target: IndexedTarget, first: int, count: int, names: Array) -> None:
    """Bind whole buffers to consecutive binding points. With no array, unbind them."""
    state = driver.state

    def bind(index: int, name: int) -> None:
        _bind(state, target, index, BufferRange(existing(state.buffers, name)) if name else None)

    bind_each(first, count, names, target.points, target.limit, bind)


@entry(find=_target)
def glBindBuffersRange(
    driver: Driver, target: IndexedTarget, first: int, count: int, names: Array, offsets: Array, sizes: Array
) -> None:
    """Bind parts of buffers to consecutive binding points. With no array of names, unbind them."""
    state = driver.state

    def bind(index: int, name: int) -> None:
        part = None
        if name:
            offset = hostmemory.read_values(offsets, "i8", count, "offsets")[index - first]
            size = hostmemory.read_values(sizes, "i8", count, "sizes")[index - first]
            bindable_range(offset, size, target.offset_alignment(state), target.size_alignment)
            part = BufferRange(existing(state.buffers, name), offset, size)
        _bind(state, target, index, part)

    bind_each(first, count, names, target.points, target.limit, bind)
