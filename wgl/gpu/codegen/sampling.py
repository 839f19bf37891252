"""The texture functions that a translated stage calls, written for the textures that are bound."""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.formats.encoding import Encoding, Kind, channels
from wgl.formats.internal import ZERO
from wgl.glsl.ir.types import Shape
from wgl.glsl.limits import BUFFER_TEXTURE_WIDTH
from wgl.glsl.texture_calls import SamplerUse, TextureCall, TextureOperation
from wgl.gpu.binding.textures import Filtering, Method, Mipmaps, TextureKey, axis_count
from wgl.gpu.core.shaders import literal

_PARAMETERS = {
    TextureOperation.SAMPLE: "position: vec4f, reference: f32, bias: f32",
    TextureOperation.LEVEL: "position: vec4f, reference: f32, lod: f32",
    TextureOperation.GRADIENT: "position: vec4f, reference: f32, along_x: vec3f, along_y: vec3f",
    TextureOperation.FETCH: "position: vec3i, level: i32",
    TextureOperation.GATHER: "position: vec4f, reference: f32, offset: vec2i",
    TextureOperation.SIZE: "level: i32",
    TextureOperation.QUERY_LOD: "position: vec4f",
    TextureOperation.QUERY_LEVELS: "",
    TextureOperation.QUERY_SAMPLES: "",
}
_DERIVATIVES = ("dpdx(position.xyz)", "dpdy(position.xyz)")
_NO_GRADIENTS = ("vec3f()", "vec3f()")
_SAMPLES = 4  # of every multisample texture


class ShaderFiltering(NamedTuple):
    """The struct of the same name in shaders/draw/sample.wgsl."""

    texture: int
    axes: int
    encoding: Encoding
    snaps: bool
    decodes_srgb: bool
    border: int
    is_atlas: bool
    filtering: Filtering


def _filtering_constant(index: int, sampling: TextureKey) -> list[str]:
    if sampling.method is Method.LOADED:
        encoding, filtering = sampling.encoding, sampling.filtering
        config = ShaderFiltering(
            texture=index,
            axes=axis_count(sampling.shape),
            encoding=encoding,
            snaps=sampling.snaps,
            decodes_srgb=sampling.decodes_srgb,
            border=sampling.border,
            is_atlas=sampling.is_atlas,
            filtering=filtering,
        )
        return [f"const FILTERING_{index} = {literal(config)};"]
    return []


def _load(index: int, sampling: TextureKey, mip: str) -> str:
    address = {"2d": "at.xy", "2d-array": "at.xy, at.z", "3d": "at"}[sampling.view]
    return f"textureLoad(wgl_texture_{index}, {address}, {mip})"


def _load_texel(texture_keys: dict[int, TextureKey]) -> list[str]:
    cases = (
        f"        case {index}u: {{ return bitcast<vec4u>({_load(index, sampling, 'mip')}); }}"
        for index, sampling in texture_keys.items()
        if sampling.method is Method.LOADED
    )
    return [
        "fn load_texel(texture: u32, at: vec3i, mip: i32) -> Texel {",
        "    switch texture {",
        *cases,
        "        default: { return vec4u(); }",
        "    }",
        "}",
    ]


def _place(sampling: TextureKey, along_x: str, along_y: str) -> str:
    """Return the WGSL for a Place: the normalised coordinates, their gradients and the layer."""
    shape = sampling.shape
    layers = {"1DArray": "position.y, size.y", "2DArray": "position.z, size.z", "CubeArray": "position.w, size.z"}
    layer = f"nearest_layer({layers[shape]})" if shape in layers else "0"
    if "Cube" in shape and "cube" not in sampling.view:
        return f"on_cube(position.xyz, {along_x}, {along_y}, {layer})"
    vectors = ["position.xyz", along_x, along_y]
    if shape == "2DRect":
        vectors = [f"{vector} / vec3f(size)" for vector in vectors]
    elif axis_count(shape) == 1:
        vectors = [f"vec3f({vector}.x, {y}, 0.0)" for vector, y in zip(vectors, (0.5, 0.0, 0.0), strict=True)]
    return f"Place({', '.join(vectors)}, {layer})"


def _prologue(sampling: TextureKey, gradients: tuple[str, str]) -> list[str]:
    """Declare the `place` of a lookup, and the `depth` that it compares."""
    return [
        f"var place = {_place(sampling, *gradients)};",
        "place.position = bounded_vector(place.position);",
        f"let depth = {'saturate(reference)' if sampling.encoding.kind is Kind.UNORM else 'reference'};",
    ]


def _border(index: int, sampling: TextureKey) -> str:
    """Return the WGSL for what a hardware sampler would have given at the border."""
    color = f"bitcast<vec4f>(wgl.textures[{index}].border_color)"
    if sampling.method is Method.COMPARED:
        return f"vec4f(f32(passes({sampling.filtering.comparison}u, depth, {color}.r)))"
    return color


def _hardware_sample(index: int, sampling: TextureKey, call: TextureCall) -> str:
    view, operation = sampling.view, call.operation
    axes = "xy" if view.startswith("2d") else "xyz"
    arguments = [f"wgl_texture_{index}", f"wgl_sampler_{index}", f"place.position.{axes}"]
    arguments += ["place.slice"] if view.endswith("array") else []
    own_bias = [f"wgl.textures[{index}].lod.z"] if sampling.is_biased else []
    bias = " + ".join(own_bias + ["bounded(bias)"] * call.has_bias)
    is_on_faces = "Cube" in sampling.shape and "cube" not in view  # implicit gradients would jump at seams
    if sampling.method is Method.COMPARED:
        is_implicit = operation is TextureOperation.SAMPLE and not is_on_faces
        function, last = "textureSampleCompare" if is_implicit else "textureSampleCompareLevel", ["depth"]
    elif operation is TextureOperation.LEVEL:
        function, last = "textureSampleLevel", [" + ".join(["bounded(lod)", *own_bias])]
    elif operation is TextureOperation.GRADIENT or is_on_faces:
        scale = f" * exp2({bias})" if bias else ""
        function, last = "textureSampleGrad", [f"bounded_vector(place.along_{each}{scale}).{axes}" for each in "xy"]
    else:
        function, last = ("textureSampleBias", [bias]) if bias else ("textureSample", [])
    offset = [f"vec{len(axes)}i{call.offset[: len(axes)]}"] if any(call.offset) else []
    return f"{function}({', '.join(arguments + last + offset)})"


def _level_of_detail(sampling: TextureKey, place: str) -> str:
    return f"level_of_detail({place}, size, {axis_count(sampling.shape)}u)"


def _reads_one_texel(filtering: Filtering) -> bool:
    return not (filtering.minifies_linearly or filtering.magnifies_linearly or filtering.mipmaps is Mipmaps.LINEAR)


def _sample_body(index: int, sampling: TextureKey, call: TextureCall) -> list[str]:
    gradients = {TextureOperation.SAMPLE: _DERIVATIVES, TextureOperation.GRADIENT: ("along_x", "along_y")}
    lines = _prologue(sampling, gradients.get(call.operation, _NO_GRADIENTS))
    offset = f"vec3i{call.offset}"
    if sampling.method is Method.LOADED:
        lod = "lod" if call.operation is TextureOperation.LEVEL else _level_of_detail(sampling, "place")
        lod += " + bias" * call.has_bias
        function = "nearest_in_shader" if _reads_one_texel(sampling.filtering) else "filtered_in_shader"
        bits = f"{function}(FILTERING_{index}, place, {lod}, depth, {offset})"
        return [*lines, f"var texel = bitcast<vec4<{sampling.scalar}>>({bits});"]
    lines.append(f"var texel = vec4f({_hardware_sample(index, sampling, call)});")
    lines += _rounding(sampling, sampling.encoding)
    if any(sampling.filtering.wrap):
        border = _border(index, sampling)
        weight = f"inside_weight({literal(sampling.filtering)}, place.position, {offset}, size)"
        lines += [f"let inside = {weight};", f"texel = select(mix({border}, texel, inside), texel, inside == 1.0);"]
    return lines


def _rounding(sampling: TextureKey, encoding: Encoding) -> list[str]:
    steps = literal(encoding)
    return [f"texel = bitcast<vec4f>(quantised(bitcast<vec4u>(texel), {steps}, {steps}));"] * sampling.snaps


def _gather_body(index: int, sampling: TextureKey, channel: int) -> list[str]:
    """The shader chooses the four texels, so offsets may be large and vary. A sampler is aimed between them."""
    filtering, is_cube_view = literal(sampling.filtering), "cube" in sampling.view
    texels = "bounded_vector(position.xyz).xy" if sampling.shape == "2DRect" else "place.position.xy * vec2f(size.xy)"
    lines = _prologue(sampling, _NO_GRADIENTS)
    lines += [f"let corner = gather_corner({filtering}, {texels}, offset, size);"] * (not is_cube_view)
    if sampling.method is Method.LOADED:
        averages_corners = sampling.filtering.is_seamless and sampling.scalar == "f32"
        function = "gathered_across_seams" if averages_corners else "gathered_in_shader"
        bits = f"{function}(FILTERING_{index}, corner, Lookup(vec3f(), place.slice, vec3i(), depth), {channel}u)"
        return [*lines, f"let texel = bitcast<vec4<{sampling.scalar}>>({bits});"]
    arguments = f"wgl_texture_{index}, wgl_sampler_{index}, "
    arguments += "place.position" if is_cube_view else "(corner + 1.0) / vec2f(size.xy)"
    arguments += ", place.slice" * sampling.view.endswith("array")
    if sampling.method is Method.COMPARED:
        lines.append(f"var texel = textureGatherCompare({arguments}, depth);")
    else:
        lines.append(f"var texel = textureGather({channel}, {arguments});")
    kind, widths = sampling.encoding
    lines += _rounding(sampling, Encoding(kind, channels(*[widths[channel]] * 4)))
    if any(sampling.filtering.wrap):
        border = f"vec4f({_border(index, sampling)}[{channel}])"
        lines.append(f"texel = select(texel, {border}, gathers_border({filtering}, corner, size));")
    return lines


def _level_size(shape: Shape, level: str) -> str:
    shrinks = f"vec3u(0u, 1u, 2u) < vec3u({axis_count(shape)}u)"
    return f"select(size, max(size >> vec3u(u32({level})), vec3i(1)), {shrinks})"


def _fetch_body(index: int, sampling: TextureKey) -> list[str]:
    at, level = {
        "1D": ("vec3i(position.x, 0, 0)", "level"),
        "1DArray": ("vec3i(position.x, 0, position.y)", "level"),
        "Buffer": (f"vec3i(position.x % {BUFFER_TEXTURE_WIDTH}, position.x / {BUFFER_TEXTURE_WIDTH}, 0)", "0"),
        "2DRect": ("position", "0"),
        "2DMS": ("vec3i(position.xy, level)", "0"),
        "2DMSArray": (f"vec3i(position.xy, position.z * {_SAMPLES} + level)", "0"),
    }.get(sampling.shape, ("position", "level"))
    if sampling.method is Method.LOADED:
        lines = [f"var texel = bitcast<vec4<{sampling.scalar}>>(fetched(FILTERING_{index}, {at}, {level}));"]
    else:
        lines = [f"let at = {at};", f"var texel = {_load(index, sampling, level)};"]
        lines += _rounding(sampling, sampling.encoding)
    if not sampling.border:  # WebGPU lets a load outside the level give any texel, but programs count on zeros
        outside = f"any(vec3u(position) >= vec3u({_level_size(sampling.shape, level)}))"
        lines.append(f"texel = select(texel, vec4<{sampling.scalar}>(), {outside});")
    return lines


def _query(index: int, use: SamplerUse, sampling: TextureKey, operation: TextureOperation) -> tuple[str, str] | None:
    """Return the type and the value of an operation that reads no texel. None for the other operations."""
    limits, is_complete = f"wgl.textures[{index}].lod", sampling.method is not Method.ABSENT
    match operation:
        case TextureOperation.SIZE:
            return "vec3i", _level_size(use.shape, "level")
        case TextureOperation.QUERY_LOD:
            on_face = sampling._replace(shape=use.shape, view="2d")  # a cube's level depends on the gradients there
            lod = _level_of_detail(on_face, _place(on_face, *_DERIVATIVES))
            return "vec2f", f"queried_lod({literal(sampling.filtering)}, {limits}, {lod})"
        case TextureOperation.QUERY_LEVELS:
            return "i32", f"i32({limits}.w) + 1" if is_complete else "0"
        case TextureOperation.QUERY_SAMPLES:
            return "i32", str(_SAMPLES * is_complete)
    return None


def _texel_body(index: int, use: SamplerUse, sampling: TextureKey, call: TextureCall) -> list[str]:
    """Return the statements of an operation that reads texels. It applies the swizzle."""
    is_gather = call.operation is TextureOperation.GATHER
    selectors = [sampling.swizzle[call.component]] * 4 if is_gather else list(sampling.swizzle)
    if min(selectors) >= ZERO:  # as for an incomplete texture
        lines, scalar = [], use.scalar
    elif is_gather:
        lines, scalar, selectors = _gather_body(index, sampling, selectors[0]), sampling.scalar, [0, 1, 2, 3]
    elif call.operation is TextureOperation.FETCH:
        lines, scalar = _fetch_body(index, sampling), sampling.scalar
    else:
        lines, scalar = _sample_body(index, sampling, call), sampling.scalar
    sources = ("texel.r", "texel.g", "texel.b", "texel.a", "0", "1")
    swizzled = f"vec4<{scalar}>({', '.join(sources[selector] for selector in selectors)})"
    return [*lines, f"return {swizzled if scalar == use.scalar else f'bitcast<vec4<{use.scalar}>>({swizzled})'};"]


def _function(index: int, use: SamplerUse, sampling: TextureKey, call: TextureCall) -> list[str]:
    if query := _query(index, use, sampling, call.operation):
        result, body = query[0], [f"return {query[1]};"]
    else:
        result, body = f"vec4<{use.scalar}>", _texel_body(index, use, sampling, call)
    body.insert(0, f"let size = wgl.textures[{index}].size;")
    return [f"fn {call.function}({_PARAMETERS[call.operation]}) -> {result} {{", *(f"    {line}" for line in body), "}"]


def texture_functions(
    calls: Sequence[TextureCall], uses: Sequence[SamplerUse], texture_keys: Sequence[TextureKey]
) -> str:
    if not calls:
        return ""
    used = {
        call.sampler: texture_keys[call.sampler]
        for call in calls
        if texture_keys[call.sampler].method is not Method.ABSENT
    }
    lines = ['#include "draw/texture.wgsl"']
    if any(sampling.snaps for sampling in used.values()):
        lines.append('#include "common/convert.wgsl"')
    if any(sampling.method is Method.LOADED for sampling in used.values()):
        lines += ['#include "draw/sample.wgsl"', *_load_texel(used)]
    for index, sampling in used.items():
        lines += _filtering_constant(index, sampling)
    for call in calls:
        lines += _function(call.sampler, uses[call.sampler], texture_keys[call.sampler], call)
    return "\n".join(lines)
