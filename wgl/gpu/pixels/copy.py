"""Copies between images. Copies between the same two images are batched in a table, which runs in a few dispatches."""

import struct
from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from wgl.formats.encoding import Encoding, Kind
from wgl.formats.geometry import pieces, rectangle, tight_strides, whole
from wgl.gpu.core import native
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import (
    NARROW_WIDTH,
    PACKING,
    PARAMETER_BYTES,
    Kernel,
    Shape,
    get_kernel,
    reading_constants,
    samples_faster,
    shape_for,
)
from wgl.gpu.core.recorder import PIECE_BYTES, Batch, Recorder
from wgl.gpu.pixels import grid, rectangles
from wgl.gpu.pixels.grid import ROW_ALIGNMENT, staged_target, store_packed
from wgl.gpu.pixels.rectangles import HEIGHT, WIDTH

ROW = struct.Struct("3I2i2I")  # a row of wgl.gpu.pixels.rectangles; only x and y may be negative
MAX_BATCH_BYTES = ROW.size << 14

_ENTRY = struct.Struct("4I")  # a Rectangle of copy.wgsl
_TABLE_ROWS = PARAMETER_BYTES // _ENTRY.size
_SHORT_TABLE_ROWS = 64
_NATIVE_TEXELS = 64 * 64  # at this size, a wgpu call for each copy becomes cheaper than the shader
PACKED_TEXELS = 384 * 384  # at this size, packing several texels into a word repays the extra copy
_EAGER_TEXELS = 1024 * 1024  # a copy this large is submitted at once, to run while the program goes on

Number = TypeVar("Number", int, np.ndarray)


def _entry(source: Image, target: Image, row: Sequence[Number]) -> tuple[Number, ...]:
    """Pack a clipped row into a Rectangle of copy.wgsl. Given a table's columns, this packs all its rows at once."""
    xoffset, yoffset, zoffset, x, y, width, height = row
    read, written = source.box, target.box
    return (
        (x + read.x) | (y + read.y) << 16,
        (xoffset + written.x) | (yoffset + written.y) << 16,
        width | height << 16,
        (zoffset + written.z) << 14 | (read.z | source.mip << 28),
    )


class CopyBatch(Batch):
    """A batch of copies from the first slice of one image into another. A closed batch can be opened again."""

    def __init__(self, recorder: Recorder, source: Image, target: Image, clamp: bool) -> None:
        super().__init__(source.resource, target.resource)
        self.source = source
        self.target = target
        self.clamp = clamp
        self.rows = bytearray()
        self.room = target.size
        self._on_slow_path = recorder.on_slow_path
        self._kernels: dict[Shape, Kernel] = {}
        self._table_rows = _SHORT_TABLE_ROWS if recorder.device.workarounds.short_copy_tables else _TABLE_ROWS
        self._is_plain = (
            source.encoding == target.encoding
            and source.resource.storage == target.resource.storage
            and source.encoding.kind is not Kind.SNORM  # SNORM has two codes for -1, which every path must merge
            and source.copies_natively
            and target.copies_natively
            and not clamp
        )

    def open(self, recorder: Recorder) -> None:
        """Record a step that will run the rows appended from now on."""
        rows = bytearray()
        recorder.record(partial(self._encode, rows), self.reads, self.writes)
        self.rows, self.is_open = rows, True
        recorder.open_batches[self.source, self.target, self.clamp] = self

    def add(
        self, recorder: Recorder, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int
    ) -> bool:
        """Record a copy whose rectangle has not been validated. Return False if the call may be an error."""
        try:
            row = ROW.pack(xoffset, yoffset, zoffset, x, y, width, height)
        except struct.error:  # an offset or a size is negative
            return False
        xoffset, yoffset, zoffset, x, y, width, height = ROW.unpack(row)  # sums of NumPy's integers could overflow
        columns, rows, slices = self.room
        if xoffset + width > columns or yoffset + height > rows or zoffset >= slices:
            return False
        if self.is_open and width * height < PACKED_TEXELS and len(self.rows) < MAX_BATCH_BYTES:
            self.rows += row
        elif recorder.device.is_lost:
            return False
        elif self.is_open or width * height >= PACKED_TEXELS:
            copy_rectangle(recorder, self.source, self.target, ROW.unpack(row), self.clamp)
        else:
            self.open(recorder)
            self.rows += row
        return True

    def _encode(self, rows: bytearray, encoder: Encoder) -> None:
        if len(rows) == ROW.size:
            self._encode_one(encoder, *ROW.unpack(rows))
            return
        table = rectangles.clipped(np.frombuffer(bytes(rows), np.int32).reshape(-1, 7), self.source.size[:2])
        waves = rectangles.waves(rectangles.joined(table))
        if len(waves) > 8:
            self._on_slow_path("copies that overlap in their destination run in turn, not in one dispatch")
        for wave in waves:
            if self._is_plain and (large := wave[:, WIDTH] * wave[:, HEIGHT] >= _NATIVE_TEXELS).any():
                for row in wave[large].tolist():
                    self._encode_one(encoder, *row)
                wave = wave[~large]
            if len(wave) == 1:
                self._encode_one(encoder, *wave[0].tolist())
            elif len(wave):
                for similar in _by_size(wave):
                    self._encode_table(encoder, similar)

    def _encode_one(
        self, encoder: Encoder, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int
    ) -> None:
        source, target = self.source, self.target
        if x < 0 or y < 0 or x + width > source.box.width or y + height > source.box.height:
            box = rectangle(x, y, width, height).intersection(whole(source.size))
            xoffset, yoffset = xoffset + box.x - x, yoffset + box.y - y
            x, y, _, width, height, _ = box
        if not (width and height):
            return
        if self._is_plain:
            sides = encoder.location(source, x, y), encoder.location(target, xoffset, yoffset, zoffset)
            native.copy_texture_to_texture(encoder.commands, *sides, (width, height, 1))
        else:
            entry = _ENTRY.pack(*_entry(source, target, (xoffset, yoffset, zoffset, x, y, width, height)))
            self._dispatch(encoder, entry, width, height, 1)

    def _encode_table(self, encoder: Encoder, table: np.ndarray) -> None:
        entries = np.empty((len(table), 4), np.uint32)
        entries.T[...] = _entry(self.source, self.target, list(table.T))
        width, height = int(table[:, WIDTH].max()), int(table[:, HEIGHT].max())
        for first in range(0, len(entries), self._table_rows):
            part = entries[first : first + self._table_rows]
            self._dispatch(encoder, part, width, height, len(part))

    def _dispatch(self, encoder: Encoder, entries: bytes | np.ndarray, width: int, height: int, count: int) -> None:
        source, target = self.source, self.target
        shape = shape_for(encoder.device, width, width * height * count)
        if shape not in self._kernels:
            constants = {"TABLE_ROWS": self._table_rows, "CLAMP": self.clamp}
            constants |= reading_constants(source, target.encoding, shape)
            self._kernels[shape] = get_kernel(encoder.device, "copy/copy", shape, constants, source, target)
        encoder.dispatch(self._kernels[shape], entries, (*shape.groups(width, height), count), source, target)


def _by_size(table: np.ndarray) -> list[np.ndarray]:
    """Group copies within a factor of four in size, because each copy of a dispatch costs as much as its largest."""
    width, height = table[:, WIDTH], table[:, HEIGHT]
    if width.min() == width.max() and height.min() == height.max():
        return [table]
    across, up = (np.frexp((length - 1) >> 4)[1] // 2 for length in (width, height))
    return rectangles.split_by(table, (width > NARROW_WIDTH) + 2 * across + 64 * up)


def can_batch(source: Image, target: Image) -> bool:
    return not source.resource.shares_bits_with(target.resource) and target.is_writable


def batch_for(recorder: Recorder, source: Image, target: Image, clamp: bool) -> CopyBatch:
    batch = recorder.open_batches.get((source, target, clamp))
    if batch and len(batch.rows) >= MAX_BATCH_BYTES:
        recorder.flush()
    elif batch:
        return batch
    batch = CopyBatch(recorder, source, target, clamp)
    batch.open(recorder)
    return batch


def packs_faster(target: Image, texels: int) -> bool:
    """Whether to pack small texels into words first. On a software adapter each store costs the same at any size."""
    small = (
        target.resource.storage.layout.pixel_bytes <= 2 and target.is_natural and target.encoding.kind is not Kind.FLOAT
    )
    return texels >= PACKED_TEXELS and small and target.resource.device.workarounds.pack_small_texels


def _copy_packed(recorder: Recorder, source: Image, target: Image, clamp: bool) -> None:
    reading = reading_constants(source, target.encoding, PACKING)
    needs_rounding = source.resource.storage.name.endswith("srgb") or reading["SOURCE_SNAPS"]
    if needs_rounding or not samples_faster(source):  # a gather gives the texture's values as they are
        store_packed(recorder, source, target, clamp)
        return
    pixel_bytes, (kind, bits) = target.resource.storage.layout.pixel_bytes, target.encoding
    columns = -(-source.box.width * pixel_bytes // 16)
    for box in pieces(source.size, tight_strides(source.size, pixel_bytes, ROW_ALIGNMENT), PIECE_BYTES):
        strides = tight_strides(box.size, pixel_bytes, ROW_ALIGNMENT)
        words = recorder.scratch_buffer("words", strides.image * box.depth)
        grid.run(
            recorder,
            "copy/pack_small",
            grid.strides_argument(strides),
            source=source.crop(box),
            output=words,
            size=(columns, -(-box.height // 2), box.depth),
            shape=PACKING,
            CHANNEL=Encoding(kind, (bits[0],) * 4),
            HAS_GREEN=bits[1] > 0,
            IS_BYTE=pixel_bytes == 1,
            CLAMP=clamp,
            **reading,
        )
        grid.copy_buffer_to_image(recorder, words, strides, target.crop(box))


def copy_rectangle(recorder: Recorder, source: Image, target: Image, row: tuple[int, ...], clamp: bool) -> None:
    """Record one copy, given as a row of wgl.gpu.pixels.rectangles. Source and target may overlap."""
    xoffset, yoffset, zoffset, x, y, width, height = row
    packed = packs_faster(target, width * height) and source.encoding != target.encoding
    if can_batch(source, target) and not packed:
        batch_for(recorder, source, target, clamp).rows += ROW.pack(*row)
        if width * height >= _EAGER_TEXELS:
            recorder.flush()
        return
    box = rectangle(x, y, width, height).intersection(whole(source.size))
    if box.is_empty:
        return
    source, target = source.crop(box), target.crop(box.moved(xoffset - x, yoffset - y, zoffset))
    if source.resource.shares_bits_with(target.resource):
        recorder.on_slow_path("a copy within one texture goes through a temporary image, and is not batched")
        source = snapshot(recorder, source)
    if packed:
        _copy_packed(recorder, source, target, clamp)
    elif target.is_writable:
        copy_image(recorder, source, target, clamp)
    else:
        recorder.on_slow_path("shaders cannot store to this texture, so copies into it are not batched")
        with staged_target(recorder, target) as temporary:
            copy_image(recorder, source, temporary, clamp)


def copy_table(recorder: Recorder, source: Image, target: Image, table: np.ndarray, clamp: bool) -> None:
    """Record many copies, with the result of making them in order."""
    if not can_batch(source, target):
        for row in table.tolist():
            copy_rectangle(recorder, source, target, row, clamp)
        return
    step = MAX_BATCH_BYTES // ROW.size
    for first in range(0, len(table), step):
        batch_for(recorder, source, target, clamp).rows += table[first : first + step].astype(np.int32).tobytes()


def snapshot(recorder: Recorder, source: Image) -> Image:
    """Return a temporary copy of an image, because a dispatch cannot both read and write one texture."""
    temporary = recorder.scratch_image("snapshot", source.encoding, source.size)
    copy_image(recorder, source, temporary)
    return temporary


def copy_image(recorder: Recorder, source: Image, target: Image, clamp: bool = False) -> None:
    """Copy between two images of one size, slice by slice: the GL back end copies only the first slice of a box."""
    if source.resource.shares_bits_with(target.resource):
        source = snapshot(recorder, source)
    width, height, depth = source.size
    for z in range(depth):
        copy_rectangle(recorder, source.slice(z), target, (0, 0, z, 0, 0, width, height), clamp)
