"""Decides whether two pictures agree, allowing for what GL leaves to the driver.

GL does not specify which pixel an edge falls on, where samples lie, or the exact level of detail. So where a picture
has contrast, a pixel may match a neighbouring pixel of the other picture. In flat areas only rounding is allowed.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

DEFAULT_TOLERANCE = 3  # out of 255, for rounding and dithering
_STRONG = 32  # a difference above this is plainly visible
_AREA = 9  # the side of a square that is too large for an edge alone to fill with strong differences
_AREA_SHARE = 0.7
_DETAIL = 12  # an area with more contrast than this counts as fine detail
_CLUSTER, _CLUSTER_IN_DETAIL = 3, 7  # this many wrong pixels in a 3 x 3 square are a mismatch
_OUTLIER_SHARE, _OUTLIER_SHARE_IN_DETAIL = 0.001, 0.01


class Mark(IntEnum):
    SAME = 0
    ALLOWED = 1
    WRONG = 2


class Likeness(NamedTuple):
    marks: np.ndarray  # a Mark for each pixel
    agrees: bool
    largest: int  # the largest difference in any channel


def _box_reduce(combine: np.ufunc, values: np.ndarray, side: int, beyond: str = "edge") -> np.ndarray:
    """Reduce the square neighbourhood of each pixel with `combine`."""
    for axis in (0, 1):
        margins = [(side // 2,) * 2 if each == axis else (0, 0) for each in range(values.ndim)]
        padded = np.pad(values, margins, mode=beyond)  # type: ignore[call-overload]
        values = combine.reduce(np.moveaxis(sliding_window_view(padded, side, axis), -1, 0), dtype=np.int16)
    return values


def _fills_area(mask: np.ndarray) -> np.ndarray:
    return _box_reduce(np.add, mask, _AREA, "symmetric") > _AREA_SHARE * _AREA**2


def _excess_and_contrast(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how far each pixel is outside the range of the other picture's 3 x 3 neighbourhood, and the contrast.

    The contrast is the smaller of the two pictures' ranges in that neighbourhood.
    """
    low_one, low_other = (_box_reduce(np.minimum, each, 3) for each in (one, other))
    high_one, high_other = (_box_reduce(np.maximum, each, 3) for each in (one, other))
    excess = np.maximum.reduce([one - high_other, low_other - one, other - high_one, low_one - other])
    return excess, np.minimum(high_one - low_one, high_other - low_other)


def _are_outliers(is_wrong: np.ndarray, is_detailed: np.ndarray) -> bool:
    """Return whether the wrong pixels are few and scattered enough to allow.

    A thin triangle may cover a sample on one driver and miss it on another, so detailed areas are allowed more.
    """
    together = _box_reduce(np.add, is_wrong, 3, "constant")
    is_clustered = (together >= np.where(is_detailed, _CLUSTER_IN_DETAIL, _CLUSTER)).any()
    return not is_clustered and bool(is_wrong.mean() <= _OUTLIER_SHARE + _OUTLIER_SHARE_IN_DETAIL * is_detailed.mean())


def likeness(one: np.ndarray, other: np.ndarray, tolerance: int = DEFAULT_TOLERANCE) -> Likeness:
    """Compare two RGB pictures of the same size."""
    one, other = one.astype(np.int16), other.astype(np.int16)
    difference = np.abs(one - other).max(axis=-1)
    marks = np.where(difference > 0, Mark.ALLOWED, Mark.SAME).astype(np.uint8)
    if difference.max() <= tolerance:
        return Likeness(marks, True, int(difference.max()))
    excess, contrast = _excess_and_contrast(one, other)
    # A sharper mip level overshoots a softer one in proportion to the contrast, so the tolerance grows with it.
    is_wrong = (excess > tolerance + contrast // 2).any(axis=-1)
    # In fine detail almost any value has a similar neighbour, so also flag areas where most pixels differ strongly.
    is_strong = difference > max(_STRONG, tolerance)
    is_wrong |= is_strong & _fills_area(is_strong)
    marks[is_wrong] = Mark.WRONG
    is_detailed = _fills_area(contrast.max(axis=-1) > _DETAIL)
    return Likeness(marks, _are_outliers(is_wrong, is_detailed), int(difference.max()))
