"""Recording draws.

GL draws into things that wgpu cannot attach: a slice of a volume, a format it lacks, depth held as an image. Those
get a twin, which is filled before a run of draws and copied back after it. Each colour buffer and each sample is a
render pass of its own.
"""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

from wgl.formats.encoding import FLOAT32, UINT32, Encoding, Kind, natural_layout
from wgl.formats.geometry import Box, Size, whole
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image, Resource, create_resource, mip_image
from wgl.gpu.core.kernels import PARAMETER_BYTES, PARAMETERS
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.storage import STORAGES, Storage
from wgl.gpu.draw import cover
from wgl.gpu.draw.raster import BACKDROP, Draw, Factor, Output, get_pipeline, uses
from wgl.gpu.pixels import stages
from wgl.gpu.pixels.copy import copy_image

SAMPLE_POSITIONS = ((0.375, 0.125), (0.875, 0.375), (0.125, 0.625), (0.625, 0.875))

_RAW = STORAGES["rgba32uint"]
_RGBA8 = STORAGES["rgba8unorm"]
_DEPTH32F = Encoding(Kind.FLOAT, (32, 0, 0, 0))
_MAX_JOINED_DRAWS = 1024


class ColorTarget(NamedTuple):
    image: Image  # a slice for each sample
    write_mask: tuple[bool, ...]
    encode_srgb: bool


class Targets(NamedTuple):
    """Images of one size. Depth and stencil are given only when their test is on."""

    size: Size
    colors: tuple[ColorTarget, ...]
    depth: Image | None
    stencil: Image | None
    writes_depth: bool
    writes_stencil: bool
    multisample: bool  # whether each sample is taken at a place of its own


class _Run(NamedTuple):
    key: Any
    draws: list[Draw]

    def close(self) -> None:
        self.draws[:] = tuple(self.draws)


def _create_depth_twin(device: Device, size: Size, with_stencil: bool) -> Resource:
    depth = "depth32float" if not with_stencil or "depth32float-stencil8" in device.raw.features else "depth24plus"
    format = f"{depth}-stencil8" if with_stencil else depth
    raw = device.raw.create_texture(size=size, format=format, usage=Usage.RENDER_ATTACHMENT | Usage.TEXTURE_BINDING)
    return Resource(device, raw, Storage(depth, natural_layout(_DEPTH32F)), size[0] * size[1] * 8, "depth-only")


def _needs_raw(target: ColorTarget, draw: Draw) -> bool:
    """Whether the adapter's own blending and rounding would give another result than GL's."""
    image, blend = target.image, draw.raster.blend
    device, storage = image.resource.device, image.resource.storage
    kind, bits = storage.layout.encoding
    same_steps = kind is image.encoding.kind and set(image.encoding.bits) <= {0, bits[0]}
    blends = bits[0] == 8 if kind is Kind.UNORM else kind is Kind.FLOAT
    blends = blends and (bits[0] < 32 or "float32-blendable" in device.raw.features)
    two_constants = uses(blend, Factor.CONSTANT) and uses(blend, Factor.CONSTANT_ALPHA)
    renders = storage.name in STORAGES and image.is_writable and device.supports(storage.name, Usage.RENDER_ATTACHMENT)
    return target.encode_srgb or two_constants or not (same_steps and blends and renders)


def _is_attachable(image: Image, draw: Draw) -> bool:
    return image.slice(0).is_attachable and all(each.resource is not image.resource for each in draw.textures.values())


def record_draw(recorder: Recorder, targets: Targets, draw: Draw) -> None:
    colors: Sequence[ColorTarget | None] = targets.colors or [None]
    modes = [(_needs_raw(color, draw), _is_attachable(color.image, draw)) for color in targets.colors] or [
        (False, False)
    ]
    if draw.raster.blend and any(raw for raw, _ in modes):
        recorder.on_slow_path("the adapter cannot blend this colour buffer, so primitives are drawn one at a time")
        step = draw.primitive_vertices
        for first in range(0, len(draw.vertices), step):
            _record_run(recorder, targets, colors, modes, [draw._replace(vertices=draw.vertices[first : first + step])])
        return
    key = (targets, modes)
    # A draw that samples what the run writes must see it stored first.
    written = {image.resource for image in (*(color.image for color in targets.colors), targets.depth) if image}
    feeds_back = any(texture.resource in written for texture in draw.textures.values())
    run = recorder.open_draw
    if run and run.key == key and len(run.draws) < _MAX_JOINED_DRAWS and not feeds_back:
        run.draws.append(draw)
    else:
        run = _Run(key, [draw])
        if not _record_run(recorder, targets, colors, modes, run.draws):
            run = None
    recorder.close_batches()
    recorder.open_draw = run
    recorder.hold(draw.vertices.nbytes)


def _record_run(
    recorder: Recorder,
    targets: Targets,
    colors: Sequence[ColorTarget | None],
    modes: Sequence[tuple[bool, bool]],
    draws: list[Draw],
) -> bool:
    """Record every pass of a run of draws. Says whether all are still unsubmitted, so that more may join."""
    submitted = recorder.submitted
    for sample in range(targets.size[2]):
        for index, (color, (raw, attachable)) in enumerate(zip(colors, modes, strict=True)):
            keeps_depth = index == len(colors) - 1  # the passes before it must each start from the old depth
            _record_pass(recorder, targets, color, raw, attachable and not raw, sample, keeps_depth, draws)
    return recorder.submitted == submitted


def _twin_image(recorder: Recorder, purpose: str, storage: Storage, size: Size, encoding: Encoding) -> Image:
    nbytes = size[0] * size[1] * storage.layout.pixel_bytes
    resource = recorder.scratch(
        (purpose, storage, size), nbytes, lambda: create_resource(recorder.device, storage, size)
    )
    return mip_image(resource, 0, size, encoding)


def _record_pass(
    recorder: Recorder,
    targets: Targets,
    color: ColorTarget | None,
    raw: bool,
    direct: bool,
    sample: int,
    keeps_depth: bool,
    draws: list[Draw],
) -> None:
    device = recorder.device
    size = (*targets.size[:2], 1)
    depth, stencil = (image and image.slice(sample) for image in (targets.depth, targets.stencil))
    backdrop = _twin_image(recorder, "blank", _RAW, (1, 1, 1), UINT32)
    if color is None:
        image = attachment = _twin_image(recorder, "twin", _RGBA8, size, _RGBA8.layout.encoding)
        write_mask = 0
    else:
        image = attachment = color.image.slice(sample)
        present = zip(color.write_mask, image.encoding.bits, strict=True)
        write_mask = sum(1 << channel for channel, (on, bits) in enumerate(present) if on and bits)
        if not direct:
            storage, encoding = (_RAW, FLOAT32) if raw else (image.resource.storage, image.encoding)
            attachment = _twin_image(recorder, "twin", storage, size, encoding)
            copy_image(recorder, image, attachment)
        if raw and draws[0].raster.blend:
            backdrop = _twin_image(recorder, "backdrop", _RAW, size, FLOAT32)
            copy_image(recorder, image, backdrop)

    twin = None
    if depth or stencil:
        key = ("depth twin", size, bool(stencil))
        twin = recorder.scratch(key, size[0] * size[1] * 8, lambda: _create_depth_twin(device, size, bool(stencil)))
    output = Output(
        attachment.resource.storage,
        image.encoding,
        write_mask,
        raw,
        bool(color and color.encode_srgb),
        twin.raw.format if twin else None,
        depth.encoding if depth else _DEPTH32F,
    )
    blanks = _blank_textures(recorder)
    centre = SAMPLE_POSITIONS[sample] if targets.multisample else (0.5, 0.5)

    def step(encoder: Encoder) -> None:
        depth_attachment = None
        if twin:
            texture, view = twin.raw, twin.attachment_view(0, 0)
            cover.load_depth_stencil(encoder, texture, view, depth, stencil)
            depth_attachment = cover.depth_stencil_attachment(texture, view, "load")
        view = attachment.resource.attachment_view(attachment.mip, attachment.box.z)
        render_pass = encoder.commands.begin_render_pass(
            color_attachments=[{"view": view, "load_op": "load", "store_op": "store"}],
            depth_stencil_attachment=depth_attachment,
        )
        for draw in draws:
            textures = {binding: blanks[dimension] for binding, dimension in draw.program.texture_bindings}
            textures |= {binding: each.resource for binding, each in (draw.textures | {BACKDROP: backdrop}).items()}
            _encode_draw(encoder, render_pass, draw, output, textures, _placement(draw.viewport, size, centre), size)
        render_pass.end()

    recorder.close_batches()
    recorder.record(step)
    if color and not direct:
        copy_image(recorder, attachment, image)
    if twin and keeps_depth and depth and targets.writes_depth:
        copy_image(recorder, mip_image(twin, 0, size, _DEPTH32F), depth)
    if twin and keeps_depth and stencil and targets.writes_stencil:
        _store_stencil(recorder, twin, stencil)


def _store_stencil(recorder: Recorder, twin: Resource, stencil: Image) -> None:
    codes = _twin_image(recorder, "stencil", _RGBA8, stencil.size, _RGBA8.layout.encoding)
    recorder.record(
        lambda encoder: cover.extract_stencil(encoder, twin.raw, twin.attachment_view(0, 0), stencil, codes),
        twin,
        codes.resource,
    )
    copy_image(recorder, stages.affine(recorder, codes, [255] * 4, [0.5] * 4), stencil)


def _blank_textures(recorder: Recorder) -> dict[str, Resource]:
    """For the bindings that a draw does not use."""

    def blank(size: Size, volume: bool) -> Resource:
        return recorder.scratch(
            ("blank", size, volume), 0, lambda: create_resource(recorder.device, _RGBA8, size, 1, volume)
        )

    return {"2d": blank((1, 1, 1), False), "2d-array": blank((1, 1, 2), False), "3d": blank((1, 1, 1), True)}


def _placement(viewport: Box, size: Size, centre: tuple[float, float]) -> tuple[float, ...]:
    """The viewport as a change of clip space, since it may reach outside the attachment. GL's row 0 is wgpu's."""
    width, height, _ = size
    x, y = viewport.x + 0.5 - centre[0], viewport.y + 0.5 - centre[1]
    return (
        viewport.width / width,
        -viewport.height / height,
        (2 * x + viewport.width) / width - 1,
        1 - (2 * y + viewport.height) / height,
    )


def _encode_draw(
    encoder: Encoder,
    render_pass: Any,
    draw: Draw,
    output: Output,
    textures: dict[int, Resource],
    placement: tuple[float, ...],
    size: Size,
) -> None:
    device = encoder.device
    constant = draw.blend_color
    if output.encoding.kind.is_normalised:
        constant = tuple(min(max(value, -float(output.encoding.kind is Kind.SNORM)), 1.0) for value in constant)
    kernel = get_pipeline(device, draw.program, draw.raster, output)
    chunk, offset = encoder.stage(struct.pack("8f", *placement, *constant) + draw.values)
    key = (kernel.serial, chunk.serial, *(resource.serial for resource in textures.values()))
    if (group := device.cached_bind_group(key)) is None:
        resources = {binding: resource.sampled_view() for binding, resource in textures.items()}
        group = device.create_bind_group(
            key, kernel.layout, resources | {PARAMETERS: {"buffer": chunk.raw, "size": PARAMETER_BYTES}}
        )
    vertices, start = encoder.stage(draw.vertices)
    x, y, _, width, height, _ = draw.scissor.intersection(whole(size))
    render_pass.set_pipeline(kernel.pipeline)
    render_pass.set_bind_group(0, group, [offset])
    render_pass.set_vertex_buffer(0, vertices.raw, start, draw.vertices.nbytes)
    render_pass.set_scissor_rect(x, y, width, height)
    if draw.raster.blend:
        render_pass.set_blend_constant(constant[3:] * 4 if uses(draw.raster.blend, Factor.CONSTANT_ALPHA) else constant)
    if draw.raster.stencil:
        render_pass.set_stencil_reference(draw.stencil_reference)
    render_pass.draw(len(draw.vertices))
