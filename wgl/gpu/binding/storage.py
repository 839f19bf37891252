"""The storage buffers and images of a draw or a dispatch, and what must be recorded before and after it.

wgpu refuses a command that writes a resource and also uses it in another way. So all the uses of one buffer share a
binding, and an image that is used in several ways is taken from a shadow in a buffer.
"""

import struct
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

from wgl.formats.encoding import Encoding, natural_layout
from wgl.formats.geometry import Box, Size
from wgl.gpu.binding.image_shadows import ImageShadow, image_shadow
from wgl.gpu.binding.storage_key import Access, EarlyTests, ImageKey, ImageMethod, StorageKey, buffer_key
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.data_store import DataStore

_BLOCK = struct.Struct("2I8x")  # a StorageBlock of shaders/draw/uniforms.wgsl
_IMAGE = struct.Struct("12I")  # an Image of the same file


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


class _Shadowed(NamedTuple):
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
        self.shadows: list[_Shadowed] = []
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


def _texture_method(device: Device, request: ImageRequest, image: Image, access: Access) -> ImageMethod:
    """Return how an image is bound if the command uses its texture in no other way."""
    if request.encoding != image.encoding:
        return ImageMethod.BUFFER
    if not access.writes:
        return ImageMethod.LOADED
    if not image.is_writable or (access.reads and access.is_atomic):
        return ImageMethod.BUFFER
    if not access.reads:
        return ImageMethod.STORED
    return ImageMethod.READ_WRITE if device.reads_and_writes(image.resource.storage.name) else ImageMethod.BUFFER


def _slices(images: Sequence[Image]) -> Image:
    """Return the smallest range of whole slices that contains these images, which are all in one mip."""
    resource, mip, _, encoding = images[0]
    width, height, _ = resource.raw.size
    first, end = min(each.box.z for each in images), max(each.box.z + each.box.depth for each in images)
    return Image(resource, mip, Box(0, 0, first, max(width >> mip, 1), max(height >> mip, 1), end - first), encoding)


def _through_one_alias(
    requests: Sequence[tuple[ImageRequest | None, Access]], attached: Collection[Resource]
) -> list[tuple[ImageRequest | None, Access]]:
    """Take all the images of one texture from one alias: the attached one, or else the first.

    If a command wrote the same slice of two aliases, converting between them would undo the writes to one.
    """
    chosen = {each.aliases: each for each in attached if each.aliases}
    result = []
    for request, access in requests:
        if request and isinstance(image := request.texels, Image) and (aliases := image.resource.aliases):
            alias = chosen.setdefault(aliases, image.resource)
            request = request._replace(texels=image._replace(resource=alias, encoding=aliases.encoding_of(alias)))
        result.append((request, access))
    return result


class _Builder:
    def __init__(
        self, recorder: Recorder, sampled: Collection[Resource | None], attached: Collection[Resource]
    ) -> None:
        self.recorder = recorder
        self._sampled, self._attached = sampled, attached
        self.set = StorageSet()
        self.has_offsets = False
        self._numbers: dict[BufferBinding, int] = {}
        self._accesses: defaultdict[Buffer, list[Access]] = defaultdict(list)

    def _bind(self, buffer: Buffer, offset: int, nbytes: int, access: Access) -> tuple[int, int, int]:
        """Return the number of a range's binding, its first word in that, and how many of its bytes are bound."""
        limits = self.recorder.device.limits
        largest = limits["max-storage-buffer-binding-size"] // 4 * 4
        start = 0 if buffer.size <= largest else offset - offset % limits["min-storage-buffer-offset-alignment"]
        binding = BufferBinding(buffer, start, min(buffer.size - start, largest))
        if access.writes or self.recorder.device.workarounds.unordered_storage_reads:
            self.set.written_buffers.add(buffer)
        self._accesses[buffer].append(access)
        number = self._numbers.setdefault(binding, len(self._numbers))
        return number, (offset - start) // 4, min(nbytes, start + binding.size - offset)

    def bind_range(self, part: StoreRange, access: Access) -> tuple[int, int, int]:
        self.set.ranges.append((part, access.writes))
        self.set.is_volatile |= part.store.is_persistent
        return self._bind(part.store.buffer, part.start, part.end - part.start, access)

    def _bind_buffer_texture(self, encoding: Encoding, part: StoreRange, access: Access) -> tuple[ImageKey, bytes]:
        texel_bytes = natural_layout(encoding).pixel_bytes
        number, first, nbytes = self.bind_range(part, _for_texels(access, texel_bytes))
        uniforms = _IMAGE.pack(nbytes // texel_bytes, 1, 1, 1, 0, 0, 0, 0, texel_bytes, 0, 0, first)
        return ImageKey(ImageMethod.BUFFER, encoding, buffer=number), uniforms

    def _bind_shadow(self, request: ImageRequest, image: Image, whole: Image, access: Access) -> tuple[ImageKey, bytes]:
        shadow = image_shadow(self.recorder, whole)
        is_merged = access.writes and image.resource in self._attached and image.is_writable
        self.set.shadows.append(_Shadowed(shadow, whole, access.writes, is_merged))
        number, _, _ = self._bind(shadow.buffer, 0, shadow.buffer.size, _for_texels(access, shadow.strides.pixel))
        origin = (image.box.x, image.box.y, image.box.z - whole.box.z)
        key = ImageKey(ImageMethod.BUFFER, request.encoding, buffer=number)
        return key, _IMAGE.pack(*_size(request, image), request.samples, *origin, 0, *shadow.strides[1:], 0)

    def _bind_texture(
        self, number: int, request: ImageRequest, image: Image, method: ImageMethod
    ) -> tuple[ImageKey, bytes]:
        resource = image.resource
        if method is not ImageMethod.ABSENT:
            self.set.textures[number] = image, method
        level = image.mip if views_all_mips(resource.device, method) else 0
        key = ImageKey(
            method, request.encoding, resource.storage, resource.view_dimension, bool(level) or any(image.box.origin)
        )
        return key, _IMAGE.pack(*_size(request, image), request.samples, *image.box.origin, level, 0, 0, 0, 0)

    def _has_room_to_load(self) -> bool:
        """GL counts a shader's images apart from its samplers, but a loaded image takes a sampled texture's slot."""
        loaded = sum(method is ImageMethod.LOADED for _, method in self.set.textures.values())
        return len(self._sampled) + loaded < self.recorder.device.limits["max-sampled-textures-per-shader-stage"]

    def _bind_level(
        self, number: int, request: ImageRequest, image: Image, access: Access, used: Sequence[tuple[Image, Access]]
    ) -> tuple[ImageKey, bytes]:
        """Bind one image of a texture. `used` has all that the command loads from or stores to, this one included."""
        device, resource = self.recorder.device, image.resource
        overlapping = [
            (other, theirs)
            for other, theirs in used
            if other.resource is resource and (other.mip == image.mip or device.workarounds.no_base_mip_views)
        ]
        is_written = any(theirs.writes for _, theirs in overlapping)
        is_attached, is_sampled = resource in self._attached, resource in self._sampled
        if is_written and is_sampled:
            self.recorder.on_slow_path("a texture is both sampled and stored to, so the image is copied each time")
        conflicts = is_attached or (is_written and (is_sampled or len(overlapping) > 1))
        method = ImageMethod.BUFFER if conflicts else _texture_method(device, request, image, access)
        if method is ImageMethod.LOADED and not self._has_room_to_load():
            self.recorder.on_slow_path("the adapter has too few sampled textures, so an image is read from a copy")
            method = ImageMethod.BUFFER
        if method is not ImageMethod.LOADED and (is_attached or is_sampled or resource.is_shared or resource.aliases):
            self.set.is_volatile = True
        if method is ImageMethod.BUFFER:
            whole = _slices([other for other, _ in overlapping if other.mip == image.mip])
            return self._bind_shadow(request, image, whole, access)
        return self._bind_texture(number, request, image, method)

    def bind_images(self, requests: Sequence[tuple[ImageRequest | None, Access]]) -> list[tuple[ImageKey, bytes]]:
        bound, requests = [], _through_one_alias(requests, self._attached)
        used = [
            (request.texels, access)
            for request, access in requests
            if request and isinstance(request.texels, Image) and (access.reads or access.writes)
        ]
        for number, (request, access) in enumerate(requests):
            if request is None:
                bound.append((ImageKey(ImageMethod.ABSENT), bytes(_IMAGE.size)))
            elif isinstance(texels := request.texels, StoreRange):
                bound.append(self._bind_buffer_texture(request.encoding, texels, access))
            elif access.reads or access.writes:
                bound.append(self._bind_level(number, request, texels, access, used))
            else:
                bound.append(self._bind_texture(number, request, texels, ImageMethod.ABSENT))
        return bound

    def finish(
        self,
        blocks: tuple[int | None, ...],
        images: tuple[ImageKey, ...],
        early_tests: EarlyTests | None,
        uniforms: bytes,
    ) -> StorageSet:
        made, written = self.set, self.set.written_buffers
        made.buffers, made.uniforms = list(self._numbers), uniforms
        is_whole = self.recorder.device.workarounds.stores_whole_vectors
        keys = [buffer_key(self._accesses[each], each in written, is_whole) for each, _, _ in made.buffers]
        made.key = StorageKey(tuple(keys), blocks, images, early_tests, self.has_offsets)
        views = [(number, each.resource.serial, each.mip, method) for number, (each, method) in made.textures.items()]
        made.identity = (serial_of(made.key), *[(each.buffer.serial, each.offset) for each in made.buffers], *views)
        stored = [(each, method) for each, method in made.textures.values() if method is not ImageMethod.LOADED]
        if written or stored:
            stores = {(each.resource.serial, each.mip, method): each.resource.has_parts for each, method in stored}
            made.written_serial = serial_of(frozenset([*(each.serial for each in written), *stores]))
            if any(stores.values()):
                made.layered_serial = serial_of(frozenset(stores))
            made.is_volatile |= bool(stores) and self.recorder.device.workarounds.barrier_between_stores
        return made


def _size(request: ImageRequest, image: Image) -> Size:
    return image.box.width, image.box.height, image.box.depth // request.samples


def _for_texels(access: Access, texel_bytes: int) -> Access:
    """Texels of less than a word are stored atomically, so that a store keeps their neighbours."""
    is_atomic, is_narrow = access.is_atomic or texel_bytes < 4, texel_bytes < 16
    return Access(access.reads, access.writes, is_atomic, not is_narrow, access.writes and is_narrow)


def views_all_mips(device: Device, method: ImageMethod) -> bool:
    return method is ImageMethod.LOADED and device.workarounds.no_base_mip_views


def create_storage_set(
    recorder: Recorder,
    blocks: Sequence[tuple[StoreRange | None, Access]],
    images: Sequence[tuple[ImageRequest | None, Access]],
    sampled: Collection[Resource | None],
    attached: Collection[Resource],
    early_tests: EarlyTests | None,
) -> StorageSet:
    """Bind a program's buffers and images. `sampled` and `attached` are the command's other textures."""
    builder, numbers, uniforms = _Builder(recorder, sampled, attached), [], []
    for part, access in blocks:
        number, first, nbytes = builder.bind_range(part, access) if part else (None, 0, 0)
        numbers.append(number)
        builder.has_offsets |= first != 0
        uniforms.append(_BLOCK.pack(first, nbytes // 4))
    bound = builder.bind_images(images) if images else ()
    uniforms += [values for _, values in bound]
    return builder.finish(tuple(numbers), tuple([key for key, _ in bound]), early_tests, b"".join(uniforms))
