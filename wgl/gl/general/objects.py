"""Generating, creating, binding, testing and deleting GL's objects."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import define, entry
from wgl.gl.results import count_of_names, counted
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.state.buffers import BUFFER_BINDINGS, BufferObject, VertexArray
from wgl.state.context import State
from wgl.state.framebuffers import Framebuffer, Renderbuffer
from wgl.state.names import Names
from wgl.state.targets import TARGETS
from wgl.state.textures import Texture
from wgl.state.units import MAX_UNITS
from wgl.validate import framebuffers
from wgl.validate.rules import bindable, choice, existing, listed, within

Table = Callable[[State], Names[Any]]


def _generate(table: Table, make: Callable[[int], Any] | None, driver: Driver, n: int, out: Any = None) -> Any:
    result = hostmemory.output_values(out, "u4", count_of_names(n), "names")
    names = table(driver.state)
    result[:] = generated = names.generate(n)
    if make:
        names.objects.update({name: make(name) for name in generated})
    return out if out is not None else generated[0] if n == 1 else result


def _delete(table: Table, unbind: Callable[[State, Any], None], driver: Driver, n: Any, names: Any = None) -> None:
    for name in counted(n, names, "names"):
        if deleted := table(driver.state).remove(name):
            unbind(driver.state, deleted)


def _exists(table: Table, driver: Driver, name: int) -> bool:
    return name in table(driver.state).objects


def _found_or_made(state: State, names: Names[Any], name: int, make: Callable[[int], Any]) -> Any:
    if name not in names.objects:
        bindable(state, names, name)
        names.objects[name] = make(name)
    return names.objects[name]


def _detach(state: State, owner: Texture | Renderbuffer) -> None:
    """Only from the bound framebuffers. Others keep the image alive (OpenGL 4.5, section 5.1.2)."""
    for framebuffer in (state.read_framebuffer, state.draw_framebuffer):
        framebuffer.attachments = {
            point: each for point, each in framebuffer.attachments.items() if each.owner is not owner
        }


def _unbind_texture(state: State, texture: Texture) -> None:
    _detach(state, texture)
    for unit in state.units.values():
        if unit.textures[texture.target.enum] is texture:
            unit.textures[texture.target.enum] = state.default_textures[texture.target.enum]


def _unbind_renderbuffer(state: State, renderbuffer: Renderbuffer) -> None:
    _detach(state, renderbuffer)
    if state.renderbuffer is renderbuffer:
        state.renderbuffer = None


def _unbind_framebuffer(state: State, framebuffer: Framebuffer) -> None:
    if state.read_framebuffer is framebuffer:
        state.read_framebuffer = state.default_framebuffer
    if state.draw_framebuffer is framebuffer:
        state.draw_framebuffer = state.default_framebuffer


def _unbind_buffer(state: State, buffer: BufferObject) -> None:
    buffer.mapping = None
    state.buffer_bindings = {target: each for target, each in state.buffer_bindings.items() if each is not buffer}
    arrays = state.vertex_array
    arrays.pointers = {key: pointer for key, pointer in arrays.pointers.items() if pointer.buffer is not buffer}
    if arrays.element_buffer is buffer:
        arrays.element_buffer = None


def _unbind_vertex_array(state: State, arrays: VertexArray) -> None:
    if state.vertex_array is arrays:
        state.vertex_array = state.default_vertex_array


_KINDS: list[tuple[str, str, Callable[[int], Any] | None, Callable[[State, Any], None]]] = [
    ("Texture", "textures", None, _unbind_texture),
    ("Renderbuffer", "renderbuffers", Renderbuffer, _unbind_renderbuffer),
    ("Framebuffer", "framebuffers", Framebuffer, _unbind_framebuffer),
    ("Buffer", "buffers", BufferObject, _unbind_buffer),
    ("VertexArray", "vertex_arrays", VertexArray, _unbind_vertex_array),
]
for _kind, _attribute, _make, _unbind in _KINDS:
    _table = attrgetter(_attribute)
    define(f"glGen{_kind}s", partial(_generate, _table, None))
    define(f"glDelete{_kind}s", partial(_delete, _table, _unbind), loose=["n"])
    define(f"glIs{_kind}", partial(_exists, _table))
    if _make:
        define(f"glCreate{_kind}s", partial(_generate, _table, _make))


@entry
def glCreateTextures(driver: Driver, target: int, n: int, textures: Any = None) -> Any:
    listed(driver.state, "texture_targets", "target", target, TARGETS)
    return _generate(attrgetter("textures"), lambda name: Texture(name, TARGETS[target]), driver, n, textures)


@entry
def glActiveTexture(driver: Driver, texture: int) -> None:
    within("texture unit", texture - GL_TEXTURE0, MAX_UNITS - 1, "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS", GL_INVALID_ENUM)
    driver.state.values[GL_ACTIVE_TEXTURE] = texture


@entry(keeps_routes=True)
def glBindTexture(driver: Driver, target: int, name: int) -> None:
    state = driver.state
    listed(state, "texture_targets", "target", target, TARGETS)
    texture = (
        _found_or_made(state, state.textures, name, lambda name: Texture(name, TARGETS[target]))
        if name
        else state.default_textures[target]
    )
    if texture.target.enum != target:
        raise invalid_operation(f"{texture} is a {texture.target}, so it cannot be bound to {enum_name(target)}")
    state.unit.textures[target] = texture
    if texture.target.faces > 1:
        driver.routes.clear()  # those of faces do not know their texture


@entry
def glBindTextureUnit(driver: Driver, unit: int, name: int) -> None:
    state = driver.state
    within("unit", unit, MAX_UNITS - 1, "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS")
    if name:
        texture = existing(state.textures, name)
        state.units[unit].textures[texture.target.enum] = texture
    else:
        state.units[unit].textures.update(state.default_textures)


@entry
def glBindRenderbuffer(driver: Driver, target: int, name: int) -> None:
    state = driver.state
    choice("target", target, (GL_RENDERBUFFER,))
    state.renderbuffer = _found_or_made(state, state.renderbuffers, name, Renderbuffer) if name else None


@entry
def glBindFramebuffer(driver: Driver, target: int, name: int) -> None:
    state = driver.state
    choice("target", target, framebuffers.TARGETS)
    framebuffer = _found_or_made(state, state.framebuffers, name, Framebuffer) if name else state.default_framebuffer
    if target != GL_DRAW_FRAMEBUFFER:
        state.read_framebuffer = framebuffer
    if target != GL_READ_FRAMEBUFFER:
        state.draw_framebuffer = framebuffer


@entry
def glBindBuffer(driver: Driver, target: int, name: int) -> None:
    state = driver.state
    choice("target", target, BUFFER_BINDINGS)
    buffer = _found_or_made(state, state.buffers, name, BufferObject) if name else None
    if target == GL_ELEMENT_ARRAY_BUFFER:
        state.vertex_array.element_buffer = buffer
    else:
        state.buffer_bindings[target] = buffer


@entry
def glBindVertexArray(driver: Driver, name: int) -> None:
    state = driver.state
    if name and name not in state.vertex_arrays:
        raise invalid_operation(f"vertex array {name} was never generated, or is deleted")
    state.vertex_array = (
        _found_or_made(state, state.vertex_arrays, name, VertexArray) if name else state.default_vertex_array
    )
