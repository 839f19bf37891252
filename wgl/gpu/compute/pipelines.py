"""Compute pipelines. Programs own theirs, and the device also keeps the recent ones."""

from wgl.gpu.binding.bind_groups import buffer_layout, ring_group
from wgl.gpu.binding.layout import BUFFER_GROUP, TEXTURE_GROUP, UNIFORM_GROUP, compute_layout, dynamic_block_limit
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen.compute import compute_source
from wgl.gpu.core import native
from wgl.gpu.core.device import Device
from wgl.gpu.core.ring import ring_buffer


class ComputePipeline:
    """A wgpu compute pipeline, with all that recording a dispatch needs to know about it."""

    def __init__(self, device: Device, key: ShaderKey) -> None:
        layout = compute_layout(key, dynamic_block_limit(device))
        groups = layout.group_layouts(device)
        self.raw = device.raw.create_compute_pipeline(
            layout=device.raw.create_pipeline_layout(bind_group_layouts=[group.raw for group in groups]),
            compute={"module": device.raw.create_shader_module(code=compute_source(key, layout))},
        )
        self.address = native.address_of(self.raw)
        self._ring = ring_buffer(device)
        self.uniform_group = ring_group(device, groups[UNIFORM_GROUP], self._ring, key.uniform_bytes)
        self.textures = groups[TEXTURE_GROUP]
        self.buffers = buffer_layout(device, key, groups[BUFFER_GROUP])


def get_compute_pipeline(device: Device, key: ShaderKey, label: str) -> ComputePipeline:
    """`label` names the program, for the error that is raised if the back end refuses it."""
    return device.cached(device.pipelines, key, lambda: ComputePipeline(device, key), f"the compute shader of {label}")
