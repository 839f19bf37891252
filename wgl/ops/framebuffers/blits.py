"""glBlitFramebuffer."""

import math
from fractions import Fraction
from typing import NamedTuple

from wgl.enums import *
from wgl.formats.geometry import Box, rectangle, whole
from wgl.gpu.attachments.resolve import try_resolve
from wgl.gpu.pixels import paint
from wgl.gpu.pixels.copy import copy_image
from wgl.ops.driver import Driver
from wgl.ops.framebuffers.clears import writable_area
from wgl.ops.pixels.sources import as_rgba
from wgl.state.objects.framebuffers import Framebuffer
from wgl.validate.copies import Blit, Corners

_HALF = Fraction(1, 2)


class _Span(NamedTuple):
    """Along one axis: the pixels to write, and where the centre of the first falls in the source."""

    first: int
    length: int
    start: Fraction | float
    step: Fraction | int

    @property
    def read(self) -> tuple[int, int]:
        """The first source pixel under these centres, and how many there are."""
        low, high = sorted(map(math.floor, (self.start, self.start + self.step * (self.length - 1))))
        return low, high - low + 1


def _span(source: tuple[int, int], target: tuple[int, int], source_size: int, first: int, length: int) -> _Span:
    """Keep the pixels whose centres fall inside the source. Exact, since corners may be anywhere in 32 bits."""
    if source[1] - source[0] == target[1] - target[0]:  # no fractions are needed, and they are slow
        shift = source[0] - target[0]
        begin, end = max(first, min(target), -shift), min(first + length, max(target), source_size - shift)
        return _Span(begin, end - begin, begin + shift + 0.5, 1)
    step = Fraction(source[1] - source[0], target[1] - target[0])
    low, high = sorted(target[0] + (edge - source[0]) / step for edge in (0, source_size))
    begin = max(first, min(target), math.ceil(low - _HALF))
    end = min(first + length, max(target), math.ceil(high - _HALF))
    return _Span(begin, end - begin, source[0] + (begin + _HALF - target[0]) * step, step)


def blit(driver: Driver, draw: Framebuffer, request: Blit, source: Corners, target: Corners, filter: int) -> None:
    if any(corners[axis] == corners[axis + 2] for corners in (source, target) for axis in (0, 1)):
        return
    area, aspect = writable_area(driver.state, draw), request.aspect
    x, y = (
        _span(
            (source[axis], source[axis + 2]),
            (target[axis], target[axis + 2]),
            request.source.box.size[axis],
            area[axis],
            area[axis + 3],
        )
        for axis in (0, 1)
    )
    if x.length <= 0 or y.length <= 0:
        return
    written = request.target.crop(Box(x.first, y.first, 0, x.length, y.length, request.target.box.depth))
    samples = request.source.box.depth
    read = Box(x.read[0], y.read[0], 0, x.read[1], y.read[1], samples).intersection(whole(request.source.box.size))
    if watcher := driver.watcher:
        asked = rectangle(min(source[::2]), min(source[1::2]), abs(source[2] - source[0]), abs(source[3] - source[1]))
        clipped = asked.intersection(whole(request.source.box.size)).size != asked.size
        watcher.reads_window(request.source, aspect, asked if clipped else read._replace(depth=1))
        watcher.overlaps(request.source.crop(read), written)
        watcher.wrote(written, aspect)

    decode, encode = (side.format.srgb and driver.state.converts_srgb for side in (request.source, request.target))
    unscaled = abs(x.step) == abs(y.step) == 1
    if x.step == y.step == 1 and decode == encode and samples == written.box.depth:
        image = as_rgba(driver, request.source.crop(read).image(aspect), request.source.format)
        copy_image(driver.gpu, image, written.image(aspect))
        return
    averages = request.source.format.is_float_color and written.box.depth == 1
    is_plain = x.step == y.step == 1 and not (decode or encode) and request.source.format == request.target.format
    if (
        averages
        and is_plain
        and try_resolve(driver.gpu, request.source.crop(read).image(aspect), written.image(aspect))
    ):
        return
    paint.resample(
        driver.gpu,
        as_rgba(driver, request.source.image(aspect), request.source.format),
        written.image(aspect),
        (float(x.start), float(y.start), 0.5),
        (float(x.step), float(y.step), 1),
        linear_axes=2 if filter == GL_LINEAR and not unscaled else 0,
        samples=samples if averages else 1,
        decode_srgb=decode,
        encode_srgb=encode,
    )
