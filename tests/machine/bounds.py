"""Texels that are known to lie between two values, for where GL allows rounding either way or leaves a result open.

Bounds are arrays shaped 2, depth, height, width, 4: the least values, then the greatest. NaN stands for any value.
"""

import numpy as np

from wgl import model

ROUNDING = 2e-7  # of a float


def exact(values):
    values = np.asarray(values, float)
    return np.stack([values.reshape((1,) * (4 - values.ndim) + values.shape)] * 2)


ANY, ONE = exact([np.nan] * 4), exact([1] * 4)


def hull(*options):
    options = np.stack(np.broadcast_arrays(*options))
    return np.stack([options.min((0, 1)), options.max((0, 1))])


def widened(bounds, relative=1e-5, absolute=1e-6):
    margin = np.abs(bounds) * relative + absolute
    return np.stack([bounds[0] - margin[0], bounds[1] + margin[1]])


def times(first, second):
    return hull(first * second, first * second[::-1])


def minus(first, second):
    return first - second[::-1]


def tame(values):
    """Random bytes make floats that overflow on the way, which the model does not follow."""
    return np.where(np.abs(values) < 5e4, values, np.nan)


def stored(format, bounds):
    values = model.store(format, bounds if format.is_integer else widened(tame(bounds), ROUNDING, 1e-30))
    return np.where(
        np.isnan(bounds if format.is_integer else tame(bounds)) & (np.array(format.bits) > 0), np.nan, values
    )


def outcomes(*cases):
    """The hull of what may have happened, from pairs of a mask and bounds. One case at least holds for each texel."""
    low = np.stack(np.broadcast_arrays(*(np.where(mask, bounds[0], np.inf) for mask, bounds in cases))).min(0)
    high = np.stack(np.broadcast_arrays(*(np.where(mask, bounds[1], -np.inf) for mask, bounds in cases))).max(0)
    return np.stack([low, high])


def mapped(function, bounds):
    """A function of integers that need not keep their order."""
    return np.where(bounds[0] == bounds[1], function(np.nan_to_num(bounds).astype(np.int64)), np.nan)


def resampled(bounds, axis, positions, linear):
    """Samples along one axis, clamped to the edge. Texel i covers the positions from i to i + 1."""

    def at(indices):
        return np.take(bounds, indices.astype(int).clip(0, bounds.shape[axis] - 1), axis)

    if not linear:
        return hull(at(np.floor(positions - 1e-4)), at(np.floor(positions + 1e-4)))
    first = np.floor(positions - 0.5)
    weight = (positions - 0.5 - first).reshape(-1, *[1] * (4 - axis))
    spread = hull(at(first - 1), at(first), at(first + 1))  # a position is a float, so a weight is not exact
    return widened(
        at(first) * (1 - weight) + at(first + 1) * weight, absolute=1e-6 + 1e-5 * (spread[[1]] - spread[[0]])
    )
