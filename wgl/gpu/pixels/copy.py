"""Copies between images. Those between one pair share a table, and a table runs in a few dispatches."""

import struct
from typing import Any

import numpy as np

from wgl.formats.encoding import Kind
from wgl.formats.geometry import rectangle, whole
from wgl.gpu.core import native
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import NARROW_WIDTH, PARAMETER_BYTES, get_kernel, keeps_last_bits, shape_for, snaps
from wgl.gpu.core.recorder import Batch, Recorder
from wgl.gpu.pixels import rectangles
from wgl.gpu.pixels.grid import stand_in_for, store_packed
from wgl.gpu.pixels.rectangles import HEIGHT, WIDTH, XOFFSET, ZOFFSET, X

ROW = struct.Struct("3I2i2I")  # a row of wgl.gpu.pixels.rectangles; only x and y may be negative
MAX_BATCH_BYTES = ROW.size << 14

_ENTRY = struct.Struct("7iI")  # a Rectangle of copy.wgsl
_TABLE_ROWS = PARAMETER_BYTES // _ENTRY.size
_NATIVE_TEXELS = 64 * 64  # from here on, a wgpu call for each copy is cheaper than the shader
PACKED_TEXELS = 384 * 384  # from here on, storing several texels a word pays for the second step
_EAGER_TEXELS = 1024 * 1024  # from here on, the device may as well start while the program goes on


class CopyBatch(Batch):
    """Copies from the first slice of one image into another image."""

    def __init__(self, recorder: Recorder, source: Image, target: Image, clamp: bool) -> None:
        super().__init__(source.resource, target.resource)
        self.source = source
        self.target = target
        self.clamp = clamp
        self.rows = bytearray()
        self._room = target.size
        self._on_slow_path = recorder.on_slow_path
        self._is_plain = (
            source.encoding == target.encoding
            and source.resource.storage == target.resource.storage
            and source.encoding.kind is not Kind.SNORM  # its two codes for -1 become one, on every path alike
            and source.copies_natively
            and target.copies_natively
            and not clamp
        )

    def join(self, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int) -> bool:
        """Take a copy that nobody has checked, if it is small, lies in the target, and there is room for it."""
        try:  # packing refuses floats and negative offsets; unpacking gives Python integers, which cannot wrap
            row = ROW.pack(xoffset, yoffset, zoffset, x, y, width, height)
        except (struct.error, TypeError):
            return False
        xoffset, yoffset, zoffset, _, _, width, height = ROW.unpack(row)
        columns, rows, slices = self._room
        if xoffset + width > columns or yoffset + height > rows or zoffset >= slices:
            return False
        if not self.is_open or width * height >= PACKED_TEXELS or len(self.rows) >= MAX_BATCH_BYTES:
            return False
        self.rows += row
        return True

    def encode(self, encoder: Encoder) -> None:
        if len(self.rows) == ROW.size:
            self._encode_one(encoder, *ROW.unpack(self.rows))
            return
        table = rectangles.clipped(np.frombuffer(bytes(self.rows), np.int32).reshape(-1, 7), self.source.size[:2])
        waves = rectangles.waves(rectangles.joined(table))
        if len(waves) > 8:
            self._on_slow_path("copies that overlap in their destination run in turn, not in one dispatch")
        for wave in waves:
            if self._is_plain:
                large = wave[:, WIDTH] * wave[:, HEIGHT] >= _NATIVE_TEXELS
                for row in wave[large].tolist():
                    self._encode_one(encoder, *row)
                wave = wave[~large]
            if len(wave) == 1:
                self._encode_one(encoder, *wave[0].tolist())
            elif len(wave):
                for similar in rectangles.split_by(wave, _size_classes(wave)):
                    self._encode_table(encoder, similar)

    def _encode_one(self, encoder: Encoder, *row: int) -> None:
        xoffset, yoffset, zoffset, x, y, width, height = row
        box = rectangle(x, y, width, height).intersection(whole(self.source.size))
        if box.is_empty:
            return
        source, target = self.source.crop(box), self.target.crop(box.moved(xoffset - x, yoffset - y, zoffset))
        if self._is_plain:
            sides = encoder.location(source), encoder.location(target)
            native.copy_texture_to_texture(encoder.commands, *sides, box.size)
        else:
            entry = _ENTRY.pack(*source.box.origin, source.mip, *target.box.origin, box.width | box.height << 16)
            self._dispatch(encoder, entry, box.width, box.height, 1)

    def _encode_table(self, encoder: Encoder, table: np.ndarray) -> None:
        source = self.source.box
        entries = np.empty((len(table), 8), np.uint32)
        entries[:, 0:2] = table[:, X : X + 2] + (source.x, source.y)
        entries[:, 2:4] = source.z, self.source.mip
        entries[:, 4:7] = table[:, XOFFSET : ZOFFSET + 1] + self.target.box.origin
        entries[:, 7] = table[:, WIDTH] | table[:, HEIGHT] << 16
        width, height = int(table[:, WIDTH].max()), int(table[:, HEIGHT].max())
        for first in range(0, len(entries), _TABLE_ROWS):
            part = entries[first : first + _TABLE_ROWS]
            self._dispatch(encoder, part, width, height, len(part))

    def _dispatch(self, encoder: Encoder, entries: Any, width: int, height: int, count: int) -> None:
        shape = shape_for(encoder.device, width, width * height * count)
        constants = {
            "TABLE_ROWS": _TABLE_ROWS,
            "CLAMP": self.clamp,
            "SOURCE_SNAPS": snaps(self.source, keeps_last_bits(self.source.encoding, self.target.encoding)),
        }
        kernel = get_kernel(encoder.device, "copy/copy", shape, constants, self.source, self.target)
        encoder.dispatch(kernel, entries, (*shape.groups(width, height), count), self.source, self.target)


def _size_classes(table: np.ndarray) -> np.ndarray:
    """A dispatch is as large as its largest copy, so copies share one only within a factor of four in size."""
    width, height = table[:, WIDTH], table[:, HEIGHT]
    return (
        (width > NARROW_WIDTH) + 2 * (np.frexp((width - 1) >> 4)[1] // 2) + 64 * (np.frexp((height - 1) >> 4)[1] // 2)
    )


def can_batch(source: Image, target: Image) -> bool:
    return source.resource is not target.resource and target.is_writable


def batch_for(recorder: Recorder, source: Image, target: Image, clamp: bool) -> CopyBatch:
    key = (source, target, clamp)
    batch = recorder.open_batches.get(key)
    if batch and len(batch.rows) >= MAX_BATCH_BYTES:
        recorder.flush()
    elif batch:
        return batch
    batch = CopyBatch(recorder, source, target, clamp)
    recorder.record(batch.encode, source.resource, target.resource)
    recorder.open_batches[key] = batch
    return batch


def packs_faster(target: Image, texels: int) -> bool:
    """A software adapter stores one value at a time, so small texels go faster as packed words."""
    small = (
        target.resource.storage.layout.pixel_bytes <= 2 and target.is_natural and target.encoding.kind is not Kind.FLOAT
    )
    return texels >= PACKED_TEXELS and small and target.resource.device.is_software


def copy_rectangle(recorder: Recorder, source: Image, target: Image, row: tuple[int, ...], clamp: bool) -> None:
    """One copy, as a row of wgl.gpu.pixels.rectangles. The source is read whole before anything is written."""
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
    if source.resource is target.resource:
        recorder.on_slow_path("a copy within one texture goes through a temporary image, and is not batched")
        source = snapshot(recorder, source)
    if packed:
        store_packed(recorder, source, target, clamp)
    elif target.is_writable:
        copy_image(recorder, source, target, clamp)
    else:
        recorder.on_slow_path("shaders cannot store to this shared texture, so copies into it are not batched")
        with stand_in_for(recorder, target) as stand_in:
            copy_image(recorder, source, stand_in, clamp)


def copy_table(recorder: Recorder, source: Image, target: Image, table: np.ndarray, clamp: bool) -> None:
    """Many copies, with the result of making them in order."""
    if not can_batch(source, target):
        for row in table.tolist():
            copy_rectangle(recorder, source, target, row, clamp)
        return
    step = MAX_BATCH_BYTES // ROW.size
    for first in range(0, len(table), step):
        batch_for(recorder, source, target, clamp).rows += table[first : first + step].astype(np.int32).tobytes()


def snapshot(recorder: Recorder, source: Image) -> Image:
    """A copy to read from, because wgpu cannot read and write one texture in one dispatch."""
    temporary = recorder.scratch_image("snapshot", source.encoding, source.size)
    copy_image(recorder, source, temporary)
    return temporary


def copy_image(recorder: Recorder, source: Image, target: Image, clamp: bool = False) -> None:
    """Copy between two images of one size. Always by slices: the GL back end would copy only the first of a box."""
    if source.resource is target.resource:
        source = snapshot(recorder, source)
    width, height, depth = source.size
    for z in range(depth):
        copy_rectangle(recorder, source.slice(z), target, (0, 0, z, 0, 0, width, height), clamp)
