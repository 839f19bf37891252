"""Opening render passes, and recording the draws that need more than the open one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wgl.formats.encoding import FLOAT32, Encoding
from wgl.formats.geometry import Box
from wgl.gpu.attachments import blit, passes, shadows
from wgl.gpu.attachments.render_targets import ColorAttachment, RenderPassDesc
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.binding.bind_groups import ResourceSet
from wgl.gpu.core import ring
from wgl.gpu.core.buffer import Source
from wgl.gpu.core.image import Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DEPTH_WRITE, STENCIL_WRITE, DrawRange, tested_aspects
from wgl.gpu.pixels.copy import copy_image
from wgl.gpu.render.commands import SET_SCISSOR_RECT
from wgl.gpu.render.pipelines import Pipeline
from wgl.gpu.render.render_pass import DynamicState, RenderPassRecorder
from wgl.gpu.render.target_state import TargetState

_QUAD_VERTICES = 6


class Bindings(NamedTuple):
    """What a program reads, apart from its vertices."""

    resources: ResourceSet
    blocks: Sequence[Source]
    uniforms: bytes
    written_serial: int = 0  # see StorageSet


class PipelineState(NamedTuple):
    """How primitives are rasterised into some targets."""

    targets: TargetState
    pipelines: Sequence[Pipeline]  # one for each of the targets' passes
    depth_stencil_usage: int
    dynamic_state: DynamicState
    scissor: Box


def _open(recorder: Recorder, targets: TargetState, descs: Sequence[RenderPassDesc], usage: int) -> RenderPassRecorder:
    recorder.close_pass()
    if len(recorder.ring.data) > ring.FULL_BYTES:
        recorder.flush()
    opened = [passes.pass_for(recorder, desc.attachments) for desc in descs]
    passes.make_ready(recorder, opened, tested_aspects(usage))
    render_pass = RenderPassRecorder(recorder, targets, opened, [desc.sample for desc in descs])
    render_pass.use_depth_stencil(usage)
    recorder.close_batches()
    recorder.record(render_pass.encode)
    recorder.open_pass = render_pass
    if targets.slow_path:
        recorder.on_slow_path(targets.slow_path)
    return render_pass


def render_pass_for(
    recorder: Recorder, targets: TargetState, usage: int, written_serial: int = 0
) -> RenderPassRecorder:
    """Return the open pass if a draw with this use of depth, stencil and storage can join it, or else a new one."""
    render_pass = recorder.open_pass
    if (
        isinstance(render_pass, RenderPassRecorder)
        and render_pass.attachments_serial == targets.attachments_serial
        and render_pass.written_serial == written_serial
        and (not usage & ~render_pass.depth_stencil_usage or render_pass.use_depth_stencil(usage))
    ):
        return render_pass
    render_pass = _open(recorder, targets, targets.passes, usage)
    render_pass.written_serial = written_serial
    return render_pass


def _bind(render_pass: RenderPassRecorder, pipeline: Pipeline, state: PipelineState, bindings: Bindings) -> None:
    render_pass.set_pipeline(pipeline)
    render_pass.set_dynamic_state(state.dynamic_state)
    render_pass.set_scissor((SET_SCISSOR_RECT, None, *state.scissor[:2], *state.scissor.size[:2]))
    render_pass.set_resources(bindings.resources)
    render_pass.set_uniform_blocks(bindings.blocks)
    render_pass.set_uniforms(bindings.uniforms)


def draw(recorder: Recorder, state: PipelineState, bindings: Bindings, draw_range: DrawRange, instances: int) -> None:
    """Record a draw with all its state, in as many passes as its targets need. The caller submits a full pass."""
    if state.targets.shares_pass:
        render_pass = render_pass_for(recorder, state.targets, state.depth_stencil_usage, bindings.written_serial)
        _bind(render_pass, state.pipelines[0], state, bindings)
        render_pass.draw(draw_range, instances)
    else:
        _draw_in_own_passes(recorder, state, bindings, draw_range.in_own_buffers(recorder.device), instances)


def _destination_copy(recorder: Recorder, attachment: ColorAttachment, number: int | None, scissor: Box) -> Resource:
    """Return the bits of an attachment's values, for the shader to blend with or to fetch."""
    source = attachment.image
    if attachment.is_raw:
        shadow = shadows.color_shadow(recorder, source, attachment.storage, is_raw=True)
        shadow.load(recorder, source)
        source = shadow.image
    kind = source.encoding.kind
    encoding = Encoding(kind, FLOAT32.bits) if kind.is_integer else FLOAT32
    copy = blit.exact_scratch_image(recorder, f"destination copy {number}", RAW, source.size, encoding)
    copy_image(recorder, source.crop(scissor), copy.crop(scissor))
    return copy.resource


class _Part(NamedTuple):
    """The primitives that are drawn over one copy of the destination."""

    draw_range: DrawRange
    instances: int
    first: int = 0
    first_instance: int = 0
    vertices: range | None = None  # one edge or corner of a polygon that is drawn as lines or points


def _parts(state: PipelineState, draw_range: DrawRange, instances: int) -> Iterator[_Part]:
    if not state.targets.draws_primitives_apart or (draw_range.is_disjoint and instances == 1):
        yield _Part(draw_range, instances)
        return
    one, size = draw_range._replace(primitives=1), state.pipelines[0].rasterized_vertices
    quads = [range(first, first + _QUAD_VERTICES) for first in range(0, size, _QUAD_VERTICES)]
    for instance in range(instances):
        for primitive in range(draw_range.primitives):
            for vertices in quads if len(quads) > 1 else [None]:
                yield _Part(one, 1, primitive, instance, vertices)


def _draw_sample(recorder: Recorder, state: PipelineState, bindings: Bindings, part: _Part, sample: int) -> None:
    """Draw the passes of one sample, or of all if they share passes. Each reads the destination as it was before."""
    own = [each for each in zip(state.targets.passes, state.pipelines, strict=True) if each[0].sample == sample]
    copied = {
        output.copy: attachment
        for desc, _ in own
        for output, attachment in zip(desc.outputs.copied, desc.copied, strict=True)
    }
    copies = {number: _destination_copy(recorder, each, number, state.scissor) for number, each in copied.items()}
    for desc, pipeline in own:
        # A pass that others follow over the same samples must leave depth and stencil as they were.
        must_undo = not desc.keeps_depth and state.depth_stencil_usage & (DEPTH_WRITE | STENCIL_WRITE)
        slots = list(passes.pass_for(recorder, desc.attachments).depth_stencil.values()) if must_undo else []
        for slot in slots:
            recorder.flush_pending(slot.image.resource)
        render_pass = _open(recorder, state.targets, [desc], state.depth_stencil_usage)
        render_pass.destination_copies = tuple(copies[each.copy] for each in desc.outputs.copied)
        _bind(render_pass, pipeline, state, bindings)
        render_pass.draw(part.draw_range, part.instances, part.first, part.first_instance)
        if part.vertices:
            render_pass.keep_vertices(part.vertices)
        recorder.close_pass()
        for slot in slots:
            assert slot.shadow
            slot.shadow.forget(slot.image.resource)


def _draw_in_own_passes(
    recorder: Recorder, state: PipelineState, bindings: Bindings, draw_range: DrawRange, instances: int
) -> None:
    recorder.close_pass()
    for sample in sorted({desc.sample for desc in state.targets.passes}):
        for part in _parts(state, draw_range, instances):
            _draw_sample(recorder, state, bindings, part, sample)
    for resource in state.targets.shared:
        recorder.flush_pending(resource)
