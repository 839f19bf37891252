"""How each internal format quantises and stores values."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

DEFAULTS = np.array([0.0, 0.0, 0.0, 1.0])


class Format(NamedTuple):
    kind: str  # unorm, snorm, float, ufloat, shared, uint or sint
    bits: tuple[int, ...]  # of red, green, blue and alpha; depth and stencil count as red

    @property
    def is_integer(self) -> bool:
        return self.kind in ("uint", "sint")


_IRREGULAR = {
    "R3_G3_B2": Format("unorm", (3, 3, 2, 0)),
    "RGB565": Format("unorm", (5, 6, 5, 0)),
    "RGB5_A1": Format("unorm", (5, 5, 5, 1)),
    "RGB10_A2": Format("unorm", (10, 10, 10, 2)),
    "RGB10_A2UI": Format("uint", (10, 10, 10, 2)),
    "R11F_G11F_B10F": Format("ufloat", (11, 11, 10, 0)),
    "RGB9_E5": Format("shared", (9, 9, 9, 0)),
    "LUMINANCE6_ALPHA2": Format("unorm", (6, 0, 0, 2)),
    "LUMINANCE12_ALPHA4": Format("unorm", (12, 0, 0, 4)),
    "DEPTH_COMPONENT": Format("unorm", (24, 0, 0, 0)),
    "DEPTH_COMPONENT32": Format("unorm", (32, 0, 0, 0)),
    "DEPTH24_STENCIL8": Format("unorm", (24, 0, 0, 0)),
    "DEPTH32F_STENCIL8": Format("float", (32, 0, 0, 0)),
    "STENCIL_INDEX8": Format("uint", (8, 0, 0, 0)),
}
_KEPT = {
    "R": "R",
    "RED": "R",
    "RG": "RG",
    "RGB": "RGB",
    "RGBA": "RGBA",
    "RGB_ALPHA": "RGBA",
    "ALPHA": "A",
    "LUMINANCE": "R",
    "LUMINANCE_ALPHA": "RA",
    "INTENSITY": "R",
    "DEPTH_COMPONENT": "R",
}
_KINDS = {"": "unorm", "_SNORM": "snorm", "F": "float", "UI": "uint", "I": "sint"}


@cache
def describe(name: str) -> Format:
    """Parse a format's name, such as GL_RGBA16F. Unsized formats have 8 bits."""
    name = re.sub("^GL_(COMPRESSED_)?(S(?=R|LUM))?|_(ARB|EXT)$", "", name)
    if name in _IRREGULAR:
        return _IRREGULAR[name]
    match = re.fullmatch(r"([A-Z_]+?)(\d*)(_SNORM|(?<=\d)(?:F|UI|I)|)", re.sub(r"\d+_ALPHA", "_ALPHA", name))
    if not match or match[1] not in _KEPT:
        raise ValueError(f"the model does not know the format {name}")
    return Format(_KINDS[match[3]], tuple(int(match[2] or 8) * (channel in _KEPT[match[1]]) for channel in "RGBA"))


def code_range(format: Format) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and highest code of each channel of a fixed-point or integer format."""
    bits = np.maximum(format.bits, 1 + (format.kind in ("snorm", "sint")))
    if format.kind in ("unorm", "uint"):
        return np.zeros(4), 2.0**bits - 1
    return -(2.0 ** (bits - 1)) + (format.kind == "snorm"), 2.0 ** (bits - 1) - 1


def _mantissa_bits(format: Format) -> np.ndarray:
    return np.array([{32: 23, 16: 10, 11: 6}.get(bits, 5) for bits in format.bits])


def shared_exponent(values: np.ndarray) -> np.ndarray:
    """Return the biased shared exponent of RGB9_E5 (OpenGL 4.5, section 8.5.2). `values` must already be clamped."""
    largest = values[..., :3].max(axis=-1, keepdims=True)
    exponent = np.floor(np.log2(np.maximum(largest, 2.0**-16))) + 16
    return exponent + (np.floor(largest / 2.0 ** (exponent - 24) + 0.5) == 512)


def step(format: Format, values: np.ndarray) -> np.ndarray:
    """Return the spacing between the format's representable values, at each of `values`."""
    finite = np.nan_to_num(values, nan=0, posinf=0, neginf=0)
    if format.kind == "shared":
        size = 2.0 ** (shared_exponent(finite.clip(0, 65408)) - 24)
    elif format.kind in ("float", "ufloat"):
        least_normal = 2.0 ** (-126 if 32 in format.bits else -14)
        size = 2.0 ** (np.floor(np.log2(np.maximum(np.abs(finite), least_normal))) - _mantissa_bits(format))
    else:
        size = np.ones(4) if format.is_integer else 1 / code_range(format)[1]
    return np.broadcast_to(np.where(np.array(format.bits) > 0, size, 0), values.shape)


def store(format: Format, values: np.ndarray, clamp: bool = False) -> np.ndarray:
    """Return the values as they would read back from the format. `clamp` applies legacy clamping to [0, 1] first."""
    values = np.asarray(values, float)
    if clamp and not format.is_integer:
        values = np.nan_to_num(values).clip(0, 1)
    with np.errstate(all="ignore"):
        if format.is_integer:
            result = values.clip(*code_range(format))
        elif format.kind in ("unorm", "snorm"):
            low, high = code_range(format)
            result = np.rint(np.nan_to_num(values).clip(low / high, 1) * high) / high
        elif format.kind == "float":
            result = values.astype(np.float32 if 32 in format.bits else np.float16).astype(float)
        elif format.kind == "ufloat":
            size = step(format, values)
            rounded = np.minimum(np.rint(values / size) * size, 65536 - 2.0 ** (15 - _mantissa_bits(format)))
            result = np.where(values < 0, 0, np.where(np.isfinite(values), rounded, values))
        else:
            values = np.nan_to_num(values).clip(0, 65408)
            size = step(format, values)
            result = np.floor(values / size + 0.5) * size
    return np.where(np.array(format.bits) > 0, result, DEFAULTS)
