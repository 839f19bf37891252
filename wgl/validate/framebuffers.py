"""Validates framebuffer names, attachments, and the choice of read and draw buffers."""

from collections.abc import Sequence

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_operation, one_of
from wgl.state.context import State
from wgl.state.objects.framebuffers import (
    COLOR_POINTS,
    MAX_COLOR_ATTACHMENTS,
    POINTS,
    WINDOW_BUFFERS,
    Attachment,
    Framebuffer,
)
from wgl.state.objects.targets import BINDABLE_TARGETS, CUBE_FACES, IMAGE_TARGETS
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.validate.addressing import level_number
from wgl.validate.rules import check, choice, existing, listed, within

TARGETS = (GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER)
LAYERED_TARGETS = (
    GL_TEXTURE_3D,
    GL_TEXTURE_1D_ARRAY,
    GL_TEXTURE_2D_ARRAY,
    GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_CUBE_MAP_ARRAY,
    GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
)
_ANY_COLOR_POINT = range(GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT31 + 1)
_TEXTARGETS = {
    1: (GL_TEXTURE_1D,),
    2: (GL_TEXTURE_2D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D_MULTISAMPLE, *CUBE_FACES),
    3: (GL_TEXTURE_3D,),
}


def bound(state: State, target: int) -> Framebuffer:
    choice("target", target, TARGETS)
    return state.read_framebuffer if target == GL_READ_FRAMEBUFFER else state.draw_framebuffer


def named(state: State, name: int) -> Framebuffer:
    return existing(state.framebuffers, name) if name else state.default_framebuffer


def _color_point(parameter: str, point: int) -> None:
    if point in _ANY_COLOR_POINT and point not in COLOR_POINTS:
        raise invalid_operation(
            f"{parameter} {enum_name(point)} is past GL_MAX_COLOR_ATTACHMENTS ({MAX_COLOR_ATTACHMENTS})"
        )


def points(framebuffer: Framebuffer, attachment: int) -> tuple[int, ...]:
    if not framebuffer.name:
        raise invalid_operation("the default framebuffer is bound, and nothing can be attached to it")
    _color_point("attachment", attachment)
    choice("attachment", attachment, (*COLOR_POINTS, *POINTS.values(), GL_DEPTH_STENCIL_ATTACHMENT))
    return tuple(POINTS.values()) if attachment == GL_DEPTH_STENCIL_ATTACHMENT else (attachment,)


def texture_level(state: State, texture: Texture, level: int, layer: int = 0, layered: bool = False) -> Attachment:
    if texture.target.enum == GL_TEXTURE_BUFFER:
        raise invalid_operation(f"{texture} is a buffer texture, which cannot be attached")
    level_number(state, texture, level)
    if texture.immutable_levels:
        within("level", level, texture.immutable_levels - 1, f"the levels of {texture}")
    if texture.target.faces > 1:
        within("layer", layer, 5, "the faces of a cube")
    else:
        limit = GL_MAX_3D_TEXTURE_SIZE if texture.target.enum == GL_TEXTURE_3D else GL_MAX_ARRAY_TEXTURE_LAYERS
        within("layer", layer, state.limits[limit] - 1, enum_name(limit))
    return Attachment(texture, level, layer, layered)


def texture_image(state: State, dimensions: int, textarget: int, name: int, level: int, layer: int) -> Attachment:
    texture = existing(state.textures, name)
    known = textarget in IMAGE_TARGETS or textarget in BINDABLE_TARGETS
    code = GL_INVALID_OPERATION if known else GL_INVALID_ENUM
    listed(state, "texture_targets", "textarget", textarget, _TEXTARGETS[dimensions], code)
    if (BINDABLE_TARGETS | IMAGE_TARGETS)[textarget] != texture.target:
        raise invalid_operation(
            f"textarget {enum_name(textarget)} does not match {texture}, which is a {texture.target}"
        )
    return texture_level(state, texture, level, CUBE_FACES.index(textarget) if textarget in CUBE_FACES else layer)


def _layerable(profile: Profile, texture: Texture) -> None:
    accepted = profile.texture_targets.intersection(LAYERED_TARGETS)
    if profile.is_es:
        accepted -= {GL_TEXTURE_CUBE_MAP}
    if texture.target.enum not in accepted:
        raise invalid_operation(f"{texture} is a {texture.target}; in {profile.title} a layer needs {one_of(accepted)}")


def texture_layer(state: State, name: int, level: int, layer: int) -> Attachment:
    texture = existing(state.textures, name)
    check(state, _layerable, texture)
    return texture_level(state, texture, level, layer)


def color_buffer(state: State, framebuffer: Framebuffer, parameter: str, buffer: int) -> None:
    """Raise GLError unless `buffer` is valid for glReadBuffer or glDrawBuffer on this framebuffer."""
    if buffer == GL_NONE:
        return
    if buffer not in _ANY_COLOR_POINT:
        listed(state, "window_buffers", parameter, buffer)
    if framebuffer.name and buffer in WINDOW_BUFFERS:
        raise invalid_operation(
            f"{parameter} {enum_name(buffer)} is a window's buffer; {framebuffer} has GL_COLOR_ATTACHMENTi"
        )
    if not framebuffer.name and not framebuffer.selected(buffer):
        present = one_of(point for point in framebuffer.attachments if point in WINDOW_BUFFERS)
        raise invalid_operation(
            f"{parameter} {enum_name(buffer)} is not in the default framebuffer, which has {present}"
        )
    _color_point(parameter, buffer)


def _gles_draw_buffers(profile: Profile, framebuffer: Framebuffer, buffers: Sequence[int]) -> None:
    if not profile.strict_formats:
        return
    if not framebuffer.name and len(buffers) != 1:
        raise invalid_operation(
            f"{profile.title} takes one draw buffer for the default framebuffer, not {len(buffers)}"
        )
    for index, buffer in enumerate(buffers):
        if buffer in COLOR_POINTS and buffer != COLOR_POINTS[index]:
            raise invalid_operation(
                f"{profile.title} needs bufs[{index}] to be GL_NONE or {enum_name(COLOR_POINTS[index])}"
            )


def draw_buffers(state: State, framebuffer: Framebuffer, buffers: Sequence[int]) -> None:
    for index, buffer in enumerate(buffers):
        if buffer in (GL_FRONT, GL_LEFT, GL_RIGHT, GL_FRONT_AND_BACK):
            raise invalid_enum(f"bufs[{index}] {enum_name(buffer)} may name several buffers; each entry must name one")
        color_buffer(state, framebuffer, f"bufs[{index}]", buffer)
        if buffer != GL_NONE and (buffer in buffers[:index] or (buffer == GL_BACK and len(buffers) > 1)):
            raise invalid_operation(f"bufs[{index}] {enum_name(buffer)} must be named once, and GL_BACK alone")
    check(state, _gles_draw_buffers, framebuffer, buffers)
