"""Keeping a compressed level's two forms alike: its blocks, and the decoded texels that everything else reads."""

from wgl.formats.encoding import Aspect
from wgl.gpu.pixels import compression
from wgl.ops.driver import Driver
from wgl.state.objects.levels import Surface


def decode(driver: Driver, surface: Surface) -> None:
    """After the blocks under a surface were written."""
    if (coding := surface.format.compression) and not surface.box.is_empty:
        compression.decode(driver.gpu, coding.scheme, surface.blocks.image(Aspect.COLOR), surface.image(Aspect.COLOR))
        if driver.watcher:
            driver.watcher.wrote(surface, Aspect.COLOR)
            driver.watcher.wrote(surface.blocks, Aspect.COLOR)


def encode(driver: Driver, surface: Surface) -> None:
    """After the texels of a surface were written. If its format is compressed, they become what its blocks hold."""
    if (coding := surface.format.compression) and not surface.box.is_empty:
        compression.encode(driver.gpu, coding.scheme, surface.image(Aspect.COLOR), surface.blocks.image(Aspect.COLOR))
        decode(driver, surface)
