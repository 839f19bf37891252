"""Planning a table of copies with NumPy: clip them, join neighbours, and find the ones that must wait for others.

A table has a row for each copy, in call order, with the columns of Context.copy_rects.
"""

import numpy as np

XOFFSET, YOFFSET, ZOFFSET, X, Y, WIDTH, HEIGHT = range(7)
_AXES = ((XOFFSET, X, WIDTH), (YOFFSET, Y, HEIGHT))
_MAX_CANDIDATES = 1 << 18


def clipped(table: np.ndarray, source_size: tuple[int, int]) -> np.ndarray:
    """Cut each copy to the source, shift its destination to match, and drop the empty ones."""
    table = table.astype(np.int64, order="F")
    for (offset, start, length), limit in zip(_AXES, source_size, strict=True):
        first = np.maximum(table[:, start], 0)
        table[:, length] = np.minimum(table[:, start] + table[:, length], limit) - first
        table[:, offset] += first - table[:, start]
        table[:, start] = first
    kept = (table[:, WIDTH] > 0) & (table[:, HEIGHT] > 0)
    return table if kept.all() else np.asfortranarray(table[kept])


def joined(table: np.ndarray) -> np.ndarray:
    """Merge consecutive copies that are adjacent in both images, first along x and then along y."""
    for (offset, start, length), across in zip(_AXES, reversed(_AXES), strict=True):
        before, after = table[:-1], table[1:]
        continues = after[:, start] == before[:, start] + before[:, length]
        if not continues.any():
            continue
        continues &= after[:, offset] == before[:, offset] + before[:, length]
        for column in (ZOFFSET, *across):
            continues &= after[:, column] == before[:, column]
        heads = np.flatnonzero(np.concatenate([[True], ~continues]))
        lengths = np.add.reduceat(table[:, length], heads)
        table = np.asfortranarray(table[heads])
        table[:, length] = lengths
    return table


def _overlapping_pairs(table: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The earlier and the later row of each overlap in the destination, or None if there would be too many.

    The destination is cut into bands as high as the highest copy. Sorted by slice, band and left edge, a copy can
    overlap only those that follow it and start before it ends.
    """
    top, height = table[:, YOFFSET], table[:, HEIGHT]
    band_height = height.max()
    first_band, last_band = top // band_height, (top + height - 1) // band_height
    straddling = np.flatnonzero(last_band != first_band)
    rows = np.concatenate([np.arange(len(table)), straddling])
    bands = np.concatenate([first_band, last_band[straddling]])
    keys = table[:, ZOFFSET][rows] << 40 | bands << 20 | table[:, XOFFSET][rows]
    order = np.argsort(keys, kind="stable")
    keys, rows = keys[order], rows[order]
    ends = keys + table[:, WIDTH][rows]
    if (ends[:-1] <= keys[1:]).all():
        return rows[:0], rows[:0]
    positions = np.arange(len(keys))
    counts = np.searchsorted(keys, ends) - positions - 1
    if counts.sum() > _MAX_CANDIDATES:
        return None
    left = np.repeat(positions, counts)
    right = left + 1 + np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts, counts)
    one, other = rows[left], rows[right]
    overlap = (top[one] < top[other] + height[other]) & (top[other] < top[one] + height[one])
    one, other = one[overlap], other[overlap]
    return np.minimum(one, other), np.maximum(one, other)


def waves(table: np.ndarray) -> list[np.ndarray]:
    """Split a table into waves whose copies do not overlap. Running the waves in turn keeps the order of the calls."""
    if len(table) < 2:
        return [table] if len(table) else []
    if (pairs := _overlapping_pairs(table)) is None:
        half = len(table) // 2
        return waves(table[:half]) + waves(table[half:])
    earlier, later = pairs
    if not len(later):
        return [table]
    order = np.argsort(later, kind="stable")
    wave = [0] * len(table)
    for first, second in zip(earlier[order].tolist(), later[order].tolist(), strict=True):
        if wave[second] <= wave[first]:
            wave[second] = wave[first] + 1
    return split_by(table, np.array(wave))


def split_by(table: np.ndarray, keys: np.ndarray) -> list[np.ndarray]:
    """Group a table's rows by key, in order of key."""
    if keys.min() == keys.max():
        return [table]
    order = np.argsort(keys, kind="stable")
    return np.split(table[order], np.flatnonzero(np.diff(keys[order])) + 1)
