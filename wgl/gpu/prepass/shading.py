"""Recording a prepass: batches of its kernel, each followed by a draw of the primitives that the batch emitted."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import wgpu

from wgl.gpu.binding.bind_groups import CALL, Place, buffer_group, pulling_uniforms
from wgl.gpu.binding.layout import BUFFER_GROUP, TEXTURE_GROUP
from wgl.gpu.core import native
from wgl.gpu.core.buffer import ANY_USE, Buffer, BufferSlice, Source
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.prepass import feedback
from wgl.gpu.prepass.feedback import Sink
from wgl.gpu.prepass.kernel import BATCH, GROUP_SIZE, RECORDS, ROWS, UNIFORMS, VERTICES, Kernel
from wgl.gpu.render import renderer
from wgl.gpu.render.render_pass import RenderPassRecorder
from wgl.gpu.render.renderer import Bindings, PipelineState

_BATCH = struct.Struct("7I4x4I208x")  # a Batch of shaders/geometry/shade.wgsl, padded so that a binding can follow it
_MAX_BATCH_BYTES = 8 << 20
_MAX_BATCH_PRIMITIVES = 1 << 16
_LEAST_ARENA_BYTES = 256 << 10  # so that small draws can share a pass


class Drawing(NamedTuple):
    """How a geometry stage's output is rasterised."""

    layers: Sequence[Sequence[PipelineState]] = ()  # empty if nothing is drawn
    uniforms: bytes = b""


class _Dispatch(NamedTuple):
    kernel: Kernel
    bindings: Bindings
    draw_range: DrawRange
    batch: bytes
    invocations: int


class _Arena:
    """A bump allocator over scratch memory."""

    def __init__(self, recorder: Recorder, purpose: str, nbytes: int) -> None:
        size = max(1 << (nbytes - 1).bit_length(), _LEAST_ARENA_BYTES)
        self.buffer: Buffer = recorder.scratch(
            (purpose, size), size, lambda: Buffer(recorder.device, size, ANY_USE, counted=True)
        )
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

    def _own_group(self, device: Device, kernel: Kernel, chunk: Buffer) -> wgpu.GPUBindGroup:
        outputs = {VERTICES: self.vertices.buffer, ROWS: self.rows.buffer, RECORDS: self.records}
        key = (kernel.own.serial, chunk.serial, *(each.serial for each in outputs.values()))
        if group := device.cached_bind_group(key):
            return group
        resources = {binding: {"buffer": buffer.raw} for binding, buffer in outputs.items()}
        resources[UNIFORMS] = {"buffer": chunk.raw, "size": PARAMETER_BYTES}
        resources[BATCH] = {"buffer": chunk.raw, "size": _BATCH.size}
        return device.create_bind_group(key, kernel.own.raw, resources)

    def encode(self, encoder: Encoder) -> None:
        device, commands = encoder.device, encoder.commands

        def place(source: Source) -> Place:
            return source if isinstance(source, tuple) else encoder.stage(source)

        if self.rows.used:
            commands.clear_buffer(self.rows.buffer.raw, 0, self.rows.used)
        compute = native.begin_compute_pass(commands)
        try:
            for kernel, bindings, draw_range, batch, invocations in self.dispatches:
                pulled = [place(source) for source in (draw_range.indices or bytes(4), *draw_range.streams)]
                uniforms = pulling_uniforms(device, draw_range, pulled) + bindings.uniforms[CALL.size :]
                chunk, offset = encoder.stage(batch + uniforms)
                buffers, offsets = buffer_group(device, kernel.buffers, list(map(place, bindings.blocks)), pulled)
                native.set_pipeline(compute, kernel.raw)
                native.set_bind_group(compute, TEXTURE_GROUP, bindings.textures.group(device, kernel.textures).raw)
                native.set_bind_group(compute, BUFFER_GROUP, buffers.raw, offsets)
                own, groups = self._own_group(device, kernel, chunk), -(-invocations // GROUP_SIZE)
                native.dispatch(compute, own, [offset + _BATCH.size, offset], (groups, 1, 1))
        finally:
            native.end_compute_pass(compute)


def _sizes(kernel: Kernel, layers: int, count: int) -> tuple[int, int, int]:
    """Return the bytes of a batch's vertices, rows and records. Vertex 0 is reserved for empty rows to refer to."""
    assembly = kernel.assembly
    return (
        (1 + count * assembly.max_vertices) * kernel.vertex_bytes,
        4 * layers * count * assembly.max_primitives * assembly.row_words,
        4 * feedback.record_starts(kernel, count)[-1],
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
    batch: range,
    drawing: Drawing,
    sink: Sink,
) -> None:
    count, layers = len(batch), len(drawing.layers)
    sources = (*draw_range.streams, draw_range.indices, *bindings.blocks)
    recorder.hold(sum(len(source) for source in sources if isinstance(source, bytes)))
    sizes = _sizes(kernel, layers, count)
    joined = None if bindings.written_serial else _joinable_pass(recorder, kernel, drawing, sizes)
    compute = joined or _Pass(recorder, *sizes)
    vertices, rows = compute.vertices.take(sizes[0]), compute.rows.take(sizes[1])
    starts = [*feedback.record_starts(kernel, count), 0, 0, 0][:4]
    inputs = (batch.start, count, draw_range.primitives, draw_range.indices is not None)
    described = _BATCH.pack(*inputs, vertices.offset // 16, rows.offset // 4, layers, *starts)
    compute.dispatches.append(_Dispatch(kernel, bindings, draw_range, described, count))
    if not joined:
        recorder.close_batches()
        recorder.record(compute.encode)
    recorder.used_buffers.update(source[0] for source in sources if isinstance(source, tuple))
    submitted = recorder.submitted
    if kernel.assembly.captures or kernel.assembly.counts:
        feedback.deliver(recorder, kernel, compute.records, batch, sink)
    for layer, states in enumerate(drawing.layers):
        indices = (rows.buffer, rows.offset + layer * sizes[1] // layers)
        emitted = DrawRange([vertices], indices, 4, count * kernel.assembly.max_primitives, base_vertex=0)
        for state in states:
            renderer.draw(recorder, state, bindings._replace(uniforms=drawing.uniforms), emitted, 1)
    if isinstance(render_pass := recorder.open_pass, RenderPassRecorder):
        if not (joined or bindings.written_serial) and _only_draws(kernel, drawing) and recorder.submitted == submitted:
            render_pass.prepass = compute
        if render_pass.is_full:
            recorder.submit_early()


def _snapshot(source: Source) -> Source:
    """Copy host data now. The compute pass reads it only when encoded, and by then the program may have changed it."""
    return bytes(source) if isinstance(source, memoryview) else source


def record_prepass(
    recorder: Recorder,
    kernel: Kernel,
    bindings: Bindings,
    draw_range: DrawRange,
    total: int,
    drawing: Drawing,
    sink: Sink,
) -> None:
    """Shade `total` primitives, going through the range once for each instance.

    The range has `input_vertices` 32-bit indices for each primitive, or no indices.
    """
    step = min(max(_MAX_BATCH_BYTES // max(_sizes(kernel, len(drawing.layers), 1)), 1), _MAX_BATCH_PRIMITIVES)
    if total > step:  # otherwise each batch would upload the host's data again
        draw_range = draw_range.in_own_buffers(recorder.device)
    indices = draw_range.indices and _snapshot(draw_range.indices)
    draw_range = draw_range._replace(streams=[_snapshot(source) for source in draw_range.streams], indices=indices)
    bindings = bindings._replace(blocks=[_snapshot(source) for source in bindings.blocks])
    for first in range(0, total, step):
        _record_batch(recorder, kernel, bindings, draw_range, range(first, min(first + step, total)), drawing, sink)


def _only_draws(kernel: Kernel, drawing: Drawing) -> bool:
    """Whether each batch is followed by exactly one draw and nothing else."""
    return not kernel.assembly.counts and len(drawing.layers) == 1 and len(drawing.layers[0]) == 1
