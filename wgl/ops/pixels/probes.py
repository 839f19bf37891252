"""Speeds up repeated small readbacks, as test suites make. After a few, bands of rows are cached on the host."""

import numpy as np

from wgl.formats.geometry import Box, rectangle, tight_strides
from wgl.gpu.pixels.transfer import Plane
from wgl.ops.driver import Driver
from wgl.ops.pixels import transfers
from wgl.validate.memory import Pixels

_SMALL = 64  # the most pixels in a read that uses the cache
_READS_BEFORE_KEEPING = 4
_BAND_PIXELS = 1 << 15
_MAX_BANDS = 16


class Probes:
    """The readback cache of one read buffer, in one format and type."""

    def __init__(self, planes: list[Plane]) -> None:
        self._planes = planes
        self._width, self._height, _ = planes[0].image.size
        self._rows = max(_BAND_PIXELS // max(self._width, 1), 1)
        self._bands: dict[int, np.ndarray] = {}
        self._reads = 0
        self._submitted = -1  # the recorder's submission count at the last read

    def _is_unchanged(self, driver: Driver) -> bool:
        resources = (plane.image.resource for plane in self._planes)
        is_idle = driver.gpu.submitted == self._submitted and driver.gpu.is_empty
        return is_idle and not any(resource.pending or resource.is_shared for resource in resources)

    def _band(self, driver: Driver, bottom: int, like: Pixels) -> np.ndarray:
        if bottom not in self._bands:
            if len(self._bands) >= _MAX_BANDS:
                self._bands.clear()
            box, format = rectangle(0, bottom, self._width, min(self._rows, self._height - bottom)), like.format
            band = np.empty((*box.size[::-1], format.elements), format.dtype)
            planes = [plane.crop(box) for plane in self._planes]
            transfers.pack(driver, planes, Pixels(format, box.size, tight_strides(box.size, format.pixel_bytes), band))
            self._bands[bottom] = band
        return self._bands[bottom]

    def read(self, driver: Driver, area: Box, destination: Pixels) -> None:
        """Read an area, which must lie inside the buffer, into `destination`."""
        if not self._is_unchanged(driver):
            self._bands.clear()
            self._reads = 0
        self._reads += 1
        row = area.y % self._rows
        is_probe = area.width * area.height <= _SMALL and row + area.height <= self._rows
        if is_probe and destination.host is not None and self._reads > _READS_BEFORE_KEEPING:
            band = self._band(driver, area.y - row, destination)
            np.copyto(destination.host, band[:, row : row + area.height, area.x : area.x + area.width], "unsafe")
        else:
            transfers.pack(driver, [plane.crop(area) for plane in self._planes], destination)
        self._submitted = driver.gpu.submitted
