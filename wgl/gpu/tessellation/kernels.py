"""The compute pipelines of a patch's vertex shader and control shader.

Each stage has a pipeline of its own, so that each may use all the textures and buffers of one stage.
"""

from typing import NamedTuple

import wgpu

from wgl.glsl.ir.tree import Stage
from wgl.gpu.binding.bind_groups import BufferLayout, buffer_layout
from wgl.gpu.binding.layout import (
    BUFFER_GROUP,
    COMPUTE,
    TEXTURE_GROUP,
    UNIFORM_GROUP,
    BindingLayout,
    GroupLayout,
    Slot,
    default_uniforms,
    dynamic_block_limit,
    program_slots,
    uniform_buffer,
    with_surplus_as_storage,
)
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen.module import stage_source
from wgl.gpu.codegen.vertex import attribute_statements, function
from wgl.gpu.core.device import Device

UNIFORMS, BATCH = range(2)  # the bindings of group 0; the other groups are a draw's
VERTEX_GROUP_SIZE = 64
_CONTROL_GROUP_SIZE = 64  # at most


class PatchKernel(NamedTuple):
    raw: wgpu.GPUComputePipeline
    own: GroupLayout
    textures: GroupLayout
    buffers: BufferLayout
    uniform_bytes: int


def patch_stages(key: ShaderKey) -> list[Stage]:
    return [stage for stage in (Stage.VERTEX, Stage.TESS_CONTROL) if stage in key.shaders.translation.code]


def group_patches(key: ShaderKey) -> int:
    """Return how many patches one workgroup of the control shader takes."""
    translation = key.shaders.translation
    assert translation.tessellation
    has_barrier = translation.code[Stage.TESS_CONTROL].has_barrier
    return 1 if has_barrier else _CONTROL_GROUP_SIZE // translation.tessellation.output_vertices


def kernel_layout(
    key: ShaderKey, stage: Stage, dynamic_blocks: int, uniform_buffers: int | None = None
) -> BindingLayout:
    own = [
        Slot(UNIFORM_GROUP, UNIFORMS, COMPUTE, "wgl", default_uniforms(key)),
        Slot(UNIFORM_GROUP, BATCH, COMPUTE, "wgl_batch", uniform_buffer("Batch")),
    ]
    slots = own + program_slots(key, {COMPUTE: key.shaders.translation.code[stage]}, dynamic_blocks)
    return BindingLayout(with_surplus_as_storage(slots, uniform_buffers))


def kernel_source(key: ShaderKey, stage: Stage, layout: BindingLayout) -> str:
    translation = key.shaders.translation
    assert translation.tessellation
    if stage == Stage.VERTEX:
        entry = [
            '#include "tessellation/vertices.wgsl"',
            f"const GROUP_SIZE = {VERTEX_GROUP_SIZE}u;",
            f"const INPUT_WORDS = {translation.tessellation.input_words}u;",
            function(
                "fn shade_vertex(vertex: u32, instance: u32)", [*attribute_statements(key), "wgl_vertex(attributes);"]
            ),
        ]
    else:
        entry = [
            '#include "tessellation/control.wgsl"',
            f"const GROUP_PATCHES = {group_patches(key)}u;",
            f"const OUTPUT_VERTICES = {translation.tessellation.output_vertices}u;",
        ]
    return stage_source(key, translation.code[stage], layout.declarations(COMPUTE), "\n".join(entry))


def _create(device: Device, key: ShaderKey, stage: Stage) -> PatchKernel:
    layout = kernel_layout(
        key, stage, dynamic_block_limit(device), device.limits["max-uniform-buffers-per-shader-stage"]
    )
    groups = layout.group_layouts(device)
    raw = device.raw.create_compute_pipeline(
        layout=device.raw.create_pipeline_layout(bind_group_layouts=[each.raw for each in groups]),
        compute={"module": device.raw.create_shader_module(code=kernel_source(key, stage, layout))},
    )
    return PatchKernel(
        raw,
        groups[UNIFORM_GROUP],
        groups[TEXTURE_GROUP],
        buffer_layout(device, key, groups[BUFFER_GROUP]),
        key.uniform_bytes,
    )


def get_patch_kernel(device: Device, key: ShaderKey, stage: Stage, label: str) -> PatchKernel:
    return device.cached(
        device.pipelines, (key, stage), lambda: _create(device, key, stage), f"the {stage} shader of {label}"
    )
