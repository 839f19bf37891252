"""Whether two pictures agree, allowing what GL leaves to the driver.

GL fixes neither which pixel an edge falls on, nor where samples lie, nor the exact level of detail. So where a picture
has contrast, a pixel may look like its neighbours in the other picture. Where it is flat, only rounding is allowed.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

DEFAULT_TOLERANCE = 3  # steps of 255, for rounding and dithering
_STRONG = 32  # a difference that anyone sees
_AREA = 9  # the side of a square that an edge cannot fill with strong differences
_AREA_SHARE = 0.7
_CLUSTER = 3  # wrong pixels in a square of 3 by 3
_STRAY_SHARE = 0.001


class Mark(IntEnum):
    SAME = 0
    ALLOWED = 1
    WRONG = 2


class Likeness(NamedTuple):
    marks: np.ndarray  # a Mark for each pixel
    agrees: bool
    largest: int  # the difference in any channel


def _over_squares(combine: np.ufunc, values: np.ndarray, side: int, beyond: str = "edge") -> np.ndarray:
    """Combine the square around each pixel."""
    for axis in (0, 1):
        margins = [(side // 2,) * 2 if each == axis else (0, 0) for each in range(values.ndim)]
        padded = np.pad(values, margins, mode=beyond)  # type: ignore[call-overload]
        values = combine.reduce(np.moveaxis(sliding_window_view(padded, side, axis), -1, 0), dtype=np.int16)
    return values


def _unlike_neighbours(one: np.ndarray, other: np.ndarray, tolerance: int) -> np.ndarray:
    """The pixels of either picture that lie outside the range of the nine at their place in the other."""
    low_one, low_other = (_over_squares(np.minimum, each, 3) for each in (one, other))
    high_one, high_other = (_over_squares(np.maximum, each, 3) for each in (one, other))
    # A sharper level of detail overshoots a softer one, in proportion to the contrast that both have.
    slack = tolerance + np.minimum(high_one - low_one, high_other - low_other) // 2
    excess = np.maximum.reduce([one - high_other, low_other - one, other - high_one, low_one - other])
    return np.asarray((excess > slack).any(axis=-1))


def likeness(one: np.ndarray, other: np.ndarray, tolerance: int = DEFAULT_TOLERANCE) -> Likeness:
    """Of two RGB pictures of one size."""
    one, other = one.astype(np.int16), other.astype(np.int16)
    difference = np.abs(one - other).max(axis=-1)
    marks = np.where(difference > 0, Mark.ALLOWED, Mark.SAME).astype(np.uint8)
    if difference.max() <= tolerance:
        return Likeness(marks, True, int(difference.max()))
    # In fine detail every value has a neighbour like it. There it counts that whole areas differ.
    is_strong = difference > max(_STRONG, tolerance)
    fills_area = _over_squares(np.add, is_strong, _AREA, "symmetric") > _AREA_SHARE * _AREA**2
    is_wrong = _unlike_neighbours(one, other, tolerance) | is_strong & fills_area
    marks[is_wrong] = Mark.WRONG
    # A sliver of a triangle covers a lone pixel on one driver and none on another.
    is_clustered = _over_squares(np.add, is_wrong, 3, "constant").max() >= _CLUSTER
    return Likeness(marks, not is_clustered and bool(is_wrong.mean() <= _STRAY_SHARE), int(difference.max()))
