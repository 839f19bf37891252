"""The pixel transfer stages. Each reads one image and gives the next."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from wgl.formats.encoding import FLOAT32, STENCIL8, Encoding
from wgl.formats.geometry import Size
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels.grid import run
from wgl.gpu.pixels.linear import read_bytes


def _stage(
    recorder: Recorder,
    program: str,
    arguments: bytes,
    source: Image,
    size: Size | None = None,
    encoding: Encoding = FLOAT32,
    **options: Any,
) -> Image:
    target = recorder.scratch_image("stage", encoding, size or source.size)
    if target.resource is source.resource:
        target = recorder.scratch_image("other stage", encoding, size or source.size)
    run(recorder, program, arguments, source=source, target=target, **options)
    return target


def affine(
    recorder: Recorder, source: Image, scale: Sequence[float], bias: Sequence[float], matrix: np.ndarray | None = None
) -> Image:
    columns = np.zeros((4, 4)) if matrix is None else matrix.T
    arguments = np.array([scale, bias, *columns], np.float32).tobytes()
    return _stage(recorder, "imaging/stage_affine", arguments, source, USE_MATRIX=matrix is not None)


def _joined(tables: Sequence[np.ndarray]) -> tuple[bytes, np.ndarray]:
    """The sizes of four tables, and their entries. One spare entry keeps an empty table's index in bounds."""
    entries = np.concatenate([*(table.view(np.uint32) for table in tables), np.zeros(1, np.uint32)])
    return struct.pack("4I", *map(len, tables), *[0] * (4 - len(tables))), entries


def lookup(recorder: Recorder, source: Image, tables: Sequence[np.ndarray]) -> Image:
    sizes, entries = _joined(tables)
    return _stage(recorder, "imaging/stage_lookup", sizes, source, input=entries)


def map_indices(recorder: Recorder, source: Image, shift: int, offset: int, tables: Sequence[np.ndarray]) -> Image:
    """Map indices: to colours with four float tables, or to stencil values with one integer table or none."""
    sizes, entries = _joined(tables)
    encoding = FLOAT32 if len(tables) == 4 else STENCIL8
    return _stage(
        recorder, "imaging/stage_index", sizes + struct.pack("2i", shift, offset), source, None, encoding, input=entries
    )


def convolve(
    recorder: Recorder,
    source: Image,
    weights: np.ndarray,
    channels: Sequence[bool],
    size: Size,
    reach: tuple[int, int],
    border_color: Sequence[float] | None,
) -> Image:
    """Convolve an image. `weights` is shaped height, width, 4. Without a border colour, the edge pixels repeat."""
    height, width, _ = weights.shape
    arguments = struct.pack("4f4I4i", *(border_color or (0,) * 4), *channels, width, height, *reach)
    entries = np.array(weights, np.float32).ravel()
    return _stage(
        recorder, "imaging/stage_convolve", arguments, source, size, input=entries, CONSTANT_BORDER=bool(border_color)
    )


def count(recorder: Recorder, source: Image, counters: Buffer, bins: int) -> None:
    run(
        recorder,
        "imaging/stage_histogram",
        struct.pack("4I", *[bins] * 4),
        source=source,
        output=counters,
        size=source.size,
    )


EXTREMES_BYTES = 32


def track_extremes(recorder: Recorder, source: Image, extremes: Buffer) -> None:
    run(recorder, "imaging/stage_minmax", bytes(16), source=source, output=extremes, size=source.size)


def read_extremes(recorder: Recorder, extremes: Buffer) -> np.ndarray:
    """Return the minima, then the maxima. Before any pixel is counted, they are the greatest and the least float."""
    slots = read_bytes(recorder, extremes, 0, EXTREMES_BYTES).view(np.uint32).reshape(2, 4)
    keys = np.stack([~slots[0], slots[1]])
    values = np.where(keys >> 31, keys & 0x7FFFFFFF, ~keys).view(np.float32)
    largest = np.finfo(np.float32).max
    return np.where(slots == 0, np.array([[largest], [-largest]], np.float32), values)
