"""Making, binding, testing and deleting textures, renderbuffers, framebuffers, buffers and vertex arrays."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import entry
from wgl.gl.names import bind_each, delete, found_or_made, generate
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.arrays import VertexArray
from wgl.state.buffers import BufferObject
from wgl.state.changes import ARRAYS, BINDINGS, FRAMEBUFFER, NOTHING, TEXTURES
from wgl.state.context import State
from wgl.state.framebuffers import Framebuffer, Renderbuffer
from wgl.state.targets import BINDABLE_TARGETS
from wgl.state.textures import Texture
from wgl.state.units import MAX_UNITS
from wgl.validate import framebuffers
from wgl.validate.rules import choice, existing, listed, within

UNIT_LIMIT = "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS"


def _notice_shared_changes(driver: Driver) -> None:
    """Binding a texture again is how a context comes to see what another has done to it (section 5.3.3)."""
    driver.changed |= TEXTURES
    driver.routes.clear()


def _detach(state: State, owner: Texture | Renderbuffer) -> None:
    """Only from the bound framebuffers. Others keep the image alive (OpenGL 4.5, section 5.1.2)."""
    for framebuffer in (state.read_framebuffer, state.draw_framebuffer):
        for point in [point for point, each in framebuffer.attachments.items() if each.owner is owner]:
            del framebuffer.attachments[point]  # in place, since a window shares this dict with its drawable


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
        state.read_framebuffer = state.default_read_framebuffer
    if state.draw_framebuffer is framebuffer:
        state.draw_framebuffer = state.default_framebuffer


def _unbind_buffer(state: State, buffer: BufferObject) -> None:
    buffer.mapping = None
    state.shared.persistent.pop(buffer, None)
    for ranges in (state.uniform_buffers, state.transform_feedback.buffers):
        for index in [index for index, part in ranges.items() if part.buffer is buffer]:
            del ranges[index]
    state.buffer_bindings = {target: each for target, each in state.buffer_bindings.items() if each is not buffer}
    state.vertex_array.unbind(buffer)


def _unbind_vertex_array(state: State, arrays: VertexArray) -> None:
    if state.vertex_array is arrays:
        state.vertex_array = state.default_vertex_array


@entry(changes=NOTHING)
def glGenTextures(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for textures."""
    return generate(driver.state.textures, n, names)


@entry(changes=NOTHING)
def glCreateTextures(driver: Driver, target: int, n: int, names: Array = None) -> Result:
    """Make textures of one target, and give their names."""
    state = driver.state
    listed(state, "texture_targets", "target", target, BINDABLE_TARGETS)
    return generate(state.textures, n, names, lambda name: state.new_texture(name, BINDABLE_TARGETS[target]))


@entry(loose=["n"])
def glDeleteTextures(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete textures. The count may be left out."""
    delete(driver.state, driver.state.textures, n, names, _unbind_texture)


@entry(changes=NOTHING)
def glIsTexture(driver: Driver, name: int) -> bool:
    """Whether a name is that of a texture."""
    return name in driver.state.textures.objects


@entry(changes=NOTHING)
def glGenRenderbuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for renderbuffers."""
    return generate(driver.state.renderbuffers, n, names)


@entry(changes=NOTHING)
def glCreateRenderbuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Make renderbuffers, and give their names."""
    return generate(driver.state.renderbuffers, n, names, Renderbuffer)


@entry(loose=["n"])
def glDeleteRenderbuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete renderbuffers. The count may be left out."""
    delete(driver.state, driver.state.renderbuffers, n, names, _unbind_renderbuffer)


@entry(changes=NOTHING)
def glIsRenderbuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a renderbuffer."""
    return name in driver.state.renderbuffers.objects


@entry(changes=NOTHING)
def glGenFramebuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for framebuffers."""
    return generate(driver.state.framebuffers, n, names)


@entry(changes=NOTHING)
def glCreateFramebuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Make framebuffers, and give their names."""
    return generate(driver.state.framebuffers, n, names, Framebuffer)


@entry(loose=["n"])
def glDeleteFramebuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete framebuffers. The count may be left out."""
    delete(driver.state, driver.state.framebuffers, n, names, _unbind_framebuffer)


@entry(changes=NOTHING)
def glIsFramebuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a framebuffer."""
    return name in driver.state.framebuffers.objects


@entry(changes=NOTHING)
def glGenBuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for buffers."""
    return generate(driver.state.buffers, n, names)


@entry(changes=NOTHING)
def glCreateBuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Make buffers, and give their names."""
    return generate(driver.state.buffers, n, names, BufferObject)


@entry(loose=["n"])
def glDeleteBuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete buffers. The count may be left out."""
    delete(driver.state, driver.state.buffers, n, names, _unbind_buffer)


@entry(changes=NOTHING)
def glIsBuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a buffer."""
    return name in driver.state.buffers.objects


@entry(changes=NOTHING)
def glGenVertexArrays(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for vertex arrays."""
    return generate(driver.state.vertex_arrays, n, names)


@entry(changes=NOTHING)
def glCreateVertexArrays(driver: Driver, n: int, names: Array = None) -> Result:
    """Make vertex arrays, and give their names."""
    return generate(driver.state.vertex_arrays, n, names, VertexArray)


@entry(loose=["n"])
def glDeleteVertexArrays(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete vertex arrays. The count may be left out."""
    delete(driver.state, driver.state.vertex_arrays, n, names, _unbind_vertex_array)


@entry(changes=NOTHING)
def glIsVertexArray(driver: Driver, name: int) -> bool:
    """Whether a name is that of a vertex array."""
    return name in driver.state.vertex_arrays.objects


@entry(changes=NOTHING, hot=True)
def glActiveTexture(driver: Driver, texture: int) -> None:
    """Choose the unit that later texture calls act on."""
    within("texture unit", texture - GL_TEXTURE0, MAX_UNITS - 1, UNIT_LIMIT, GL_INVALID_ENUM)
    driver.state.values[GL_ACTIVE_TEXTURE] = texture


def _texture_to_bind(state: State, target: int, name: int) -> Texture:
    listed(state, "texture_targets", "target", target, BINDABLE_TARGETS)
    if not name:
        return state.default_textures[target]
    texture = found_or_made(state, state.textures, name, lambda name: state.new_texture(name, BINDABLE_TARGETS[target]))
    if texture.target.enum != target:
        raise invalid_operation(f"{texture} is a {texture.target}, so it cannot be bound to {enum_name(target)}")
    return texture


@entry(changes=BINDINGS, hot=True, keeps_routes=True)
def glBindTexture(driver: Driver, target: int, name: int) -> None:
    """Bind a texture to a target of the active unit. The first binding makes it."""
    state = driver.state
    texture = state.textures.objects.get(name)
    if texture is None or texture.target.enum != target or state.also_checked:
        texture = _texture_to_bind(state, target, name)
    state.unit.textures[target] = texture
    if state.shared.is_shared:
        _notice_shared_changes(driver)
    if texture.target.faces > 1:
        driver.routes.clear()  # those of faces do not know their texture


@entry(changes=BINDINGS, hot=True)
def glBindTextureUnit(driver: Driver, unit: int, name: int) -> None:
    """Bind a texture to its own target of a unit."""
    state = driver.state
    within("unit", unit, MAX_UNITS - 1, UNIT_LIMIT)
    if name:
        texture = existing(state.textures, name)
        state.units[unit].textures[texture.target.enum] = texture
        if state.shared.is_shared:
            _notice_shared_changes(driver)
    else:
        state.units[unit].textures.update(state.default_textures)


@entry(changes=BINDINGS)
def glBindTextures(driver: Driver, first: int, count: int, names: Array) -> None:
    """Bind textures to their own targets of consecutive units. With no array, unbind all of those units'."""
    bind_each(first, count, names, MAX_UNITS, UNIT_LIMIT, lambda unit, name: glBindTextureUnit(driver, unit, name))


@entry(changes=NOTHING)
def glBindRenderbuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a renderbuffer. The first binding makes it."""
    state = driver.state
    choice("target", target, (GL_RENDERBUFFER,))
    state.renderbuffer = found_or_made(state, state.renderbuffers, name, Renderbuffer) if name else None


@entry(changes=FRAMEBUFFER, hot=True, keeps_routes=True)
def glBindFramebuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a framebuffer for drawing, reading or both. 0 is the window."""
    state = driver.state
    choice("target", target, framebuffers.TARGETS)
    framebuffer = found_or_made(state, state.framebuffers, name, Framebuffer) if name else state.default_framebuffer
    if target != GL_DRAW_FRAMEBUFFER:
        state.read_framebuffer = framebuffer if name else state.default_read_framebuffer
    if target != GL_READ_FRAMEBUFFER:
        state.draw_framebuffer = framebuffer


@entry(changes=NOTHING, hot=True)
def glBindBuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a buffer to a target. The first binding makes it."""
    state = driver.state
    listed(state, "buffer_targets", "target", target)
    buffer = found_or_made(state, state.buffers, name, BufferObject) if name else None
    if target == GL_ELEMENT_ARRAY_BUFFER:
        state.vertex_array.element_buffer = buffer
        driver.changed |= ARRAYS
    else:
        state.buffer_bindings[target] = buffer


@entry(changes=ARRAYS, hot=True)
def glBindVertexArray(driver: Driver, name: int) -> None:
    """Bind a vertex array. The first binding makes it."""
    state = driver.state
    if name and name not in state.vertex_arrays:
        raise invalid_operation(f"vertex array {name} was never generated, or is deleted")
    state.vertex_array = (
        found_or_made(state, state.vertex_arrays, name, VertexArray) if name else state.default_vertex_array
    )
