"""Making the StorageSet of a draw or a dispatch."""

import struct
from collections.abc import Collection, Sequence

from wgl.gpu.binding.storage import ImageRequest, StorageSet, StoreRange
from wgl.gpu.binding.storage_buffers import BufferBinder
from wgl.gpu.binding.storage_images import ImageBinder
from wgl.gpu.binding.storage_key import Access, EarlyTests, ImageMethod, StorageKey
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Resource
from wgl.gpu.core.recorder import Recorder

_BLOCK = struct.Struct("2I8x")  # a StorageBlock of shaders/draw/uniforms.wgsl


def _identify(device: Device, made: StorageSet) -> None:
    """Set the serials by which commands find that they can share a bind group or a pass."""
    written = made.written_buffers
    views = [(number, each.resource.serial, each.mip, method) for number, (each, method) in made.textures.items()]
    made.identity = (serial_of(made.key), *[(each.buffer.serial, each.offset) for each in made.buffers], *views)
    stored = [(each, method) for each, method in made.textures.values() if method is not ImageMethod.LOADED]
    if written or stored:
        stores = {(each.resource.serial, each.mip, method): each.resource.has_parts for each, method in stored}
        made.written_serial = serial_of(frozenset([*(each.serial for each in written), *stores]))
        if any(stores.values()):
            made.layered_serial = serial_of(frozenset(stores))
        made.is_volatile |= bool(stores) and device.workarounds.barrier_between_stores


def create_storage_set(
    recorder: Recorder,
    blocks: Sequence[tuple[StoreRange | None, Access]],
    images: Sequence[tuple[ImageRequest | None, Access]],
    sampled: Collection[Resource | None],
    attached: Collection[Resource],
    early_tests: EarlyTests | None,
) -> StorageSet:
    """Bind a program's buffers and images. `sampled` and `attached` are the command's other textures."""
    made, numbers, uniforms, has_offsets = StorageSet(), [], [], False
    buffers = BufferBinder(recorder.device, made)
    for part, access in blocks:
        number, first, nbytes = buffers.bind_range(part, access) if part else (None, 0, 0)
        numbers.append(number)
        has_offsets |= first != 0
        uniforms.append(_BLOCK.pack(first, nbytes // 4))
    bound = ImageBinder(recorder, made, buffers, sampled, attached).bind(images) if images else ()
    made.uniforms = b"".join(uniforms + [values for _, values in bound])
    image_keys, varies = tuple([key for key, _ in bound]), recorder.device.workarounds.no_stores_to_uniform_addresses
    made.key = StorageKey(buffers.finish(), tuple(numbers), image_keys, early_tests, has_offsets, varies)
    _identify(recorder.device, made)
    return made
