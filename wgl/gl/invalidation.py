"""Invalidating the contents of framebuffers, textures and buffers.

Invalidated contents are undefined. wgl keeps them, but a Watcher reports a later read of an invalidated image.
"""

from collections.abc import Iterable

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, rectangle, whole
from wgl.gl.entry import entry
from wgl.gl.results import counted
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.framebuffers import ASPECTS, Framebuffer
from wgl.state.objects.levels import Surface
from wgl.validate import addressing, buffers, framebuffers
from wgl.validate.addressing import Address
from wgl.validate.rules import choice, existing, not_negative

_WINDOW_POINTS = {
    GL_COLOR: GL_BACK_LEFT,
    GL_DEPTH: GL_DEPTH_ATTACHMENT,
    GL_STENCIL: GL_STENCIL_ATTACHMENT,
    **{point: point for point in (GL_FRONT_LEFT, GL_FRONT_RIGHT, GL_BACK_LEFT, GL_BACK_RIGHT)},
}
_EVERYWHERE = rectangle(0, 0, 1 << 31, 1 << 31)


def _forget(driver: Driver, surface: Surface, aspects: Iterable[Aspect]) -> None:
    if driver.watcher and not surface.box.is_empty:
        for aspect in aspects:
            driver.watcher.invalidated(surface, aspect)


def _invalidate(driver: Driver, framebuffer: Framebuffer, count: Array, attachments: Array, area: Box) -> None:
    points: list[int] = []
    for attachment in counted(count, attachments, "attachments"):
        if framebuffer.name:
            points += framebuffers.points(framebuffer, attachment)
        else:
            choice("attachment", attachment, _WINDOW_POINTS)
            points.append(_WINDOW_POINTS[attachment])
    for point in framebuffer.attachments.keys() & points:
        aspect = ASPECTS.get(point, Aspect.COLOR)
        for layer in framebuffer.attachments[point].layers():
            inside = area._replace(depth=layer.box.depth).intersection(whole(layer.box.size))
            _forget(driver, layer.crop(inside), layer.format.planes.keys() & {aspect})


@entry("glInvalidateFramebuffer", "glDiscardFramebufferEXT", find=framebuffers.bound, loose=["numAttachments"])
@entry("glInvalidateNamedFramebufferData", find=framebuffers.named, loose=["numAttachments"])
def glInvalidateFramebuffer(driver: Driver, framebuffer: Framebuffer, count: Array, attachments: Array = None) -> None:
    """Invalidate the contents of some attachments. The count may be left out."""
    _invalidate(driver, framebuffer, count, attachments, _EVERYWHERE)


@entry("glInvalidateSubFramebuffer", find=framebuffers.bound)
@entry("glInvalidateNamedFramebufferSubData", find=framebuffers.named)
def glInvalidateSubFramebuffer(
    driver: Driver, framebuffer: Framebuffer, count: int, attachments: Array, x: int, y: int, width: int, height: int
) -> None:
    """Invalidate the contents of a rectangle of some attachments."""
    not_negative(numAttachments=count, width=width, height=height)
    _invalidate(driver, framebuffer, count, () if attachments is None else attachments, rectangle(x, y, width, height))


def _texture(state: State, name: int) -> Address:
    return addressing.whole_texture(existing(state.textures, name, GL_INVALID_VALUE))


@entry(find=_texture)
def glInvalidateTexImage(driver: Driver, address: Address, level: int) -> None:
    """Invalidate the contents of a level of a texture."""
    addressing.level_number(driver.state, address.texture, level)
    for (number, _), image in address.texture.levels.items():
        if number == level:
            _forget(driver, image.surface, image.planes)


@entry(find=_texture)
def glInvalidateTexSubImage(
    driver: Driver, address: Address, level: int, x: int, y: int, z: int, width: int, height: int, depth: int
) -> None:
    """Invalidate the contents of part of a level of a texture."""
    addressing.level_number(driver.state, address.texture, level)
    if (level, 0) in address.texture.levels:
        for surface in addressing.region(driver.state, address, level, Box(x, y, z, width, height, depth)):
            _forget(driver, surface, surface.level.planes)


def _buffer(state: State, name: int) -> BufferObject:
    return existing(state.buffers, name, GL_INVALID_VALUE)


@entry(find=_buffer)
def glInvalidateBufferData(driver: Driver, buffer: BufferObject) -> None:
    """Invalidate the contents of a buffer."""
    buffers.unmapped(buffer)


@entry(find=_buffer)
def glInvalidateBufferSubData(driver: Driver, buffer: BufferObject, offset: int, length: int) -> None:
    """Invalidate the contents of part of a buffer."""
    buffers.writable_range(buffer, offset, length)
