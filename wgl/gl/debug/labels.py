"""The names that a program gives its objects, for debugging."""

from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_value
from wgl.gl.debug.output import text_of
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.gl.synchronization import fence_of
from wgl.host import hostmemory
from wgl.host.kinds import Array, Pointer, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.limits import MAX_LABEL_LENGTH
from wgl.state.objects.names import Names
from wgl.state.objects.programs import ShaderObject
from wgl.validate.rules import choice, existing, not_negative


def _labelled(state: State, identifier: int, name: int) -> object:
    tables: dict[int, Names[Any]] = {
        GL_BUFFER: state.buffers,
        GL_FRAMEBUFFER: state.framebuffers,
        GL_PROGRAM: state.programs,
        GL_PROGRAM_PIPELINE: state.program_pipelines,
        GL_QUERY: state.queries,
        GL_RENDERBUFFER: state.renderbuffers,
        GL_SAMPLER: state.samplers,
        GL_SHADER: state.programs,
        GL_TEXTURE: state.textures,
        GL_TRANSFORM_FEEDBACK: state.transform_feedbacks,
        GL_VERTEX_ARRAY: state.vertex_arrays,
    }
    if GL_LIST_BASE not in state.profile.hidden_variables:
        tables[GL_DISPLAY_LIST] = state.share_group.lists
    choice("identifier", identifier, tables)
    found = existing(tables[identifier], name, GL_INVALID_VALUE)
    if isinstance(found, ShaderObject) != (identifier == GL_SHADER):
        raise invalid_value(f"name {name} is that of {found}, which identifier {enum_name(identifier)} does not match")
    return found


def _set(state: State, labelled: object, length: int, label: Array) -> None:
    if hostmemory.address_of(label) == 0:
        state.share_group.labels.pop(labelled, None)
    else:
        state.share_group.labels[labelled] = text_of(label, length, MAX_LABEL_LENGTH, "GL_MAX_LABEL_LENGTH")


def _get(state: State, labelled: object, capacity: int | None, length: Array, label: Array) -> Result:
    text = state.share_group.labels.get(labelled, b"")
    if capacity is not None:
        not_negative(bufSize=capacity)
        if hostmemory.address_of(label) != 0 and capacity:
            text = text[: capacity - 1]
            hostmemory.output_values(label, "u1", len(text) + 1, "label")[:] = [*text, 0]
    if hostmemory.address_of(length) != 0:
        answer(len(text), "i4", length)
    return text


@entry
def glObjectLabel(driver: Driver, identifier: int, name: int, length: int, label: Array) -> None:
    """Set an object's label. A null label removes it."""
    _set(driver.state, _labelled(driver.state, identifier, name), length, label)


@entry
def glObjectPtrLabel(driver: Driver, sync: Pointer, length: int, label: Array) -> None:
    """Set a sync object's label. A null label removes it."""
    _set(driver.state, fence_of(driver.state, sync), length, label)


@entry
def glGetObjectLabel(
    driver: Driver, identifier: int, name: int, capacity: int | None = None, length: Array = None, label: Array = None
) -> Result:
    """An object's label, which is also returned as bytes."""
    return _get(driver.state, _labelled(driver.state, identifier, name), capacity, length, label)


@entry
def glGetObjectPtrLabel(
    driver: Driver, sync: Pointer, capacity: int | None = None, length: Array = None, label: Array = None
) -> Result:
    """A sync object's label, which is also returned as bytes."""
    return _get(driver.state, fence_of(driver.state, sync), capacity, length, label)
