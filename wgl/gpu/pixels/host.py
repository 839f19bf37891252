"""Converting uploads and readbacks on the host, with the results that the kernels give.

A software adapter would use the same processor, after some 50 ms to compile a kernel for the pair of formats.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy import float32, uint32

from wgl.formats.encoding import FLOAT32, UNORM32, Channels, Encoding, Kind, Layout
from wgl.formats.geometry import pieces, tight_strides
from wgl.gpu.pixels import codes

_FEW_TEXELS = 1 << 10
_TEXELS_WORTH_A_KERNEL = 1 << 19
_PIECE_BYTES = 1 << 20  # at 16 bytes a texel; small enough to stay in the cache between NumPy's steps

# Writes the second array from the first. Both are bytes, shaped depth, height, row.
Convert = Callable[[np.ndarray, np.ndarray], None]


@dataclass
class Conversion:
    source: Layout
    convert_piece: Convert
    beats_kernel: bool  # the host is quicker even than a kernel that is already compiled
    texels: int = 0  # the total of all transfers that have asked for this conversion

    def is_worthwhile(self, texels: int) -> bool:
        """Whether to convert on the host: true until that has cost about as much as compiling a kernel would."""
        if self.beats_kernel or texels <= _FEW_TEXELS:
            return True
        self.texels += texels
        return self.texels <= _TEXELS_WORTH_A_KERNEL

    def __call__(self, source: np.ndarray, target: np.ndarray) -> None:
        depth, height, row = source.shape
        size = (row // self.source.pixel_bytes, height, depth)
        with np.errstate(all="ignore"):
            if size[0] * height * depth * 16 <= _PIECE_BYTES:
                self.convert_piece(source, target)
                return
            for box in pieces(size, tight_strides(size, 16), _PIECE_BYTES):
                rows = box.slices[:2]
                self.convert_piece(source[rows], target[rows])


class _Fields(NamedTuple):
    """A layout as unsigned elements, each of which holds whole fields."""

    dtype: np.dtype
    elements: int  # in a pixel
    indices: Channels  # the element that holds each channel
    shifts: Channels
    bits: Channels

    def split(self, rows: np.ndarray) -> np.ndarray:
        return rows.view(self.dtype).reshape(*rows.shape[:2], -1, self.elements)


def _fields_of(layout: Layout) -> _Fields:
    bits, offsets = layout.encoding.bits, layout.offsets
    if layout.encoding.kind is Kind.SHARED_EXPONENT:
        bits, offsets = (*bits[:3], 5), (*offsets[:3], 27)
    width = max(bits)
    is_plain = width in (8, 16, 32) and all(size in (0, width) for size in bits)
    if not is_plain or layout.swap_bytes > width // 8:
        width = 8 * min(4, layout.pixel_bytes)
    dtype = np.dtype(f"{'>' if layout.swap_bytes > 1 else '<'}u{width // 8}")
    indices, shifts = zip(*(divmod(offset, width) for offset in offsets), strict=True)
    return _Fields(dtype, layout.pixel_bytes // dtype.itemsize, indices, shifts, bits)


def _is_whole(fields: _Fields) -> bool:
    return all(size in (0, 8 * fields.dtype.itemsize) for size in fields.bits)


def _read(rows: np.ndarray, fields: _Fields) -> np.ndarray:
    code = fields.split(rows).transpose(3, 0, 1, 2)[fields.indices,].astype(uint32, order="C").reshape(4, -1)
    return code if _is_whole(fields) else (code >> codes.column(fields.shifts)) & codes.low_bits(fields.bits)


def _write(code: np.ndarray, rows: np.ndarray, fields: _Fields) -> None:
    placed = (code & codes.low_bits(fields.bits)) << codes.column(fields.shifts)
    joined = np.zeros((fields.elements, code.shape[1]), uint32)
    for index, channel in zip(fields.indices, placed, strict=True):
        joined[index] |= channel
    elements = fields.split(rows)
    elements.transpose(3, 0, 1, 2)[...] = joined.reshape(fields.elements, *elements.shape[:3])


def _floats_to_bytes(source: np.ndarray, target: np.ndarray) -> None:
    scaled = source.view(float32) * float32(255)
    if scaled.view(uint32).max() > float32(255).view(uint32):  # as bits, NaN and negative numbers are large too
        scaled.clip(0, 255, out=scaled)
        np.copyto(scaled, 0, where=np.isnan(scaled))
    scaled += float32(1 << 23)  # this rounds to an integer, and leaves it in the low byte
    np.copyto(target, scaled.view(uint32), casting="unsafe")


def _bytes_to_floats(source: np.ndarray, target: np.ndarray) -> None:
    floats = target.view(float32)
    np.copyto(floats, source)
    floats /= float32(255)


def _element_by_element(source: _Fields, target: _Fields, origin: Encoding, encoding: Encoding) -> Convert | None:
    """Return a direct conversion between floats and bytes, if both have the same channels in the same order."""
    if not (_is_whole(source) and _is_whole(target) and source.dtype.isnative and target.dtype.isnative):
        return None
    if (source.elements, source.indices) != (target.elements, target.indices):
        return None
    if list(map(bool, origin.bits)) != list(map(bool, encoding.bits)):
        return None
    known = {(Kind.FLOAT, 32, Kind.UNORM, 8): _floats_to_bytes, (Kind.UNORM, 8, Kind.FLOAT, 32): _bytes_to_floats}
    return known.get((origin.kind, max(origin.bits), encoding.kind, max(encoding.bits)))


def _shuffle(source: _Fields, target: _Fields, held: Encoding, encoding: Encoding) -> Convert:
    """Return a conversion that only reorders channels. Those that `held` lacks get their defaults."""
    defaults = codes.encode(codes.decode(np.zeros((4, 1), uint32), Encoding(held.kind, (0, 0, 0, 0))), held, encoding)

    def shuffle(source_rows: np.ndarray, target_rows: np.ndarray) -> None:
        given, wanted = source.split(source_rows), target.split(target_rows)
        for channel in range(4):
            if target.bits[channel]:
                is_given = source.bits[channel] and held.bits[channel]
                values = given[..., source.indices[channel]] if is_given else defaults[channel]
                wanted[..., target.indices[channel]] = values

    return shuffle


def _keeps_codes(*encodings: Encoding) -> bool:
    """Whether converting keeps every code. It changes SNORM's second -1, small floats' NaNs and UNORM32's low bits."""
    kind, size = encodings[0].kind, max(encodings[0].bits)
    are_alike = all(each.kind is kind and set(each.bits) <= {0, size} for each in encodings)
    return are_alike and (kind.is_integer or (kind, size) in ((Kind.UNORM, 8), (Kind.UNORM, 16), (Kind.FLOAT, 32)))


def _conversion(
    source: Layout, held: Encoding, target: Layout, is_plain: bool, recode: Callable[[np.ndarray], np.ndarray]
) -> Conversion:
    """Choose a conversion. `held` is the image's encoding; `is_plain` means no clamping or other change of values."""
    read, written = _fields_of(source), _fields_of(target)
    if is_plain and _is_whole(read) and _is_whole(written) and _keeps_codes(source.encoding, held, target.encoding):
        return Conversion(source, _shuffle(read, written, held, target.encoding), beats_kernel=True)
    is_natural = held in (source.encoding, target.encoding)
    if is_plain and is_natural and (direct := _element_by_element(read, written, source.encoding, target.encoding)):
        return Conversion(source, direct, beats_kernel=True)

    def convert(source_rows: np.ndarray, target_rows: np.ndarray) -> None:
        _write(recode(_read(source_rows, read)), target_rows, written)

    return Conversion(source, convert, beats_kernel=False)


def stored_codes(texel: np.ndarray, origin: Encoding, held: Encoding, storage: Encoding) -> np.ndarray:
    """Return the codes that `storage` has for texels stored to an image of `held`, as shaders/common/target.wgsl."""
    if held == storage:
        return codes.encode(texel, origin, held)
    return codes.encode(codes.quantised(texel, origin, held), held, storage)


@lru_cache(maxsize=1024)
def unpacking(client: Layout, held: Encoding, storage: Layout, clamp: bool) -> Conversion:
    """Return the host's equivalent of shaders/transfer/unpack.wgsl."""

    def recode(code: np.ndarray) -> np.ndarray:
        if held == client.encoding == UNORM32:
            return codes.split_unorm32(code)
        texel = codes.decode(code, client.encoding)
        if clamp:
            texel = codes.clamped(texel, 0, 1).view(uint32)
        return stored_codes(texel, client.encoding, held, storage.encoding)

    is_plain = not clamp and (held == storage.encoding or _keeps_codes(client.encoding, held, storage.encoding))
    return _conversion(client, held, storage, is_plain, recode)


@lru_cache(maxsize=1024)
def packing(storage: Layout, held: Encoding, client: Layout, clamp: bool, sum_luminance: bool) -> Conversion:
    """Return the host's equivalent of shaders/transfer/pack.wgsl."""

    def recode(code: np.ndarray) -> np.ndarray:
        if held == client.encoding == UNORM32:
            return codes.joined_unorm32(code)
        texel, origin = codes.decode(code, storage.encoding), held
        if held != storage.encoding:
            is_rescaled = storage.encoding.kind.is_normalised
            texel = codes.quantised(texel, held, held) if is_rescaled else codes.completed(texel, held)
        if sum_luminance:
            values = texel if held.kind.is_integer else texel.view(float32)
            values[0] = values[0] + values[1] + values[2]
            origin = held if held.kind.is_integer else FLOAT32
        if clamp:
            texel = codes.clamped(texel, 0, 1).view(uint32)
        return codes.encode(texel, origin, client.encoding)

    is_plain = not sum_luminance and (not clamp or held.kind is Kind.UNORM)
    is_plain &= held == storage.encoding or _keeps_codes(storage.encoding, held, client.encoding)
    return _conversion(storage, held, client, is_plain, recode)
