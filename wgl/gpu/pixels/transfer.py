"""Uploads and readbacks: pixels between images and linear memory, on the host or in a buffer."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wgl.formats.encoding import Kind, Layout
from wgl.formats.geometry import Box, Size, Strides, pieces
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.device import Usage
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import PIECE_BYTES, PLAIN_PIECE_BYTES, Recorder
from wgl.gpu.pixels import grid, host
from wgl.gpu.pixels.grid import ROW_ALIGNMENT, staged_pieces
from wgl.gpu.pixels.linear import BufferPixels, bindable, copy_buffer, scatter
from wgl.gpu.pixels.staging import receive

# The alignment of rows in staging memory, and the size of a piece.
_PLAIN, _CONVERTING = (ROW_ALIGNMENT, PLAIN_PIECE_BYTES), (16, PIECE_BYTES)


class Plane(NamedTuple):
    """An image, and where its channels lie in a client pixel. Depth-stencil pixels have two planes."""

    image: Image
    layout: Layout
    clamp: bool = False
    sum_luminance: bool = False

    def crop(self, box: Box) -> "Plane":
        return Plane(self.image.crop(box), self.layout, self.clamp, self.sum_luminance)


# Copies a box of the client's pixels to or from staging bytes shaped depth, height, row, with an optional conversion.
HostPixels = Callable[[Box, np.ndarray, host.Convert | None], None]


def goes_straight(planes: Sequence[Plane]) -> bool:
    """Whether the client's pixels have the texture's own layout, and need no conversion."""
    image, layout, clamp, sum_luminance = planes[0]
    unchanged = not sum_luminance and (not clamp or layout.encoding.kind is Kind.UNORM)
    return len(planes) == 1 and unchanged and image.is_natural and layout == image.resource.storage.layout


def _rows(memory: np.ndarray, strides: Strides, size: Size) -> np.ndarray:
    width, height, depth = size
    return memory[: depth * strides.image].reshape(depth, height, strides.row)[:, :, : width * strides.pixel]


def unpack(recorder: Recorder, words: Buffer, strides: Strides, planes: Sequence[Plane]) -> None:
    """Convert pixels from a buffer that is small enough to bind."""
    wide = not (words.size | strides.offset | strides.pixel | strides.row | strides.image) % 16
    for image, layout, clamp, _ in planes:
        constants: dict[str, Any] = {
            "CLIENT": layout,
            "CLAMP": clamp,
            "WIDE_INPUT": wide,
            "INPUT_WORD": "vec4u" if wide else "u32",
        }
        grid.run(recorder, "transfer/unpack", grid.strides_argument(strides), target=image, input=words, **constants)


def unpack_changed(recorder: Recorder, words: Buffer, before: Buffer, strides: Strides, plane: Plane) -> None:
    """Convert only the pixels that differ from those in `before`."""
    grid.run(
        recorder,
        "transfer/unpack_changed",
        grid.strides_argument(strides),
        target=plane.image,
        input=words,
        output=before,
        CLIENT=plane.layout,
        WIDE_INPUT=False,
        INPUT_WORD="u32",
    )


def is_plain_copy(strides: Strides, planes: Sequence[Plane]) -> bool:
    """Whether wgpu's own copy can upload pixels from a buffer that has these strides."""
    image = planes[0].image
    aligned = strides.row % ROW_ALIGNMENT == 0 and strides.offset % max(4, strides.pixel) == 0
    apart = image.size[0] * strides.pixel <= strides.row < 1 << 31 and strides.image == strides.row * image.size[1]
    return aligned and apart and goes_straight(planes)


def upload_from_buffer(recorder: Recorder, pixels: BufferPixels, planes: Sequence[Plane]) -> None:
    image, strides = planes[0].image, pixels.strides
    if is_plain_copy(strides, planes):
        grid.copy_buffer_to_image(recorder, pixels.buffer, strides, image)
        return
    for box in pieces(image.size, strides, PIECE_BYTES):
        local = bindable(recorder, BufferPixels(pixels.buffer, strides.moved(*box.origin)), box.size)
        unpack(recorder, *local, [plane.crop(box) for plane in planes])


def _texels(image: Image) -> int:
    return image.box.width * image.box.height * image.box.depth


def _host_unpacking(plane: Plane) -> host.Conversion | None:
    resource = plane.image.resource
    if not (resource.device.workarounds.convert_on_host and resource.usage & Usage.COPY_DST):
        return None
    conversion = host.unpacking(plane.layout, plane.image.encoding, resource.storage.layout, plane.clamp)
    return conversion if conversion.is_worthwhile(_texels(plane.image)) else None


def _upload_in_pieces(recorder: Recorder, read: HostPixels, image: Image, convert: host.Convert | None) -> None:
    """Stage the pixels in the texture's own layout, and upload them with wgpu's own copy."""
    size, pixel_bytes = image.size, image.resource.storage.layout.pixel_bytes

    def fill(box: Box, strides: Strides, memory: np.ndarray) -> None:
        read(box, _rows(memory, strides, box.size), convert)

    def consume(box: Box, strides: Strides, staging: Buffer, offset: int) -> None:
        grid.copy_buffer_to_image(recorder, staging, strides.at(offset), image.crop(box))

    for box, strides in staged_pieces(size, pixel_bytes, *_PLAIN):
        recorder.upload(strides.image * box.depth, partial(fill, box, strides), partial(consume, box, strides))


def upload_texels(recorder: Recorder, texels: np.ndarray, image: Image) -> None:
    """Upload an array in the texture's own layout, shaped depth, height, width, elements."""
    pixel_bytes = texels.shape[3] * texels.itemsize
    (_, strides), *more = staged_pieces(image.size, pixel_bytes, *_PLAIN)
    if more:
        _upload_in_pieces(recorder, array_reader(texels, texels.dtype), image, None)
        return

    def fill(memory: np.ndarray) -> None:
        steps = (strides.image, strides.row, pixel_bytes, texels.itemsize)
        np.ndarray(texels.shape, texels.dtype, memory, 0, steps)[...] = texels

    def consume(staging: Buffer, offset: int) -> None:
        grid.copy_buffer_to_image(recorder, staging, strides.at(offset), image)

    recorder.upload(strides.image * len(texels), fill, consume)


def upload_from_host(recorder: Recorder, read: HostPixels, planes: Sequence[Plane]) -> None:
    """Upload client pixels. The client's memory has been read when this returns."""
    if goes_straight(planes):
        _upload_in_pieces(recorder, read, planes[0].image, None)
        return
    if all(conversions := [_host_unpacking(plane) for plane in planes]):
        for plane, conversion in zip(planes, conversions, strict=True):
            _upload_in_pieces(recorder, read, plane.image, conversion)
        return

    def fill(box: Box, strides: Strides, memory: np.ndarray) -> None:
        read(box, _rows(memory, strides, box.size), None)

    def consume(box: Box, strides: Strides, staging: Buffer, offset: int) -> None:
        upload_from_buffer(recorder, BufferPixels(staging, strides.at(offset)), [plane.crop(box) for plane in planes])

    for box, strides in staged_pieces(planes[0].image.size, planes[0].layout.pixel_bytes, *_CONVERTING):
        recorder.upload(strides.image * box.depth, partial(fill, box, strides), partial(consume, box, strides))


def _reads_straight(planes: Sequence[Plane]) -> bool:
    image = planes[0].image
    return goes_straight(planes) and image.copies_natively and image.encoding.kind is not Kind.SNORM


def _pack(recorder: Recorder, planes: Sequence[Plane], strides: Strides, into: Buffer | None = None) -> Buffer:
    words = (
        into if into and into.is_bindable else recorder.scratch_buffer("words", strides.image * planes[0].image.size[2])
    )
    for index, (image, layout, clamp, sum_luminance) in enumerate(planes):
        grid.pack(recorder, image, layout, words, strides, clamp, sum_luminance, merge=index > 0)
    return words


def _host_packing(planes: Sequence[Plane]) -> host.Conversion | None:
    image, layout, clamp, sum_luminance = planes[0]
    if len(planes) > 1 or not (image.resource.device.workarounds.convert_on_host and image.copies_natively):
        return None
    conversion = host.packing(image.resource.storage.layout, image.encoding, layout, clamp, sum_luminance)
    return conversion if conversion.is_worthwhile(_texels(image)) else None


def read_to_host(recorder: Recorder, planes: Sequence[Plane], write: HostPixels) -> None:
    image, straight = planes[0].image, _reads_straight(planes)
    conversion = None if straight else _host_packing(planes)
    reads_texels = straight or conversion is not None

    def produce(box: Box, strides: Strides, staging: Buffer) -> None:
        if reads_texels:
            grid.copy_image_to_buffer(recorder, image.crop(box), staging, strides)
        elif (words := _pack(recorder, [plane.crop(box) for plane in planes], strides, staging)) is not staging:
            copy_buffer(recorder, words, 0, staging, 0, strides.image * box.depth)

    def drain(box: Box, strides: Strides, memory: np.ndarray) -> None:
        write(box, _rows(memory, strides, box.size), conversion)

    if reads_texels:
        parts = staged_pieces(image.size, image.resource.storage.layout.pixel_bytes, *_PLAIN)
    else:
        parts = staged_pieces(image.size, planes[0].layout.pixel_bytes, *_CONVERTING)
    jobs = [
        (strides.image * box.depth, partial(produce, box, strides), partial(drain, box, strides))
        for box, strides in parts
    ]
    receive(recorder, jobs)


def read_to_buffer(recorder: Recorder, planes: Sequence[Plane], target: BufferPixels) -> None:
    """Record a readback into a buffer. This does not wait."""
    size, pixel_bytes = planes[0].image.size, planes[0].layout.pixel_bytes
    for box in pieces(size, target.strides, PIECE_BYTES):
        strides = grid.packed_strides(box.size, pixel_bytes)
        words = _pack(recorder, [plane.crop(box) for plane in planes], strides)
        scatter(recorder, words, strides, BufferPixels(target.buffer, target.strides.moved(*box.origin)), box.size)


def _bytes_of(piece: np.ndarray, dtype: np.dtype) -> np.ndarray | None:
    """View pixels as bytes shaped depth, height, row. None if their type or strides would need a copy."""
    if piece.dtype != dtype or not piece.flags.aligned or not piece[0, 0].flags.c_contiguous:
        return None
    return piece.reshape(*piece.shape[:2], -1).view(np.uint8)


def array_reader(array: np.ndarray, dtype: np.dtype) -> HostPixels:
    """Reads an array shaped depth, height, width, elements, converting it to `dtype`."""

    def read(box: Box, rows: np.ndarray, convert: host.Convert | None) -> None:
        piece = array[box.slices]
        if convert is None:
            np.copyto(rows.view(dtype).reshape(piece.shape), piece, casting="unsafe")
        elif (given := _bytes_of(piece, dtype)) is not None:
            convert(given, rows)
        else:
            convert(piece.astype(dtype, order="C").reshape(*piece.shape[:2], -1).view(np.uint8), rows)

    return read


def array_writer(array: np.ndarray, dtype: np.dtype) -> HostPixels:
    def write(box: Box, rows: np.ndarray, convert: host.Convert | None) -> None:
        piece = array[box.slices]
        if convert is None:
            np.copyto(piece, rows.view(dtype).reshape(piece.shape), casting="unsafe")
        elif (wanted := _bytes_of(piece, dtype)) is not None:
            convert(rows, wanted)
        else:
            converted = np.empty(piece.shape, dtype)
            convert(rows, converted.reshape(*piece.shape[:2], -1).view(np.uint8))
            np.copyto(piece, converted, casting="unsafe")

    return write
