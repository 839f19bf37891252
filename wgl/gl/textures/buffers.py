"""Buffer textures."""

from wgl.enums import *
from wgl.formats.internal import SIZED_FORMATS
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.limits import TEXTURE_BUFFER_ALIGNMENT
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.textures import Texture, TextureBuffer
from wgl.validate import addressing, buffers
from wgl.validate.rules import existing, listed


def _bound(state: State, target: int) -> Texture:
    return addressing.bound(state, target, (GL_TEXTURE_BUFFER,)).texture


def _named(state: State, name: int) -> Texture:
    return addressing.named(state, name, (GL_TEXTURE_BUFFER,)).texture


def _attach(state: State, texture: Texture, internalformat: int, part: BufferRange | None) -> None:
    texture.buffer_format = SIZED_FORMATS[internalformat]
    max_texels = state.limits[GL_MAX_TEXTURE_BUFFER_SIZE]
    texture.buffer = TextureBuffer(part, texture.buffer_format, max_texels) if part else None
    state.touch(texture)


@entry("glTexBuffer", find=_bound)
@entry("glTextureBuffer", find=_named)
def glTexBuffer(driver: Driver, texture: Texture, internalformat: int, name: int) -> None:
    """Attach a buffer to a buffer texture. Buffer 0 detaches."""
    listed(driver.state, "buffer_formats", "internalformat", internalformat)
    _attach(driver.state, texture, internalformat, BufferRange(existing(driver.state.buffers, name)) if name else None)


@entry("glTexBufferRange", find=_bound)
@entry("glTextureBufferRange", find=_named)
def glTexBufferRange(driver: Driver, texture: Texture, internalformat: int, name: int, offset: int, size: int) -> None:
    """Attach part of a buffer to a buffer texture. Buffer 0 detaches."""
    listed(driver.state, "buffer_formats", "internalformat", internalformat)
    part = None
    if name:
        buffer = existing(driver.state.buffers, name)
        buffers.bindable_range(offset, size, TEXTURE_BUFFER_ALIGNMENT)
        buffers.byte_range(offset, size, buffer.size, buffer)
        part = BufferRange(buffer, offset, size)
    _attach(driver.state, texture, internalformat, part)
