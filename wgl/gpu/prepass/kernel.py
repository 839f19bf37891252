"""The compute pipeline of shaders/geometry/shade.wgsl, around a program's vertex and geometry stages."""

from itertools import accumulate
from typing import NamedTuple

from wgl.glsl.translation import StageCode, Translation
from wgl.gpu.binding.layout import COMPUTE, BindingLayout, storage_buffer
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.stage_kernel import StageKernel, create_stage_kernel, stage_layout
from wgl.gpu.codegen.module import stage_source
from wgl.gpu.codegen.vertex import attribute_statements, edge_flag_function, function
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.kernels import Shape
from wgl.gpu.core.shaders import literal
from wgl.gpu.prepass.geometry_output import GeometryOutput

GROUP = Shape(width=64, height=1, rows=1)  # of all the kernels of a prepass
_OUTPUTS = {
    "wgl_emitted": storage_buffer("array<vec4u>", is_written=True),
    "wgl_rows": storage_buffer("array<u32>", is_written=True),
    "wgl_records": storage_buffer("array<u32>", is_written=True),
}


class Assembly(NamedTuple):
    """The input and output primitives of one invocation. Without a geometry stage they are the same."""

    input_vertices: int  # with the adjacent vertices
    vertices_per_primitive: int
    max_vertices: int
    first_provokes: bool
    row_words: int  # for the rasteriser: 3 indices, a pulled row of 4, or 0 if nothing is drawn
    row_starts_with_provoking: bool
    captures: bool
    counts: bool
    invocations: int = 1  # for each input primitive
    streams: int = 1
    is_indirect: bool = False  # the records say how many invocations there are
    has_flags: bool = False  # each primitive's indices are followed by the flags of its row

    @property
    def max_primitives(self) -> int:
        return max(self.max_vertices - self.vertices_per_primitive + 1, 0)

    @property
    def max_captured_vertices(self) -> int:
        return self.max_primitives * self.vertices_per_primitive


class Kernel(NamedTuple):
    stage: StageKernel
    assembly: Assembly
    vertex_bytes: int  # 0 if nothing is drawn
    capture_strides: tuple[int, ...]  # none if nothing is captured


def _joined_stages(translation: Translation) -> StageCode:
    return translation.vertex.joined(translation.geometry.code) if translation.geometry else translation.vertex


def prepass_layout(device: Device | None, shader_key: ShaderKey) -> BindingLayout:
    return stage_layout(device, shader_key, _joined_stages(shader_key.shaders.translation), _OUTPUTS)


def _shading_functions(shader_key: ShaderKey, assembly: Assembly) -> list[str]:
    translation = shader_key.shaders.translation
    has_geometry = translation.geometry is not None
    running = [*attribute_statements(shader_key), "let shaded = wgl_vertex(attributes);"]
    handing_on = "wgl_take_vertex(index);" if has_geometry else "wgl_emit_vertex(shaded, 0);"
    # Not a loop: constant indices let the geometry stage's inputs stay in registers.
    body = [f"shade_vertex(input_vertex(primitive, {n}u), instance, {n});" for n in range(assembly.input_vertices)]
    body += ["wgl_geometry(i32(primitive), i32(invocation));"] * has_geometry
    planes = [f"(u32(vertex.cull_distances[{n}] < 0.0) << {n}u)" for n in range(translation.cull_distances)]
    return [
        function("fn shade_vertex(vertex: u32, instance: u32, index: i32)", [*running, handing_on]),
        function("fn shade_primitive(primitive: u32, instance: u32, invocation: u32)", body),
        edge_flag_function(shader_key),
        function("fn culling_planes(vertex: WglVertex) -> u32", [f"return {' | '.join(planes) or '0u'};"]),
    ]


def _capturing_functions(strides: tuple[int, ...], streams: tuple[int, ...], clamps_colors: bool) -> list[str]:
    sizes = [stride // 4 for stride in strides]
    stores = []
    for buffer, (size, end) in enumerate(zip(sizes, accumulate(sizes), strict=True)):
        first = f"wgl_batch.first_captured[{buffer}] + vertex * {size}u"
        words = [f"    wgl_records[{first} + {word}u] = words[{end - size + word}];" for word in range(size)]
        stores += [f"if stream == {streams[buffer]}u {{", *words, "}"]
    value = f"wgl_captured({literal(clamps_colors)})" if strides else "Captured()"
    return [
        f"alias Captured = array<u32, {sum(sizes) or 1}>;",
        function("fn captured() -> Captured", [f"return {value};"]),
        function("fn store_captured(stream: u32, vertex: u32, words: Captured)", stores),
    ]


def kernel_source(
    shader_key: ShaderKey,
    layout: BindingLayout,
    assembly: Assembly,
    strides: tuple[int, ...],
    emitted: GeometryOutput | None,
) -> str:
    entry = "\n".join(
        [
            '#include "geometry/shade.wgsl"',
            f"const ASSEMBLY = {literal(assembly)};",
            f"const MAX_PRIMITIVES = {assembly.max_primitives}u;",
            f"const GROUP_SIZE = {GROUP.width};",
            *_shading_functions(shader_key, assembly),
            *_capturing_functions(
                strides, shader_key.shaders.translation.capture_streams, shader_key.emulation.clamps_vertex_color
            ),
            emitted.store_function if emitted else "fn store_vertex(number: u32, vertex: WglVertex) {}",
        ]
    )
    return stage_source(shader_key, _joined_stages(shader_key.shaders.translation), layout.declarations(COMPUTE), entry)


def _check_limits(device: Device, code: StageCode) -> None:
    count = len({call.sampler for call in code.texture_calls})
    if count > (most := device.limits["max-sampled-textures-per-shader-stage"]):
        raise OutOfMemory(
            f"the vertex and geometry shaders run as one stage, which needs {count} sampled textures, "
            f"and {device.name} has {most}"
        )


def _create(device: Device, shader_key: ShaderKey, assembly: Assembly, emitted: GeometryOutput | None) -> Kernel:
    translation = shader_key.shaders.translation
    code, strides = _joined_stages(translation), translation.capture_strides if assembly.captures else ()
    _check_limits(device, code)
    layout = prepass_layout(device, shader_key)
    source = kernel_source(shader_key, layout, assembly, strides, emitted)
    vertex_bytes = emitted.vertex_bytes if emitted and assembly.row_words else 0
    return Kernel(create_stage_kernel(device, shader_key, layout, source), assembly, vertex_bytes, strides)


def get_kernel(
    device: Device, shader_key: ShaderKey, assembly: Assembly, emitted: GeometryOutput | None, label: str
) -> Kernel:
    return device.cached(
        device.pipelines, (shader_key, assembly), lambda: _create(device, shader_key, assembly, emitted), label
    )
