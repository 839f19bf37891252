"""Pixel maps, and the tables, filters and counters of the imaging subset.

Tables and filters are a few numbers that configure a stage, so they are kept on the host, as floats, with luminance
and intensity in red.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.gpu.core.buffer import Buffer

MAX_TABLE_SIZE = 4096  # of pixel maps, colour tables and histograms
MAX_FILTER_SIZE = 15

INDEX_MAPS = (GL_PIXEL_MAP_I_TO_I, GL_PIXEL_MAP_S_TO_S)
INDEX_TO_COLOR_MAPS = (GL_PIXEL_MAP_I_TO_R, GL_PIXEL_MAP_I_TO_G, GL_PIXEL_MAP_I_TO_B, GL_PIXEL_MAP_I_TO_A)
COLOR_MAPS = (GL_PIXEL_MAP_R_TO_R, GL_PIXEL_MAP_G_TO_G, GL_PIXEL_MAP_B_TO_B, GL_PIXEL_MAP_A_TO_A)
TABLE_PROXIES = {
    GL_PROXY_COLOR_TABLE: GL_COLOR_TABLE,
    GL_PROXY_POST_CONVOLUTION_COLOR_TABLE: GL_POST_CONVOLUTION_COLOR_TABLE,
    GL_PROXY_POST_COLOR_MATRIX_COLOR_TABLE: GL_POST_COLOR_MATRIX_COLOR_TABLE,
}
FILTER_TARGETS = (GL_CONVOLUTION_1D, GL_CONVOLUTION_2D, GL_SEPARABLE_2D)

_ONES, _ZEROS = (1.0,) * 4, (0.0,) * 4


@dataclass
class Table:
    """A colour table or a convolution filter. A separable filter has its row in `entries` and a `column`."""

    parameters: dict[int, Any]
    internalformat: int = GL_RGBA
    entries: np.ndarray = field(default_factory=lambda: np.zeros((0, 0, 4), np.float32))  # height, width, 4
    column: np.ndarray | None = None

    @property
    def weights(self) -> np.ndarray:
        return self.entries if self.column is None else self.column.reshape(-1, 1, 4) * self.entries


@dataclass
class Statistic:
    """A histogram, or the minmax table."""

    width: int = 0
    internalformat: int = GL_RGBA
    sink: bool = False
    counters: Buffer | None = None


class Imaging:
    def __init__(self) -> None:
        self.maps = {name: np.zeros(1, np.float32) for name in (*INDEX_TO_COLOR_MAPS, *COLOR_MAPS)}
        self.maps |= {name: np.zeros(1, np.uint32) for name in INDEX_MAPS}
        self.tables = {
            target: Table({GL_COLOR_TABLE_SCALE: _ONES, GL_COLOR_TABLE_BIAS: _ZEROS})
            for target in (*TABLE_PROXIES, *TABLE_PROXIES.values())
        }
        filter_defaults = {
            GL_CONVOLUTION_FILTER_SCALE: _ONES,
            GL_CONVOLUTION_FILTER_BIAS: _ZEROS,
            GL_CONVOLUTION_BORDER_COLOR: _ZEROS,
            GL_CONVOLUTION_BORDER_MODE: GL_REDUCE,
        }
        self.filters = {target: Table(dict(filter_defaults)) for target in FILTER_TARGETS}
        self.statistics = {GL_HISTOGRAM: Statistic(), GL_PROXY_HISTOGRAM: Statistic(), GL_MINMAX: Statistic(2)}
