"""Scaling images, and building mipmaps of them (GLU 1.3, chapter 3). Packed types are refused."""

from collections.abc import Callable

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name
from wgl.shim.glu.common import GLU_INVALID_ENUM, GLU_INVALID_VALUE, array_at, c, integer, refuse
from wgl.shim.signatures import Int, Pointer, UInt

_CHANNELS = {
    **dict.fromkeys((GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_LUMINANCE, GL_DEPTH_COMPONENT), 1),
    **dict.fromkeys((GL_RGB, GL_BGR), 3),
    **dict.fromkeys((GL_RGBA, GL_BGRA), 4),
    GL_LUMINANCE_ALPHA: 2,
}
_DTYPES = {
    GL_UNSIGNED_BYTE: "u1",
    GL_BYTE: "i1",
    GL_UNSIGNED_SHORT: "u2",
    GL_SHORT: "i2",
    GL_UNSIGNED_INT: "u4",
    GL_INT: "i4",
    GL_FLOAT: "f4",
}
_UNPACK = (GL_UNPACK_ALIGNMENT, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SWAP_BYTES)
_PACK = (GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS, GL_PACK_SWAP_BYTES)


def _fault(call: str, format: int, types: tuple[int, ...], sides: tuple[int, ...], addresses: tuple[int, ...]) -> int:
    if format not in _CHANNELS:
        return refuse(GLU_INVALID_ENUM, call, f"format {enum_name(format)} is not accepted")
    for type in types:
        if type not in _DTYPES:
            return refuse(GLU_INVALID_ENUM, call, f"type {enum_name(type)} is not accepted")
    if min(sides) < 1 or not all(addresses):
        return refuse(GLU_INVALID_VALUE, call, f"the sizes {sides} must be at least 1, and the data not NULL")
    return 0


def _view(address: int, width: int, height: int, format: int, type: int, modes: tuple[int, ...]) -> np.ndarray:
    """Client memory as rows, columns and channels, by the pixel store modes."""
    alignment, row_length, skip_rows, skip_pixels, swaps = map(integer, modes)
    dtype = np.dtype(_DTYPES[type]).newbyteorder("S" if swaps else "=")
    pixel = _CHANNELS[format] * dtype.itemsize
    row = -(-(row_length or width) * pixel // alignment) * alignment
    memory = array_at(address + skip_rows * row + skip_pixels * pixel, np.uint8, (height - 1) * row + width * pixel)
    return np.ndarray((height, width, _CHANNELS[format]), dtype, memory, strides=(row, pixel, dtype.itemsize))


def _scaled(pixels: np.ndarray, width: int, height: int) -> np.ndarray:
    """A box filter: each pixel is the mean over its own area, or over one old pixel's if that is larger."""
    for axis, new in enumerate((height, width)):
        old = pixels.shape[axis]
        centres, reach = (np.arange(new)[:, np.newaxis] + 0.5) * old / new, max(old / new, 1) / 2
        starts = np.arange(old)
        weights = (np.minimum(centres + reach, starts + 1) - np.maximum(centres - reach, starts)).clip(0)
        weights /= weights.sum(axis=1, keepdims=True)
        pixels = np.moveaxis(np.tensordot(weights, pixels, (1, axis)), 0, axis)
    return pixels


def _as_type(values: np.ndarray, type: int) -> np.ndarray:
    return np.ascontiguousarray(values if type == GL_FLOAT else np.floor(values + 0.5), _DTYPES[type])


def _white(type: int) -> int:
    return 1 if type == GL_FLOAT else np.iinfo(np.dtype(_DTYPES[type])).max


def gluScaleImage(
    format: UInt,
    width: Int,
    height: Int,
    type: UInt,
    data: Pointer,
    new_width: Int,
    new_height: Int,
    new_type: UInt,
    new_data: Pointer,
) -> Int:
    if fault := _fault(
        "gluScaleImage", format, (type, new_type), (width, height, new_width, new_height), (data, new_data)
    ):
        return fault
    light = _scaled(_view(data, width, height, format, type, _UNPACK), new_width, new_height) / _white(type)
    _view(new_data, new_width, new_height, format, new_type, _PACK)[:] = _as_type(
        light.clip(0, 1) * _white(new_type), new_type
    )
    return 0


def _nearest_power_of_two(side: int) -> int:
    below = 1 << side.bit_length() - 1
    return min(below * 2 if side > 1 and side >= below * 1.5 else below, integer(GL_MAX_TEXTURE_SIZE))


def _build(pixels: np.ndarray, type: int, upload: Callable[[int, int, int, int], None]) -> None:
    height, width = map(_nearest_power_of_two, pixels.shape[:2])
    c.glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT)
    for mode in _UNPACK:
        c.glPixelStorei(mode, int(mode == GL_UNPACK_ALIGNMENT))
    for level in range(max(width, height).bit_length()):
        size = max(width >> level, 1), max(height >> level, 1)
        pixels = _as_type(_scaled(pixels, *size), type)
        upload(level, *size, pixels.ctypes.data)
    c.glPopClientAttrib()


def gluBuild1DMipmaps(target: UInt, internalformat: Int, width: Int, format: UInt, type: UInt, data: Pointer) -> Int:
    def upload(level: int, width: int, height: int, texels: int) -> None:
        c.glTexImage1D(target, level, internalformat, width, 0, format, type, texels)

    if not (fault := _fault("gluBuild1DMipmaps", format, (type,), (width,), (data,))):
        _build(_view(data, width, 1, format, type, _UNPACK), type, upload)
    return fault


def gluBuild2DMipmaps(
    target: UInt, internalformat: Int, width: Int, height: Int, format: UInt, type: UInt, data: Pointer
) -> Int:
    def upload(level: int, width: int, height: int, texels: int) -> None:
        c.glTexImage2D(target, level, internalformat, width, height, 0, format, type, texels)

    if not (fault := _fault("gluBuild2DMipmaps", format, (type,), (width, height), (data,))):
        _build(_view(data, width, height, format, type, _UNPACK), type, upload)
    return fault
