"""A stage of a draw that runs as a compute kernel, in a prepass or ahead of tessellation.

It has the draw's own textures, blocks and vertices. Its group 0 has the default uniforms, a description of the batch
that it works on, and any buffers for its outputs.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import wgpu

from wgl.glsl.translation import StageCode
from wgl.gpu.binding.bind_groups import CALL, BufferLayout, ResourceSet, buffer_group, buffer_layout, pulling_uniforms
from wgl.gpu.binding.layout import (
    BUFFER_GROUP,
    COMPUTE,
    TEXTURE_GROUP,
    UNIFORM_GROUP,
    BindingLayout,
    BindingType,
    GroupLayout,
    Slot,
    default_uniforms,
    dynamic_block_limit,
    program_slots,
    uniform_buffer,
    with_surplus_as_storage,
)
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer, Source, snapshots
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder, Groups
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DrawRange

_UNIFORMS, _BATCH, _FIRST_OUTPUT = range(3)  # the bindings of group 0
_BATCH_BYTES = 256  # so that the binding of the uniforms can follow it


class StageKernel(NamedTuple):
    raw: wgpu.GPUComputePipeline
    own: GroupLayout
    textures: GroupLayout
    buffers: BufferLayout
    uniform_bytes: int


def stage_layout(
    device: Device | None, key: ShaderKey, code: StageCode, outputs: Mapping[str, BindingType] | None = None
) -> BindingLayout:
    """`outputs` are by their names in WGSL. Without a device, the layout is for a listing."""
    own = {"wgl": default_uniforms(key), "wgl_batch": uniform_buffer("Batch"), **(outputs or {})}
    slots = [Slot(UNIFORM_GROUP, binding, COMPUTE, name, type) for binding, (name, type) in enumerate(own.items())]
    slots += program_slots(key, {COMPUTE: code}, dynamic_block_limit(device) if device else 0)
    uniform_buffers = device.limits["max-uniform-buffers-per-shader-stage"] if device else None
    return BindingLayout(with_surplus_as_storage(slots, uniform_buffers))


def create_stage_kernel(device: Device, key: ShaderKey, layout: BindingLayout, source: str) -> StageKernel:
    groups = layout.group_layouts(device)
    raw = device.raw.create_compute_pipeline(
        layout=device.raw.create_pipeline_layout(bind_group_layouts=[each.raw for each in groups]),
        compute={"module": device.raw.create_shader_module(code=source)},
    )
    buffers = buffer_layout(device, key, groups[BUFFER_GROUP])
    return StageKernel(raw, groups[UNIFORM_GROUP], groups[TEXTURE_GROUP], buffers, key.uniform_bytes)


def _own_group(device: Device, kernel: StageKernel, chunk: Buffer, outputs: Sequence[Buffer]) -> wgpu.GPUBindGroup:
    uniform_bytes = max(kernel.uniform_bytes, PARAMETER_BYTES)
    key = (kernel.own.serial, chunk.serial, uniform_bytes, *(each.serial for each in outputs))
    if group := device.cached_bind_group(key):
        return group
    resources = {binding: {"buffer": each.raw} for binding, each in enumerate(outputs, _FIRST_OUTPUT)}
    resources[_UNIFORMS] = {"buffer": chunk.raw, "size": uniform_bytes}
    resources[_BATCH] = {"buffer": chunk.raw, "size": _BATCH_BYTES}
    return device.create_bind_group(key, kernel.own.raw, resources)


class StageInputs:
    """What such kernels read, with any data that is on the host as it is now."""

    def __init__(self, resources: ResourceSet, blocks: Sequence[Source], uniforms: bytes, vertices: DrawRange) -> None:
        self._resources = resources
        self._blocks = snapshots(blocks)
        self._uniforms = uniforms
        self._range = vertices
        self._pulled = snapshots([vertices.indices or bytes(4), *vertices.streams])

    def hold(self, recorder: Recorder) -> None:
        """Count the data that waits on the host. This may submit, so it comes before the kernels are recorded."""
        recorder.hold(sum(len(each) for each in (*self._pulled, *self._blocks) if isinstance(each, bytes)))

    def note_use(self, recorder: Recorder) -> None:
        recorder.used_buffers.update(each[0] for each in (*self._pulled, *self._blocks) if isinstance(each, tuple))

    def encode(
        self,
        encoder: Encoder,
        compute_pass: object,
        batch: bytes,
        dispatches: Sequence[tuple[StageKernel, Groups]],
        outputs: Sequence[Buffer] = (),
    ) -> None:
        """Run some kernels on one batch. `batch` is their struct Batch."""
        device, pulled, blocks = encoder.device, encoder.place_all(self._pulled), encoder.place_all(self._blocks)
        uniforms = pulling_uniforms(device, self._range, pulled) + self._uniforms[CALL.size :]
        chunk, offset = encoder.stage(batch.ljust(_BATCH_BYTES, b"\0") + uniforms)
        for kernel, groups in dispatches:
            buffers, offsets = buffer_group(device, kernel.buffers, blocks, pulled)
            native.set_pipeline(compute_pass, kernel.raw)
            native.set_bind_group(compute_pass, TEXTURE_GROUP, self._resources.group(device, kernel.textures).raw)
            native.set_bind_group(compute_pass, BUFFER_GROUP, buffers.raw, offsets)
            own = _own_group(device, kernel, chunk, outputs)
            native.dispatch(compute_pass, own, [offset + _BATCH_BYTES, offset], groups)
