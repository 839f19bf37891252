"""A draw as batches of the kernel, each followed by an ordinary draw of all the room that it had to emit into."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import wgpu

from wgl.gpu.binding.shader_key import BUFFER_GROUP, TEXTURE_GROUP
from wgl.gpu.core import native
from wgl.gpu.core.buffer import ANY_USE, Buffer, BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import buffer_of
from wgl.gpu.descriptors import DrawRange
from wgl.gpu.prepass import feedback
from wgl.gpu.prepass.feedback import Sink
from wgl.gpu.prepass.kernel import BATCH, GROUP_SIZE, RECORDS, ROWS, UNIFORMS, VERTICES, Kernel
from wgl.gpu.render.pipeline_state import Bindings, PipelineState
from wgl.gpu.render.render_pass import RenderPassRecorder, buffer_group, pulled_storage
from wgl.gpu.render.renderer import Renderer

_BATCH = struct.Struct("7I4x4I208x")  # a Batch of shaders/geometry/shade.wgsl, padded so that a binding can follow it
_MAX_BATCH_BYTES = 8 << 20
_MAX_BATCH_PRIMITIVES = 1 << 16
_LEAST_ROOM = 256 << 10  # so that small draws can share a pass


class Drawing(NamedTuple):
    """What is done with a geometry stage's primitives."""

    layers: Sequence[tuple[PipelineState, ...]] = ()  # none if nothing is drawn
    uniforms: bytes = b""


class _Dispatch(NamedTuple):
    kernel: Kernel
    bindings: Bindings
    uniforms: bytes  # from the settings on
    draw_range: DrawRange
    batch: bytes
    invocations: int


class _Room:
    """Scratch memory that is handed out from its start."""

    def __init__(self, recorder: Recorder, purpose: str, nbytes: int) -> None:
        size = max(1 << (nbytes - 1).bit_length(), _LEAST_ROOM)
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
        self.vertices = _Room(recorder, "emitted vertices", vertex_bytes)
        self.rows = _Room(recorder, "emitted rows", row_bytes)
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

        def place(part: BufferSlice | bytes) -> BufferSlice:
            return part if isinstance(part, BufferSlice) else BufferSlice(*encoder.stage(part))

        if self.rows.used:
            commands.clear_buffer(self.rows.buffer.raw, 0, self.rows.used)
        compute = native.begin_compute_pass(commands)
        try:
            for kernel, bindings, uniforms, draw_range, batch, invocations in self.dispatches:
                storage, call = pulled_storage(device, place(draw_range.indices or bytes(4)), draw_range, place)
                chunk, offset = encoder.stage(batch + call + uniforms)
                native.set_pipeline(compute, kernel.raw)
                native.set_bind_group(compute, TEXTURE_GROUP, bindings.texture_group(device, kernel.textures))
                native.set_bind_group(compute, BUFFER_GROUP, buffer_group(device, kernel.buffers, bindings, storage))
                own, groups = self._own_group(device, kernel, chunk), -(-invocations // GROUP_SIZE)
                native.dispatch(compute, own, [offset + _BATCH.size, offset], (groups, 1, 1))
        finally:
            native.end_compute_pass(compute)


def _sizes(kernel: Kernel, layers: int, count: int) -> tuple[int, int, int]:
    """The bytes of a batch's vertices, rows and records. Vertex 0 is the one that empty rows name."""
    assembly = kernel.assembly
    return (
        (1 + count * assembly.max_vertices) * kernel.vertex_bytes,
        4 * layers * count * assembly.max_primitives * assembly.row_words,
        4 * feedback.record_starts(kernel, count)[-1],
    )


class PrepassRecorder:
    def __init__(self, recorder: Recorder, renderer: Renderer) -> None:
        self._recorder = recorder
        self._renderer = renderer

    def _open_pass(self, kernel: Kernel, bindings: Bindings, drawing: Drawing, sizes: Sequence[int]) -> _Pass | None:
        """One that a batch may join, since it reads nothing that the draws since then have written."""
        run: RenderPassRecorder | None = self._recorder.open_draw
        found = run and run.follows
        if not (run and isinstance(found, _Pass) and _only_draws(kernel, drawing)) or bindings.feeds_back:
            return None
        has_room = found.vertices.fits(sizes[0]) and found.rows.fits(sizes[1])
        return found if has_room and run.attachments == drawing.layers[0][0].attachments else None

    def _run_batch(
        self,
        kernel: Kernel,
        bindings: Bindings,
        uniforms: bytes,
        draw_range: DrawRange,
        batch: range,
        drawing: Drawing,
        sink: Sink,
    ) -> None:
        recorder, count, layers = self._recorder, len(batch), len(drawing.layers)
        recorder.hold(sum(len(part) for part in (*draw_range.streams, draw_range.indices) if isinstance(part, bytes)))
        if bindings.feeds_back:
            recorder.close_draw()
        for texture in bindings.textures:
            texture.refresh(recorder)
        sizes = _sizes(kernel, layers, count)
        joined = self._open_pass(kernel, bindings, drawing, sizes)
        compute = joined or _Pass(recorder, *sizes)
        vertices, rows = compute.vertices.take(sizes[0]), compute.rows.take(sizes[1])
        starts = [*feedback.record_starts(kernel, count), 0, 0, 0][:4]
        inputs = (batch.start, count, draw_range.primitives, draw_range.indices is not None)
        described = _BATCH.pack(*inputs, vertices.offset // 16, rows.offset // 4, layers, *starts)
        compute.dispatches.append(_Dispatch(kernel, bindings, uniforms, draw_range, described, count))
        if not joined:
            recorder.close_batches()
            recorder.record(compute.encode)
        submitted = recorder.submitted

        if kernel.assembly.captures or kernel.assembly.counts:
            feedback.deliver(recorder, kernel, compute.records, batch, sink)
        for layer, setups in enumerate(drawing.layers):
            indices = BufferSlice(rows.buffer, rows.offset + layer * sizes[1] // layers)
            emitted = DrawRange((vertices,), indices, 4, count * kernel.assembly.max_primitives, base_vertex=0)
            for setup in setups:
                self._renderer.draw(setup, bindings, drawing.uniforms, emitted, 1)
        if not joined and _only_draws(kernel, drawing) and recorder.open_draw and recorder.submitted == submitted:
            recorder.open_draw.follows = compute

    def draw(
        self,
        kernel: Kernel,
        bindings: Bindings,
        uniforms: bytes,
        draw_range: DrawRange,
        total: int,
        drawing: Drawing,
        sink: Sink,
    ) -> None:
        """Shade `total` primitives, going through the draw_range once for each instance.

        The draw_range has `input_vertices` 32-bit indices for each primitive, or none.
        """
        device = self._recorder.device

        def kept(part: BufferSlice | bytes) -> BufferSlice:
            return part if isinstance(part, BufferSlice) else BufferSlice(buffer_of(device, part), 0)

        step = min(max(_MAX_BATCH_BYTES // max(_sizes(kernel, len(drawing.layers), 1)), 1), _MAX_BATCH_PRIMITIVES)
        if total > step:  # or each batch would send the client's arrays again
            draw_range = draw_range._replace(
                streams=tuple(map(kept, draw_range.streams)), indices=draw_range.indices and kept(draw_range.indices)
            )
        for first in range(0, total, step):
            self._run_batch(
                kernel, bindings, uniforms, draw_range, range(first, min(first + step, total)), drawing, sink
            )


def _only_draws(kernel: Kernel, drawing: Drawing) -> bool:
    """Whether one draw is all that follows each batch."""
    return not kernel.assembly.counts and len(drawing.layers) == 1 and len(drawing.layers[0]) == 1
