"""Attachment shadows: wgpu textures that are drawn to in place of images that cannot be attached.

The pixel path holds everything in textures that a compute shader can store to. Depth, stencil, samples, a slice of a
volume and some formats cannot be attached in that form, so draws go to an attachment shadow. The shadow stays in
the resource's `pending` until another kind of command touches the image, and `flush_pending` copies it back. A frame
that only clears and draws therefore copies nothing.

A resource owns its shadows, so a shadow must not refer to the resource: the cycle would delay freeing both.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

from wgl.formats.encoding import FLOAT32, UNORM32, Aspect, Encoding, Kind, natural_layout
from wgl.formats.geometry import Size, pieces, tight_strides, whole
from wgl.gpu.attachments import blit
from wgl.gpu.attachments.clears import places_of
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.core.storage import STORAGES, Storage
from wgl.gpu.pixels import grid

T = TypeVar("T")

RAW = STORAGES["rgba32uint"]  # holds the bits of any four values, where nothing else can be rendered to
_DEPTH = Encoding(Kind.FLOAT, (32, 0, 0, 0))
_STENCIL = Encoding(Kind.UINT, (8, 0, 0, 0))
_MAX_SHADOWS = 12  # of one resource


def cached_shadow(resource: Resource, key: Hashable, create: Callable[[], T]) -> T:
    """Find or create a shadow. An evicted one that has pending texels lives on in `pending` until it is flushed."""
    found = resource.shadows.pop(key, None) or create()
    if len(resource.shadows) >= _MAX_SHADOWS:
        del resource.shadows[next(iter(resource.shadows))]
    resource.shadows[key] = found
    return cast(T, found)


def _store_changed(recorder: Recorder, source: Image, target: Image, has_24_bits: bool, is_skewed: bool) -> None:
    """Store only the depths that draws changed. A kernel cannot read its target, so it gets a copy in a buffer."""
    for box in pieces(target.size, tight_strides(target.size, 4), PIECE_BYTES):
        strides = tight_strides(box.size, 4)
        before = recorder.scratch_buffer("depths", strides.image * box.depth)
        grid.pack(recorder, target.crop(box), natural_layout(target.encoding), before, strides)
        grid.run(
            recorder,
            "blit/store_changed",
            grid.strides_argument(strides),
            source=source.crop(box),
            target=target.crop(box),
            input=before,
            HAS_24_BITS=has_24_bits,
            SKEWED_DEPTH=is_skewed,
        )


class AttachmentShadow:
    """The attachable stand-in for one image. The shadows of a depth and a stencil image share one texture."""

    def __init__(self, texture: Resource, image: Image, aspect: Aspect, encoding: Encoding) -> None:
        self.texture = texture
        self.aspect = aspect
        self.box = image.box
        self._mip = image.mip
        self._places = places_of(image)
        self._encoding = image.encoding
        self._own = Image(texture, 0, whole(image.size), encoding)
        self._writes = 0  # the resource's count of writes when the two were last equal; both start as zeros
        self._was_cleared = False  # since the two were last equal, so that no texel of the image is worth keeping

    @property
    def image(self) -> Image:
        """The shadow's own texels, with the samples as slices."""
        return self._own

    @property
    def is_coarser(self) -> bool:
        """Whether the shadow has fewer bits than its image: 32-bit codes held as floats, or floats held in 24 bits."""
        return self._encoding == UNORM32 or (self._is_depth_24 and self._encoding.bits[0] > 24)

    @property
    def _is_depth_24(self) -> bool:
        return self.texture.storage.name == "depth24plus"

    def is_current(self, resource: Resource) -> bool:
        if resource.pending.get(self._places[0]) is self:
            return True
        has_rivals = any(place in resource.pending for place in self._places)
        return self._writes == resource.writes and not resource.is_shared and not has_rivals

    def load(self, recorder: Recorder, image: Image) -> None:
        """Blit the image into the shadow, unless the shadow is current."""
        if not self.is_current(image.resource):
            blit.load(recorder, image, self._own, self.aspect)
            self._writes, self._was_cleared = image.resource.writes, False

    def note_cleared(self) -> None:
        """Note that a pass clears the shadow in place of loading it."""
        self._was_cleared = True

    def hold(self, resource: Resource) -> None:
        """Mark the shadow as newer than its image, because a pass is about to write it."""
        resource.pending.update(dict.fromkeys(self._places, self))

    def forget(self, resource: Resource) -> None:
        """Discard the shadow's contents, so that they never reach the image."""
        self._writes = -1
        resource.pending = {place: each for place, each in resource.pending.items() if each is not self}

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        source, device = self._own, recorder.device
        target = Image(resource, self._mip, self.box, self._encoding)
        is_skewed = device.workarounds.skewed_depth24_reads and self._is_depth_24
        if self.is_coarser and not self._was_cleared:
            return _store_changed(recorder, source, target, self._is_depth_24, is_skewed)
        has_codes = self.aspect is Aspect.STENCIL and device.workarounds.no_stencil_aspect_reads
        if has_codes:
            source = blit.stencil_codes(recorder, self.texture, source.size)
        grid.run(
            recorder,
            "blit/store",
            bytes(16),
            source=source,
            target=target.unrounded(),
            HAS_CODES=has_codes,
            STENCIL_IN_GREEN=self.aspect is Aspect.STENCIL and device.workarounds.stencil_reads_in_green,
            SKEWED_DEPTH=is_skewed,
        )

    def note_flushed(self, writes: int) -> None:
        self._writes, self._was_cleared = writes, False


def _attachable(
    recorder: Recorder, format: str, storage: Storage, size: Size, texel_bytes: int, aspect: str
) -> Resource:
    width, height, samples = size
    nbytes = width * height * samples * texel_bytes

    def create() -> Resource:
        usage = Usage.RENDER_ATTACHMENT | Usage.TEXTURE_BINDING
        raw = recorder.device.raw.create_texture(
            size=(width, height, 1), format=format, usage=usage, sample_count=samples
        )
        return Resource(recorder.device, raw, storage, nbytes, aspect)

    return recorder.allocate_with(nbytes, create)


def color_shadow(recorder: Recorder, image: Image, storage: Storage, is_raw: bool) -> AttachmentShadow:
    def create() -> AttachmentShadow:
        texture = _attachable(recorder, storage.name, storage, image.size, storage.layout.pixel_bytes, "all")
        floats = is_raw and not image.encoding.kind.is_integer
        return AttachmentShadow(texture, image, Aspect.COLOR, FLOAT32 if floats else image.encoding)

    return cached_shadow(image.resource, (image.mip, image.box, storage.name, is_raw), create)


def depth_storage(format: str) -> Storage:
    """Describe how a shader reads the depth aspect of one of wgpu's formats."""
    return Storage(format.removesuffix("-stencil8"), natural_layout(_DEPTH))


def depth_format(device: Device, depth: Image | None, has_stencil: bool) -> str:
    """Choose the format with the image's precision, so that a depth that is stored and reloaded compares equal."""
    bits = depth.encoding.bits[0] if depth else 24
    if bits == 32 and not has_stencil:
        return "depth32float"
    if bits == 32 and "depth32float-stencil8" in device.features:
        return "depth32float-stencil8"
    return "depth24plus-stencil8" if has_stencil else "depth16unorm" if bits == 16 else "depth24plus"


def depth_stencil_shadows(
    recorder: Recorder, depth: Image | None, stencil: Image | None
) -> dict[Aspect, AttachmentShadow]:
    first = depth or stencil
    assert first

    def create() -> dict[Aspect, AttachmentShadow]:
        format = depth_format(recorder.device, depth, stencil is not None)
        texel_bytes = 8 if format == "depth32float-stencil8" else 4
        texture = _attachable(recorder, format, depth_storage(format), first.size, texel_bytes, "depth-only")
        shadows = {Aspect.DEPTH: AttachmentShadow(texture, depth, Aspect.DEPTH, _DEPTH)} if depth else {}
        if stencil:
            values = Resource(
                recorder.device, texture.raw, Storage("stencil8", natural_layout(_STENCIL)), 0, "stencil-only"
            )
            values.shadows["owner"] = texture  # keeps alive the resource that accounts for the memory
            shadows[Aspect.STENCIL] = AttachmentShadow(values, stencil, Aspect.STENCIL, _STENCIL)
        return shadows

    return cached_shadow(first.resource, depth_stencil_key(depth, stencil), create)


def depth_stencil_key(depth: Image | None, stencil: Image | None) -> Hashable:
    return tuple(image and (image.resource.serial, image.mip, image.box) for image in (depth, stencil))
