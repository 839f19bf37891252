"""Filling a buffer with one value."""

import numpy as np

from wgl.formats.encoding import Aspect, natural_layout
from wgl.formats.internal import InternalFormat
from wgl.gpu.core.recorder import PIECE_BYTES
from wgl.gpu.pixels.transfer import Plane, array_writer, read_to_host
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.pixels.transfers import unpack
from wgl.state.objects.buffers import BufferObject
from wgl.validate.memory import Pixels


def _converted(driver: Driver, pixel: Pixels | None, format: InternalFormat) -> np.ndarray:
    """The bytes of one texel."""
    layout, given = natural_layout(format.encoding), pixel.format.layouts[Aspect.COLOR] if pixel else None
    texel = np.zeros((1, 1, 1, layout.pixel_bytes), np.uint8)
    if pixel and pixel.host is not None and given == layout:
        return pixel.host.astype(pixel.format.dtype).reshape(-1).view(np.uint8)
    if pixel and given:
        image = driver.gpu.scratch_image("texel", format.encoding, (1, 1, 1))
        unpack(driver, pixel, [Plane(image, given)])
        read_to_host(driver.gpu, [Plane(image, layout)], array_writer(texel, texel.dtype))
    return texel.reshape(-1)


def clear_buffer(
    driver: Driver, buffer: BufferObject, offset: int, size: int, format: InternalFormat, pixel: Pixels | None
) -> None:
    if not size:
        return
    texel = _converted(driver, pixel, format)
    piece = np.tile(texel, min(size, PIECE_BYTES) // len(texel))
    for done in range(0, size, len(piece)):
        buffers.write(driver, buffer, offset + done, piece[: size - done])
