"""Dispatches and image units (OpenGL 4.5, chapter 19 and section 8.26)."""

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation, invalid_value
from wgl.formats.images import IMAGE_FORMATS
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.programs import Executable, ProgramObject
from wgl.state.objects.textures import Texture
from wgl.state.profiles import Profile
from wgl.validate.buffers import bound, unmapped
from wgl.validate.rules import check, not_negative

INDIRECT_BYTES = 12


def compute_program(state: State) -> tuple[ProgramObject, Executable]:
    program = state.program_for("compute")
    if program and program.executable:
        return program, program.executable
    if source := state.program or state.program_pipeline:
        raise invalid_operation(f"{source} has no compute shader")
    raise invalid_operation("no program is in use; call glUseProgram with one that has a compute shader")


def work_groups(state: State, counts: tuple[int, int, int]) -> None:
    for axis, count, limit in zip("xyz", counts, state.limits[GL_MAX_COMPUTE_WORK_GROUP_COUNT], strict=True):
        if count > limit:
            raise invalid_value(f"num_groups_{axis} {count} is more than GL_MAX_COMPUTE_WORK_GROUP_COUNT ({limit})")


def indirect_arguments(state: State, indirect: int) -> BufferObject:
    not_negative(indirect=indirect)
    if indirect % 4:
        raise invalid_value(f"indirect {indirect} is not a multiple of 4")
    buffer = bound(state, GL_DISPATCH_INDIRECT_BUFFER)
    if indirect + INDIRECT_BYTES > buffer.size:
        raise invalid_operation(
            f"indirect {indirect} + {INDIRECT_BYTES} bytes is outside {buffer} ({buffer.size} bytes)"
        )
    unmapped(buffer)
    return buffer


def image_format(state: State, format: int, code: int) -> None:
    if format not in IMAGE_FORMATS:
        raise GLError(code, f"format {enum_name(format)} is not a format of images in {state.profile.title}")


def _image_texture(profile: Profile, texture: Texture) -> None:
    if profile.is_es and not texture.immutable_levels and texture.target.enum != GL_TEXTURE_BUFFER:
        raise invalid_operation(f"{texture} was not made by glTexStorage, which an image needs in {profile.title}")


def image_texture(state: State, texture: Texture) -> None:
    check(state, _image_texture, texture)
