"""Client pixels of the type GL_BITMAP, which are spread to a byte each on the host, and gathered there."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.formats.geometry import tight_strides
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.validate.memory import Bits, Pixels


def _bytes(driver: Driver, pixels: Pixels, bits: Bits) -> np.ndarray:
    if pixels.buffer:
        return buffers.read(driver, pixels.buffer, bits.offset, bits.nbytes)
    assert bits.memory is not None
    return bits.memory


def _box(spread: np.ndarray, pixels: Pixels) -> np.ndarray:
    offset, _, row, image = pixels.strides
    return as_strided(spread[offset:], pixels.size[::-1], (min(image, len(spread)), min(row, len(spread)), 1))


def read(driver: Driver, pixels: Pixels) -> np.ndarray:
    """Zeros and ones, shaped depth, height, width."""
    assert pixels.bits
    if not min(pixels.size):
        return np.zeros(pixels.size[::-1], np.uint8)
    return _box(np.unpackbits(_bytes(driver, pixels, pixels.bits), bitorder=pixels.bits.order), pixels)


def write(driver: Driver, values: np.ndarray, pixels: Pixels) -> None:
    """Store the lowest bit of each value. Other bits of the same bytes stay as they are."""
    bits = pixels.bits
    assert bits
    memory = _bytes(driver, pixels, bits)
    spread = np.unpackbits(memory, bitorder=bits.order)
    _box(spread, pixels)[:] = values & 1
    if pixels.buffer:
        buffers.write(driver, pixels.buffer, bits.offset, np.packbits(spread, bitorder=bits.order))
    else:
        memory[:] = np.packbits(spread, bitorder=bits.order)


def as_bytes(pixels: Pixels, values: np.ndarray) -> Pixels:
    """Pixels of the same size and format, whose type is GL_UNSIGNED_BYTE."""
    format = pixel_format(pixels.format.format, GL_UNSIGNED_BYTE)
    return Pixels(format, pixels.size, tight_strides(pixels.size, 1), np.ascontiguousarray(values)[..., np.newaxis])
