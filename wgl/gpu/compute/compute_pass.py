"""Recording one compute pass. wgpu orders its dispatches, so each sees what the earlier ones stored."""

from collections.abc import Sequence

from wgl.gpu.binding.bind_groups import ResourceSet, buffer_group
from wgl.gpu.binding.layout import BUFFER_GROUP, TEXTURE_GROUP, UNIFORM_GROUP
from wgl.gpu.compute.commands import SET_BIND_GROUP, SET_PIPELINE, Command, replayer
from wgl.gpu.compute.pipelines import ComputePipeline
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Source
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import FULL_BYTES, MAX_ALIGNMENT


class ComputePassRecorder:
    def __init__(self, recorder: Recorder, layered_serial: int) -> None:
        self.written_serial = 0  # always, so that glMemoryBarrier never ends a compute pass
        self.layered_serial = layered_serial  # see StorageSet
        self.commands: list[Command] = []
        self.command_limit = recorder.command_limit  # a pass with more commands is submitted
        self._device, self._ring, self._used_buffers = recorder.device, recorder.ring, recorder.used_buffers
        self._pipeline: ComputePipeline | None = None
        self._uniforms = b""

    def close(self) -> None:
        """Do nothing, as no dispatch is ever deferred."""

    def set_pipeline(self, pipeline: ComputePipeline, resources: ResourceSet) -> None:
        if pipeline is not self._pipeline:
            self._pipeline, self._uniforms = pipeline, b""
            self.commands.append((SET_PIPELINE, pipeline, pipeline.address))
        group = resources.group(self._device, pipeline.textures)
        self.commands.append((SET_BIND_GROUP, group, TEXTURE_GROUP, group.address))

    def set_uniform_blocks(self, pipeline: ComputePipeline, sources: Sequence[Source]) -> None:
        blocks = [self._ring.place(source) for source in sources]
        self._used_buffers.update(buffer for buffer, _ in blocks)
        group, offsets = buffer_group(self._device, pipeline.buffers, blocks)
        self.commands.append((SET_BIND_GROUP, group, BUFFER_GROUP, group.address, *offsets))
        if len(self._ring.data) > FULL_BYTES:
            self.command_limit = 0

    def set_uniforms(self, pipeline: ComputePipeline, uniforms: bytes) -> None:
        if uniforms != self._uniforms:
            self._uniforms, data = uniforms, self._ring.data
            offset = len(data)  # Ring.put, inlined because this runs for every dispatch
            data += uniforms
            data += self._ring.padding[len(uniforms) % MAX_ALIGNMENT]
            self.commands.append((SET_BIND_GROUP, None, UNIFORM_GROUP, pipeline.uniform_group.address, offset))
            if offset > FULL_BYTES:
                self.command_limit = 0

    def encode(self, encoder: Encoder) -> None:
        compute_pass = native.begin_compute_pass(encoder.commands)
        replayer()(int(native.ffi.cast("uintptr_t", compute_pass)), self.commands)
        native.end_compute_pass(compute_pass)


def compute_pass_for(recorder: Recorder, layered_serial: int) -> ComputePassRecorder:
    """Return the open pass if a dispatch can join it, and otherwise a new one."""
    found = recorder.open_pass
    if isinstance(found, ComputePassRecorder) and found.layered_serial == layered_serial:
        return found
    recorder.close_pass()
    if len(recorder.ring.data) > FULL_BYTES:
        recorder.flush()
    compute_pass = ComputePassRecorder(recorder, layered_serial)
    recorder.close_batches()
    recorder.record(compute_pass.encode)
    recorder.open_pass = compute_pass
    return compute_pass
