"""Turning recorded commands into one submission."""

from collections.abc import Iterable
from typing import Any

import wgpu

from wgl.formats.geometry import Size, round_up, whole
from wgl.gpu.core import native
from wgl.gpu.core.buffer import STORAGE, Buffer, BufferSlice, BufferUsage, Source
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.kernels import (
    INPUT,
    OUTPUT,
    PARAMETER_BYTES,
    PARAMETERS,
    SAMPLER,
    SOURCE,
    SQUARE,
    TARGET,
    Kernel,
    get_kernel,
)

_CHUNK_BYTES = 1 << 20
_ALIGNMENT = 256

Groups = tuple[int, int, int] | BufferSlice  # the size of a dispatch, or where the GPU has written that


def create_chunk(device: Device, size: int = _CHUNK_BYTES) -> Buffer:
    """Create a buffer for parameters and small uploads. Its extra bytes let a uniform binding start at any offset."""
    usage = STORAGE | BufferUsage.UNIFORM | BufferUsage.VERTEX
    return Buffer(device, max(size, _CHUNK_BYTES) + PARAMETER_BYTES, usage)


def _placement(bound: range | None) -> dict[str, int]:
    return {"offset": bound.start, "size": len(bound)} if bound else {}


class Encoder:
    """A wgpu command encoder that shares passes between dispatches, and gathers their data into one write."""

    def __init__(self, device: Device, chunk: Buffer) -> None:
        self.device = device
        self._commands = native.create_encoder(device.raw)
        self._chunks = [(chunk, bytearray())]
        self._zeroed: set[Resource] = set()
        self._pass: Any = None
        self._kernel: Kernel | None = None
        self._is_target: dict[Resource, bool] = {}  # for each texture that the open pass has used
        self._stored: set[Resource] = set()  # the textures whose last use by a kernel was as its target

    @property
    def commands(self) -> Any:
        """The wgpu encoder, with no pass open."""
        self._end_pass()
        return self._commands

    def _end_pass(self) -> None:
        if self._pass is not None:
            native.end_compute_pass(self._pass)
            self._pass = self._kernel = None
            self._is_target.clear()

    def _use(self, source: Image | None, target: Image | None) -> None:
        """End the pass before it would both read and write one texture that has several layers or levels.

        Vulkan's validation layer reports wrong image layouts otherwise.
        """
        uses = {image.resource: image is target for image in (source, target) if image and image.resource.has_parts}
        if any(self._is_target.get(resource, is_target) != is_target for resource, is_target in uses.items()):
            self._end_pass()
        self._is_target |= uses

    def order_stores(self, source: Image | None, target: Image | None) -> None:
        """Direct3D needs a barrier between two stores to one texture, and wgpu gives one only for a change of usage."""
        if source:
            self._stored.discard(source.resource)
        if target:
            if target.resource in self._stored:
                self._touch(target.resource)
            self._stored.add(target.resource)

    def _touch(self, resource: Resource) -> None:
        """Bind all of a texture for reading, to a kernel that does nothing."""
        image = Image(resource, 0, whole((1, 1, 1)), resource.storage.layout.encoding)
        self.dispatch(get_kernel(self.device, "copy/touch", SQUARE, {}, image), bytes(4), (1, 1, 1), image)

    def stage(self, data: Any) -> tuple[Buffer, int]:
        """Add bytes to the submission's one write. Return the buffer and offset at which commands find them."""
        view = memoryview(data).cast("B")
        chunk, staged = self._chunks[-1]
        if len(staged) + len(view) + PARAMETER_BYTES > chunk.size:
            chunk, staged = create_chunk(self.device, round_up(len(view), _ALIGNMENT)), bytearray()
            self._chunks.append((chunk, staged))
        offset = len(staged)
        staged += view
        staged += bytes(-len(staged) % _ALIGNMENT)
        return chunk, offset

    def place_all(self, sources: Iterable[Source]) -> list[tuple[Buffer, int]]:
        """Return the buffer and the offset of each source, after staging those that are on the host."""
        return [source if isinstance(source, tuple) else self.stage(source) for source in sources]

    def dispatch(
        self,
        kernel: Kernel,
        parameters: Any,
        groups: Groups,
        source: Image | None = None,
        target: Image | None = None,
        input: Buffer | None = None,
        output: Buffer | None = None,
        output_range: range | None = None,
    ) -> None:
        if self.device.workarounds.barrier_between_stores:
            self.order_stores(source, target)
        chunk, offset = self.stage(parameters)
        key = (
            kernel.serial,
            chunk.serial,
            source and source.resource.serial,
            target and (target.resource.serial, target.mip),
            input and input.serial,
            output and output.serial,
            output_range,
        )
        if (group := self.device.cached_bind_group(key)) is None:
            resources = {
                PARAMETERS: {"buffer": chunk.raw, "size": PARAMETER_BYTES},
                SOURCE: source and source.resource.sampled_view(),
                TARGET: target and target.resource.storage_view(target.mip),
                INPUT: input and {"buffer": input.raw},
                OUTPUT: output and {"buffer": output.raw, **_placement(output_range)},
                SAMPLER: kernel.sampler,
            }
            used = {binding: resource for binding, resource in resources.items() if resource is not None}
            group = self.device.create_bind_group(key, kernel.layout, used)
        if (source and source.resource.has_parts) or (target and target.resource.has_parts):
            self._use(source, target)
        if self._pass is None:
            self._pass = native.begin_compute_pass(self._commands)
        if kernel is not self._kernel:
            native.set_pipeline(self._pass, kernel.pipeline)
            self._kernel = kernel
        native.dispatch(self._pass, group, [offset], groups)

    def location(self, image: Image, x: int = 0, y: int = 0, z: int = 0) -> tuple[wgpu.GPUTexture, int, Size]:
        """Return a position in an image, as the source or destination of a wgpu copy.

        wgpu zeroes a texture when it is first needed, but overlooks copies that start past slice 0 of a volume: they
        would read stale memory, and what they wrote would be zeroed later. So a shader touches the volume first.
        """
        resource = image.resource
        if resource.is_volume and not resource.is_zeroed and resource not in self._zeroed:
            self._zeroed.add(resource)
            self._touch(resource)
        box = image.box
        return resource.raw, image.mip, (box.x + x, box.y + y, box.z + z)

    def finish(self) -> None:
        """End encoding. On a lost device this raises, whereas submitting would abort the process."""
        self._finished = native.finish(self.commands)

    def submit(self) -> int:
        """Write the staged bytes and submit, within `Device.call_queue`. Return wgpu's index of the submission."""
        queue = self.device.raw.queue
        for chunk, staged in self._chunks:
            if staged:
                native.write_buffer(queue, chunk.raw, staged)
        index = self.device.last_submitted = native.submit(queue, self._finished)
        for resource in self._zeroed:
            resource.is_zeroed = True
        return index
