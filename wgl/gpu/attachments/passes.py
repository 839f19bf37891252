"""Beginning render passes: bringing their attachments up to date, and turning pending clears into load operations."""

from collections.abc import Sequence
from typing import NamedTuple

import wgpu

from wgl.formats.encoding import Aspect
from wgl.gpu.attachments import shadows
from wgl.gpu.attachments.clears import Clear, Color, places_of
from wgl.gpu.attachments.render_targets import Attachments, ColorAttachment
from wgl.gpu.attachments.shadows import AttachmentShadow
from wgl.gpu.core import native
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder


class Slot:
    """One attachment, or one aspect of the depth and stencil attachment."""

    def __init__(self, image: Image, shadow: AttachmentShadow | None, color: ColorAttachment | None = None) -> None:
        self.image = image
        self.shadow = shadow
        self.clear_value: Color | float | None = None
        self._color = color
        self._places = places_of(image)

    def _waiting_clear(self) -> Color | float | None:
        image, color = self.image, self._color
        pending, places = image.resource.pending, self._places
        first = pending.get(places[0])
        if not isinstance(first, Clear) or first.box != image.box:
            return None
        if len(places) > 1 and any(pending.get(place) is not first for place in places):
            return None
        if color is None:
            value = first.depth_or_stencil()
            has_fine_bits = 0 < value < 1 or first.value[1]  # element 1 is the remainder of a UNORM32 depth
            return None if self.shadow and self.shadow.is_coarser and has_fine_bits else value
        is_exact = not color.is_raw and not color.is_rounded
        return first.color("srgb" in color.storage.name) if is_exact else None

    @property
    def is_current(self) -> bool:
        resource = self.image.resource
        if self.shadow:
            return self.shadow.is_current(resource)
        return resource.pending.keys().isdisjoint(self._places)

    @property
    def is_ready(self) -> bool:
        return self.is_current or self._waiting_clear() is not None

    def take_clear(self) -> None:
        self.clear_value = self._waiting_clear()
        if self.clear_value is not None:
            self.mark_written()
            if self.shadow:
                self.shadow.note_cleared()

    def mark_written(self) -> None:
        resource = self.image.resource
        if self.shadow:
            self.shadow.hold(resource)
        else:
            resource.writes += 1
            for place in self._places:
                resource.pending.pop(place, None)

    def view(self) -> wgpu.GPUTextureView:
        if self.shadow:
            return self.shadow.texture.attachment_view(0, 0)
        resource = self.image.resource
        as_srgb = self._color is not None and self._color.storage != resource.storage
        return resource.attachment_view(self.image.mip, self.image.box.z, as_srgb)


class Pass(NamedTuple):
    colors: list[Slot]
    depth_stencil: dict[Aspect, Slot]

    def begin(self, encoder: wgpu.GPUCommandEncoder) -> object:
        colors = [(slot.view(), slot.clear_value) for slot in self.colors]
        clears = {aspect.value: slot.clear_value for aspect, slot in self.depth_stencil.items()}
        depth_stencil = next(iter(self.depth_stencil.values())).view() if clears else None
        return native.begin_render_pass(encoder, colors, depth_stencil, clears)


def pass_for(recorder: Recorder, attachments: Attachments) -> Pass:
    colors = [
        Slot(
            each.image,
            shadows.color_shadow(recorder, each.image, each.storage, each.is_raw) if each.has_shadow else None,
            each,
        )
        for each in attachments.colors
    ]
    images = {
        aspect: image
        for aspect, image in ((Aspect.DEPTH, attachments.depth), (Aspect.STENCIL, attachments.stencil))
        if image
    }
    found = shadows.depth_stencil_shadows(recorder, attachments.depth, attachments.stencil) if images else {}
    return Pass(colors, {aspect: Slot(image, found[aspect]) for aspect, image in images.items()})


def make_ready(recorder: Recorder, passes: Sequence[Pass], tested: Sequence[Aspect]) -> None:
    """Bring the attachments of the passes up to date, and mark their colour attachments as written."""
    colors = [slot for each in passes for slot in each.colors]
    needed = colors + [each.depth_stencil[aspect] for each in passes for aspect in tested]
    if not all(slot.is_ready for slot in needed):
        # Flushing a texture flushes all its slices, so every texture is flushed before any shadow is loaded.
        for slot in needed:
            if not slot.is_ready:
                recorder.flush_pending(slot.image.resource)
        for slot in needed:
            if slot.shadow and not slot.is_ready:
                slot.shadow.load(recorder, slot.image)
    for each in passes:
        for slot in (*each.colors, *each.depth_stencil.values()):
            slot.take_clear()
    for slot in colors:
        slot.mark_written()
        slot.image.resource.outdate_aliases(slot.image)
