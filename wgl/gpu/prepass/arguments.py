"""The indirect arguments of a prepass's batches, for a count of primitives that only the GPU knows."""

import struct
from typing import NamedTuple

from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.kernels import get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import IndirectArguments
from wgl.gpu.prepass.kernel import GROUP, Assembly

_HEADER_BYTES, _DRAW_BYTES = 16, 20  # as in shaders/geometry/arguments.wgsl


class BatchArguments(NamedTuple):
    """One batch's arguments. They start with its count of invocations."""

    buffer: Buffer
    offset: int

    @property
    def groups(self) -> BufferSlice:
        return BufferSlice(self.buffer, self.offset + 4)

    def draw(self, layer: int) -> IndirectArguments:
        return IndirectArguments(self.buffer, self.offset + _HEADER_BYTES + layer * _DRAW_BYTES, 1)


def split_count(
    recorder: Recorder,
    count: BufferSlice,
    batches: int,
    batch_primitives: int,
    assembly: Assembly,
    layers: int,
    rasterized_vertices: int,
) -> list[BatchArguments]:
    """Record the kernel that writes each batch's arguments. `rasterized_vertices` are those of a drawn primitive."""
    nbytes = _HEADER_BYTES + layers * _DRAW_BYTES
    output = recorder.scratch_buffer("batch arguments", batches * nbytes, any_use=True)
    drawn = assembly.max_primitives * rasterized_vertices
    layer_indices = batch_primitives * assembly.invocations * drawn if assembly.row_words == 3 else 0
    job = struct.pack(
        "7I", count.offset // 4, batches, batch_primitives, assembly.invocations, layers, drawn, layer_indices
    )
    kernel = get_kernel(recorder.device, "geometry/arguments", GROUP, {}, reads_buffer=True, writes_buffer=True)
    groups = (*GROUP.groups(batches, 1), 1)
    recorder.record(lambda encoder: encoder.dispatch(kernel, job, groups, input=count.buffer, output=output))
    return [BatchArguments(output, batch * nbytes) for batch in range(batches)]
