"""Sampler shadows: copies of levels in a texture that a sampler can read, refreshed after the levels are written."""

from typing import NamedTuple

from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, Size
from wgl.glsl.translation import Shape
from wgl.gpu.attachments import blit, shadows
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.image import Image, Resource, chain_bytes, create_resource, mip_image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.storage import STORAGES, Storage
from wgl.gpu.pixels.copy import copy_image

SRGB = STORAGES["rgba8unorm-srgb"]


def atlas_column(width: int, level: int) -> int:
    """Where a level starts when all lie side by side in one. Keep in step with shaders/draw/sample.wgsl."""
    return 2 * width - (2 * width >> level) + level


class Form(NamedTuple):
    """How a shadow differs from a plain copy of the levels."""

    is_depth: bool
    is_srgb: bool
    is_atlas: bool


class SamplerShadow:
    def __init__(self, recorder: Recorder, levels: tuple[Image, ...], shape: Shape, border: int, form: Form) -> None:
        base, mips = levels[0], len(levels)
        width, height, depth = base.size
        self._has_rows = shape == "1DArray"
        size = (width, 1, height) if self._has_rows else base.size
        if border:  # borders do not halve
            width, height, _ = base.resource.raw.size
            size = (max(1, width >> base.mip), max(1, height >> base.mip), depth)
        if form.is_atlas:
            size, mips = (atlas_column(width, mips), size[1], size[2]), 1
        is_volume = shape == "3D" and not border
        storage = SRGB if form.is_srgb else recorder.device.storage_for(base.encoding)
        if form.is_depth:
            storage = shadows.depth_storage("depth32float")
        nbytes = chain_bytes(storage, size, mips, is_volume)
        self.resource = recorder.allocate_with(nbytes, lambda: _create(recorder.device, storage, size, mips, is_volume))
        self._form = form
        self._version: object = None

    def refresh(self, recorder: Recorder, levels: tuple[Image, ...]) -> None:
        sources = dict.fromkeys(level.resource for level in levels)
        for source in sources:
            if source.pending:
                recorder.flush_pending(source)
        version = [(source.serial, source.writes, source.is_shared and recorder.submitted) for source in sources]
        if version == self._version:
            return
        for mip, level in enumerate(levels):
            width, height, depth = level.size
            rows = [level.crop(Box(0, y, 0, width, 1, 1)) for y in range(height)] if self._has_rows else []
            for z, layer in enumerate(rows or map(level.slice, range(depth))):
                target = mip_image(self.resource, mip, layer.size, level.encoding, z)
                if self._form.is_atlas:
                    target = target._replace(mip=0, box=target.box.moved(atlas_column(levels[0].box.width, mip), 0, 0))
                if self._form.is_depth:
                    blit.load(recorder, layer, target, Aspect.DEPTH)
                else:
                    copy_image(recorder, layer, target)
        self._version = version


def _create(device: Device, storage: Storage, size: Size, mips: int, is_volume: bool) -> Resource:
    if device.supports(storage.name, Usage.STORAGE_BINDING):
        return create_resource(device, storage, size, mips, is_volume)
    is_depth = "depth" in storage.name
    usage = Usage.TEXTURE_BINDING | (Usage.RENDER_ATTACHMENT if is_depth else Usage.COPY_DST)
    return create_resource(device, storage, size, mips, is_volume, usage)
