"""A file's raw samples, and their conversion to RGBA floats."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Note = Callable[[str], None]

_USUAL_WHITES = (255, 65535)
_BRIGHTEST_HDR = 16  # floats up to this are taken as HDR values; larger ones as integer codes
# For each EXIF orientation: whether to transpose, then the row step and the column step.
_ORIENTATIONS = {2: (False, 1, -1), 3: (False, -1, -1), 4: (False, -1, 1), 5: (True, 1, 1), 6: (True, 1, -1)}
_ORIENTATIONS |= {7: (True, -1, -1), 8: (True, -1, 1)}


@dataclass
class Samples:
    color: np.ndarray  # shaped rows, columns, and one or three channels
    alpha: np.ndarray | None  # shaped rows, columns
    bits: int
    orientation: int = 1
    white_is_zero: bool = False
    premultiplied: bool = False
    icc_profile: bytes | None = None

    @property
    def has_fixed_range(self) -> bool:
        """Whether the samples span their type's range. That is the convention only for unsigned types up to 16 bits."""
        return self.color.dtype.kind in "ub" and self.bits <= 16

    @property
    def largest_code(self) -> int:
        kind = self.color.dtype.kind
        return 1 if kind == "f" else 2 ** (self.bits - (kind == "i")) - 1


def _likely_range(samples: Samples, low: float, high: float) -> tuple[float, float]:
    if samples.has_fixed_range:
        return 0, samples.largest_code
    is_float = samples.color.dtype.kind == "f"
    if is_float and high <= _BRIGHTEST_HDR:
        return 0, 1
    if not is_float and low < 0:
        return -samples.largest_code - 1, samples.largest_code
    ceiling = max(high, *_USUAL_WHITES) if is_float else samples.largest_code
    return 0, min(white for white in (*_USUAL_WHITES, ceiling) if white >= high)


def _guess_range(samples: Samples, note: Note) -> tuple[float, float]:
    finite = samples.color[np.isfinite(samples.color)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 0)
    black, white = _likely_range(samples, low, high)
    if samples.has_fixed_range:
        is_certain = samples.bits <= 8 or not 0 < high < white / 16
    else:
        is_certain = samples.color.dtype.kind == "f" and low >= 0 and high <= 1
    if not is_certain:
        note(
            f"its range is ambiguous: {samples.color.dtype.name} values from {low:.10g} to {high:.10g} are shown on a "
            f"scale of {black:.10g} to {white:.10g}; choose another with --range LOW HIGH"
        )
    return black, white


def to_rgba(samples: Samples, value_range: tuple[float, float] | None, note: Note) -> np.ndarray:
    """Return the samples as upright RGBA floats, with 0 for black and 1 for white."""
    black, white = value_range or _guess_range(samples, note)
    with np.errstate(over="ignore", invalid="ignore"):
        color = ((samples.color.astype(np.float64) - black) / (white - black)).astype(np.float32)
    rgba = np.ones((*color.shape[:2], 4), np.float32)
    if samples.alpha is not None:
        opaque = samples.largest_code if samples.has_fixed_range else 1 if samples.alpha.max() <= 1 else white
        rgba[..., 3] = np.nan_to_num(samples.alpha / opaque).clip(0, 1)
        if samples.premultiplied:
            np.divide(color, rgba[..., 3:], out=color, where=rgba[..., 3:] > 0)
    rgba[..., :3] = 1 - color if samples.white_is_zero else color
    transposed, row_step, column_step = _ORIENTATIONS.get(samples.orientation, (False, 1, 1))
    return (rgba.swapaxes(0, 1) if transposed else rgba)[::row_step, ::column_step]
