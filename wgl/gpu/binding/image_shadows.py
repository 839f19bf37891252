"""Image shadows: the texels of an image in a storage buffer, for what a storage texture cannot do.

That is atomic operations, reading the bits in another format, and using one texture in several ways at once. Like an
attachment shadow, it stays in the resource's `pending` until another kind of command touches the image.
"""

from wgl.formats.encoding import natural_layout
from wgl.gpu.attachments.clears import places_of
from wgl.gpu.attachments.shadows import cached_shadow
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import grid, linear, transfer


class ImageShadow:
    def __init__(self, recorder: Recorder, image: Image) -> None:
        self.box = image.box
        self._mip, self._encoding, self._places = image.mip, image.encoding, places_of(image)
        layout = natural_layout(image.encoding)
        self._layout = layout._replace(pixel_bytes=4) if layout.pixel_bytes == 3 else layout  # 24-bit depth
        # wgpu's own copies keep every bit, whereas a kernel may change a NaN.
        self._copies_natively = transfer.goes_straight([transfer.Plane(image, self._layout)]) and image.copies_natively
        alignment = grid.ROW_ALIGNMENT if self._copies_natively else 4
        self.strides = grid.packed_strides(image.size, self._layout.pixel_bytes, alignment)
        nbytes = self.strides.image * image.box.depth
        if nbytes > (largest := recorder.device.limits["max-storage-buffer-binding-size"]):
            raise OutOfMemory(
                f"the shader needs an image of {nbytes} bytes in a buffer, for atomic operations or another format, "
                f"and {recorder.device.name} binds at most {largest}"
            )
        self.buffer = recorder.allocate_buffer(nbytes)
        self._snapshot: Buffer | None = None
        self._writes = -1  # the resource's count of writes when the two were last equal

    def _is_current(self, resource: Resource) -> bool:
        pending = [resource.pending.get(place) for place in self._places]
        if all(each is self for each in pending):
            return True
        return self._writes == resource.writes and not resource.is_shared and not any(pending)

    def load(self, recorder: Recorder, image: Image) -> None:
        """Copy the image into the shadow, unless the shadow is current."""
        if self._is_current(image.resource):
            return
        if self._copies_natively:
            grid.copy_image_to_buffer(recorder, image, self.buffer, self.strides)
        else:
            grid.pack(recorder, image, self._layout, self.buffer, self.strides)
        self._writes = image.resource.writes

    def hold(self, resource: Resource) -> None:
        """Mark the shadow as newer than its image, because a recorded command writes it."""
        resource.pending.update(dict.fromkeys(self._places, self))

    def take_snapshot(self, recorder: Recorder) -> None:
        """Keep a copy of the shadow, for `store_changed`."""
        self._snapshot = self._snapshot or recorder.allocate_buffer(self.buffer.size)
        linear.copy_buffer(recorder, self.buffer, 0, self._snapshot, 0, self.buffer.size)

    def store_changed(self, recorder: Recorder, image: Image) -> None:
        """Store only the texels that shaders have changed, because a draw has written others as an attachment."""
        assert self._snapshot
        transfer.unpack_changed(
            recorder, self.buffer, self._snapshot, self.strides, transfer.Plane(image, self._layout)
        )

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        image = Image(resource, self._mip, self.box, self._encoding)
        if self._copies_natively:
            grid.copy_buffer_to_image(recorder, self.buffer, self.strides, image)
        else:
            transfer.unpack(recorder, self.buffer, self.strides, [transfer.Plane(image, self._layout)])

    def note_flushed(self, writes: int) -> None:
        self._writes = writes


def image_shadow(recorder: Recorder, image: Image) -> ImageShadow:
    return cached_shadow(image.resource, ("image", image.mip, image.box), lambda: ImageShadow(recorder, image))
