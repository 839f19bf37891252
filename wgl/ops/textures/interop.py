"""Sharing textures with other wgpu code, without copying them."""

from typing import Any

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.formats.encoding import Aspect
from wgl.formats.internal import SIZED_FORMATS
from wgl.gpu.core.image import adopt, mip_image
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.objects.levels import Level
from wgl.state.objects.targets import TARGETS
from wgl.state.objects.textures import Texture
from wgl.validate import addressing
from wgl.validate.rules import listed

_TARGETS_FOR_VIEW = {
    "2d": (GL_TEXTURE_2D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D_ARRAY),
    "2d-array": (GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY),
    "3d": (GL_TEXTURE_3D,),
}


def import_texture(driver: Driver, raw: Any, target: int | None) -> int:
    resource = adopt(driver.gpu.device, raw)
    accepted = _TARGETS_FOR_VIEW[resource.view_dimension]
    listed(driver.state, "texture_targets", "target", target or accepted[0], accepted)
    kind = TARGETS[target or accepted[0]]
    width, height, depth = raw.size
    if kind.size_limit == GL_MAX_CUBE_MAP_TEXTURE_SIZE and (
        width != height or (depth < 6 if kind.faces > 1 else depth % 6)
    ):
        raise invalid_operation(f"a texture of size {raw.size} cannot be a {enum_name(kind.enum)}")
    encoding, srgb = resource.storage.layout.encoding, resource.storage.name.endswith("srgb")
    format = next(
        each for each in SIZED_FORMATS.values() if each.is_color and (each.encoding, each.srgb) == (encoding, srgb)
    )

    (name,) = driver.state.textures.generate(1)
    texture = driver.state.textures.objects[name] = Texture(name, kind)
    texture.immutable_levels = min(raw.mip_level_count, kind.chain_length(raw.size))
    for number in range(texture.immutable_levels):
        size = kind.level_size((width, height, 1 if kind.faces > 1 else depth), number)
        for face in range(kind.faces):
            planes = {Aspect.COLOR: mip_image(resource, number, size, encoding, face)}
            texture.levels[number, face] = Level(format.enum, format, size, planes=planes)
    return name


def _exportable(texture: Texture) -> None:
    if texture.can_be_orphaned or (texture.store and texture.store.is_borrowed):
        raise invalid_operation(f"{texture} shares its texels with an EGL image, and has no wgpu texture of its own")
    if texture.is_view:
        raise invalid_operation(f"{texture} is a view, which has no wgpu texture of its own; export its original")
    if texture.store and texture.target.enum == GL_TEXTURE_3D:  # on the GL back end, exporting moves its texels
        raise invalid_operation(f"{texture} is a {texture.target} with views; export it before making them")
    if texture.store and any(image.resource.aliases for image in texture.levels[0, 0].planes.values()):
        raise invalid_operation(f"{texture} has a view in another format, which would miss what other code writes")


def export_texture(driver: Driver, name: int) -> Any:
    texture = addressing.named(driver.state, name).texture
    _exportable(texture)
    is_flat = texture.target.enum == GL_TEXTURE_1D_ARRAY
    levels = (not is_flat and texture.complete_levels(mipmapped=True)) or texture.complete_levels(mipmapped=False)
    if not levels:
        raise invalid_operation(f"{texture} has no complete base level")
    image = storage.chain(driver, texture, levels, next(iter(texture.levels[levels[0], 0].planes)), shared=True)
    driver.gpu.flush_pending(image.resource)
    image.resource.is_shared = True
    driver.state.touch(texture)
    driver.gpu.flush()
    return image.resource.raw
