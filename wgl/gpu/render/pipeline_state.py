"""What stays the same over many draws, worked out once: the passes and pipelines, and what is bound."""

from typing import NamedTuple

import wgpu

from wgl.formats.encoding import Aspect
from wgl.gpu.attachments import render_targets, shadows
from wgl.gpu.attachments.render_targets import RenderPassDesc
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.textures import SampledTexture
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Image
from wgl.gpu.descriptors import DynamicState, Factor, RasterState, RenderTargets
from wgl.gpu.render.pipelines import GroupLayout, Pipeline, get_pipeline


def _has_shadows(depth: Image | None, stencil: Image | None) -> bool:
    first = depth or stencil
    return first is not None and shadows.depth_stencil_key(depth, stencil) in first.resource.shadows


def _slow_path(targets: RenderTargets, plans: tuple[RenderPassDesc, ...]) -> str | None:
    if any(output.reads_destination for plan in plans for output in plan.outputs.colors):
        return "the adapter cannot blend this colour buffer so, or a logic op is on; primitives are drawn one at a time"
    if not plans[0].keeps_depth:
        return "the colour buffers cannot share a pass on this device, so the draw is repeated for them"
    if plans[0].outputs.samples < targets.size[2]:
        return "the adapter cannot multisample these buffers so, and each sample is drawn by a pass of its own"
    return None


class PipelineState:
    def __init__(
        self,
        device: Device,
        shader_key: ShaderKey,
        raster: RasterState,
        targets: RenderTargets,
        window: DynamicState,
        label: str,
    ) -> None:
        # Once a framebuffer has drawn with depth it keeps it attached, so that switching the test ends no pass.
        if not (raster.depth or raster.stencil or _has_shadows(targets.depth, targets.stencil)):
            targets = targets._replace(depth=None, stencil=None)
        self.shader_key = shader_key
        self.window = window
        self.plans = render_targets.plan(device, targets) if targets.colors or targets.depth or targets.stencil else ()
        self.attachments = tuple(plan.attachments for plan in self.plans)
        self.is_by_sample = any(plan.outputs.samples < targets.size[2] for plan in self.plans)
        self.shifts_samples = self.is_by_sample and targets.multisample
        self.pipelines: tuple[Pipeline, ...] = tuple(
            get_pipeline(device, shader_key, raster, plan.outputs, self.is_by_sample, label) for plan in self.plans
        )
        self.is_pulled = shader_key.emulation.is_pulled
        self.rasterized_vertices = shader_key.rasterized_vertices
        tests = {Aspect.DEPTH: raster.depth, Aspect.STENCIL: raster.stencil}
        self.tested = {aspect: test.writes for aspect, test in tests.items() if test}  # whether each is written
        self.slow_path = _slow_path(targets, self.plans) if self.plans else None
        self.blend_color = window.blend_color
        if targets.color_uses(Factor.CONSTANT_ALPHA) and not targets.color_uses(Factor.CONSTANT):
            self.blend_color = window.blend_color[3:] * 4
        # Other wgpu code must find a shared texture up to date whenever commands are submitted.
        shadowed = [color.image for each in self.attachments for color in each.colors if color.has_shadow]
        shadowed += filter(None, (targets.depth, targets.stencil))
        self.shared = [image.resource for image in shadowed if image.resource.is_shared]
        self.joins_runs = bool(self.plans) and self.plans[0].keeps_depth and not self.shared
        self.joins_runs &= not any(output.reads_destination for plan in self.plans for output in plan.outputs.colors)


class Block(NamedTuple):
    """Where a uniform block is."""

    index_in_program: int
    span: BufferSlice
    nbytes: int


class Bindings:
    def __init__(self, textures: tuple[SampledTexture, ...], blocks: tuple[Block, ...], feeds_back: bool) -> None:
        self.textures = textures
        self.blocks = blocks
        self.feeds_back = feeds_back  # a texture is also drawn into, so each draw must see what the last one wrote
        self.texture_keys = tuple(texture.sampling for texture in textures)
        self.values = b"".join([texture.values for texture in textures])
        self._groups: dict[int, wgpu.GPUBindGroup] = {}

    def texture_group(self, device: Device, layout: GroupLayout) -> wgpu.GPUBindGroup:
        if layout.serial not in self._groups:
            key = (layout.serial, *(texture.key for texture in self.textures))
            resources = {
                2 * index + part: resource
                for index, texture in enumerate(self.textures)
                for part, resource in enumerate((texture.view, texture.sampler))
                if resource
            }
            with device.lock:
                group = device.cached_bind_group(key) or device.create_bind_group(key, layout.raw, resources)
            self._groups[layout.serial] = group
        return self._groups[layout.serial]
