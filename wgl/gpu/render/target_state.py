"""What a set of render targets comes to on a device: its passes, and what their pipelines depend on."""

from wgl.formats.encoding import Kind
from wgl.gpu.attachments import render_targets
from wgl.gpu.attachments.render_targets import RenderPassDesc
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.device import Device
from wgl.gpu.descriptors import Factor, RenderTargets


def _emulates_blending(passes: tuple[RenderPassDesc, ...]) -> bool:
    """Whether the shader stands in for ordinary blending or a logic op, which are always coherent."""
    outputs = (output for each in passes for output in each.outputs.colors)
    return any(each.reads_destination and not (each.blend and each.blend.is_advanced) for each in outputs)


def _slow_path(targets: RenderTargets, passes: tuple[RenderPassDesc, ...]) -> str | None:
    if _emulates_blending(passes):
        return "the adapter cannot blend this colour buffer so, or a logic op is on; primitives are drawn one at a time"
    if any(each.is_coherent for each in targets.colors):
        return "a framebuffer fetch or an advanced blend equation is coherent; primitives are drawn one at a time"
    if any(each.copied for each in passes):
        return "a framebuffer fetch or an advanced blend equation reads a copy that is made before each draw"
    if not passes[0].keeps_depth:
        return "the colour buffers cannot share a pass on this device, so the draw is repeated for them"
    if passes[0].outputs.samples < targets.size[2]:
        return "the adapter cannot multisample these buffers so, and each sample is drawn by a pass of its own"
    return None


class TargetState:
    def __init__(self, device: Device, targets: RenderTargets) -> None:
        self.targets = targets
        is_empty = not (targets.colors or targets.depth or targets.stencil)
        self.passes = passes = () if is_empty else render_targets.plan(device, targets)
        self.is_per_sample = any(each.outputs.samples < targets.size[2] for each in passes)
        self.shifts_samples = self.is_per_sample and targets.multisample
        self.slow_path = _slow_path(targets, passes) if passes else None
        # WebGPU has no factor for the constant's alpha, so that is put in all four channels.
        self.spreads_constant_alpha = targets.color_uses(Factor.CONSTANT_ALPHA) and not targets.color_uses(
            Factor.CONSTANT
        )
        self.has_float_alpha = not any(
            each.image.encoding.kind.is_integer for each in targets.colors if not each.output
        )
        first = (each.image.encoding for each in targets.colors if not each.output)
        self.has_8_bit_colors = any(each.kind is Kind.UNORM and each.bits[:3] == (8, 8, 8) for each in first)

        attachments = [each.attachments for each in passes]
        shadowed = [color.image for each in attachments for color in each.colors if color.has_shadow]
        shadowed += filter(None, (targets.depth, targets.stencil))
        # Other wgpu code must find a shared texture up to date whenever commands are submitted.
        self.shared = [image.resource for image in shadowed if image.resource.is_shared]
        reads_destination = any(each.copied for each in passes)
        self.draws_primitives_apart = _emulates_blending(passes) or any(each.is_coherent for each in targets.colors)
        blends = [(each.output, each.blend) for each in targets.colors if each.blend]
        self.advanced_output = next((output for output, blend in blends if blend.is_advanced), None)
        has_second_source = any(blend.has_second_source for _, blend in blends)
        self.resets_blend_factors = has_second_source and device.workarounds.sticky_dual_source_factors
        # Whether draws can follow each other in one render pass.
        self.shares_pass = bool(passes) and passes[0].keeps_depth and not self.shared and not reads_destination

        self.formats_serial = serial_of((self.is_per_sample, self.shares_pass, *(each.outputs for each in passes)))
        self.attachments_serial = serial_of(
            (self.shifts_samples, self.resets_blend_factors, *map(render_targets.identity_of, attachments))
        )
        # Stands for all that updaters other than the pipeline's read of this.
        self.traits_serial = serial_of((self.attachments_serial, targets.multisample, self.spreads_constant_alpha))
