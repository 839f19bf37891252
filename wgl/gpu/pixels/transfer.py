"""Uploads and readbacks: pixels between images and linear memory, on the host or in a buffer."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wgl.formats.encoding import Kind, Layout
from wgl.formats.geometry import Box, Size, Strides, pieces, tight_strides
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import PIECE_BYTES, PLAIN_PIECE_BYTES, Recorder
from wgl.gpu.pixels import grid
from wgl.gpu.pixels.grid import ROW_ALIGNMENT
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
        return self._replace(image=self.image.crop(box))


# Moves one piece of host memory to or from bytes shaped depth, height, row.
HostPixels = Callable[[Box, np.ndarray], None]


def _goes_straight(planes: Sequence[Plane]) -> bool:
    """Whether the client's bytes are the texture's."""
    image, layout, clamp, sum_luminance = planes[0]
    unchanged = not sum_luminance and (not clamp or layout.encoding.kind is Kind.UNORM)
    return len(planes) == 1 and unchanged and image.is_natural and layout == image.resource.storage.layout


def _rows(memory: np.ndarray, strides: Strides, size: Size) -> np.ndarray:
    width, height, depth = size
    return memory[: depth * strides.image].reshape(depth, height, strides.row)[:, :, : width * strides.pixel]


def _unpack(recorder: Recorder, words: Buffer, strides: Strides, planes: Sequence[Plane]) -> None:
    wide = not (words.size | strides.offset | strides.pixel | strides.row | strides.image) % 16
    for image, layout, clamp, _ in planes:
        constants: dict[str, Any] = {
            "CLIENT": layout,
            "CLAMP": clamp,
            "WIDE_INPUT": wide,
            "INPUT_WORD": "vec4u" if wide else "u32",
        }
        grid.run(recorder, "transfer/unpack", grid.strides_argument(strides), target=image, input=words, **constants)


def upload_from_buffer(recorder: Recorder, pixels: BufferPixels, planes: Sequence[Plane]) -> None:
    image, strides = planes[0].image, pixels.strides
    aligned = strides.row % ROW_ALIGNMENT == 0 and strides.offset % max(4, strides.pixel) == 0
    apart = image.size[0] * strides.pixel <= strides.row < 1 << 31 and strides.image == strides.row * image.size[1]
    if aligned and apart and _goes_straight(planes):
        grid.copy_buffer_to_image(recorder, pixels.buffer, strides, image)
        return
    for box in pieces(image.size, strides, PIECE_BYTES):
        local = bindable(recorder, BufferPixels(pixels.buffer, strides.moved(*box.origin)), box.size)
        _unpack(recorder, *local, [plane.crop(box) for plane in planes])


def upload_from_host(recorder: Recorder, read: HostPixels, planes: Sequence[Plane]) -> None:
    """The host's memory is read before this returns."""
    size, pixel_bytes = planes[0].image.size, planes[0].layout.pixel_bytes
    alignment, limit = _PLAIN if _goes_straight(planes) else _CONVERTING

    def fill(box: Box, strides: Strides, memory: np.ndarray) -> None:
        read(box, _rows(memory, strides, box.size))

    def consume(box: Box, strides: Strides, staging: Buffer, offset: int) -> None:
        upload_from_buffer(
            recorder, BufferPixels(staging, strides._replace(offset=offset)), [plane.crop(box) for plane in planes]
        )

    for box in pieces(size, tight_strides(size, pixel_bytes, alignment), limit):
        strides = tight_strides(box.size, pixel_bytes, alignment)
        recorder.upload(strides.image * box.depth, partial(fill, box, strides), partial(consume, box, strides))


def _reads_straight(planes: Sequence[Plane]) -> bool:
    image = planes[0].image
    return _goes_straight(planes) and image.copies_natively and image.encoding.kind is not Kind.SNORM


def _pack(recorder: Recorder, planes: Sequence[Plane], strides: Strides, into: Buffer | None = None) -> Buffer:
    words = (
        into if into and into.is_bindable else recorder.scratch_buffer("words", strides.image * planes[0].image.size[2])
    )
    for index, (image, layout, clamp, sum_luminance) in enumerate(planes):
        grid.pack(recorder, image, layout, words, strides, clamp, sum_luminance, merge=index > 0)
    return words


def read_to_host(recorder: Recorder, planes: Sequence[Plane], write: HostPixels) -> None:
    size, pixel_bytes = planes[0].image.size, planes[0].layout.pixel_bytes
    straight = _reads_straight(planes)
    alignment, limit = _PLAIN if straight else _CONVERTING

    def produce(box: Box, strides: Strides, staging: Buffer) -> None:
        if straight:
            grid.copy_image_to_buffer(recorder, planes[0].image.crop(box), staging, strides)
        elif (words := _pack(recorder, [plane.crop(box) for plane in planes], strides, staging)) is not staging:
            copy_buffer(recorder, words, 0, staging, 0, strides.image * box.depth)

    def drain(box: Box, strides: Strides, memory: np.ndarray) -> None:
        write(box, _rows(memory, strides, box.size))

    jobs = []
    for box in pieces(size, grid.packed_strides(size, pixel_bytes, alignment), limit):
        strides = grid.packed_strides(box.size, pixel_bytes, alignment)
        jobs.append((strides.image * box.depth, partial(produce, box, strides), partial(drain, box, strides)))
    receive(recorder, jobs)


def read_to_buffer(recorder: Recorder, planes: Sequence[Plane], target: BufferPixels) -> None:
    """Only records: nothing waits."""
    size, pixel_bytes = planes[0].image.size, planes[0].layout.pixel_bytes
    for box in pieces(size, target.strides, PIECE_BYTES):
        strides = grid.packed_strides(box.size, pixel_bytes)
        words = _pack(recorder, [plane.crop(box) for plane in planes], strides)
        scatter(recorder, words, strides, BufferPixels(target.buffer, target.strides.moved(*box.origin)), box.size)


def reinterpret(recorder: Recorder, source: Plane, target: Plane) -> None:
    """Give the bits of one image the meaning of another's layout."""
    size, pixel_bytes = source.image.size, source.layout.pixel_bytes
    for box in pieces(size, grid.packed_strides(size, pixel_bytes), PIECE_BYTES):
        strides = grid.packed_strides(box.size, pixel_bytes)
        _unpack(recorder, _pack(recorder, [source.crop(box)], strides), strides, [target.crop(box)])


def array_reader(array: np.ndarray, dtype: np.dtype) -> HostPixels:
    """Reads an array shaped depth, height, width, elements, converting it to `dtype`."""

    def read(box: Box, rows: np.ndarray) -> None:
        piece = array[box.slices]
        np.copyto(rows.view(dtype).reshape(piece.shape), piece, casting="unsafe")

    return read


def array_writer(array: np.ndarray, dtype: np.dtype) -> HostPixels:
    def write(box: Box, rows: np.ndarray) -> None:
        piece = array[box.slices]
        np.copyto(piece, rows.view(dtype).reshape(piece.shape), casting="unsafe")

    return write
