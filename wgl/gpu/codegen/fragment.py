"""The fragment entry point: the program's own stage, the tests that WebGPU lacks, and a value for each attachment."""

from typing import NamedTuple

from wgl.formats.encoding import Encoding
from wgl.glsl import translation
from wgl.gpu.attachments.render_targets import TargetFormat, TargetFormats, Writing
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen import surplus
from wgl.gpu.codegen.early_tests import early_tests_function
from wgl.gpu.codegen.interpolants import Interpolant, receiving
from wgl.gpu.codegen.samples import (
    sample_inputs,
    sample_parameters,
    sample_statements,
    shades_samples_natively,
    uses_sample_positions,
)
from wgl.gpu.codegen.vertex import function
from wgl.gpu.core.shaders import literal
from wgl.gpu.core.workarounds import Workarounds
from wgl.gpu.descriptors import COUNTER, Blend, Equation, Operation

_NO_BLEND = Blend(Equation(Operation.ADD, 0, 0), Equation(Operation.ADD, 0, 0))


class Conversion(NamedTuple):
    """The struct of the same name in shaders/draw/blend.wgsl."""

    encoding: Encoding
    encode_srgb: bool
    blends: bool
    blend: Blend
    logic: int


def source_of(shader_key: ShaderKey, location: int, second: bool = False) -> translation.Output | None:
    """Return the fragment output that is written to a draw buffer, if the shader has one."""
    outputs = shader_key.shaders.translation.outputs
    return next(
        (each for each in outputs if each.location in (location, None) and each.is_second_source == second), None
    )


def has_native_second_source(outputs: TargetFormats) -> bool:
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


def _destination(outputs: TargetFormats, output: TargetFormat) -> str:
    return f"textureLoad(wgl_destination_{outputs.copied.index(output)}, vec2i(sent.position.xy))"


def _fetches(shader_key: ShaderKey, outputs: TargetFormats) -> list[str]:
    """Statements that give `input` the framebuffer's colours. That of a missing draw buffer stays zero."""
    lines = []
    for field, scalar, location, _ in shader_key.shaders.translation.fetched:
        if output := next((each for each in outputs.copied if each.location == location), None):
            arguments = (_destination(outputs, output), literal(output.encoding), literal(output.encode_srgb))
            lines.append(f"input.{field} = bitcast<vec4<{scalar}>>(destination_color({', '.join(arguments)}));")
    return lines


def _written(shader_key: ShaderKey, outputs: TargetFormats, output: TargetFormat) -> str:
    scalar = output.storage.scalar
    if output.location == COUNTER:
        source, as_bits = "vec4f(1.0)", "vec4u(0x3f800000u)"
    else:
        source, as_bits = (_value(source_of(shader_key, output.location), each) for each in (scalar, "u32"))
    if output.writing is Writing.NATIVE:
        return source
    conversion = Conversion(
        output.encoding, output.encode_srgb, bool(output.blend), output.blend or _NO_BLEND, output.logic
    )
    second = _value(source_of(shader_key, output.location, second=True), "f32")
    destination_copy = _destination(outputs, output) if output.reads_destination else "vec4u()"
    return f"bitcast<vec4<{scalar}>>(converted({literal(conversion)}, {as_bits}, {second}, {destination_copy}))"


def _writes_sample_mask(shader_key: ShaderKey) -> bool:
    return shader_key.emulation.is_multisampled and "gl_SampleMask" in shader_key.shaders.translation.fragment.writes


def _masks_samples(shader_key: ShaderKey) -> bool:
    emulation = shader_key.emulation
    return emulation.masks_samples or emulation.alpha_to_coverage or _writes_sample_mask(shader_key)


def _results(shader_key: ShaderKey, outputs: TargetFormats) -> list[tuple[str, str]]:
    """The declaration and the value of each field of the entry point's result."""
    emulation = shader_key.emulation
    results = [
        (f"@location({index}) color_{index}: vec4<{output.storage.scalar}>", _written(shader_key, outputs, output))
        for index, output in enumerate(outputs.colors)
    ]
    if has_native_second_source(outputs):
        second = _value(source_of(shader_key, outputs.colors[0].location, second=True), "f32")
        results = [
            ("@location(0) @blend_src(0) color: vec4f", results[0][1]),
            ("@location(0) @blend_src(1) second: vec4f", second),
        ]
    translated = shader_key.shaders.translation
    writes_depth = outputs.depth_format and not translated.early_fragment_tests
    if writes_depth and "gl_FragDepth" in translated.fragment.writes:
        clamped = "within_depth_range(colors.depth)" if emulation.clamps_depth else "clamp(colors.depth, 0.0, 1.0)"
        results.append(("@builtin(frag_depth) depth: f32", clamped))
    elif writes_depth and emulation.computes_depth:
        results.append(("@builtin(frag_depth) depth: f32", "position.z"))
    if shades_samples_natively(shader_key, outputs):  # a driver may shade whole pixels if `sample` is never used
        results.append(("@builtin(sample_mask) samples: u32", "samples & (1u << sample)"))
    elif outputs.samples > 1 and _masks_samples(shader_key):
        results.append(("@builtin(sample_mask) samples: u32", "samples"))
    return results


def _can_drop(shader_key: ShaderKey, outputs: TargetFormats) -> bool:
    """Whether wgl's code may discard fragments. Leaving `discard` out allows an early depth test."""
    emulation = shader_key.emulation
    is_smooth = emulation.smooth_points or emulation.smooth_lines or emulation.smooth_polygons
    masks = _masks_samples(shader_key) and outputs.samples == 1
    is_clipped = emulation.clip_distances or emulation.has_viewports
    is_stippled = emulation.line_stipple or emulation.polygon_stipple
    return bool(is_smooth or masks or is_stippled or is_clipped or emulation.alpha_test != 7)


def reads_facing(shader_key: ShaderKey) -> bool:
    """Whether the fragment stage needs front_facing, which costs one of the device's varyings."""
    return shader_key.emulation.two_sided or "gl_FrontFacing" in shader_key.shaders.translation.fragment.reads


def _inputs(shader_key: ShaderKey) -> list[str]:
    lines = []
    for varying in shader_key.shaders.translation.varyings:
        value, unit = f"raster.vertex.{varying.field}", varying.field.removeprefix("tex_coord_")
        if unit.isdigit() and shader_key.emulation.replaced_coordinates >> int(unit) & 1:
            value = f"texture_coordinates(raster, {value})"
        lines.append(f"input.{varying.field} = {value};")
    return lines


def fragment_entry(
    shader_key: ShaderKey, outputs: TargetFormats, interpolants: list[Interpolant], workarounds: Workarounds
) -> str:
    translated, results = shader_key.shaders.translation, _results(shader_key, outputs)
    parts = [
        '#include "draw/fragment.wgsl"',
        f"const ORIGIN_UPPER_LEFT = {literal(translated.origin_upper_left)};",
        f"const PIXEL_CENTER_INTEGER = {literal(translated.pixel_center_integer)};",
    ]
    if uses_sample_positions(shader_key):
        parts.append('#include "draw/samples.wgsl"')
    if outputs.copied or any(output.writing is not Writing.NATIVE for output in outputs.colors):
        parts.append('#include "draw/blend.wgsl"')
    first = source_of(shader_key, 0)
    alpha = f"finished_color(colors.{first.field}, share).a" if first and first.scalar == "f32" else "1.0"
    body = ["var position = sent.position;", *sample_statements(shader_key, outputs), "var raster: RasterVertex;"]
    corrects_perspective = workarounds.wrong_perspective_at_samples and shades_samples_natively(shader_key, outputs)
    if corrects_perspective:
        body.append("position.w += dot(vec2f(dpdx(position.w), dpdy(position.w)), shading_offset(sample));")
    body += receiving(interpolants, corrects_perspective)
    body += surplus.receiving(shader_key)
    if shader_key.emulation.has_viewports:
        body.append("wgl_viewport_index = raster.vertex.viewport_index;")
    if shader_key.emulation.computes_depth:
        body.append("position.z = window_depth(sent.depth.x / sent.depth.y);")
    parameters, is_front = ["sent: Interpolated", *sample_parameters(shader_key, outputs, workarounds)], "true"
    if reads_facing(shader_key):
        parameters, is_front = [*parameters, "@builtin(front_facing) is_front: bool"], "is_front"
    body += [f"var input = fragment_input(raster, position, {is_front});", *_inputs(shader_key)]
    body += sample_inputs(shader_key, workarounds) + _fetches(shader_key, outputs)
    if translated.fragment.has_stores and shader_key.emulation.masks_samples:
        body += ["if (coverage & unmasked_samples()) == 0u {", "    discard;", "}"]
    if translated.fragment.has_stores and _can_drop(shader_key, outputs):  # GL would not have made these fragments
        body += ["if is_not_rasterized(raster, position) {", "    discard;", "}"]
    if tests := shader_key.storage.early_tests:
        parts.append(early_tests_function(shader_key.storage, tests))
        tested = "1u << sample" if shader_key.emulation.shades_samples else "ALL_SAMPLES"
        body += [
            "var colors: WglColors;",
            f"if passes_early_tests(position, is_front, {tested}) {{ colors = wgl_fragment(input); }}",
        ]
    else:
        body.append("let colors = wgl_fragment(input);")
    body += ["let share = covered_share(raster);", f"let alpha = {alpha};"]
    body.append(
        f"let samples = kept_samples(alpha){' & u32(colors.sample_mask[0])' * _writes_sample_mask(shader_key)};"
    )
    if _can_drop(shader_key, outputs):
        body += ["if is_dropped(raster, position, share, alpha, samples) {", "    discard;", "}"]
    is_early = translated.early_fragment_tests and not workarounds.no_early_fragment_tests
    header = f"@fragment{' @early_depth_test(force)' * is_early}\nfn wgl_fragment_main({', '.join(parameters)})"
    if results:
        parts.append(function("struct Results", [f"{declaration}," for declaration, _ in results]))
        header += " -> Results"
        body += ["return Results(", *(f"    {value}," for _, value in results), ");"]
    return "\n".join([*parts, function(header, body)])
