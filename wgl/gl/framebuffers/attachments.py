"""Attachments, read and draw buffers, and blits."""

from functools import partial
from typing import Any

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import define, define_both, entry
from wgl.gl.framebuffers.renderbuffers import COMPONENTS
from wgl.gl.results import answer, counted
from wgl.ops import blits
from wgl.ops.driver import Driver
from wgl.state.framebuffers import MAX_COLOR_ATTACHMENTS, Attachment, Framebuffer
from wgl.state.targets import CUBE_FACES
from wgl.state.textures import Texture
from wgl.validate import completeness, copies
from wgl.validate import framebuffers as validate
from wgl.validate.rules import choice, existing, within

_WINDOW_POINTS = {GL_DEPTH: GL_DEPTH_ATTACHMENT, GL_STENCIL: GL_STENCIL_ATTACHMENT, GL_BACK: GL_BACK_LEFT} | {
    point: point for point in (GL_FRONT_LEFT, GL_BACK_LEFT, GL_FRONT_RIGHT, GL_BACK_RIGHT)
}


def _both(name: str, action: Any) -> None:
    define_both((name, validate.bound), (name.replace("Framebuffer", "NamedFramebuffer", 1), validate.named), action)


def _attach(framebuffer: Framebuffer, points: tuple[int, ...], attachment: Attachment | None) -> None:
    for point in points:
        if attachment:
            framebuffer.attachments[point] = attachment
        else:
            framebuffer.attachments.pop(point, None)


def _attach_image(
    dimensions: int, driver: Driver, target: int, point: int, textarget: int, texture: int, level: int, layer: int = 0
) -> None:
    framebuffer = validate.bound(driver.state, target)
    points = validate.points(framebuffer, point)
    _attach(
        framebuffer,
        points,
        validate.texture_image(driver.state, dimensions, textarget, texture, level, layer) if texture else None,
    )


def _attach_layer(driver: Driver, framebuffer: Framebuffer, point: int, texture: int, level: int, layer: int) -> None:
    points = validate.points(framebuffer, point)
    _attach(framebuffer, points, validate.texture_layer(driver.state, texture, level, layer) if texture else None)


def _attach_texture(driver: Driver, framebuffer: Framebuffer, point: int, name: int, level: int) -> None:
    points, attachment = validate.points(framebuffer, point), None
    if name:
        texture = existing(driver.state.textures, name, GL_INVALID_VALUE)
        attachment = validate.texture_level(
            driver.state, texture, level, layered=texture.target.enum in validate.LAYERED_TARGETS
        )
    _attach(framebuffer, points, attachment)


def _attach_renderbuffer(driver: Driver, framebuffer: Framebuffer, point: int, target: int, name: int) -> None:
    choice("renderbuffertarget", target, (GL_RENDERBUFFER,))
    points = validate.points(framebuffer, point)
    _attach(framebuffer, points, Attachment(existing(driver.state.renderbuffers, name)) if name else None)


for _n in (1, 2, 3):
    define(f"glFramebufferTexture{_n}D", partial(_attach_image, _n))
_both("glFramebufferTextureLayer", _attach_layer)
_both("glFramebufferTexture", _attach_texture)
_both("glFramebufferRenderbuffer", _attach_renderbuffer)


@entry
def glCheckFramebufferStatus(driver: Driver, target: int) -> int:
    return completeness.status(driver.state.profile, validate.bound(driver.state, target))[0]


@entry
def glCheckNamedFramebufferStatus(driver: Driver, framebuffer: int, target: int) -> int:
    choice("target", target, validate.TARGETS)
    return completeness.status(driver.state.profile, validate.named(driver.state, framebuffer))[0]


def _attachment_values(framebuffer: Framebuffer, attachment: Attachment, is_stencil: bool) -> dict[int, int]:
    owner = attachment.owner
    format = next((surface.format for surface in attachment.surfaces()), None)
    sizes = format.sizes if format else {}
    kind = GL_TEXTURE if isinstance(owner, Texture) else GL_RENDERBUFFER
    values = {
        GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE: kind if framebuffer.name else GL_FRAMEBUFFER_DEFAULT,
        GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME: owner.name,
        GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE: GL_NONE
        if not format
        else GL_UNSIGNED_INT
        if is_stencil
        else format.component_type,
        GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING: GL_SRGB if format and format.srgb else GL_LINEAR,
        **{getattr(enums, f"GL_FRAMEBUFFER_ATTACHMENT_{name}_SIZE"): sizes.get(name, 0) for name in COMPONENTS},
    }
    if isinstance(owner, Texture):
        is_face = owner.target.faces > 1 and not attachment.layered
        values |= {
            GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL: attachment.level,
            GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE: CUBE_FACES[attachment.layer] if is_face else 0,
            GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER: 0 if is_face else attachment.layer,
            GL_FRAMEBUFFER_ATTACHMENT_LAYERED: attachment.layered,
        }
    return values


def _get_attachment(driver: Driver, framebuffer: Framebuffer, point: int, pname: int, params: Any = None) -> Any:
    if framebuffer.name:
        points = validate.points(framebuffer, point)
    else:
        choice("attachment", point, _WINDOW_POINTS)
        points = (_WINDOW_POINTS[point],)
        if points == (GL_BACK_LEFT,) and GL_BACK_LEFT not in framebuffer.attachments:
            points = (GL_FRONT_LEFT,)
    attachment, *others = map(framebuffer.attachments.get, points)
    if others and (others[0] != attachment or pname == GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE):
        raise invalid_operation(f"depth and stencil of {framebuffer} differ in {enum_name(pname)}; ask for each apart")
    if not attachment:
        if pname not in (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME):
            raise invalid_operation(
                f"{framebuffer} has nothing at {enum_name(point)}, so there is no {enum_name(pname)}"
            )
        return answer(GL_NONE, "i4", params)
    values = _attachment_values(framebuffer, attachment, points[0] == GL_STENCIL_ATTACHMENT)
    choice("pname", pname, values)
    return answer(values[pname], "i4", params)


_both("glGetFramebufferAttachmentParameteriv", _get_attachment)


@entry
def glNamedFramebufferReadBuffer(driver: Driver, name: int, source: int) -> None:
    _read_buffer(driver, validate.named(driver.state, name), source)


@entry
def glReadBuffer(driver: Driver, source: int) -> None:
    _read_buffer(driver, driver.state.read_framebuffer, source)


def _read_buffer(driver: Driver, framebuffer: Framebuffer, source: int) -> None:
    validate.color_buffer(driver.state, framebuffer, "src", source)
    framebuffer.read_buffer = source


@entry
def glNamedFramebufferDrawBuffer(driver: Driver, name: int, buffer: int) -> None:
    _draw_buffer(driver, validate.named(driver.state, name), buffer)


@entry
def glDrawBuffer(driver: Driver, buffer: int) -> None:
    _draw_buffer(driver, driver.state.draw_framebuffer, buffer)


def _draw_buffer(driver: Driver, framebuffer: Framebuffer, buffer: int) -> None:
    validate.color_buffer(driver.state, framebuffer, "buf", buffer)
    framebuffer.draw_buffers = (buffer,)


def _draw_buffers(driver: Driver, framebuffer: Framebuffer, n: Any, bufs: Any) -> None:
    if bufs is not None and isinstance(n, int):
        within("n", n, MAX_COLOR_ATTACHMENTS, "GL_MAX_DRAW_BUFFERS")
    buffers = counted(n, bufs, "bufs")
    within("n", len(buffers), MAX_COLOR_ATTACHMENTS, "GL_MAX_DRAW_BUFFERS")
    validate.draw_buffers(driver.state, framebuffer, buffers)
    framebuffer.draw_buffers = tuple(buffers)


define(
    "glDrawBuffers",
    lambda driver, n, bufs=None: _draw_buffers(driver, driver.state.draw_framebuffer, n, bufs),
    loose=["n"],
)
define(
    "glNamedFramebufferDrawBuffers",
    lambda driver, name, n, bufs=None: _draw_buffers(driver, validate.named(driver.state, name), n, bufs),
    loose=["n"],
)


def _blit(driver: Driver, read: Framebuffer, draw: Framebuffer, *arguments: Any) -> None:
    source, target, (mask, filter) = arguments[:4], arguments[4:8], arguments[8:]
    for request in copies.blits(driver.state, read, draw, source, target, mask, filter):
        blits.blit(driver, draw, request, source, target, filter)


@entry
def glBlitFramebuffer(driver: Driver, *arguments: int) -> None:
    _blit(driver, driver.state.read_framebuffer, driver.state.draw_framebuffer, *arguments)


@entry
def glBlitNamedFramebuffer(driver: Driver, read: int, draw: int, *arguments: int) -> None:
    _blit(driver, validate.named(driver.state, read), validate.named(driver.state, draw), *arguments)
