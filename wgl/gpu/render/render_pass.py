"""Recording one render pass. A command is appended only if it changes what is bound."""

from collections.abc import Sequence
from typing import Protocol, cast

from wgl.formats.encoding import Aspect
from wgl.gpu.attachments.blit import reset_blend_factors
from wgl.gpu.attachments.passes import Pass
from wgl.gpu.binding.bind_groups import CALL, BindGroup, Place, ResourceSet, buffer_group, pulling_uniforms
from wgl.gpu.binding.layout import BUFFER_GROUP, TEXTURE_GROUP, UNIFORM_GROUP, VERTEX_UNIFORM_GROUP
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer, Source
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Resource
from wgl.gpu.core.recorder import Recorder, Step
from wgl.gpu.core.ring import FULL_BYTES, MAX_ALIGNMENT
from wgl.gpu.descriptors import DEPTH_WRITE, STENCIL_WRITE, DrawRange, tested_aspects
from wgl.gpu.render.commands import (
    DRAW,
    DRAW_INDEXED,
    DRAW_INDEXED_INDIRECT,
    DRAW_INDIRECT,
    SET_BIND_GROUP,
    SET_VERTEX_BUFFER,
    Command,
    replayer,
    set_index_buffer,
)
from wgl.gpu.render.pipelines import Pipeline
from wgl.gpu.render.target_state import TargetState

DynamicState = tuple[Command, ...]  # sets the viewport, the blend constant and the stencil reference

# From each sample of WebGPU's standard pattern to the pixel's centre.
_SAMPLE_SHIFTS = ((0.125, 0.375), (-0.375, 0.125), (0.375, -0.125), (-0.125, -0.375))
_WRITES = {Aspect.DEPTH: DEPTH_WRITE, Aspect.STENCIL: STENCIL_WRITE}
_PER_SAMPLE = -1  # in place of an opcode: the rest of the tuple has a command for each sample's pass


class Batch(Protocol):
    """Vertices that are still being gathered for one draw."""

    def draw_range(self) -> DrawRange: ...


class RenderPassRecorder:
    """Where each sample has a pass of its own, all those passes replay the same commands."""

    __slots__ = (
        "_block_command",
        "_block_key",
        "_block_prefix",
        "_blocks",
        "_bound_uniforms",
        "_device",
        "_fragment_uniforms",
        "_layout_serial",
        "_passes",
        "_resets_blend_factors",
        "_ring_as_vertices",
        "_sample_shifts",
        "_zeroed",
        "attachments_serial",
        "command_limit",
        "commands",
        "deferred",
        "depth_stencil_usage",
        "destination_copies",
        "dynamic_state",
        "index_command",
        "pipeline",
        "prelude",
        "prelude_bytes",
        "prepass",
        "ring",
        "scissor",
        "streamed_indices",
        "texture_group",
        "uniforms",
        "used_buffers",
        "vertex_commands",
        "written_serial",
    )

    def __init__(self, recorder: Recorder, targets: TargetState, passes: list[Pass], samples: list[int]) -> None:
        self.attachments_serial = targets.attachments_serial
        self.commands: list[Command] = []
        self.command_limit = recorder.command_limit
        self.ring = recorder.ring
        self.used_buffers = recorder.used_buffers
        self.depth_stencil_usage = 0
        self.written_serial = 0  # stands for the buffers and images that its shaders store to
        self.destination_copies: Sequence[Resource] = ()  # as in TargetFormats.copied
        # A draw that is still gathering vertices. It is recorded before any state changes.
        self.deferred: Batch | None = None
        self.prepass: object = None  # the compute pass just before this one, if more draws may still join that
        self.prelude: list[Step] = []  # kernels that run just before the pass, for its indirect draws
        self.prelude_bytes = 0  # of their output
        # Indices that are in the ring already: the command that binds them, and the number of the first.
        self.streamed_indices: dict[object, tuple[Command, int]] = {}
        self._ring_as_vertices = [(SET_VERTEX_BUFFER, self.ring.buffer, 0, self.ring.buffer.address, 0)]
        self._device = recorder.device
        self._passes = passes
        self._resets_blend_factors = targets.resets_blend_factors
        self._zeroed: set[Buffer] = set()  # by these commands, which count only if they come before the submit
        shifts = _SAMPLE_SHIFTS if targets.shifts_samples else [(0.0, 0.0)] * len(_SAMPLE_SHIFTS)
        self._sample_shifts = [(*shifts[sample], sample) for sample in samples] if targets.is_per_sample else []

        # What is bound.
        self.pipeline = cast(Pipeline, None)  # set_pipeline comes before all other commands
        self.dynamic_state: DynamicState = ((),) * 3
        self.scissor: Command = ()
        self.uniforms = b""
        self.index_command: Command = ()
        self.vertex_commands: Sequence[Command] = ()
        self.texture_group: BindGroup | None = None
        self._blocks: list[Place] = []
        self._block_command: Command = ()
        self._block_key: list[int] = []
        self._block_prefix: Command = ()
        self._layout_serial = 0
        self._bound_uniforms = b""  # `uniforms`, with the start that the last draw needed
        self._fragment_uniforms: object = None

    def close(self) -> None:
        """Record the deferred draw, if there is one."""
        if deferred := self.deferred:
            self.deferred = None
            self.draw(deferred.draw_range(), 1)

    def defer(self, batch: Batch) -> None:
        if batch is not self.deferred:
            self.close()
            self.deferred = batch

    @property
    def is_full(self) -> bool:
        """Whether it is time to submit."""
        return len(self.commands) > self.command_limit or len(self.ring.data) > FULL_BYTES

    def use_depth_stencil(self, usage: int) -> bool:
        """Note that draws will test or write depth or stencil. Return False if that needs a new pass to load them."""
        aspects = tested_aspects(usage)
        if not all(each.depth_stencil[aspect].is_current for each in self._passes for aspect in aspects):
            return False
        for aspect in aspects:
            for each in self._passes if usage & _WRITES[aspect] else ():
                each.depth_stencil[aspect].mark_written()
        self.depth_stencil_usage |= usage
        return True

    # ---- State ----

    def set_pipeline(self, pipeline: Pipeline) -> bool:
        """Return whether the textures, blocks and uniforms must be set again."""
        if pipeline is self.pipeline:
            return False
        if self.deferred:
            self.close()
        self.pipeline = pipeline
        self.commands.append(pipeline.command)
        if pipeline.layout_serial == self._layout_serial:
            return False
        self._layout_serial = pipeline.layout_serial
        self.uniforms = self._bound_uniforms = b""
        self._fragment_uniforms = None
        self._blocks = []
        return True

    def set_dynamic_state(self, dynamic_state: DynamicState) -> None:
        bound = self.dynamic_state
        if dynamic_state != bound:
            if self.deferred:
                self.close()
            self.dynamic_state = dynamic_state
            for index, command in enumerate(dynamic_state):
                if command != bound[index]:
                    self.commands.append(command)

    def set_scissor(self, command: Command) -> None:
        if command != self.scissor:
            if self.deferred:
                self.close()
            self.scissor = command
            self.commands.append(command)

    def set_resources(self, resources: ResourceSet) -> None:
        layout = self.pipeline.textures
        group = resources.groups.get(layout.serial) or resources.group(self._device, layout)
        if group is not self.texture_group:
            if self.deferred:
                self.close()
            self.texture_group = group
            self.commands.append((SET_BIND_GROUP, group, TEXTURE_GROUP, group.address))

    def set_uniform_blocks(self, sources: Sequence[Source]) -> None:
        layout = self.pipeline.buffers
        if not layout.serial:
            return self._set_blocks_among_others(sources)
        key, command = [layout.serial], self._block_prefix
        for source in sources:
            if type(source) is tuple:
                key.append(source[0].serial)
                command += (source[1],)
            else:
                key.append(self.ring.buffer.serial)
                command += (offset := self.ring.put(source),)  # type: ignore[arg-type]
                if offset > FULL_BYTES:
                    self.command_limit = 0
        if key != self._block_key:
            offsets = command[len(self._block_prefix) :]
            self._block_key, self._block_prefix = key, self._block_group(tuple(key), sources)
            command = self._block_prefix + offsets
        if command != self._block_command:
            if self.deferred:
                self.close()
            self._block_command = command
            self.commands.append(command)

    def _block_group(self, key: tuple[int, ...], sources: Sequence[Source]) -> Command:
        """Return the command that binds nothing but uniform blocks, without its dynamic offsets."""
        groups, buffers = (
            self._device.bind_groups,
            [each[0] if isinstance(each, tuple) else self.ring.buffer for each in sources],
        )
        self.used_buffers.update(buffers)
        if (group := groups.entries[key]) is None:
            with self._device.lock:
                group = buffer_group(self._device, self.pipeline.buffers, [(each, 0) for each in buffers])[0]
                groups.put(key, group, key[1:])
        self._zero_unwritten(sources)
        return SET_BIND_GROUP, group, BUFFER_GROUP, group.address

    def _zero_unwritten(self, blocks: Sequence[Source]) -> None:
        """wgpu zeroes the unwritten bytes of a binding without its dynamic offset, but all those of an index buffer."""
        for source in blocks:
            if isinstance(source, tuple) and not source[0].is_zeroed:
                self._zeroed.add(source[0])
                self.set_index_buffer(set_index_buffer(source[0], 4))

    def _set_blocks_among_others(self, sources: Sequence[Source]) -> None:
        """The group also has pulled vertices or a destination copy, or more blocks than there are dynamic offsets."""
        self._zero_unwritten(sources)
        blocks = [self._place(source) for source in sources]
        if len(self.ring.data) > FULL_BYTES:
            self.command_limit = 0
        if self.deferred and blocks != self._blocks:
            self.close()
        self._blocks = blocks
        if self.pipeline.buffers.group.bindings and not self.pipeline.is_pulled:
            self._bind_buffer_group(self.pipeline, ())

    def _bind_buffer_group(self, pipeline: Pipeline, pulled: Sequence[Place]) -> None:
        group, offsets = buffer_group(self._device, pipeline.buffers, self._blocks, pulled, self.destination_copies)
        command = (SET_BIND_GROUP, group, BUFFER_GROUP, group.address, *offsets)
        if command != self._block_command:
            self._block_command = command
            self.commands.append(command)

    def set_uniforms(self, uniforms: bytes) -> None:
        """`uniforms` start with a Call of zeros. A pulled draw binds them itself, with its own start."""
        if uniforms != self.uniforms:
            if self.deferred:
                self.close()
            self.uniforms = uniforms
            if not self.pipeline.is_pulled:
                self._bind_uniforms(uniforms)

    def _bind_uniforms(self, uniforms: bytes) -> None:
        self._bound_uniforms = uniforms
        pipeline, data = self.pipeline, self.ring.data
        offset = len(data)
        if offset > FULL_BYTES:
            self.command_limit = 0
        if self._sample_shifts:
            return self._bind_uniforms_per_sample(pipeline, uniforms)
        data += uniforms
        data += self.ring.padding[len(uniforms) % MAX_ALIGNMENT]
        fragment_uniforms = pipeline.fragment_uniforms(uniforms)
        if fragment_uniforms != self._fragment_uniforms:
            self._fragment_uniforms = fragment_uniforms
            self.commands.append((SET_BIND_GROUP, None, UNIFORM_GROUP, pipeline.fragment_ring.address, offset))
        self.commands.append((SET_BIND_GROUP, None, VERTEX_UNIFORM_GROUP, pipeline.vertex_ring.address, offset))

    def _bind_uniforms_per_sample(self, pipeline: Pipeline, uniforms: bytes) -> None:
        rest = CALL.unpack_from(uniforms)[3:]
        offsets = [self.ring.put(CALL.pack(*shift, *rest) + uniforms[CALL.size :]) for shift in self._sample_shifts]
        for index, group in ((UNIFORM_GROUP, pipeline.fragment_ring), (VERTEX_UNIFORM_GROUP, pipeline.vertex_ring)):
            self.commands.append((_PER_SAMPLE, *((SET_BIND_GROUP, None, index, group.address, at) for at in offsets)))

    def set_vertex_buffers(self, commands: Sequence[Command], buffers: Sequence[Buffer]) -> None:
        """Prepare for draws that append their own commands. This undoes what `draw` has bound."""
        if self.deferred:
            self.close()
        if self._bound_uniforms is not self.uniforms and not self.pipeline.is_pulled:
            self._bind_uniforms(self.uniforms)
        if commands != self.vertex_commands:
            self.vertex_commands = commands
            self.commands += commands
            self.used_buffers.update(buffers)

    def stream_vertex_buffers(self, sources: Sequence[Source]) -> None:
        """Bind vertex buffers for one draw."""
        self.vertex_commands = ()
        for slot, source in enumerate(sources):
            if type(source) is tuple:
                buffer, offset = source
                self.used_buffers.add(buffer)
            else:
                buffer, offset = self.ring.place(source)
            self.commands.append((SET_VERTEX_BUFFER, buffer, slot, buffer.address, offset))
        if len(self.ring.data) > FULL_BYTES:
            self.command_limit = 0

    def stream_vertices(self, source: Source, stride: int) -> int:
        """Bind a draw's only vertex buffer, and return the number of its first vertex.

        A small source starts at a multiple of the stride in the ring, so that one binding serves many draws.
        """
        data = self.ring.data
        if type(source) is tuple or len(data) + len(source) > FULL_BYTES:
            self.stream_vertex_buffers((source,))
            return 0
        first, gap = divmod(-len(data), stride)
        data += bytes(gap)
        data += source  # type: ignore[arg-type]
        data += self.ring.padding[len(data) % MAX_ALIGNMENT]
        if self.vertex_commands is not self._ring_as_vertices:
            self.vertex_commands = self._ring_as_vertices
            self.commands += self._ring_as_vertices
        return -first

    def set_index_buffer(self, command: Command) -> None:
        if command != self.index_command:
            self.commands.append(command)
            self.used_buffers.add(command[1])  # type: ignore[arg-type]
        self.index_command = command

    def stream_indices(self, source: Source, index_bytes: int) -> int:
        """Bind indices for one draw, and return the number of the first."""
        buffer, offset = self.ring.place(source)
        if (command := set_index_buffer(buffer, index_bytes)) != self.index_command:
            self.set_index_buffer(command)
        if len(self.ring.data) > FULL_BYTES:
            self.command_limit = 0
        return offset // index_bytes

    # ---- Draws ----

    def _place(self, source: Source) -> Place:
        place = self.ring.place(source)
        self.used_buffers.add(place[0])
        return place

    def draw(self, draw_range: DrawRange, instances: int, first: int = 0, first_instance: int = 0) -> None:
        """Bind a range's vertices and indices, and draw its primitives, counting from primitive `first`."""
        if self.deferred:
            self.close()
        pipeline, commands = self.pipeline, self.commands
        indices, base_vertex = draw_range.indices, draw_range.base_vertex
        if pipeline.is_pulled:
            assert indices is not None
            pulled = [self._place(source) for source in (indices, *draw_range.streams)]
            self._bind_buffer_group(pipeline, pulled)
            uniforms = pulling_uniforms(self._device, draw_range, pulled) + self.uniforms[CALL.size :]
            if uniforms != self._bound_uniforms:
                self._bind_uniforms(uniforms)
            indices, base_vertex = None, 0
        else:
            self.stream_vertex_buffers(draw_range.streams)
            if pipeline.reads_call and (draw_range.first_vertex_id or any(draw_range.parameters)):
                call = CALL.pack(0, 0, 0, draw_range.first_vertex_id, 0, 0, *draw_range.parameters)
                self._bind_uniforms(call + self.uniforms[CALL.size :])
            elif self._bound_uniforms is not self.uniforms:
                self._bind_uniforms(self.uniforms)
        if draw_range.indirect:
            buffer, offset, draws = draw_range.indirect
            if indices is not None:
                self.stream_indices(indices, draw_range.index_bytes)
            opcode = DRAW_INDIRECT if indices is None else DRAW_INDEXED_INDIRECT
            commands.append((opcode, buffer, buffer.address, offset, draws))
            return
        size = pipeline.rasterized_vertices
        count = draw_range.primitives * size
        if indices is None:
            commands.append((DRAW, None, count, instances, base_vertex + first * size, first_instance))
            return
        start = self.stream_indices(indices, draw_range.index_bytes) + first * size
        commands.append((DRAW_INDEXED, None, count, instances, start, base_vertex, first_instance))

    def keep_vertices(self, kept: range) -> None:
        """Narrow the last draw, which was of one pulled primitive, to some of its rasterised vertices."""
        *_, instances, first, first_instance = self.commands.pop()
        self.commands.append((DRAW, None, len(kept), instances, cast(int, first) + kept.start, first_instance))

    def encode(self, encoder: Encoder) -> None:
        for step in self.prelude:
            step(encoder)
        for index, each in enumerate(self._passes):
            commands = self.commands
            if self._sample_shifts:
                commands = [cmd[1 + index] if cmd[0] == _PER_SAMPLE else cmd for cmd in commands]  # type: ignore[misc]
            render_pass = each.begin(encoder.commands)
            replayer()(int(native.ffi.cast("uintptr_t", render_pass)), commands)
            native.end_render_pass(render_pass)
        if self._resets_blend_factors:
            reset_blend_factors(encoder)
        for buffer in self._zeroed:
            buffer.is_zeroed = True
