"""The vertex entry point: it fetches the attributes, runs the program's vertex stage, and outputs a RasterVertex."""

from wgl.glsl.translation import Attribute
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen import surplus
from wgl.gpu.codegen.interpolants import Interpolant, sending
from wgl.gpu.descriptors import VertexAttribute

# The formats that a pulled vertex may have.
PULLED_FORMATS = frozenset(
    {"unorm8x4", *(f"{kind}32{size}" for kind in ("float", "sint", "uint") for size in ("", "x2", "x3", "x4"))}
)
EDGE_FLAG = Attribute("", "f32", "gl_EdgeFlag")


def function(header: str, body: list[str]) -> str:
    return "\n".join([f"{header} {{", *(f"    {line}" for line in body), "}"])


def _pulled_value(field: VertexAttribute, shader_key: ShaderKey) -> str:
    stride, divisor = shader_key.inputs.streams[field.stream]
    element = f"(instance / {divisor}u)" if divisor else "vertex"
    if divisor and shader_key.emulation.is_indirect:
        element = f"({element} + command_word(BASE_INSTANCE))"
    first = f"wgl.streams[{field.stream // 4}][{field.stream % 4}] + {element} * {stride // 4}u"
    words = [f"wgl_stream_{field.stream}[{first} + {field.offset // 4 + index}u]" for index in range(4)]
    if shader_key.emulation.is_indirect:  # the host cannot have checked the range
        words = [f"select(0u, {word}, {element} < table_word(LENGTHS + {field.stream}u))" for word in words]
    if field.format == "unorm8x4":
        return f"unpack4x8unorm({words[0]})"
    size = int(field.format[-1]) if "x" in field.format else 1
    parts = [f"bitcast<{field.scalar}>({word})" for word in words[:size]] + ["0", "0", "0", "1"][size:]
    return f"vec4<{field.scalar}>({', '.join(parts)})"


def _attribute_values(shader_key: ShaderKey) -> list[str]:
    """An expression for each attribute."""
    attributes = [*shader_key.shaders.translation.attributes, *[EDGE_FLAG] * shader_key.emulation.has_edge_flags]
    values, constants = [], 0
    for index, (attribute, field) in enumerate(zip(attributes, shader_key.inputs.fields, strict=True)):
        if field is None:
            value, scalar, constants = f"wgl.current[{constants}]", "u32", constants + 1
        else:
            value = _pulled_value(field, shader_key) if shader_key.emulation.is_pulled else f"fetched_{index}"
            value, scalar = (f"vec4f({value})", "f32") if field.converts else (value, field.scalar)
            value += ".bgra" * field.is_bgra
        values.append(value if scalar == attribute.scalar else f"bitcast<vec4<{attribute.scalar}>>({value})")
    return values


def _draw_parameters(shader_key: ShaderKey) -> list[str]:
    if not shader_key.shaders.translation.vertex.reads_draw_parameters:
        return []
    value = "command_parameters()" if shader_key.emulation.is_indirect else "wgl.call.draw_parameters"
    fields = ("base_vertex", "base_instance", "draw_id")
    return [f"attributes.{field} = {value}[{index}];" for index, field in enumerate(fields)]


def attribute_statements(shader_key: ShaderKey) -> list[str]:
    """Statements that fill `attributes` for `vertex` and `instance`."""
    pairs = zip(shader_key.shaders.translation.attributes, _attribute_values(shader_key), strict=False)
    return [
        "var attributes: WglAttributes;",
        "attributes.vertex_id = i32(vertex) + wgl.call.first_vertex_id;",
        "attributes.instance_id = i32(instance);",
        *_draw_parameters(shader_key),
        *(f"attributes.{attribute.field} = {value};" for attribute, value in pairs),
    ]


def load_vertex_function(shader_key: ShaderKey) -> str:
    """Return the WGSL function that fetches one vertex's attributes and runs the vertex shader on them."""
    body = [*attribute_statements(shader_key), "return finished_vertex(wgl_vertex(attributes));"]
    return function("fn wgl_load_vertex(vertex: u32, instance: u32) -> WglVertex", body)


def edge_flag_function(shader_key: ShaderKey) -> str:
    flag = f"{_attribute_values(shader_key)[-1]}.x != 0.0" if shader_key.emulation.has_edge_flags else "true"
    return function("fn edge_flag(vertex: u32, instance: u32) -> bool", [f"return {flag};"])


def _rows_source(shader_key: ShaderKey) -> str:
    if not shader_key.emulation.is_indirect:
        return '#include "draw/listed.wgsl"'
    last = len(shader_key.inputs.streams) - 1
    body = [f"return wgl_stream_{last}[wgl.streams[{last // 4}][{last % 4}] + word];"]
    return '#include "draw/indirect.wgsl"\n' + function("fn wgl_index_word(word: u32) -> u32", body)


def _pulled_functions(shader_key: ShaderKey, interpolants: list[Interpolant]) -> list[str]:
    flat = [
        part
        for each in interpolants
        if each.interpolation == "flat"
        for part in each.parts
        if part.startswith("vertex.")
    ]
    copies = [f"{part} = provoking{part.removeprefix('vertex')};" for part in flat]
    return [
        '#include "draw/pulled.wgsl"',
        _rows_source(shader_key),
        f"const PULLED_VERTICES = {shader_key.rasterized_vertices}u;",
        load_vertex_function(shader_key),
        edge_flag_function(shader_key),
        function(
            "fn with_flat_values(own: WglVertex, provoking: WglVertex) -> WglVertex",
            ["var vertex = own;", *copies, "return vertex;"],
        ),
    ]


def vertex_entry(shader_key: ShaderKey, interpolants: list[Interpolant]) -> str:
    parameters = ["@builtin(vertex_index) vertex: u32", "@builtin(instance_index) instance: u32"]
    parts = ['#include "draw/vertex.wgsl"', f"const LAST_CLIP_MATRIX = {max(shader_key.clip_matrices - 1, 0)};"]
    if shader_key.emulation.is_pulled:
        parts += _pulled_functions(shader_key, interpolants)
        raster = "indirect_vertex(vertex)" if shader_key.emulation.is_indirect else "listed_vertex(vertex, instance)"
        body = [f"let raster = {raster};"]
    else:
        fields = enumerate(shader_key.inputs.fields)
        parameters += [f"@location({index}) fetched_{index}: vec4<{field.scalar}>" for index, field in fields if field]
        body = [
            *attribute_statements(shader_key),
            "let raster = RasterVertex(finished_vertex(wgl_vertex(attributes)), vec4f(), FILL_AREA, 0);",
        ]
    body += ["var sent: Interpolated;", "sent.position = placed(raster.vertex.position);", *sending(interpolants)]
    body += surplus.sending(shader_key)
    if shader_key.emulation.computes_depth:
        body.append("sent.depth = sent.position.zw;")
    if shader_key.emulation.clamps_depth:  # in the fragment stage, since wgpu-py drops `unclipped_depth`
        body.append("sent.position.z = sent.position.w * 0.5;")
    header = f"@vertex\nfn wgl_vertex_main({', '.join(parameters)}) -> Interpolated"
    return "\n".join([*parts, function(header, [*body, "return sent;"])])
