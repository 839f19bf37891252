"""Bytes in buffers, at the offsets and strides that GL allows and wgpu does not."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wgl.formats.geometry import Size, Strides, round_up
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer, Staging
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.pixels import grid
from wgl.gpu.pixels.staging import receive

_SCATTER_WIDTH = 1024


class BufferPixels(NamedTuple):
    buffer: Buffer
    strides: Strides


def copy_buffer(recorder: Recorder, source: Buffer, start: int, target: Buffer, offset: int, size: int) -> None:
    """Record wgpu's own copy, which needs two separate buffers and whole words."""
    recorder.record(
        lambda encoder: native.copy_buffer_to_buffer(encoder.commands, source.raw, start, target.raw, offset, size)
    )


def _excerpt(recorder: Recorder, purpose: str, pixels: BufferPixels, size: Size) -> tuple[BufferPixels, int, int]:
    """Copy the words that hold some pixels to a buffer small enough to bind. Also return their offset and length."""
    strides = pixels.strides
    first = strides.offset // 4 * 4
    length = round_up(strides.offset + strides.span(size), 4) - first
    words = recorder.scratch_buffer(purpose, length)
    copy_buffer(recorder, pixels.buffer, first, words, 0, length)
    # An unused stride, such as that of a single row, may be too large for a shader's integers, so it is clamped.
    local = Strides(strides.offset - first, strides.pixel, min(strides.row, length), min(strides.image, length))
    return BufferPixels(words, local), first, length


def bindable(recorder: Recorder, pixels: BufferPixels, size: Size) -> BufferPixels:
    """Return the pixels in a buffer that a kernel can bind, copying them if need be."""
    if isinstance(pixels.buffer, Staging) and pixels.buffer.is_bindable:
        return pixels
    return _excerpt(recorder, "words", pixels, size)[0]


def scatter(recorder: Recorder, words: Buffer, strides: Strides, target: BufferPixels, size: Size) -> None:
    """Copy pixels into a buffer, keeping every byte between them."""
    span = target.strides.span(size)
    contiguous = span == size[0] * size[1] * size[2] * strides.pixel and strides[1:] == target.strides[1:]
    if contiguous and not (span | strides.offset | target.strides.offset) % 4:
        copy_buffer(recorder, words, strides.offset, target.buffer, target.strides.offset, span)
        return
    local, first, length = _excerpt(recorder, "scatter", target, size)
    extent = np.array([size[0] * strides.pixel, size[1], size[2], length // 4], np.uint32)
    arguments = grid.strides_argument(strides) + grid.strides_argument(local.strides) + extent.tobytes()
    shape = (_SCATTER_WIDTH, -(-length // 4 // _SCATTER_WIDTH), 1)
    grid.run(recorder, "transfer/scatter", arguments, input=words, output=local.buffer, size=shape)
    copy_buffer(recorder, local.buffer, 0, target.buffer, first, length)


def _run_of_bytes(offset: int, size: int) -> Strides:
    return Strides(offset, 1, size, size)


def copy_bytes(recorder: Recorder, source: Buffer, start: int, target: Buffer, offset: int, size: int) -> None:
    """Copy between or within buffers, at any alignment."""
    if source is not target and not (start | offset | size) % 4:
        copy_buffer(recorder, source, start, target, offset, size)
        return
    for done in range(0, size, PIECE_BYTES):
        length = min(PIECE_BYTES, size - done)
        extent = (length, 1, 1)
        local = bindable(recorder, BufferPixels(source, _run_of_bytes(start + done, length)), extent)
        scatter(recorder, *local, BufferPixels(target, _run_of_bytes(offset + done, length)), extent)


def write_bytes(recorder: Recorder, data: np.ndarray, target: Buffer, offset: int) -> None:
    def consume(at: int, length: int, staging: Buffer, start: int) -> None:
        copy_bytes(recorder, staging, start, target, at, length)

    for done in range(0, len(data), PIECE_BYTES):
        piece = data[done : done + PIECE_BYTES]
        recorder.upload(len(piece), partial(np.copyto, src=piece), partial(consume, offset + done, len(piece)))


def read_bytes(recorder: Recorder, source: Buffer, offset: int, size: int) -> np.ndarray:
    first = offset // 4 * 4
    data = np.empty(round_up(offset + size, 4) - first, np.uint8)

    def produce(done: int, length: int, staging: Buffer) -> None:
        copy_buffer(recorder, source, first + done, staging, 0, length)

    def drain(done: int, length: int, memory: np.ndarray) -> None:
        data[done : done + length] = memory[:length]

    parts = [(done, min(PIECE_BYTES, len(data) - done)) for done in range(0, len(data), PIECE_BYTES)]
    if size:
        receive(recorder, [(part[1], partial(produce, *part), partial(drain, *part)) for part in parts])
    return data[offset - first :][:size]
