"""The compute pipelines of a patch's vertex shader and control shader.

Each stage has a pipeline of its own, so that each may use all the textures and buffers of one stage.
"""

from wgl.glsl.ir.tree import Stage
from wgl.gpu.binding.layout import COMPUTE, BindingLayout
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.stage_kernel import StageKernel, create_stage_kernel, stage_layout
from wgl.gpu.codegen.module import stage_source
from wgl.gpu.codegen.vertex import attribute_statements, function
from wgl.gpu.core.device import Device

VERTEX_GROUP_SIZE = 64
_CONTROL_GROUP_SIZE = 64  # at most


def patch_stages(key: ShaderKey) -> list[Stage]:
    return [stage for stage in (Stage.VERTEX, Stage.TESS_CONTROL) if stage in key.shaders.translation.code]


def group_patches(key: ShaderKey) -> int:
    """Return how many patches one workgroup of the control shader takes."""
    translation = key.shaders.translation
    assert translation.tessellation
    has_barrier = translation.code[Stage.TESS_CONTROL].has_barrier
    return 1 if has_barrier else _CONTROL_GROUP_SIZE // translation.tessellation.output_vertices


def kernel_layout(device: Device | None, key: ShaderKey, stage: Stage) -> BindingLayout:
    return stage_layout(device, key, key.shaders.translation.code[stage])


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


def _create(device: Device, key: ShaderKey, stage: Stage) -> StageKernel:
    layout = kernel_layout(device, key, stage)
    return create_stage_kernel(device, key, layout, kernel_source(key, stage, layout))


def get_patch_kernel(device: Device, key: ShaderKey, stage: Stage, label: str) -> StageKernel:
    return device.cached(
        device.pipelines, (key, stage), lambda: _create(device, key, stage), f"the {stage} shader of {label}"
    )
