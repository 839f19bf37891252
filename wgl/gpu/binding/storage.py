"""The storage buffers and images of a draw or a dispatch, and what must be recorded before and after it.

wgpu refuses a command that writes a resource and also uses it in another way. So all the uses of one buffer share a
binding, and an image that is used in several ways is taken from a shadow in a buffer.
"""

from collections.abc import Hashable
from typing import NamedTuple

from wgl.formats.encoding import Encoding
from wgl.gpu.binding.image_shadows import ImageShadow
from wgl.gpu.binding.storage_key import ImageMethod, StorageKey
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.data_store import DataStore


class StoreRange(NamedTuple):
    store: DataStore
    start: int
    end: int


class ImageRequest(NamedTuple):
    """The texels of a valid image unit."""

    encoding: Encoding  # of the unit's format
    texels: Image | StoreRange
    samples: int = 1  # slices for each layer


class BufferBinding(NamedTuple):
    buffer: Buffer
    offset: int
    size: int


class Shadowed(NamedTuple):
    shadow: ImageShadow
    image: Image
    is_written: bool
    is_merged: bool  # the draw may write the image both through the shadow and as an attachment


class StorageSet:
    def __init__(self) -> None:
        self.key = StorageKey()
        self.uniforms = b""
        self.identity: tuple[Hashable, ...] = ()  # equal for sets that can share a bind group
        self.buffers: list[BufferBinding] = []  # in the order of `key.buffers`
        self.textures: dict[int, tuple[Image, ImageMethod]] = {}  # the images that are bound as textures, by number
        self.ranges: list[tuple[StoreRange, bool]] = []  # each with whether it is written
        self.shadows: list[Shadowed] = []
        self.written_buffers: set[Buffer] = set()  # those that are bound for writing
        # Draws can share a render pass only if they write the same resources, in the same way. 0 if they write none.
        self.written_serial = 0
        # Dispatches can share a compute pass only if they store to the same textures with several layers or levels.
        # Vulkan's validation layer reports wrong image layouts otherwise.
        self.layered_serial = 0
        self.is_volatile = False  # `prepare` must run before every command

    def _stored_images(self) -> list[Image]:
        return [image for image, method in self.textures.values() if method is not ImageMethod.LOADED]

    def prepare(self, recorder: Recorder) -> None:
        """Bring everything up to date on the device. This may end the open pass."""
        if self.is_volatile and self.shadows:
            recorder.close_pass()  # its draws may write an image that a shadow must see
        for (store, start, end), is_written in self.ranges:
            store.prepare_binding(recorder, start, end, is_written)
        for image, _ in self.textures.values():
            if image.resource.pending:
                recorder.flush_pending(image.resource)
        for shadow, image, _, is_merged in self.shadows:
            shadow.load(recorder, image)
            if is_merged:
                shadow.take_snapshot(recorder)
        if recorder.device.workarounds.barrier_between_stores and (stored := self._stored_images()):

            def order_stores(encoder: Encoder) -> None:
                for image in stored:
                    encoder.order_stores(None, image)

            recorder.record(order_stores)

    def note_use(self, recorder: Recorder) -> None:
        """Note that recorded commands use the set. Once for each pass is enough, unless it is volatile."""
        for (store, start, end), is_written in self.ranges:
            recorder.used_buffers.add(store.buffer)
            if is_written:
                store.note_device_write(start, end)
        if not (self.written_serial and (self.textures or self.shadows)):
            return
        for image in self._stored_images():
            image.resource.writes += 1
            image.resource.outdate_aliases(image)
        for shadow, image, is_written, is_merged in self.shadows:
            if is_written and not is_merged:
                shadow.hold(image.resource)
                image.resource.outdate_aliases(image)
        for shadow, image, _, is_merged in self.shadows:
            if is_merged:
                shadow.store_changed(recorder, image)
            elif image.resource.is_shared:  # other wgpu code must find it up to date whenever commands are submitted
                recorder.flush_pending(image.resource)


NO_STORAGE = StorageSet()


def views_all_mips(device: Device, method: ImageMethod) -> bool:
    return method is ImageMethod.LOADED and device.workarounds.no_base_mip_views
