"""Render pipelines. Programs own theirs, and the device also keeps the recent ones for other programs and contexts."""

from collections.abc import Callable
from operator import itemgetter

import wgpu

from wgl.gpu.attachments.render_targets import TargetFormat, TargetFormats, Writing
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.binding.bind_groups import buffer_layout, ring_group
from wgl.gpu.binding.layout import (
    BUFFER_GROUP,
    TEXTURE_GROUP,
    UNIFORM_GROUP,
    VERTEX_UNIFORM_GROUP,
    GroupLayout,
    dynamic_block_limit,
    probes_helpers,
    render_layout,
)
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.textures import Method
from wgl.gpu.codegen.fragment import reads_facing, source_of
from wgl.gpu.codegen.interpolants import interpolants_of
from wgl.gpu.codegen.module import sources
from wgl.gpu.codegen.samples import sample_parameters
from wgl.gpu.core import native
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.memory import keep_freed_memory
from wgl.gpu.core.ring import ring_buffer
from wgl.gpu.descriptors import COUNTER, Equation, Factor, Operation, RasterState
from wgl.gpu.render.commands import SET_PIPELINE, Command

_OPERATIONS = ("add", "subtract", "reverse-subtract", "min", "max")
_SOURCES = ("src", "src-alpha", "dst", "dst-alpha", "constant", "constant", "src1", "src1-alpha")
_FACTORS = ("zero", "one", *(sign + name for name in _SOURCES for sign in ("", "one-minus-")), "src-alpha-saturated")


class Pipeline:
    """A wgpu render pipeline, with all that recording a draw needs to know about it."""

    def __init__(self, device: Device, raw: wgpu.GPURenderPipeline, key: ShaderKey, groups: list[GroupLayout]) -> None:
        ring = ring_buffer(device)
        self.vertex_ring = ring_group(device, groups[VERTEX_UNIFORM_GROUP], ring, key.uniform_bytes)
        self.fragment_ring = ring_group(device, groups[UNIFORM_GROUP], ring, key.uniform_bytes)
        self.command: Command = SET_PIPELINE, (raw, ring, self.vertex_ring, self.fragment_ring), native.address_of(raw)
        self.textures = groups[TEXTURE_GROUP]
        self.buffers = buffer_layout(device, key, groups[BUFFER_GROUP])
        self.is_pulled = key.emulation.is_pulled
        self.rasterized_vertices = key.rasterized_vertices
        vertex = key.shaders.translation.vertex
        self.reads_call = "gl_VertexID" in vertex.reads or vertex.reads_draw_parameters  # from the Call of its uniforms
        slices = key.fragment_uniforms()
        self.fragment_uniforms: Callable[[bytes], object] = itemgetter(*slices)
        # Stands for how everything is bound. Between pipelines that agree in it, the bind groups stay as they are.
        self.layout_serial = serial_of(
            (
                *(group.serial for group in groups),
                *((each.start, each.stop) for each in slices),
                key.uniform_bytes,
                self.buffers.block_sizes,
                self.is_pulled,
            )
        )


def _check_limits(device: Device, shader_key: ShaderKey, outputs: TargetFormats) -> None:
    """GL's limits hold on every adapter, but wgl's own bindings and varyings come on top of a program's."""
    translation = shader_key.shaders.translation
    textures = sum(sampling.method is not Method.ABSENT for sampling in shader_key.texture_keys)
    stages = (translation.vertex, translation.fragment)
    if not device.workarounds.stages_share_texture_units:
        textures = max(len({call.sampler for call in stage.texture_calls}) for stage in stages)
    fetched = () if shader_key.emulation.is_pulled else shader_key.inputs.fields
    needs = {
        "vertex-attributes": max((location + 1 for location, field in enumerate(fetched) if field), default=0),
        "inter-stage-shader-variables": len(interpolants_of(shader_key))
        + shader_key.emulation.computes_depth
        + len(sample_parameters(shader_key, outputs, device.workarounds))
        + reads_facing(shader_key),
        "sampled-textures-per-shader-stage": textures,
        "uniform-buffers-per-shader-stage": 1 + max(len(stage.blocks) for stage in stages),
    }
    for limit, count in needs.items():
        if count > (most := device.limits[f"max-{limit}"]):
            raise OutOfMemory(f"the draw needs {count} {limit.replace('-', ' ')}, and {device.name} has {most}")


def _blend_component(equation: Equation, has_alpha: bool, is_alpha: bool) -> dict[str, str]:
    # The attachment may have an alpha channel that the image lacks, and that must count as 1.
    opaque = {Factor.DESTINATION_ALPHA: 1, Factor.DESTINATION_ALPHA + 1: 0, Factor.SATURATED: 0}
    factors = [factor if has_alpha else opaque.get(factor, factor) for factor in equation[1:]]
    if is_alpha:
        factors = [1 if factor == Factor.SATURATED else factor for factor in factors]
    if equation.operation in (Operation.MIN, Operation.MAX):
        factors = [1, 1]
    return {
        "operation": _OPERATIONS[equation.operation],
        "src_factor": _FACTORS[factors[0]],
        "dst_factor": _FACTORS[factors[1]],
    }


def _color_target(shader_key: ShaderKey, output: TargetFormat) -> dict[str, object]:
    is_written = output.location == COUNTER or source_of(shader_key, output.location)
    target: dict[str, object] = {"format": output.storage.name, "write_mask": output.write_mask if is_written else 0}
    if output.blend and output.writing is Writing.NATIVE:
        has_alpha = output.encoding.bits[3] > 0
        target["blend"] = {
            "color": _blend_component(output.blend.color, has_alpha, is_alpha=False),
            "alpha": _blend_component(output.blend.alpha, has_alpha, is_alpha=True),
        }
    return target


def _depth_stencil_state(raster: RasterState, format: str) -> dict[str, object]:
    state: dict[str, object] = {"format": format, "depth_compare": "always", "depth_write_enabled": False}
    if depth := raster.depth:
        state |= {"depth_compare": depth.compare, "depth_write_enabled": depth.writes}
        state |= {"depth_bias": depth.bias, "depth_bias_slope_scale": depth.slope_bias}
        state |= {"depth_bias_clamp": depth.bias_clamp}
    if stencil := raster.stencil:
        state |= {"stencil_front": stencil.front._asdict(), "stencil_back": stencil.back._asdict()}
        state |= {"stencil_read_mask": stencil.read_mask, "stencil_write_mask": stencil.write_mask}
    return state


def _vertex_buffers(shader_key: ShaderKey) -> list[dict[str, object]]:
    fields = list(enumerate(shader_key.inputs.fields))
    return [
        {
            "array_stride": stream.stride,
            "step_mode": "instance" if stream.divisor else "vertex",
            "attributes": [
                {"format": field.format, "offset": field.offset, "shader_location": location}
                for location, field in fields
                if field and field.stream == index
            ],
        }
        for index, stream in enumerate(shader_key.inputs.streams)
    ]


def _shader_module(device: Device, code: str, subject: str) -> wgpu.GPUShaderModule:
    return device.cached(device.pipelines, code, lambda: device.raw.create_shader_module(code=code), subject)


def _create(
    device: Device, key: ShaderKey, raster: RasterState, outputs: TargetFormats, is_per_sample: bool, label: str
) -> Pipeline:
    if device.workarounds.keep_freed_memory:
        keep_freed_memory()
    _check_limits(device, key, outputs)
    copies = [RAW.name] * len(outputs.copied)
    layout = render_layout(key, dynamic_block_limit(device), copies, probes_helpers(key, device.workarounds))
    vertex, fragment = sources(key, outputs, layout, device.workarounds, is_per_sample)
    groups = layout.group_layouts(device)
    raw = device.raw.create_render_pipeline(
        layout=device.raw.create_pipeline_layout(bind_group_layouts=[group.raw for group in groups]),
        vertex={
            "module": _shader_module(device, vertex, f"the vertex shader of {label}"),
            "buffers": [] if key.emulation.is_pulled else _vertex_buffers(key),
        },
        primitive={"front_face": raster.front_face, "cull_mode": raster.cull_mode},
        depth_stencil=_depth_stencil_state(raster, outputs.depth_format) if outputs.depth_format else None,
        multisample={"count": outputs.samples},
        fragment={
            "module": _shader_module(device, fragment, f"the fragment shader of {label}"),
            "targets": [_color_target(key, output) for output in outputs.colors],
        },
    )
    return Pipeline(device, raw, key, groups)


def get_pipeline(
    device: Device, key: ShaderKey, raster: RasterState, outputs: TargetFormats, is_per_sample: bool, label: str
) -> Pipeline:
    """`label` names the program, for the error that is raised if the back end refuses it."""
    description = (key, raster, outputs, is_per_sample)
    return device.cached(device.pipelines, description, lambda: _create(device, *description, label), label)
