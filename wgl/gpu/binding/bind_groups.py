"""The bind groups of a draw: its textures, its buffers, and the ring."""

import struct
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import wgpu

from wgl.gpu.binding import layout as bindings
from wgl.gpu.binding.layout import GroupLayout
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.storage import StorageSet, views_all_mips
from wgl.gpu.binding.textures import SampledTexture
from wgl.gpu.core import native
from wgl.gpu.core.buffer import STORAGE, Buffer
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.image import Resource
from wgl.gpu.descriptors import DrawRange

Place = tuple[Buffer, int]  # a buffer, and an offset in it

CALL = struct.Struct("2fIiIi8xi2I4x")  # a Call of shaders/draw/uniforms.wgsl


class BindGroup:
    """A wgpu bind group with its address, which recorded commands hold."""

    __slots__ = ("address", "raw")

    def __init__(self, raw: wgpu.GPUBindGroup) -> None:
        self.raw = raw
        self.address = native.address_of(raw)


def _create(device: Device, layout: GroupLayout, resources: Mapping[int, object]) -> BindGroup:
    entries = [{"binding": binding, "resource": resource} for binding, resource in resources.items()]
    with device.lock:
        return BindGroup(device.raw.create_bind_group(layout=layout.raw, entries=entries))


class ResourceSet:
    """The textures of all of a program's samplers, and the images and storage buffers that share their bind group.

    It refers to no Resource or Buffer, so that the device's cache can evict it when one of them is freed.
    """

    __slots__ = ("_resources", "groups", "keys", "serial", "uniforms")

    def __init__(self, device: Device, textures: Sequence[SampledTexture], storage: StorageSet) -> None:
        self.keys = tuple(texture.key for texture in textures)
        self.serial = serial_of((self.keys, storage.key))
        self.uniforms = b"".join([texture.uniforms for texture in textures])
        self.groups: dict[int, BindGroup] = {}  # by the serial of the layout
        self._resources: dict[int, object] = {
            2 * index + part: resource
            for index, texture in enumerate(textures)
            for part, resource in enumerate((texture.view, texture.sampler))
            if resource
        }
        for binding, (buffer, offset, size) in enumerate(storage.buffers, bindings.FIRST_STORAGE_BUFFER_BINDING):
            self._resources[binding] = {"buffer": buffer.raw, "offset": offset, "size": size}
        for number, ((resource, mip, _, _), method) in storage.textures.items():
            view = resource.sampled_view() if views_all_mips(device, method) else resource.storage_view(mip)
            self._resources[bindings.FIRST_IMAGE_BINDING + number] = view

    def group(self, device: Device, layout: GroupLayout) -> BindGroup:
        if layout.serial not in self.groups:
            self.groups[layout.serial] = _create(device, layout, self._resources)
        return self.groups[layout.serial]


def create_resource_set(
    device: Device, key: Hashable, textures: Sequence[SampledTexture], storage: StorageSet
) -> ResourceSet:
    """Make a set, and keep it in `device.bind_groups` under the serials of its resources."""
    serials = [texture.resource.serial for texture in textures if texture.resource]
    serials += [each.buffer.serial for each in storage.buffers]
    serials += [image.resource.serial for image, _ in storage.textures.values()]
    with device.lock:
        return device.bind_groups.put(key, ResourceSet(device, textures, storage), serials)


def ring_group(device: Device, layout: GroupLayout, ring: Buffer, nbytes: int) -> BindGroup:
    """Return a group that binds little more than `nbytes`, since llvmpipe copies all that is bound for every draw."""
    size = 1 << (nbytes - 1).bit_length()
    key = (layout.serial, ring.serial, size)
    return device.bind_groups.entries[key] or device.bind_groups.put(
        key, _create(device, layout, {0: {"buffer": ring.raw, "size": size}}), [ring.serial]
    )


def _storage_range(device: Device, buffer: Buffer, offset: int) -> tuple[int, int]:
    """Return the offset and size to bind, for a shader that reads from `offset` on. Usually the whole buffer."""
    largest, size = device.limits["max-storage-buffer-binding-size"] // 4 * 4, buffer.size
    if size <= largest:
        return 0, size
    start = offset // 256 * 256
    if size - start > largest:
        raise OutOfMemory(f"points, lines and outlines are drawn from at most {largest} bytes of an array")
    return start, size - start


class BufferLayout(NamedTuple):
    """A pipeline's BUFFER_GROUP."""

    group: GroupLayout
    block_sizes: tuple[int, ...]
    dynamic_blocks: int  # how many blocks, from the first, have dynamic offsets
    # If the group has only dynamic blocks, this serial and their buffers identify a bind group. Otherwise it is 0.
    serial: int
    helper_probe: Buffer | None = None


def buffer_layout(device: Device, key: ShaderKey, group: GroupLayout) -> BufferLayout:
    sizes = tuple(16 * rows for rows in key.shaders.blocks.values())
    dynamic = min(len(sizes), bindings.dynamic_block_limit(device))
    is_plain = dynamic and dynamic == group.bindings
    probe = Buffer(device, 4, STORAGE) if bindings.probes_helpers(key, device.workarounds) else None
    return BufferLayout(group, sizes, dynamic, serial_of((group.serial, sizes)) if is_plain else 0, probe)


def buffer_group(
    device: Device,
    layout: BufferLayout,
    blocks: Sequence[Place],
    pulled: Sequence[Place] = (),
    destination_copies: Sequence[Resource] = (),
) -> tuple[BindGroup, list[int]]:
    """Return the group and its dynamic offsets. `pulled` has the primitives and then each vertex buffer."""
    group_layout, sizes, dynamic, _, helper_probe = layout
    sizes += tuple(buffer.size for buffer, _ in blocks[len(sizes) :])  # of the patches
    ranges = {
        bindings.FIRST_BLOCK_BINDING + position: (buffer, 0 if position < dynamic else offset, sizes[position])
        for position, (buffer, offset) in enumerate(blocks)
    }
    for binding, (buffer, offset) in enumerate(pulled, bindings.PRIMITIVES_BINDING):
        ranges[binding] = (buffer, *_storage_range(device, buffer, offset))
    if helper_probe:
        ranges[bindings.HELPER_PROBE_BINDING] = (helper_probe, 0, 4)
    parts = [(buffer.serial, offset, size) for buffer, offset, size in ranges.values()]
    copies = [each.serial for each in destination_copies] if destination_copies else ()
    key = (group_layout.serial, *copies, *parts)
    group: BindGroup | None = device.bind_groups.entries[key]
    if group is None:
        resources: dict[int, object] = {
            binding: {"buffer": buffer.raw, "offset": offset, "size": size}
            for binding, (buffer, offset, size) in ranges.items()
        }
        serials = [serial for serial, _, _ in parts]
        with device.lock:
            for binding, copy in enumerate(destination_copies, bindings.FIRST_DESTINATION_COPY_BINDING):
                resources[binding] = copy.storage_view(0)
                serials.append(copy.serial)
            group = device.bind_groups.put(key, _create(device, group_layout, resources), serials)
    return group, [offset for _, offset in blocks[:dynamic]]


def pulling_uniforms(device: Device, draw_range: DrawRange, pulled: Sequence[Place]) -> bytes:
    """Return the uniforms that tell a shader where in their bindings the primitives and vertices start."""
    primitives, *offsets = ((offset - _storage_range(device, buffer, offset)[0]) // 4 for buffer, offset in pulled)
    offsets += [0] * (-len(offsets) % 4)
    call = CALL.pack(0, 0, 0, draw_range.first_vertex_id, primitives, draw_range.base_vertex, *draw_range.parameters)
    return call + struct.pack(f"{len(offsets)}I", *offsets)
