"""Keeps a compressed level's two copies in sync: its blocks, and the decoded texels that everything else reads."""

from wgl.formats.encoding import Aspect
from wgl.gpu.pixels import compression
from wgl.ops.driver import Driver
from wgl.state.objects.levels import Surface


def decode(driver: Driver, surface: Surface) -> None:
    """Update a surface's decoded texels after its blocks were written."""
    if (coding := surface.format.compression) and not surface.box.is_empty:
        blocks, texels = surface.blocks.image(Aspect.COLOR), surface.image(Aspect.COLOR)
        compression.decode(driver.gpu, coding, blocks, texels, surface.format.srgb)
        if driver.watcher:
            driver.watcher.wrote(surface, Aspect.COLOR)
            driver.watcher.wrote(surface.blocks, Aspect.COLOR)


def encode(driver: Driver, surface: Surface) -> None:
    """Compress a surface's newly written texels, then decode them again to match. Ignore uncompressed formats."""
    if (coding := surface.format.compression) and not surface.box.is_empty:
        compression.encode(driver.gpu, coding.scheme, surface.image(Aspect.COLOR), surface.blocks.image(Aspect.COLOR))
        decode(driver, surface)
