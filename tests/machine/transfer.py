"""The model of the pixel transfer operations and the imaging subset (section 8.4.5)."""

from dataclasses import dataclass, field

import numpy as np

from machine import bounds
from machine.memory import Memory
from machine.objects import aspects_of, is_integer
from machine.state import FILTERS, STAGES, TABLES, factors
from wgl.enums import *

COLOR_MAPS = (GL_PIXEL_MAP_R_TO_R, GL_PIXEL_MAP_G_TO_G, GL_PIXEL_MAP_B_TO_B, GL_PIXEL_MAP_A_TO_A)
# For each channel of a pixel, the channel of a table or filter that acts on it.
TABLE_CHANNELS = {
    "GL_RGBA": {0: 0, 1: 1, 2: 2, 3: 3},
    "GL_RGB": {0: 0, 1: 1, 2: 2},
    "GL_LUMINANCE": {0: 0, 1: 0, 2: 0},
    "GL_ALPHA": {3: 3},
}


@dataclass
class Table:
    format: str = "GL_RGBA"
    entries: np.ndarray = field(default_factory=lambda: np.zeros((2, 1, 0, 0, 4)))
    column: np.ndarray | None = None  # of a separable filter

    @property
    def weights(self):
        return self.entries if self.column is None else bounds.times(self.entries, self.column.swapaxes(2, 3))


@dataclass
class Statistic:
    """A histogram's counts, or the least and the greatest value, as a row of pixels."""

    entries: np.ndarray
    format: str = "GL_RGBA"
    sink: bool = False


def no_extremes():
    return bounds.exact([[3e38] * 4, [-3e38] * 4])


def _indices(values, size):
    """The first and the last entry that each value may pick."""
    indices = np.rint(bounds.widened(values).clip(0, 1) * (size - 1))
    return np.where(np.isnan(indices), np.reshape([0, size - 1], (2, 1, 1, 1)), indices)[..., None]


def _looked_up(values, column):
    first, last = _indices(values, column.shape[1])
    return bounds.outcomes(*(((first <= n) & (n <= last), column[:, n]) for n in range(column.shape[1])))[..., 0]


def affine(pixels, scale, bias):
    if np.all(np.equal(scale, 1)) and not np.any(bias):
        return pixels
    return bounds.widened(bounds.times(pixels, bounds.exact(scale)) + bias)


class Transfer(Memory):
    def __init__(self):
        super().__init__()
        self.maps = {name: np.zeros(1) for name in (*COLOR_MAPS, GL_PIXEL_MAP_S_TO_S)}
        self.tables = {target: Table() for target in TABLES + FILTERS}
        self.statistics = {GL_HISTOGRAM: Statistic(np.zeros((2, 1, 1, 0, 4))), GL_MINMAX: Statistic(no_extremes())}

    def _filter(self, dimensions):
        enabled = [target for target in {1: FILTERS[:1], 2: FILTERS[1:]}.get(dimensions, ()) if self.values[target]]
        return enabled[0] if enabled and self.tables[enabled[0]].weights.size else None

    def convolved_size(self, size, dimensions, format="GL_RGBA8"):
        target = self._filter(dimensions) if aspects_of(format) == ["color"] and not is_integer(format) else None
        if not target or self.values[GL_CONVOLUTION_BORDER_MODE, target] != GL_REDUCE or min(size) < 0:
            return size
        height, width = self.tables[target].weights.shape[2:4]
        return max(0, size[0] - width + 1), max(0, size[1] - height + 1), size[2]

    def _scaled(self, pixels, stage):
        return affine(pixels, self.select(*factors(stage, "SCALE")), self.select(*factors(stage, "BIAS")))

    def _through_table(self, pixels, target):
        table, result = self.tables[target], pixels.copy()
        for channel, column in (
            TABLE_CHANNELS[table.format].items() if self.values[target] and table.entries.size else ()
        ):
            result[..., channel] = _looked_up(pixels[..., channel], table.entries[:, 0, 0, :, column])
        return result

    def _convolved(self, pixels, target):
        table, mode = self.tables[target], self.values[GL_CONVOLUTION_BORDER_MODE, target]
        height, width = table.weights.shape[2:4]
        margins = [(0, 0), (0, 0), *((n // 2, (n - 1) // 2) for n in (height, width)), (0, 0)]
        if mode == GL_CONSTANT_BORDER:
            color = self.values[GL_CONVOLUTION_BORDER_COLOR, target]
            pixels = np.where(np.pad(np.ones(pixels.shape), margins), np.pad(pixels, margins), color)
        elif mode == GL_REPLICATE_BORDER:
            pixels = np.pad(pixels, margins, "edge")
        rows, columns = max(0, pixels.shape[2] - height + 1), max(0, pixels.shape[3] - width + 1)
        channels = TABLE_CHANNELS[table.format]
        weights = table.weights[..., [channels.get(channel, 0) for channel in range(4)]]
        shifted = {(y, x): pixels[:, :, y : y + rows, x : x + columns] for y, x in np.ndindex(height, width)}
        total = sum(bounds.times(part, weights[:, :, y : y + 1, x : x + 1]) for (y, x), part in shifted.items())
        result = np.where([channel in channels for channel in range(4)], total, shifted[height // 2, width // 2])
        return self._scaled(bounds.widened(result, absolute=1e-5), STAGES[1])

    def _counted(self, pixels):
        """Say whether the pixels go on."""
        histogram, minmax = self.statistics[GL_HISTOGRAM], self.statistics[GL_MINMAX]
        if self.values[GL_HISTOGRAM] and (width := histogram.entries.shape[3]):
            for channel in range(4):
                first, last = _indices(pixels[..., channel], width).reshape(2, -1, 1)
                may = (first <= np.arange(width)) & (np.arange(width) <= last)
                histogram.entries[:, 0, 0, :, channel] += [(may & (first == last)).sum(0), may.sum(0)]
            if histogram.sink:
                return False
        if self.values[GL_MINMAX]:
            for index, extreme in enumerate((np.minimum, np.maximum)):
                seen = extreme.reduce(pixels.reshape(2, -1, 4), 1)
                minmax.entries[:, 0, 0, index] = extreme(minmax.entries[:, 0, 0, index], seen)
            return not minmax.sink
        return True

    def _color(self, pixels, dimensions):
        pixels = self._scaled(pixels, STAGES[0]).copy()
        for channel, name in enumerate(COLOR_MAPS if self.values[GL_MAP_COLOR] else ()):
            pixels[..., channel] = _looked_up(pixels[..., channel], np.stack([self.maps[name]] * 2))
        pixels = self._through_table(pixels, TABLES[0])
        if target := self._filter(dimensions):
            pixels = self._convolved(pixels, target)
        if not pixels.size:
            return None
        pixels = self._through_table(pixels, TABLES[1])
        if ((matrix := self.matrices[GL_COLOR][-1]) != np.identity(4)).any():
            terms = [bounds.times(pixels[..., [column]], bounds.exact(matrix[:, column])) for column in range(4)]
            pixels = bounds.widened(sum(terms), absolute=1e-6 + 1e-5 * sum(map(np.abs, terms)))
        pixels = self._through_table(self._scaled(pixels, STAGES[2]), TABLES[2])
        return pixels if self._counted(pixels) else None

    def _stencil(self, indices):
        shift, offset, is_mapped = self.select(GL_INDEX_SHIFT, GL_INDEX_OFFSET, GL_MAP_STENCIL)
        indices = (indices << shift if shift > 0 else indices >> -shift) + offset
        table = self.maps[GL_PIXEL_MAP_S_TO_S].astype(int)
        return (table[indices % len(table)] if is_mapped else indices) & 0xFF

    def transferred(self, planes, dimensions, format):
        """The planes that come out, if any. `format` says whether colours are integers, which nothing touches."""
        if not planes or not next(iter(planes.values())).size:
            return {}
        if is_integer(format):
            return planes
        if "color" in planes:
            pixels = self._color(planes["color"], dimensions)
            return {} if pixels is None else {"color": pixels}
        operations = {
            "depth": lambda depths: affine(depths, *self.select(GL_DEPTH_SCALE, GL_DEPTH_BIAS)).clip(0, 1),
            "stencil": lambda indices: bounds.mapped(self._stencil, indices),
        }
        return {aspect: operations[aspect](values) for aspect, values in planes.items()}

    def from_framebuffer(self, aspects, x, y, width, height, dimensions=2):
        """The transferred planes of what is inside the read buffer, and how far that is from the corner."""
        sources = {aspect: self.read_framebuffer.source(aspect) for aspect in aspects}
        parts = {aspect: source.cut(x, y, width, height) for aspect, source in sources.items()}
        (first, skipped), *_ = parts.values()
        planes = {aspect: region.read(aspect) for aspect, (region, _) in parts.items()}
        return self.transferred(planes, dimensions, first.format), skipped
