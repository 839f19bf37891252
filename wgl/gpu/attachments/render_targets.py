"""Planning the render passes that draw to a framebuffer on a device.

Usually one pass has every target attached. Targets that the device cannot attach together, blend or multisample take
further passes, with the same result.
"""

from collections.abc import Hashable
from enum import IntEnum
from typing import NamedTuple

from wgl.formats.encoding import Encoding, Kind
from wgl.gpu.attachments.shadows import RAW, depth_format
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.image import Image
from wgl.gpu.core.storage import STORAGES, Storage
from wgl.gpu.descriptors import LOGIC_COPY, Blend, ColorTarget, Factor, RenderTargets

_SRGB = STORAGES["rgba8unorm-srgb"]
_RENDERABLE = sorted(
    (storage for storage in STORAGES.values() if "srgb" not in storage.name and "bgra" not in storage.name),
    key=lambda storage: storage.layout.pixel_bytes,
)


class Writing(IntEnum):
    """How a colour is written to its attachment. Keep in step with shaders/draw/blend.wgsl."""

    NATIVE = 0
    ROUNDED = 1  # rounded by the shader, because the attachment has more bits than the image
    RAW = 2  # blended and rounded by the shader, into an attachment that holds bits


class ColorAttachment(NamedTuple):
    image: Image
    storage: Storage
    has_shadow: bool
    is_raw: bool
    is_rounded: bool


class Attachments(NamedTuple):
    """Draws with the same attachments share a pass."""

    colors: tuple[ColorAttachment, ...]
    depth: Image | None
    stencil: Image | None


def identity_of(attachments: Attachments) -> Hashable:
    """Return a value that identifies attachments without keeping their textures alive."""

    def of_image(image: Image | None) -> Hashable:
        return image and (image.resource.serial, *image[1:])

    colors = tuple((of_image(color.image), *color[1:]) for color in attachments.colors)
    return colors, of_image(attachments.depth), of_image(attachments.stencil)


class TargetFormat(NamedTuple):
    """The properties of a colour attachment that a pipeline depends on."""

    storage: Storage
    encoding: Encoding
    writing: Writing
    location: int
    write_mask: int
    encode_srgb: bool
    blend: Blend | None
    logic: int
    copy: int | None = None  # the number of its destination copy, if the shader blends it or fetches from it

    @property
    def reads_destination(self) -> bool:
        """Whether the shader blends it, or applies a logic op."""
        return self.writing is Writing.RAW and (self.blend is not None or self.logic != LOGIC_COPY)


class TargetFormats(NamedTuple):
    colors: tuple[TargetFormat, ...]
    depth_format: str | None
    samples: int
    copied: tuple[TargetFormat, ...] = ()  # the targets whose copies the pass reads; one may belong to another pass


class RenderPassDesc(NamedTuple):
    """The attachments of one render pass, and what its pipelines need to know of them."""

    attachments: Attachments
    outputs: TargetFormats
    sample: int  # the sample that it draws, if each sample has its own pass
    # Whether its depth and stencil writes are kept; true only for the last pass over the same samples.
    keeps_depth: bool
    copied: tuple[ColorAttachment, ...] = ()  # as in `outputs`


def _has_same_steps(storage: Storage, encoding: Encoding) -> bool:
    kind, bits = storage.layout.encoding
    return kind is encoding.kind and all(wanted in (0, held) for wanted, held in zip(encoding.bits, bits, strict=True))


def _blends(device: Device, storage: Storage) -> bool:
    kind, bits = storage.layout.encoding
    return kind in (Kind.UNORM, Kind.UFLOAT) or (
        kind is Kind.FLOAT and (bits[0] < 32 or device.blends_float32(storage.name))
    )


def _is_native_blend(device: Device, blend: Blend, targets: RenderTargets) -> bool:
    """Whether the device can do this blend. WebGPU has one blend constant, and no factor for that constant's alpha."""
    if blend.is_advanced or (blend.color_uses(Factor.CONSTANT_ALPHA) and targets.color_uses(Factor.CONSTANT)):
        return False
    if (
        Factor.SATURATED in (blend.color.destination, blend.alpha.destination)
        and device.workarounds.no_saturated_destination_factor
    ):
        return False
    return not blend.has_second_source or "dual-source-blending" in device.features


def _storage_for(device: Device, target: ColorTarget, targets: RenderTargets) -> tuple[Storage, Writing]:
    encoding, own, blend = target.image.encoding, target.image.resource.storage, target.blend
    if target.logic != LOGIC_COPY or (blend and not _is_native_blend(device, blend, targets)):
        return RAW, Writing.RAW
    if target.encode_srgb:
        return (own if "srgb" in own.name else _SRGB), Writing.NATIVE
    usable = (each for each in (own, *_RENDERABLE) if "srgb" not in each.name and _has_same_steps(each, encoding))
    for storage in usable:
        if (not blend or _blends(device, storage)) and device.supports(storage.name, Usage.RENDER_ATTACHMENT):
            return storage, Writing.NATIVE
    if not blend and "srgb" not in own.name and device.supports(own.name, Usage.RENDER_ATTACHMENT):
        return own, Writing.ROUNDED
    return RAW, Writing.RAW


def _attachment(image: Image, storage: Storage, writing: Writing) -> ColorAttachment:
    resource = image.resource
    has_format = storage == resource.storage or (storage == _SRGB and resource.has_srgb_view)
    is_raw = writing is Writing.RAW
    return ColorAttachment(
        image, storage, is_raw or not (has_format and image.is_attachable), is_raw, writing is Writing.ROUNDED
    )


def _sample_bytes(storage: Storage) -> int:
    """Return the most bytes that WebGPU may count for this format against a pass's bytes per sample."""
    kind, _ = storage.layout.encoding
    nbytes = storage.layout.pixel_bytes
    return 8 if nbytes == 4 and not kind.is_integer and kind is not Kind.FLOAT else max(nbytes, 4)


def _groups(device: Device, outputs: list[TargetFormat], images: list[Image]) -> list[list[int]]:
    """Group the outputs that can share a pass. GL lets one image be attached twice, and WebGPU does not."""
    groups: list[list[int]] = []
    room = 0
    for index, output in enumerate(outputs):
        is_alone = output.blend is not None and output.blend.has_second_source
        cost = _sample_bytes(output.storage)
        is_full = cost > room or len(groups[-1]) == device.limits["max-color-attachments"]
        if is_alone or is_full or any(images[other] == images[index] for other in groups[-1]):
            groups.append([])
            room = 0 if is_alone else device.limits["max-color-attachment-bytes-per-sample"]
        groups[-1].append(index)
        room -= cost
    return groups or [[]]


def _multisamples(device: Device, targets: RenderTargets, outputs: list[TargetFormat]) -> bool:
    samples = targets.size[2]
    return (
        targets.multisample
        and not device.workarounds.no_multisampled_reads
        and all(output.copy is None for output in outputs)
        and all(device.supports(output.storage.name, Usage.RENDER_ATTACHMENT, samples) for output in outputs)
    )


def plan(device: Device, targets: RenderTargets) -> tuple[RenderPassDesc, ...]:
    outputs = []
    for number, target in enumerate(targets.colors):
        storage, writing = _storage_for(device, target, targets)
        encoding = target.image.encoding
        mask = target.write_mask & sum(1 << channel for channel, bits in enumerate(encoding.bits) if bits)
        output = TargetFormat(
            storage=storage,
            encoding=encoding,
            writing=writing,
            location=target.output,
            write_mask=mask,
            encode_srgb=target.encode_srgb,
            blend=target.blend,
            logic=target.logic,
        )
        outputs.append(output._replace(copy=number) if target.is_fetched or output.reads_destination else output)
    has_depth_stencil = targets.depth or targets.stencil
    format = depth_format(device, targets.depth, targets.stencil is not None) if has_depth_stencil else None
    count = targets.size[2]
    is_whole = count == 1 or _multisamples(device, targets, outputs)
    groups = _groups(device, outputs, [target.image for target in targets.colors])

    def part(image: Image, sample: int) -> Image:
        return image if is_whole else image.slice(sample)

    def attachments(indices: list[int], sample: int) -> tuple[ColorAttachment, ...]:
        return tuple(
            _attachment(part(targets.colors[index].image, sample), outputs[index].storage, outputs[index].writing)
            for index in indices
        )

    def describe(group: list[int], sample: int) -> RenderPassDesc:
        copied = [
            index
            for index, target in enumerate(targets.colors)
            if target.is_fetched or (index in group and outputs[index].reads_destination)
        ]
        depth, stencil = (each and part(each, sample) for each in (targets.depth, targets.stencil))
        written, read = (tuple(outputs[index] for index in indices) for indices in (group, copied))
        return RenderPassDesc(
            Attachments(attachments(group, sample), depth, stencil),
            TargetFormats(written, format, count if is_whole else 1, read),
            sample,
            group is groups[-1],
            attachments(copied, sample),
        )

    return tuple(describe(group, sample) for sample in range(1 if is_whole else count) for group in groups)
