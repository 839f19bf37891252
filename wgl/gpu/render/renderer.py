"""Recording draws: into the run that is open if they can join it, and else into a new one."""

from collections.abc import Callable, Sequence

from wgl.gpu.attachments import blit, passes
from wgl.gpu.attachments.render_targets import RenderPassDesc
from wgl.gpu.attachments.shadows import RAW
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.image import Resource
from wgl.gpu.core.memory import keep_freed_memory
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import Ring, buffer_of
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.pixels.copy import copy_image
from wgl.gpu.render.pipeline_state import Bindings, PipelineState
from wgl.gpu.render.pipelines import Pipeline
from wgl.gpu.render.render_pass import RenderPassRecorder

_MAX_DRAWS = 128  # of a run. Submitting then lets the device work while the program goes on


class Renderer:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._ring = Ring(recorder.device)
        if recorder.device.workarounds.keep_freed_memory:
            keep_freed_memory()

    def _refresh(self, bindings: Bindings) -> None:
        for texture in bindings.textures:
            texture.refresh(self._recorder)

    def _open(self, setup: PipelineState, plans: Sequence[RenderPassDesc]) -> RenderPassRecorder:
        recorder, ring = self._recorder, self._ring
        recorder.close_draw()
        ring.start(recorder.submitted)
        if ring.room <= 0:
            recorder.flush()
        opened = [passes.pass_for(recorder, plan.attachments) for plan in plans]
        passes.make_ready(recorder, opened, list(setup.tested))
        run = RenderPassRecorder(recorder.device, ring, setup, opened, [plan.sample for plan in plans])
        recorder.close_batches()
        recorder.record(run.encode)
        ring.start(recorder.submitted)
        recorder.open_draw = run
        if setup.slow_path:
            recorder.on_slow_path(setup.slow_path)
        return run

    def _run_for(self, setup: PipelineState, bindings: Bindings) -> RenderPassRecorder:
        recorder = self._recorder
        run: RenderPassRecorder | None = recorder.open_draw
        if run and (run.draws >= _MAX_DRAWS or self._ring.room <= 0):
            recorder.flush()
        elif bindings.feeds_back:
            recorder.close_draw()
        self._refresh(bindings)
        run = recorder.open_draw
        if run and run.setup is not setup:
            fits = run.attachments == setup.attachments and all(
                each.depth_stencil[aspect].is_current for each in run.passes for aspect in setup.tested
            )
            run = run if fits else None
        run = run or self._open(setup, setup.plans)
        run.use(setup, setup.pipelines[0], bindings)
        return run

    def draw(
        self, setup: PipelineState, bindings: Bindings, uniforms: bytes, draw_range: DrawRange, instances: int
    ) -> None:
        run = self._recorder.open_draw
        is_same = run and run.setup is setup and run.bindings is bindings and not bindings.feeds_back
        if is_same and run.draws < _MAX_DRAWS and self._ring.room > 0:
            run.draw(uniforms, draw_range, instances)
        elif setup.joins_runs:
            self._run_for(setup, bindings).draw(uniforms, draw_range, instances)
        else:
            self._draw_apart(setup, bindings, uniforms, draw_range, instances)

    def defer(self, setup: PipelineState, bindings: Bindings, uniforms: bytes, finish: Callable[[], DrawRange]) -> None:
        """Draw the draw_range that `finish` gives when the next command is recorded. The setup must join runs."""
        run = self._run_for(setup, bindings)
        run.deferred = lambda: run.draw(uniforms, finish(), 1)

    def _destination_copy(self, setup: PipelineState, plan: RenderPassDesc) -> Resource:
        """A copy of the raw attachment, for the shader to blend with."""
        recorder = self._recorder
        slot = passes.pass_for(recorder, plan.attachments).colors[0]
        assert slot.shadow
        slot.shadow.load(recorder, slot.image)
        source = slot.shadow.image
        destination_copy = blit.exact_scratch_image(recorder, "destination_copy", RAW, source.size, source.encoding)
        copy_image(recorder, source.crop(setup.window.scissor), destination_copy.crop(setup.window.scissor))
        return destination_copy.resource

    def _draw_plan(
        self,
        setup: PipelineState,
        plan: RenderPassDesc,
        pipeline: Pipeline,
        bindings: Bindings,
        uniforms: bytes,
        draw_range: DrawRange,
        instances: int,
    ) -> None:
        if not any(output.reads_destination for output in plan.outputs.colors):
            run = self._open(setup, [plan])
            run.use(setup, pipeline, bindings)
            run.draw(uniforms, draw_range, instances)
            return
        step = draw_range.primitives if draw_range.is_disjoint else 1
        for instance in range(instances):
            for primitive in range(0, draw_range.primitives, step):
                destination_copy = self._destination_copy(setup, plan)
                run = self._open(setup, [plan])
                run.destination_copy = destination_copy
                run.use(setup, pipeline, bindings)
                run.draw(uniforms, draw_range._replace(primitives=step), 1, primitive, instance)

    def _draw_apart(
        self, setup: PipelineState, bindings: Bindings, uniforms: bytes, draw_range: DrawRange, instances: int
    ) -> None:
        """In passes of its own. Those may be submitted one by one, so its vertices cannot wait in the ring."""
        recorder = self._recorder

        def kept(part: BufferSlice | bytes) -> BufferSlice:
            return part if isinstance(part, BufferSlice) else BufferSlice(buffer_of(recorder.device, part), 0)

        indices = None if draw_range.indices is None else kept(draw_range.indices)
        draw_range = draw_range._replace(streams=tuple(map(kept, draw_range.streams)), indices=indices)
        recorder.close_draw()
        self._refresh(bindings)
        for plan, pipeline in zip(setup.plans, setup.pipelines, strict=True):
            is_trial = not plan.keeps_depth and any(setup.tested.values())
            slots = list(passes.pass_for(recorder, plan.attachments).depth_stencil.values()) if is_trial else []
            for slot in slots:
                recorder.flush_pending(slot.image.resource)
            self._draw_plan(setup, plan, pipeline, bindings, uniforms, draw_range, instances)
            recorder.close_draw()
            for slot in slots:
                assert slot.shadow
                slot.shadow.forget(slot.image.resource)
        for resource in setup.shared:
            recorder.flush_pending(resource)
