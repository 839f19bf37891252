"""Render passes that cover an attachment with an image: loading and storing depth and stencil, and presenting."""

import struct
from typing import Any

import wgpu

from wgl.gpu.core.device import next_serial
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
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

_STENCIL_BITS = [1 << index for index in range(8)]


def _cover(
    encoder: Encoder,
    render_pass: Any,
    program: str,
    source: Image,
    state: dict[str, Any],
    targets: list[dict[str, Any]],
    scale: tuple[float, float] = (1, 1),
    bit: int = 0,
    **constants: Any,
) -> None:
    device = encoder.device
    constants |= source_constants(source)
    key = (program, repr(state), repr(targets), *constants.items())
    if not (kernel := device.cached_pipeline(key)):
        layout, pipeline_layout = create_layouts(device, wgpu.ShaderStage.FRAGMENT, {SOURCE: texture_binding(source)})
        module = device.raw.create_shader_module(label=program, code=assemble(program, constants))
        pipeline = device.raw.create_render_pipeline(
            layout=pipeline_layout, vertex={"module": module}, fragment={"module": module, "targets": targets}, **state
        )
        kernel = device.keep_pipeline(key, Kernel(next_serial(), pipeline, layout))
    chunk, offset = encoder.stage(
        struct.pack("4i2fIi", *source.box.origin, source.mip, *scale, bit, source.size[1] - 1)
    )
    group_key = (kernel.serial, chunk.serial, source.resource.serial)
    group = device.cached_bind_group(group_key) or device.create_bind_group(
        group_key,
        kernel.layout,
        {PARAMETERS: {"buffer": chunk.raw, "size": PARAMETER_BYTES}, SOURCE: source.resource.sampled_view()},
    )
    render_pass.set_pipeline(kernel.pipeline)
    render_pass.set_bind_group(0, group, [offset])
    render_pass.draw(3)


def depth_stencil_attachment(texture: Any, view: Any, load_op: str) -> dict[str, Any]:
    attachment = {"view": view, "depth_load_op": load_op, "depth_store_op": "store", "depth_clear_value": 1.0}
    if "stencil" in texture.format:
        attachment |= {"stencil_load_op": load_op, "stencil_store_op": "store"}
    return attachment


def load_depth_stencil(encoder: Encoder, texture: Any, view: Any, depth: Image | None, stencil: Image | None) -> None:
    attachment = depth_stencil_attachment(texture, view, "clear")
    render_pass = encoder.commands.begin_render_pass(color_attachments=[], depth_stencil_attachment=attachment)
    state = {"format": texture.format, "depth_compare": "always", "depth_write_enabled": True}
    if depth:
        _cover(encoder, render_pass, "cover/load_depth", depth, {"depth_stencil": state}, [])
    if stencil:
        render_pass.set_stencil_reference(0xFF)
        replace = {"pass_op": "replace"}
        state |= {"depth_write_enabled": False, "stencil_front": replace, "stencil_back": replace}
        for bit in _STENCIL_BITS:
            one_bit = {"depth_stencil": state | {"stencil_write_mask": bit}}
            _cover(encoder, render_pass, "cover/load_stencil", stencil, one_bit, [], bit=bit)
    render_pass.end()


def extract_stencil(encoder: Encoder, texture: Any, view: Any, stencil: Image, codes: Image) -> None:
    """Write a stencil attachment's values as the bytes of a normalised image. `stencil` is bound, but not read."""
    render_pass = encoder.commands.begin_render_pass(
        color_attachments=[{"view": codes.resource.attachment_view(0, 0), "load_op": "clear", "store_op": "store"}],
        depth_stencil_attachment=depth_stencil_attachment(texture, view, "load"),
    )
    render_pass.set_stencil_reference(0xFF)
    add, equal = {"operation": "add", "src_factor": "one", "dst_factor": "one"}, {"compare": "equal"}
    targets = [{"format": codes.resource.storage.name, "blend": {"color": add, "alpha": add}}]
    state = {
        "format": texture.format,
        "depth_compare": "always",
        "depth_write_enabled": False,
        "stencil_front": equal,
        "stencil_back": equal,
    }
    for bit in _STENCIL_BITS:
        one_bit = {"depth_stencil": state | {"stencil_read_mask": bit}}
        _cover(encoder, render_pass, "cover/store_stencil", stencil, one_bit, targets, bit=bit)
    render_pass.end()


def present(recorder: Recorder, source: Image, surface: Any) -> None:
    """Draw an image over a window's current wgpu texture, and submit."""

    def step(encoder: Encoder) -> None:
        attachment = {"view": surface.create_view(), "load_op": "clear", "store_op": "store"}
        render_pass = encoder.commands.begin_render_pass(color_attachments=[attachment])
        scale = source.size[0] / surface.size[0], source.size[1] / surface.size[1]
        targets = [{"format": surface.format}]
        _cover(
            encoder, render_pass, "cover/present", source, {}, targets, scale, SURFACE_IS_SRGB="srgb" in surface.format
        )
        render_pass.end()

    recorder.record(step, source.resource)
    recorder.flush()
