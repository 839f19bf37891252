"""Opening render passes, and recording the draws that need more than the open one."""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.formats.geometry import Box
from wgl.gpu.attachments import blit, passes
from wgl.gpu.attachments.render_targets import RenderPassDesc
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.binding.bind_groups import TextureSet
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


class Bindings(NamedTuple):
    """What a program reads, apart from its vertices."""

    textures: TextureSet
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
    render_pass.set_textures(bindings.textures)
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


def _destination_copy(recorder: Recorder, desc: RenderPassDesc, scissor: Box) -> Resource:
    """Return a copy of the raw attachment, for the shader to blend with."""
    slot = passes.pass_for(recorder, desc.attachments).colors[0]
    assert slot.shadow
    slot.shadow.load(recorder, slot.image)
    source = slot.shadow.image
    copy = blit.exact_scratch_image(recorder, "destination copy", RAW, source.size, source.encoding)
    copy_image(recorder, source.crop(scissor), copy.crop(scissor))
    return copy.resource


def _draw_pass(
    recorder: Recorder, state: PipelineState, index: int, bindings: Bindings, draw_range: DrawRange, instances: int
) -> None:
    desc, pipeline = state.targets.passes[index], state.pipelines[index]

    def open_pass(destination_copy: Resource | None) -> RenderPassRecorder:
        render_pass = _open(recorder, state.targets, [desc], state.depth_stencil_usage)
        render_pass.destination_copy = destination_copy
        _bind(render_pass, pipeline, state, bindings)
        return render_pass

    if not any(output.reads_destination for output in desc.outputs.colors):
        return open_pass(None).draw(draw_range, instances)
    # The shader blends, so each primitive needs a new copy of what the earlier ones drew.
    step = draw_range.primitives if draw_range.is_disjoint else 1
    part = draw_range._replace(primitives=step)
    for instance in range(instances):
        for primitive in range(0, draw_range.primitives, step):
            open_pass(_destination_copy(recorder, desc, state.scissor)).draw(part, 1, primitive, instance)


def _draw_in_own_passes(
    recorder: Recorder, state: PipelineState, bindings: Bindings, draw_range: DrawRange, instances: int
) -> None:
    recorder.close_pass()
    for index, desc in enumerate(state.targets.passes):
        # A pass that others follow over the same samples must leave depth and stencil as they were.
        must_undo = not desc.keeps_depth and state.depth_stencil_usage & (DEPTH_WRITE | STENCIL_WRITE)
        slots = list(passes.pass_for(recorder, desc.attachments).depth_stencil.values()) if must_undo else []
        for slot in slots:
            recorder.flush_pending(slot.image.resource)
        _draw_pass(recorder, state, index, bindings, draw_range, instances)
        recorder.close_pass()
        for slot in slots:
            assert slot.shadow
            slot.shadow.forget(slot.image.resource)
    for resource in state.targets.shared:
        recorder.flush_pending(resource)
