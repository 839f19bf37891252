"""Validated transfers: a copy, an upload or a readback that differs from an earlier one only in its box or its data.

The driver keeps what validating the earlier call found, until the TRANSFERS dirty bit says that a texture, a
framebuffer or the pixel transfer state has changed.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

from wgl.enums import GL_GENERATE_MIPMAP
from wgl.formats.client import PixelFormat
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box
from wgl.gpu.pixels.copy import CopyBatch
from wgl.gpu.pixels.transfer import Plane, goes_straight, upload_texels
from wgl.ops.driver import Driver
from wgl.ops.framebuffer_state import depend_on
from wgl.ops.pixels import transfers
from wgl.ops.pixels.probes import Probes
from wgl.state.dirty import TRANSFERS
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.textures import Texture
from wgl.state.transfer import has_pixel_transfer
from wgl.validate.addressing import Address
from wgl.validate.memory import Pixels
from wgl.validate.state_mismatch import mismatch

_MAX_TRANSFERS = 1024


class Transfer(NamedTuple):
    """A validated upload to a level, or a validated readback from a read buffer."""

    client: PixelFormat
    planes: list[Plane]
    is_straight: bool = False  # an upload that needs no conversion
    probes: Probes | None = None  # of a readback

    def holds(self, box: Box) -> bool:
        """Whether the box is non-empty and wholly inside the image. Other boxes take the general path."""
        return not box.is_empty and box.fits(self.planes[0].image.size)

    def upload(self, driver: Driver, box: Box, source: Pixels) -> None:
        array = source.host
        if self.is_straight and array is not None and transfers.is_as_named(array, self.client):
            upload_texels(driver.gpu, array, self.planes[0].image.crop(box))
        else:
            transfers.unpack(driver, source, [plane.crop(box) for plane in self.planes])


def drop_validated_transfers(driver: Driver) -> int:
    """The updater of the TRANSFERS bit."""
    driver.validated_transfers.clear()
    driver.state.dirty &= ~TRANSFERS
    return 0


def _sync(driver: Driver) -> None:
    state = driver.state
    if state.epoch != state.share_group.epoch:
        state.notice_epoch()
    if state.dirty & TRANSFERS:
        drop_validated_transfers(driver)


def find(driver: Driver, key: Hashable) -> Any:
    """Return the Transfer or the CopyBatch that was kept under a key, or None."""
    state = driver.state
    if state.dirty & TRANSFERS or state.epoch != state.share_group.epoch:
        _sync(driver)
    return driver.validated_transfers.get(key) if driver.recent_calls is None else None


def _describe(transfer: object) -> object:
    if isinstance(transfer, CopyBatch):
        return transfer.source, transfer.target, transfer.clamp
    return transfer[:3] if isinstance(transfer, Transfer) else None


def keep(driver: Driver, key: Hashable, transfer: Transfer | CopyBatch | None, *objects: Texture | Framebuffer) -> None:
    """Remember a transfer until one of `objects` changes. None means that later calls must be validated too."""
    _sync(driver)
    kept, calls = driver.validated_transfers, driver.recent_calls
    if calls is not None and key in kept and _describe(kept[key]) != _describe(transfer):
        raise mismatch("the validated transfers", str(key), _describe(kept[key]), _describe(transfer), calls)
    if transfer is None or driver.watcher or driver.state.also_checked:
        return
    for each in objects:
        if isinstance(each, Framebuffer):
            depend_on(each, TRANSFERS)
        else:
            each.dirty_bits |= TRANSFERS
    if len(kept) >= _MAX_TRANSFERS:
        kept.clear()
    kept[key] = transfer


def upload_for(driver: Driver, address: Address, level: Level, source: Pixels) -> Transfer | None:
    is_plain = level.planes and address.face is not None and not (level.blocks or any(level.border))
    if not is_plain or address.texture.parameters[GL_GENERATE_MIPMAP]:
        return None
    if any(transfers.is_transformed(driver, source, aspect) for aspect in source.format.layouts):
        return None
    planes = transfers.upload_planes(level.surface, source.format)
    return Transfer(source.format, planes, is_straight=goes_straight(planes))


def readback_for(driver: Driver, sources: dict[Aspect, Surface], client: PixelFormat) -> Transfer | None:
    if len({surface.box.size for surface in sources.values()}) > 1:
        return None
    planes = []
    for aspect, surface in sources.items():
        if surface.level.samples or has_pixel_transfer(driver.state, aspect, surface.format.is_integer):
            return None
        clamp = transfers.clamps_reads(driver, surface)
        planes.append(Plane(surface.image(aspect), client.layouts[aspect], clamp, client.is_luminance))
    return Transfer(client, planes, probes=Probes(planes))
