"""A run of draws into the same attachments: the commands of one render pass.

They are kept as calls of wgpu-native, which cost a quarter of wgpu-py's methods. Only what differs from the draw before
is set.
"""

import struct
from collections.abc import Callable, Sequence

import wgpu

from wgl.gpu.attachments.passes import Pass
from wgl.gpu.binding import shader_key
from wgl.gpu.core import native
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.image import Resource
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.native import handle
from wgl.gpu.core.ring import ALIGNMENT, Ring
from wgl.gpu.descriptors import DrawRange, DynamicState
from wgl.gpu.render.pipeline_state import Bindings, PipelineState
from wgl.gpu.render.pipelines import GroupLayout, Pipeline, ring_layout

Command = tuple[Callable[..., None], tuple[object, ...]]

CALL = struct.Struct("2fIiIi8x")  # a Call of shaders/draw/stages.wgsl
_PLAIN_CALL = bytes(CALL.size)
# From each sample of WebGPU's standard pattern to the pixel's centre.
_SAMPLE_SHIFTS = ((0.125, 0.375), (-0.375, 0.125), (0.375, -0.125), (-0.125, -0.375))
_WHOLE = (1 << 64) - 1
_NO_OFFSETS = (0, native.ffi.NULL)
_INDEX_FORMATS = {2: native.lib.WGPUIndexFormat_Uint16, 4: native.lib.WGPUIndexFormat_Uint32}
_set_pipeline = native.lib.wgpuRenderPassEncoderSetPipeline
_set_bind_group = native.lib.wgpuRenderPassEncoderSetBindGroup
_set_vertex_buffer = native.lib.wgpuRenderPassEncoderSetVertexBuffer
_set_index_buffer = native.lib.wgpuRenderPassEncoderSetIndexBuffer
_draw = native.lib.wgpuRenderPassEncoderDraw
_draw_indexed = native.lib.wgpuRenderPassEncoderDrawIndexed


def ring_group(device: Device, ring: Ring, nbytes: int, stage: int) -> wgpu.GPUBindGroup:
    """It shows little more than `nbytes`, since llvmpipe copies all that is bound, for every draw."""
    size = min(1 << (nbytes - 1).bit_length(), PARAMETER_BYTES)
    with device.lock:
        layout = ring_layout(device, stage)
        key = (layout.serial, (ring.buffer.serial, size))
        return device.cached_bind_group(key) or device.create_bind_group(
            key, layout.raw, {0: {"buffer": ring.buffer.raw, "size": size}}
        )


def storage_window(device: Device, span: BufferSlice) -> tuple[int, int]:
    """The offset and the size to bind, so that a shader can read from a span on. Mostly that is the whole buffer."""
    largest, size = device.limits["max-storage-buffer-binding-size"] // 4 * 4, span.buffer.size
    if size <= largest:
        return 0, size
    start = span.offset // 256 * 256
    if size - start > largest:
        raise OutOfMemory(f"points, lines and outlines are drawn from at most {largest} bytes of an array")
    return start, size - start


def buffer_group(
    device: Device,
    layout: GroupLayout,
    bindings: Bindings,
    storage: dict[int, BufferSlice],
    destination_copy: Resource | None = None,
) -> wgpu.GPUBindGroup:
    ranges = {shader_key.FIRST_BLOCK_BINDING + index: (*span, nbytes) for index, span, nbytes in bindings.blocks}
    ranges |= {binding: (span.buffer, *storage_window(device, span)) for binding, span in storage.items()}
    key = (
        layout.serial,
        destination_copy and destination_copy.serial,
        *((buffer.serial, *part) for buffer, *part in ranges.values()),
    )
    if group := device.cached_bind_group(key):
        return group
    with device.lock:
        resources = {
            binding: {"buffer": buffer.raw, "offset": at, "size": size}
            for binding, (buffer, at, size) in ranges.items()
        }
        if destination_copy:
            resources[shader_key.DESTINATION_COPY_BINDING] = destination_copy.storage_view(0)
        return device.create_bind_group(key, layout.raw, resources)


def word_offset(device: Device, span: BufferSlice) -> int:
    return (span.offset - storage_window(device, span)[0]) // 4


def pulled_storage(
    device: Device, rows: BufferSlice, draw_range: DrawRange, place: Callable[[BufferSlice | bytes], BufferSlice]
) -> tuple[dict[int, BufferSlice], bytes]:
    """The bindings from which a shader fetches a draw_range, and the uniforms that say where its parts are."""
    streams = list(map(place, draw_range.streams))
    storage = {shader_key.PRIMITIVES_BINDING: rows, **dict(enumerate(streams, shader_key.FIRST_STREAM_BINDING))}
    call = CALL.pack(0, 0, 0, draw_range.first_vertex_id, word_offset(device, rows), draw_range.base_vertex)
    offsets = [word_offset(device, span) for span in streams] + [0] * (-len(streams) % 4)
    return storage, call + struct.pack(f"{len(offsets)}I", *offsets)


class RenderPassRecorder:
    """Where each sample has a pass of its own, all those passes replay the same commands."""

    def __init__(
        self, device: Device, ring: Ring, setup: PipelineState, passes: Sequence[Pass], samples: Sequence[int]
    ) -> None:
        self.attachments = setup.attachments
        self.passes = passes
        self.setup: PipelineState | None = None
        self.bindings: Bindings | None = None
        self.destination_copy: Resource | None = None
        self.deferred: Callable[[], None] | None = None  # a draw that is still gathering its vertices
        self.follows: object = None  # the compute pass just before it, if geometry stages may still be added to that
        self.draws = 0
        self._device = device
        self._ring = ring
        self._samples = samples
        self._vertex_ring = self._fragment_ring = None
        self._kept: list[object] = []  # what the commands' handles belong to
        self._commands: list[Command] = []
        self._by_sample: dict[int, Sequence[Command]] = {}  # what each pass has in place of some of them
        self._pipeline: Pipeline | None = None
        self._window: DynamicState | None = None
        self._blend_color: tuple[float, ...] = ()
        self._groups: dict[int, wgpu.GPUBindGroup] = {}
        self._uniforms = b""
        self._fragment_uniforms: object = None
        self._streams: Sequence[BufferSlice | bytes] = ()
        self._indices: tuple[object, int] = (None, 0)

    def close(self) -> None:
        if deferred := self.deferred:
            self.deferred = None
            deferred()

    def _bind(self, index: int, group: wgpu.GPUBindGroup) -> None:
        if self._groups.get(index) is not group:
            self._groups[index] = group
            self._kept.append(group)
            self._commands.append((_set_bind_group, (index, handle(group), *_NO_OFFSETS)))

    def _set_pipeline(self, pipeline: Pipeline) -> None:
        stages = (wgpu.ShaderStage.VERTEX, wgpu.ShaderStage.FRAGMENT)
        groups = [ring_group(self._device, self._ring, pipeline.uniform_bytes, stage) for stage in stages]
        self._vertex_ring, self._fragment_ring = map(handle, groups)
        self._pipeline, self._uniforms, self._fragment_uniforms = pipeline, b"", None
        self._kept += (pipeline, groups)
        self._commands.append((_set_pipeline, (handle(pipeline.raw),)))

    def _set_window(self, setup: PipelineState) -> None:
        lib, window = native.lib, setup.window
        self._window, self._blend_color = window, setup.blend_color
        viewport, scissor = window.viewport, window.scissor
        self._commands += [
            (lib.wgpuRenderPassEncoderSetViewport, (*viewport[:2], *viewport.size[:2], *window.depth_range)),
            (lib.wgpuRenderPassEncoderSetScissorRect, (*scissor[:2], *scissor.size[:2])),
            (lib.wgpuRenderPassEncoderSetBlendConstant, ([setup.blend_color],)),
            (lib.wgpuRenderPassEncoderSetStencilReference, (window.stencil_reference,)),
        ]

    def use(self, setup: PipelineState, pipeline: Pipeline, bindings: Bindings) -> None:
        self.close()
        if setup is not self.setup:
            if pipeline is not self._pipeline:
                self._set_pipeline(pipeline)
            if setup.window != self._window or setup.blend_color != self._blend_color:
                self._set_window(setup)
            if setup.is_by_sample:
                self._uniforms = b""  # those that are bound hold the last setup's sample positions
            for aspect, is_written in setup.tested.items():
                for each in self.passes if is_written else ():
                    each.depth_stencil[aspect].mark_written()
        self.setup, self.bindings = setup, bindings
        self._bind(shader_key.TEXTURE_GROUP, bindings.texture_group(self._device, pipeline.textures))
        if not (setup.is_pulled or pipeline.buffers.is_empty):
            self._bind(
                shader_key.BUFFER_GROUP,
                buffer_group(self._device, pipeline.buffers, bindings, {}, self.destination_copy),
            )

    def _set_uniforms(self, uniforms: bytes, pipeline: Pipeline) -> None:
        self._uniforms = uniforms
        ring, read_by_fragments = self._ring, pipeline.fragment_uniforms(uniforms)
        offset = ring.offsets + ring.put(uniforms) // ALIGNMENT
        if read_by_fragments != self._fragment_uniforms:
            self._fragment_uniforms = read_by_fragments
            self._commands.append((_set_bind_group, (shader_key.UNIFORM_GROUP, self._fragment_ring, 1, offset)))
        self._commands.append((_set_bind_group, (shader_key.VERTEX_UNIFORM_GROUP, self._vertex_ring, 1, offset)))

    def _set_uniforms_by_sample(self, uniforms: bytes, setup: PipelineState) -> None:
        self._uniforms, self._fragment_uniforms = uniforms, None
        ring, (_, _, _, *rest) = self._ring, CALL.unpack_from(uniforms)
        shifts = _SAMPLE_SHIFTS if setup.shifts_samples else [(0, 0)] * 4
        places = [ring.put(CALL.pack(*shifts[each], each, *rest) + uniforms[CALL.size :]) for each in self._samples]
        for index, group in (
            (shader_key.UNIFORM_GROUP, self._fragment_ring),
            (shader_key.VERTEX_UNIFORM_GROUP, self._vertex_ring),
        ):
            commands = [(_set_bind_group, (index, group, 1, ring.offsets + place // ALIGNMENT)) for place in places]
            self._by_sample[len(self._commands)] = commands
            self._commands.append(commands[0])

    def _pull(self, draw_range: DrawRange) -> bytes:
        """Bind a draw_range for the vertex stage to fetch. Gives the uniforms that say where its parts are."""
        device, place = self._device, self._ring.place
        assert self._pipeline and self.bindings and draw_range.indices is not None
        storage, uniforms = pulled_storage(device, place(draw_range.indices), draw_range, place)
        self._bind(
            shader_key.BUFFER_GROUP,
            buffer_group(device, self._pipeline.buffers, self.bindings, storage, self.destination_copy),
        )
        return uniforms

    def _set_streams(self, streams: Sequence[BufferSlice | bytes]) -> None:
        self._streams = streams
        for slot, (buffer, offset) in enumerate(map(self._ring.place, streams)):
            self._kept.append(buffer)
            self._commands.append((_set_vertex_buffer, (slot, handle(buffer.raw), offset, _WHOLE)))

    def draw(
        self, uniforms: bytes, draw_range: DrawRange, instances: int, first: int = 0, first_instance: int = 0
    ) -> None:
        """Draw `draw_range.primitives`, from primitive `first` on. `uniforms` are those from the settings on."""
        if self.deferred:
            self.close()
        setup, pipeline = self.setup, self._pipeline
        assert setup and pipeline
        self.draws += 1
        streams, indices, index_bytes, primitives, base_vertex, first_vertex_id, _ = draw_range
        if setup.is_pulled:
            uniforms = self._pull(draw_range) + uniforms
            indices, base_vertex = None, 0
        else:
            uniforms = (CALL.pack(0, 0, 0, first_vertex_id, 0, 0) if first_vertex_id else _PLAIN_CALL) + uniforms
            if streams is not self._streams:
                self._set_streams(streams)
        if uniforms != self._uniforms:
            if setup.is_by_sample:
                self._set_uniforms_by_sample(uniforms, setup)
            else:
                self._set_uniforms(uniforms, pipeline)
        size = setup.rasterized_vertices
        if indices is None:
            self._commands.append((_draw, (primitives * size, instances, base_vertex + first * size, first_instance)))
            return
        buffer, offset = indices if type(indices) is BufferSlice else self._ring.place(indices)
        if (buffer, index_bytes) != self._indices:
            self._indices = buffer, index_bytes
            self._kept.append(buffer)
            self._commands.append((_set_index_buffer, (handle(buffer.raw), _INDEX_FORMATS[index_bytes], 0, _WHOLE)))
        start = offset // index_bytes + first * size
        self._commands.append((_draw_indexed, (primitives * size, instances, start, base_vertex, first_instance)))

    def encode(self, encoder: Encoder) -> None:
        self._ring.write()
        for index, each in enumerate(self.passes):
            render_pass = each.begin(encoder.commands)
            for position, commands in self._by_sample.items():
                self._commands[position] = commands[index]
            for function, arguments in self._commands:
                function(render_pass, *arguments)
            native.end_render_pass(render_pass)
