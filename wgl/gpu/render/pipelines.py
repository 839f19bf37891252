"""Render pipelines and the layouts of their bind groups, cached on the device."""

from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import NamedTuple, TypeVar, cast

import wgpu

from wgl.gpu.attachments.render_targets import TargetFormat, TargetFormats, Writing
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.binding import shader_key as bindings
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.textures import Method
from wgl.gpu.codegen.fragment import reads_facing, source_of
from wgl.gpu.codegen.interpolants import interpolants_of
from wgl.gpu.codegen.module import sources
from wgl.gpu.core.device import Device, next_serial
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.descriptors import COUNTER, Equation, Factor, Operation, RasterState

T = TypeVar("T")
Entry = tuple[int, int, str, tuple[tuple[str, object], ...]]  # binding, stages, kind and its options

_VERTEX, _FRAGMENT = wgpu.ShaderStage.VERTEX, wgpu.ShaderStage.FRAGMENT
_OPERATIONS = ("add", "subtract", "reverse-subtract", "min", "max")
_SOURCES = ("src", "src-alpha", "dst", "dst-alpha", "constant", "constant", "src1", "src1-alpha")
_FACTORS = ("zero", "one", *(sign + name for name in _SOURCES for sign in ("", "one-minus-")), "src-alpha-saturated")
_SAMPLE_TYPES = {"f32": "unfilterable-float", "i32": "sint", "u32": "uint"}
_STORAGE = (("type", "read-only-storage"),)
_DESTINATION_COPY = (("access", "read-only"), ("format", RAW.name), ("view_dimension", "2d"))


class GroupLayout(NamedTuple):
    serial: int
    raw: wgpu.GPUBindGroupLayout
    is_empty: bool


class Pipeline(NamedTuple):
    raw: wgpu.GPURenderPipeline
    textures: GroupLayout
    buffers: GroupLayout
    uniform_bytes: int
    fragment_uniforms: Callable[[bytes], object]  # picks what that stage reads


def _cached(device: Device, key: Hashable, create: Callable[[], T]) -> T:
    return cast(T, device.cached_pipeline(key) or device.keep_pipeline(key, create()))


def group_layout(device: Device, entries: tuple[Entry, ...]) -> GroupLayout:
    def create() -> GroupLayout:
        described = [
            {"binding": binding, "visibility": stages, kind: dict(options)}
            for binding, stages, kind, options in entries
        ]
        return GroupLayout(next_serial(), device.raw.create_bind_group_layout(entries=described), not entries)

    return _cached(device, ("layout", entries), create)


def ring_layout(device: Device, stages: int) -> GroupLayout:
    return group_layout(device, ((0, stages, "buffer", (("type", "uniform"), ("has_dynamic_offset", True))),))


def texture_entries(shader_key: ShaderKey, stages_of: Callable[[int], int]) -> tuple[Entry, ...]:
    entries: list[Entry] = []
    for index, sampling in enumerate(shader_key.texture_keys):
        if sampling.method is Method.ABSENT:
            continue
        sample_type, sampler = _SAMPLE_TYPES[sampling.scalar], "non-filtering"
        if sampling.method is Method.COMPARED:
            sample_type, sampler = "depth", "comparison"
        elif sampling.is_filterable:
            sample_type, sampler = "float", "filtering"
        stages = stages_of(index)
        entries.append(
            (2 * index, stages, "texture", (("sample_type", sample_type), ("view_dimension", sampling.view)))
        )
        if sampling.method is not Method.LOADED:
            entries.append((2 * index + 1, stages, "sampler", (("type", sampler),)))
    return tuple(entries)


def _layouts(device: Device, shader_key: ShaderKey, outputs: TargetFormats) -> tuple[GroupLayout, GroupLayout]:
    translation = shader_key.shaders.translation
    stages = {_VERTEX: translation.vertex, _FRAGMENT: translation.fragment}

    def sampler_stages(index: int) -> int:
        return sum(bit for bit, code in stages.items() if any(call.sampler == index for call in code.texture_calls))

    buffers: list[Entry] = []
    for index in shader_key.shaders.blocks:
        reading = sum(bit for bit, code in stages.items() if index in dict(code.blocks))
        buffers.append((bindings.FIRST_BLOCK_BINDING + index, reading, "buffer", (("type", "uniform"),)))
    if shader_key.emulation.is_pulled:
        buffers.append((bindings.PRIMITIVES_BINDING, _VERTEX, "buffer", _STORAGE))
        streams = range(len(shader_key.inputs.streams))
        buffers += [(bindings.FIRST_STREAM_BINDING + index, _VERTEX, "buffer", _STORAGE) for index in streams]
    if any(output.reads_destination for output in outputs.colors):
        buffers.append((bindings.DESTINATION_COPY_BINDING, _FRAGMENT, "storage_texture", _DESTINATION_COPY))
    return group_layout(device, texture_entries(shader_key, sampler_stages)), group_layout(device, tuple(buffers))


def _check_limits(device: Device, shader_key: ShaderKey) -> None:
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
        + shader_key.emulation.clamps_depth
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


def _create(
    device: Device, shader_key: ShaderKey, raster: RasterState, outputs: TargetFormats, is_single_sample: bool
) -> Pipeline:
    _check_limits(device, shader_key)
    vertex, fragment = (
        _cached(device, code, lambda code=code: device.raw.create_shader_module(code=code))  # type: ignore[misc]
        for code in sources(shader_key, outputs, device.workarounds, is_single_sample)
    )
    textures, buffers = _layouts(device, shader_key, outputs)
    groups = [ring_layout(device, _FRAGMENT).raw, textures.raw, buffers.raw, ring_layout(device, _VERTEX).raw]
    raw = device.raw.create_render_pipeline(
        layout=device.raw.create_pipeline_layout(bind_group_layouts=groups),
        vertex={"module": vertex, "buffers": [] if shader_key.emulation.is_pulled else _vertex_buffers(shader_key)},
        primitive={"front_face": raster.front_face, "cull_mode": raster.cull_mode},
        depth_stencil=_depth_stencil_state(raster, outputs.depth_format) if outputs.depth_format else None,
        multisample={"count": outputs.samples},
        fragment={"module": fragment, "targets": [_color_target(shader_key, output) for output in outputs.colors]},
    )
    return Pipeline(raw, textures, buffers, shader_key.uniform_bytes, itemgetter(*shader_key.fragment_uniforms()))


def get_pipeline(
    device: Device,
    shader_key: ShaderKey,
    raster: RasterState,
    outputs: TargetFormats,
    is_single_sample: bool,
    label: str,
) -> Pipeline:
    key = (shader_key, raster, outputs, is_single_sample)
    with device.lock:
        try:
            return _cached(device, key, lambda: _create(device, *key))
        except wgpu.GPUError as error:
            raise device.failure(error, label) from error
