"""Blits: render passes that draw an image over a whole attachment, to fill a shadow or to present a frame."""

import struct
from typing import NamedTuple

import wgpu

from wgl.formats.encoding import Aspect, Encoding
from wgl.formats.geometry import Size
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image, Resource, create_resource, mip_image
from wgl.gpu.core.kernels import (
    PARAMETER_BYTES,
    PARAMETERS,
    SOURCE,
    Kernel,
    create_layouts,
    source_constants,
    texture_binding,
)
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.shaders import assemble
from wgl.gpu.core.storage import STORAGES, Storage

_STENCIL_BITS = [1 << index for index in range(8)]
_CODES = STORAGES["rgba8unorm"]
_ADD = {"operation": "add", "src_factor": "one", "dst_factor": "one"}


class _Blit(NamedTuple):
    """A pipeline that draws one triangle over its attachments."""

    program: str
    color_format: str | None = None
    depth_format: str | None = None
    samples: int = 1
    writes_depth: bool = False
    sets_stencil_bit: int = 0
    adds_stencil_bit: int = 0  # added to the colour wherever the stencil buffer has that bit set
    scalar: str = "f32"
    adds: bool = False  # to the colour that the attachment has
    keeps_alpha: bool = False  # in a window, which is otherwise opaque

    def depth_stencil_state(self) -> dict[str, object] | None:
        if not self.depth_format:
            return None
        face = (
            {"pass_op": "replace"} if self.sets_stencil_bit else {"compare": "equal"} if self.adds_stencil_bit else {}
        )
        return {
            "format": self.depth_format,
            "depth_compare": "always",
            "depth_write_enabled": self.writes_depth,
            "stencil_front": face,
            "stencil_back": face,
            "stencil_read_mask": self.adds_stencil_bit,
            "stencil_write_mask": self.sets_stencil_bit,
        }

    def targets(self) -> list[dict[str, object]]:
        blend = {"color": _ADD, "alpha": _ADD} if self.adds else None
        return [{"format": self.color_format, "blend": blend}] if self.color_format else []


def _kernel(encoder: Encoder, blit: _Blit, source: Image) -> Kernel:
    device = encoder.device
    constants = source_constants(source) | {
        "SAMPLE_FIELD": "@builtin(sample_index) sample: u32," if blit.samples > 1 else "",
        "SAMPLE": "i32(covered.sample)" if blit.samples > 1 else "0",
        "OUTPUT_SCALAR": blit.scalar,
        "OUTPUT_IS_SRGB": "srgb" in (blit.color_format or ""),
        "KEEPS_ALPHA": blit.keeps_alpha,
    }
    key = (blit, *constants.items())
    kernel: Kernel | None = device.pipelines[key]
    if not kernel:
        layout, pipeline_layout = create_layouts(device, wgpu.ShaderStage.FRAGMENT, {SOURCE: texture_binding(source)})
        with device.reporting(f"wgl's shader {blit.program}.wgsl"):
            module = device.raw.create_shader_module(label=blit.program, code=assemble(blit.program, constants))
            pipeline = device.raw.create_render_pipeline(
                layout=pipeline_layout,
                vertex={"module": module},
                fragment={"module": module, "targets": blit.targets()},
                depth_stencil=blit.depth_stencil_state(),
                multisample={"count": blit.samples},
            )
        kernel = Kernel(next_serial(), pipeline, layout)
        device.pipelines.put(key, kernel)
    return kernel


def _draw(
    encoder: Encoder,
    render_pass: wgpu.GPURenderPassEncoder,
    blit: _Blit,
    source: Image,
    scale: tuple[float, float] = (1, 1),
) -> None:
    device, kernel, bit = (
        encoder.device,
        _kernel(encoder, blit, source),
        blit.sets_stencil_bit | blit.adds_stencil_bit,
    )
    parameters = struct.pack("4i2fIi", *source.box.origin, source.mip, *scale, bit, source.size[1] - 1)
    chunk, offset = encoder.stage(parameters)
    group_key = (kernel.serial, chunk.serial, source.resource.serial)
    group = device.cached_bind_group(group_key) or device.create_bind_group(
        group_key,
        kernel.layout,
        {PARAMETERS: {"buffer": chunk.raw, "size": PARAMETER_BYTES}, SOURCE: source.resource.sampled_view()},
    )
    render_pass.set_pipeline(kernel.pipeline)
    render_pass.set_bind_group(0, group, [offset])
    render_pass.draw(3)


def _depth_stencil_attachment(target: Image, cleared: Aspect | None) -> dict[str, object]:
    attachment = {
        "view": target.resource.attachment_view(target.mip, target.box.z),
        "depth_load_op": "clear" if cleared is Aspect.DEPTH else "load",
        "depth_store_op": "store",
        "depth_clear_value": 1.0,
    }
    if "stencil" in target.resource.raw.format:
        attachment |= {"stencil_load_op": "clear" if cleared is Aspect.STENCIL else "load", "stencil_store_op": "store"}
    return attachment


def load(recorder: Recorder, source: Image, target: Image, aspect: Aspect) -> None:
    """Fill an attachment that a compute shader cannot store to. The source's slices become its samples."""
    resource = target.resource
    format, samples = resource.raw.format, resource.samples

    def step(encoder: Encoder) -> None:
        if aspect is Aspect.COLOR:
            color = {"view": resource.attachment_view(0, 0), "load_op": "clear", "store_op": "store"}
            render_pass = encoder.commands.begin_render_pass(color_attachments=[color])
            blits = [_Blit("blit/load_color", format, samples=samples, scalar=resource.storage.scalar)]
        else:
            attachment = _depth_stencil_attachment(target, aspect)
            render_pass = encoder.commands.begin_render_pass(color_attachments=[], depth_stencil_attachment=attachment)
            blits = [_Blit("blit/load_depth", None, format, samples, writes_depth=True)]
        if aspect is Aspect.STENCIL:
            render_pass.set_stencil_reference(0xFF)
            blits = [_Blit("blit/load_stencil", None, format, samples, sets_stencil_bit=bit) for bit in _STENCIL_BITS]
        for blit in blits:
            _draw(encoder, render_pass, blit, source)
        render_pass.end()

    recorder.record(step, source.resource, resource)


def resolve(recorder: Recorder, samples: Image, target: Image) -> None:
    """Draw the mean of a multisampled attachment over an attachable image of the same size and encoding."""
    resource = target.resource

    def step(encoder: Encoder) -> None:
        color = {"view": resource.attachment_view(target.mip, target.box.z), "load_op": "clear", "store_op": "store"}
        render_pass = encoder.commands.begin_render_pass(color_attachments=[color])
        _draw(encoder, render_pass, _Blit("blit/resolve", resource.raw.format), samples)
        render_pass.end()

    recorder.record(step, samples.resource, resource)


def exact_scratch_image(recorder: Recorder, purpose: str, storage: Storage, size: Size, encoding: Encoding) -> Image:
    """Return a temporary image of exactly this size, since the attachments of one pass must match in size."""
    nbytes = size[0] * size[1] * storage.layout.pixel_bytes
    resource = recorder.scratch(
        (purpose, storage, size), nbytes, lambda: create_resource(recorder.device, storage, size)
    )
    return mip_image(resource, 0, size, encoding)


def stencil_codes(recorder: Recorder, attachment: Resource, size: Size) -> Image:
    """Recover a stencil attachment's values through the stencil test, as the bytes of a normalised image."""
    encoding = _CODES.layout.encoding
    codes = exact_scratch_image(recorder, "stencil codes", _CODES, size, encoding)
    unread = exact_scratch_image(recorder, "unread", _CODES, (1, 1, 1), encoding)

    def step(encoder: Encoder) -> None:
        color = {"view": codes.resource.attachment_view(0, 0), "load_op": "clear", "store_op": "store"}
        depth_stencil = _depth_stencil_attachment(codes._replace(resource=attachment), None)
        render_pass = encoder.commands.begin_render_pass(
            color_attachments=[color], depth_stencil_attachment=depth_stencil
        )
        render_pass.set_stencil_reference(0xFF)
        for bit in _STENCIL_BITS:
            blit = _Blit("blit/store_stencil", _CODES.name, attachment.raw.format, adds_stencil_bit=bit, adds=True)
            _draw(encoder, render_pass, blit, unread)
        render_pass.end()

    recorder.record(step, attachment, codes.resource)
    return codes


def reset_blend_factors(encoder: Encoder) -> None:
    """Bind a pipeline with ordinary blend factors, in a pass that draws nothing."""
    device = encoder.device
    target = device.cached(device.pipelines, reset_blend_factors, lambda: create_resource(device, _CODES, (1, 1, 1)))
    unread = mip_image(target, 0, (1, 1, 1), _CODES.layout.encoding)
    kernel = _kernel(encoder, _Blit("blit/load_color", _CODES.name, adds=True), unread)
    color = {"view": target.attachment_view(0, 0), "load_op": "clear", "store_op": "store"}
    render_pass = encoder.commands.begin_render_pass(color_attachments=[color])
    render_pass.set_pipeline(kernel.pipeline)
    render_pass.end()


def present(recorder: Recorder, source: Image, surface: wgpu.GPUTexture, keeps_alpha: bool = False) -> None:
    """Draw an image over a window's current wgpu texture, and submit."""

    def step(encoder: Encoder) -> None:
        attachment = {"view": surface.create_view(), "load_op": "clear", "store_op": "store"}
        render_pass = encoder.commands.begin_render_pass(color_attachments=[attachment])
        scale = source.size[0] / surface.size[0], source.size[1] / surface.size[1]
        _draw(encoder, render_pass, _Blit("blit/present", surface.format, keeps_alpha=keeps_alpha), source, scale)
        render_pass.end()

    recorder.record(step, source.resource)
    recorder.flush()
