"""Image units, as requests to wgl.gpu.binding.storage (OpenGL 4.5, section 8.26)."""

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.images import IMAGE_FORMATS
from wgl.formats.internal import SIZED_FORMATS, InternalFormat
from wgl.gpu.binding.storage import ImageRequest, StoreRange
from wgl.gpu.core.image import Image
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.objects.image_units import ImageUnit
from wgl.state.objects.textures import Texture, TextureBuffer


def _is_compatible(own: InternalFormat, unit: ImageUnit) -> bool:
    return own.enum in IMAGE_FORMATS and sum(own.encoding.bits) == sum(SIZED_FORMATS[unit.format].encoding.bits)


def buffer_request(source: TextureBuffer, unit: ImageUnit) -> ImageRequest | None:
    store, start = source.range.buffer.store, source.range.offset
    if not (store and source.texels and _is_compatible(source.format, unit)):
        return None
    texels = StoreRange(store, start, start + source.texels * source.texel_bytes)
    return ImageRequest(SIZED_FORMATS[unit.format].encoding, texels)


def _layer(texture: Texture, image: Image, layer: int, slices: int) -> Image | None:
    box = image.box._replace(x=0, y=0, z=0)
    if texture.target.enum == GL_TEXTURE_1D_ARRAY:
        return image.crop(box._replace(y=layer, height=1)) if layer < box.height else None
    return image.crop(box._replace(z=layer * slices, depth=slices)) if layer * slices < box.depth else None


def level_request(driver: Driver, texture: Texture, unit: ImageUnit) -> ImageRequest | None:
    """Return None if the unit is invalid. Loads from it then give zeros, and stores do nothing."""
    if unit.level not in texture.complete_levels(mipmapped=unit.level != texture.base_level):
        return None
    level = texture.levels[unit.level, 0]
    if any(level.border) or not _is_compatible(level.format, unit):
        return None
    image = storage.chain(driver, texture, range(unit.level, unit.level + 1), Aspect.COLOR)
    image = image._replace(box=image.box._replace(depth=image.box.depth * texture.target.faces))
    texels = image if unit.layered else _layer(texture, image, unit.layer, level.slices_per_layer)
    return texels and ImageRequest(SIZED_FORMATS[unit.format].encoding, texels, level.slices_per_layer)
