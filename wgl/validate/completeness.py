"""Framebuffer completeness (OpenGL 4.5, section 9.4), and the surfaces that reads and writes may then use."""

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.internal import is_sized
from wgl.state.context import State
from wgl.state.objects.framebuffers import ASPECTS, Attachment, Framebuffer
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.validate.rules import check


def _is_unsized_float(level: Level) -> bool:
    kind, bits = level.format.encoding
    return kind is Kind.FLOAT and 32 in bits and not is_sized(level.internalformat)


def _attachment_problem(profile: Profile, point: int, attachment: Attachment, surfaces: list[Surface]) -> str | None:
    owner = attachment.owner
    if not surfaces:
        where = f" at level {attachment.level}, layer {attachment.layer}" if isinstance(owner, Texture) else ""
        return f"{owner} has no texels{where}"
    format, aspect = surfaces[0].format, ASPECTS.get(point, Aspect.COLOR)
    if aspect not in format.planes:
        return f"{owner} is {format}, which holds no {aspect.value}"
    is_plain_texture = isinstance(owner, Texture) and not owner.target.is_multisample
    if format.enum not in profile.renderable_formats and is_plain_texture:  # others were accepted as render targets
        return f"{owner} is {format}, which is not renderable in {profile.title}"
    if profile.strict_formats and _is_unsized_float(surfaces[0].level):
        return f"{owner} has floats through OES_texture_float, which cannot be drawn into; ask for {format}"
    if (
        isinstance(owner, Texture)
        and not owner.immutable_levels
        and attachment.level > owner.base_level
        and not owner.complete_levels(mipmapped=True)
    ):
        return f"level {attachment.level} is not the base level, and {owner} is not mipmap complete"
    return None


def status(profile: Profile, framebuffer: Framebuffer) -> tuple[int, str]:
    """Return the framebuffer's completeness status, and the reason if it is incomplete."""
    attachments = framebuffer.attachments
    if not framebuffer.name and not attachments:
        return GL_FRAMEBUFFER_UNDEFINED, "the context was made current without a surface"
    if not framebuffer.name:
        return GL_FRAMEBUFFER_COMPLETE, ""
    if not attachments and not all(framebuffer.size):
        return GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "nothing is attached"
    samples, locations, layering = set(), set(), set()
    for point, attachment in attachments.items():
        surfaces = attachment.surfaces()
        if problem := _attachment_problem(profile, point, attachment, surfaces):
            return GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT, f"at {enum_name(point)}, {problem}"
        if (format := surfaces[0].format).enum not in profile.renderable_formats:
            return GL_FRAMEBUFFER_UNSUPPORTED, f"at {enum_name(point)}, {format} cannot be drawn into"
        samples.add(surfaces[0].level.samples)
        locations.add(surfaces[0].level.fixed_sample_locations)
        layering.add(attachment.layered)
    if len(samples) > 1:
        return GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, f"its attachments have {sorted(samples)} samples"
    if len(locations) > 1:
        return GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "some of its attachments have fixed sample locations and some not"
    if len(layering) > 1:
        return GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "some of its attachments are layered and some are not"
    colors = (each.owner for point, each in attachments.items() if each.layered and point not in ASPECTS)
    if len(targets := {owner.target.enum for owner in colors if isinstance(owner, Texture)}) > 1:
        names = " and ".join(map(enum_name, sorted(targets)))
        return GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, f"its layered colour attachments mix {names}"
    if profile.strict_formats and len({attachments[point] for point in ASPECTS if point in attachments}) > 1:
        return GL_FRAMEBUFFER_UNSUPPORTED, f"{profile.title} needs depth and stencil to be one image"
    return GL_FRAMEBUFFER_COMPLETE, ""


def _complete(profile: Profile, framebuffer: Framebuffer) -> None:
    code, reason = status(profile, framebuffer)
    if reason:
        raise GLError(GL_INVALID_FRAMEBUFFER_OPERATION, f"{framebuffer} is incomplete ({enum_name(code)}): {reason}")


def complete(state: State, framebuffer: Framebuffer) -> Framebuffer:
    check(state, _complete, framebuffer)
    return framebuffer


def read_surface(framebuffer: Framebuffer, aspect: Aspect) -> Surface:
    """Return the surface that a copy or glReadPixels reads from a complete framebuffer.

    Raise GLError if there is none, or if it is multisampled and not the default framebuffer's.
    """
    attachment = framebuffer.read_attachment(aspect)
    if attachment is None:
        if aspect is not Aspect.COLOR:
            raise invalid_operation(f"{framebuffer} has no {aspect.value} buffer to read")
        if framebuffer.read_buffer == GL_NONE:
            raise invalid_operation(f"the read buffer of {framebuffer} is GL_NONE; choose one with glReadBuffer")
        raise invalid_operation(
            f"the read buffer {enum_name(framebuffer.read_buffer)} of {framebuffer} has no image attached"
        )
    surface = attachment.surface()
    if surface.level.samples and framebuffer.name:
        raise invalid_operation(
            f"{framebuffer} has {surface.level.samples} samples; resolve it with glBlitFramebuffer first"
        )
    return surface
