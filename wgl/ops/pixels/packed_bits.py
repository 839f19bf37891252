"""Client pixels of the type GL_BITMAP, which the host unpacks to a byte each and packs again."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.formats.geometry import Size, Strides, tight_strides
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.validate.memory import Pixels

Order = Literal["big", "little"]


def bytes_of(driver: Driver, pixels: Pixels) -> np.ndarray:
    bits = pixels.bits
    assert bits
    if pixels.buffer:
        return buffers.read(driver, pixels.buffer, bits.offset, bits.nbytes)
    assert bits.memory is not None
    return bits.memory


def _box(values: np.ndarray, size: Size, strides: Strides) -> np.ndarray:
    offset, _, row, image = strides
    return as_strided(values[offset:], size[::-1], (min(image, len(values)), min(row, len(values)), 1))


def spread(memory: np.ndarray, order: Order, size: Size, strides: Strides) -> np.ndarray:
    """Unpack bits into an array of zeros and ones, shaped depth, height, width."""
    return _box(np.unpackbits(memory, bitorder=order), size, strides)


def read(driver: Driver, pixels: Pixels) -> np.ndarray:
    assert pixels.bits
    if not min(pixels.size):
        return np.zeros(pixels.size[::-1], np.uint8)
    return spread(bytes_of(driver, pixels), pixels.bits.order, pixels.size, pixels.strides)


def write(driver: Driver, values: np.ndarray, pixels: Pixels) -> None:
    """Store the lowest bit of each value. Other bits of the same bytes stay as they are."""
    bits = pixels.bits
    assert bits
    memory = bytes_of(driver, pixels)
    unpacked = np.unpackbits(memory, bitorder=bits.order)
    _box(unpacked, pixels.size, pixels.strides)[:] = values & 1
    if pixels.buffer:
        buffers.write(driver, pixels.buffer, bits.offset, np.packbits(unpacked, bitorder=bits.order))
    else:
        memory[:] = np.packbits(unpacked, bitorder=bits.order)


def as_bytes(pixels: Pixels, values: np.ndarray) -> Pixels:
    """Pixels of the same size and format, whose type is GL_UNSIGNED_BYTE."""
    format = pixel_format(pixels.format.format, GL_UNSIGNED_BYTE)
    return Pixels(format, pixels.size, tight_strides(pixels.size, 1), np.ascontiguousarray(values)[..., np.newaxis])
