"""Giving a texture or a renderbuffer the storage of an EGL image (OES_EGL_image and EXT_EGL_image_storage)."""

from wgl.enums import *
from wgl.errors import ArgumentTypeError, enum_name, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.framebuffers.renderbuffers import bound_renderbuffer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Pointer
from wgl.ops.driver import Driver
from wgl.ops.textures import egl_images
from wgl.state.context import State
from wgl.state.objects.framebuffers import Renderbuffer
from wgl.state.objects.levels import Level
from wgl.state.objects.textures import Texture
from wgl.state.share_group import EGL_IMAGES
from wgl.validate import addressing, definitions


def _image(driver: Driver, image: Pointer) -> Level:
    handle = hostmemory.offset_of(image)
    if handle is None:
        raise ArgumentTypeError("image", image, f"must be what eglCreateImage returned, not {type(image).__name__}")
    if not (level := EGL_IMAGES.get(handle)):
        raise invalid_value(f"image {handle:#x} is not an EGL image")
    if any(plane.resource.device is not driver.gpu.device for plane in level.planes.values()):
        raise invalid_operation(f"image {handle:#x} is on another device than this context's")
    return level


@entry
def glEGLImageTargetTexture2DOES(driver: Driver, target: int, image: Pointer) -> None:
    """Replace all levels of the bound texture with an EGL image."""
    texture = addressing.bound(driver.state, target, (GL_TEXTURE_2D,)).texture
    level = _image(driver, image)
    definitions.mutable(texture)
    egl_images.back_texture(driver, texture, level, is_immutable=False)


def _bound_texture(state: State, target: int) -> Texture:
    if target != GL_TEXTURE_2D:
        raise invalid_operation(f"target {enum_name(target)} is not GL_TEXTURE_2D, the shape of every EGL image")
    return state.unit.textures[target]


def _named_texture(state: State, name: int) -> Texture:
    return addressing.named(state, name, (GL_TEXTURE_2D,)).texture


@entry("glEGLImageTargetTexStorageEXT", find=_bound_texture)
@entry("glEGLImageTargetTextureStorageEXT", find=_named_texture)
def glEGLImageTargetTexStorageEXT(driver: Driver, texture: Texture, image: Pointer, attributes: Array) -> None:
    """Make an EGL image the immutable storage of a texture."""
    first = (
        GL_NONE
        if hostmemory.offset_of(attributes) == 0
        else hostmemory.read_values(attributes, "i4", 1, "attrib_list")[0]
    )
    if first != GL_NONE:
        raise invalid_value(f"attrib_list starts with {first:#x}; it must be NULL or start with GL_NONE")
    level = _image(driver, image)
    definitions.mutable(texture)
    definitions.not_default(texture)
    egl_images.back_texture(driver, texture, level, is_immutable=True)


@entry(find=bound_renderbuffer)
def glEGLImageTargetRenderbufferStorageOES(driver: Driver, renderbuffer: Renderbuffer, image: Pointer) -> None:
    """Make an EGL image the storage of the bound renderbuffer."""
    level, profile = _image(driver, image), driver.state.profile
    if level.format.enum not in profile.renderable_formats:
        raise invalid_operation(f"the image holds {level.format}, to which {profile.title} cannot render")
    egl_images.back_renderbuffer(driver, renderbuffer, level)
