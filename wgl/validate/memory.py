"""Locates the pixels of an upload or a readback, from the pixel store modes and a pixel buffer or client array."""

from functools import lru_cache
from operator import itemgetter
from typing import Any, Literal, NamedTuple, TypeGuard

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wgl.enums import *
from wgl.errors import ArgumentTypeError, GLError, enum_name, invalid_operation
from wgl.formats.client import PixelFormat
from wgl.formats.geometry import Box, Size, Strides, round_up, tight_strides
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.state.context import State
from wgl.state.objects.buffers import BufferObject
from wgl.state.variables import PACK_MODES, UNPACK_MODES
from wgl.validate.buffers import pixel_buffer_offset, pixel_buffer_range

# The largest array that a readback allocates, in bytes. Only a read far outside the framebuffer would need more.
_LARGEST_RESULT = 1 << 34

_unpack_modes, _pack_modes = itemgetter(*UNPACK_MODES[:6]), itemgetter(*PACK_MODES[:6])


class Bits(NamedTuple):
    """The bytes that hold GL_BITMAP pixels. The strides of such pixels are in bits, from the first of these bytes."""

    memory: np.ndarray | None  # None if they are in a buffer
    offset: int
    nbytes: int
    order: Literal["big", "little"]


class Pixels(NamedTuple):
    """A box of client pixels, either on the host or in a buffer."""

    format: PixelFormat
    size: Size
    strides: Strides
    host: np.ndarray | None  # shaped depth, height, width, elements; its dtype may still need converting
    buffer: BufferObject | None = None
    given: Any = None  # what the caller passed
    bits: Bits | None = None

    def crop(self, box: Box) -> "Pixels":
        host = None if self.host is None else self.host[box.slices]
        return self._replace(size=box.size, strides=self.strides.moved(*box.origin), host=host)


@lru_cache(maxsize=64)
def _strides(modes: tuple[int, ...], format: PixelFormat, size: Size, dimensions: int) -> Strides:
    """Return the strides that the pixel store modes give (OpenGL 4.5, sections 8.4.4 and 8.5)."""
    alignment, row_length, image_height, skip_pixels, skip_rows, skip_images = modes
    if dimensions < 3:
        image_height = skip_images = 0
    if format.type == GL_BITMAP:
        alignment *= 8
    row = round_up((row_length or size[0]) * format.pixel_bytes, alignment)
    strides = Strides(0, format.pixel_bytes, row, row * (image_height or size[1]))
    return strides.moved(skip_pixels, skip_rows, skip_images)


def _extent(strides: Strides, size: Size) -> int:
    return strides.offset + strides.span(size) if min(size) else 0


def is_misaligned(nbytes: int, size: Size, strides: Strides) -> bool:
    """Return whether `nbytes` is exactly the tightly packed size, although the alignment pads the rows."""
    row = size[0] * strides.pixel
    return nbytes == row * size[1] * size[2] and not strides.offset and row < strides.row < row + 8


def _too_small_error(what: str, available: int, format: PixelFormat, size: Size, strides: Strides) -> GLError:
    needed = _extent(strides, size)
    message = f"{what} {available} bytes, and {'x'.join(map(str, size))} pixels of ({format}) need {needed}"
    if needed > (tight := size[0] * size[1] * size[2] * format.pixel_bytes):
        message += (
            f" with the pixel store modes, which put rows {strides.row} bytes apart; "
            f"tightly packed, with an alignment of 1 and no skips, they need {tight}"
        )
    return invalid_operation(message)


def _in_buffer(buffer: BufferObject, data: Array, format: PixelFormat, size: Size, strides: Strides) -> Pixels:
    offset = pixel_buffer_offset(buffer, data)
    datum = format.dtype.itemsize
    if offset < 0 or offset % datum:
        raise invalid_operation(
            f"offset {offset} into {buffer} is not 0 or a multiple of {datum}, the size of {enum_name(format.type)}"
        )
    if min(size) and offset + _extent(strides, size) > buffer.size:
        what = f"{buffer} has {buffer.size} bytes, so from offset {offset} there are"
        raise _too_small_error(what, max(0, buffer.size - offset), format, size, strides)
    return Pixels(format, size, strides._replace(offset=strides.offset + offset), None, buffer, data)


def _image_array(image: Any, format: PixelFormat) -> Any:
    """Convert a Pillow image to an array. Raise GLError if the format does not match the image's channels."""
    if image.mode in ("P", "PA") and format.elements >= 3:
        image = image.convert("RGBA" if format.elements == 4 else "RGB")
    elif image.mode == "1":
        image = image.convert("L")
    channels = format.pixel_bytes if format.is_packed else format.elements
    if len(image.getbands()) != channels or image.mode in ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB"):
        raise invalid_operation(
            f"pixels is an image of mode {image.mode}, which ({format}) would misread; convert the image first"
        )
    return np.asarray(image)


def _is_tightly_packed(
    data: Array, format: PixelFormat, size: Size, strides: Strides, writing: bool
) -> TypeGuard[np.ndarray]:
    """Return whether `data` is a tightly packed array of the right dtype and size, which needs no further checks."""
    if type(data) is not np.ndarray or data.dtype != format.dtype:
        return False
    flags, row = data.flags, size[0] * strides.pixel
    is_tight = strides == (0, strides.pixel, row, row * size[1]) and 0 < data.nbytes == strides.image * size[2]
    return is_tight and flags.c_contiguous and (flags.writeable or not writing)


def _on_host(
    data: Array, format: PixelFormat, size: Size, strides: Strides, writing: bool, pads: bool = False
) -> np.ndarray:
    shape = (*reversed(size), format.elements)
    if _is_tightly_packed(data, format, size, strides, writing):
        return data.reshape(shape)
    needed = _extent(strides, size)
    if (address := hostmemory.address_of(data)) is not None:
        memory = hostmemory.bytes_at(address, needed, "pixels")
    else:
        if hostmemory.is_image(data):
            data = _image_array(data, format)
        packed_bytes = format.pixel_bytes if format.is_packed else 0
        swapped = any(layout.swap_bytes > 1 for layout in format.layouts.values())
        array = hostmemory.as_elements(
            data, format.dtype, "pixels", enum_name(format.type), packed_bytes, writing, swapped
        )
        is_one_byte_each = array is data and array.dtype == np.uint8 and array.size * format.dtype.itemsize == needed
        if is_one_byte_each and format.dtype.kind == "f" and not writing:
            array = array.astype(format.dtype)  # too few to be the floats' bytes, so take them as values
        is_bytes = array.dtype == np.uint8 != format.dtype
        available = array.size * (1 if is_bytes else format.dtype.itemsize)
        if pads and available < needed and is_misaligned(available, size, strides):
            array, is_bytes = np.pad(hostmemory.flat_bytes(array, format.dtype), (0, needed - available)), True
        elif available < needed:
            raise _too_small_error("pixels has", available, format, size, strides)
        if needed and available == needed and strides == tight_strides(size, format.pixel_bytes) and not is_bytes:
            shaped = array.reshape(shape)
            if not writing or np.may_share_memory(shaped, array):
                return shaped
        memory = hostmemory.flat_bytes(array, format.dtype)
        if writing and needed and not np.may_share_memory(memory, array):
            raise invalid_operation(
                f"pixels must be a contiguous {format.dtype} array, or have exactly the shape {shape}"
            )
    if not needed:
        return np.zeros((0, 0, 0, format.elements), format.dtype)
    steps = (min(strides.image, needed), min(strides.row, needed), strides.pixel, 1)
    return as_strided(memory[strides.offset :], (*shape[:3], format.pixel_bytes), steps).view(format.dtype)


def _bits(state: State, data: Array, format: PixelFormat, size: Size, strides: Strides, writing: bool) -> Pixels:
    order: Literal["big", "little"] = "big"
    if state.values[GL_PACK_LSB_FIRST if writing else GL_UNPACK_LSB_FIRST]:
        order = "little"
    nbytes = -(-_extent(strides, size) // 8)
    if buffer := state.bound_buffer(GL_PIXEL_PACK_BUFFER if writing else GL_PIXEL_UNPACK_BUFFER):
        bits = Bits(None, pixel_buffer_range(buffer, data, nbytes), nbytes, order)
        return Pixels(format, size, strides, None, buffer, bits=bits)
    if (address := hostmemory.address_of(data)) is not None:
        memory = hostmemory.bytes_at(address, nbytes, "pixels")
    elif writing:
        memory = hostmemory.output_values(data, "u1", nbytes, "pixels")
        if memory.dtype != np.uint8:
            raise invalid_operation(f"pixels is an array of {memory.dtype}, and GL_BITMAP needs uint8")
    else:
        memory = hostmemory.flat_bytes(hostmemory.as_elements(data, format.dtype, "pixels", "GL_BITMAP"), format.dtype)
    if len(memory) < nbytes:
        raise invalid_operation(
            f"pixels has {len(memory)} bytes, and {size[0]}x{size[1]} bits need {nbytes} "
            f"with the pixel store modes, which put rows {strides.row // 8} bytes apart"
        )
    return Pixels(format, size, strides, None, given=data, bits=Bits(memory[:nbytes], 0, nbytes, order))


def _bits_destination(
    state: State, data: Array, format: PixelFormat, size: Size, strides: Strides, capacity: int | None
) -> Pixels:
    if not state.bound_buffer(GL_PIXEL_PACK_BUFFER):
        if data is None:
            strides = tight_strides(size, 1, 8)
            data = np.zeros((size[1] * size[2], strides.row // 8), np.uint8)
        if capacity is not None and capacity * 8 < _extent(strides, size):
            raise invalid_operation(f"bufSize allows {capacity} bytes, and {_extent(strides, size)} bits are needed")
    return _bits(state, data, format, size, strides, writing=True)


def has_pixels(state: State, data: Array) -> bool:
    """Return whether a call whose data is optional was given any, directly or through a pixel unpack buffer."""
    return hostmemory.offset_of(data) != 0 or state.bound_buffer(GL_PIXEL_UNPACK_BUFFER) is not None


def source(state: State, data: Array, format: PixelFormat, size: Size, dimensions: int) -> Pixels:
    strides = _strides(_unpack_modes(state.values), format, size, dimensions)
    if format.type == GL_BITMAP:
        return _bits(state, data, format, size, strides, writing=False)
    if buffer := state.bound_buffer(GL_PIXEL_UNPACK_BUFFER):
        return _in_buffer(buffer, data, format, size, strides)
    return Pixels(
        format, size, strides, _on_host(data, format, size, strides, False, state.pads_short_rows), given=data
    )


def single_pixel(data: Array, format: PixelFormat) -> Pixels:
    """Return a clear value as one pixel. Pixel store modes and pixel buffers do not apply to it."""
    size = (1, 1, 1)
    strides = tight_strides(size, format.pixel_bytes)
    return Pixels(format, size, strides, _on_host(data, format, size, strides, writing=False))


def destination(
    state: State, data: Array, format: PixelFormat, size: Size, dimensions: int, capacity: int | None = None
) -> Pixels:
    """Return where a readback's pixels go.

    Without an array or a pixel buffer, allocate a tightly packed array, which `given` holds in its natural shape.
    """
    strides = _strides(_pack_modes(state.values), format, size, dimensions)
    if format.type == GL_BITMAP:
        return _bits_destination(state, data, format, size, strides, capacity)
    if buffer := state.bound_buffer(GL_PIXEL_PACK_BUFFER):
        return _in_buffer(buffer, data, format, size, strides)._replace(given=None)
    if data is None:
        strides = tight_strides(size, format.pixel_bytes)
    if capacity is not None and capacity < _extent(strides, size):
        raise _too_small_error("bufSize allows", capacity, format, size, strides)
    if data is not None:
        return Pixels(format, size, strides, _on_host(data, format, size, strides, writing=True), given=data)
    if max(size[0], 1) * max(size[1], 1) * format.pixel_bytes > _LARGEST_RESULT:
        raise MemoryError(f"an array of {size[0]} by {size[1]} pixels is too large")
    array = np.zeros((*reversed(size), format.elements), format.dtype)
    return Pixels(format, size, strides, array, given=array if dimensions == 3 else array[0])


def raw(state: State, data: Any, format: PixelFormat, size: Size, strides: Strides, writing: bool) -> Pixels:
    """Locate untyped data such as compressed blocks. Any array dtype and any buffer offset are accepted."""
    nbytes = _extent(strides, size)
    if buffer := state.bound_buffer(GL_PIXEL_PACK_BUFFER if writing else GL_PIXEL_UNPACK_BUFFER):
        offset = strides.offset + pixel_buffer_range(buffer, data, nbytes)
        return Pixels(format, size, strides._replace(offset=offset), None, buffer)
    if writing and data is None:
        strides = tight_strides(size, format.pixel_bytes)
        data = np.zeros(_extent(strides, size), np.uint8)
    memory = data
    if hostmemory.address_of(data) is None:
        array = hostmemory.as_array(data, "data")
        if writing and (isinstance(data, list | tuple) or not (array.flags.writeable and array.flags.c_contiguous)):
            raise ArgumentTypeError("data", data, "must be a writable, contiguous array or buffer")
        memory = hostmemory.flat_bytes(array)
        if len(memory) < _extent(strides, size):
            raise invalid_operation(f"data has {len(memory)} bytes, and the blocks need {nbytes}")
    return Pixels(format, size, strides, _on_host(memory, format, size, strides, writing), given=data)


def in_bytes(data: np.ndarray, pixels: Pixels) -> Pixels:
    """Return pixels from a buffer as host pixels. `data` holds the buffer's bytes, starting at the first pixel."""
    strides = pixels.strides._replace(offset=0)
    return Pixels(pixels.format, pixels.size, strides, _on_host(data, pixels.format, pixels.size, strides, False))
