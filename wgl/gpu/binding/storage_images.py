"""Binding the images of a StorageSet. One that is used in several ways is taken from a shadow in a buffer."""

import struct
from collections.abc import Collection, Sequence

from wgl.formats.encoding import Encoding, natural_layout
from wgl.formats.geometry import Box, Size
from wgl.gpu.binding.image_shadows import image_shadow
from wgl.gpu.binding.storage import ImageRequest, Shadowed, StorageSet, StoreRange, views_all_mips
from wgl.gpu.binding.storage_buffers import BufferBinder
from wgl.gpu.binding.storage_key import Access, ImageKey, ImageMethod
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder

_IMAGE = struct.Struct("12I")  # an Image of shaders/draw/uniforms.wgsl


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


def _size(request: ImageRequest, image: Image) -> Size:
    return image.box.width, image.box.height, image.box.depth // request.samples


def _for_texels(access: Access, texel_bytes: int) -> Access:
    """Texels of less than a word are stored atomically, so that a store keeps their neighbours."""
    is_atomic, is_narrow = access.is_atomic or texel_bytes < 4, texel_bytes < 16
    return Access(access.reads, access.writes, is_atomic, not is_narrow, access.writes and is_narrow)


class ImageBinder:
    def __init__(
        self,
        recorder: Recorder,
        made: StorageSet,
        buffers: BufferBinder,
        sampled: Collection[Resource | None],
        attached: Collection[Resource],
    ) -> None:
        self._recorder, self._set, self._buffers = recorder, made, buffers
        self._sampled, self._attached = sampled, attached

    def _bind_buffer_texture(self, encoding: Encoding, part: StoreRange, access: Access) -> tuple[ImageKey, bytes]:
        texel_bytes = natural_layout(encoding).pixel_bytes
        number, first, nbytes = self._buffers.bind_range(part, _for_texels(access, texel_bytes))
        uniforms = _IMAGE.pack(nbytes // texel_bytes, 1, 1, 1, 0, 0, 0, 0, texel_bytes, 0, 0, first)
        return ImageKey(ImageMethod.BUFFER, encoding, buffer=number), uniforms

    def _bind_shadow(self, request: ImageRequest, image: Image, whole: Image, access: Access) -> tuple[ImageKey, bytes]:
        shadow = image_shadow(self._recorder, whole)
        is_merged = access.writes and image.resource in self._attached and image.is_writable
        self._set.shadows.append(Shadowed(shadow, whole, access.writes, is_merged))
        number, _, _ = self._buffers.bind(
            shadow.buffer, 0, shadow.buffer.size, _for_texels(access, shadow.strides.pixel)
        )
        origin = (image.box.x, image.box.y, image.box.z - whole.box.z)
        key = ImageKey(ImageMethod.BUFFER, request.encoding, buffer=number)
        return key, _IMAGE.pack(*_size(request, image), request.samples, *origin, 0, *shadow.strides[1:], 0)

    def _bind_texture(
        self, number: int, request: ImageRequest, image: Image, method: ImageMethod
    ) -> tuple[ImageKey, bytes]:
        resource = image.resource
        if method is not ImageMethod.ABSENT:
            self._set.textures[number] = image, method
        level = image.mip if views_all_mips(resource.device, method) else 0
        key = ImageKey(
            method, request.encoding, resource.storage, resource.view_dimension, bool(level) or any(image.box.origin)
        )
        return key, _IMAGE.pack(*_size(request, image), request.samples, *image.box.origin, level, 0, 0, 0, 0)

    def _has_room_to_load(self) -> bool:
        """GL counts a shader's images apart from its samplers, but a loaded image takes a sampled texture's slot."""
        loaded = sum(method is ImageMethod.LOADED for _, method in self._set.textures.values())
        return len(self._sampled) + loaded < self._recorder.device.limits["max-sampled-textures-per-shader-stage"]

    def _bind_level(
        self, number: int, request: ImageRequest, image: Image, access: Access, used: Sequence[tuple[Image, Access]]
    ) -> tuple[ImageKey, bytes]:
        """Bind one image of a texture. `used` has all that the command loads from or stores to, this one included."""
        device, resource = self._recorder.device, image.resource
        overlapping = [
            (other, theirs)
            for other, theirs in used
            if other.resource is resource and (other.mip == image.mip or device.workarounds.no_base_mip_views)
        ]
        is_written = any(theirs.writes for _, theirs in overlapping)
        is_attached, is_sampled = resource in self._attached, resource in self._sampled
        if is_written and is_sampled:
            self._recorder.on_slow_path("a texture is both sampled and stored to, so the image is copied each time")
        conflicts = is_attached or (is_written and (is_sampled or len(overlapping) > 1))
        method = ImageMethod.BUFFER if conflicts else _texture_method(device, request, image, access)
        if method is ImageMethod.LOADED and not self._has_room_to_load():
            self._recorder.on_slow_path("the adapter has too few sampled textures, so an image is read from a copy")
            method = ImageMethod.BUFFER
        if method is not ImageMethod.LOADED and (is_attached or is_sampled or resource.is_shared or resource.aliases):
            self._set.is_volatile = True
        if method is ImageMethod.BUFFER:
            whole = _slices([other for other, _ in overlapping if other.mip == image.mip])
            return self._bind_shadow(request, image, whole, access)
        return self._bind_texture(number, request, image, method)

    def bind(self, requests: Sequence[tuple[ImageRequest | None, Access]]) -> list[tuple[ImageKey, bytes]]:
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
