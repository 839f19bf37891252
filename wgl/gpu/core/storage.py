"""Chooses the wgpu texture format that stores each encoding."""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.formats.encoding import UNORM32, Encoding, Kind, Layout, channels, natural_layout


class Storage(NamedTuple):
    name: str
    layout: Layout

    @property
    def scalar(self) -> str:
        return {Kind.UINT: "u32", Kind.SINT: "i32"}.get(self.layout.encoding.kind, "f32")

    @property
    def sample_type(self) -> str:
        return {"u32": "uint", "i32": "sint", "f32": "unfilterable-float"}[self.scalar]

    def is_exactly(self, encoding: Encoding) -> bool:
        return self.layout.encoding == _plain(encoding)


def _plain(encoding: Encoding) -> Encoding:
    return Encoding(Kind.UINT, encoding.bits) if encoding.kind is Kind.INDEX else encoding


def _storages() -> Iterator[Storage]:
    kinds = {
        "unorm": (Kind.UNORM, (8, 16)),
        "snorm": (Kind.SNORM, (8, 16)),
        "uint": (Kind.UINT, (8, 16, 32)),
        "sint": (Kind.SINT, (8, 16, 32)),
        "float": (Kind.FLOAT, (16, 32)),
    }
    for suffix, (kind, sizes) in kinds.items():
        for size in sizes:
            for prefix in ("r", "rg", "rgba"):
                yield Storage(
                    f"{prefix}{size}{suffix}", natural_layout(Encoding(kind, channels(*[size] * len(prefix))))
                )
    yield Storage("rgb10a2unorm", natural_layout(Encoding(Kind.UNORM, (10, 10, 10, 2))))
    yield Storage("rgb10a2uint", natural_layout(Encoding(Kind.UINT, (10, 10, 10, 2))))
    yield Storage("rg11b10ufloat", natural_layout(Encoding(Kind.UFLOAT, (11, 11, 10, 0))))


_WRITABLE = sorted(_storages(), key=lambda storage: storage.layout.pixel_bytes)
STORAGE_FORMATS = frozenset(storage.name for storage in _WRITABLE)  # those that WGSL can name in a storage texture
_RGBA8 = natural_layout(Encoding(Kind.UNORM, (8, 8, 8, 8)))
_BGRA8 = _RGBA8._replace(offsets=(16, 8, 0, 24))
# Formats that wgl never allocates, but that other libraries' textures may have.
_FOREIGN = [Storage("rgba8unorm-srgb", _RGBA8), Storage("bgra8unorm", _BGRA8), Storage("bgra8unorm-srgb", _BGRA8)]
STORAGES = {storage.name: storage for storage in _WRITABLE + _FOREIGN}


def _holds(storage: Storage, encoding: Encoding) -> bool:
    kind, bits = storage.layout.encoding
    if any(wanted > held for wanted, held in zip(encoding.bits, bits, strict=True)):
        return False
    if encoding == UNORM32:
        return kind is Kind.FLOAT and bits[:2] == (32, 32)
    if encoding.kind.is_normalised and kind is Kind.FLOAT:
        return bits[0] == 32
    if encoding.kind in (Kind.UFLOAT, Kind.SHARED_EXPONENT) and kind is Kind.FLOAT:
        return True
    return kind is encoding.kind and not (kind is Kind.UFLOAT and bits != encoding.bits)


def candidates(encoding: Encoding) -> list[Storage]:
    """Return the formats that can hold every value of an encoding: its own kind before floats, then smallest first."""
    encoding = _plain(encoding)
    fitting = [storage for storage in _WRITABLE if _holds(storage, encoding)]
    return sorted(fitting, key=lambda storage: storage.layout.encoding.kind is not encoding.kind)
