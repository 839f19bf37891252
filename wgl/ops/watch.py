"""Detects undefined results, and defined ones that are probably mistakes. A context has a Watcher only on request."""

from collections.abc import Callable
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, Hazard
from wgl.formats.client import pixel_format
from wgl.formats.encoding import Aspect, Encoding, Kind
from wgl.formats.geometry import Box, whole
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import paint, transfer
from wgl.host import hostmemory
from wgl.state.objects.levels import Level, Surface
from wgl.validate.memory import Pixels, is_misaligned

UNDEFINED_KINDS = frozenset({"outside", "unwritten", "overlap", "feedback"})
POISON = (1, 0, 1, 1)  # magenta


class Finding(NamedTuple):
    kind: str
    problem: str
    advice: str

    def __str__(self) -> str:
        return f"{self.problem}; {self.advice}"


class Inspector(Protocol):
    """The hooks through which `wgl check` sees draws, in addition to the Watcher's checks."""

    def drew(self, mode: int) -> None: ...

    def refused(self, hazard: Hazard) -> None: ...


class PortabilityWarning(UserWarning):
    """Warns of a call whose result is undefined, or probably not what was intended."""


class UndefinedResult(GLError):
    """Raised under Context(undefined="raise") by a call whose result GL leaves undefined."""


def _range_of(encoding: Encoding, clamp: bool) -> tuple[float, float]:
    if clamp or encoding.kind is Kind.UNORM:
        return 0, 1
    if encoding.kind is Kind.SNORM:
        return -1, 1
    if encoding.kind is Kind.FLOAT:
        return (-65504, 65504) if max(encoding.bits) == 16 else (-np.inf, np.inf)
    if encoding.kind is Kind.SINT:
        return -(2 ** (max(encoding.bits) - 1)), 2 ** (max(encoding.bits) - 1) - 1
    return (0, 2 ** max(encoding.bits) - 1) if encoding.kind.is_integer else (0, 65024)


class Watcher:
    """Checks calls for undefined results. Each check runs before the call acts, so `report` may safely raise."""

    def __init__(self, gpu: Recorder, report: Callable[[Finding], None], poisons: bool = False) -> None:
        self._gpu = gpu
        self._report = report
        self.poisons = poisons
        # A mask of the written texels, for each plane of each level that is not yet fully written.
        self._written: WeakKeyDictionary[Level, dict[Aspect, np.ndarray]] = WeakKeyDictionary()

    def poison(self, image: Image) -> None:
        if self.poisons and not image.box.is_empty:
            value = np.array(POISON, np.float32) * (2**30 if image.encoding.kind.is_integer else 1)
            paint.fill(self._gpu, image, value)

    def allocated(self, level: Level) -> None:
        self._written[level] = {aspect: np.zeros(level.size[::-1], bool) for aspect in level.planes}
        for plane in level.planes.values():
            self.poison(plane)
        if image := level.planes.get(Aspect.COLOR):
            asked, storage = image.encoding, image.resource.storage
            held = storage.layout.encoding
            if held.kind is not asked.kind or any(
                bits not in (0, wide) for bits, wide in zip(asked.bits, held.bits, strict=True)
            ):
                problem = f"{level.format} is stored wider than asked, as {storage.name}"
                self._report(
                    Finding(
                        "wide-storage",
                        problem,
                        "drivers differ in how many bits they keep, so use a format such as GL_RGBA8 or GL_RGBA16F",
                    )
                )

    def wrote(self, surface: Surface, aspect: Aspect) -> None:
        masks = self._written.get(surface.level, {})
        if aspect in masks:
            if surface.box == whole(surface.level.size):
                del masks[aspect]
            else:
                masks[aspect][surface.box.slices] = True

    def invalidated(self, surface: Surface, aspect: Aspect) -> None:
        masks = self._written.setdefault(surface.level, {})
        masks.setdefault(aspect, np.ones(surface.level.size[::-1], bool))[surface.box.slices] = False
        self.poison(surface.image(aspect))

    def _unwritten(self, surface: Surface, aspect: Aspect) -> int:
        mask = self._written.get(surface.level, {}).get(aspect)
        return 0 if mask is None else int(np.count_nonzero(~mask[surface.box.slices]))

    def reads(self, surface: Surface, aspect: Aspect) -> None:
        if count := self._unwritten(surface, aspect):
            problem = f"reads {count} {aspect.value} texels of a {surface.format} image that were never written"
            self._report(
                Finding("unwritten", problem, "clear or upload them first, or read only the part that was written")
            )

    def is_blank(self, surface: Surface, aspect: Aspect) -> bool:
        return bool(self._unwritten(surface, aspect) == np.prod(surface.box.size))

    def samples(self, surface: Surface, aspect: Aspect) -> None:
        """Report sampling of a level that is entirely unwritten. Which texels a draw samples is not known."""
        if self.is_blank(surface, aspect):
            self.reads(surface, aspect)

    def reads_window(self, surface: Surface, aspect: Aspect, rectangle: Box) -> None:
        inside = rectangle.intersection(whole(surface.box.size))
        if not rectangle.is_empty and inside.size != rectangle.size:
            x, y, _, width, height, _ = rectangle
            buffer = f"{surface.box.width}x{surface.box.height}"
            problem = f"reads {width}x{height} pixels at ({x}, {y}), outside the read buffer of {buffer}"
            self._report(
                Finding("outside", problem, "clip the rectangle to the read buffer, as those pixels are undefined")
            )
        if not inside.is_empty:
            self.reads(surface.crop(inside), aspect)

    def overlaps(self, source: Surface, target: Surface) -> bool:
        overlap = source.level is target.level and not source.box.intersection(target.box).is_empty
        if overlap:
            self._report(
                Finding("overlap", "the copy overlaps its own source", "copy through a second texture, level or slice")
            )
        return overlap

    def draws_while_sampling(self, target: Surface, sampled: Level) -> None:
        if target.level is sampled:
            advice = (
                "draw into another texture, or keep this level out of GL_TEXTURE_BASE_LEVEL to GL_TEXTURE_MAX_LEVEL"
            )
            self._report(Finding("feedback", "draws into a texture level that is being sampled", advice))

    def _clamps(self, values: np.ndarray, target: Surface, clamp: bool) -> None:
        low, high = _range_of(target.format.encoding, clamp)
        values = values[np.isfinite(values)] if target.format.encoding.kind is Kind.FLOAT and not clamp else values
        if lost := int(np.count_nonzero((values < low) | (values > high))):
            given = f"{np.nanmin(values):g} to {np.nanmax(values):g}"
            problem = f"{lost} values, from a range of {given}, are clamped to [{low:g}, {high:g}] in {target.format}"
            self._report(
                Finding(
                    "clamped", problem, "use a format with more range, such as GL_RGBA32F, or scale the values first"
                )
            )

    def converts(self, source: Surface, target: Surface, clamp: bool) -> None:
        """Report values that a copy would clamp. The source is read back only if the target's range is narrower."""
        have, keep = _range_of(source.format.encoding, False), _range_of(target.format.encoding, clamp)
        if not source.format.is_color or (keep[0] <= have[0] and have[1] <= keep[1]):
            return
        type = {Kind.UINT: GL_UNSIGNED_INT, Kind.SINT: GL_INT}.get(source.format.encoding.kind, GL_FLOAT)
        format = pixel_format(GL_RGBA if type == GL_FLOAT else GL_RGBA_INTEGER, type)
        values = np.zeros((*source.box.size[::-1], 4), format.dtype)
        plane = transfer.Plane(source.image(Aspect.COLOR), format.layouts[Aspect.COLOR])
        transfer.read_to_host(self._gpu, [plane], transfer.array_writer(values, format.dtype))
        self._clamps(values[..., np.flatnonzero(target.format.encoding.bits)], target, clamp)

    def uploads(self, pixels: Pixels, target: Surface | None, transformed: bool) -> None:
        if pixels.host is None or not pixels.host.size:
            return
        self._check_alignment(pixels)
        if target and not pixels.format.is_packed and target.format.is_color and not transformed:
            layout = pixels.format.layouts[Aspect.COLOR]
            if (layout.encoding.kind is Kind.FLOAT or pixels.format.is_integer) and layout.swap_bytes == 1:
                sizes = zip(layout.offsets, layout.encoding.bits, target.format.encoding.bits, strict=True)
                self._clamps(
                    pixels.host[..., sorted({offset // bits for offset, bits, kept in sizes if bits and kept})],
                    target,
                    False,
                )

    def _check_alignment(self, pixels: Pixels) -> None:
        width, height, depth = pixels.size
        tight, row = width * pixels.format.pixel_bytes, pixels.strides.row
        if height * depth == 1 or not tight < row < tight + 8 or hostmemory.address_of(pixels.given) is not None:
            return
        array = hostmemory.as_array(pixels.given, "pixels")
        has_rows = array.ndim > 1 and array.shape[-2:] == (width, pixels.format.elements)
        if has_rows or is_misaligned(array.nbytes, pixels.size, pixels.strides):
            problem = (
                f"the array's rows are {tight} bytes apart, and GL_UNPACK_ALIGNMENT makes GL read them {row} apart"
            )
            self._report(Finding("alignment", problem, "call glPixelStorei(GL_UNPACK_ALIGNMENT, 1) first"))
