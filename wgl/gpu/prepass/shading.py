"""Recording a prepass: batches of its kernel, each followed by a draw of the primitives that the batch emitted."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from wgl.gpu.binding.stage_kernel import StageInputs
from wgl.gpu.core import native
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.encoder import Encoder, Groups
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.pixels.linear import copy_buffer
from wgl.gpu.prepass import feedback
from wgl.gpu.prepass.arguments import BatchArguments, split_count
from wgl.gpu.prepass.feedback import Records, Sink
from wgl.gpu.prepass.kernel import GROUP, Kernel
from wgl.gpu.prepass.records import INVOCATIONS, capture_starts
from wgl.gpu.render import renderer
from wgl.gpu.render.render_pass import RenderPassRecorder
from wgl.gpu.render.renderer import Bindings, PipelineState

_BATCH = struct.Struct("7I4x4I")  # a Batch of shaders/geometry/shade.wgsl
# The most bytes of each kind of output, and invocations, of a batch. Indirect batches are larger, as most are empty.
_DIRECT_BATCH_LIMITS = 8 << 20, 1 << 16
_INDIRECT_BATCH_LIMITS = 16 << 20, 1 << 20
_LEAST_ARENA_BYTES = 256 << 10  # so that small draws can share a pass


class Drawing(NamedTuple):
    """How a geometry stage's output is rasterised."""

    layers: Sequence[Sequence[PipelineState]] = ()  # empty if nothing is drawn
    uniforms: bytes = b""


class _Batch(NamedTuple):
    first: int
    primitives: int  # that have room
    arguments: BatchArguments | None = None  # if it is indirect


class _Dispatch(NamedTuple):
    kernel: Kernel
    inputs: StageInputs
    batch: bytes
    groups: Groups


class _Arena:
    """A bump allocator over scratch memory."""

    def __init__(self, recorder: Recorder, purpose: str, nbytes: int) -> None:
        self.buffer = recorder.scratch_buffer(purpose, max(nbytes, _LEAST_ARENA_BYTES), any_use=True)
        self.used = 0

    def fits(self, nbytes: int) -> bool:
        return self.used + nbytes <= self.buffer.size

    def take(self, nbytes: int) -> BufferSlice:
        self.used += nbytes
        return BufferSlice(self.buffer, self.used - nbytes)


class _Pass:
    """A compute pass. While the render pass after it is open, later draws may add their batches to both."""

    def __init__(self, recorder: Recorder, vertex_bytes: int, row_bytes: int, record_bytes: int) -> None:
        self.vertices = _Arena(recorder, "emitted vertices", vertex_bytes)
        self.rows = _Arena(recorder, "emitted rows", row_bytes)
        self.records = recorder.scratch_buffer("records", record_bytes)
        self.dispatches: list[_Dispatch] = []
        self.clears_rows = True

    def encode(self, encoder: Encoder) -> None:
        if self.rows.used and self.clears_rows:
            encoder.commands.clear_buffer(self.rows.buffer.raw, 0, self.rows.used)
        outputs = self.vertices.buffer, self.rows.buffer, self.records
        compute = native.begin_compute_pass(encoder.commands)
        try:
            for kernel, inputs, batch, groups in self.dispatches:
                inputs.encode(encoder, compute, batch, [(kernel.stage, groups)], outputs)
        finally:
            native.end_compute_pass(compute)


def _sizes(kernel: Kernel, layers: int, count: int) -> tuple[int, int, int]:
    """Return the bytes of the vertices, rows and records of `count` invocations. Empty rows refer to vertex 0."""
    assembly = kernel.assembly
    return (
        (1 + count * assembly.max_vertices) * kernel.vertex_bytes,
        4 * layers * count * assembly.max_primitives * assembly.row_words,
        4 * capture_starts(kernel, count)[-1],
    )


def _joinable_pass(recorder: Recorder, kernel: Kernel, drawing: Drawing, sizes: Sequence[int]) -> _Pass | None:
    """Return the compute pass ahead of the open render pass, if this batch can be added to both."""
    render_pass = recorder.open_pass
    if not (isinstance(render_pass, RenderPassRecorder) and _only_draws(kernel, drawing)):
        return None
    found = render_pass.prepass
    if not (isinstance(found, _Pass) and found.vertices.fits(sizes[0]) and found.rows.fits(sizes[1])):
        return None
    return found if render_pass.attachments_serial == drawing.layers[0][0].targets.attachments_serial else None


def _record_batch(
    recorder: Recorder,
    kernel: Kernel,
    bindings: Bindings,
    draw_range: DrawRange,
    inputs: StageInputs,
    batch: _Batch,
    drawing: Drawing,
    sink: Sink,
) -> None:
    count, layers, arguments = batch.primitives * kernel.assembly.invocations, len(drawing.layers), batch.arguments
    inputs.hold(recorder)
    sizes = _sizes(kernel, layers, count)
    joined = None if bindings.written_serial else _joinable_pass(recorder, kernel, drawing, sizes)
    compute = joined or _Pass(recorder, *sizes)
    vertices, rows = compute.vertices.take(sizes[0]), compute.rows.take(sizes[1])
    starts = [*capture_starts(kernel, count), 0, 0, 0][:4]
    taken = (batch.first, count, draw_range.primitives, draw_range.indices is not None)
    described = _BATCH.pack(*taken, vertices.offset // 16, rows.offset // 4, layers, *starts)
    groups: Groups = arguments.groups if arguments else (*GROUP.groups(count, 1), 1)
    compute.dispatches.append(_Dispatch(kernel, inputs, described, groups))
    if arguments:
        copy_buffer(recorder, *arguments, compute.records, 4 * INVOCATIONS, 4)
        compute.clears_rows = layers > 1  # the kernel clears those of the first layer
    if not joined:
        recorder.close_batches()
        recorder.record(compute.encode)
    inputs.note_use(recorder)
    submitted = recorder.submitted
    if kernel.assembly.captures or kernel.assembly.counts:
        feedback.deliver(recorder, kernel, Records(compute.records, batch.first, count, groups), sink)
    for layer, states in enumerate(drawing.layers):
        indices = (rows.buffer, rows.offset + layer * sizes[1] // layers)
        primitives, indirect = count * kernel.assembly.max_primitives, arguments.draw(layer) if arguments else None
        emitted = DrawRange([vertices], indices, 4, primitives, base_vertex=0, indirect=indirect)
        for state in states:
            renderer.draw(recorder, state, bindings._replace(uniforms=drawing.uniforms), emitted, 1)
    if isinstance(render_pass := recorder.open_pass, RenderPassRecorder):
        if not (joined or bindings.written_serial) and _only_draws(kernel, drawing) and recorder.submitted == submitted:
            render_pass.prepass = compute
        if render_pass.is_full:
            recorder.submit_early()


def _batches(
    recorder: Recorder, kernel: Kernel, drawing: Drawing, total: int, count: BufferSlice | None
) -> list[_Batch]:
    assembly, layers = kernel.assembly, len(drawing.layers)
    nbytes, invocations = _INDIRECT_BATCH_LIMITS if count else _DIRECT_BATCH_LIMITS
    one, two = (_sizes(kernel, layers, primitives * assembly.invocations) for primitives in (1, 2))
    fitting = ((nbytes - first) // max(second - first, 1) + 1 for first, second in zip(one, two, strict=True))
    step = max(min(*fitting, invocations // assembly.invocations, total), 1)
    starts = range(0, total, step)
    if not count:
        return [_Batch(first, min(step, total - first)) for first in starts]
    vertices = drawing.layers[0][0].pipelines[0].rasterized_vertices if layers else 0
    arguments = split_count(recorder, count, len(starts), step, assembly, layers, vertices)
    return [_Batch(first, step, each) for first, each in zip(starts, arguments, strict=True)]


def record_prepass(
    recorder: Recorder,
    kernel: Kernel,
    bindings: Bindings,
    draw_range: DrawRange,
    total: int,
    drawing: Drawing,
    sink: Sink,
    count: BufferSlice | None = None,
) -> None:
    """Shade `total` primitives, going through the range once for each instance.

    The range has 32-bit indices as the kernel's Assembly describes them, or none. An indirect kernel takes the number
    of primitives from `count`, and `total` is only an upper bound.
    """
    batches = _batches(recorder, kernel, drawing, total, count)
    if len(batches) > 1:  # otherwise each batch would upload the host's data again
        draw_range = draw_range.in_own_buffers(recorder.device)
    inputs = StageInputs(bindings.resources, bindings.blocks, bindings.uniforms, draw_range)
    for batch in batches:
        _record_batch(recorder, kernel, bindings, draw_range, inputs, batch, drawing, sink)


def _only_draws(kernel: Kernel, drawing: Drawing) -> bool:
    """Whether each batch is followed by exactly one draw and nothing else."""
    is_plain = not (kernel.assembly.captures or kernel.assembly.counts or kernel.assembly.is_indirect)
    return is_plain and len(drawing.layers) == 1 and len(drawing.layers[0]) == 1
