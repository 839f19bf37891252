"""Copies from the read framebuffer into textures, and between images."""

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, whole
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import copy as gpu_copy
from wgl.gpu.pixels.bits import copy_bits
from wgl.ops.driver import Driver
from wgl.ops.pixels import compression, imaging
from wgl.ops.pixels.sources import as_rgba, resolved, spreads
from wgl.ops.watch import Watcher
from wgl.state.objects.levels import Surface
from wgl.state.transfer import has_pixel_transfer
from wgl.validate.addressing import Address
from wgl.validate.copies import Copy


def _clamps(driver: Driver, target: Surface) -> bool:
    return driver.clamp_copies and target.format.is_float_color


def _is_direct(driver: Driver, aspect: Aspect, source: Surface) -> bool:
    format = source.format
    return not (source.level.samples or spreads(format) or has_pixel_transfer(driver.state, aspect, format.is_integer))


def _processed(driver: Driver, aspect: Aspect, source: Surface, rectangle: Box, dimensions: int) -> Image | None:
    image = as_rgba(driver, resolved(driver, source, aspect, rectangle), source.format)
    if not has_pixel_transfer(driver.state, aspect, source.format.is_integer):
        return image
    return imaging.apply(driver, image, aspect, dimensions)


def _watch(driver: Driver, watcher: Watcher, request: Copy) -> bool:
    """Check a copy before it runs. Return whether it overlaps its source."""
    rectangle, target, overlaps = request.rectangle, request.target, False
    for aspect, source in request.sources.items():
        watcher.reads_window(source, aspect, rectangle)
        inside = rectangle.intersection(whole(source.box.size))
        if not inside.is_empty:
            overlaps = watcher.overlaps(source.crop(inside), target) or overlaps
            if _is_direct(driver, aspect, source):
                watcher.converts(source.crop(inside), target, _clamps(driver, target))
    return overlaps


def copy(driver: Driver, *requests: Copy) -> None:
    """Run copies. A watcher checks all of them first, so if it raises, none has run."""
    watcher = driver.watcher
    overlaps = [watcher is not None and _watch(driver, watcher, request) for request in requests]
    for request, overlap in zip(requests, overlaps, strict=True):
        _copy(driver, request, overlap)


def _copy(driver: Driver, request: Copy, overlaps: bool) -> None:
    rectangle, target, watcher = request.rectangle, request.target, driver.watcher
    if target.box.is_empty:
        return
    for aspect, source in request.sources.items():
        clamp = _clamps(driver, target)
        inside = rectangle.intersection(whole(source.box.size))
        if watcher and (overlaps or inside.size != rectangle.size):
            watcher.poison(target.image(aspect))
        if inside.is_empty or (overlaps and watcher and watcher.poisons):
            pass
        elif _is_direct(driver, aspect, source):
            row = (*target.box.origin, rectangle.x, rectangle.y, rectangle.width, rectangle.height)
            gpu_copy.copy_rectangle(driver.gpu, source.image(aspect), target.level.planes[aspect], row, clamp)
        elif image := _processed(driver, aspect, source, inside, request.dimensions):
            place = target.crop(Box(inside.x - rectangle.x, inside.y - rectangle.y, 0, *image.size))
            gpu_copy.copy_image(driver.gpu, image, place.image(aspect), clamp or aspect is Aspect.DEPTH)
        if watcher:
            watcher.wrote(target, aspect)
    compression.encode(driver, target)


def is_uniform(driver: Driver, address: Address, request: Copy) -> bool:
    """Whether copies like this one differ only in their rectangles, so that they can be batched in one table."""
    level = request.target.level
    return not (
        driver.watcher
        or address.face is None
        or address.texture.parameters[GL_GENERATE_MIPMAP]
        or not level.planes
        or level.blocks
        or not all(_is_direct(driver, aspect, source) for aspect, source in request.sources.items())
    )


def batch_for(driver: Driver, address: Address, request: Copy) -> gpu_copy.CopyBatch | None:
    """Return the batch for this copy's images, if later copies may join it without being validated again."""
    level = request.target.level
    if len(level.planes) != 1 or any(level.border) or not is_uniform(driver, address, request):
        return None
    ((aspect, target),) = level.planes.items()
    source, clamp = request.sources[aspect].image(aspect), _clamps(driver, request.target)
    if not gpu_copy.can_batch(source, target):
        return None
    return driver.gpu.open_batches.get((source, target, clamp)) or gpu_copy.CopyBatch(driver.gpu, source, target, clamp)


def copy_table(driver: Driver, first: Copy, table: np.ndarray) -> None:
    level = first.target.level
    if any(level.border):
        table = table + (*level.border, 0, 0, 0, 0)  # noqa: RUF005
    for aspect, source in first.sources.items():
        gpu_copy.copy_table(
            driver.gpu, source.image(aspect), level.planes[aspect], table, _clamps(driver, first.target)
        )


def _moves_up(pairs: list[tuple[Surface, Surface]]) -> bool:
    """Whether a copy within one texture moves data to later slices or faces, and so must run in reverse order."""
    source, target = pairs[0]
    if source.level is target.level:
        return (source.box.z, source.box.y) < (target.box.z, target.box.y)
    return any(later.level is target.level for later, _ in pairs)


def copy_slices(driver: Driver, sources: list[Surface], targets: list[Surface]) -> None:
    """Implement glCopyImageSubData: copy the bits, and reinterpret them in the target's format."""
    pairs = [(source, target) for source, target in zip(sources, targets, strict=True) if not source.box.is_empty]
    if watcher := driver.watcher:
        for source, target in pairs:
            watcher.reads(source, next(iter(source.format.planes)))
            watcher.overlaps(source, target)
    if pairs and _moves_up(pairs):
        pairs.reverse()  # so that each slice is read before it is written
    for source, target in pairs:
        stored_source, stored_target = (each.blocks if each.level.blocks else each for each in (source, target))
        for aspect in source.format.planes:
            copy_bits(driver.gpu, stored_source.image(aspect), stored_target.image(aspect))
            if watcher:
                watcher.wrote(target, aspect)
        compression.decode(driver, target)
