"""What a fragment shader learns of its samples.

The adapter may draw all the samples in one pass, and shade them together or each apart. Or each sample has a pass of
its own, in which the shader always runs for that sample alone.
"""

from wgl.gpu.attachments.render_targets import TargetFormats
from wgl.gpu.binding.layout import probes_helpers
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.core.workarounds import Workarounds

# How each of the optional inputs of WglFragment is set, once `sample` and `coverage` are known.
_INPUTS = {
    "gl_SampleID": "input.sample_id = i32(sample);",
    "gl_SamplePosition": "input.sample_position = shading_offset(sample) + 0.5;",
    "gl_SampleMaskIn": "input.sample_mask[0] = i32(coverage & unmasked_samples());",
    "wgl_inverse_w": "input.inverse_w = position.w;",
    "wgl_shading_offset": "input.shading_offset = shading_offset(sample);",
    "wgl_centroid_offset": "input.centroid_offset = centroid_offset(coverage);",
    "wgl_sample_offsets": "input.sample_offsets = sample_offsets();",
}
_FROM_COVERAGE = ("gl_SampleMaskIn", "wgl_centroid_offset")
_SAMPLE_INDEX = "@builtin(sample_index) sample: u32"
_SAMPLE_MASK = "@builtin(sample_mask) rasterized: u32"


def shades_samples_natively(shader_key: ShaderKey, outputs: TargetFormats) -> bool:
    return outputs.samples > 1 and shader_key.emulation.shades_samples


def _shades_samples_together(shader_key: ShaderKey, outputs: TargetFormats) -> bool:
    return outputs.samples > 1 and not shader_key.emulation.shades_samples


def needs_coverage(shader_key: ShaderKey) -> bool:
    """Whether the entry point reads `coverage`. A shader that stores must not run if all those samples are masked."""
    fragment = shader_key.shaders.translation.fragment
    return not fragment.reads.isdisjoint(_FROM_COVERAGE) or (fragment.has_stores and shader_key.emulation.masks_samples)


def sample_parameters(shader_key: ShaderKey, outputs: TargetFormats, workarounds: Workarounds) -> list[str]:
    """Return the entry point's parameters that concern samples. Each costs one of the device's varyings."""
    parameters = [_SAMPLE_INDEX] if shades_samples_natively(shader_key, outputs) else []
    finds_helpers = "gl_HelperInvocation" in shader_key.shaders.translation.fragment.reads
    if (finds_helpers and not probes_helpers(shader_key, workarounds)) or (
        needs_coverage(shader_key) and _shades_samples_together(shader_key, outputs)
    ):
        parameters.append(_SAMPLE_MASK)
    return parameters


def sample_statements(shader_key: ShaderKey, outputs: TargetFormats) -> list[str]:
    """Return statements that define `sample` and `coverage`, and move `position` to the sample that is shaded."""
    emulation, lines = shader_key.emulation, []
    if not shades_samples_natively(shader_key, outputs):
        has_own_pass = emulation.is_multisampled and outputs.samples == 1
        lines.append(f"let sample = {'wgl.call.sample' if has_own_pass else '0u'};")
    if needs_coverage(shader_key):
        is_together = _shades_samples_together(shader_key, outputs)
        lines.append(f"let coverage = {'rasterized' if is_together else '1u << sample'};")
    if emulation.shades_samples:
        lines.append("position = vec4f(floor(position.xy) + 0.5 + shading_offset(sample), position.zw);")
    return lines


def sample_inputs(shader_key: ShaderKey, workarounds: Workarounds) -> list[str]:
    """Return statements that fill `input`."""
    reads = shader_key.shaders.translation.fragment.reads
    lines = [statement for name, statement in _INPUTS.items() if name in reads]
    if probes_helpers(shader_key, workarounds):
        lines += [
            "atomicOr(&wgl_helper_probe, 1u);",
            "input.helper_invocation = atomicOr(&wgl_helper_probe, 1u) != 1u;",
        ]
    elif "gl_HelperInvocation" in reads:
        lines.append("input.helper_invocation = rasterized == 0u;")
    return lines


def uses_sample_positions(shader_key: ShaderKey) -> bool:
    """Whether the entry point needs shaders/draw/samples.wgsl."""
    return shader_key.emulation.shades_samples or not shader_key.shaders.translation.fragment.reads.isdisjoint(_INPUTS)
