"""The fragment entry point: the program's own stage, the tests that WebGPU lacks, and a value for each attachment."""

from typing import NamedTuple

from wgl.formats.encoding import Encoding
from wgl.glsl import translation
from wgl.gpu.attachments.render_targets import Output, Outputs, Writing
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.binding.shader_key import BACKDROP_BINDING, BUFFER_GROUP, Variant
from wgl.gpu.codegen.interpolants import Interpolant, receiving
from wgl.gpu.codegen.vertex import function
from wgl.gpu.core.shaders import literal
from wgl.gpu.descriptors import COUNTER, Blend, Equation, Operation

_NO_BLEND = Blend(Equation(Operation.ADD, 0, 0), Equation(Operation.ADD, 0, 0))


class Conversion(NamedTuple):
    """The struct of the same name in shaders/draw/blend.wgsl."""

    encoding: Encoding
    encode_srgb: bool
    blends: bool
    blend: Blend
    logic: int


def source_of(variant: Variant, location: int, second: bool = False) -> translation.Output | None:
    """The fragment output that a draw buffer takes, if the shader has one."""
    outputs = variant.shaders.translation.outputs
    return next(
        (each for each in outputs if each.location in (location, None) and each.is_second_source == second), None
    )


def has_native_second_source(outputs: Outputs) -> bool:
    return any(
        each.writing is Writing.NATIVE and each.blend and each.blend.has_second_source for each in outputs.colors
    )


def _value(source: translation.Output | None, scalar: str) -> str:
    if source is None:
        return f"vec4<{scalar}>()"
    value = f"colors.{source.field}"
    if source.scalar == "f32":
        value = f"written_color({value}, share)"
    return value if source.scalar == scalar else f"bitcast<vec4<{scalar}>>({value})"


def _written(variant: Variant, output: Output) -> str:
    scalar = output.storage.scalar
    if output.location == COUNTER:
        source, as_bits = "vec4f(1.0)", "vec4u(0x3f800000u)"
    else:
        source, as_bits = (_value(source_of(variant, output.location), each) for each in (scalar, "u32"))
    if output.writing is Writing.NATIVE:
        return source
    conversion = Conversion(
        output.encoding, output.encode_srgb, bool(output.blend), output.blend or _NO_BLEND, output.logic
    )
    second = _value(source_of(variant, output.location, second=True), "f32")
    backdrop = "textureLoad(wgl_backdrop, vec2i(sent.position.xy))" if output.reads_backdrop else "Texel()"
    return f"bitcast<vec4<{scalar}>>(converted({literal(conversion)}, {as_bits}, {second}, {backdrop}))"


def _results(variant: Variant, outputs: Outputs) -> list[tuple[str, str]]:
    """The declaration and the value of each field of the entry point's result."""
    features = variant.features
    results = [
        (f"@location({index}) color_{index}: vec4<{output.storage.scalar}>", _written(variant, output))
        for index, output in enumerate(outputs.colors)
    ]
    if has_native_second_source(outputs):
        second = _value(source_of(variant, outputs.colors[0].location, second=True), "f32")
        results = [
            ("@location(0) @blend_src(0) color: vec4f", results[0][1]),
            ("@location(0) @blend_src(1) second: vec4f", second),
        ]
    if outputs.depth_format and "gl_FragDepth" in variant.shaders.translation.fragment.writes:
        limits = "wgl.settings.depth_range.x, wgl.settings.depth_range.y" if features.clamps_depth else "0.0, 1.0"
        results.append(("@builtin(frag_depth) depth: f32", f"clamp(colors.depth, {limits})"))
    elif outputs.depth_format and features.clamps_depth:
        results.append(("@builtin(frag_depth) depth: f32", "position.z"))
    if outputs.samples > 1 and (features.masks_samples or features.alpha_to_coverage):
        results.append(("@builtin(sample_mask) samples: u32", "kept_samples(alpha)"))
    return results


def _can_drop(variant: Variant, outputs: Outputs) -> bool:
    """A shader that cannot discard lets the depth test run before it."""
    features = variant.features
    is_smooth = features.smooth_points or features.smooth_lines or features.smooth_polygons
    masks = (features.masks_samples or features.alpha_to_coverage) and outputs.samples == 1
    is_stippled = features.line_stipple or features.polygon_stipple
    return bool(is_smooth or masks or is_stippled or features.clip_distances or features.alpha_test != 7)


def reads_facing(variant: Variant) -> bool:
    """Asking which way a fragment faces costs one of the device's varyings."""
    return variant.features.two_sided or "gl_FrontFacing" in variant.shaders.translation.fragment.reads


def _inputs(variant: Variant) -> list[str]:
    lines = []
    for varying in variant.shaders.translation.varyings:
        value, unit = f"corner.vertex.{varying.field}", varying.field.removeprefix("tex_coord_")
        if unit.isdigit() and variant.features.replaced_coordinates >> int(unit) & 1:
            value = f"texture_coordinates(corner, {value})"
        lines.append(f"input.{varying.field} = {value};")
    return lines


def fragment_entry(variant: Variant, outputs: Outputs, interpolants: list[Interpolant]) -> str:
    translated, results = variant.shaders.translation, _results(variant, outputs)
    parts = [
        '#include "draw/fragment.wgsl"',
        f"const ORIGIN_UPPER_LEFT = {literal(translated.origin_upper_left)};",
        f"const PIXEL_CENTER_INTEGER = {literal(translated.pixel_center_integer)};",
    ]
    if any(output.writing is not Writing.NATIVE for output in outputs.colors):
        parts.append('#include "draw/blend.wgsl"')
    if any(output.reads_backdrop for output in outputs.colors):
        backdrop = f"texture_storage_2d<{RAW.name}, read>"  # so that it takes none of the program's 16 textures
        parts.append(f"@group({BUFFER_GROUP}) @binding({BACKDROP_BINDING}) var wgl_backdrop: {backdrop};")

    first = source_of(variant, 0)
    alpha = f"finished_color(colors.{first.field}, share).a" if first and first.scalar == "f32" else "1.0"
    body = ["var corner: Corner;", *receiving(interpolants), "var position = sent.position;"]
    if variant.features.clamps_depth:
        body.append("position.z = clamped_depth(sent.depth.x / sent.depth.y);")
    facing, is_front = (
        (", @builtin(front_facing) is_front: bool", "is_front") if reads_facing(variant) else ("", "true")
    )
    body += [f"var input = fragment_input(corner, position, {is_front});", *_inputs(variant)]
    body += ["let colors = wgl_fragment(input);", "let share = covered_share(corner);", f"let alpha = {alpha};"]
    if _can_drop(variant, outputs):
        body += ["if is_dropped(corner, position, share, alpha) {", "    discard;", "}"]
    header = f"@fragment\nfn wgl_fragment_main(sent: Interpolated{facing})"
    if results:
        parts.append(function("struct Results", [f"{declaration}," for declaration, _ in results]))
        header += " -> Results"
        body += ["return Results(", *(f"    {value}," for _, value in results), ");"]
    return "\n".join([*parts, function(header, body)])
