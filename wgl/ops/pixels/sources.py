"""Prepares a colour, depth or stencil buffer for reading: resolves samples, and expands luminance and intensity."""

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, whole
from wgl.formats.internal import BASE_SWIZZLES, InternalFormat
from wgl.gpu.attachments.blit import exact_scratch_image
from wgl.gpu.attachments.resolve import try_resolve
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.swizzle import swizzled
from wgl.ops.driver import Driver
from wgl.state.objects.levels import Surface


def resolved(driver: Driver, surface: Surface, aspect: Aspect, rectangle: Box | None = None) -> Image:
    """Return a single-sampled image of the rectangle. Non-integer colours are averaged; other data takes sample 0."""
    rectangle = rectangle or whole(surface.box.size)
    image = surface.crop(rectangle._replace(depth=surface.box.depth)).image(aspect)
    if not surface.level.samples or not surface.format.is_float_color:
        return image.slice(0)
    size = (rectangle.width, rectangle.height, 1)
    if size[:2] == surface.box.size[:2] and not surface.format.srgb and image.resource.pending:
        mean = exact_scratch_image(driver.gpu, "resolved whole", image.resource.storage, size, image.encoding)
        if try_resolve(driver.gpu, image, mean):
            return mean
    mean = driver.gpu.scratch_image("resolved", image.encoding, size)
    paint.resample(driver.gpu, image, mean, (0.5, 0.5, 0.5), (1, 1, 1), samples=surface.level.samples)
    return mean


def spreads(format: InternalFormat) -> bool:
    """Return whether the format has luminance or intensity, which is stored in red and copied to other channels."""
    return format.base in (GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY)


def as_rgba(driver: Driver, image: Image, format: InternalFormat) -> Image:
    return swizzled(driver.gpu, image, BASE_SWIZZLES[format.base]) if spreads(format) else image
