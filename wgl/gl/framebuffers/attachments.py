"""Attachments, and the choice of read and draw buffers."""

from wgl import enums
from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.framebuffers.renderbuffers import COMPONENTS
from wgl.gl.results import answer, counted
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS, Attachment, Framebuffer
from wgl.state.objects.targets import CUBE_FACES
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.validate import completeness
from wgl.validate import framebuffers as validate
from wgl.validate.rules import check, choice, existing, within

_WINDOW_POINTS = {GL_DEPTH: GL_DEPTH_ATTACHMENT, GL_STENCIL: GL_STENCIL_ATTACHMENT, GL_BACK: GL_BACK_LEFT} | {
    point: point for point in (GL_FRONT_LEFT, GL_BACK_LEFT, GL_FRONT_RIGHT, GL_BACK_RIGHT)
}


def _attach(driver: Driver, framebuffer: Framebuffer, points: tuple[int, ...], attachment: Attachment | None) -> None:
    for point in points:
        if framebuffer.attachments.get(point) != attachment:
            if attachment:
                framebuffer.attachments[point] = attachment
            else:
                del framebuffer.attachments[point]
            driver.state.touch(framebuffer)


def _set_draw_buffers(driver: Driver, framebuffer: Framebuffer, buffers: tuple[int, ...]) -> None:
    if framebuffer.draw_buffers != buffers:
        framebuffer.draw_buffers = buffers
        driver.state.touch(framebuffer)


@entry("glFramebufferTexture{1,2,3}D")
def glFramebufferTextureImage(
    driver: Driver, target: int, point: int, textarget: int, texture: int, level: int, zoffset: int, *, dimensions: int
) -> None:
    """Attach a level, a face or a slice of a texture. Texture 0 detaches."""
    framebuffer = validate.bound(driver.state, target)
    points = validate.points(framebuffer, point)
    _attach(
        driver,
        framebuffer,
        points,
        validate.texture_image(driver.state, dimensions, textarget, texture, level, zoffset) if texture else None,
    )


@entry("glFramebufferTextureLayer", find=validate.bound)
@entry("glNamedFramebufferTextureLayer", find=validate.named)
def glFramebufferTextureLayer(
    driver: Driver, framebuffer: Framebuffer, point: int, texture: int, level: int, layer: int
) -> None:
    """Attach one layer of a level of a texture. Texture 0 detaches."""
    points = validate.points(framebuffer, point)
    _attach(
        driver, framebuffer, points, validate.texture_layer(driver.state, texture, level, layer) if texture else None
    )


@entry("glFramebufferTexture", find=validate.bound)
@entry("glNamedFramebufferTexture", find=validate.named)
def glFramebufferTexture(driver: Driver, framebuffer: Framebuffer, point: int, name: int, level: int) -> None:
    """Attach a level of a texture, with all its layers. Texture 0 detaches."""
    points, attachment = validate.points(framebuffer, point), None
    if name:
        texture = existing(driver.state.textures, name, GL_INVALID_VALUE)
        attachment = validate.texture_level(
            driver.state, texture, level, layered=texture.target.enum in validate.LAYERED_TARGETS
        )
    _attach(driver, framebuffer, points, attachment)


@entry("glFramebufferRenderbuffer", find=validate.bound)
@entry("glNamedFramebufferRenderbuffer", find=validate.named)
def glFramebufferRenderbuffer(driver: Driver, framebuffer: Framebuffer, point: int, target: int, name: int) -> None:
    """Attach a renderbuffer. Renderbuffer 0 detaches."""
    choice("renderbuffertarget", target, (GL_RENDERBUFFER,))
    points = validate.points(framebuffer, point)
    _attach(driver, framebuffer, points, Attachment(existing(driver.state.renderbuffers, name)) if name else None)


@entry
def glCheckFramebufferStatus(driver: Driver, target: int) -> int:
    """GL_FRAMEBUFFER_COMPLETE, or why the bound framebuffer is not."""
    return completeness.status(driver.state.profile, validate.bound(driver.state, target))[0]


@entry
def glCheckNamedFramebufferStatus(driver: Driver, framebuffer: int, target: int) -> int:
    """GL_FRAMEBUFFER_COMPLETE, or why a named framebuffer is not."""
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


def _names_default_buffers(profile: Profile) -> None:
    if profile.is_es:
        raise invalid_enum(
            f"pname GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME is not for the default framebuffer in {profile.title}"
        )


@entry("glGetFramebufferAttachmentParameteriv", find=validate.bound)
@entry("glGetNamedFramebufferAttachmentParameteriv", find=validate.named)
def glGetFramebufferAttachmentParameteriv(
    driver: Driver, framebuffer: Framebuffer, point: int, pname: int, params: Array = None
) -> Result:
    """What is attached at one point of a framebuffer, or its format."""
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
    if pname == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME and not framebuffer.name:
        check(driver.state, _names_default_buffers)
    return answer(values[pname], "i4", params)


@entry
def glNamedFramebufferReadBuffer(driver: Driver, name: int, source: int) -> None:
    """Choose the colour buffer that is read in a named framebuffer."""
    _read_buffer(driver, validate.named(driver.state, name), source)


@entry(in_lists="compiled")
def glReadBuffer(driver: Driver, source: int) -> None:
    """Choose the colour buffer that readbacks and copies read."""
    _read_buffer(driver, driver.state.read_framebuffer, source)


def _read_buffer(driver: Driver, framebuffer: Framebuffer, source: int) -> None:
    validate.color_buffer(driver.state, framebuffer, "src", source)
    if framebuffer.read_buffer != source:
        framebuffer.read_buffer = source
        driver.state.touch(framebuffer)


@entry
def glNamedFramebufferDrawBuffer(driver: Driver, name: int, buffer: int) -> None:
    """Choose the colour buffer that is drawn into in a named framebuffer."""
    _draw_buffer(driver, validate.named(driver.state, name), buffer)


@entry(in_lists="compiled")
def glDrawBuffer(driver: Driver, buffer: int) -> None:
    """Choose the colour buffer that is drawn into."""
    _draw_buffer(driver, driver.state.draw_framebuffer, buffer)


def _draw_buffer(driver: Driver, framebuffer: Framebuffer, buffer: int) -> None:
    validate.color_buffer(driver.state, framebuffer, "buf", buffer)
    _set_draw_buffers(driver, framebuffer, (buffer,))


def _draw_buffers(driver: Driver, framebuffer: Framebuffer, n: Array, bufs: Array) -> None:
    if bufs is not None and isinstance(n, int):
        within("n", n, MAX_COLOR_ATTACHMENTS, "GL_MAX_DRAW_BUFFERS")
    buffers = counted(n, bufs, "bufs")
    within("n", len(buffers), MAX_COLOR_ATTACHMENTS, "GL_MAX_DRAW_BUFFERS")
    validate.draw_buffers(driver.state, framebuffer, buffers)
    _set_draw_buffers(driver, framebuffer, tuple(buffers))


@entry(loose=["n"], in_lists="compiled", length=lengths.by_count)
def glDrawBuffers(driver: Driver, n: Array, bufs: Array = None) -> None:
    """Choose the colour buffer of each fragment output. The count may be left out."""
    _draw_buffers(driver, driver.state.draw_framebuffer, n, bufs)


@entry(loose=["n"])
def glNamedFramebufferDrawBuffers(driver: Driver, name: int, n: Array, bufs: Array = None) -> None:
    """Choose the colour buffer of each fragment output in a named framebuffer. The count may be left out."""
    _draw_buffers(driver, validate.named(driver.state, name), n, bufs)
