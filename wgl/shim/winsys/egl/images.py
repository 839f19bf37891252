"""Images of textures and renderbuffers (EGL 1.5, section 3.9). Where Mesa's errors differ from it, these are Mesa's."""

import ctypes

from wgl.enums import GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP
from wgl.errors import enum_name
from wgl.gl.entry import guarded
from wgl.ops.driver import Driver
from wgl.ops.textures import egl_images
from wgl.shim.signatures import Pointer, UInt
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import export
from wgl.shim.winsys.egl.objects import Display, initialized
from wgl.shim.winsys.exports import Refusal, attribute_list, new_handle
from wgl.state.objects.levels import Level
from wgl.state.share_group import EGL_IMAGES

# The GL target and the face that each of EGL's targets stands for.
_TEXTURE_TARGETS = {
    EGL_GL_TEXTURE_2D: (GL_TEXTURE_2D, 0),
    EGL_GL_TEXTURE_3D: (GL_TEXTURE_3D, 0),
    **{EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X + face: (GL_TEXTURE_CUBE_MAP, face) for face in range(6)},
}
# Pixels are preserved whether or not that is asked for.
_DEFAULTS = {EGL_GL_TEXTURE_LEVEL: 0, EGL_GL_TEXTURE_ZOFFSET: 0, EGL_IMAGE_PRESERVED: False}


def _of_renderbuffer(driver: Driver, name: int) -> Level:
    renderbuffer = driver.state.renderbuffers.objects.get(name)
    if not renderbuffer:
        raise Refusal(EGL_BAD_PARAMETER, f"buffer {name} is not a renderbuffer of the context")
    level = renderbuffer.level
    if not level or not level.planes:
        raise Refusal(EGL_BAD_PARAMETER, f"{renderbuffer} has no storage")
    if level.samples:
        raise Refusal(EGL_BAD_PARAMETER, f"{renderbuffer} has {level.samples} samples, and an image has one")
    return egl_images.from_renderbuffer(driver, level)


def _of_texture(driver: Driver, name: int, target: int, face: int, number: int, z: int) -> Level:
    texture = driver.state.textures.objects.get(name)
    if not texture or texture.target.enum != target:
        raise Refusal(EGL_BAD_PARAMETER, f"buffer {name} is not a {enum_name(target)} of the context")
    if not texture.complete_levels(mipmapped=number > 0):
        raise Refusal(EGL_BAD_PARAMETER, f"{texture} is not {'mipmap ' * (number > 0)}complete")
    if number not in (levels := texture.chain()):
        limits = f"{levels.start} to {levels.stop - 1}"
        raise Refusal(EGL_BAD_MATCH, f"EGL_GL_TEXTURE_LEVEL {number} is outside {limits}, the levels of {texture}")
    level = texture.levels[number, face]
    if any(level.border):
        raise Refusal(EGL_BAD_MATCH, f"{texture} has a border, and an image has none")
    if not 0 <= z < level.size[2]:
        raise Refusal(EGL_BAD_MATCH, f"EGL_GL_TEXTURE_ZOFFSET {z} is outside 0 to {level.size[2] - 1}")
    image: Level = guarded(driver, "eglCreateImage", True, egl_images.from_texture, driver, texture, number, face, z)
    return image


def _create(display: int, context: int, target: int, name: int, given: dict[int, int]) -> int:
    found = initialized(display)
    if target != EGL_GL_RENDERBUFFER and target not in _TEXTURE_TARGETS:
        raise Refusal(EGL_BAD_PARAMETER, f"target {target:#x} is not one of GL's textures or its renderbuffer")
    source = found.context(context)
    if unknown := given.keys() - _DEFAULTS.keys():
        raise Refusal(EGL_BAD_PARAMETER, f"{min(unknown):#x} is not an attribute of images")
    driver, asked = source.gl.driver, _DEFAULTS | given
    if target == EGL_GL_RENDERBUFFER:
        image = _of_renderbuffer(driver, name)
    else:
        z = asked[EGL_GL_TEXTURE_ZOFFSET] if target == EGL_GL_TEXTURE_3D else 0
        image = _of_texture(driver, name, *_TEXTURE_TARGETS[target], asked[EGL_GL_TEXTURE_LEVEL], z)
    if not source.is_current_elsewhere:  # so that what it has drawn comes before all that other contexts do
        guarded(driver, "eglCreateImage", True, driver.gpu.flush)
    found.images.add(handle := new_handle())
    EGL_IMAGES[handle] = image
    return handle


@export()
def eglCreateImage(display: Pointer, context: Pointer, target: UInt, buffer: Pointer, attributes: Pointer) -> Pointer:
    return _create(display, context, target, buffer, attribute_list(attributes, EGL_NONE, ctypes.c_ssize_t, _DEFAULTS))


@export()
def eglCreateImageKHR(
    display: Pointer, context: Pointer, target: UInt, buffer: Pointer, attributes: Pointer
) -> Pointer:
    return _create(display, context, target, buffer, attribute_list(attributes, EGL_NONE, known=_DEFAULTS))


def destroy_image(display: Display, image: int) -> None:
    """Its siblings keep the texels."""
    display.images.remove(image)
    del EGL_IMAGES[image]


@export("eglDestroyImageKHR", after_exit=True)
def eglDestroyImage(display: Pointer, image: Pointer) -> UInt:
    found = initialized(display)
    if image not in found.images:
        raise Refusal(EGL_BAD_PARAMETER, f"{image:#x} is not an image of this display")
    destroy_image(found, image)
    return True
