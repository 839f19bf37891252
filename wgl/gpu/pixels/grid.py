"""Running a kernel of shaders/common/grid.wgsl over one box."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from wgl.formats.encoding import Layout
from wgl.formats.geometry import Box, Size, Strides, pieces, tight_strides
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import Shape, get_kernel, keeps_last_bits, shape_for, snaps
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder

ROW_ALIGNMENT = 256  # of wgpu's copies between buffers and textures

_JOB = struct.Struct("4i 3i4x 3i4x 3iI")
_NOWHERE = Box(0, 0, 0, 0, 0, 0)


def strides_argument(strides: Strides) -> bytes:
    return struct.pack("4I", *strides)


def run(
    recorder: Recorder,
    program: str,
    arguments: bytes,
    *,
    source: Image | None = None,
    target: Image | None = None,
    input: Buffer | np.ndarray | None = None,
    output: Buffer | None = None,
    size: Size | None = None,
    shape: Shape | None = None,
    **constants: Any,
) -> None:
    """Record a kernel that writes all of `target`, or that visits `size`. Its two images must be separate textures."""
    if target and not target.is_writable:
        with staged_target(recorder, target) as temporary:
            run(recorder, program, arguments, source=source, target=temporary, input=input, **constants)
        return
    source_box, target_box = source.box if source else _NOWHERE, target.box if target else _NOWHERE
    width, height, depth = size or target_box.size
    group = shape or shape_for(recorder.device, width, width * height * depth)

    def step(encoder: Encoder) -> None:
        buffer, offset = encoder.stage(input) if isinstance(input, np.ndarray) else (input, 0)
        kernel = get_kernel(encoder.device, program, group, constants, source, target, bool(buffer), bool(output))
        mip = source.mip if source else 0
        job = _JOB.pack(*source_box.origin, mip, *source_box.size, *target_box.origin, width, height, depth, offset)
        encoder.dispatch(kernel, job + arguments, (*group.groups(width, height), depth), source, target, buffer, output)

    held = input.nbytes if isinstance(input, np.ndarray) else 0
    recorder.record(step, source and source.resource, target and target.resource, held)


def pack(
    recorder: Recorder,
    source: Image,
    layout: Layout,
    output: Buffer,
    strides: Strides,
    clamp: bool = False,
    sum_luminance: bool = False,
    merge: bool = False,
) -> None:
    """Encode an image into a buffer. Rows need room for a whole number of pixel groups: see `packed_strides`."""
    wide = layout.pixel_bytes in (4, 8, 16) and not (output.size | strides.row | strides.image) % 16
    pixels = 16 // layout.pixel_bytes if wide else _group_pixels(layout.pixel_bytes)
    width, height, depth = source.size
    run(
        recorder,
        "transfer/pack",
        strides_argument(strides),
        source=source,
        output=output,
        size=(-(-width // pixels), height, depth),
        CLIENT=layout,
        PIXELS=pixels,
        OUTPUT_WORD="vec4u" if wide else "u32",
        CLAMP=clamp,
        SUM_LUMINANCE=sum_luminance,
        MERGE=merge,
        SOURCE_SNAPS=snaps(source, keeps_last_bits(source.encoding, layout.encoding)),
    )


def _group_pixels(pixel_bytes: int) -> int:
    return 1 if pixel_bytes % 4 == 0 else 2 if pixel_bytes % 2 == 0 else 4


def packed_strides(size: Size, pixel_bytes: int, alignment: int = 4) -> Strides:
    padded = size[0] + -size[0] % _group_pixels(pixel_bytes)
    return tight_strides((padded, size[1], size[2]), pixel_bytes, alignment)


@lru_cache(maxsize=64)
def staged_pieces(size: Size, pixel_bytes: int, alignment: int, limit: int) -> list[tuple[Box, Strides]]:
    """Split a transfer into pieces of at most `limit` bytes, each with its strides in staging memory."""
    boxes = pieces(size, packed_strides(size, pixel_bytes, alignment), limit)
    return [(box, packed_strides(box.size, pixel_bytes, alignment)) for box in boxes]


def _buffer_location(buffer: Buffer, strides: Strides) -> tuple[Any, ...]:
    return buffer.raw, strides.offset, strides.row, strides.image // strides.row


def copy_buffer_to_image(recorder: Recorder, source: Buffer, strides: Strides, target: Image) -> None:
    def step(encoder: Encoder) -> None:
        sides = _buffer_location(source, strides), encoder.location(target)
        native.copy_buffer_to_texture(encoder.commands, *sides, target.size)

    recorder.record(step, None, target.resource)


def copy_image_to_buffer(recorder: Recorder, source: Image, target: Buffer, strides: Strides) -> None:
    def step(encoder: Encoder) -> None:
        sides = encoder.location(source), _buffer_location(target, strides)
        native.copy_texture_to_buffer(encoder.commands, *sides, source.size)

    recorder.record(step, source.resource)


def store_packed(recorder: Recorder, source: Image, target: Image, clamp: bool = False) -> None:
    """Write an image without a storage binding: pack words into a buffer, and copy that in.

    Values are rounded for the target's storage, so if that is wider than its encoding, they must be rounded already.
    """
    layout = target.resource.storage.layout
    bound = packed_strides(source.size, layout.pixel_bytes, ROW_ALIGNMENT)
    for box in pieces(source.size, bound, PIECE_BYTES):
        strides = packed_strides(box.size, layout.pixel_bytes, ROW_ALIGNMENT)
        words = recorder.scratch_buffer("words", strides.image * box.depth)
        pack(recorder, source.crop(box), layout, words, strides, clamp)
        copy_buffer_to_image(recorder, words, strides, target.crop(box))


@contextmanager
def staged_target(recorder: Recorder, target: Image) -> Iterator[Image]:
    """Yield a temporary image for shaders to write, then copy it into `target`, which they cannot store to."""
    temporary = recorder.scratch_image("stand-in", target.encoding, target.size)
    yield temporary
    store_packed(recorder, temporary, target)
