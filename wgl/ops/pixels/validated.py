"""The short way for a copy, an upload, a readback or a clear that differs from an earlier one only in its box or value.

A route is what validating the earlier call found. It lasts while all calls are of those marked `keeps_routes`, which
change neither a texture's definition, nor a framebuffer's, nor what is done to pixels on their way.
"""

from collections.abc import Hashable
from typing import NamedTuple

from wgl.enums import GL_GENERATE_MIPMAP
from wgl.formats.client import PixelFormat
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box
from wgl.gpu.pixels.copy import CopyBatch, resume
from wgl.gpu.pixels.transfer import Plane, goes_straight, upload_texels
from wgl.ops.driver import Driver, current
from wgl.ops.pixels import transfers
from wgl.ops.pixels.probes import Probes
from wgl.state.objects.levels import Level, Surface
from wgl.state.transfer import has_pixel_transfer
from wgl.validate.addressing import Address
from wgl.validate.memory import Pixels


class Transfer(NamedTuple):
    """Between client pixels and all of a level or of a read buffer."""

    client: PixelFormat
    planes: list[Plane]
    is_straight: bool = False  # of an upload
    probes: Probes | None = None  # of a readback

    def holds(self, box: Box) -> bool:
        """The general path deals with a box that is empty or not wholly inside."""
        return not box.is_empty and box.fits(self.planes[0].image.size)

    def upload(self, driver: Driver, box: Box, source: Pixels) -> None:
        array = source.host
        if self.is_straight and array is not None and transfers.is_as_named(array, self.client):
            upload_texels(driver.gpu, array, self.planes[0].image.crop(box))
        else:
            transfers.unpack(driver, source, [plane.crop(box) for plane in self.planes])


def transfer_for(driver: Driver, key: Hashable) -> Transfer | None:
    route = driver.routes.get(key)
    return route if isinstance(route, Transfer) and _outlasts_submissions(driver) else None


def _sees_every_call(driver: Driver) -> bool:
    return bool(driver.watcher or driver.state.also_checked)


def keep_upload(driver: Driver, key: Hashable, address: Address, level: Level, source: Pixels) -> None:
    is_plain = level.planes and address.face is not None and not (level.blocks or any(level.border))
    if not is_plain or address.texture.parameters[GL_GENERATE_MIPMAP] or _sees_every_call(driver):
        return
    if not any(transfers.is_transformed(driver, source, aspect) for aspect in source.format.layouts):
        planes = transfers.upload_planes(level.surface, source.format)
        driver.routes[key] = Transfer(source.format, planes, is_straight=goes_straight(planes))


def keep_readback(driver: Driver, key: Hashable, sources: dict[Aspect, Surface], client: PixelFormat) -> None:
    if _sees_every_call(driver) or len({surface.box.size for surface in sources.values()}) > 1:
        return
    planes = []
    for aspect, surface in sources.items():
        if surface.level.samples or has_pixel_transfer(driver.state, aspect, surface.format.is_integer):
            return
        clamp = transfers.clamps_reads(driver, surface)
        planes.append(Plane(surface.image(aspect), client.layouts[aspect], clamp, client.is_luminance))
    driver.routes[key] = Transfer(client, planes, probes=Probes(planes))


def _outlasts_submissions(driver: Driver) -> bool:
    """A context that shares a texture may move its levels, by no more than drawing with it."""
    return not driver.state.share_group.is_shared


def keep_copy(driver: Driver, call: str, key: int, level: int, batch: CopyBatch) -> None:
    """`key` is the call's first argument: a target, or the name of a texture."""
    driver.bindings = driver.state.unit.textures
    driver.routes[call, key, level, driver.bindings.get(key), driver.state.read_framebuffer] = batch


def follow_route(
    call: str, key: int, level: int, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int
) -> bool:
    """Offer a copy to the batch that took the earlier one. If it declines, the call's implementation takes it."""
    driver = current.driver
    if not driver or driver.state.primitive:
        return False
    try:
        batch = driver.routes[call, key, level, driver.bindings.get(key), driver.state.read_framebuffer]
    except (KeyError, TypeError):
        return False
    return isinstance(batch, CopyBatch) and batch.join(xoffset, yoffset, zoffset, x, y, width, height)


def resume_route(driver: Driver, call: str, key: int, level: int, row: tuple[int, ...]) -> bool:
    """The same for a large copy, or a batch that has been closed. This may fail, so an implementation calls it."""
    batch = driver.routes.get((call, key, level, driver.bindings.get(key), driver.state.read_framebuffer))
    return isinstance(batch, CopyBatch) and _outlasts_submissions(driver) and resume(driver.gpu, batch, row)
