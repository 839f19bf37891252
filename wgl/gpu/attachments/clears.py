"""Deferred clears, which the next render pass can perform as its load operation."""

from functools import lru_cache

import numpy as np

from wgl.formats.encoding import Encoding, Kind
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import paint

Color = tuple[float, ...]


def places_of(image: Image) -> list[tuple[int, int]]:
    """Return the image's keys in `Resource.pending`, one for each slice."""
    return [(image.mip, z) for z in range(image.box.z, image.box.z + image.box.depth)]


def _to_srgb(linear: float) -> float:
    return linear * 12.92 if linear < 0.0031308 else float(1.055 * linear ** (1 / 2.4) - 0.055)


def _to_linear(encoded: float) -> float:
    return encoded / 12.92 if encoded <= 0.04045 else float(((encoded + 0.055) / 1.055) ** 2.4)


@lru_cache(maxsize=64)
def _load_color(floats: bytes, encoding: Encoding, encode_srgb: bool, attachment_is_srgb: bool) -> Color | None:
    kind, bits = encoding
    given = np.frombuffer(floats, np.float32).tolist()
    values = [value if size else absent for value, size, absent in zip(given, bits, (0.0, 0.0, 0.0, 1.0), strict=True)]
    if kind is Kind.UNORM and set(bits) <= {0, 8}:
        values = [min(value, 1.0) if value > 0 else 0.0 for value in values]
        if encode_srgb:
            values[:3] = map(_to_srgb, values[:3])
        values = [code / 255 for code in np.rint(np.array(values, np.float32) * np.float32(255)).tolist()]
        return (*map(_to_linear, values[:3]), values[3]) if attachment_is_srgb else tuple(values)
    if kind is Kind.FLOAT and all(value == 0 or 1e-4 < abs(value) < 6e4 for value in values):
        return tuple(np.array(values, np.float16 if max(bits) == 16 else np.float32).tolist())
    return tuple(values) if not kind.is_integer and set(values) <= {0.0, 1.0} else None


class Clear:
    """A pending clear of a box to four 32-bit numbers."""

    def __init__(self, image: Image, value: np.ndarray, encode_srgb: bool) -> None:
        self.box = image.box
        self.encoding = image.unrounded().encoding
        self.value = value
        self._mip = image.mip
        self._encode_srgb = encode_srgb

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        paint.fill(recorder, Image(resource, self._mip, self.box, self.encoding), self.value, self._encode_srgb)

    def note_flushed(self, writes: int) -> None:
        """Do nothing: a flushed clear is dropped, so it tracks no writes."""

    def depth_or_stencil(self) -> float:
        """Return the clear value for a depth or stencil load operation."""
        kind, (bits, *_) = self.encoding
        if kind.is_integer:
            return int(self.value[0]) & 0xFF
        largest = (1 << bits) - 1
        return float(self.value[0]) if kind is Kind.FLOAT else round(float(self.value[0]) * largest) / largest

    def color(self, attachment_is_srgb: bool) -> Color | None:
        """Return the clear colour for a load operation, or None if that could round differently from `paint.fill`."""
        if self.value.dtype.kind != "f":
            return None
        return _load_color(self.value.tobytes(), self.encoding, self._encode_srgb, attachment_is_srgb)


def clear_whole(recorder: Recorder, image: Image, value: np.ndarray, encode_srgb: bool = False) -> None:
    """Defer the clear of a whole attachment. A texture that other code shares is cleared at once."""
    resource, clear, places = image.resource, Clear(image, value, encode_srgb), places_of(image)
    if resource.is_shared:
        clear.flush_pending(recorder, resource)
        return
    recorder.close_pass()
    recorder.close_batches()
    earlier = (resource.pending[place] for place in places if place in resource.pending)
    if resource.aliases or any(each.box.intersection(image.box) != each.box for each in earlier):
        recorder.flush_pending(resource)
    resource.writes += 1
    resource.pending.update(dict.fromkeys(places, clear))
    resource.outdate_aliases(image)
